"""A routine as numpy expressions. Plain numpy and JAX build on them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from decimal import Decimal

from fpc.errors import FormulaError
from fpc.formulas.record import Cut, Kind, Record
from fpc.ir.code import Literal, Type
from fpc.ir.forms import TypedRoutine
from fpc.ir.precision import Precision
from fpc.targets.python_text import LINE_LENGTH, bracketed
from fpc.targets.renderer import (
    ATOM,
    POWER,
    SIGN,
    SUM,
    Renderer,
    Text,
    decimal_text,
    signs,
)

_OFF_CUTS = {
    Cut.FROM_ABOVE: "from_above",
    Cut.OUTER_REAL: "off_real_cuts",
    Cut.OUTER_IMAGINARY: "off_imaginary_cuts",
}
# The runtime's names, each with its module.
SUPPORT = {
    **dict.fromkeys([*_OFF_CUTS.values(), "whole_power", "require_real"], "principal"),
    "special": "scipy_functions",
    **dict.fromkeys(["factorised", "solved"], "elimination"),
}
UFUNCS = {
    "negate": "negative",
    "<": "less",
    "<=": "less_equal",
    "=": "equal",
    "<>": "not_equal",
    ">=": "greater_equal",
    ">": "greater",
    "AND": "logical_and",
    "OR": "logical_or",
    "NOT": "logical_not",
}


class NumpyRenderer(Renderer):
    signs = signs("!=", "&", "|")
    negation = "~", SIGN
    longest_line = LINE_LENGTH - 4
    module = "np"

    def import_lines(self) -> list[str]:
        return ["import numpy as np", *sorted(self.imports)]

    def applied(self, function: str, operands: Sequence[Text], type: Type) -> Text:
        return Text(f"{function}({', '.join(operand.text for operand in operands)})", type)

    def ufunc(self, name: str, operands: Sequence[Text], type: Type) -> Text:
        return self.applied(f"{self.module}.{name}", self._with_a_type(operands), type)

    def support(self, name: str) -> str:
        self.imports.add(f"from fpc.runtime.{SUPPORT[name]} import {name}")
        return name

    def literal(self, value: Literal, type: Type) -> Text:
        return python_number(value, type, self.form.precision, self.module)

    def operator(self, operation: str, operands: Sequence[Text], type: Type) -> Text:
        first, last = operands[0], operands[-1]
        # Python's own arithmetic would raise where numpy gives inf or nan.
        if first.literal and last.literal:
            return self.ufunc(UFUNCS.get(operation, operation), operands, type)
        if operation == "square":
            simple = re.fullmatch(r"[\w.]+", first.text)
            return Text(f"{first.within(ATOM)}{'**' if simple else ' ** '}2", type, POWER)
        if operation == "negate" and first.binding == POWER:
            return Text(f"-({first.text})", type, SIGN)
        if operation in ("AND", "OR"):
            sign, binding = self.signs[operation]
            left = first.text if first.binding == binding else first.within(SIGN)
            return Text(f"{left} {sign} {last.within(SIGN)}", type, binding)
        return super().operator(operation, operands, type)

    def call(self, function: Record, operands: Sequence[Text], type: Type) -> Text:
        is_complex = any(operand.type is Type.COMPLEX for operand in operands)
        module, _, name = (function.spelling("numpy", not is_complex) or "").rpartition(".")
        if is_complex and function.cut:
            operands = [*operands[:-1], self._off_cut(function.cut, operands[-1])]
        if module == "numpy" and function.kind is not Kind.PART:
            return self.ufunc(name, operands, type)
        if module == "numpy":
            return self.applied(f"{self.module}.{name}", operands, type)
        if self.form.precision is Precision.EXTENDED:
            raise lacking_in_extended(function, self.form)
        if module == "scipy.special":
            return self.applied(f"{self.support('special')}.{name}", operands, type)
        self.imports.add(f"from {module} import {name}")
        return self.applied(name, operands, type)

    def power(self, base: Text, exponent: Text) -> Text:
        if base.type is Type.COMPLEX:
            base = self._off_cut(Cut.FROM_ABOVE, base)
        return self.ufunc("power", [base, exponent], base.type)

    def whole_power(self, base: Text, exponent: int) -> Text:
        if base.type is Type.REAL:
            return super().whole_power(base, exponent)
        count = Text(decimal_text(Decimal(repr(float(exponent)))))
        return self.applied(self.support("whole_power"), [base, count], base.type)

    def select(self, condition: Text, yes: Text, no: Text) -> Text:
        operands = [condition, *self._with_a_type([yes, no])]
        return self.applied(f"{self.module}.where", operands, yes.type)

    def declared(self, number: int, operands: Sequence[Text], type: Type) -> Text:
        return self.applied(self.functions[number], [*map(self._typed, operands)], type)

    def factors(self, entries: Sequence[Text], type: Type) -> Text:
        opening = f"{(name := self.fresh('factors'))} = {self.support('factorised')}("
        self._listing(opening, [entry.text for entry in self._with_a_type(entries)])
        return Text(name, type)

    def solve(self, factors: Text, right: Sequence[Text], transposed: bool) -> Text:
        items = [factors.text, *(each.text for each in right)] + ["transposed=True"] * transposed
        self._listing(f"{(name := self.fresh('solution'))} = {self.support('solved')}(", items)
        return Text(name, factors.type)

    def refuse(self, condition: Text) -> None:
        self._listing(f"{self.support('require_real')}(", [f"unless={condition.text}"])

    def open_loop(self, carried: Sequence[Text], passes: int) -> None:
        self.line(f"for _ in range({passes}):")
        self.margin = " " * 4

    def close_loop(self, carried: Sequence[Text], following: Sequence[Text], again: Text) -> None:
        for variable, value in zip(carried, following, strict=True):
            self._copy(variable, value)
        self.line(f"if not {self.module}.any({again.text}):")
        self.line("    break")
        self.margin = ""

    def define(self, name: str, value: Text) -> None:
        text = self._typed(value).text
        indent = " " * (8 + len(self.margin))
        if len(indent) - 4 + len(f"{name} = {text}") <= LINE_LENGTH:
            self.line(f"{name} = {text}")
        elif value.binding == ATOM and (call := re.fullmatch(r"([\w.]+\()(.*)\)", text)):
            self._listing(f"{name} = {call[1]}", _split(call[2], ","))
        else:
            fits = len(indent + text) <= LINE_LENGTH
            pieces = [text] if fits else _split(text, r" (?=[-+*/<>=!&|]+ )")
            self.line(f"\n{indent}".join([f"{name} = (", *pieces]) + f"\n{indent[4:]})")

    def output(self, number: int, value: Text) -> None:
        pass

    def reads_twice(self, operation: str) -> bool:
        return False

    def needs_variable(self, position: int) -> bool:
        return True

    def name_for(self, position: int) -> str:
        numbers = self.outputs.get(position)
        return self.labels[numbers[0]] if numbers else super().name_for(position)

    def _copy(self, variable: Text, value: Text) -> None:
        self.define(variable.text, value)

    def _listing(self, opening: str, items: Sequence[str]) -> None:
        self.line(bracketed(4 + len(self.margin), opening, items, ")"))

    def _off_cut(self, cut: Cut, z: Text) -> Text:
        return Text(f"{self.support(_OFF_CUTS[cut])}({self._typed(z).text})", Type.COMPLEX)

    def _typed(self, value: Text) -> Text:
        """A constant as a number of numpy's, for where no array gives it a type."""
        if not value.literal:
            return value
        precision = self.form.precision
        dtype = precision.complex_dtype if value.literal.imag else precision.dtype
        return Text(f"{self.module}.{dtype}({value.text})", value.type)

    def _with_a_type(self, operands: Sequence[Text]) -> Sequence[Text]:
        if self.form.precision is Precision.DOUBLE or not all(each.literal for each in operands):
            return operands
        return [self._typed(operands[0]), *operands[1:]]


