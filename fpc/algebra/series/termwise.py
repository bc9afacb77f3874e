"""Derivatives and integrals of a series by its own h, through Euler's operator h d/dh."""

from __future__ import annotations

from functools import partial

from flint import fmpq

from fpc.algebra.normal_form.normal import Normal, total
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.series.logarithms import is_rational_in_logarithm
from fpc.algebra.series.scale import Scale
from fpc.algebra.series.truncated import Series, holds, mapped, scaled
from fpc.errors import FormulaError
from fpc.formulas.calculus import differentiate


def euler(series: Series, *, logarithm_moves: bool = True) -> Series:
    """Where an identity holds for every value of the logarithm, that may stand still."""
    scale, steps = series.scale, enumerate(series.coefficients, series.low)
    if not (logarithm_moves and series.has_logarithm):
        return series.with_coefficients(scaled(c, fmpq(k, scale.root)) for k, c in steps)
    return series.with_coefficients(
        mapped(c, partial(_term_derivative, scale, fmpq(k, scale.root))) for k, c in steps
    )


def _term_derivative(scale: Scale, power: fmpq, coefficient: Normal) -> Normal:
    slope = normal_form(differentiate(coefficient.formula(), scale.logarithm))
    return normal_form((coefficient.scaled(power) + slope).formula())


def derivative(series: Series) -> Series:
    """The O(1) of a power series stands for a power series, whose derivative is one too."""
    if series.degree < 0 and series.is_power_series:
        return series
    return euler(series).shifted(-series.scale.root)


def inverse_euler(series: Series, *, logarithm_moves: bool = True) -> Series:
    """With no constant of integration."""
    scale, moves = series.scale, logarithm_moves and series.has_logarithm
    coefficients = (
        mapped(c, partial(_term_integral, scale, fmpq(k, scale.root)))
        if moves or not k
        else scaled(c, fmpq(scale.root, k))
        for k, c in enumerate(series.coefficients, series.low)
    )
    return Series(scale, series.low, coefficients, series.logs + (series.order == 0))


def _term_integral(scale: Scale, power: fmpq, coefficient: Normal) -> Normal:
    logarithm = scale.logarithm
    if holds(coefficient.denominator, logarithm) or not is_rational_in_logarithm(
        coefficient, scale
    ):
        raise FormulaError(f"only the powers 0, 1, 2, ... of {logarithm.name} can be integrated")
    if not power:
        base = Normal.generator(logarithm)
        parts = coefficient.by_powers(logarithm).items()
        top = total((c * base ** (n + 1)).scaled(fmpq(1, n + 1)) for n, c in parts)
        return top / coefficient.denominator
    by_parts = [coefficient.scaled(1 / power)]
    while slope := by_parts[-1].derivative(logarithm):
        by_parts.append(slope.scaled(-1 / power))
    return total(by_parts)
