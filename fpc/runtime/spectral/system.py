"""A partial equation, as the compiler describes it to the solver."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from fpc.runtime.arrays import Array, Shape
from fpc.runtime.kernel import FormulaKernel

# Variables, parameters and declared functions, by their names in the kernels.
NamedValues = Mapping[str, Any]


class Formulas(NamedTuple):
    """A kernel, and the names of the values that it takes."""

    kernel: FormulaKernel[Any]
    names: Sequence[str]
    is_quick: bool = False  # then it gets values of the right types, and no checks

    def __call__(self, values: NamedValues) -> list[Array]:
        return self.kernel.evaluate(*[values[name] for name in self.names])

    def over(self, shape: Shape, values: NamedValues) -> list[Array]:
        """For values that broadcast to `shape`."""
        if self.is_quick:
            return self.kernel.unchecked([values[name] for name in self.names], shape)
        return self(values)


# A spectrum's name, how often it is differentiated along each axis, and the number of
# its coefficient among a plan's.
LinearTerm = tuple[str, Sequence[int], int]


class Operator(NamedTuple):
    """Sums of terms that must vanish, which determines the spectra in `sought`."""

    sought: Sequence[str]
    equations: Sequence[Sequence[LinearTerm]]
    subject: str


class Pointwise(NamedTuple):
    """The `formulas` give the `products`, point by point, from the `inputs`.

    With a `subject` they are residuals and their Jacobian. The products are then the
    roots, and the inputs of the same names are where Newton's method starts.
    """

    formulas: Formulas
    inputs: Mapping[str, Sequence[LinearTerm]]
    products: Sequence[str]
    subject: str = ""


class Plan(NamedTuple):
    """How `results` follow from the spectra of the fields.

    Without results, the plan is for the values of its last stage.
    """

    coefficients: Formulas | None
    operators: Sequence[Operator] = ()
    stages: Sequence[Pointwise] = ()
    results: Sequence[Sequence[LinearTerm]] = ()
    is_complex: bool = False


class BoxSystem(NamedTuple):
    """A system of first order in time.

    The results of `rates` are the fields' rates, and then a root for each of the
    `seeds`, from which Newton's method starts in the next step. Those of `guesses` are
    the first seeds. `initial` gives the fields that are not in `given`.
    """

    variables: Sequence[str]
    fields: Sequence[str]
    rates: Plan
    degree: int  # of the products
    given: Sequence[str] = ()
    initial: Formulas | None = None
    varying: Formulas | None = None  # the coefficients and sources that hold variables
    seeds: Sequence[str] = ()
    guesses: Plan | None = None
    algebraic: Plan | None = None
    is_complex: bool = False


class Unsolvable(Exception):
    """One member of a batch has no solution to give. The argument is the cause."""
