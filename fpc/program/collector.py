"""Gathers a program's outputs and problems into what is to be compiled."""

from __future__ import annotations

import re

from fpc.algebra.normal_form.spelling import Speller
from fpc.algebra.series.operations import as_polynomial
from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError, Span
from fpc.formulas.calculus import variables_of
from fpc.formulas.cauchy import CauchyProblem
from fpc.formulas.nodes import Call, Formula, Function, Variable, postorder
from fpc.formulas.specs import CauchySpec, KernelSpec, ModuleSpec, Output
from fpc.syntax.tree import Block


class _Body:
    """The outputs of one kernel, and the variables that they need from outside."""

    def __init__(self) -> None:
        self.outputs: list[Output] = []
        self.needs: dict[Variable, Span] = {}
        self.real: frozenset[Variable] = frozenset()
        self._labels: set[Variable] = set()

    def add(self, output: Output) -> None:
        for variable in variables_of([output.formula]):
            if variable not in self._labels:
                self.needs.setdefault(variable, output.span)
        self._labels.add(Variable(output.label))
        self.outputs.append(output)


class Collector:
    def __init__(self) -> None:
        # The text of the program.
        self.source = ""
        self._blocks: list[Block] = []
        self._kernels: list[KernelSpec] = []
        self._problems: list[CauchySpec] = []
        self._loose = _Body()
        self._open: _Body | None = None

    def output(
        self, label: str, value: Value, span: Span, speller: Speller, real: frozenset[Variable]
    ) -> None:
        body = self._open or self._loose
        body.add(Output(label, _spelt(as_polynomial(value), speller), span))
        body.real = body.real if real <= body.real else body.real | real

    def open_kernel(self) -> None:
        self._open = _Body()

    def close_kernel(
        self, name: str, arguments: list[Variable], real: frozenset[Variable], block: Block
    ) -> None:
        span = block.span
        body, self._open = self._open, None
        if body is None or not body.outputs:
            raise FormulaError(f"the kernel {name} has no labelled output", span)
        given = set(arguments)
        for variable, place in body.needs.items():
            if variable not in given:
                cause = f"{variable.name} is neither an argument of {name} nor an earlier label"
                raise FormulaError(cause, place, "add it to the arguments, or give it a value")
        real = (real | body.real) & given
        self._kernels.append(
            KernelSpec(name, tuple(arguments), real, tuple(body.outputs), span, self._text(block))
        )

    def problem(
        self, problem: CauchyProblem, block: Block, speller: Speller, real: frozenset[Variable]
    ) -> None:
        spelt = problem._replace(
            equations=tuple(_spelt(equation, speller) for equation in problem.equations),
            initial={key: _spelt(data, speller) for key, data in problem.initial.items()},
            guesses={key: _spelt(guess, speller) for key, guess in problem.guesses.items()},
        )
        self._problems.append(CauchySpec(spelt, real, block.span, self._text(block)))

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

    def module(self) -> ModuleSpec:
        kernels, loose = list(self._kernels), self._loose
        if loose.outputs:
            arguments = tuple(
                sorted(loose.needs, key=lambda v: re.sub(r"\W", "_", v.name.rstrip("]")))
            )
            real = loose.real.intersection(arguments)
            kernels.append(
                KernelSpec(
                    "evaluate",
                    arguments,
                    real,
                    tuple(loose.outputs),
                    loose.outputs[0].span,
                    self._loose_text(),
                )
            )
        return ModuleSpec(tuple(kernels), tuple(self._problems))


def _spelt(formula: Formula, speller: Speller) -> Formula:
    """The formula spelt out, and so too the derivatives of the functions that it calls."""
    pending, seen = [speller.spell(formula)], set[Function]()
    for each in pending:
        for node in postorder([each]):
            if isinstance(node, Call) and not node.function.builtin and node.function not in seen:
                seen.add(node.function)
                if rule := node.function.rule:
                    node.function.rule = rule[0], speller.spell(rule[1])
                    pending.append(node.function.rule[1])
    return pending[0]
