"""What a program asks to have compiled.

Formulas here hold no `Expanded` leaf and no series: normal forms are spelt as `Polynomial`
nodes. Only the formulas of a Cauchy problem hold `Partial` nodes. Names are the user's own,
not yet made fit for any target.
"""

from __future__ import annotations

from typing import NamedTuple

from fpc.errors import Span
from fpc.formulas.cauchy import CauchyProblem
from fpc.formulas.layouts import Layout
from fpc.formulas.nodes import Formula, Variable


class Output(NamedTuple):
    """One assignment statement. Later formulas read it as `Variable(label)`.

    A label may come again, or equal an argument; a formula then means the latest value.
    """

    label: str
    formula: Formula
    span: Span
    # An array is assigned at once: the label takes its value with the array's last member.
    waits: bool = False


class KernelSpec(NamedTuple):
    """Every variable in an output is an argument or an earlier label."""

    name: str
    arguments: tuple[Variable, ...]
    real: frozenset[Variable]
    outputs: tuple[Output, ...]
    span: Span
    # The block as the user wrote it.
    text: str = ""
    # All members of an array stand together, row by row, among the arguments or the outputs.
    argument_arrays: tuple[Layout, ...] = ()
    output_arrays: tuple[Layout, ...] = ()


class CauchySpec(NamedTuple):
    """The outputs are apart from the problem, which they never change.

    Each has a label of its own and reads no other. `Partial` stands in them as in an equation,
    to any order.
    """

    problem: CauchyProblem
    real: frozenset[Variable]
    span: Span
    # The block as the user wrote it.
    text: str = ""
    outputs: tuple[Output, ...] = ()
    output_arrays: tuple[Layout, ...] = ()
    # The names that only outputs use, and the arrays among those.
    output_parameters: tuple[Variable, ...] = ()
    output_parameter_arrays: tuple[Layout, ...] = ()


class ModuleSpec(NamedTuple):
    kernels: tuple[KernelSpec, ...]
    problems: tuple[CauchySpec, ...]
