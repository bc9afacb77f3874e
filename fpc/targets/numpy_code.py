"""A routine as numpy statements: expressions if it is small, and in-place steps if not."""

from __future__ import annotations

import math
from collections import Counter
from itertools import count
from typing import NamedTuple

from fpc.ir.code import TypedRoutine
from fpc.ir.schedule import Storage, lifetimes
from fpc.targets.interface import Interface
from fpc.targets.names import fresh_name
from fpc.targets.python_module import bracketed

MOST_AS_EXPRESSIONS = 150
_LONGEST_EXPRESSION = 60

_SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(5)
_INFIX = {
    "add": ("+", _SUM),
    "subtract": ("-", _SUM),
    "multiply": ("*", _PRODUCT),
    "divide": ("/", _PRODUCT),
}
_UFUNCS = {"ln": "log", "negate": "negative", "whole_power": "power"}
_OFF_CUTS = {
    "arcsin": "_off_real_cuts",
    "arccos": "_off_real_cuts",
    "arctan": "_off_imaginary_cuts",
}


class Body(NamedTuple):
    """A function's text. The caller supplies arrays for `real_work` and then `work`."""

    parameters: list[str]
    statements: list[str]
    results: list[str]
    real_work: list[str]
    work: list[str]


class _Text(NamedTuple):
    text: str
    binding: int = _ATOM

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


class NumpyWriter:
    def __init__(self, form: TypedRoutine, interface: Interface) -> None:
        self._form = form
        self._interface = interface
        self._taken = {"np", "complex"}
        self._arguments = [self._local(name) for name in interface.arguments]
        self._functions = [self._local(name) for name in interface.functions]
        self._texts: dict[int, _Text] = {}
        for position, instruction in enumerate(form.instructions):
            if instruction.operation == "argument":
                self._texts[position] = _Text(self._arguments[instruction.number])
            elif (value := form.constant(position)) is not None:
                self._texts[position] = python_literal(value)

    def as_expressions(self) -> Body:
        """Only results, values read twice and overlong expressions get a statement."""
        instructions, results = self._form.instructions, self._form.routine.results.values()
        labels = {p: self._local(n) for n, p in zip(self._interface.outputs, results, strict=True)}
        reads = Counter(operand for instruction in instructions for operand in instruction.operands)
        temporaries = (name for number in count() if (name := f"t{number}") not in self._taken)
        statements = []
        for position in range(len(instructions)):
            if position in self._texts:
                continue
            value = self._texts[position] = self._expression(position)
            if position in labels or reads[position] > 1 or len(value.text) > _LONGEST_EXPRESSION:
                name = labels.get(position) or next(temporaries)
                statements.append(f"{name} = {value.text}")
                self._texts[position] = _Text(name)
        return self._body(statements, [], [])

    def in_place(self, order: list[int]) -> Body:
        """One call a step, into a few work arrays, so that nothing is allocated."""
        form = self._form
        steps = [position for position in order if position not in self._texts]
        spans = lifetimes(form.instructions, order)
        for position in form.routine.results.values():
            spans[position] = spans[position][0], len(order)
        storage = Storage({position: spans[position] for position in steps}, form.is_complex)
        work = [self._local(f"t{slot}") for slot in range(storage.sizes[form.in_complex])]
        real_work = [self._local(f"r{slot}") for slot in range(storage.sizes[not form.in_complex])]
        statements = []
        ufuncs: dict[str, str] = {}
        for position in steps:
            pool = work if form.is_complex[position] == form.in_complex else real_work
            target = pool[storage.slots[position]]
            function, operands = self._call(position)
            if function.startswith("np."):
                if function not in ufuncs:
                    ufuncs[function] = self._local(function.removeprefix("np."))
                opening, operands = f"{ufuncs[function]}(", [*operands, f"out={target}"]
            else:
                opening = f"{target}[:] = {function}("
            statements.append(bracketed(4, opening, operands, ")"))
            self._texts[position] = _Text(target)
        # Looking a name up in numpy takes a tenth of the time of a step.
        lookups = [f"{local} = {function}" for function, local in ufuncs.items()]
        return self._body(lookups + statements, real_work, work)

    def _body(self, statements: list[str], real_work: list[str], work: list[str]) -> Body:
        results = [self._texts[position].text for position in self._form.routine.results.values()]
        return Body(self._arguments + self._functions, statements, results, real_work, work)

    def _local(self, wish: str) -> str:
        """Names that start with an underscore belong to the runtime."""
        name = fresh_name(f"v{wish}" if wish.startswith("_") else wish, self._taken)
        self._taken.add(name)
        return name

    def _expression(self, position: int) -> _Text:
        operation, operands = self._form.instructions[position][:2]
        # Python's own arithmetic would raise where numpy gives inf or nan.
        if any(self._form.constant(operand) is None for operand in operands):
            first, last = self._texts[operands[0]], self._texts[operands[-1]]
            if operation in _INFIX:
                sign, binding = _INFIX[operation]
                return _Text(f"{first.within(binding)} {sign} {last.within(binding + 1)}", binding)
            if operation == "negate":
                return _Text(
                    f"-{first.within(_PRODUCT)}", _PRODUCT if first.binding == _PRODUCT else _SIGN
                )
            if operation == "square":
                return _Text(f"{first.within(_ATOM)}**2", _POWER)
        function, arguments = self._call(position)
        return _Text(f"{function}({', '.join(arguments)})")

    def _call(self, position: int) -> tuple[str, list[str]]:
        """The function that computes a value, and its arguments."""
        instruction, is_complex = self._form.instructions[position], self._form.is_complex[position]
        operation = instruction.operation
        operands = [self._texts[operand].text for operand in instruction.operands]
        function = f"np.{_UFUNCS.get(operation, operation)}"
        if operation == "declared":
            function = self._functions[instruction.number]
        elif operation == "whole_power":
            operands.append(repr(float(instruction.number)))
            function = "_whole_power" if is_complex else function
        elif is_complex and operation in _OFF_CUTS:
            operands[0] = f"{_OFF_CUTS[operation]}({operands[0]})"
        elif is_complex and operation in ("sqrt", "ln", "power"):
            operands[0] = f"_from_above({operands[0]})"
        return function, operands


def python_literal(value: float | complex) -> _Text:
    if isinstance(value, float):
        named = {"inf": "np.inf", "nan": "np.nan", repr(math.pi): "np.pi"}
        size = repr(abs(value)).replace("e+", "e")
        size = named.get(size, size)
        return _Text(f"-{size}", _SIGN) if value < 0 else _Text(size)
    real, imag = python_literal(value.real).text, python_literal(value.imag).text
    if value.real or "np" in imag:
        return _Text(f"complex({real}, {imag})")
    return _Text(f"{imag.removesuffix('.0')}j", _SIGN if value.imag < 0 else _ATOM)
