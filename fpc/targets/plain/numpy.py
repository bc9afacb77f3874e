"""A kernel as a Python function that needs numpy alone, and that numba can compile."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager
from functools import cached_property

from fpc.errors import FormulaError
from fpc.formulas.record import Cut, Kind, Record
from fpc.formulas.specs import ModuleSpec
from fpc.functions.piecewise import ABS
from fpc.ir.code import COMPARISONS, Instruction, Type
from fpc.ir.forms import typed_forms
from fpc.ir.precision import Precision
from fpc.targets.interface import Kernel, Port, compiled_kernels, exported_names
from fpc.targets.names import Identifiers
from fpc.targets.numpy_code import NumpyRenderer
from fpc.targets.options import Options
from fpc.targets.python_kernel import description, sparsity
from fpc.targets.python_module import generated_module
from fpc.targets.python_text import bracketed
from fpc.targets.renderer import CHOICE, NOT, OR, SUM, Renderer, Text, signs
from fpc.targets.scalar_renderer import ScalarRenderer
from fpc.targets.sections import Generated, PythonSection

_LONGEST_INLINE = 40
# The poles and the overflows, and the value there.
_WHERE_MATH_RAISES = {
    "gamma": (
        "{x} > 171.6243769563027 or -5.6e-309 < {x} < 5.6e-309 or 0 > {x} == {np}.floor({x})",
        "{np}.nan if {x} <= -1 else {np}.copysign({np}.inf, {x})",
    ),
    "lgamma": ("{x} > 2.5599e305 or 0 >= {x} == {np}.floor({x})", "{np}.inf"),
}


def plain_numpy(spec: ModuleSpec, options: Options) -> Generated:
    sections = [_Function(kernel).section() for kernel in compiled_kernels(spec, options)]
    return generated_module(spec, sections, "numpy", exported_names(spec))


class _Function:
    def __init__(self, kernel: Kernel) -> None:
        self._kernel, self._interface = kernel, kernel.interface
        # numba has the functions that JAX has: numpy's, and those of the math module.
        self._form = form = typed_forms(kernel.routine, "jax")[0]
        self._uses_math = any(_is_from_math(each.function) for each in form.instructions)
        self._pointwise = self._uses_math or any(
            each.operation in ("factors", "repeat") for each in form.instructions
        )
        self._scope = scope = Identifiers(
            str, ["complex", "TypeError", *["range"] * self._pointwise]
        )
        self._inputs = scope.declare([port.name for port in self._interface.inputs])
        self._functions = scope.declare(self._interface.functions)
        self._functions += scope.declare([each.name for each in form.functions if each.builtin])
        # Callers may pass arguments by name, so it is the modules that give way.
        self._np, self._math = scope.declare(["np", "math"])

    def section(self) -> PythonSection:
        interface, passed = self._interface, self._inputs + self._functions
        notes = ["It takes one point." if self._pointwise else "It works point by point on arrays."]
        for port in interface.inputs + interface.results:
            notes += [f"{port.name} has the shape {port.shape}."] * bool(port.shape)
        if self._functions:
            notes.append(f"These are functions: {', '.join(self._functions)}.")
        head = bracketed(0, f"def {interface.name}(", passed, "):")
        code = "\n    ".join([head, description(self._kernel, notes), *self._body()])
        imports = [
            f"import numpy as {self._np}",
            *[f"import math as {self._math}"] * self._uses_math,
        ]
        summary = self._kernel.summary(f"{interface.name}({', '.join(passed)})")
        code = "\n\n\n".join([code, *sparsity(self._kernel)])
        return PythonSection(interface.name, summary, "\n".join(imports), code)

    def _body(self) -> list[str]:
        interface, scope = self._interface, self._scope
        arguments, reading = self._arguments()
        results = scope.declare([port.name for port in interface.results])
        labels = scope.declare(interface.outputs)
        for name, port in zip(results, interface.results, strict=True):
            if not port.shape:
                labels[port.places[0]] = name
        kind = _Pointwise if self._pointwise else _Elementwise
        renderer = kind(self._form, arguments, self._functions, labels, scope.taken)
        renderer.module, renderer.math = self._np, self._math
        firsts = [arguments[port.places[0]] for port in interface.inputs]
        # This has the type and the batch of all the arguments together.
        joint = " + ".join(firsts)
        if len(joint) > _LONGEST_INLINE and (self._misreads_complex() or self._has_batch()):
            renderer.define(joint := renderer.fresh("joint"), Text(" + ".join(firsts), binding=SUM))
        if joint and self._misreads_complex():
            renderer.line(f"if {self._np}.iscomplexobj({joint}):")
            renderer.line('    raise TypeError("the arguments must be real")')
        renderer.write()
        batch = ""
        if self._has_batch():
            renderer.line(f"{(batch := renderer.fresh('batch'))} = {self._np}.shape({joint})")
        for number, port in enumerate(interface.results):
            values = [renderer.values[self._form.results[place]] for place in port.places]
            if port.shape:
                self._fill(renderer, results[number], port, values, batch)
            else:
                results[number] = values[0].text
        returned = bracketed(4, "return (", results, ")")
        if "\n" not in returned or len(results) == 1:
            returned = f"return {', '.join(results)}"
        return [*reading, *renderer.lines, returned]

    def _arguments(self) -> tuple[list[str], list[str]]:
        """The variable of each scalar, and the statements that give those their type."""
        form, np = self._form, self._np
        used = {each.number for each in form.instructions if each.operation == "argument"}
        names, statements = self._scope.declare(self._interface.arguments), []
        for name, port in zip(self._inputs, self._interface.inputs, strict=True):
            for indices, place in zip(port.indices(), port.places, strict=True):
                value = f"{name}[{']['.join(map(str, indices))}]" if indices else name
                names[place] = names[place] if indices else name
                real = not form.in_complex or form.routine.arguments[place].real
                dtype = f"{np}.{form.precision.dtype if real else form.precision.complex_dtype}"
                if form.precision is Precision.SINGLE:
                    value = f"{np}.asarray({value}, {dtype})[()]"
                else:  # unlike a cast, these cost numba nothing
                    value = f"{dtype}(1) * {value}" if real else f"{dtype}(0) + {value}"
                if place in used or place == port.places[0]:
                    statements.append(f"{names[place]} = {value}")
        return names, statements

    def _has_batch(self) -> bool:
        """Whether an output that is an array must make room for the points."""
        arrays = any(port.shape for port in self._interface.results)
        return arrays and bool(self._inputs) and not self._pointwise

    def _misreads_complex(self) -> bool:
        """Whether the statements would give a complex argument a wrong value, and no error."""
        routine = self._kernel.routine
        return not routine.holds_i and (
            any(port.shape for port in self._interface.results)
            or any(
                each.operation in COMPARISONS
                or (each.function and each.function.kind is not Kind.SMOOTH)
                or (each.value and not each.value.in_domain)
                for each in routine.instructions
            )
        )

    def _fill(
        self, renderer: Renderer, name: str, port: Port, values: Sequence[Text], batch: str
    ) -> None:
        precision = self._form.precision
        dtype = precision.complex_dtype if self._form.in_complex else precision.dtype
        shape = f"{port.shape} + {batch}" if batch else port.shape
        renderer.line(f"{name} = {self._np}.zeros({shape}, {self._np}.{dtype})")
        for indices, value in zip(port.indices(), values, strict=True):
            if not value.literal or value.literal.real or value.literal.imag:
                renderer.line(f"{name}[{', '.join(map(str, indices))}] = {value.text}")


def _is_from_math(function: Record | None) -> bool:
    return function is not None and "special" in (function.spelling("jax", True) or "")


class _Elementwise(NumpyRenderer):
    """Statements that take numbers and arrays alike."""

    math = "math"

    def expression(self, instruction: Instruction, operands: Sequence[Text]) -> Text:
        value = super().expression(instruction, operands)
        if not value.literal or self.form.precision is not Precision.SINGLE:
            return value
        # For numba, a Python number has double precision.
        dtype = "complex64" if value.type is Type.COMPLEX else "float32"
        return Text(f"{self.module}.{dtype}({value.text})", value.type)

    def operator(self, operation: str, operands: Sequence[Text], type: Type) -> Text:
        if operation == "NOT":
            return self.ufunc("logical_not", operands, type)
        # numba raises an error at a division by zero, even in a branch that is not chosen.
        if operation == "divide" and self._goes_on_past_poles and not operands[1].literal:
            return self.ufunc("divide", operands, type)
        return super().operator(operation, operands, type)

    def call(self, function: Record, operands: Sequence[Text], type: Type) -> Text:
        is_complex = operands[-1].type is Type.COMPLEX
        if _is_from_math(function):
            return self._from_math(function, operands)
        if is_complex and function.cut:
            operands = [self._beside_cut(function.cut, operands[0])]
        name = (function.spelling("jax", not is_complex) or "").rpartition(".")[2]
        return self.ufunc(name, operands, type)

    def power(self, base: Text, exponent: Text) -> Text:
        if base.type is Type.COMPLEX:
            base = self._beside_cut(Cut.FROM_ABOVE, base)
        return self.ufunc("power", [base, exponent], base.type)

    def whole_power(self, base: Text, exponent: int) -> Text:
        return Renderer.whole_power(self, base, exponent)

    def select(self, condition: Text, yes: Text, no: Text) -> Text:
        return Text(f"{super().select(condition, yes, no).text}[()]", yes.type)

    @cached_property
    def _goes_on_past_poles(self) -> bool:
        operations = {instruction.operation for instruction in self.form.instructions}
        return not operations.isdisjoint(("select", "factors", "repeat"))

    def _from_math(self, function: Record, operands: Sequence[Text]) -> Text:
        precision = self.form.precision
        if precision is Precision.EXTENDED:
            raise FormulaError(
                f"Python has {function.name} only in double precision",
                self.form.routine.first_calls.get(function),
                hint="use --precision double, or --target c",
            )
        name = (function.spelling("c", True) or "").replace("tgamma", "gamma")
        dtype, (x,) = f"{self.module}.{precision.dtype}", operands
        if name not in _WHERE_MATH_RAISES:
            return Text(f"{dtype}({self.math}.{name}({x.text}))")
        if precision is Precision.SINGLE:
            x = self.applied(f"{self.module}.float64", operands, Type.REAL)
        if not x.text.isidentifier():
            self.define(variable := self.temporary(), x)
            x = Text(variable)
        raises, instead = (t.format(x=x.text, np=self.module) for t in _WHERE_MATH_RAISES[name])
        self.line(f"if {raises}:")
        self.line(f"    {(value := self.temporary())} = {dtype}({instead})")
        self.line("else:")
        self.line(f"    {value} = {dtype}({self.math}.{name}({x.text}))")
        return Text(value)

    def _beside_cut(self, cut: Cut, z: Text) -> Text:
        """Adding zero turns -0.0 into 0.0."""
        zero = f"{self.module}.complex64(0)" if self.form.precision is Precision.SINGLE else "0j"
        above = Text(f"{z.within(SUM)} + {zero}", Type.COMPLEX, SUM)
        if cut is Cut.FROM_ABOVE:
            return above
        self.define(w := self.temporary(), above)
        across, along, other = f"{w}.imag", f"{w}.real > 1", f"{self.module}.conj({w})"
        if cut is Cut.OUTER_IMAGINARY:
            across, along, other = f"{w}.real", f"{w}.imag < -1", f"-{other}"
        on_cut = Text(f"({across} == 0) & ({along})", Type.TRUTH, OR)
        return self.select(on_cut, Text(other, Type.COMPLEX), Text(w, Type.COMPLEX))


class _Pointwise(ScalarRenderer, _Elementwise):
    """Statements with loops or with functions that take no arrays."""

    signs = signs("!=", "and", "or")
    negation = "not ", NOT

    def operator(self, operation: str, operands: Sequence[Text], type: Type) -> Text:
        writer = Renderer if operation in ("AND", "OR", "NOT") else _Elementwise
        return writer.operator(self, operation, operands, type)

    def select(self, condition: Text, yes: Text, no: Text) -> Text:
        return Text(f"{yes.within(OR)} if {condition.within(OR)} else {no.text}", yes.type, CHOICE)

    def as_complex(self, value: Text) -> Text:
        """numba wants a variable to keep one type."""
        return Text(
            f"{self.module}.{self.form.precision.complex_dtype}({value.text})", Type.COMPLEX
        )

    def magnitude(self, value: Text) -> Text:
        return self.ufunc(ABS.name, [value], Type.REAL)

    def array(self, name: str, size: int, type: Type) -> None:
        precision = self.form.precision
        dtypes = {Type.REAL: precision.dtype, Type.COMPLEX: precision.complex_dtype}
        self.line(f"{name} = {self.module}.empty({size}, {self.module}.{dtypes.get(type, 'intp')})")

    def assign(self, target: Text, value: Text) -> None:
        self.define(target.text, value)

    def counting(
        self, index: str, first: str, last: str, step: int
    ) -> AbstractContextManager[None]:
        if last.isdigit():
            stop = str(int(last) + step)
        else:
            stop = last.removesuffix(" - 1") if last.endswith(" - 1") else f"{last} + {step}"
        return self.block(f"for {index} in range({first}, {stop}{', -1' * (step < 0)}):")

    def when(self, condition: Text) -> AbstractContextManager[None]:
        return self.block(f"if {condition.text}:")
