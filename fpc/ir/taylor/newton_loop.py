"""Newton's method as formulas with a loop. It takes the steps that `taylor` takes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import NamedTuple

from flint import fmpq

from fpc.formulas import build, solves
from fpc.formulas.build import HALF, ONE, ZERO, number
from fpc.formulas.conditions import both, choose, compare, either, negation
from fpc.formulas.nodes import Difference, Formula, Number, Quotient
from fpc.functions.parts import RE
from fpc.functions.piecewise import ABS
from fpc.ir.inner_nodes import iterated
from fpc.ir.precision import Precision
from fpc.runtime.solvers.newton import MOST_ROUNDS, SLOW_ROUNDS

_STARTING, _MOVING, _SHORT, _FOUND, _FAILED = map(number, range(5))


class Newton(NamedTuple):
    """Each step after the loop doubles the order to which the root's derivatives are right."""

    precision: Precision
    closing_steps: int


class Linearised(NamedTuple):
    residuals: Sequence[Formula]
    jacobian: Sequence[Formula]  # row by row


def correction(equations: Linearised) -> list[Formula]:
    """The changes of the unknowns that cancel the residuals."""
    residuals, jacobian = equations
    right, size = [build.negate(residual) for residual in residuals], len(residuals)
    if size == 1:
        return [ZERO if right[0] is ZERO else Quotient(right[0], jacobian[0])]
    return solves.solve([jacobian[k : k + size] for k in range(0, size * size, size)], right)


def is_finite(value: Formula) -> Formula:
    if isinstance(value, Number):
        return ONE
    return compare("=", build.call(ABS, Difference(value, value)), ZERO)


def is_nonzero(value: Formula) -> Formula:
    return compare("<>", build.call(ABS, value), ZERO)


def root(
    linearised: Callable[[Sequence[Formula]], Linearised],
    guesses: Sequence[Formula],
    newton: Newton,
) -> tuple[list[Formula], Formula]:
    """A root, and the condition that it was found and is simple.

    The method ends one step after a short one that hardly changed the Jacobian's inverse. At a
    multiple root that keeps changing until the residual rounds to zero.
    """
    size = len(guesses)
    close = number(fmpq(1, 2 ** math.ceil(0.375 * (newton.precision.mantissa_bits - 1))))

    def round_(carried: Sequence[Formula]) -> tuple[list[Formula], Formula]:
        values, steps = carried[:size], carried[size : 2 * size]
        state, last_misfit, last_inverse, slow = (build.call(RE, each) for each in carried[-4:])
        starting, short = compare("=", state, _STARTING), compare("=", state, _SHORT)
        active = compare("<", state, _FOUND)
        equations = linearised(values)
        misfit, proposal = _norm(equations.residuals), correction(equations)
        # Unequal entries, so that no symmetry hides a singularity.
        probe = [number(fmpq(2, k + 2)) for k in range(size)]
        inverse = _norm(correction(Linearised(probe, equations.jacobian)))
        change = build.call(ABS, build.subtract(Quotient(inverse, last_inverse), ONE))
        progress = compare("<=", misfit, build.multiply(number(1000), last_misfit))
        finite = both(is_finite(build.add(_norm(proposal), inverse)), compare(">", inverse, ZERO))
        sound = both(finite, either(either(starting, short), progress))
        stuck = both(negation(sound), either(starting, compare("=", misfit, ZERO)))
        found = both(both(sound, short), compare("<=", change, close))
        # Where a step led nowhere, take half of it back.
        steps = [
            choose(sound, new, build.multiply(HALF, old))
            for new, old in zip(proposal, steps, strict=True)
        ]
        moved = [
            build.add(x, choose(sound, dx, build.negate(dx)))
            for x, dx in zip(values, steps, strict=True)
        ]
        is_short = reduce(
            both, (_is_short(*pair, close) for pair in zip(steps, moved, strict=True)), sound
        )
        ending = choose(compare("<", slow, number(SLOW_ROUNDS)), _FOUND, _FAILED)
        reached = choose(stuck, _FAILED, choose(found, ending, choose(is_short, _SHORT, _MOVING)))
        state = choose(active, reached, state)
        slow = choose(compare("<=", change, number(fmpq(1, 5))), ZERO, build.add(slow, ONE))
        moved = [choose(active, new, old) for new, old in zip(moved, values, strict=True)]
        following = [*moved, *steps, state, choose(sound, misfit, last_misfit), inverse, slow]
        return following, compare("<", state, _FOUND)

    last = iterated([*guesses, *[ZERO] * size, _STARTING, ZERO, ONE, ZERO], round_, MOST_ROUNDS)
    values = last[:size]
    for _ in range(newton.closing_steps):
        values = list(map(build.add, values, correction(linearised(values))))
    return values, compare("=", build.call(RE, last[-4]), _FOUND)


def _norm(values: Iterable[Formula]) -> Formula:
    return build.total(build.call(ABS, value) for value in values)


def _is_short(step: Formula, value: Formula, close: Formula) -> Formula:
    return compare("<=", _norm([step]), build.multiply(close, build.add(ONE, _norm([value]))))
