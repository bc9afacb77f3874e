"""What happens where switches turn: branches change, and events fire."""

from __future__ import annotations

from fpc.runtime.solvers.lanes import (
    Index,
    Mask,
    Masks,
    Numbers,
    Real,
    Reals,
    anywhere,
    either,
    finite,
    floor,
    larger,
    magnitude,
    real_part,
    side_by_side,
    where,
)
from fpc.runtime.solvers.machine import Influence, Machine, Outcome, Phase
from fpc.runtime.solvers.nudges import Nudges
from fpc.runtime.solvers.switches import Switches
from fpc.runtime.solvers.trajectories import Step, Trajectories

MOST_AT_ONE_TIME = 32
MOST_IN_A_MILLIONTH = 10_000  # of the whole span


class Events:
    """The derivatives by data jump at a switch, because its time depends on the data.

    A `delay` is the derivative of that time. Over it, the solution follows the rates
    from before the switch in place of those from after.
    """

    work: Machine
    run: Trajectories
    switches: Switches
    nudges: Nudges
    count: int
    held: Masks  # each event's condition, when it was last seen
    pending: Masks
    firing: Masks
    delay: Reals  # by copy, of what is being done
    switch_delays: Reals
    event_delays: Reals
    results: Numbers  # of one event's actions
    changed: Mask  # by the last turns, so that the series no longer hold
    starting: Mask  # no step has been taken, so no event fires
    stopping: Mask
    fired: Mask  # among the turns that are being counted
    open_ended: Mask  # an event can stop the run, so the last time may be far too late
    at_one_time: Real
    counted: Real
    counted_since: Real

    def __init__(self, work: Machine, run: Trajectories) -> None:
        count, copies = len(work.tables.conditions), work.tables.copies
        self.work, self.run, self.count = work, run, count
        self.switches, self.nudges = Switches(work, run), Nudges(work, run)
        self.held, self.pending = work.masks(count), work.masks(count)
        self.firing = work.masks(count)
        self.delay, self.event_delays = work.reals(copies), work.reals(count * copies)
        self.switch_delays = work.reals(len(work.tables.sides) * copies)
        self.results = work.numbers(len(work.tables.sources))
        self.starting, self.stopping = work.nowhere, work.nowhere
        self.fired, self.at_one_time = work.nowhere, work.zero
        self.counted, self.counted_since = work.zero, work.zero
        self.open_ended, self.changed = work.nowhere, work.nowhere
        for event in range(count):
            if work.tables.stops[event]:
                self.open_ended = ~work.nowhere

    def begin(self, fresh: Mask) -> None:
        self.switches.begin(fresh)
        self.nudges.begin(fresh)
        self.starting, self.stopping = self.starting | fresh, self.stopping & ~fresh
        self.at_one_time = where(fresh, 0, self.at_one_time)
        self.counted = where(fresh, 0, self.counted)
        for i in side_by_side(0, self.switches.count * self.work.tables.copies):
            self.switch_delays[i] = where(fresh, 0, self.switch_delays[i])

    def handle(self) -> bool:
        """Do all that is due at the start of a step. Tells if the series still hold."""
        run, switches, tables = self.run, self.switches, self.work.tables
        turning, changed = switches.find_turns(), self.work.nowhere
        if anywhere(turning):
            for g in range(switches.count):
                if tables.influences[g] != Influence.NOTHING:
                    changed = changed | switches.turning[g]
            self.count_turns(turning)
            self.cross()
            run.restart(changed)
        self.changed = changed
        ending = run.live & (self.stopping | (~changed & (run.time >= run.horizon)))
        if anywhere(ending):
            run.fail(ending & ~self.is_sound(), Outcome.BLOW_UP)
            run.report_state(ending & run.live)
            run.fail(ending & self.stopping, Outcome.STOPPED)
            run.fail(ending, Outcome.DONE)
        if anywhere(changed) or not anywhere(run.live):
            return False
        return not self.nudges.leave(switches.at_zero)

    def is_sound(self) -> Mask:
        """An action can leave a bad state, with no later step to show that."""
        broken = ~self.work.solved()
        for i in side_by_side(0, self.work.tables.fields):
            broken = either(broken, ~finite(magnitude(self.work.values[i])))
        return ~broken

    def conclude(self, step: Step, searched: Real, length: Real) -> None:
        """Take a step. A row at its very end waits for the events there."""
        run = self.run
        self.nudges.note_step(step, self.switches.at_edge)
        self.switches.arrive(step, searched)
        self.starting = self.starting & ~(step.x > 0)
        run.report(step.end - larger(run.rounding(), run.rounding_of(step.end)))
        run.commit(step, length)

    def count_turns(self, lanes: Mask) -> None:
        """Fail the lanes whose turns get nowhere."""
        run, work = self.run, self.work
        span = where(self.open_ended, run.time, work.last) - work.first
        later = lanes & (run.time - run.origin > 64 * run.rounding())
        self.at_one_time = where(later, 0, self.at_one_time + where(lanes, 1, 0))
        afresh = (self.counted == 0) | (run.time - self.counted_since > 1e-6 * span)
        self.counted_since = where(lanes & afresh, run.time, self.counted_since)
        self.counted = where(lanes, where(afresh, 1, self.counted + 1), self.counted)
        self.fired = self.fired & ~(lanes & afresh)
        crowded = self.at_one_time > MOST_AT_ONE_TIME
        crowded = crowded | (self.counted > MOST_IN_A_MILLIONTH)
        run.fail(crowded & self.fired, Outcome.PILE_UP)
        run.fail(crowded, Outcome.CHATTER)

    def holds(self, e: Index) -> Mask:
        return real_part(self.work.values[self.work.tables.conditions[e]]) > 0

    def notice(self) -> Mask:
        """Events whose conditions have become true are pending. Tells where any is."""
        found = self.work.nowhere
        for e in side_by_side(0, self.count):
            holds = self.holds(e)
            rising = holds & ~self.held[e] & self.run.live & ~self.starting
            self.pending[e], self.held[e] = self.pending[e] | rising, holds
            found = either(found, self.pending[e] & self.run.live)
        return found

    def cross(self) -> None:
        """Turn the switches, and fire the events: first these, then what they cause."""
        work, switches = self.work, self.switches
        for e in side_by_side(0, self.count):
            self.held[e], self.pending[e] = self.holds(e), work.nowhere
        if work.tables.copies > 1:
            self.find_delays()
        if work.tables.instants:
            self.pass_through_zero()
        for g in side_by_side(0, switches.count):
            switches.on_zero[g] = switches.on_zero[g] | switches.turning[g]
        self.turn()
        self.follow_jumps()
        while anywhere(self.notice()) and not work.interrupted:
            for e in side_by_side(0, self.count):
                self.firing[e], self.pending[e] = self.pending[e], work.nowhere
            for event in range(self.count):
                if anywhere(self.firing[event] & self.run.live):
                    self.fire(event, self.firing[event] & self.run.live)
            self.count_turns(self.notice())

    def pass_through_zero(self) -> None:
        """An equality holds only for the instant of a crossing."""
        work, switches = self.work, self.switches
        for g in side_by_side(0, switches.count):
            switches.places[g] = switches.side(g)
            crossing = switches.turning[g] & ~switches.on_zero[g]
            work.values[work.tables.sides[g]] = where(crossing, 0, switches.side(g))
        work.evaluate(0)
        self.notice()
        for g in side_by_side(0, switches.count):
            work.values[work.tables.sides[g]] = switches.places[g]
        work.evaluate(0)

    def follow_jumps(self) -> None:
        """Turn the switches whose guards have jumped, as long as that moves others."""
        for _ in range(2 * self.switches.count):
            if not anywhere(self.switches.find_jumps()):
                break
            for g in range(self.switches.count):
                self.pass_delay_to(g, self.switches.turning[g])
            self.turn()

    def turn(self) -> None:
        """With derivatives, each switch turns by itself, after its own delay."""
        work, switches = self.work, self.switches
        for g in range(switches.count):
            lanes = switches.turning[g] & self.run.live
            if not anywhere(lanes):
                continue
            varied = work.tables.copies > 1
            if varied:
                self.take_delay(self.switch_delays, g, lanes)
                self.shift(lanes, 1)
            side = where(lanes, switches.headings[g], switches.side(g))
            work.values[work.tables.sides[g]] = side
            self.move_floor(g, lanes)
            if varied:
                work.evaluate(0)
                self.shift(lanes, -1)
        work.evaluate(0)

    def move_floor(self, g: int, lanes: Mask) -> None:
        """A floor changes its value, so that its two switches keep their sides."""
        work, switches, tables = self.work, self.switches, self.work.tables
        for i in range(len(tables.floors)):
            below = tables.floors[i]
            if g < below or g > below + 1:
                continue
            outwards = 2 * (g - below) - 1
            # A jump may end on a whole number, which belongs to the level above it.
            leaving = lanes & (outwards * (switches.headings[g] + 0.5) > 0)
            beyond = where(switches.on_zero[g], 0, outwards * switches.values[g])
            change = where(leaving, outwards * (1 + floor(larger(beyond, 0))), 0)
            work.values[tables.levels[i]] = work.values[tables.levels[i]] + change
            other, crossed = 2 * below + 1 - g, leaving & switches.on_zero[g]
            # After a crossing, the other guard is at the zero, and neither has jumped.
            for each in range(below, below + 2):
                side = where(leaving, 1 - 2 * (each - below), switches.side(each))
                work.values[tables.sides[each]] = side
                switches.values[each] = switches.values[each] - where(
                    crossed, change, 0
                )
            switches.on_zero[other] = switches.on_zero[other] | crossed
            switches.on_zero[g] = switches.on_zero[g] & ~leaving
            self.pass_delay_to(other, leaving)

    def fire(self, event: int, lanes: Mask) -> None:
        work, tables = self.work, self.work.tables
        work.keep_event(lanes, event, self.run.time)
        if tables.stops[event]:
            self.stopping = self.stopping | lanes
        first, last = tables.offsets[event], tables.offsets[event + 1]
        if first == last:
            return
        self.fired = self.fired | lanes
        actions, varied = len(tables.targets), tables.copies > 1
        work.run(Phase.ACTION_VALUES, 0)
        if varied:
            self.take_delay(self.event_delays, event, lanes)
            self.find_slopes()
        for copy in range(tables.copies):
            for a in side_by_side(first, last):
                result = work.values[tables.sources[copy * actions + a]]
                if copy:
                    slope = work.coefficient(1, tables.sources[a])
                    result = (
                        result
                        + where(self.delay[copy] != 0, slope, 0) * self.delay[copy]
                    )
                self.results[copy * actions + a] = result
        if varied:
            self.shift(lanes, 1)
        for copy in range(tables.copies):
            for a in side_by_side(first, last):
                slot = copy * tables.fields + tables.targets[a]
                result = self.results[copy * actions + a]
                work.values[slot] = where(lanes, result, work.values[slot])
        work.evaluate(0)
        if varied:
            self.shift(lanes, -1)
            work.evaluate(0)
        self.follow_jumps()
        self.notice()

    def find_slopes(self) -> None:
        """The actions' derivatives by rising time, as their coefficients 1."""
        self.work.expand(self.work.zero + self.work.direction)
        self.work.run(Phase.ACTION_RATES, 1)

    def find_delays(self) -> None:
        """Only first derivatives can be carried across a switch whose time varies."""
        switches, tables = self.switches, self.work.tables
        for g in range(switches.count):
            crossing = switches.turning[g] & ~switches.on_zero[g] & ~self.starting
            for copy in range(1, tables.copies):
                change = switches.guard(copy * switches.count + g)
                steady = (change == 0) | ~finite(switches.values[g])
                delay = where(steady, 0, -change / switches.slopes[g])
                place = g * tables.copies + copy
                self.switch_delays[place] = where(
                    crossing, delay, self.switch_delays[place]
                )
                if tables.degree > 1 and tables.influences[g] == Influence.SOLUTION:
                    self.run.fail(crossing & (change != 0), Outcome.NOT_DIFFERENTIABLE)
            self.take_delay(self.switch_delays, g, switches.turning[g])
            self.pass_delay_to(g, switches.turning[g])

    def take_delay(self, delays: Reals, row: int, lanes: Mask) -> None:
        copies = self.work.tables.copies
        for copy in side_by_side(1, copies):
            self.delay[copy] = where(
                lanes, delays[row * copies + copy], self.delay[copy]
            )

    def pass_delay_to(self, g: int, lanes: Mask) -> None:
        """The present delay becomes that of a switch, and of the events on it."""
        tables, copies = self.work.tables, self.work.tables.copies
        if copies == 1 or not anywhere(lanes):
            return
        self.give_delay(self.switch_delays, g, lanes)
        for event in range(self.count):
            if tables.reads[event * self.switches.count + g]:
                self.give_delay(self.event_delays, event, lanes)

    def give_delay(self, delays: Reals, row: int, lanes: Mask) -> None:
        copies = self.work.tables.copies
        for copy in side_by_side(1, copies):
            place = row * copies + copy
            delays[place] = where(lanes, self.delay[copy], delays[place])

    def shift(self, lanes: Mask, direction: int) -> None:
        """Follow the present rates over the delay, forwards or back."""
        for copy in range(1, self.work.tables.copies):
            self.nudges.follow_rates(copy, direction * self.delay[copy], lanes)
            if direction > 0:
                self.nudges.follow_drift(copy, lanes)
