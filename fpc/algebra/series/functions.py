"""Functions and powers of series."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from flint import fmpq

from fpc.algebra.normal_form import calls
from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import UNITY, Normal
from fpc.algebra.normal_form.normalise import simplified
from fpc.algebra.series import rational
from fpc.algebra.series.arithmetic import Arithmetic, checked, in_one_ring
from fpc.algebra.series.truncated import Coefficient, Series, Singular, Undetermined, scaled
from fpc.formulas.calculus import differentiate
from fpc.formulas.nodes import Call, Formula, Function, Variable, postorder
from fpc.functions import COS, COSH, EXP, LN, SIN, SINH, SQRT, TAN, TANH

# Gives a formula's value where its variables have the values given.
Evaluator = Callable[[Formula, dict[Formula, Coefficient]], Coefficient]
# For f, a companion and a sign: with g = ±companion, f' = g and g' = sign*f.
_PAIRS = {EXP: (EXP, 1), SIN: (COS, -1), COS: (SIN, -1), SINH: (COSH, 1), COSH: (SINH, 1)}
# Functions with f' = 1 + sign*f^2.
_TANGENTS = {TAN: 1, TANH: -1}


def _suits_recurrence(base: Coefficient, exponent: int) -> bool:
    """It costs one product for any exponent, and its divisions are free if they are by a number."""
    if -1 <= exponent <= 2 or isinstance(base, Normal) or base.low or not base.coefficients:
        return False
    plain = [c for c in base.coefficients if isinstance(c, Normal)]
    return (
        len(plain) == len(base.coefficients)
        and not plain[0].used()
        and any(map(Normal.used, plain))
    )


def _has_elementary_derivative(function: Function) -> bool:
    if function.rule is None:
        return False
    return all(n.function.builtin for n in postorder([function.rule[1]]) if isinstance(n, Call))


class Functions:
    def __init__(self, ring: Arithmetic, evaluate: Evaluator) -> None:
        self._ring = ring
        self._evaluate = evaluate

    def call(self, function: Function, arguments: Sequence[Coefficient]) -> Coefficient:
        series = next((a for a in arguments if isinstance(a, Series)), None)
        if series is None:
            normals = (a for a in arguments if isinstance(a, Normal))
            return settled(calls.applied(function, *normals))
        if function is SQRT:
            return self.power(series, Normal.of(fmpq(1, 2)))
        variable, degree = series.variable, series.degree
        lifted = [self._analytic(self._ring.lift(a, variable, degree), function) for a in arguments]
        if not function.builtin and not (degree and _has_elementary_derivative(function)):
            return self._by_taylors_formula(function, lifted)
        if function in _TANGENTS:
            sine, cosine = (SIN, COS) if function is TAN else (SINH, COSH)
            if not self.call(cosine, [lifted[0].coefficient(0)]):
                return self._ring.divide(self.call(sine, lifted), self.call(cosine, lifted))
        if function in _PAIRS or function in _TANGENTS:
            return Series(variable, 0, self._by_recurrence(function, lifted[0]))
        return self._by_integration(function, lifted[0])

    def power(self, base: Coefficient, exponent: Coefficient) -> Coefficient:
        if isinstance(exponent, Normal) and (value := exponent.number()) is not None:
            if (whole := value.integer()) is not None and not _suits_recurrence(base, whole):
                return self._ring.power(base, whole)
        if isinstance(base, Normal) and isinstance(exponent, Normal):
            return settled(calls.raised(base, exponent))
        if isinstance(base, Normal) or isinstance(exponent, Series) or exponent.used():
            return self._by_logarithm(base, exponent)
        self._need_constant_term(base, "the power")
        return Series(base.variable, 0, self._constant_power(base, exponent))

    def _by_logarithm(self, base: Coefficient, exponent: Coefficient) -> Coefficient:
        if not base:
            raise Singular("a power of zero has no series")
        if isinstance(base, Series):
            self._need_constant_term(base, "the power")
        return self.call(EXP, [self._ring.multiply(exponent, self.call(LN, [base]))])

    def _analytic(self, argument: Series, function: Function) -> Series:
        if argument.degree < 0 and not argument.coefficients:
            raise Undetermined(f"the degree of the series in {function.name} is too low")
        if argument.low < 0:
            place = f"{argument.variable.name} = 0"
            raise Singular(f"the argument of {function.name} has a pole at {place}")
        return argument if self._ring.most is None else argument.truncated(self._ring.most - 1)

    def _need_constant_term(self, series: Series, what: str) -> None:
        if series.low <= 0 and not series.coefficients:
            raise Undetermined(f"the degree of the series in {what} is too low")
        if series.low:
            raise Singular(f"{what} has a branch point at {series.variable.name} = 0")

    def _constant_power(self, base: Series, exponent: Normal) -> list[Coefficient]:
        """From base*y' = exponent*base'*y."""
        ring, terms = self._ring, in_one_ring(base.coefficients)
        result = in_one_ring([self.power(terms[0], exponent), terms[0]])[:1]
        power = exponent.top.leading_coefficient()
        if numbers := rational.rationals(terms):
            unit = [number / numbers[0] for number in numbers]
            tail = rational.computed(lambda s: (s.log() * power).exp(), unit)
            return [ring.multiply(result[0], term) for term in tail]
        present = [(j, term) for j, term in enumerate(terms) if term and j]
        is_monic = terms[0] == UNITY
        for k in range(1, len(terms)):
            pairs = (
                (scaled(c, (power + 1) * j / k - 1), result[k - j]) for j, c in present if j <= k
            )
            term = ring.dot(pairs)
            result.append(term if is_monic else ring.divide(term, terms[0]))
        return result

    def _by_recurrence(self, function: Function, argument: Series) -> list[Coefficient]:
        terms = in_one_ring(argument.between(0, argument.degree))
        if not terms[0] and (numbers := rational.rationals(terms)):
            return rational.computed(lambda s: getattr(s, function.name)(), numbers)
        slopes = [(j, scaled(term, j)) for j, term in enumerate(terms) if term and j]

        def next_term(derivative: list[Coefficient], k: int, sign: int = 1) -> Coefficient:
            pairs = ((slope, derivative[k - j]) for j, slope in slopes if j <= k)
            return scaled(self._ring.dot(pairs), fmpq(sign, k))

        steps = self._tangent if function in _TANGENTS else self._pair
        return checked(steps(function, terms, next_term))

    def _pair(
        self, function: Function, terms: list[Coefficient], next_term: Callable[..., Coefficient]
    ) -> Iterator[Coefficient]:
        companion, sign = _PAIRS[function]
        f = g = [self.call(function, terms[:1])]
        if function is not EXP:
            g = [scaled(self.call(companion, terms[:1]), -1 if function is COS else 1)]
        yield f[0]
        for k in range(1, len(terms)):
            f.append(next_term(g, k))
            if g is not f:
                g.append(next_term(f, k, sign))
            yield f[k]

    def _tangent(
        self, function: Function, terms: list[Coefficient], next_term: Callable[..., Coefficient]
    ) -> Iterator[Coefficient]:
        f, slope = [self.call(function, terms[:1])], []
        yield f[0]
        for k in range(1, len(terms)):
            square = scaled(self._ring.dot(zip(f, f[::-1], strict=True)), _TANGENTS[function])
            slope.append(self._ring.add(UNITY, square) if k == 1 else square)
            f.append(next_term(slope, k))
            yield f[k]

    def _by_integration(self, function: Function, argument: Series) -> Series:
        assert function.rule is not None
        parameter, derivative = function.rule
        if function is LN:
            self._need_constant_term(argument, "ln")
        try:
            outer = self._evaluate(derivative, {parameter: argument})
            slope = self._ring.multiply(outer, argument.derivative())
            assert isinstance(slope, Series)
            if isinstance(outer, Series):
                outer.regular()
        except (Singular, Undetermined) as error:
            if isinstance(error, Undetermined) and not function.builtin:
                raise  # more terms may show that the derivative's singularity is removable
            place = f"{argument.variable.name} = 0"
            raise Singular(f"{function.name} has a branch point at {place}") from None
        start = self.call(function, [argument.coefficient(0)])
        return slope.integral(start).truncated(argument.degree)

    def _by_taylors_formula(self, function: Function, arguments: list[Series]) -> Coefficient:
        """The k-th term is the k-th derivative along the arguments' own change, over k!."""
        ring, variable = self._ring, arguments[0].variable
        degree = min(argument.degree for argument in arguments)
        places = [Variable(f"#place{k}") for k in range(len(arguments))]
        changes = [Variable(f"#change{k}") for k in range(len(arguments))]
        values: dict[Formula, Coefficient] = {}
        for place, change, argument in zip(places, changes, arguments, strict=True):
            values[place] = argument.coefficient(0)
            values[change] = Series(variable, 1, argument.between(1, degree))
        moving: dict[Formula, Formula] = dict(zip(places, changes, strict=True))
        term: Formula = Call(function, *places)
        result: Coefficient = Series(variable, degree + 1, ())
        factorial = fmpq(1)
        for k in range(degree + 1):
            result = ring.add(result, scaled(self._evaluate(term, values), 1 / factorial))
            factorial *= k + 1
            if k < degree:
                term = simplified(differentiate(term, Variable("#along"), moving))
        return result
