"""Each coefficient of a scheme's series, as a formula in the inputs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import reduce
from itertools import product
from typing import NamedTuple

from flint import fmpq

from fpc import trampoline
from fpc.formulas import build, conditions
from fpc.formulas.build import ONE, ZERO
from fpc.formulas.nodes import Formula, Function, Number, Power, Product, Variable
from fpc.formulas.numbers import Gaussian
from fpc.functions import COS, RECORDS, SIN
from fpc.functions.parts import CONJ, RE
from fpc.functions.piecewise import FLOOR, SIGN
from fpc.ir.code import DeclaredFunction
from fpc.ir.taylor.newton_loop import Linearised, Newton, correction, is_finite, is_nonzero, root
from fpc.runtime.cauchy.scheme import Check, Mode, Scheme, Series, Start, Term, Test
from fpc.trampoline import Steps

# The powers of time and of the space variables.
Index = tuple[int, ...]


class _Trial(NamedTuple):
    """The coefficients at one index in a system's stage, for trial values of its unknowns."""

    stage: range
    powers: Index
    known: dict[tuple[int, Index], Formula]


class Coefficients:
    """`inputs` gives the coefficient at an index of the call's value at a position."""

    def __init__(
        self, scheme: Scheme, inputs: Callable[[int, Index], Formula], newton: Newton
    ) -> None:
        self._scheme, self._inputs, self._newton = scheme, inputs, newton
        self._point: Index = (0,) * len(scheme.series[0].degrees)
        self._known: dict[tuple[int, Index], Formula] = {}
        self._functions: dict[DeclaredFunction, Function] = {}
        self._stages = {
            unknown: stage
            for stage in scheme.stages
            if stage.system is not None
            for unknown in scheme.systems[stage.system].unknowns
        }
        self._converged: dict[int, Formula] = {}

    def at(self, series: int, index: Index) -> Formula:
        return trampoline.run(self._at(series, index, None))

    def soundness(self, checks: Iterable[Check]) -> Formula:
        """The condition that the point passes the checks."""
        return reduce(conditions.both, dict.fromkeys(map(self._passes, checks)), conditions.TRUE)

    def _passes(self, check: Check) -> Formula:
        if check.test in (Test.CONVERGED, Test.REGULAR):
            first = self.at(self._scheme.systems[check.subject].unknowns[0], self._point)
            passes = self._converged.get(check.subject) or is_finite(first)
        elif check.test is Test.FINITE:
            value = self.at(check.subject, self._point)
            # An argument that is not finite shows in the results by itself.
            harmless = isinstance(value, Variable) or value.detail in (SIN, COS)
            passes = conditions.TRUE if harmless else is_finite(value)
        else:
            passes = is_nonzero(self.at(check.subject, self._point))
        if check.when is None:
            return passes
        return conditions.either(
            conditions.negation(self._is_open(self.at(check.when, self._point))), passes
        )

    def _is_open(self, gate: Formula) -> Formula:
        return conditions.compare("<>", build.call(RE, gate), ZERO)

    def _at(self, series: int, index: Index, trial: _Trial | None) -> Steps[Formula]:
        one = self._scheme.series[series]
        if any(map(int.__gt__, index, one.degrees)):
            return ZERO
        if trial and (series not in trial.stage or index != trial.powers):
            trial = None
        known = trial.known if trial else self._known
        if (series, index) not in known:
            if one.kind == "solved":
                yield self._solve(series, index)
            else:
                known[series, index] = yield self._computed(series, one, index, trial)
        return known[series, index]

    def _computed(
        self, own: int, one: Series, index: Index, trial: _Trial | None
    ) -> Steps[Formula]:
        value: Formula
        if one.kind == "input":
            value = self._inputs(one.position, index)
        elif one.kind == "one" or (one.kind == "coordinate" and any(index)):
            value = ONE
        elif one.rate is not None and index[0]:
            rate = yield self._at(one.rate, (index[0] - 1, *index[1:]), trial)
            value = build.divide(rate, build.number(index[0]))
        elif one.origin is not None:
            value = yield self._at(one.origin, index, trial)
        elif one.start and not any(index):
            value = self._started(one.start, (yield self._values(one.start.arguments, trial)))
        else:
            value = yield self._recurrence(own, one, index, trial)
        return value

    def _values(self, series: Sequence[int], trial: _Trial | None) -> Steps[list[Formula]]:
        values = []
        for each in series:
            values.append((yield self._at(each, self._point, trial)))
        return values

    def _recurrence(
        self, own: int, one: Series, index: Index, trial: _Trial | None
    ) -> Steps[Formula]:
        total = ZERO
        for term in one.terms:
            total = _plus(total, term.number, (yield self._term(term, index, trial)))
        for number, factor, left, right, bias in one.products:
            value = yield self._convolution(left, right, bias, index, trial)
            if factor is not None:
                value = build.multiply((yield self._at(factor, self._point, trial)), value)
            total = _plus(total, number, value)
        if one.divisor is None:
            return total
        past = yield self._convolution(own, one.divisor, one.bias, index, trial, sought=own)
        divisor = yield self._at(one.divisor, self._point, trial)
        if one.divisor == own:
            divisor = build.multiply(build.TWO, divisor)
        # A divisor of 0 fails its check.
        return (
            ZERO
            if divisor is ZERO or total is past
            else build.divide(build.subtract(total, past), divisor)
        )

    def _term(self, term: Term, index: Index, trial: _Trial | None) -> Steps[Formula]:
        power = 1
        if term.axis is not None:
            power = index[axis := term.axis + 1] + 1
            index = (*index[:axis], power, *index[axis + 1 :])
        value: Formula = yield self._at(term.series, index, trial)
        value = _scaled(Gaussian(power), value)
        if term.mode is Mode.CONJUGATED:
            value = build.call(CONJ, value)
        if term.factor is None:
            return value
        factor = yield self._at(term.factor, self._point, trial)
        scaled = build.multiply(factor, value)
        gated = term.mode is Mode.GATED
        return conditions.choose(self._is_open(factor), scaled, ZERO) if gated else scaled

    def _convolution(
        self,
        left: int,
        right: int,
        bias: Fraction | int,
        index: Index,
        trial: _Trial | None,
        sought: int | None = None,
    ) -> Steps[Formula]:
        """Without the terms that hold the coefficient at `index` of the series that is `sought`."""
        weight = Gaussian(fmpq(*bias.as_integer_ratio()))
        plain = weight == Gaussian(1)
        height = (lambda at: at[0]) if index[0] else sum
        twice, once = ZERO, ZERO
        for first, second in self._pairs(left, right, index):
            if (sought, index) in ((left, first), (right, second)):
                continue
            symmetric = plain and left == right
            share = (
                Gaussian(1)
                if plain
                else Gaussian(height(first)) + weight * Gaussian(height(second))
            )
            if not share or (symmetric and first > second):
                continue
            a = yield self._at(left, first, trial)
            b = ZERO if a is ZERO else (yield self._at(right, second, trial))
            value = build.multiply(_scaled(share, a), b)
            if symmetric and first < second:
                twice = build.add(twice, value)
            else:
                once = build.add(once, value)
        total = build.add(once, build.multiply(build.TWO, twice))
        return total if plain or total is ZERO else build.divide(total, build.number(height(index)))

    def _pairs(self, left: int, right: int, index: Index) -> Iterator[tuple[Index, Index]]:
        """Those with a coefficient at `index` come last, so that trials share the sum before."""
        bounds = zip(
            index, *(self._scheme.series[each].degrees for each in (left, right)), strict=True
        )
        firsts = product(*(range(max(0, n - b), min(n, a) + 1) for n, a, b in bounds))
        for first in sorted(firsts, key=lambda at: at in (self._point, index)):
            yield first, tuple(map(int.__sub__, index, first))

    def _solve(self, unknown: int, index: Index) -> Steps[None]:
        """A residual's coefficient is linear in those of the unknowns, through the Jacobian."""
        stage = self._stages[unknown]
        assert stage.system is not None
        system = self._scheme.systems[stage.system]
        jacobian = (
            system if system.borrows is None else self._scheme.systems[system.borrows]
        ).jacobian

        def trial_at(values: Sequence[Formula]) -> _Trial:
            known = {
                (each, index): value for each, value in zip(system.unknowns, values, strict=True)
            }
            return _Trial(range(stage.first, stage.last), index, known)

        def linearised(values: Sequence[Formula]) -> Linearised:
            trial = trial_at(values)
            residuals = [trampoline.run(self._at(each, index, trial)) for each in system.residuals]
            return Linearised(residuals, trampoline.run(self._values(jacobian, trial)))

        if system.linear or any(index):
            trial, residuals = trial_at([ZERO] * len(system.unknowns)), []
            for each in system.residuals:
                residuals.append((yield self._at(each, index, trial)))
            solution = correction(Linearised(residuals, (yield self._values(jacobian, trial))))
        else:
            origins = [self._scheme.series[each].origin or 0 for each in system.unknowns]
            guesses = yield self._values(origins, None)
            solution, self._converged[stage.system] = root(linearised, guesses, self._newton)
        self._known.update(
            ((each, index), value) for each, value in zip(system.unknowns, solution, strict=True)
        )

    def _started(self, start: Start, arguments: Sequence[Formula]) -> Formula:
        function, first = start.function, arguments[0] if arguments else ZERO
        if isinstance(function, DeclaredFunction):
            if function not in self._functions:
                self._functions[function] = Function(function.name)
                self._functions[function].partials = function.partials
            return build.call(self._functions[function], *arguments)
        match function:
            case "same":
                return first
            case "power":
                return Power(*arguments) if first is ZERO else build.power(*arguments)
            case "sech2":
                return build.power(build.call(RECORDS["sech"], first), build.TWO)
            case "side" | "level":
                return build.call(SIGN if function == "side" else FLOOR, build.call(RE, first))
            case "among":
                return _among(first, build.integer_of(arguments[1]) or 0)
        return build.call(RECORDS[function], *arguments)


def _plus(total: Formula, number: Gaussian, value: Formula) -> Formula:
    if number.imag or number.real > 0:
        return build.add(total, _scaled(number, value))
    return build.subtract(total, _scaled(-number, value))


def _scaled(number: Gaussian, value: Formula) -> Formula:
    if isinstance(value, Product) and isinstance(value.left, Number):
        number, value = number * value.left.value, value.right
    return build.multiply(Number(number), value)


def _among(value: Formula, members: int) -> Formula:
    places = (build.number(n) for n in range(members.bit_length()) if members >> n & 1)
    differs = reduce(conditions.both, (is_nonzero(build.subtract(value, n)) for n in places))
    return conditions.choose(differs, ZERO, ONE)
