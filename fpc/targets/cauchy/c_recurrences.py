"""An ordinary differential equation's recurrences as C statements."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fpc.formulas.numbers import Gaussian
from fpc.ir.taylor.scheme import UNBOUNDED, Convolution, Scheme
from fpc.targets.cauchy.c_values import parts

# Sums that share a loop share their loads too, but each takes two registers.
_SUMS_IN_A_LOOP = 5
_MINUS_ONE = Gaussian(-1)


class _Sum(NamedTuple):
    """The part of a convolution that holds no coefficient 0, and so nothing of this order."""

    left: int
    right: int
    bias: float


def convolutions(scheme: Scheme, index: int) -> list[Convolution]:
    """A series' products, and last the one that its divisor stands for."""
    series = scheme.series[index]
    if series.divisor is None:
        return list(series.products)
    return [*series.products, Convolution(_MINUS_ONE, None, index, series.divisor, series.bias)]


def value_statements(scheme: Scheme, index: int) -> list[str]:
    """Coefficient 0 of a recurrence that has no start."""
    series = scheme.series[index]
    addends = [(term.number, term.factor, f"s[{term.series}][0]") for term in series.terms]
    addends += [
        (
            product.number,
            product.factor,
            f"cy_multiply(s[{product.left}][0], s[{product.right}][0])",
        )
        for product in series.products
    ]
    finish = "{}" if series.divisor is None else f"cy_divide({{}}, s[{series.divisor}][0])"
    return _assignment(f"s[{index}][0]", addends, finish)


