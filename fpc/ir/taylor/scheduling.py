"""Puts series in the order of computing, drops those that nothing reads, and merges others."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from fpc.formulas.digraphs import components
from fpc.ir.taylor import pulses
from fpc.ir.taylor.recurrences import Expander
from fpc.ir.taylor.scheme import Check, Read, Scheme, Series, Stage, System, Test, When, reads_of


def arrange(
    expander: Expander, systems: Sequence[System], unknowns: Sequence[int], fields: Sequence[int]
) -> Scheme:
    drafts = _merge_products(expander.series, systems, fields)
    parts = _parts(drafts, systems, fields)
    order = [index for part in parts for index in part]
    place = {old: new for new, old in enumerate(order)}

    def placed(indices: Iterable[int]) -> tuple[int, ...]:
        return tuple(place[index] for index in indices)

    series = [drafts[index].renumbered(place.__getitem__) for index in order]
    systems = [
        System(placed(unknowns), placed(residuals), placed(jacobian), linear, names)
        for unknowns, residuals, jacobian, linear, names in systems
        if unknowns[0] in place
    ]
    reads = _reads(series, systems)
    constant = frozenset(index for index, one in enumerate(series) if not any(one.degrees))
    stages = list(_stages([placed(part) for part in parts], series, systems))
    series = _values_only(series, reads, placed(fields))
    functions = [one.start.function for one in series if one.start]
    remembered = frozenset({*placed(fields), *_remembered(series)})
    return Scheme(
        tuple(series),
        tuple(stages),
        tuple(systems),
        tuple(reversed(reads)),
        tuple(_checks(expander, order, series, systems)),
        constant,
        remembered,
        frozenset(_transient(series, stages, reads, remembered)),
        pulses.exponents(series),
        pulses.bases(series, _in_divisors(series, reads)),
        placed(unknowns),
        placed(fields),
        tuple(dict.fromkeys(f for f in functions if not isinstance(f, str))),
        expander.is_complex,
    )


def _reads(series: Sequence[Series], systems: Sequence[System]) -> list[Read]:
    reads = [read for index, one in enumerate(series) for read in reads_of(index, one)]
    for unknowns, residuals, jacobian, *_ in systems:
        first = unknowns[0]
        reads += [Read(other, first, When.NOW) for other in unknowns[1:]]
        reads += [Read(first, other, When.NOW) for other in (*unknowns[1:], *residuals)]
        reads += [Read(first, entry, When.POINT) for entry in jacobian]
    return sorted({read for read in reads if read.reader != read.operand})


def _parts(
    series: Sequence[Series], systems: Sequence[System], fields: Sequence[int]
) -> list[list[int]]:
    """The series that the fields need, in groups that need each other within a slice."""
    reads = _reads(series, systems)
    needed = _reached(len(series), reads, fields)
    operands = _operands(len(series), (read for read in reads if read.when != When.BEFORE))
    # Integrals go first: they read the last slice of their rates, which the next overwrites.
    integrals = [index for index in sorted(needed) if series[index].kind == "integral"]
    return components(operands, [*integrals, *sorted(needed)])


def _operands(count: int, reads: Iterable[Read]) -> list[list[int]]:
    operands: list[list[int]] = [[] for _ in range(count)]
    for read in reads:
        operands[read.reader].append(read.operand)
    return operands


def _reached(count: int, reads: Iterable[Read], roots: Iterable[int]) -> set[int]:
    return {index for part in components(_operands(count, reads), roots) for index in part}


def _merge_products(
    series: Sequence[Series], systems: Sequence[System], fields: Sequence[int]
) -> list[Series]:
    """A product that is only a term of one sum is added straight to that sum."""
    parts = _parts(series, systems, fields)
    part_of = {index: part for part in parts for index in part}
    uses = Counter(read.operand for i in part_of for read in reads_of(i, series[i]))
    uses.update([*fields, *(i for system in systems for i in system.residuals + system.jacobian)])
    merged = list(series)
    for index, part in part_of.items():
        reader = series[index]
        terms, products = [], list(reader.products)
        for term in reader.terms:
            source = series[term.series]
            if (
                uses[term.series] == 1
                and term.axis is None
                and source == Series("recurrence", reader.degrees, products=source.products[:1])
                and source.products
                and (len(part) == 1 or part_of[term.series] is part)
                and not reader.start
            ):
                products.append(source.products[0]._replace(number=term.number, factor=term.factor))
            else:
                terms.append(term)
        merged[index] = replace(reader, terms=tuple(terms), products=tuple(products))
    return merged


def _values_only(
    series: Sequence[Series], reads: Sequence[Read], fields: Sequence[int]
) -> list[Series]:
    """Series that only a Jacobian, a guess or a start reads end with slice 0."""
    moving = _reached(len(series), (read for read in reads if read.when != When.POINT), fields)
    return [
        one if index in moving else replace(one, degrees=(0, *one.degrees[1:]))
        for index, one in enumerate(series)
    ]


def _stages(
    parts: Sequence[Sequence[int]], series: Sequence[Series], systems: Sequence[System]
) -> Iterator[Stage]:
    solved_by = {system.unknowns[0]: number for number, system in enumerate(systems)}
    for part in parts:
        system = next((solved_by[index] for index in part if index in solved_by), None)
        first = series[part[0]]
        interleaved = len(part) > 1 or first.weighted or first.start is not None
        yield Stage(part[0], part[-1] + 1, interleaved, system)


def _remembered(series: Sequence[Series]) -> Iterator[int]:
    for index, one in enumerate(series):
        if one.kind in ("integral", "solved"):
            yield index
        if one.degrees[0]:
            yield from (side for product in one.products for side in (product.left, product.right))
            if one.divisor is not None:
                yield from (index, one.divisor)


def _in_divisors(series: Sequence[Series], reads: Sequence[Read]) -> set[int]:
    divisors = [one.divisor for one in series if one.divisor is not None]
    return _reached(len(series), (read for read in reads if read.when != When.BEFORE), divisors)


def _transient(
    series: Sequence[Series], stages: Sequence[Stage], reads: Sequence[Read], kept: Iterable[int]
) -> set[int]:
    """A residual, for one, need not be computed again once its unknowns are found."""
    home = {i: s for s in stages if s.system is not None for i in range(s.first, s.last)}
    reads = [r for r in reads if r.when != When.POINT and series[r.reader].kind != "solved"]
    exported = [read.operand for read in reads if home.get(read.reader) != home.get(read.operand)]
    return set(home) - _reached(len(series), reads, [*kept, *exported])


def _checks(
    expander: Expander, order: Sequence[int], series: Sequence[Series], systems: Sequence[System]
) -> Iterator[Check]:
    solved_by = {system.unknowns[0]: number for number, system in enumerate(systems)}
    for index, (draft, one) in enumerate(zip(order, series, strict=True)):
        if index in solved_by:
            yield from _system_checks(index, solved_by[index], systems[solved_by[index]])
        if one.divisor is not None:
            yield Check(index, Test.NONZERO, one.divisor, expander.if_singular[draft])
        if draft in expander.if_infinite:
            yield Check(index, Test.FINITE, index, expander.if_infinite[draft])


def _system_checks(reader: int, number: int, system: System) -> Iterator[Check]:
    singular = f"the point is characteristic: the equations do not determine {system.names}"
    if system.linear:
        yield Check(reader, Test.REGULAR, number, singular)
        return
    yield Check(reader, Test.REGULAR, number, f"{singular} (or the guess makes them singular)")
    diverged = f"Newton's method does not converge to a value of {system.names} from the guess"
    yield Check(reader, Test.CONVERGED, number, diverged)