def lacking_in_extended(function: Record, form: TypedRoutine) -> FormulaError:
    calls = form.routine.first_calls
    return FormulaError(
        f"{function.name} comes from SciPy here, which lacks it in extended precision",
        calls.get(function) or next(iter(calls.values()), None),
        hint="use --precision double, or --target c",
    )


def _split(text: str, separator: str) -> list[str]:
    """At the separators that are outside all brackets."""
    pieces, start = [], 0
    for found in re.finditer(separator, text):
        before = text[: found.start()]
        if before.count("(") == before.count(")"):
            pieces.append(text[start : found.start()].strip())
            start = found.end()
    return [*pieces, text[start:].strip()]


def python_number(value: Literal, type: Type, precision: Precision, module: str = "np") -> Text:
    real, imag = (_python_real(part, precision, module) for part in value[:2])
    if type is Type.REAL:
        return real
    if "longdouble" in real.text + imag.text:
        return Text(f"{real.text} + {imag.text} * 1j", type, SUM)
    if value.real or module in imag.text:
        return Text(f"complex({real.text}, {imag.text})", type)
    return Text(f"{imag.text.removesuffix('.0')}j", type, imag.binding)


def _python_real(value: Decimal, precision: Precision, module: str) -> Text:
    size = value.copy_abs()
    if not size.is_finite():
        text = f"{module}.{'nan' if size.is_nan() else 'inf'}"
    elif precision is Precision.EXTENDED and Decimal(float(size)) != size:
        text = f'{module}.longdouble("{decimal_text(size)}")'
    else:
        text = f"{module}.pi" if float(size) == math.pi else decimal_text(size)
    return Text(f"-{text}", binding=SIGN) if size and value.is_signed() else Text(text)
