"""Chooses each step's length, and the method that covers most time for its work."""

from __future__ import annotations

import math

from fpc.runtime.arrays import Array
from fpc.runtime.spectral.collocation import Collocation
from fpc.runtime.spectral.dynamics import Dynamics
from fpc.runtime.spectral.freezing import Frozen, is_plain_transport
from fpc.runtime.spectral.runge_kutta import STABLE_PRODUCT, STAGES, RungeKutta
from fpc.runtime.spectral.step import TimeStep, Tolerance, work_of

_EASY_SWEEPS = 12
# On fewer points, trying it is seldom worth the import of SciPy's tableau.
_FEWEST_FOR_RUNGE_KUTTA = 2048


class Control:
    """`length` is that of the next step, without the sign of `span`, the whole time."""

    def __init__(self, span: float, tolerance: Tolerance) -> None:
        self._span, self._tolerance = span, tolerance
        self.length = abs(span)
        self._ceiling = math.inf  # a little below where a method broke down
        self._is_explicit, self._points = False, 0
        self._cost = math.inf  # of collocation, for each point and unit of time
        self._method: Collocation | RungeKutta
        self._tried, self._sweeps = 0.0, 0  # in the last attempt
        self._ideal = 0.0  # the length that the last step's error asked for
        self._is_transport = False
        self._steps = 0  # with the present method
        self._wait = 1  # its steps before the explicit method is tried

    def restart(self, dynamics: Dynamics, rate: Array) -> None:
        """On a new grid. `rate` is N at the present time."""
        self._dynamics, self.rate = dynamics, rate
        points = math.prod(dynamics.evaluation.padded)
        # The shortest waves limit the steps of sweeps that are slow already.
        shorter = ((self._points or points) / points) ** (1 / len(dynamics.grid.shape))
        if self._sweeps > _EASY_SWEEPS:
            self._ceiling = min(self._ceiling, 1.3 * self._tried)
        self._ceiling *= shorter
        self.length = min(self.length, self._ceiling)
        self._points, self._patience, self._is_shifted = points, 2, False
        coarser = self._method if self._tried else None
        self._choose(self._is_explicit)
        if isinstance(coarser, Collocation) and isinstance(self._method, Collocation):
            self._method.inherit(coarser)

    def begin(self, length: float, is_smooth: bool) -> None:
        """A transport that is smooth in time needs no collocation unless L is stiff."""
        self.length = length
        self._is_transport = is_smooth and is_plain_transport(self._dynamics)
        if (
            self._is_transport
            and self._may_be_explicit()
            and self._stiffness * length < 1
        ):
            self._choose(True)

    def _choose(self, is_explicit: bool) -> None:
        method = RungeKutta if is_explicit else Collocation
        self._method = method(self._dynamics, self._tolerance)
        self._stiffness = float(abs(self._dynamics.eigenvalues).max())
        if is_explicit != self._is_explicit:
            self._is_explicit, self._steps, self._ceiling = is_explicit, 0, math.inf

    def attempt(self, time: Array, stop: Array, state: Array) -> tuple[TimeStep, Array]:
        """A step that goes no further than `stop`, and the time at its end."""
        share = self.length / abs(self._span)
        if not self._is_explicit:
            # Few lengths occur, so their weights serve many steps.
            share = 2 ** (math.floor(4 * math.log2(share) + 1e-9) / 4)
        length, end = share * self._span, time + share * self._span
        if 1.05 * abs(length) >= abs(stop - time):
            length, end = (stop - time).item(), stop
        self._tried = float(abs(length))
        step = self._method.attempt(time, length, state, self.rate)
        self._sweeps = step.sweeps
        return step, end

    def reject(self, error: float, time: Array, state: Array) -> None:
        if 1 < error < math.inf:
            self.length = self._tried * max(self._factor(error), 0.1)
            if self._is_explicit and self._steps:  # as a rule, at the edge of stability
                self._ceiling = 0.8 * self._tried
        else:
            self.length, self._ceiling = 0.5 * self._tried, 0.7 * self._tried
            self._seek_stiff_part(time, state)

    def accept(self, step: TimeStep, time: Array, rate: Array) -> None:
        """`time` and `rate` are those at the step's end."""
        self.rate, factor = rate, min(self._factor(min(step.error, 1)), 3)
        # Where the lengths that the errors ask for are falling, they will fall further.
        ideal, before = factor * self._tried, self._ideal
        self._ideal = ideal if factor < 1.5 else 0
        factor *= (
            min(max(self._ideal / before, 0.5), 1) if self._ideal and before else 1
        )
        self._ceiling *= 1.02 if self._is_explicit else 1.05
        self._steps += 1
        if step.sweeps > _EASY_SWEEPS:
            factor = min(factor, 1 if step.sweeps < 18 else 0.8)
        length = min(factor * self._tried, self._ceiling)
        # A step that a stop has cut short says little of the next.
        self.length = max(length, self.length) if factor >= 1 else length
        if step.sweeps > _EASY_SWEEPS:
            self._seek_stiff_part(time, step.end)
        self._compare(step.work / self._points / max(self._tried, self.length))

    def _factor(self, error: float) -> float:
        return float(0.88 * (error or 1e-99) ** (-1 / self._method.order))

    def _compare(self, cost: float) -> None:
        """The explicit method is tried where its stability allows it to be cheaper."""
        least = work_of(STAGES, self._points) / self._points
        least *= self._stiffness / STABLE_PRODUCT
        if not self._is_explicit:
            if (
                self._may_be_explicit()
                and 1.5 * least < cost
                and self._steps >= self._wait
            ):
                stable = STABLE_PRODUCT / (self._stiffness or 1e-99)
                self._cost, self.length = cost, min(self.length, stable / 2)
                self._choose(True)
        elif self._cost == math.inf:  # collocation has yet to be tried
            if self._steps > 100 or (self._steps > 4 and cost < 1.3 * least):
                self._wait = 8
                self._choose(False)
        elif self._steps > 4 and cost > 1.2 * self._cost:
            # If it lost from the start, it is not soon tried again.
            self._wait = 4 * self._wait if self._steps < 8 else 1
            self._choose(False)

    def _may_be_explicit(self) -> bool:
        """The tableau has double precision."""
        dynamics = self._dynamics
        is_worthwhile = self._points >= _FEWEST_FOR_RUNGE_KUTTA or self._is_transport
        return (
            is_worthwhile and dynamics.grid.rounding > 1e-17 and not dynamics.is_linear
        )

    def _seek_stiff_part(self, time: Array, state: Array) -> None:
        """Sweeps that converge badly may mean stiff terms whose factors vary."""
        self._patience -= 1
        dynamics = self._dynamics
        if self._patience > 0 or self._is_explicit:
            return
        self._patience = 20
        part = Frozen(dynamics, time, state).stiff_part()
        if any(abs(f).max() * self.length > 1 for rate in part for f in rate.values()):
            dynamics.split(part)
            self.rate = dynamics.nonlinear(time[None], state[None])[0]
            self._ceiling = self._ceiling if self._is_shifted else math.inf
            self._is_shifted = True
            self._choose(False)
