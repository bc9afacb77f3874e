"""Expressions in the vector C of templates/c."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from fpc.formulas.record import Record
from fpc.ir.code import COMPARISONS, Literal, Type
from fpc.ir.precision import Precision
from fpc.targets.names import c_name, fresh_name
from fpc.targets.renderer import ATOM, SIGN, Renderer, Text, decimal_text, signs

C_TYPES = {Type.REAL: "vreal", Type.COMPLEX: "vcomplex", Type.TRUTH: "vmask"}
_WORDS = (
    "alignas alignof asm auto bool break case char complex const constexpr continue default do "
    "double else enum errno extern false float for goto i386 if imaginary inline int linux long "
    "math_errhandling nullptr register restrict return short signed size_t sizeof static "
    "static_assert stderr stdin stdout struct switch thread_local true typedef typeof "
    "typeof_unqual union unix unsigned vcomplex vmask void volatile vreal while I "
    # The file can be built as C++ too.
    "and and_eq bitand bitor catch char8_t char16_t char32_t class co_await co_return co_yield "
    "compl concept const_cast consteval constinit decltype delete dynamic_cast explicit export "
    "friend mutable namespace new noexcept not not_eq operator or or_eq private protected public "
    "reinterpret_cast requires static_cast template this throw try typeid typename using virtual "
    "wchar_t xor xor_eq"
)
# The names of macros, and the library's.
_RESERVED = re.compile(r"_|[A-Z]{2}|[A-Z]_[A-Z12]\w|M_E|V_[A-Z]|E2|v[rcm]?_|fpc_")


def local_names(wishes: Iterable[str], taken: Iterable[str]) -> list[str]:
    """A variable for each of a program's names."""
    names: dict[str, None] = {}
    avoided = {*_WORDS.split(), *taken}
    for wish in map(c_name, wishes):
        name = fresh_name(f"the_{wish}" if _RESERVED.match(wish) else wish, avoided)
        avoided.add(name)
        names[name] = None
    return list(names)


def prefix(type: Type) -> str:
    return "vc" if type is Type.COMPLEX else "vr"


def c_literal(number: Decimal, precision: Precision) -> str:
    if number.is_nan():
        return "NAN"
    size = decimal_text(number.copy_abs()) if number.is_finite() else "INFINITY"
    suffix = precision.c_suffix.replace("l", "L") * number.is_finite()
    return "-" * number.is_signed() + size + suffix


class VectorRenderer(Renderer):
    signs = signs("!=", "&", "|")
    negation = "~", SIGN
    longest_line = 85

    def literal(self, value: Literal, type: Type) -> Text:
        parts = value[: 2 if type is Type.COMPLEX else 1]
        listed = ", ".join(c_literal(Decimal(part), self.form.precision) for part in parts)
        return Text(f"{prefix(type)}_all({listed})", type)

    def as_complex(self, value: Text) -> Text:
        return Text(f"vc_real({value.text})", Type.COMPLEX)

    def operator(self, operation: str, operands: Sequence[Text], type: Type) -> Text:
        if type is Type.COMPLEX:
            return self._complex_operator(operation, operands)
        if operation == "square":
            return self._applied("square", operands, type)
        if not all(operand.literal for operand in operands):
            operands = [self._bare(operand) for operand in operands]
        value = super().operator(operation, operands, type)
        return Text(f"VM({value.text})", type) if operation in COMPARISONS else value

    def _bare(self, operand: Text) -> Text:
        """Beside a vector, a number stands for all its lanes."""
        if not operand.literal or not operand.literal.real.is_finite():
            return operand
        text = c_literal(operand.literal.real, self.form.precision)
        return Text(text, binding=SIGN if text.startswith("-") else ATOM)

    def _complex_operator(self, operation: str, operands: Sequence[Text]) -> Text:
        """A complex value times or over a real one takes fewer operations."""
        if operation == "multiply" and operands[0].type is Type.REAL:
            operands = operands[::-1]
        scaling = {"multiply": "scale", "divide": "shrink"}.get(operation)
        if scaling and operands[1].type is Type.REAL:
            return self._applied(scaling, operands, Type.COMPLEX)
        operands = [self.converted(operand, Type.COMPLEX) for operand in operands]
        return self._applied(operation, operands, Type.COMPLEX)

    def call(self, function: Record, operands: Sequence[Text], type: Type) -> Text:
        return self._applied(function.name, operands, operands[-1].type)._replace(type=type)

    def power(self, base: Text, exponent: Text) -> Text:
        return self._applied("power", [base, exponent], base.type)

    def whole_power(self, base: Text, exponent: int) -> Text:
        if base.type is Type.REAL:
            return super().whole_power(base, exponent)
        return self._applied("whole_power", [base, Text(repr(float(exponent)))], base.type)

    def select(self, condition: Text, yes: Text, no: Text) -> Text:
        return self._applied("select", [condition, yes, no], yes.type)

    def reads_twice(self, operation: str) -> bool:
        return False

    def _applied(self, name: str, operands: Sequence[Text], type: Type) -> Text:
        return Text(f"{prefix(type)}_{name}({', '.join(each.text for each in operands)})", type)
