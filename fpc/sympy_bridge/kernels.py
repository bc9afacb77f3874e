"""`fpc.lambdify`: all results are rows of one kernel's one output, so they share their work."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

import numpy as np
import sympy

from fpc.formulas import build
from fpc.formulas.conditions import choose
from fpc.formulas.layouts import Layout
from fpc.formulas.nodes import Call, Formula, Number, Power, Variable, fold, postorder
from fpc.formulas.specs import KernelSpec, ModuleSpec, Output
from fpc.functions import Record
from fpc.loading import load_spec
from fpc.sympy_bridge.arguments import ArgumentReader
from fpc.sympy_bridge.functions import unconvertible
from fpc.sympy_bridge.graph import is_condition, sympified
from fpc.sympy_bridge.lambdified import Lambdified, Nest, Part
from fpc.sympy_bridge.numeric import NOWHERE, as_value_errors
from fpc.targets.options import Options

_MODULES = ("numpy", "scipy")


def lambdify(args: Any, expr: Any, target: str | None, modules: Any) -> Callable[..., Any]:
    for module in modules if isinstance(modules, list | tuple) else [modules] * bool(modules):
        if getattr(module, "__name__", module) not in _MODULES:
            raise ValueError(f"fpc computes the values of numpy and SciPy, not those of {module!r}")
    with as_value_errors():
        reader = ArgumentReader(args)
        results = _Results(reader)
        nest = results.nest(expr)
        formulas = results.formulas or [build.ZERO]  # a kernel needs an output
        held = set(postorder(formulas))
        variables = [variable for variable in reader.inputs if variable in held]
        called = {node.function for node in held if isinstance(node, Call)}
        flow = _Flow(variables)
        parts = [flow.part(block, formulas[block.rows]) for block in results.blocks]
        layout = Layout(reader.fresh("values"), (range(len(formulas)),))
        outputs = tuple(map(Output, layout.members(), formulas, [NOWHERE] * len(formulas)))
        name = reader.fresh("lambdified")
        spec = KernelSpec(name, tuple(variables), flow.real(), outputs, NOWHERE, "", (), (layout,))
        module = load_spec(ModuleSpec((spec,), ()), target, Options())
    return Lambdified(
        getattr(module, name),
        reader.parameters,
        [reader.inputs[variable] for variable in variables],
        {each.name: source for each, source in reader.functions.items() if each in called},
        parts,
        nest,
    )


class _Block(NamedTuple):
    rows: slice
    shape: tuple[int, ...]
    is_truth: bool


class _Results:
    def __init__(self, reader: ArgumentReader) -> None:
        self._reader = reader
        self.formulas: list[Formula] = []
        self.blocks: list[_Block] = []

    def nest(self, result: Any) -> Nest:
        if isinstance(result, list):
            return [self.nest(each) for each in result]
        if isinstance(result, tuple | sympy.Tuple):
            return tuple(self.nest(each) for each in result)
        if isinstance(result, np.ndarray):
            return self._block(map(sympified, result.flat), result.shape)
        result = sympified(result)
        if isinstance(result, sympy.Piecewise) and result.args[0].expr.is_Matrix:
            result = _entry_by_entry(result)
        if isinstance(result, sympy.MatrixBase):
            return self._block(result, result.shape)
        if isinstance(result, sympy.MatrixExpr):
            return self._block(result.as_explicit(), result.shape)
        if isinstance(result, sympy.NDimArray):
            return self._block(
                map(result.__getitem__, np.ndindex(*map(int, result.shape))), result.shape
            )
        return self._block([result], ())

    def _block(self, expressions: Iterable[Any], shape: Sequence[int]) -> int:
        start, truths = len(self.formulas), []
        for expression in expressions:
            formula = self._reader.read(expression)
            truths.append(is_condition(expression))
            self.formulas.append(choose(formula, build.ONE, build.ZERO) if truths[-1] else formula)
        rows = slice(start, len(self.formulas))
        self.blocks.append(_Block(rows, tuple(map(int, shape)), bool(truths) and all(truths)))
        return len(self.blocks) - 1


def _entry_by_entry(piecewise: Any) -> Any:
    if len({getattr(piece.expr, "shape", None) for piece in piecewise.args}) > 1:
        raise unconvertible(piecewise, "has pieces of different shapes")

    def entry(row: int, column: int) -> Any:
        return sympy.Piecewise(*((value[row, column], test) for value, test in piecewise.args))

    return sympy.Matrix(*piecewise.args[0].expr.shape, entry)


class _Flow:
    """Which inputs reach a formula, and which can make it complex, as the bits of two integers."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self._variables = variables
        self._known: dict[Formula, tuple[int, int]] = {
            variable: (1 << number, 1 << number) for number, variable in enumerate(variables)
        }
        self._by_itself = 1 << len(variables)
        self._must_be_real = 0

    def part(self, block: _Block, formulas: Sequence[Formula]) -> Part:
        reach, sources = _joined([fold(each, self._through, self._known) for each in formulas])
        complex_with = None if sources & self._by_itself else sources
        return Part(block.rows, block.shape, reach, complex_with, block.is_truth)

    def real(self) -> frozenset[Variable]:
        """Those that are compared, or the like: they must stay real beside complex ones."""
        return frozenset(v for k, v in enumerate(self._variables) if self._must_be_real >> k & 1)

    def _through(self, node: Formula, operands: Sequence[tuple[int, int]]) -> tuple[int, int]:
        reach, sources = _joined(operands)
        match node:
            case Call(Record(real_only=True)):
                self._must_be_real |= sources
                return reach, 0
            case Call(Record(real_valued=True)):
                return reach, 0
            case Call(function):
                leaves_the_reals = not (isinstance(function, Record) and function.keeps_real)
            case Power(_, exponent):
                leaves_the_reals = build.integer_of(exponent) is None
            case _:
                leaves_the_reals = isinstance(node, Number) and bool(node.value.imag)
        return reach, sources | self._by_itself * leaves_the_reals


def _joined(pairs: Sequence[tuple[int, int]]) -> tuple[int, int]:
    return reduce(or_, (pair[0] for pair in pairs), 0), reduce(or_, (pair[1] for pair in pairs), 0)