class Coefficients:
    """Writes coefficient k, above 0, of the `members`, in one C function."""

    def __init__(self, scheme: Scheme, members: Sequence[int]) -> None:
        self.scheme = scheme
        sums = (_Sum(*product[2:]) for index in members for product in convolutions(scheme, index))
        self.names = {one: f"past{number}" for number, one in enumerate(dict.fromkeys(sums))}
        self.pending = list(self.names)

    def degree(self, series: int) -> int:
        return self.scheme.series[series].degrees[0]

    def is_whole(self, series: int) -> bool:
        """Whether each coefficient has a place of its own, which is 0 until it is set."""
        return series in self.scheme.remembered or self.degree(series) < UNBOUNDED

    def latest(self, series: int) -> str:
        return f"s[{series}][{'k' if self.is_whole(series) else 1}]"

    def integral(self, index: int) -> str:
        rate = self.scheme.series[index].rate
        assert rate is not None
        place = "k - 1" if self.is_whole(rate) else "k > 1"
        return f"s[{index}][k] = cy_scale(s[{rate}][{place}], share);"

    def loops(self, index: int) -> Iterator[str]:
        """The loops for those of a series' sums that are not yet made."""
        for product in convolutions(self.scheme, index):
            while _Sum(*product[2:]) in self.pending:
                batch, self.pending = self.pending[:_SUMS_IN_A_LOOP], self.pending[_SUMS_IN_A_LOOP:]
                long = [one for one in batch if min(map(self.degree, one[:2])) == UNBOUNDED]
                yield from self._long_sums(long) if long else ()
                for one in batch:
                    yield from () if one in long else self._short_sum(one)

    def statements(self, index: int) -> list[str]:
        series = self.scheme.series[index]
        terms = [term for term in series.terms if self.degree(term.series)]
        addends = [(term.number, term.factor, self.latest(term.series)) for term in terms]
        for place, product in enumerate(convolutions(self.scheme, index)):
            number, total = self._completed(product, dividing=place == len(series.products))
            addends.append((number, product.factor, total))
        inverse = f"s[{index}][cy_length(work) - 1]"
        finish = "{}" if series.divisor is None else f"cy_multiply({{}}, {inverse})"
        lines = _assignment(self.latest(index), addends, finish)
        if self.degree(index) == UNBOUNDED:
            return lines
        return [f"if (k <= {self.degree(index)}) {{", *(f"    {line}" for line in lines), "}"]

    def _is_square(self, one: _Sum) -> bool:
        return one.left == one.right and one.bias == 1 and self.degree(one.left) == UNBOUNDED

    def _completed(self, product: Convolution, dividing: bool) -> tuple[Gaussian, str]:
        """A sum with its two ends, but for the one that is being solved for."""
        left, right, bias = one = _Sum(*product[2:])
        total, square = self.names[one], self._is_square(one)
        if bias != 1:
            total = f"cy_times({total}, 1.0 / k)"
        if bias and not square:
            first = f"s[{left}][0]" if bias == 1 else f"cy_times(s[{left}][0], {bias!r})"
            total = f"cy_add_product({total}, {first}, s[{right}][k])"
        if not dividing:
            total = f"cy_add_product({total}, s[{left}][k], s[{right}][0])"
        return product.number * Gaussian(1 + square), total

    def _long_sums(self, sums: Sequence[_Sum]) -> Iterator[str]:
        """From the middle outwards, so that the newest coefficients are needed last."""
        steps, merges = [], []
        for one in sums:
            name = self.names[one]
            middle = f"cy_multiply({_pair(one, 'k / 2', 'k / 2')})"
            steps.append(f"{name} = cy_add_product({name}, {_pair(one, 'j', 'k - j')});")
            if self._is_square(one):
                yield f"cy_number {name} = k % 2 ? cy_zero() : cy_times({middle}, 0.5);"
                continue
            yield f"cy_number {name} = k % 2 ? cy_zero() : {middle}, {name}b = cy_zero();"
            steps.append(f"{name}b = cy_add_product({name}b, {_pair(one, 'k - j', 'j')});")
            merges.append(f"{name} = cy_add({name}, {name}b);")
        yield "CY_EACH (int j = (k - 1) / 2; j > 0; j--) {"
        yield from (f"    {step}" for step in steps)
        yield "}"
        yield from merges

    def _short_sum(self, one: _Sum) -> Iterator[str]:
        name, (left, right) = self.names[one], map(self.degree, one[:2])
        pair = _pair(one, "j", "k - j") if left <= right else _pair(one, "k - j", "j")
        yield f"cy_number {name} = cy_zero();"
        yield f"for (int j = 1; j < k && j <= {min(left, right)}; j++)"
        yield f"    {name} = cy_add_product({name}, {pair});"


def _pair(one: _Sum, own: str, other: str) -> str:
    left = f"s[{one.left}][{own}]"
    if one.bias != 1:
        weight = f"{own} + {one.bias!r} * ({other})" if one.bias else own
        left = f"cy_times({left}, {weight})"
    return f"{left}, s[{one.right}][{other}]"


def _assignment(
    target: str, addends: Sequence[tuple[Gaussian, int | None, str]], finish: str
) -> list[str]:
    steps = [_added(index > 0, *addend) for index, addend in enumerate(addends)] or ["cy_zero()"]
    return [*(f"sum = {step};" for step in steps[:-1]), f"{target} = {finish.format(steps[-1])};"]


def _added(to_sum: bool, number: Gaussian, factor: int | None, value: str) -> str:
    """`number * factor * value`, alone or added to `sum`."""
    real = parts(number).split(",")[0]
    if factor is None and not number.imag:
        if not to_sum:
            return value if real == "1.0" else f"cy_times({value}, {real})"
        plain = {"1.0": f"cy_add(sum, {value})", "-1.0": f"cy_subtract(sum, {value})"}
        return plain.get(real, f"cy_add_scaled(sum, {value}, vr_all({real}))")
    if factor is None:
        scale = f"cy_all({parts(number)})"
    else:
        scale = _added(False, number, None, f"s[{factor}][0]")
    return f"cy_add_product(sum, {scale}, {value})" if to_sum else f"cy_multiply({scale}, {value})"
