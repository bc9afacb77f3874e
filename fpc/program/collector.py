"""Gathers a program's outputs and problems into what is to be compiled."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from fpc.algebra.normal_form.divisors import with_plain_zeros
from fpc.algebra.stability.stabiliser import with_steady_slopes
from fpc.errors import FormulaError, Span
from fpc.formulas.calculus import free_variables
from fpc.formulas.cauchy import CauchyProblem
from fpc.formulas.layouts import Layout, stem
from fpc.formulas.nodes import Formula, Variable
from fpc.formulas.posing import Statement, with_whole_arrays
from fpc.formulas.specs import CauchySpec, KernelSpec, ModuleSpec
from fpc.program import doubts
from fpc.program.arrays import Quantity
from fpc.program.context import Context
from fpc.program.outputs import Outputs, Spelling
from fpc.program.substitution import together
from fpc.syntax.tree import Block


class Collector:
    def __init__(self) -> None:
        # The text of the program.
        self.source = ""
        self._blocks: list[Block] = []
        self._kernels: list[KernelSpec] = []
        self._problems: list[CauchySpec] = []
        self._loose = Outputs()
        self._open = self._loose

    def output(self, label: str, value: Quantity, span: Span, context: Context) -> None:
        self._open.add(label, value, span, context)

    def note(self, context: Context) -> None:
        """The present statement goes into the open problem."""
        self._open.doubts |= context.doubts or set()

    def open_block(self) -> None:
        self._open = Outputs()

    def close_kernel(
        self,
        name: str,
        arguments: Sequence[Variable],
        arrays: Sequence[Layout],
        block: Block,
        context: Context,
    ) -> None:
        body, self._open = self._open, self._loose
        if not body.outputs and not body.arrays:
            raise FormulaError(f"the kernel {name} has no labelled output", block.span)
        body.warn_of_zero_divisors()
        given = set(arguments)
        for variable, place in body.needs.items():
            if variable not in given:
                wanted = (
                    stem(variable.name) if stem(variable.name) in body.wholes else variable.name
                )
                cause = f"{wanted} is neither an argument of {name} nor an earlier label"
                raise FormulaError(cause, place, "add it to the arguments, or give it a value")
        real = frozenset(given & body.real.union(context.scope.declared.real))
        doubts.warn_of(body.doubts, given - real, context.scope.input_number)
        self._kernels.append(
            KernelSpec(
                name,
                tuple(arguments),
                real,
                tuple(body.outputs),
                block.span,
                self._text(block),
                tuple(arrays),
                tuple(body.arrays.values()),
            )
        )

    def close_problem(
        self, problem: CauchyProblem, statement: Statement, block: Block, context: Context
    ) -> None:
        body, self._open = self._open, self._loose
        spelt = Spelling(context.simplifier.speller())
        parameters = set(problem.parameters)

        def is_taken(variable: Variable) -> bool:
            return variable in parameters or statement.owns(variable)

        closed = body.closed(is_taken)
        formulas = _steady([statement.with_time_inside(each.formula) for each in closed], spelt)
        outputs = [each._replace(formula=formulas[k]) for k, each in enumerate(closed)]
        free = [v for v in free_variables(formulas) if not is_taken(v)]
        others, arrays = with_whole_arrays(free, body.wholes.get, is_taken)
        real = frozenset(context.scope.declared.real)
        maybe_complex = parameters.union(others) - real
        doubts.warn_of(body.doubts, maybe_complex, context.scope.input_number)
        self._problems.append(
            CauchySpec(
                _spelt_problem(problem, spelt),
                real,
                block.span,
                self._text(block),
                tuple(outputs),
                tuple(body.arrays.values()),
                others,
                arrays,
            )
        )

    def _text(self, block: Block) -> str:
        self._blocks.append(block)
        return self.source[block.span.start : block.end] + ";"

    def _loose_text(self) -> str:
        """The program without its kernels and problems."""
        cuts = sorted({(block.span.start, block.end) for block in self._blocks})
        starts, ends = [0, *(end for _, end in cuts)], [*(start for start, _ in cuts), None]
        parts = (self.source[a:b].lstrip(";").strip() for a, b in zip(starts, ends, strict=True))
        return "\n".join(filter(None, parts))

    @property
    def has_loose_outputs(self) -> bool:
        """Whether the module's last kernel is made of the outputs outside any block."""
        return bool(self._loose.outputs)

    def check_loose_outputs(self, input_number: int) -> None:
        loose = self._loose
        doubts.warn_of(loose.doubts, loose.needs.keys() - loose.real, input_number)
        loose.warn_of_arrays_read_whole()
        loose.warn_of_zero_divisors()

    def module(self) -> ModuleSpec:
        kernels, loose = list(self._kernels), self._loose
        if loose.outputs:
            needs = sorted(loose.needs, key=lambda v: re.sub(r"\W", "_", v.name.rstrip("]")))
            arguments, arrays = with_whole_arrays(needs, loose.wholes.get, lambda _: False)
            kernels.append(
                KernelSpec(
                    "evaluate",
                    arguments,
                    frozenset(loose.real).intersection(arguments),
                    tuple(loose.outputs),
                    loose.outputs[0].span,
                    self._loose_text(),
                    arrays,
                    tuple(loose.arrays.values()),
                )
            )
        return ModuleSpec(tuple(kernels), tuple(self._problems))


def _steady(formulas: Iterable[Formula], spelt: Spelling) -> list[Formula]:
    return list(map(spelt, together(with_steady_slopes, formulas)))


def _spelt_problem(problem: CauchyProblem, spelling: Spelling) -> CauchyProblem:
    formulas = problem.formulas()
    ready = with_plain_zeros(_steady(formulas, spelling))
    spelt = dict(zip(formulas, ready, strict=True)).__getitem__
    events = tuple(
        event._replace(
            condition=spelt(event.condition),
            actions=tuple(each._replace(formula=spelt(each.formula)) for each in event.actions),
        )
        for event in problem.events
    )
    return problem._replace(
        equations=tuple(map(spelt, problem.equations)),
        initial={key: spelt(data) for key, data in problem.initial.items()},
        guesses={key: spelt(guess) for key, guess in problem.guesses.items()},
        events=events,
    )
