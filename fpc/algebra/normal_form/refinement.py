"""Generators in terms of finer ones, between which no identity is left: ln(6) is ln(2) + ln(3).

These forms serve to find zeros and common factors. They are not for show.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

from flint import fmpq

from fpc.algebra.normal_form.assumptions import Memo
from fpc.algebra.normal_form.calls import applied, evaluated
from fpc.algebra.normal_form.common_basis import tied
from fpc.algebra.normal_form.exponentials import is_prime, power
from fpc.algebra.normal_form.normal import UNITY, Normal, addend, normal_of
from fpc.algebra.normal_form.positive_factors import Split, factors_in, full_split
from fpc.algebra.normal_form.rebuilding import inner_first, rebuilt
from fpc.algebra.normal_form.recurrences import shifted_down
from fpc.algebra.normal_form.signs import is_real, sign_of
from fpc.algebra.normal_form.trigonometry import CIRCULAR, HYPERBOLIC
from fpc.algebra.normal_form.unevaluated import as_root, opaque
from fpc.errors import FormulaError
from fpc.formulas.nodes import Formula, Power, Variable
from fpc.formulas.record import Record
from fpc.functions import ELEMENTARY, EXP, LN
from fpc.functions.exponential import CBRT
from fpc.functions.parts import CONJ
from fpc.functions.piecewise import ABS, FLOOR, MAX, MIN, SIGN
from fpc.functions.special import LAMBERTW

_HALF = Normal.of(fmpq(1, 2))
# Each holds on the cuts too. A record's own `equals` serves as one of these.
_IDENTITIES = {
    "arccos": "pi/2 - arcsin(x)",
    "asinh": "ln(x + sqrt(x^2 + 1))",
    "acosh": "ln(x + sqrt(x - 1)*sqrt(x + 1))",
    "atanh": "ln((1 + x)/(1 - x))/2",
    "erfc": "1 - erf(x)",
    "re": "(x + conj(x))/2",
    "im": "(x - conj(x))/(2*i)",
    "min": "(x + y - abs(x - y))/2",
    "max": "(x + y + abs(x - y))/2",
    "ceil": "-floor(-x)",
    "mod": "x - y*floor(x/y)",
}


class Risk(IntEnum):
    """What could be lost if the finer generators stayed in a result."""

    NOTHING = 0
    # They read worse, or have poles of their own, so only those already there may stay.
    CLARITY = 1
    # As with exp(x) - 1 for expm1(x). None may stay.
    DIGITS = 2


class Refinement(NamedTuple):
    image: Normal
    risk: Risk


_refinements: Memo[Refinement | None] = Memo()


def refinements(normal: Normal) -> dict[Formula, Refinement]:
    """For those of its generators that are not the finest."""
    table = _refinements.table()
    for generator in inner_first(normal, table):
        try:
            table[generator] = _refinement(generator, table)
        except FormulaError:
            table[generator] = None  # as for atanh(1), the finer form has no value
    return {g: found for g in normal.used() if g.operands and (found := table.get(g))}


def _refinement(
    generator: Formula, table: Mapping[Formula, Refinement | None]
) -> Refinement | None:
    operands = [normal_of(operand) for operand in generator.operands]
    inner = {g: found for n in operands for g in n.used() if (found := table.get(g))}
    if inner:
        image = rebuilt(generator, {g: found.image for g, found in inner.items()})
        step: Refinement | None = Refinement(image, max(found.risk for found in inner.values()))
    else:
        step = _step(generator, operands)
    if step is None or generator in step.image.used():
        return None
    # What a step brings in may have finer forms of its own. Meanwhile, this one counts as final.
    _refinements.table()[generator] = None
    further = refinements(step.image)
    image = tied(step.image.at({g: found.image for g, found in further.items()}))
    if generator in image.used():
        return None
    return Refinement(image, max([step.risk, *(found.risk for found in further.values())]))


def _step(generator: Formula, arguments: list[Normal]) -> Refinement | None:
    if not any(arguments) or (_is_finest(generator)):
        return None
    record, found = generator.detail, as_root(generator)
    if found or record is LN:
        split = full_split(arguments[0])
        if split.rest == arguments[0] and split.rest.number() is None:
            return None
        return Refinement(_root(split, found[1]) if found else split.logarithm(), Risk.NOTHING)
    if record is EXP:
        return _of_lambert(arguments[0])
    if not isinstance(record, Record) or record in CIRCULAR or record in HYPERBOLIC:
        return None
    if record in (MIN, MAX) and any(
        g.detail in (MIN, MAX, ABS) for a in arguments for g in a.used()
    ):
        return None  # along a chain, the finer forms would grow at each link
    if record.parity and arguments[0].top.leading_coefficient() < 0:
        mirrored = opaque(record, -arguments[0])
        return Refinement(mirrored if record.parity == "even" else -mirrored, Risk.CLARITY)
    if text := _IDENTITIES.get(record.name) or record.equals:
        risk = Risk.CLARITY if record.name in ELEMENTARY else Risk.DIGITS
        return Refinement(evaluated(record.read(text, generator.operands)), risk)
    image = _of_call(record, arguments)
    return None if image is None else Refinement(image, Risk.CLARITY)


def _is_finest(generator: Formula) -> bool:
    """The usual root or logarithm is that of a variable or of a prime."""
    argument = generator.operands[0]
    is_plain = isinstance(argument, Variable) or is_prime(argument)
    return is_plain and (isinstance(generator, Power) or generator.detail is LN)


def _of_lambert(exponent: Normal) -> Refinement | None:
    """exp(W) is x/W, but not at x = 0."""
    for call in exponent.used():
        if call.detail is LAMBERTW and (count := addend(exponent, call)) and count.q == 1:
            own = Normal.generator(call)
            size = (normal_of(call.operands[0]) / own) ** int(count.p)
            return Refinement(size * applied(EXP, exponent - own.scaled(count)), Risk.DIGITS)
    return None


def _of_call(record: Record, arguments: list[Normal]) -> Normal | None:
    argument = arguments[0]
    if record in (ABS, SIGN, CBRT):
        return _by_factors(record, argument)
    if record is FLOOR and (whole := Normal.of(addend(argument).floor() + fmpq(0))):
        return applied(FLOOR, argument - whole) + whole
    return shifted_down(record, arguments)


def _by_factors(record: Record, argument: Normal) -> Normal | None:
    """abs, sign and cbrt of a product are products."""
    factors = factors_in(argument, irreducible=True)
    is_product = len(factors) > 1 or (factors and factors[0][1] != 1)
    if is_product and (record is not CBRT or all(is_real(factor) for factor, _ in factors)):
        unit = argument / math.prod((factor**count for factor, count in factors), start=UNITY)
        powers = (applied(record, factor) ** count for factor, count in factors)
        return math.prod(powers, start=applied(record, unit))
    if record is CBRT:
        split = full_split(argument, by_size=False)
        return split._replace(rest=UNITY).raised(fmpq(1, 3)) * applied(CBRT, split.rest)
    if record is SIGN or is_real(argument):
        return None
    return power(tied(argument * applied(CONJ, argument)), _HALF)


def _root(split: Split, index: int) -> Normal:
    if index == 2:
        for place, (factor, count) in enumerate(split.factors):
            if count % 2 and (denested := _denested(factor)) is not None:
                others = split.factors[:place] + split.factors[place + 1 :]
                return denested**count * split._replace(factors=others).raised(fmpq(1, 2))
    return split.raised(fmpq(1, index))


def _denested(square: Normal) -> Normal | None:
    """sqrt(a + b) is sqrt((a + d)/2) + sqrt((a - d)/2), where d^2 = a^2 - b^2."""
    if len(square.top) != 2 or not all(map(as_root, square.used())) or not square.is_polynomial:
        return None
    whole = addend(square)
    surd = square - Normal.of(whole)
    if whole <= 0 or (number := tied(Normal.of(whole**2) - surd * surd).number()) is None:
        return None
    if (gap := number.root(2)) is None or gap.imag:
        return None
    first, second = (power(Normal.of((whole + sign * gap.real) / 2), _HALF) for sign in (1, -1))
    return first + second.scaled(sign_of(surd) or 0)
