"""Constant factors that leave the range of floating point, though their product does not."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from fpc.errors import Span
from fpc.formulas import build
from fpc.formulas.nodes import (
    Call,
    Difference,
    Formula,
    Negation,
    Number,
    Polynomial,
    Power,
    Product,
    Quotient,
    Sum,
    Variable,
    fold,
)
from fpc.functions import EXP, LN, SQRT
from fpc.functions.piecewise import ABS
from fpc.ir.constants import Constant, evaluate
from fpc.ir.precision import Precision
from fpc.warning import warn

_UNIT = Constant(build.number(1).value)


class _Measure(NamedTuple):
    """A formula as a product of a constant scale and of `degree` other factors.

    `size` is the scale's binary logarithm. `strays` says that, as written, it leaves the range.
    """

    size: float = 0
    degree: float = 1
    strays: bool = False


_UNSCALED = _Measure()


class ConstantGatherer:
    """Makes `x*exp(1000)*exp(-1000)` into `x`, and leaves formulas that stay in range as written.

    Where a constant stays out of range, it warns.
    """

    def __init__(self, precision: Precision = Precision.DOUBLE) -> None:
        self._precision = precision
        self._gathered: dict[Formula, Formula] = {}
        self._constants: dict[Formula, Constant] = {}
        self._measures: dict[Formula, _Measure] = {}
        self._splits: dict[Formula, tuple[Constant, Formula]] = {}
        self._harmed = False

    def gather(self, formula: Formula, span: Span | None = None) -> Formula:
        self._harmed = False
        gathered = fold(formula, self._visit, self._gathered)
        if self._harmed or self._is_lost(gathered):
            wider = self._precision is not Precision.EXTENDED
            warn(
                f"a constant factor here is outside the range of {self._precision.value} "
                "precision, so results may be 0, inf or nan",
                span,
                hint="rescale the formula" + ", or choose a wider --precision" * wider,
            )
        return gathered

    def _is_lost(self, node: Formula) -> bool:
        size, _, strays = self._measures[node]
        return strays and not self._precision.holds(size)

    def _visit(self, node: Formula, operands: Sequence[Formula]) -> Formula:
        if tuple(operands) != node.operands:
            node = node.with_operands(operands)
        parts = [self._measures[operand] for operand in operands]
        strays = any(part.strays for part in parts)
        if strays and (plainer := self._plainer(node)):
            return fold(plainer, self._visit, self._gathered)
        measure = self._measures[node] = self._measure(node, parts, strays)
        if measure.strays and self._precision.holds(measure.size):
            scale, rest = self._split(node)
            node = build.multiply(scale.as_number(), rest)
            # A later factor is gathered too, since the scale may be near the end of the range.
            self._measures[node], self._splits[node] = measure, (scale, rest)
            if rest is build.ONE:
                self._constants[node] = scale
        self._gathered[node] = node
        return node

    def _plainer(self, node: Formula) -> Formula | None:
        if isinstance(node, Polynomial):
            return build.written_out(node, node.operands)
        # Up to some size, a base is raised in pieces, which is more accurate.
        base = self._constants.get(node.left) if isinstance(node, Power) else None
        if (
            base
            and base.is_real
            and base.number.real > 0
            and node.operands[1] not in self._constants
        ):
            if not self._precision.holds(base.log2_size() / 2):
                return Call(EXP, Product(node.operands[1], Call(LN, node.operands[0])))
        return None

    def _measure(self, node: Formula, parts: list[_Measure], strays: bool) -> _Measure:
        holds = self._precision.holds
        if constant := self._constant(node):
            self._constants[node] = constant
            return _Measure(size := constant.log2_size(), 0, strays or not holds(size))
        if powers := self._powers(node):
            size = degree = 0.0
            for power, part in zip(powers, parts, strict=False):
                size, degree = size + power * part.size, degree + abs(power) * part.degree
            # With several variables, a scale out of range may be there to balance their sizes.
            return _Measure(size, degree, strays or (degree <= 1 and not holds(size)))
        if not strays:
            return _UNSCALED
        lost = [self._measures[each].size for each in node.operands if self._is_lost(each)]
        if isinstance(node, Sum | Difference):
            if len(lost) == 2 and holds(2 * (lost[0] - lost[1])):
                return _Measure(max(lost), 1, True)
            if len(lost) == 1 and lost[0] < 0:
                return _UNSCALED
        # A constant base or a whole exponent may have any size.
        if not (isinstance(node, Power) and any(map(self._constants.__contains__, node.operands))):
            self._harmed |= bool(lost)
        return _UNSCALED

    def _constant(self, node: Formula) -> Constant | None:
        """One that only complex arithmetic reaches is left out: as a number it would hold i."""
        if isinstance(node, Variable) or not all(map(self._constants.__contains__, node.operands)):
            return None
        operands = [self._constants[operand] for operand in node.operands]
        value = evaluate(node, operands)
        holds_i = isinstance(node, Number) or not all(operand.is_real for operand in operands)
        return value if value and (value.is_real or holds_i) else None

    def _powers(self, node: Formula) -> tuple[float, ...]:
        """For a product of powers of its first operands, the exponents."""
        match node:
            case Product():
                return 1, 1
            case Quotient():
                return 1, -1
            case Negation():
                return (1,)
            case Call(function) if function is SQRT:
                return (0.5,)
            case Power(_, exponent) if (value := self._constants.get(exponent)) and value.is_real:
                return (complex(value.number).real,) if value.log2_size() < 40 else ()
        return ()

    def _split(self, root: Formula) -> tuple[Constant, Formula]:
        """The scale and the rest."""
        pending = [root]
        while pending:
            node = pending.pop()
            count = len(self._powers(node)) or 2 * self._measures[node].strays
            if node in self._splits:
                continue
            if node in self._constants:
                self._splits[node] = self._constants[node], build.ONE
            elif missing := [each for each in node.operands[:count] if each not in self._splits]:
                pending += [node, *missing]
            else:
                parts = [self._splits[each] for each in node.operands[:count]]
                self._splits[node] = (parts and self._joined(node, parts)) or (_UNIT, node)
        return self._splits[root]

    def _joined(
        self, node: Formula, parts: list[tuple[Constant, Formula]]
    ) -> tuple[Constant, Formula] | None:
        scales, rests = [scale for scale, _ in parts], [rest for _, rest in parts]
        if isinstance(node, Negation | Product | Quotient):
            scale = evaluate(node, scales)
        else:
            # Only a positive scale can be taken out of a root.
            scale = evaluate(Call(ABS, node), [max(scales, key=Constant.log2_size)])
            shares = [scale and evaluate(Quotient(node, node), [each, scale]) for each in scales]
            if not scale or not all(shares):
                return None
            numbers = [share.as_number() for share in shares if share]
            rests = [*map(build.multiply, numbers, rests), *node.operands[len(parts) :]]
            if isinstance(node, Power | Call):
                exponents = [self._constants[each] for each in node.operands[1:]]
                scale = evaluate(node, [scale, *exponents])
        rest = rests[0] if isinstance(node, Negation) else build.rebuild(node, rests)
        return scale and (scale, rest)
