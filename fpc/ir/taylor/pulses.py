"""Finds the functions that can be negligible at both ends of a step, and large in between."""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence

from fpc.functions import RECORDS
from fpc.runtime.cauchy.scheme import Base, Series

HIGH_POWER = 5
_HIGHEST_POWER = 1e18  # so that it can be written as a float


def exponents(series: Sequence[Series]) -> tuple[int, ...]:
    """The arguments of exponentials. That of a^b, where b varies, is b*ln(a)."""
    found: list[int] = []
    for one in series:
        function = one.start and one.start.function
        record = RECORDS.get(function) if isinstance(function, str) else None
        if (record and record.exponential) or (function == "power" and one.divisor is None):
            found += [product.left for product in one.products if one.degrees[0]]
    return tuple(index for index in dict.fromkeys(found) if series[index].degrees[0])


def bases(series: Sequence[Series], in_divisors: Container[int]) -> tuple[Base, ...]:
    highest: dict[tuple[int, int | None], float] = {}
    for base, power, factor in (*_whole_powers(series), *_other_powers(series)):
        if series[base].degrees[0] and (power >= HIGH_POWER or factor is not None):
            highest[base, factor] = max(power, highest.get((base, factor), 0))
    return tuple(
        Base(base, min(power, _HIGHEST_POWER), factor, base in in_divisors)
        for (base, factor), power in highest.items()
    )


def _whole_powers(series: Sequence[Series]) -> Iterator[tuple[int, float, None]]:
    """Products of a series with itself, however they are bracketed and scaled."""
    powers: dict[int, tuple[int, int]] = {}
    for index, one in enumerate(series):
        if one.start or not one.degrees[0]:
            continue
        parts = [powers.get(term.series) for term in one.terms]
        for product in one.products:
            (base, m), (other, n) = (powers.get(s, (s, 1)) for s in (product.left, product.right))
            parts.append((base, m + n) if base == other else None)
            if base == other:
                yield base, m + n, None
        if len(parts) == 1 and parts[0] and one.divisor is None:
            powers[index] = parts[0]


def _other_powers(series: Sequence[Series]) -> Iterator[tuple[int, float, int | None]]:
    """A real number as exponent stands in the bias, and any other is a constant series."""
    for one in series:
        if one.start and one.start.function == "power" and one.divisor is not None:
            base, exponent = one.start.arguments
            if one.degrees[0]:
                yield (base, float(abs(one.bias)), None) if one.bias else (base, 1, exponent)
