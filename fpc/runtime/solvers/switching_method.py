"""The Taylor method for equations with switches or events."""

from __future__ import annotations

from fpc.runtime.solvers.events import Events
from fpc.runtime.solvers.lanes import Mask, anywhere, where
from fpc.runtime.solvers.machine import Machine
from fpc.runtime.solvers.taylor_method import TaylorMethod
from fpc.runtime.solvers.trajectories import Trajectories


class SwitchingMethod:
    work: Machine
    taylor: TaylorMethod
    run: Trajectories
    events: Events

    def __init__(self, work: Machine) -> None:
        self.work, self.taylor = work, TaylorMethod(work)
        self.run = self.taylor.run
        self.events = Events(work, self.run)

    def begin(self, fresh: Mask, live: Mask) -> None:
        self.taylor.begin(fresh, live)
        self.events.begin(fresh)

    def advance(self) -> bool:
        """One step in every live lane, or else the turn of some switches."""
        work, run, taylor = self.work, self.run, self.taylor
        switches = self.events.switches
        work.expand(run.unit * work.direction)
        if not self.events.handle():
            return True
        proposed = taylor.propose(self.events.nudges.blur(), switches.overflowing())
        if taylor.retrying:
            return True
        length = switches.search(proposed)
        step = run.step(length, switches.exact)
        doubtful = taylor.fails(taylor.attempt_again(step, 0))
        if anywhere(run.live & (doubtful | (length <= run.rounding()))):
            step = taylor.shorten(length, switches.exact, switches.at_edge)
        whole = switches.exact & (step.length == length)
        self.events.conclude(step, length, where(whole, proposed, step.length))
        return True
