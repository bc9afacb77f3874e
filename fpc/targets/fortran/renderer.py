"""A routine as Fortran statements."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from decimal import Decimal
from fractions import Fraction

from fpc.formulas.record import Cut, Record
from fpc.functions.piecewise import MOD
from fpc.ir.code import Instruction, Literal, Type
from fpc.ir.forms import TypedRoutine
from fpc.targets.names import Identifiers
from fpc.targets.renderer import ATOM, NOT, POWER, SIGN, Text, decimal_text, signs
from fpc.targets.scalar_renderer import ScalarRenderer

_OFF_CUTS = {
    Cut.FROM_ABOVE: "from_above",
    Cut.OUTER_REAL: "off_real_cuts",
    Cut.OUTER_IMAGINARY: "off_imaginary_cuts",
}


def intrinsics_of(form: TypedRoutine) -> set[str]:
    """Those that the statements may call, which no variable may hide."""
    names = {"cmplx", "real"} if form.in_complex else set()
    for each in form.instructions:
        if each.function:
            names |= {each.function.spelling("fortran", real) or "" for real in (True, False)}
        names |= {"select": {"merge"}, "factors": {"abs"}}.get(each.operation, set())
    return names - {""}


class FortranRenderer(ScalarRenderer):
    """`support` gives the module's name for its kind `wp`, or for one of its private functions."""

    signs = signs("/=", ".and.", ".or.")
    negation = ".not. ", NOT
    longest_line = 96

    def __init__(
        self,
        form: TypedRoutine,
        texts: tuple[Sequence[str], Sequence[str], Sequence[str]],
        scope: Identifiers,
        support: Callable[[str], str],
    ) -> None:
        """`texts` are those of the arguments, the functions and the results."""
        super().__init__(form, *texts)
        self._scope, self._support, self._kind = scope, support, support("wp")
        self.variables: defaultdict[Type, dict[str, None]] = defaultdict(dict)
        self.has_arrays = False

    def type_name(self, type: Type) -> str:
        others = {Type.TRUTH: "logical", Type.INDEX: "integer"}
        return others.get(type) or f"{type.name.lower()}({self._kind})"

    def fresh(self, wish: str) -> str:
        return self._scope.fresh(wish)

    def literal(self, value: Literal, type: Type) -> Text:
        real, imag = self._real(value.real), self._real(value.imag)
        if type is Type.REAL:
            return real
        if "(" in real.text + imag.text:
            return Text(f"cmplx({real.text}, {imag.text}, {self._kind})", type)
        return Text(f"({real.text}, {imag.text})", type)

    def as_complex(self, value: Text) -> Text:
        if value.literal:
            return self.literal(value.literal, Type.COMPLEX)
        return Text(f"cmplx({value.text}, kind={self._kind})", Type.COMPLEX)

    def expression(self, instruction: Instruction, operands: Sequence[Text]) -> Text:
        """Arithmetic on constants is left only where it may be singular."""
        is_copy = instruction.operation in ("carried", "factors")
        if operands and (last := operands[-1].literal) and not is_copy:
            divides = instruction.operation == "divide" or instruction.function is MOD
            if all(each.literal for each in operands) or (divides and not any(last[:2])):
                operands = [*operands[:-1], self._as_variable(last, operands[-1].type)]
        return super().expression(instruction, operands)

    def _as_variable(self, value: Literal, type: Type) -> Text:
        real = f"{self._support('variable')}({self._real(value.real).text})"
        if type is Type.REAL:
            return Text(real)
        return Text(f"cmplx({real}, {self._real(value.imag).text}, {self._kind})", type)

    def operator(self, operation: str, operands: Sequence[Text], type: Type) -> Text:
        first, last = operands[0], operands[-1]
        if operation == "square":
            return Text(f"{first.within(ATOM)}**2", type, POWER)
        # The standard lets no sign follow an arithmetic operator.
        if len(operands) == 2 and last.text.startswith("-") and type is not Type.TRUTH:
            last = Text(f"({last.text})", last.type)
        return super().operator(operation, [*operands[:-1], last], type)

    def reads_twice(self, operation: str) -> bool:
        return False

    def call(self, function: Record, operands: Sequence[Text], type: Type) -> Text:
        is_complex, texts = operands[-1].type is Type.COMPLEX, [each.text for each in operands]
        if is_complex and function.cut:
            texts[-1] = f"{self._support(_OFF_CUTS[function.cut])}({texts[-1]})"
        return Text(f"{function.spelling('fortran', not is_complex)}({', '.join(texts)})", type)

    def power(self, base: Text, exponent: Text) -> Text:
        if base.type is Type.COMPLEX:
            return Text(f"{self._support('power')}({base.text}, {exponent.text})", base.type)
        return Text(f"{base.within(ATOM)}**{exponent.within(ATOM)}", binding=POWER)

    def whole_power(self, base: Text, exponent: int) -> Text:
        if base.type is Type.COMPLEX and exponent < 2**31:
            return Text(f"{base.within(ATOM)}**{exponent}", base.type, POWER)
        return super().whole_power(base, exponent)

    def select(self, condition: Text, yes: Text, no: Text) -> Text:
        return Text(f"merge({yes.text}, {no.text}, {condition.text})", yes.type)

    def define(self, name: str, value: Text) -> None:
        self.variables[value.type][name] = None
        self.line(f"{name} = {value.text}")

    def output(self, number: int, value: Text) -> None:
        self.line(f"{self.labels[number]} = {value.text}")

    def array(self, name: str, size: int, type: Type) -> None:
        self.variables[type][f"{name}(0:{size - 1})"] = None
        self.has_arrays = True

    def element(self, array: Text, index: str) -> Text:
        return Text(f"{array.text}({index})", array.type)

    def assign(self, target: Text, value: Text) -> None:
        self.line(f"{target.text} = {value.text}")

    def counting(
        self, index: str, first: str, last: str, step: int
    ) -> AbstractContextManager[None]:
        self.variables[Type.INDEX][index] = None
        return self.block(f"do {index} = {first}, {last}{', -1' * (step < 0)}", "end do", 2)

    def when(self, condition: Text) -> AbstractContextManager[None]:
        return self.block(f"if ({condition.text}) then", "end if", 2)

    def leave_loop(self) -> None:
        self.line("exit")

    def _real(self, value: Decimal) -> Text:
        size, precision = value.copy_abs(), self.form.precision
        if not size.is_finite():
            text = f"{self._support('not_a_number' if size.is_nan() else 'infinity')}()"
        elif size and Fraction(size) < Fraction(2) ** (2 - precision.max_exponent):
            # Compilers warn of a literal below the normal range, so it is scaled at run time.
            units = Fraction(size) * 2 ** (precision.max_exponent - 2)
            digits = Decimal(units.numerator) / Decimal(units.denominator)
            text = f"{self._support('subnormal')}({decimal_text(digits)}_{self._kind})"
        else:
            text = f"{decimal_text(size)}_{self._kind}"
        return Text(f"-{text}", binding=SIGN) if size and value.is_signed() else Text(text)
