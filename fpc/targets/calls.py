"""One call of a built-in function as an expression, for code that is no routine."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from fpc.formulas.record import Language, Record
from fpc.ir.code import Argument, Instruction, Routine, Type
from fpc.ir.forms import TypedRoutine
from fpc.ir.precision import Precision
from fpc.targets.c_code import PartWriter
from fpc.targets.numpy_code import NumpyRenderer, lacking_in_extended
from fpc.targets.renderer import ATOM, Renderer, Text


def is_passed(function: Record, in_complex: bool) -> bool:
    """Whether C lacks the function, so that it is called as a declared one is."""
    return bool(_form(function, in_complex, "c", Precision.DOUBLE).functions)


def c_call(
    function: Record,
    arguments: Sequence[str],
    in_complex: bool,
    precision: Precision = Precision.DOUBLE,
) -> str:
    """Arguments and value are all vreal, or all vcomplex. An argument may be read twice."""
    form = _form(function, in_complex, "c", precision)
    return _expression(PartWriter(form, arguments, [], []))


def numpy_call(
    function: Record,
    arguments: Sequence[str],
    in_complex: bool,
    precision: Precision = Precision.DOUBLE,
) -> tuple[str, list[str]]:
    """The expression, and the import statements that it needs. A value may be of a real type."""
    renderer = NumpyRenderer(_form(function, in_complex, "numpy", precision), arguments, [], [])
    return _expression(renderer), renderer.import_lines()


def supplied_functions(form: TypedRoutine) -> tuple[list[str], list[str]]:
    """Python for each built-in that a form's C lacks, and the import statements for them."""
    texts, imports = [], set[str]()
    for function in (each.builtin for each in form.functions if each.builtin):
        parameters = function.parameters.split(", ")
        call, needed = numpy_call(function, parameters, form.in_complex)
        if form.precision is Precision.EXTENDED:
            # The real form may do without, and then only a complex call need fail.
            if not form.in_complex or form.routine.holds_i:
                raise lacking_in_extended(function, form)
            call = f'lacking_in_extended("{function.name}")'
            needed = ["from fpc.runtime.scipy_functions import lacking_in_extended"]
        texts.append(f"lambda {', '.join(parameters)}: {call}")
        imports.update(needed)
    return texts, sorted(imports)


@cache
def _form(
    function: Record, in_complex: bool, language: Language, precision: Precision
) -> TypedRoutine:
    count = function.arity
    instructions = [Instruction("argument", number=number) for number in range(count)]
    instructions.append(Instruction("call", tuple(range(count)), function=function))
    arguments = (Argument("x", real=False),) * count
    routine = Routine(arguments, (), tuple(instructions), {"y": count}, False, precision, {})
    return TypedRoutine(routine, in_complex, language)


def _expression(renderer: Renderer) -> str:
    form, values = renderer.form, list[Text]()
    (result,) = form.results
    for instruction in form.instructions[: result + 1]:
        if instruction.operation == "argument":
            values.append(Text(renderer.arguments[instruction.number], instruction.type))
        else:
            operands = [values[operand] for operand in instruction.operands]
            values.append(renderer.expression(instruction, operands))
    type = Type.COMPLEX if form.in_complex else Type.REAL
    return renderer.converted(values[result], type).within(ATOM)
