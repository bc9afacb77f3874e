"""What a program asks to have compiled.

Formulas here hold no `Expanded` leaf and no series: normal forms are spelt as `Polynomial`
nodes. Only the equations of a Cauchy problem hold `Partial` nodes. Names are the user's own,
not yet made fit for any target.
"""

from __future__ import annotations

from typing import NamedTuple

from fpc.errors import Span
from fpc.formulas.cauchy import CauchyProblem
from fpc.formulas.nodes import Formula, Variable


class Output(NamedTuple):
    """One assignment statement. Later formulas read it as `Variable(label)`.

    A label may come again, or equal an argument; a formula then means the latest value.
    """

    label: str
    formula: Formula
    span: Span


class KernelSpec(NamedTuple):
    """Every variable in an output is an argument or an earlier label."""

    name: str
    arguments: tuple[Variable, ...]
    real: frozenset[Variable]
    outputs: tuple[Output, ...]
    span: Span


class CauchySpec(NamedTuple):
    problem: CauchyProblem
    real: frozenset[Variable]
    span: Span


class ModuleSpec(NamedTuple):
    kernels: tuple[KernelSpec, ...]
    problems: tuple[CauchySpec, ...]
