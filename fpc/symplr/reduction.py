"""The canonical form of section 2.2 of the report, as text and as a vector of coefficients."""

from __future__ import annotations

from decimal import Context, Decimal
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from fpc.algebra.normal_form.addends import Addend, Powers
from fpc.algebra.normal_form.normal import UNITY, Normal
from fpc.formulas.nodes import Formula, Number, Variable
from fpc.symplr.evaluation import evaluate, rank, sides
from fpc.symplr.parser import Bounds, parse

_FLOAT_DIGITS = 17
_Terms = list[tuple[Fraction, Powers]]


class Reduction(NamedTuple):
    """`coefficients` are those of I1.., X1.. and the constant, or None if non-linear."""

    status: str
    text: str
    coefficients: tuple[Fraction, ...] | None


def reduce_expression(text: str, bounds: Bounds, linearize: bool) -> Reduction:
    numerator, denominator = sides(evaluate(parse(text, bounds)))
    top, status = _canonical(numerator), "linear"
    if denominator is not None:
        bottom = _canonical(denominator)
        if not (linearize and not top[0][1] and _is_linear(bottom)):
            return Reduction("non-linear", f"({_text(top)}) / ({_text(bottom)})", None)
        # c/q and c*q have the same sign, which is all that a constraint asks.
        top, status = [(top[0][0] * number, powers) for number, powers in bottom], "linearized"
    if not _is_linear(top):
        return Reduction("non-linear", _text(top), None)
    vector = [Fraction(0)] * (sum(bounds) + 1)
    for number, powers in top:
        places = (_place(base) for base in powers)
        vector[next((int(kind * bounds.integers + k - 1) for kind, k in places), -1)] = number
    return Reduction(status, _text(top), tuple(vector))


def _fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def _place(base: Formula) -> tuple[float, ...]:
    """Numbers that are raised to an expression come before the variables."""
    return (-1, complex(base.value).real) if isinstance(base, Number) else rank(base.detail)


def _canonical(addends: list[Addend]) -> _Terms:
    """The terms in order. A root of a number goes into its coefficient, rounded."""
    gathered: dict[tuple[tuple[Formula, Normal], ...], Fraction] = {}
    for coefficient, powers in addends:
        number, factors = _fraction(coefficient.real), []
        for base in sorted(powers, key=_place):
            if isinstance(base, Number) and (power := powers[base].number()) is not None:
                root = Context(2 * _FLOAT_DIGITS).power(
                    *(_decimal(_fraction(n.real)) for n in (base.value, power))
                )
                number *= Fraction(root)
            else:
                factors.append((base, powers[base]))
        gathered[tuple(factors)] = gathered.get(tuple(factors), 0) + number
    terms = [(number, dict(factors)) for factors, number in gathered.items()]
    return sorted(terms, key=lambda term: _order(term[1]))


def _order(powers: Powers) -> tuple[fmpq, list[tuple[tuple[float, ...], fmpq]]]:
    """By falling degree, in which an expression exponent counts for 1; then by subscripts."""
    degrees = [n.real if (n := power.number()) else fmpq(1) for power in powers.values()]
    places = zip(map(_place, powers), (-degree for degree in degrees), strict=True)
    return -sum(degrees, fmpq(0)), list(places)


def _is_linear(terms: _Terms) -> bool:
    return all(
        len(powers) <= 1 and all(isinstance(b, Variable) and p == UNITY for b, p in powers.items())
        for _, powers in terms
    )


def _text(terms: _Terms, blank: str = " ") -> str:
    parts = []
    for number, powers in terms:
        factors = [_power_text(base, power) for base, power in powers.items()]
        if abs(number) != 1 or not factors:
            factors.insert(0, _shortest(abs(number)))
        parts += ["-" if number < 0 else "+", "*".join(factors)]
    return blank.join(parts[parts[0] == "+" :])


def _power_text(base: Formula, power: Normal) -> str:
    name = base.detail if isinstance(base, Variable) else _shortest(_fraction(base.detail.real))
    name = f"({name})" if name.startswith("-") else name
    if power == UNITY:
        return str(name)
    exponent = _text(_canonical(sides(power)[0]), blank="")
    is_bare = power.number() is not None and not exponent.startswith("-")
    return f"{name}**{exponent}" if is_bare else f"{name}**({exponent})"


def _decimal(number: Fraction, digits: int = 2 * _FLOAT_DIGITS) -> Decimal:
    return Context(digits, Emin=-(10**9), Emax=10**9).divide(number.numerator, number.denominator)


def _shortest(number: Fraction) -> str:
    """The shortest decimal that gives the same float64, without an exponent, which input lacks."""
    rounded = _decimal(number, _FLOAT_DIGITS)
    in_range = abs(rounded.adjusted()) < 308
    text = f"{Decimal(repr(float(number))) if in_range else rounded:f}"
    return text if "." in text else text + ".0"


def fortran_style(number: Fraction) -> str:
    """As by the format E14.7."""
    rounded = _decimal(number, 7)
    digits = "".join(map(str, rounded.as_tuple().digits)).ljust(7, "0")[:7]
    return f"{'-' if number < 0 else ' '}0.{digits}E{rounded.adjusted() + 1 if number else 0:+03d}"
