"""The ordinary form in LaTeX."""

from __future__ import annotations

import re
from collections.abc import Sequence

from flint import fmpq

from fpc.algebra.formula import Call, Formula, Power, Quotient, Variable
from fpc.algebra.functions import SQRT
from fpc.program.printing.numerals import Numerals, Signs
from fpc.program.printing.ordinary import Ordinary, Piece, Shape, separated

_GREEK = re.compile(
    "alpha|beta|[gG]amma|[dD]elta|epsilon|zeta|eta|[tT]heta|iota|kappa|[lL]ambda|mu|nu|[xX]i|[pP]i"
    "|rho|[sS]igma|tau|[uU]psilon|[pP]hi|chi|[pP]si|[oO]mega"
)
_NAME = re.compile(r"(\w+?)_?(\d*)(?:\[(.*)\])?", re.DOTALL)
_ESCAPES = str.maketrans(
    {sign: "\\" + sign for sign in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
)


def latex_name(name: str) -> str:
    """A name, or a label, which may be any text."""
    if not (parts := _NAME.fullmatch(name)) or not re.fullmatch(r"[-\w,]*", parts[3] or ""):
        return rf"\text{{{name.translate(_ESCAPES)}}}"
    stem = parts[1].replace("_", r"\_")
    if _GREEK.fullmatch(stem):
        stem = rf"{{\{stem}}}"
    elif len(stem) > 1:
        stem = rf"\mathit{{{stem}}}"
    below = ",".join(filter(None, (parts[2], parts[3]))).replace("_", r"\_")
    return f"{stem}_{{{below}}}" if below else stem


class LatexNumerals(Numerals):
    def __init__(self) -> None:
        super().__init__(Signs(" ", "^", r"\mathrm{i}", "e"))

    def real(self, value: fmpq) -> str:
        text = super().real(value)
        if "e" in text:
            return re.sub(r"\.(\d+)e(.+)", r"0.\1 \\cdot 10^{\2}", text)
        return re.sub(r"(\d+)/(\d+)", r"\\frac{\1}{\2}", text)

    def imaginary(self, value: fmpq) -> str:
        size = "-" * (value < 0) if abs(value) == 1 else self.real(value)
        return size + self.signs.unit

    def bracketed(self, text: str) -> str:
        return rf"\left({text}\right)"


class Latex(Ordinary):
    def __init__(self) -> None:
        super().__init__(LatexNumerals())

    def bracketed(self, pieces: Sequence[Piece]) -> list[Piece]:
        return [r"\left(", *pieces, r"\right)"]

    def name(self, name: str) -> str:
        return latex_name(name)

    def times(self, right: Formula) -> str:
        base = right.left if isinstance(right, Power) else right
        return " " if isinstance(base, Variable | Call) else r" \cdot "

    def shape(self, node: Formula, inner: Sequence[Shape]) -> Shape:
        shape = super().shape(node, inner)
        return shape._replace(starts_with_minus=False) if isinstance(node, Quotient) else shape

    def quotient(self, left: Formula, right: Formula) -> list[Piece]:
        return [r"\frac{", left, "}{", right, "}"]

    def power(self, base: list[Piece], exponent: Formula | int) -> list[Piece]:
        return [*base, "^{", str(exponent) if isinstance(exponent, int) else exponent, "}"]

    def call(self, node: Call) -> list[Piece]:
        function = node.function
        if function is SQRT:
            return [r"\sqrt{", *node.operands, "}"]
        name = "\\" + function.name if function.builtin else latex_name(function.name)
        if function.partials:
            orders = (function.partials.count(k) for k in range(len(node.operands)))
            name += f"^{{({','.join(map(str, orders))})}}"
        return [name, *self.bracketed(separated(node.operands))]
