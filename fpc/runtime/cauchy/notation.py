"""The notation in which a module states its recurrences.

`s.name = ...` defines a series, and may read one that a later line defines. `+ - *`
and `/` mean what they do for power series, and `f.by(0)` is the derivative by the first
space variable. The functions here state the rest.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from fpc.runtime.cauchy.scheme import (
    UNBOUNDED,
    Base,
    Check,
    Convolution,
    Event,
    Floor,
    Kind,
    Mode,
    Scalar,
    Scheme,
    Series,
    Start,
    Switch,
    System,
    Term,
    Test,
    stages_of,
)
from fpc.runtime.garbage import no_cycle_collection

ANY = UNBOUNDED


class Addend(NamedTuple):
    number: Scalar
    names: tuple[str, ...]
    axis: int | None = None
    mode: Mode = Mode.PLAIN
    bias: Scalar = 1


class Rule:
    """The right side of a line. `links` are the series that its kind refers to."""

    __array_ufunc__ = None  # so that numpy's numbers leave the arithmetic to this class

    def __init__(
        self, addends: Iterable[Addend] = (), kind: Kind = "recurrence", **links: Any
    ) -> None:
        self.addends, self.kind, self.links = list(addends), kind, links

    @property
    def name(self) -> str:
        return self.addends[0].names[0]

    def linked(self, **links: Any) -> Rule:
        return Rule(self.addends, self.kind, **self.links | links)

    def __add__(self, other: Rule) -> Rule:
        return Rule(self.addends + other.addends)

    def __sub__(self, other: Rule) -> Rule:
        return self + -other

    def __neg__(self) -> Rule:
        return -1 * self

    def __rmul__(self, number: Scalar) -> Rule:
        return Rule(a._replace(number=number * a.number) for a in self.addends)

    def __mul__(self, other: Rule) -> Rule:
        (a,), (b,) = self.addends, other.addends
        return Rule([b._replace(number=a.number * b.number, names=a.names + b.names)])

    def __truediv__(self, divisor: Rule) -> Rule:
        return self.over(divisor, 1)

    def over(self, divisor: Rule, bias: Scalar) -> Rule:
        """The f whose slopes have divisor * f' + bias * f * divisor' = self'."""
        return self.linked(divisor=divisor.name, bias=bias)

    def by(self, axis: int) -> Rule:
        return Rule([self.addends[0]._replace(axis=axis)])


class Recurrences:
    """Its attributes are series. Reading one gives a reference to it."""

    def __init__(self, rules: dict[str, Rule]) -> None:
        vars(self)["="] = rules

    def __getattr__(self, name: str) -> Rule:
        return Rule([Addend(1, (name,))])

    def __setattr__(self, name: str, rule: Rule) -> None:
        vars(self)["="][name] = rule


def one() -> Rule:
    return Rule(kind="one", degrees=())


def zero() -> Rule:
    return Rule()


def given(position: int) -> Rule:
    """An input of the call."""
    return Rule(kind="input", position=position, degrees=())


def coordinate(origin: Rule) -> Rule:
    return Rule(kind="coordinate", origin=origin.name)


def integral(rate: Rule, start: Rule) -> Rule:
    """Over time."""
    return Rule(kind="integral", rate=rate.name, origin=start.name)


def solved(guess: Rule) -> Rule:
    return Rule(kind="solved", origin=guess.name)


def function(
    name: str | int, *arguments: Rule, then: Rule | None = None, real: bool = False
) -> Rule:
    """The value at the point is the function's, and `then` gives the other terms."""
    return (then or zero()).linked(start=(name, [a.name for a in arguments], real))


def chain(inner: Rule, slope: Rule) -> Rule:
    """The series whose derivative is slope * inner'."""
    return Rule([Addend(1, (inner.name, slope.name), bias=0)])


