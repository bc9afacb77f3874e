"""A kernel as a C function of one real point, which needs math.h alone."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from contextlib import AbstractContextManager

from fpc.errors import FormulaError
from fpc.formulas.record import Record
from fpc.formulas.specs import ModuleSpec
from fpc.ir.code import Literal, Type
from fpc.ir.forms import TypedRoutine
from fpc.targets.c_text import comment_lines
from fpc.targets.interface import Kernel, compiled_kernels
from fpc.targets.names import Identifiers, c_name
from fpc.targets.options import Options
from fpc.targets.plain.c_names import global_name, local_name
from fpc.targets.point_tuning import tuned_for_one_point
from fpc.targets.renderer import CHOICE, OR, SIGN, Text, signs
from fpc.targets.scalar_renderer import ScalarRenderer
from fpc.targets.sections import Generated, Summary, counted, heading
from fpc.targets.signature import Signature, signature_of
from fpc.targets.vector_c import c_literal

_LINE_LENGTH = 100


def plain_c(spec: ModuleSpec, options: Options) -> Generated:
    kernels = [
        tuned_for_one_point(k, options.level) for k in compiled_kernels(spec, options, c_name)
    ]
    names = Identifiers(global_name).declare([kernel.interface.name for kernel in kernels])
    functions = [_function(kernel, name) for kernel, name in zip(kernels, names, strict=True)]
    summaries = [summary for summary, _ in functions]
    opening = f"/* {comment_lines(heading('c', summaries))}\n*/"
    code = "\n\n".join([opening, "#include <math.h>", *(text for _, text in functions)])
    return Generated(code + "\n", counted(spec, summaries))


def _function(kernel: Kernel, name: str) -> tuple[Summary, str]:
    if kernel.routine.holds_i:
        raise FormulaError(
            f"plain C is real, but the kernel '{kernel.spec.name}' holds i",
            kernel.spec.span,
            hint="use --target c without --plain, or --target fortran",
        )
    form, interface = TypedRoutine(kernel.routine, False, "c"), kernel.interface
    called = {_spelling(each.function, form) for each in form.instructions if each.function}
    scope = Identifiers(local_name, {*called, *(f + form.precision.c_suffix for f in _IMPLIED)})
    signature = signature_of(kernel, form, scope)
    arguments = scope.declare(interface.arguments)
    used = {each.number for each in form.instructions if each.operation == "argument"}
    real, prologue, results = form.precision.c_type, [], []
    for parameter, port in zip(signature.inputs, interface.inputs, strict=True):
        if used.isdisjoint(port.places):
            prologue.append(f"(void){parameter};")
        for member, place in enumerate(port.places):
            if not port.shape:
                arguments[place] = parameter
            elif place in used:
                # Read first, an argument may share its memory with an output.
                prologue.append(f"const {real} {arguments[place]} = {parameter}[{member}];")
    calls = {each.number for each in form.instructions if each.operation == "declared"}
    prologue += [f"(void){f};" for k, f in enumerate(signature.functions) if k not in calls]
    for parameter, port in zip(signature.outputs, interface.results, strict=True):
        prologue += [f"(void){parameter};"] * (not port.places)
        members = [f"{parameter}[{member}]" for member in range(len(port.places))]
        results += members if port.shape else [f"*{parameter}"]
    body = _Renderer(form, arguments, signature.functions, results, scope.taken).write()
    head = f"void {name}({', '.join(_parameters(kernel, form, signature))}) {{"
    lines = [_wrapped(head), *(_wrapped(f"    {line}") for line in prologue + body), "}"]
    summary = kernel.summary(f"{name}({', '.join(signature.names())})")
    return summary, "\n".join([*_notes(kernel, signature), *lines])


# What the renderer may call on its own.
_IMPLIED = ("pow", "fabs")


def _spelling(function: Record, form: TypedRoutine) -> str:
    return f"{function.spelling('c', True)}{form.precision.c_suffix}"


def _parameters(kernel: Kernel, form: TypedRoutine, signature: Signature) -> list[str]:
    real = form.precision.c_type
    inputs = zip(signature.inputs, kernel.interface.inputs, strict=True)
    functions = zip(signature.functions, form.functions, strict=True)
    return [
        *(f"const {real} *{name}" if port.shape else f"{real} {name}" for name, port in inputs),
        *(f"{real} (*{name})({', '.join([real] * f.arity) or 'void'})" for name, f in functions),
        *(f"{real} *{name}" for name in signature.outputs),
    ]


def _notes(kernel: Kernel, signature: Signature) -> list[str]:
    """The comment that tells the shapes of the arrays, if there are any."""
    ports = kernel.interface.inputs + kernel.interface.results
    notes = []
    for name, port in zip(signature.inputs + signature.outputs, ports, strict=True):
        if port.entries is not None:
            places = " ".join(f"({row},{column})" for row, column in port.entries)
            notes.append(f"{name} has {len(port.entries)} entries, at (row,column): {places}")
        elif port.shape:
            size = " by ".join(map(str, port.shape))
            notes.append(f"{name} has {size} numbers{', row by row' * (len(port.shape) > 1)}.")
    lines = [line for note in notes for line in textwrap.wrap(note, _LINE_LENGTH - 6)]
    return [f"/* {comment_lines(lines)} */"] if lines else []


def _wrapped(line: str) -> str:
    if len(line) <= _LINE_LENGTH:
        return line
    margin = " " * (len(line) - len(line.lstrip()) + 8)
    return textwrap.fill(
        line, _LINE_LENGTH, subsequent_indent=margin, break_long_words=False, break_on_hyphens=False
    )


class _Renderer(ScalarRenderer):
    signs = signs("!=", "&&", "||")
    negation = "!", SIGN
    longest_line = _LINE_LENGTH - len("    double ;")

    def literal(self, value: Literal, type: Type) -> Text:
        text = c_literal(value.real, self.form.precision)
        return Text(text, binding=SIGN) if text.startswith("-") else Text(text)

    def call(self, function: Record, operands: Sequence[Text], type: Type) -> Text:
        return Text(f"{_spelling(function, self.form)}({', '.join(x.text for x in operands)})")

    def power(self, base: Text, exponent: Text) -> Text:
        return Text(f"pow{self.form.precision.c_suffix}({base.text}, {exponent.text})")

    def select(self, condition: Text, yes: Text, no: Text) -> Text:
        return Text(f"{condition.within(OR)} ? {yes.within(OR)} : {no.text}", yes.type, CHOICE)

    def define(self, name: str, value: Text) -> None:
        self.line(f"{self._type(value.type)} {name} = {value.text};")

    def output(self, number: int, value: Text) -> None:
        self.line(f"{self.labels[number]} = {value.text};")

    def array(self, name: str, size: int, type: Type) -> None:
        self.line(f"{self._type(type)} {name}[{size}];")

    def assign(self, target: Text, value: Text) -> None:
        self.line(f"{target.text} = {value.text};")

    def counting(
        self, index: str, first: str, last: str, step: int
    ) -> AbstractContextManager[None]:
        test, change = ("<=", "++") if step > 0 else (">=", "--")
        return self.block(
            f"for (int {index} = {first}; {index} {test} {last}; {index}{change}) {{", "}"
        )

    def when(self, condition: Text) -> AbstractContextManager[None]:
        return self.block(f"if ({condition.text}) {{", "}")

    def leave_loop(self) -> None:
        self.line("break;")

    def _type(self, type: Type) -> str:
        return self.form.precision.c_type if type is Type.REAL else "int"
