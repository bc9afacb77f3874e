"""What a computation has assumed about the way in which variables approach their points."""

from __future__ import annotations

from fpc.algebra.normal_form.assumptions import assumptions
from fpc.algebra.series.scale import Scale
from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.nodes import Variable


class Approach:
    """Every computation takes h > 0, and notes here where that mattered.

    A function whose argument starts on a cut continues its value there, unless it `follows_cuts`
    to whichever side the argument takes.
    """

    def __init__(self, *, follows_cuts: bool = False) -> None:
        self.follows_cuts = follows_cuts
        # For these variables, h < 0 may give another result.
        self.sided: set[Variable] = set()
        # For these, an argument has left a cut on the other side.
        self.crossed: set[Variable] = set()
        # These came out of the coefficients of another series, and had poles or branches there.
        self.entangled: set[Variable] = set()
        self.has_transposed = False
        self.logarithms_taken = 0
        # How often an argument has stayed on a cut, as far as it was known.
        self.stays_on_cuts = 0

    def note_power(self, scale: Scale, steps: int) -> None:
        """A decision has rested on the sign of a power of h."""
        if steps % (2 * scale.root):
            self.sided.add(scale.variable)


def has_one_side(scale: Scale) -> bool:
    if scale.point is build.ZERO:
        return scale.variable in assumptions().positive
    return scale.point is None


def side_hint(scale: Scale) -> str:
    name = scale.variable.name
    if scale.point is build.ZERO:
        return f"POSITIVE({name}); chooses the side {name} > 0"
    return f"declare POSITIVE(h), substitute the point + h or - h for {name}, and let h go to 0"


def depends_on_side(what: str, scale: Scale) -> FormulaError:
    cause = f"{what} depends on the side of {scale.place}"
    if scale.point is build.ZERO:
        cause += f", and {scale.variable.name} is not POSITIVE"
    return FormulaError(cause, hint=side_hint(scale))
