"""From an ordinary differential equation's scheme to the tables that solvers read."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Sequence
from itertools import accumulate, chain, zip_longest
from typing import Any

import numpy as np

from fpc.runtime.cauchy.operations import (
    Action,
    Lowering,
    Operation,
    groups_of,
    in_runs,
)
from fpc.runtime.cauchy.scheme import (
    UNBOUNDED,
    Scheme,
    Series,
    Term,
    Test,
    When,
    all_reads,
    reached,
)
from fpc.runtime.cauchy.variations import Extension
from fpc.runtime.garbage import no_cycle_collection
from fpc.runtime.solvers.lanes import Floats
from fpc.runtime.solvers.machine import Influence, Phase, Tables


@no_cycle_collection()
def tabulate(
    scheme: Scheme,
    functions: Sequence[str],
    real: type,
    degree: int = 0,
    collocation: Floats | None = None,
) -> Tables:
    """`functions` numbers the built-in ones. `collocation` asks for the Jacobian."""
    return Tabulation(scheme, functions, real, degree, collocation).tables()


class Tabulation:
    def __init__(
        self,
        scheme: Scheme,
        functions: Sequence[str],
        real: type,
        degree: int,
        collocation: Floats | None,
    ) -> None:
        self.scheme, self.real, self.degree = scheme, real, degree
        self.collocation = collocation
        extension = self.extension = Extension(scheme, real(1))
        self.series = extension.series
        self.actions = [action for event in scheme.events for action in event.actions]
        guards = [switch.guard for switch in scheme.switches]
        sources = [source for _, source in self.actions]
        self.copies = extension.varied(degree, [*scheme.fields, *guards, *sources])
        # Fields whose rates are fields go first, which keeps each kind in one run.
        data = scheme.fields[: scheme.data]
        self.data = sorted(data, key=lambda field: not self.is_chained(field))
        self.fields = [field for copy in self.copies for field in self.fields_of(copy)]
        self.jacobian = (
            [] if collocation is None else list(extension.jacobian(self.data))
        )
        self.reads = all_reads(self.series, extension.systems)
        self.links = [read[:2] for read in self.reads]
        self.guards, self.sources = (
            self.in_all_copies(guards),
            self.in_all_copies(sources),
        )
        self.groups = groups_of(self.series, extension.stages, self.reads)
        computed = (range(s.first, s.last) for group in self.groups for s in group)
        order = dict.fromkeys(chain(self.fields, *computed))
        self.slots = {series: slot for slot, series in enumerate(order)}
        latched = {switch.side for switch in scheme.switches}
        latched |= {floor.level for floor in scheme.floors}
        self.lowering = Lowering(self.series, self.slots, functions, latched)
        self.integrals = [i for i in order if self.series[i].kind == "integral"]
        self.moving = reached(((b, a) for a, b in self.links), self.integrals)

    def is_chained(self, field: int) -> bool:
        rate = self.series[field].rate
        return rate is not None and self.series[rate].kind == "integral"

    def in_all_copies(self, series: Sequence[int]) -> list[int]:
        zero = self.extension.zero
        return [copy.get(one, zero) for copy in self.copies for one in series]

    def fields_of(self, copy: dict[int, int]) -> list[int]:
        """An algebraic unknown may be any series, so its field is a new one."""
        found = [copy[field] for field in self.data]
        for field in self.scheme.fields[self.scheme.data :]:
            term = Term(1, None, copy.get(field, self.extension.zero))
            found.append(
                self.extension.add(Series("recurrence", (UNBOUNDED,), (term,)))
            )
        return found

    def listed(
        self, members: Container[int], lowered: Callable[[int], list[Operation]], k: int
    ) -> tuple[list[Operation], dict[int, list[Operation]]]:
        """The operations for these series, and apart those inside each system."""
        found: list[Operation] = []
        inside: dict[int, list[Operation]] = {}
        for group in self.groups:
            indices = [i for s in group for i in range(s.first, s.last) if i in members]
            each = [lowered(index) for index in indices]
            if not k:
                for index, steps in zip(indices, each, strict=True):
                    steps += self.lowering.scalings.get(index, ())
            if (number := group[0].system) is None:
                for alike in zip_longest(*each):
                    found += in_runs(filter(None, alike))
                continue
            system, steps = self.extension.systems[number], list(chain(*each))
            if system.unknowns[0] not in members:
                found += steps
            elif k or system.borrows is not None:
                found += self.lowering.corrected(number, system, steps)
            else:
                guesses = () if system.linear else system.unknowns
                found += map(self.lowering.latch, guesses)
                found.append(self.lowering.plain(Action.SOLVE, 0, 0, number))
                inside[number] = steps
        return found, inside

    def phases(self) -> list[list[Operation]]:
        """Those of `Phase`, and then one for each system."""
        scheme, lowering, moving = self.scheme, self.lowering, self.moving
        watched = [switch.side for switch in scheme.switches]
        watched += [event.condition for event in scheme.events]
        watched += [check.when for check in scheme.checks if check.when is not None]
        main = reached(self.links, [*self.fields, *self.guards, *watched]) & moving
        acting = (reached(self.links, self.sources) & moving) - main
        parts = {Phase.VALUES: main, Phase.ACTION_VALUES: acting}
        parts[Phase.JACOBIAN] = moving - main - acting
        parts[Phase.CONSTANTS] = set(self.slots) - moving
        found: dict[int, list[Operation]] = {}
        found[Phase.RATES] = self.listed(main, lowering.higher, 1)[0]
        found[Phase.INVERSES] = list(lowering.inversions())
        found[Phase.ACTION_RATES] = self.listed(acting, lowering.higher, 1)[0]
        values = {index: lowering.value(index) for index in self.slots}
        for phase, members in parts.items():
            found[phase], inside = self.listed(members, values.__getitem__, 0)
            found |= {len(Phase) + number: steps for number, steps in inside.items()}
        found[Phase.ACTION_VALUES] += list(lowering.inversions())[
            len(found[Phase.INVERSES]) :
        ]
        found[Phase.CONSTANTS] += in_runs(map(lowering.latch, self.integrals))
        integrations = [self.integration(index) for index in self.integrals]
        clocks = len(self.integrals) - len(self.copies) * len(self.data)
        found[Phase.INTEGRALS] = in_runs(integrations[: len(integrations) - clocks])
        found[Phase.RATES][:0] = integrations[len(integrations) - clocks :]
        return [
            found.get(phase, []) for phase in range(len(Phase) + len(scheme.systems))
        ]

    def integration(self, index: int) -> Operation:
        one = self.series[index]
        assert one.rate is not None
        step = self.lowering.plain(
            Action.INTEGRATE, self.slots[index], self.slots[one.rate]
        )
        return step._replace(degree=one.degrees[0])

    def placed(self, series: Iterable[int | None]) -> list[int]:
        return [
            self.lowering.zero if one is None else self.slots[one] for one in series
        ]

    def curved(self) -> list[int]:
        """The guards that are more than sums of the fields and the time."""
        products = [
            index
            for index in self.moving
            if (one := self.series[index]).degrees[0] == UNBOUNDED
            and (one.products or one.divisor is not None or one.kind == "solved")
        ]
        upwards = [(r.operand, r.reader) for r in self.reads if r.when == When.NOW]
        watched = [switch.guard for switch in self.scheme.switches]
        if self.collocation is not None:
            watched += self.scheme.fields[self.scheme.data :]
        bent = reached(upwards, products)
        high = [i for i in watched if self.series[i].degrees[0] > 2]
        return [i for i in high if i in bent or self.series[i].degrees[0] < UNBOUNDED]

    def switch_tables(self) -> dict[str, Any]:
        scheme = self.scheme
        sides = [switch.side for switch in scheme.switches]
        levels = {
            floor.below + k: floor.level for floor in scheme.floors for k in (0, 1)
        }
        handles = [{side, levels.get(g, side)} for g, side in enumerate(sides)]
        within = [read[:2] for read in self.reads if read.when != When.BEFORE]
        reading = [reached(within, [event.condition]) for event in scheme.events]
        acting = [event.condition for event in scheme.events if event.actions]
        rates = [self.series[field].rate or 0 for field in self.data]
        solution = reached(within, [*scheme.fields, *rates, *acting])
        guards = reached(within, [switch.guard for switch in scheme.switches])
        influences = [
            Influence.SOLUTION if own & solution else Influence(bool(own & guards))
            for own in handles
        ]
        return {
            "guards": self.placed(self.guards),
            "sides": self.placed(sides),
            "influences": influences,
            "floors": [floor.below for floor in scheme.floors],
            "levels": self.placed(floor.level for floor in scheme.floors),
            "roots": self.placed(scheme.roots),
            "curved": self.placed(self.curved()),
            "conditions": self.placed(event.condition for event in scheme.events),
            "instants": int(scheme.instants),
            "stops": [event.stop for event in scheme.events],
            "reads": [bool(own & read) for read in reading for own in handles],
            "offsets": [0, *accumulate(len(event.actions) for event in scheme.events)],
            "targets": self.placed(field for field, _ in self.actions),
            "sources": self.placed(self.sources),
        }

    def system_tables(self) -> dict[str, Any]:
        """A system is its size, whether it is linear, whose factors it uses, and the
        place of its unknowns, residuals and Jacobian among the members."""
        members, systems, sought = list(self.lowering.calls), list[int](), list[int]()
        for number, system in enumerate(self.extension.systems):
            own = number if system.borrows is None else system.borrows
            systems += [len(system.unknowns), system.linear, own, len(members)]
            members += self.placed(system.unknowns + system.residuals)
            members += self.placed(system.jacobian if system.borrows is None else ())
            sought += () if system.linear else self.placed(system.unknowns)
        checks = []
        for _, test, subject, _, when in self.scheme.checks:
            of_system = test in (Test.CONVERGED, Test.REGULAR)
            condition = self.lowering.one if when is None else self.slots[when]
            checks += [test, subject if of_system else self.slots[subject], condition]
        return {
            "systems": systems,
            "members": members,
            "sought": sought,
            "checks": checks,
        }

    def field_tables(self) -> dict[str, Any]:
        scheme, count = self.scheme, len(self.copies) * len(self.data)
        place = {field: k for k, field in enumerate(scheme.fields[: scheme.data])}
        algebraic = range(scheme.data, len(scheme.fields))
        inputs = [
            (one.position, k)
            for k, one in enumerate(scheme.series)
            if one.kind == "input"
        ]
        return {
            "fields": len(scheme.fields),
            "integrals": len(self.data),
            "copies": len(self.copies),
            "degree": self.degree,
            "clock": self.slots[self.integrals[-1]] if self.integrals[count:] else -1,
            "complete": int(bool(algebraic or scheme.switches or scheme.roots)),
            "rates": self.placed(self.series[field].rate for field in self.fields),
            "positions": [*(place[field] for field in self.data), *algebraic],
            "checked": [i for i, f in enumerate(self.data) if not self.is_chained(f)],
            "inputs": [each for at, k in inputs for each in (at, self.slots[k])],
            "unknowns": self.placed(scheme.unknowns),
        }

    def pulse_tables(self) -> dict[str, Any]:
        bases = self.scheme.bases
        return {
            "exponents": self.placed(self.scheme.exponents),
            "bases": self.placed(base.series for base in bases),
            "powers": [self.lowering.scale(base.power, base.factor) for base in bases],
            "divisors": self.placed(base.series for base in bases if base.in_divisor),
        }

    def jacobian_tables(self) -> dict[str, Any]:
        reach = [0, *(row - column for row, column, _ in self.jacobian)]
        return {
            "rows": [row for row, _, _ in self.jacobian],
            "columns": [column for _, column, _ in self.jacobian],
            "entries": self.placed(entry for _, _, entry in self.jacobian),
            "below": max(reach),
            "above": -min(reach),
        }

    def tables(self) -> Tables:
        """The lowering hands out slots as it goes, so what counts them comes last."""
        lowering = self.lowering
        found = self.field_tables() | self.pulse_tables() | self.jacobian_tables()
        phases = self.phases()
        found |= self.switch_tables() | self.system_tables()
        found["operations"] = [n for phase in phases for one in phase for n in one]
        found["phases"] = [0, *accumulate(map(len, phases))]
        found["number_slots"] = list(lowering.numbers.values())
        found["slots"] = lowering.free | 1  # so that rows do not collide in a cache
        for key, table in found.items():
            found[key] = table if isinstance(table, int) else np.array(table, np.intc)
        floats = {
            "numbers": [part for n in lowering.numbers for part in (n.real, n.imag)],
            "biases": list(lowering.biases),
            "collocation": [] if self.collocation is None else self.collocation,
        }
        found |= {key: np.array(table, self.real) for key, table in floats.items()}
        return Tables(**found)
