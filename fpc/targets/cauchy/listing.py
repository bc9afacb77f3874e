"""A scheme in the notation of `fpc.runtime.cauchy.notation`, in the program's own names."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from fpc.runtime.cauchy.scheme import UNBOUNDED, Convolution, Mode, Scheme, Series, Term, Test
from fpc.targets.literals import Code, call, literal
from fpc.targets.names import python_name
from fpc.targets.python_text import LINE_LENGTH

_LONGEST_NAME = 28


def words(names: Iterable[str]) -> Code:
    """One text, with blanks between the names."""
    text = " ".join(names)
    if len(text) < 60:
        return literal(text)
    lines = textwrap.wrap(text, 76, break_long_words=False, break_on_hyphens=False)
    return Code('"""' + "".join(f"\n        {line}" for line in lines) + '\n    """')


def number_text(value: Any) -> str:
    if value.imag:
        if isinstance(value, complex) and np.isfinite(value):
            return repr(value + 0)
        return f"({number_text(value.real)} + {number_text(value.imag)} * 1j)"
    value = value.real
    if not np.isfinite(value):
        return f"{'-' * int(value < 0)}np.inf"
    if float(value) != value:
        return f'{"-" * int(value < 0)}np.longdouble("{abs(value)!s}")'
    return repr(float(value)).replace("e+", "e").removesuffix(".0")


class Listing:
    def __init__(self, scheme: Scheme, functions: Iterable[str]) -> None:
        """`functions` are the declared ones."""
        self._scheme, self._functions = scheme, list(functions)
        self._variables = len(scheme.series[0].degrees)
        self._names = [""] * len(scheme.series)
        taken: set[str] = set()
        # The program's own names get the first choice.
        for index in sorted(range(len(scheme.series)), key=lambda i: not scheme.series[i].name):
            name = python_name(scheme.series[index].name or self._described(index))
            name = f"v{name}" if name.startswith("_") else name
            while name in taken:
                name += f"_{index}"
            taken.add(name)
            self._names[index] = name

    def _described(self, index: int) -> str:
        one, names = self._scheme.series[index], self._names
        name, word = "", "quotient" if one.divisor is not None else "sum"
        if one.kind != "recurrence":
            return "one" if one.kind == "one" else f"solution{index}"
        if one.start:
            function = one.start.function
            word = self._functions[function] if isinstance(function, int) else function
            name = f"{word}_{names[one.start.arguments[0]]}"
        elif len(one.terms) + len(one.products) == 1:
            name, word = self._of_one_addend(one), "product" if one.products else "term"
            name += "" if one.divisor is None else f"_over_{names[one.divisor]}"
        elif len(one.terms) == 2 and not one.products and one.divisor is None:
            name = self._of_two_terms(*sorted(one.terms, key=lambda term: term.number == -1))
        return name if 0 < len(name) <= _LONGEST_NAME else f"{word}{index}"

    def _of_one_addend(self, one: Series) -> str:
        names = self._names
        for _, _, left, right, _ in one.products:
            return f"{names[left]}_{'squared' if left == right else f'times_{names[right]}'}"
        number, factor, series, axis = one.terms[0][:4]
        if one.divisor is None and factor is None and axis is None:
            is_number = self._scheme.series[series].kind == "one"
            return f"number_{number_text(number).replace('-', 'minus_')}" if is_number else ""
        prefix = "d_" if axis is not None else "" if factor is None else f"{names[factor]}_times_"
        return prefix + names[series]

    def _of_two_terms(self, first: Term, second: Term) -> str:
        """Such as x_minus_y. Terms with factors would make a name that is hard to read."""
        names = []
        for number, factor, series, axis, mode in (first, second):
            if number not in (1, -1) or factor is not None or mode or first.number == -1:
                return ""
            names.append("d_" * (axis is not None) + self._names[series])
        return ("_plus_" if second.number == 1 else "_minus_").join(names) if all(names) else ""

    def statements(self) -> list[str]:
        lines = (
            f"s.{n} = {self._rule(one)}"
            for n, one in zip(self._names, self._scheme.series, strict=True)
        )
        return [line + "  # fmt: skip" * (len(line) + 4 > LINE_LENGTH) for line in lines]

    def _of(self, series: int | None) -> str:
        return f"s.{self._names[series or 0]}"

    def _rule(self, one: Series) -> str:
        rule = {
            "one": "one()",
            "input": f"given({one.position})",
            "coordinate": f"coordinate({self._of(one.origin)})",
            "integral": f"integral({self._of(one.rate)}, start={self._of(one.origin)})",
            "solved": f"solved(guess={self._of(one.origin)})",
        }.get(one.kind) or self._recurrence(one)
        usual = 0 if one.kind in ("one", "input") else UNBOUNDED
        if set(one.degrees) == {usual}:
            return rule
        if not any(one.degrees):
            return f"constant({rule})"
        degrees = ", ".join("ANY" if d == UNBOUNDED else str(d) for d in one.degrees)
        return f"of_degree({rule}, {degrees})"

    def _recurrence(self, one: Series) -> str:
        addends = [*map(self._term, one.terms), *map(self._product, one.products)]
        text = " + ".join(addends).replace(" + -", " - ") or "zero()"
        if one.divisor is not None:
            text = f"({text})" if len(addends) > 1 or (addends and one.bias != 1) else text
            divisor = self._of(one.divisor)
            text += (
                f" / {divisor}" if one.bias == 1 else f".over({divisor}, {number_text(one.bias)})"
            )
        if one.start is None:
            return text
        function, arguments, real = one.start
        listed = [literal(function).text, *map(self._of, arguments)]
        listed += [f"then={text}"] * (text != "zero()") + ["real=True"] * real
        return f"function({', '.join(listed)})"

    def _scaled(self, number: Any, factor: int | None, text: str) -> str:
        text = text if factor is None else f"{self._of(factor)} * {text}"
        return (
            text
            if number == 1
            else f"-{text}"
            if number == -1
            else f"{number_text(number)} * {text}"
        )

    def _term(self, term: Term) -> str:
        text = self._of(term.series) + ("" if term.axis is None else f".by({term.axis})")
        if term.mode == Mode.GATED:
            return f"gated({self._of(term.factor)}, {text})"
        return self._scaled(*term[:2], f"conjugate({text})" if term.mode else text)

    def _product(self, product: Convolution) -> str:
        left, right = self._of(product.left), self._of(product.right)
        return self._scaled(
            *product[:2], f"{left} * {right}" if product.bias else f"chain({left}, {right})"
        )

    def outline(self) -> Code:
        """What the statements leave to be said."""
        scheme, names = self._scheme, self._names

        def text(series: Iterable[int | None]) -> str:
            return " ".join(names[index] for index in series if index is not None)

        def listed(series: Iterable[int]) -> Code | None:
            return words(names[index] for index in series) if series else None

        cycles = [text((s.first, s.last - 1)) for s in scheme.stages if s.last > s.first + 1]
        systems = [_row(*map(listed, one[:3]), one.linear) for one in scheme.systems]
        bases = [
            _row(names[b.series], b.power, text([b.factor]), b.in_divisor) for b in scheme.bases
        ]
        events = [_row(names[e.condition], [*map(text, e.actions)], e.stop) for e in scheme.events]
        return call(
            "Outline",
            variables=self._variables,
            unknowns=listed(scheme.unknowns),
            fields=listed(scheme.fields),
            data=scheme.data,
            cycles=cycles or None,
            systems=systems or None,
            checks=list(self._checks()) or None,
            transient=listed(scheme.transient),
            exponents=listed(scheme.exponents),
            bases=bases or None,
            switches=[*map(text, scheme.switches)] or None,
            floors=[(names[level], below) for level, below in scheme.floors] or None,
            roots=listed(scheme.roots),
            events=events or None,
            instants=scheme.instants or None,
            varied=listed(scheme.varied),
            depth=None if scheme.depth == UNBOUNDED else scheme.depth,
        )

    def _checks(self) -> Iterator[Code]:
        for reader, test, subject, cause, when in self._scheme.checks:
            named = subject if test in (Test.REGULAR, Test.CONVERGED) else self._names[subject]
            condition = "" if when is None else self._names[when]
            yield _row(self._names[reader], test.name, named, cause, condition)


def _row(*items: object) -> Code:
    return call("", *items)
