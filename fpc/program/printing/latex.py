"""The ordinary form in LaTeX's math mode; of packages it needs only amsmath."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from itertools import groupby

from flint import fmpq

from fpc.formulas.calculus import split_partial
from fpc.formulas.conditions import IF
from fpc.formulas.nodes import (
    Call,
    Formula,
    Negation,
    Number,
    Partial,
    Polynomial,
    Quotient,
    Variable,
    fold,
)
from fpc.functions import EXP, Record
from fpc.program.printing.numerals import Numerals, Signs
from fpc.program.printing.ordinary import (
    Level,
    Ordinary,
    Piece,
    Shape,
    separated,
    written_arguments,
)
from fpc.program.printing.series_form import BIG_O, INFINITY

_GREEK_NAMES = re.findall(
    r"\w+",
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega",
)
_GREEK = {name: "\\" + name for name in _GREEK_NAMES}
_GREEK_LETTERS = {"µ": r"\mu"} | {
    unicodedata.lookup(
        f"GREEK {'SMALL' if name.islower() else 'CAPITAL'} LETTER {name.replace('mbda', 'mda')}"
    ): command
    for name, command in _GREEK.items()
}
# These are set in math mode: inside \text, the renderers differ on how to escape them.
_SIGNS = (
    _GREEK_LETTERS
    | {sign: "\\" + sign for sign in "#$%&_{}"}
    | {"\\": r"\backslash", "^": r"\wedge", "~": r"\sim", "<": "<", ">": ">", "|": "|"}
    | {"×": r"\times", "·": r"\cdot", "↑": r"\uparrow", "−": "-"}
)
_NAME = re.compile(r"([^\W\d_]+)([0-9]*)((?:_[^\W_]+)*)(?:\[(-?[0-9]+(?:,-?[0-9]+)*)\])?")
_TIMES = r"\,"
# Side by side, 2 and 3^x would read as 23^x, and 2 and a fraction as their sum.
_BEFORE_A_NUMBER = re.compile(r"\\,(?=[0-9]|\\frac)")
_MOST_PRIMES = 3


def latex_text(text: str) -> str:
    """Any text, on one line."""
    parts = []
    for is_sign, run in groupby(text, _SIGNS.__contains__):
        if is_sign:
            parts += [f"{{{_SIGNS[sign]}}}" for sign in run]
        else:
            parts.append(rf"\text{{{''.join(c if c.isprintable() else ' ' for c in run)}}}")
    return "".join(parts)


def latex_name(name: str) -> str:
    """A name, or a label, which may be any text."""
    if not (match := _NAME.fullmatch(name)):
        return latex_text(name)
    stem, digits, suffixes, indices = match.groups()
    parts = [digits, *(_word(word, "mathrm") for word in suffixes.split("_")), indices]
    below = ",".join(filter(None, parts))
    return _word(stem, "mathit") + (f"_{{{below}}}" if below else "")


def _word(word: str, font: str) -> str:
    if command := _GREEK.get(word) or _GREEK_LETTERS.get(word):
        return command
    if not word.isascii():
        return f"{{{latex_text(word)}}}"
    return word if len(word) <= 1 or word.isdigit() else rf"\{font}{{{word}}}"


class LatexNumerals(Numerals):
    def __init__(self) -> None:
        super().__init__(Signs(_TIMES, "^", r"\mathrm{i}", "e"))

    def real(self, value: fmpq) -> str:
        text = super().real(value)
        if match := re.fullmatch(r"(-?)\.(\d)(\d*)e(.+)", text):
            sign, first, rest, exponent = match.groups()
            return rf"{sign}{first}{'.' * bool(rest)}{rest} \cdot 10^{{{int(exponent) - 1}}}"
        return re.sub(r"^(-?)(\d+)/(\d+)", r"\1\\frac{\2}{\3}", text)

    def rounded(self, text: str) -> str:
        text = re.sub(r"e\+?(-?\d+)", r" \\cdot 10^{\1}", text)
        return text.replace("*i", _TIMES + self.signs.unit)

    def imaginary(self, value: fmpq) -> str:
        size = "-" * (value < 0) if abs(value) == 1 else self.real(value) + _TIMES
        return size + self.signs.unit

    def bracketed(self, text: str) -> str:
        return rf"\left({text}\right)"


class Latex(Ordinary):
    def __init__(self) -> None:
        super().__init__(LatexNumerals())

    def text(self, formula: Formula) -> str:
        return _BEFORE_A_NUMBER.sub(r" \\cdot ", super().text(fold(formula, _sign_in_front)))

    def bracketed(self, pieces: Sequence[Piece]) -> list[Piece]:
        return [r"\left(", *pieces, r"\right)"]

    def array(self, rows: Sequence[Sequence[str]], is_vector: bool) -> str:
        lines = rows[0] if is_vector else [" & ".join(row) for row in rows]
        return r"\begin{pmatrix} " + r" \\ ".join(lines) + r" \end{pmatrix}"

    def name(self, name: str) -> str:
        return latex_name(name)

    def shape(self, node: Formula, inner: Sequence[Shape]) -> Shape:
        shape = super().shape(node, inner)
        match node:
            case Quotient():
                return shape._replace(starts_with_minus=False)
            case Partial():
                return shape._replace(level=Level.PRODUCT)
            case Call(function) if function is IF:
                return shape._replace(level=Level.SUM)
            case Call(function) if function is EXP:
                return shape._replace(level=Level.POWER)
            case Number(value) if not value.imag and "cdot" in self.numerals.real(value.real):
                return shape._replace(level=Level.PRODUCT)
        return shape

    def pieces(self, node: Formula) -> Sequence[Piece]:
        if not isinstance(node, Partial):
            return super().pieces(node)
        operand, variables = split_partial(node)
        below = _TIMES.join(
            rf"\partial {self.name(variable.name)}{_raised(variables.count(variable))}"
            for variable in dict.fromkeys(variables)
        )
        above = rf"\partial{_raised(len(variables))}"
        if isinstance(operand, Variable):
            return [rf"\frac{{{above} ", operand, f"}}{{{below}}}"]
        return [rf"\frac{{{above}}}{{{below}}}", *self.bracketed([operand])]

    def quotient(self, left: Formula, right: Formula) -> list[Piece]:
        return [r"\frac{", left, "}{", right, "}"]

    def power(self, base: list[Piece], exponent: Formula | int) -> list[Piece]:
        above = str(exponent) if isinstance(exponent, int) else exponent
        match base:
            case [Call(Record() as function) as call] if _is_named(function):
                if _is_count(exponent):
                    name, *arguments = self.call(call)
                    return [name, "^{", above, "}", *arguments]
        return [*base, "^{", above, "}"]

    def call(self, node: Call) -> list[Piece]:
        function = node.function
        if isinstance(function, Record):
            return self._built_in(function, written_arguments(node))
        if function is BIG_O and len(node.operands) > 1:
            size, variable, point = node.operands
            ends: dict[Formula, Piece] = {INFINITY: r"\infty", Negation(INFINITY): r"-\infty"}
            place: list[Piece] = [variable, r" \to ", ends.get(point, point)]
            return ["O", *self.bracketed([size, r";\; ", *place])]
        name = latex_name(function.name)
        if len(node.operands) == 1 and len(function.partials) <= _MOST_PRIMES:
            name += "'" * len(function.partials)
        elif function.partials:
            orders = (function.partials.count(k) for k in range(len(node.operands)))
            name += f"^{{({','.join(map(str, orders))})}}"
        return [name, *self.bracketed(separated(node.operands))]

    def _built_in(self, function: Record, arguments: Sequence[Formula]) -> list[Piece]:
        if function is IF:
            cases: list[Piece] = [r"\begin{cases}"]
            for condition, value in zip(arguments[::2], arguments[1::2], strict=False):
                cases += " ", value, r" & \text{if } ", condition, r" \\"
            return [*cases, " ", arguments[-1], r" & \text{otherwise} \end{cases}"]
        latex = function.latex or rf"\operatorname{{{function.name}}}"
        if _is_named(function):
            return [latex, *self.bracketed(separated(arguments))]
        parts = re.split(r"#(\d)", latex)
        return [arguments[int(part) - 1] if k % 2 else part for k, part in enumerate(parts)]

    def relation(self, relation: Record) -> str:
        return f" {relation.latex} "


def _is_named(function: Record) -> bool:
    """Whether it is written as a name before its arguments."""
    return function is not IF and "#" not in (function.latex or "")


def _raised(count: int) -> str:
    return f"^{{{count}}}" if count > 1 else ""


def _is_count(exponent: Formula | int) -> bool:
    """Only then may it go on a function's name: sin^{-1} would mean arcsin."""
    if isinstance(exponent, Number):
        return (exponent.value.integer() or 0) > 0
    return isinstance(exponent, int)


def _sign_in_front(node: Formula, operands: Sequence[Formula]) -> Formula:
    """The node on its new operands, with the sign of a one-term numerator before the fraction."""
    if isinstance(node, Quotient):
        top, bottom = operands
        match top:
            case Negation(size):
                return Negation(Quotient(size, bottom))
            case Number(value) if value.real < 0 and not value.imag:
                return Negation(Quotient(Number(-value), bottom))
            case Polynomial([term], bases) if term.coefficient.real < 0:
                size = Polynomial((term._replace(coefficient=-term.coefficient),), *bases)
                return Negation(Quotient(size, bottom))
    return node if tuple(operands) == node.operands else node.with_operands(operands)
