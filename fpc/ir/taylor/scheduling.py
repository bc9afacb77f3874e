"""Puts series in the order of computing, drops those that nothing reads, and merges others."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from fpc.errors import FormulaError
from fpc.formulas.digraphs import components
from fpc.ir.taylor import pulses
from fpc.ir.taylor.checks import checks_of
from fpc.ir.taylor.recurrences import Expander
from fpc.runtime.cauchy.scheme import (
    Check,
    Event,
    Floor,
    Mode,
    Read,
    Scheme,
    Series,
    Stage,
    Switch,
    System,
    Test,
    When,
    all_reads,
    reached,
    reads_of,
    remembered,
    stages_of,
)


def scheduled(expander: Expander, draft: Scheme) -> Scheme:
    systems, is_ordinary = list(expander.systems), not expander.space
    checks = checks_of(expander, draft.fields)
    reads = all_reads(expander.series, systems)
    conditions = [event.condition for event in draft.events]
    switches, floors = _switches(expander, reads, [*draft.fields, *conditions])
    sources = [source for event in draft.events for _, source in event.actions]
    # All of their terms are read, where of the rest only the values may be.
    expanded = [*draft.fields, *sources, *(each.guard for each in switches if is_ordinary)]
    kept = [*expanded, *conditions, *draft.varied, *(each.side for each in switches)]
    kept += [check.when for check in checks if check.when is not None]
    drafts = _merge_products(expander.series, systems, reads, kept)
    parts = _parts(drafts, all_reads(drafts, systems), kept)
    place = {old: new for new, old in enumerate(index for part in parts for index in part)}

    def placed(indices: Iterable[int]) -> tuple[int, ...]:
        return tuple(place[index] for index in indices)

    numbers = {
        old: new
        for new, old in enumerate(k for k, s in enumerate(systems) if s.unknowns[0] in place)
    }
    systems = [
        System(placed(one.unknowns), placed(one.residuals), placed(one.jacobian), one.linear)
        for one in map(systems.__getitem__, numbers)
    ]
    series = [drafts[index].renumbered(place.__getitem__) for index in place]
    reads = all_reads(series, systems)
    cycles = [range(place[part[0]], place[part[-1]] + 1) for part in parts if len(part) > 1]
    stages = stages_of(series, cycles, systems)
    if sum(stage.system is not None for stage in stages) < len(systems):
        hint = "state the linear equations for further unknowns instead"
        raise FormulaError("SOLVE cannot hold a derivative that is still sought", hint=hint)
    series = _values_only(series, reads, placed(expanded))
    fields = placed(draft.fields)
    scheme = draft._replace(
        series=tuple(series),
        stages=stages,
        unknowns=placed(draft.unknowns),
        fields=fields,
        systems=tuple(systems),
        checks=tuple(
            sorted((_placed_check(c, place, numbers) for c in checks), key=lambda c: c.reader)
        ),
    )
    if not is_ordinary:
        return scheme._replace(transient=_transient(series, stages, reads, fields))
    return scheme._replace(
        exponents=pulses.exponents(series),
        bases=pulses.bases(series, _in_divisors(series, reads)),
        switches=tuple(Switch(*placed(switch)) for switch in switches),
        floors=tuple(Floor(place[level], below) for level, below in floors),
        roots=tuple(index for index, one in enumerate(series) if _turns_back(index, one)),
        events=tuple(
            Event(place[condition], tuple((place[a], place[b]) for a, b in actions), stop)
            for condition, actions, stop in draft.events
        ),
        varied=placed(draft.varied),
    )


def _placed_check(check: Check, place: Mapping[int, int], systems: Mapping[int, int]) -> Check:
    subjects = systems if check.test in (Test.REGULAR, Test.CONVERGED) else place
    when = None if check.when is None else place[check.when]
    return check._replace(reader=place[check.reader], subject=subjects[check.subject], when=when)


def _switches(
    expander: Expander, reads: Sequence[Read], roots: Iterable[int]
) -> tuple[list[Switch], list[Floor]]:
    """Those that are needed and can change, with each floor's pair at the end."""
    needed = reached((read[:2] for read in reads), roots)
    changing = [
        i for i, one in enumerate(expander.series) if one.kind in ("integral", "coordinate")
    ]
    needed &= reached(((read.operand, read.reader) for read in reads), changing)
    switches, floors = [each for each in expander.switches if each.side in needed], []
    for level, pair in expander.floors.items():
        if level in needed:
            floors.append(Floor(level, len(switches)))
            switches += pair
    return switches, floors


