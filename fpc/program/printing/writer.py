"""Writes what a program prints, as it is made."""

from __future__ import annotations

from collections.abc import Callable, Container
from itertools import product

from fpc.algebra.normal_form.spelling import Speller
from fpc.algebra.series.truncated import Value
from fpc.formulas.nodes import (
    Rounded,
    Variable,
)
from fpc.program.arrays import Array
from fpc.program.printing.complex_form import ComplexForm
from fpc.program.printing.numerals import ASCII, OF_1968, Numerals
from fpc.program.printing.ordinary import Ordinary
from fpc.program.printing.plain import polynomial_text
from fpc.program.printing.series_form import as_sum, spelt


class Writer:
    def __init__(self, write: Callable[[str], object], style: str = "ascii") -> None:
        self._write = write
        self._style = style
        self._line_is_open = False
        self._line_closed_early = False
        # Where nothing can follow on an assignment's line, a reader need not wait for its end.
        self.closes_lines_early = False

    def text(self, text: str) -> None:
        if self._style == "latex":
            from fpc.program.printing.latex import latex_text

            text = "\n".join(map(latex_text, text.split("\n")))
        self._put(text)

    def _put(self, text: str) -> None:
        if text:
            self._write(text)
            self._line_is_open, self._line_closed_early = not text.endswith("\n"), False

    def new_line(self) -> None:
        if not self._line_closed_early:
            self._put("\n")
        self._line_closed_early = False

    def finish(self) -> None:
        if self._line_is_open:
            self._put("\n")

    def ordinary(self, label: str | None, value: Value, speller: Speller) -> None:
        self._labelled(label, self._text(value, speller))

    def array(
        self,
        label: str | None,
        array: Array,
        speller: Speller,
        real: Container[Variable] | None = None,
    ) -> None:
        """Given the `real` variables, it is in complex form."""
        if real is None or self._style == "latex":
            rows = [[self._text(member, speller) for member in row] for row in array.rows()]
        elif label is None:
            rows = [[self._complex_text(m, speller, real) for m in row] for row in array.rows()]
        else:
            for indices, member in zip(product(*array.bounds), array.members, strict=True):
                self.complex(f"{label}[{','.join(map(str, indices))}]", member, speller, real)
            return
        self._labelled(label, self._printer().array(rows, is_vector=len(array.bounds) == 1))

    def _text(self, value: Value, speller: Speller) -> str:
        if isinstance(value, Rounded):
            return self._printer().numerals.rounded(value.text)
        quick = self._style == "ascii" and polynomial_text(value, speller)
        return quick or self._printer().text(spelt(value, speller))

    def _complex_text(self, value: Value, speller: Speller, real: Container[Variable]) -> str:
        return ComplexForm(self._printer(), real).text(speller.spell(as_sum(value)))

    def _labelled(self, label: str | None, text: str) -> None:
        if label is None:
            # In LaTeX, a command before this formula must not run into its first letter.
            self._put(" " * (self._style == "latex" and self._line_is_open) + text)
        elif self._style == "latex":
            from fpc.program.printing.latex import latex_name

            self._line(f"{latex_name(label)} = {text}")
        else:
            self._line(f"{label}:= {text};")

    def complex(
        self, label: str | None, value: Value, speller: Speller, real: Container[Variable]
    ) -> None:
        if self._style == "latex":
            self.ordinary(label, value, speller)
            return
        text = self._complex_text(value, speller, real)
        if label is None:
            self._put(text)
        else:
            self._line(f"ASSIGN({label},{text});")

    def _line(self, text: str) -> None:
        self._put("\n" * self._line_is_open + text + "\n" * self.closes_lines_early)
        self._line_closed_early = self.closes_lines_early

    def _printer(self) -> Ordinary:
        if self._style == "latex":
            from fpc.program.printing.latex import Latex

            return Latex()
        return Ordinary(Numerals(OF_1968 if self._style == "1968" else ASCII))
