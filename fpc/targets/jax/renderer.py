"""A routine as a function of JAX's arrays."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from fpc.formulas.record import Record
from fpc.ir.code import Instruction, Type
from fpc.ir.forms import TypedRoutine
from fpc.targets.jax.differentiable import differentiable
from fpc.targets.names import Identifiers
from fpc.targets.numpy_code import NumpyRenderer
from fpc.targets.python_text import bracketed
from fpc.targets.renderer import Renderer, Text

_SUPPORT = (
    *("from_above", "off_real_cuts", "off_imaginary_cuts", "whole_power", "complex_power"),
    *("factorised", "solved", "guard", "iterated"),
)
# The global name of a built-in that SciPy computes, in complex arithmetic or in real.
Hosted = Callable[[Record, bool], str]


def jax_body(
    form: TypedRoutine, names: Sequence[Sequence[str]], outputs: Sequence[range], hosted: Hosted
) -> tuple[list[str], list[str], set[str]]:
    """The parameters, the statements and the imports of a function.

    `names` has those of the arguments, of the declared functions and of the results. `outputs`
    has the places of each output's members among those.
    """
    scope = Identifiers(_local_name, ("jnp", "special", "complex", *_SUPPORT))
    arguments, functions, labels = map(scope.declare, names)
    builtins = [hosted(each.builtin, form.in_complex) for each in form.functions if each.builtin]
    form = differentiable(form, outputs)
    renderer = _Renderer(form, arguments, functions + builtins, labels, scope.taken)
    statements = renderer.write()
    results = [renderer.values[position].text for position in form.results]
    statements.append(bracketed(4, "return [", results, "]"))
    return arguments + functions, statements, {"import jax.numpy as jnp", *renderer.imports}


def _local_name(name: str) -> str:
    """Names that start with an underscore belong to the module."""
    return f"v{name}" if name.startswith("_") else name


class _Renderer(NumpyRenderer):
    module = "jnp"

    def support(self, name: str) -> str:
        self.imports.add(f"from fpc.runtime.jax_operations import {name}")
        return name

    def expression(self, instruction: Instruction, operands: Sequence[Text]) -> Text:
        if instruction.operation == "guard":
            return self.applied(self.support("guard"), operands, instruction.type)
        return super().expression(instruction, operands)

    def call(self, function: Record, operands: Sequence[Text], type: Type) -> Text:
        is_complex = operands[-1].type is Type.COMPLEX
        module, _, name = (function.spelling("jax", not is_complex) or "").rpartition(".")
        if is_complex and function.cut:
            operands = [self._off_cut(function.cut, operands[0])]
        if module == "jax.numpy":
            return self.ufunc(name, operands, type)
        self.imports.add("from jax.scipy import special")
        return self.applied(f"special.{name}", operands, type)

    def power(self, base: Text, exponent: Text) -> Text:
        if base.type is Type.REAL:
            return super().power(base, exponent)
        return self.applied(self.support("complex_power"), [base, exponent], base.type)

    def declared(self, number: int, operands: Sequence[Text], type: Type) -> Text:
        if self.form.functions[number].builtin:
            return Renderer.declared(self, number, operands, type)
        return super().declared(number, operands, type)

    def open_loop(self, carried: Sequence[Text], passes: int) -> None:
        self._loop = self.fresh("step"), passes
        self.line(bracketed(4, f"def {self._loop[0]}(", (each.text for each in carried), "):"))
        self.margin = " " * 4

    def close_loop(self, carried: Sequence[Text], following: Sequence[Text], again: Text) -> None:
        self.line(bracketed(8, "return [", (each.text for each in [again, *following]), "]"))
        self.margin, names = "", [each.text for each in carried]
        call = f"{self.support('iterated')}("
        root = self.fresh("root")
        self.line(bracketed(4, f"{root} = {call}", [*map(str, self._loop), *names], ")"))
        for number, name in enumerate(names):
            self.line(f"{name} = {root}[{number}]")