def _turns_back(index: int, one: Series) -> bool:
    """A square root, or a power above 0 that is not whole."""
    return bool(one.degrees[0]) and (one.divisor == index or one.bias < 0)


def _parts(
    series: Sequence[Series], reads: Sequence[Read], roots: Sequence[int]
) -> list[list[int]]:
    """The series that the roots need, in groups that need each other within a slice."""
    needed = sorted(reached((read[:2] for read in reads), roots))
    operands = _operands(len(series), (read for read in reads if read.when != When.BEFORE))
    # Integrals go first: they read the last slice of their rates, which the next overwrites.
    first = [index for index in needed if series[index].kind in ("input", "integral")]
    return components(operands, [*first, *needed])


def _operands(count: int, reads: Iterable[Read]) -> list[list[int]]:
    operands: list[list[int]] = [[] for _ in range(count)]
    for read in reads:
        operands[read.reader].append(read.operand)
    return operands


def _merge_products(
    series: Sequence[Series], systems: Sequence[System], reads: Sequence[Read], roots: Sequence[int]
) -> list[Series]:
    """A product that is only a term of one sum is added straight to that sum."""
    parts = _parts(series, reads, roots)
    part_of = {index: part for part in parts for index in part}
    uses = Counter(read.operand for i in part_of for read in reads_of(i, series[i]))
    uses.update([*roots, *(i for system in systems for i in system.residuals + system.jacobian)])
    merged = list(series)
    for index, part in part_of.items():
        reader = series[index]
        terms, products = [], list(reader.products)
        for term in reader.terms:
            source = series[term.series]
            if (
                uses[term.series] == 1
                and (term.axis, term.mode) == (None, Mode.PLAIN)
                and source == Series("recurrence", reader.degrees, products=source.products[:1])
                and source.products
                and (len(part) == 1 or part_of[term.series] is part)
                and not reader.start
            ):
                products.append(source.products[0]._replace(number=term.number, factor=term.factor))
            else:
                terms.append(term)
        merged[index] = reader._replace(terms=tuple(terms), products=tuple(products))
    return merged


def _values_only(
    series: Sequence[Series], reads: Sequence[Read], fields: Sequence[int]
) -> list[Series]:
    """Series that only a Jacobian, a guess or a start reads end with slice 0."""
    moving = reached((read[:2] for read in reads if read.when != When.POINT), fields)
    return [
        one if index in moving else one._replace(degrees=(0, *one.degrees[1:]))
        for index, one in enumerate(series)
    ]


def _in_divisors(series: Sequence[Series], reads: Sequence[Read]) -> set[int]:
    divisors = [one.divisor for one in series if one.divisor is not None]
    return reached((read[:2] for read in reads if read.when != When.BEFORE), divisors)


def _transient(
    series: Sequence[Series], stages: Sequence[Stage], reads: Sequence[Read], fields: Iterable[int]
) -> tuple[int, ...]:
    """A residual, for one, need not be computed again once its unknowns are found."""
    home = {i: s for s in stages if s.system is not None for i in range(s.first, s.last)}
    reads = [r for r in reads if r.when != When.POINT and series[r.reader].kind != "solved"]
    exported = [read.operand for read in reads if home.get(read.reader) != home.get(read.operand)]
    lasting = reached((read[:2] for read in reads), [*remembered(series, fields), *exported])
    return tuple(sorted(set(home) - lasting))
