"""What the solvers ask of the code that computes a problem's series."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple, Protocol

from fpc.runtime.solvers.lanes import (
    Floats,
    Index,
    Ints,
    Mask,
    Masks,
    Number,
    Numbers,
    Real,
    Reals,
)


class Outcome(IntEnum):
    """How the work on one member of a batch has ended."""

    RUNNING = 0
    DONE = 1
    STOPPED = 2
    OVERFLOW = 3
    BLOW_UP = 4
    PILE_UP = 5
    CHATTER = 6
    NOT_DIFFERENTIABLE = 7
    CHECK = 8  # and on: a check of the scheme has failed, by its number


class Phase(IntEnum):
    """The lists of operations that make up an ordinary differential equation."""

    CONSTANTS = 0
    VALUES = 1
    INVERSES = 2
    INTEGRALS = 3
    RATES = 4
    ACTION_VALUES = 5
    ACTION_RATES = 6
    JACOBIAN = 7


class Influence(IntEnum):
    """What changes with the side of a switch."""

    NOTHING = 0
    SWITCHES = 1
    SOLUTION = 2


class Tables(NamedTuple):
    """An ordinary differential equation. Its series are known by their slots.

    The first slots hold `copies` times `fields` series: the fields themselves, and then
    their coefficients of each monomial in the offsets of what is varied. In each copy
    the `integrals` come before the algebraic unknowns.
    """

    slots: int
    fields: int
    integrals: int
    copies: int
    degree: int  # of the highest monomial
    clock: int  # the slot of the time, or -1
    complete: int  # whether more than the integrals must have their last coefficients
    rates: Ints  # of all copies of all fields; an algebraic unknown's is 0
    positions: Ints  # where the caller lists each field
    checked: Ints  # the fields whose rates are no fields, and so could disagree
    sought: Ints  # what Newton's method finds
    # Where a pulse could hide: in exponents, and in bases of high powers or divisors.
    exponents: Ints
    bases: Ints
    powers: Ints
    divisors: Ints
    # A switch is the side, -1, 0 or 1, of a guard. `guards` has a row for each copy.
    guards: Ints
    sides: Ints
    influences: Ints
    floors: Ints  # the switch below each floor; the next is that above
    levels: Ints  # each floor's value
    roots: Ints  # roots and powers whose series must not pass through 0
    curved: Ints  # guards that need not converge where the fields do
    # An event's condition is 0 or 1. Its actions are from its offset to the next.
    conditions: Ints
    instants: int  # whether a condition can be true only at a crossing
    stops: Ints
    reads: Ints  # for each event and each switch, whether the one depends on the other
    offsets: Ints
    targets: Ints
    sources: Ints  # with a row for each copy
    # The Jacobian's entries that are not 0, and the constants of the implicit method.
    rows: Ints
    columns: Ints
    entries: Ints
    below: int  # how far entries lie from the diagonal
    above: int
    collocation: Floats
    # What only the machine reads.
    operations: Ints
    phases: Ints
    biases: Floats
    numbers: Floats  # each as its real and its imaginary part
    number_slots: Ints
    inputs: Ints
    checks: Ints
    systems: Ints
    members: Ints
    unknowns: Ints


class Workspace(Protocol):
    """Memory for a solver, and the problem's implicit equations."""

    epsilon: float
    zero: Real
    nowhere: Mask

    def reals(self, count: int) -> Reals: ...

    def numbers(self, count: int) -> Numbers: ...

    def masks(self, count: int) -> Masks: ...

    def set_unknowns(self, system: int, unknowns: Numbers) -> None:
        """Give a system's unknowns these values, and compute what depends on them."""

    def get_equations(self, system: int, residuals: Numbers, jacobian: Numbers) -> None:
        """Fill these in with their values at the point."""


class Machine(Workspace, Protocol):
    """The series of an ordinary differential equation, in powers of time over a unit.

    Times are multiplied by the `direction`, so that they rise from `first` to `last`.
    """

    tables: Tables
    order: int
    values: Numbers  # each slot's coefficient 0
    tiny: float  # so that dividing by it does not overflow
    tolerance: float
    weighted: bool  # whether each field has an `absolute` tolerance
    absolute: Floats
    direction: float
    first: float
    last: float
    due: Real  # the next output time
    interrupted: bool

    def coefficient(self, k: int, slot: Index) -> Number: ...

    def set_coefficient(self, k: int, slot: Index, value: Number) -> None: ...

    def norm(self, k: int) -> Real:
        """The largest coefficient k of the fields, or nan if one of them is that."""

    def change(self, slot: Index, x: Real) -> Number:
        """A series at x units, less its coefficient 0."""

    def slope(self, slot: Index, x: Real) -> Number:
        """Its derivative by x."""

    def begin(self, fresh: Mask) -> Real:
        """Start these lanes from their data. Gives the outcome where a check fails."""

    def evaluate(self, perturbation: int) -> None:
        """All values from those of the fields, each perturbed a little unless 0."""

    def solved(self) -> Mask:
        """Where that has solved all implicit equations."""

    def expand(self, unit: Real) -> None:
        """All higher coefficients."""

    def follow(self, unit: Real) -> None:
        """Likewise, but take those of the integrated fields as they are."""

    def run(self, phase: int, k: int) -> None:
        """One phase's operations on the coefficients k."""

    def report(
        self, lanes: Mask, start: Numbers, time: Real, unit: Real, until: Real
    ) -> None:
        """Write the fields at the output times up to `until`."""

    def keep_step(self, lanes: Mask, start: Numbers, time: Real, unit: Real) -> None:
        """Keep the fields' polynomials, if dense output is wanted."""

    def keep_event(self, lanes: Mask, event: int, time: Real) -> None:
        """Keep the fields' values."""
