"""One operation as ALGOL 60 text: plain if it is real, and in complex form otherwise."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from fpc.ir.code import Instruction

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_INFIX = {
    "add": ("+", _SUM),
    "subtract": ("-", _SUM),
    "multiply": ("*", _PRODUCT),
    "divide": ("/", _PRODUCT),
    "power": ("^", _POWER),
}
_PROCEDURES = {"add": "S", "subtract": "D", "multiply": "P", "divide": "Q"}


class Expression(NamedTuple):
    text: str
    is_complex: bool
    binding: int = _ATOM

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"

    def as_complex(self) -> str:
        return self.text if self.is_complex else f"RN({self.text})"


def constant(value: float | complex) -> Expression:
    if isinstance(value, complex):
        parts = constant(value.real).text, constant(value.imag).text
        return Expression("iu", True) if value == 1j else _complex_call("CN", *parts)
    if not math.isfinite(value):
        return Expression(f"({0.0 if math.isnan(value) else math.copysign(1, value)}/0.0)", False)
    if value < 0:
        return _negated(constant(-value))
    # Implementations spell the exponent sign in different ways, and Racket has none.
    digits = f"{Decimal(repr(abs(value))):f}"
    return Expression("pi" if value == math.pi else digits + ".0" * ("." not in digits), False)


def real_operation(instruction: Instruction, operands: Sequence[Expression]) -> Expression:
    operation, first = instruction.operation, operands[0]
    if operation in _INFIX:
        sign, binding = _INFIX[operation]
        text = f"{first.within(binding)}{sign}{operands[1].within(binding + 1)}"
        return Expression(text, False, binding)
    if operation == "negate":
        return _negated(first)
    if operation == "square":
        return Expression(f"{first.within(_ATOM)}^2", False, _POWER)
    if operation == "whole_power":
        return Expression(f"abs({first.text})^{instruction.number}.0", False, _POWER)
    return Expression(f"{operation}({first.text})", False)


def complex_operation(instruction: Instruction, operands: Sequence[Expression]) -> Expression:
    operation, first, last = instruction.operation, operands[0], operands[-1]
    if operation == "subtract" and not last.is_complex:
        return _complex_call("SR", _negated(last).text, first.text)
    if operation in ("add", "multiply") and first.is_complex != last.is_complex:
        real, other = (last, first) if first.is_complex else (first, last)
        return _complex_call(f"{_PROCEDURES[operation]}R", real.text, other.text)
    if operation == "negate":
        return _complex_call("PR", "-1.0", first.text)
    if operation in ("square", "whole_power"):
        return _complex_call("INTPOW", first.text, str(instruction.number or 2))
    return call(_PROCEDURES.get(operation, operation.upper()), operands)


def call(procedure: str, operands: Sequence[Expression]) -> Expression:
    """A call of a procedure whose parameters and value are all complex."""
    return _complex_call(procedure, *(operand.as_complex() for operand in operands))


def _complex_call(procedure: str, *parameters: str) -> Expression:
    return Expression(f"{procedure}({','.join(parameters)})", True)


def _negated(real: Expression) -> Expression:
    return Expression(f"-{real.within(_PRODUCT)}", False, _SUM)