def gated(condition: Rule, series: Rule) -> Rule:
    """The series where the condition is 1, and 0 where it is 0."""
    return Rule([Addend(1, (condition.name, series.name), mode=Mode.GATED)])


def conjugate(series: Rule) -> Rule:
    return Rule([Addend(1, (series.name,), mode=Mode.CONJUGATED)])


def of_degree(rule: Rule, *degrees: int) -> Rule:
    """No term has a higher power of each variable in turn. Those left out have 0."""
    return rule.linked(degrees=degrees)


def constant(rule: Rule) -> Rule:
    return of_degree(rule)


class Outline(NamedTuple):
    """The rest of a scheme, with its series by name. A text lists several."""

    variables: int
    unknowns: str
    fields: str
    data: int
    cycles: Sequence[str] = ()  # the first and the last series of each
    systems: Sequence[tuple[str, str, str, bool]] = ()
    checks: Sequence[tuple[str, str, str | int, str, str]] = ()
    transient: str = ""
    exponents: str = ""
    bases: Sequence[tuple[str, Scalar, str, bool]] = ()
    switches: Sequence[str] = ()
    floors: Sequence[tuple[str, int]] = ()
    roots: str = ""
    events: Sequence[tuple[str, Sequence[str], bool]] = ()
    instants: bool = False
    varied: str = ""
    depth: int = UNBOUNDED


@no_cycle_collection()
def read_scheme(recurrences: Callable[[Recurrences], None], outline: Outline) -> Scheme:
    rules: dict[str, Rule] = {}
    recurrences(Recurrences(rules))
    place = {name: index for index, name in enumerate(rules)}

    def listed(names: str) -> Any:
        return tuple(place[name] for name in names.split())

    series = [series_of(name, rules, place, outline.variables) for name in rules]
    systems = [
        System(listed(u), listed(r), listed(j), b) for u, r, j, b in outline.systems
    ]
    cycles = [range(first, last + 1) for first, last in map(listed, outline.cycles)]
    checks = [
        Check(place[r], Test[t], place[s] if isinstance(s, str) else s, c, place.get(w))
        for r, t, s, c, w in outline.checks
    ]
    return Scheme(
        tuple(series),
        stages_of(series, cycles, systems),
        listed(outline.unknowns),
        listed(outline.fields),
        outline.data,
        tuple(systems),
        tuple(checks),
        listed(outline.transient),
        listed(outline.exponents),
        tuple(Base(place[b], p, place.get(f), d) for b, p, f, d in outline.bases),
        tuple(Switch(*listed(pair)) for pair in outline.switches),
        tuple(Floor(place[level], below) for level, below in outline.floors),
        listed(outline.roots),
        tuple(Event(place[c], tuple(map(listed, a)), s) for c, a, s in outline.events),
        outline.instants,
        listed(outline.varied),
        outline.depth,
    )


def series_of(
    name: str, rules: dict[str, Rule], place: dict[str, int], variables: int
) -> Series:
    rule = rules[name]
    links, terms, products = dict(rule.links), [], []
    for number, names, axis, mode, bias in rule.addends:
        is_factor = len(names) > 1 and not any(
            rules[names[0]].links.get("degrees", [1])
        )
        has_factor = len(names) == 3 or (is_factor and bias == 1)
        factor = place[names[0]] if has_factor else None
        left, *right = (place[each] for each in names[has_factor:])
        if right:
            products.append(Convolution(number, factor, left, right[0], bias))
        else:
            terms.append(Term(number, factor, left, axis, mode))
    for key in links.keys() & {"divisor", "origin", "rate"}:
        links[key] = place[links[key]]
    if "start" in links:
        called, arguments, real = links["start"]
        links["start"] = Start(called, tuple(place[a] for a in arguments), real)
    bounds = links.pop("degrees", [UNBOUNDED] * variables)
    degrees = (*bounds, *[0] * (variables - len(bounds)))
    return Series(rule.kind, degrees, tuple(terms), tuple(products), name=name, **links)
