"""Writes a problem's analysis as the `BoxSystem` that the solver takes, with its kernels."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from fpc.formulas.calculus import variables_of
from fpc.formulas.nodes import Formula, Number, postorder
from fpc.formulas.record import Kind, kind_of
from fpc.formulas.specs import CauchySpec, KernelSpec, Output
from fpc.ir.spectral.analysis import Analysis
from fpc.ir.spectral.plans import Plan
from fpc.ir.spectral.splitting import Terms
from fpc.targets.inner_kernel import inner_kernel
from fpc.targets.literals import Code, call
from fpc.targets.names import fresh_name
from fpc.targets.options import Options
from fpc.targets.sections import PythonSection

# Beside the transforms, so few operations take no time, even in numpy.
_MOST_WITHOUT_A_BUILD = 8


class Description:
    """`kernels` gains those that the expressions name, and `functions` their declared ones."""

    def __init__(self, spec: CauchySpec, target: str, options: Options, taken: set[str]) -> None:
        self._spec, self._target, self._options, self._taken = spec, target, options, taken
        self.kernels: list[PythonSection] = []
        self.functions: dict[str, None] = {}

    def system(self, analysis: Analysis) -> Code:
        problem = self._spec.problem
        initial, varying = list(analysis.initial.values()), analysis.varying
        return call(
            "BoxSystem",
            variables=[variable.name for variable in problem.variables],
            fields=analysis.fields,
            rates=self.plan("rates", analysis.rates, is_stepped=True),
            degree=analysis.degree,
            given=[name for name in analysis.fields if name not in analysis.initial] or None,
            initial=self._formulas("initial", initial) if initial else None,
            varying=self._formulas("varying", varying) if varying else None,
            seeds=analysis.seeds or None,
            guesses=analysis.guesses and self.plan("guesses", analysis.guesses),
            algebraic=analysis.algebraic and self.plan("algebraic", analysis.algebraic),
            is_complex=_holds_i([*problem.equations, *initial, *problem.guesses.values()]) or None,
        )

    def plan(self, role: str, plan: Plan, is_stepped: bool = False) -> Code:
        coefficients = plan.coefficients()
        place = {formula: number for number, formula in enumerate(coefficients)}

        def written(terms: Terms) -> list[tuple[object, ...]]:
            return [(name, by, place[factor]) for (name, by), factor in terms.items()]

        operators = [
            call("Operator", each.sought, list(map(written, each.equations)), each.subject)
            for each in plan.operators
        ]
        stages = [
            call(
                "Pointwise",
                self._formulas(f"{role}_stage{number}", stage.formulas, is_stepped),
                inputs={name: written(terms) for name, terms in stage.inputs.items()},
                products=stage.products,
                subject=stage.subject or None,
            )
            for number, stage in enumerate(plan.stages, 1)
        ]
        return call(
            "Plan",
            self._formulas(f"{role}_coefficients", coefficients) if coefficients else None,
            operators=operators or None,
            stages=stages or None,
            results=list(map(written, plan.results)) or None,
            is_complex=_holds_i([*coefficients, *plan.formulas()]) or None,
        )

    def _formulas(self, role: str, formulas: Sequence[Formula], is_stepped: bool = False) -> Code:
        """Only the work of the steps can be worth a build. The rest is numpy's on any target."""
        size = sum(bool(node.operands) for node in postorder(formulas))
        target = self._target if is_stepped and size > _MOST_WITHOUT_A_BUILD else "numpy"
        spec, arguments = self._spec, tuple(variables_of(formulas))
        names = [argument.name for argument in arguments]
        labels = (fresh_name(f"result{k}", names) for k in range(1, len(formulas) + 1))
        outputs = tuple(Output(*pair, spec.span) for pair in zip(labels, formulas, strict=True))
        constants = {*spec.problem.parameters, *spec.output_parameters}
        real = frozenset({*spec.problem.variables, *(spec.real & constants)} & {*arguments})
        kernel = KernelSpec(f"{spec.problem.name}_{role}", arguments, real, outputs, spec.span)
        section, functions = inner_kernel(kernel, target, self._options, self._taken)
        self.kernels.append(section)
        self.functions |= dict.fromkeys(functions)
        solves = any(kind_of(node) is Kind.LINEAR_SOLVE for node in postorder(formulas))
        return call(
            "Formulas",
            Code(section.name),
            names + functions,
            is_quick=(is_stepped and not solves) or None,
        )


def _holds_i(formulas: Iterable[Formula]) -> bool:
    return any(isinstance(node, Number) and node.value.imag for node in postorder(formulas))
