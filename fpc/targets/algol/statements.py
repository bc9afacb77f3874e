"""A routine as ALGOL 60 statements: plain where it is real, and in complex form elsewhere."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from decimal import Decimal

from fpc.formulas.record import Record
from fpc.ir.code import Literal, Type
from fpc.ir.forms import TypedRoutine
from fpc.ir.schedule import Storage
from fpc.targets.algol.identifiers import Scope
from fpc.targets.renderer import (
    ARITHMETIC_SIGNS,
    ATOM,
    CHOICE,
    NOT,
    POWER,
    PRODUCT,
    SUM,
    Text,
    signs,
)
from fpc.targets.scalar_renderer import ScalarRenderer

_PROCEDURES = {"add": "S", "subtract": "D", "multiply": "P", "divide": "Q"}
_SPECIFIERS = {Type.REAL: "real", Type.TRUTH: "Boolean"}
_POOLS = {Type.REAL: "r", Type.COMPLEX: "t", Type.TRUTH: "b"}


class AlgolRenderer(ScalarRenderer):
    """It also gathers `declarations`, and a `prologue` that makes `places` complex variables.

    `renamed` has the library's procedures that give way to the program's names.
    """

    signs = signs("!=", "&", "|", equal="=")
    negation = "!", NOT
    # This bounds a statement's length, its nesting and its temporaries.
    most_inlined = 8

    def __init__(
        self,
        form: TypedRoutine,
        names: tuple[Sequence[str], Sequence[str], Sequence[str]],
        scope: Scope,
        renamed: Mapping[str, str],
    ) -> None:
        super().__init__(form, *names)
        self._scope, self._renamed = scope, renamed
        self.declarations: dict[str, list[str]] = {"integer": ["mark"]}
        self.prologue: list[str] = []
        self.places = 0
        self._counters = scope.declare(["j", "j2", "j3"])

    def fresh(self, wish: str) -> str:
        return self._scope.declare([wish])[0]

    def declare(self, specifier: str, name: str) -> None:
        if name not in self.declarations.setdefault(specifier, []):
            self.declarations[specifier].append(name)

    def complex_variables(self, name: str, bounds: Sequence[range], source: str = "") -> None:
        """Make a complex variable or an array of them, with the values of `source` if given."""
        counters = self._counters[: len(bounds)]
        loops = ""
        for counter, axis in zip(counters, bounds, strict=True):
            self.declare("integer", counter)
            loops += f"for {counter} := {axis[0]} step 1 until {axis[-1]} do "
        ranges = subscript(f"{axis[0]}:{axis[-1]}" for axis in bounds)
        self.declare("integer array" if bounds else "integer", name + ranges)
        value = f"COPY({source}{subscript(counters)})" if source else "RN(0)"
        self.prologue.append(f"{loops}{name}{subscript(counters)} := {value};")
        self.places += math.prod(map(len, bounds))

    def plan(self) -> None:
        super().plan()
        self._storage = Storage(self.lifetimes, self.form.types)
        self._pools = {type: self.fresh(letter) for type, letter in _POOLS.items()}
        for type, name in self._pools.items():
            if size := self._storage.sizes[type]:
                self._array(name, range(1, size + 1), type)

    def needs_variable(self, position: int) -> bool:
        """A complex result is read back from its output."""
        return bool(self.reads[position]) and self.form.types[position] is not Type.COMPLEX

    def reads_twice(self, operation: str) -> bool:
        return False

    def keep(self, position: int, value: Text) -> Text:
        variable = Text(
            f"{self._pools[value.type]}[{self._storage.slots[position] + 1}]", value.type
        )
        self.assign(variable, value)
        return variable

    def output(self, number: int, value: Text) -> None:
        position, output = self.form.results[number], Text(self.labels[number], Type.COMPLEX)
        self.assign(output, self.converted(value, Type.COMPLEX))
        if value.type is Type.COMPLEX and self.form.instructions[position].operands:
            self.values[position] = output

    def define(self, name: str, value: Text) -> None:
        if value.type is Type.COMPLEX:
            self.complex_variables(name, ())
        else:
            self.declare(_SPECIFIERS[value.type], name)
        self.assign(Text(name, value.type), value)

    def assign(self, target: Text, value: Text) -> None:
        form = "ASSIGN({},{});" if target.type is Type.COMPLEX else "{} := {};"
        if target.text != value.text:
            self.line(form.format(target.text, value.text))

    def array(self, name: str, size: int, type: Type) -> None:
        self._array(name, range(size), type)

    def _array(self, name: str, indices: range, type: Type) -> None:
        if type is Type.COMPLEX:
            self.complex_variables(name, [indices])
        else:
            specifier = f"{_SPECIFIERS.get(type, 'integer')} array"
            self.declare(specifier, f"{name}[{indices[0]}:{indices[-1]}]")

    def counting(
        self, index: str, first: str, last: str, step: int
    ) -> AbstractContextManager[None]:
        self.declare("integer", index)
        return self.block(f"for {index} := {first} step {step} until {last} do begin", "end;", 2)

    def when(self, condition: Text) -> AbstractContextManager[None]:
        return self.block(f"if {condition.text} then begin", "end;", 2)

    def open_loop(self, carried: Sequence[Text], passes: int) -> None:
        self._exit = self.fresh("converged")
        super().open_loop(carried, passes)

    def leave_loop(self) -> None:
        self.line(f"goto {self._exit};")

    def close_loop(self, carried: Sequence[Text], following: Sequence[Text], again: Text) -> None:
        super().close_loop(carried, following, again)
        self.line(f"{self._exit}:")

    def literal(self, value: Literal, type: Type) -> Text:
        if type is Type.REAL:
            return _real_literal(value.real)
        if value.real == 0 and value.imag == 1:
            return Text("iu", type)
        return _complex_call("CN", _real_literal(value.real), _real_literal(value.imag))

    def as_complex(self, value: Text) -> Text:
        return _complex_call("RN", value)

    def argument(self, number: int, type: Type) -> Text:
        text = self.arguments[number]
        return Text(f"re[{text}]" if type is Type.REAL and "[" in text else text, type)

    def magnitude(self, value: Text) -> Text:
        if value.type is Type.REAL:
            return super().magnitude(value)
        return Text(f"hypot(RE({value.text}),IM({value.text}))")

    def operator(self, operation: str, operands: Sequence[Text], type: Type) -> Text:
        first, last = operands[0], operands[-1]
        if type is Type.COMPLEX:
            return self._complex_operator(operation, first, last)
        if operation in ARITHMETIC_SIGNS:
            sign, binding = ARITHMETIC_SIGNS[operation]
            return Text(f"{first.within(binding)}{sign}{last.within(binding + 1)}", type, binding)
        if operation == "square":
            return Text(f"{first.within(ATOM)}^2", type, POWER)
        return (
            _negated(first)
            if operation == "negate"
            else super().operator(operation, operands, type)
        )

    def _complex_operator(self, operation: str, first: Text, last: Text) -> Text:
        if operation == "subtract" and last.type is Type.REAL:
            return _complex_call("SR", _negated(last), first)
        if operation in ("add", "multiply") and first.type is not last.type:
            real, other = (last, first) if last.type is Type.REAL else (first, last)
            return _complex_call(f"{_PROCEDURES[operation]}R", real, other)
        if operation == "negate":
            return _complex_call("PR", Text("-1.0"), first)
        if operation == "square":
            return _complex_call("INTPOW", first, Text("2"))
        operands = (self.converted(operand, Type.COMPLEX) for operand in (first, last))
        return _complex_call(_PROCEDURES[operation], *operands)

    def call(self, function: Record, operands: Sequence[Text], type: Type) -> Text:
        name = function.spelling("algol", real=operands[-1].type is Type.REAL) or ""
        self.imports.add(name)
        return _complex_call(self._renamed.get(name, name), *operands)._replace(type=type)

    def declared(self, number: int, operands: Sequence[Text], type: Type) -> Text:
        return _complex_call(self.functions[number], *(self.converted(o, type) for o in operands))

    def power(self, base: Text, exponent: Text) -> Text:
        if base.type is Type.COMPLEX:
            return _complex_call("POWER", base, exponent)
        return Text(f"{base.within(POWER)}^{exponent.within(ATOM)}", binding=POWER)

    def whole_power(self, base: Text, exponent: int) -> Text:
        if base.type is Type.COMPLEX:
            return _complex_call("INTPOW", base, Text(str(exponent)))
        return self.power(Text(f"abs({base.text})"), Text(f"{exponent}.0"))

    def select(self, condition: Text, yes: Text, no: Text) -> Text:
        text = f"if {condition.text} then {yes.within(CHOICE + 1)} else {no.text}"
        return Text(text, yes.type, CHOICE)


def subscript(indices: Iterable[object]) -> str:
    listed = ",".join(map(str, indices))
    return f"[{listed}]" if listed else ""


def _real_literal(value: Decimal) -> Text:
    if not value.is_finite():
        return Text(f"({0.0 if value.is_nan() else math.copysign(1, value)}/0.0)")
    if value < 0:
        return _negated(_real_literal(value.copy_abs()))
    # Implementations spell the exponent sign in different ways, and Racket has none.
    digits = f"{value:f}"
    return Text("pi" if float(value) == math.pi else digits + ".0" * ("." not in digits))


def _complex_call(procedure: str, *parameters: Text) -> Text:
    return Text(f"{procedure}({','.join(each.text for each in parameters)})", Type.COMPLEX)


def _negated(real: Text) -> Text:
    return Text(f"-{real.within(PRODUCT)}", binding=SUM)
