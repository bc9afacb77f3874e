"""What a program knows at one moment: its names, its declarations and its open blocks."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

from fpc.algebra.normal_form.assumptions import NO_VARIABLES
from fpc.algebra.normal_form.order import Rank
from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.growing_set import GrowingSet
from fpc.formulas.layouts import Layout
from fpc.formulas.nodes import Formula, Function, Variable
from fpc.program.arrays import Array, Quantity, described, same_shape
from fpc.program.doubts import Doubt
from fpc.syntax import tree

if TYPE_CHECKING:
    from fpc.algebra.rules.rewriting import Rule
    from fpc.formulas.cauchy import CauchyProblem

# These values outlive any block, as they did in 1968.
_PERMANENT = (build.ZERO, build.ONE, build.MINUS_ONE, build.IMAGINARY_UNIT)
_NONE: Mapping[Any, Any] = MappingProxyType({})


class Definition(NamedTuple):
    statement: tree.Definition
    # The indices of the loops around it.
    captured: Mapping[str, Quantity]
    # Places an error in the text of the definition, which may be an earlier input.
    locate: Callable[[FormulaError], FormulaError]


class Declarations(NamedTuple):
    """Immutable, so that the end of a block can put the earlier ones back."""

    real: GrowingSet[Variable] = NO_VARIABLES
    positive: GrowingSet[Variable] = NO_VARIABLES
    # By variable: formulas and their derivatives.
    derivatives: Mapping[Formula, Mapping[Formula, Formula]] = _NONE
    functions: Mapping[str, Function] = _NONE
    definitions: Mapping[str, Definition] = _NONE
    first_in_order: Mapping[str, int] = _NONE
    problems: Mapping[str, CauchyProblem] = _NONE
    rules: tuple[Rule, ...] = ()
    boxes: Mapping[str, tuple[Rule, ...]] = _NONE
    # By name, and under "" for all names. The default modes are left out.
    evaluation: Mapping[str, str] = _NONE
    simplification: Mapping[str, str] = _NONE
    pi_is_a_name: bool = False


class Binding(NamedTuple):
    value: Value
    # How many blocks were open when the value was made.
    depth: int
    doubts: frozenset[Doubt] = frozenset()


class Shape(NamedTuple):
    """What makes a name an array. Its members are names like any other."""

    bounds: tuple[range, ...]
    # Whether ARRAY gave the bounds. If so, no assignment changes them.
    declared: bool = False
    sparse: bool = False


class _Block(NamedTuple):
    declarations: Declarations
    assigned: set[str]
    variables: list[str]
    # The shapes that names had before the block changed them.
    shapes: dict[str, Shape | None]
    labels: list[Variable]


class Scope:
    def __init__(self) -> None:
        self.bindings: dict[str, Binding] = {}
        self.shapes: dict[str, Shape] = {}
        # What was last output under each label that is no assigned name.
        self.labels: dict[Variable, Formula] = {}
        self.assignments = 0
        self.declared = Declarations()
        self.expanding = True
        # Counts the inputs of an interactive session, whose offsets each start at 0.
        self.input_number = 0
        self._blocks: list[_Block] = []
        self._variables: dict[str, Binding] = {}
        self._lent: dict[str, Shape | None] = {}
        self._ranks: dict[str, Rank] = {}

    @property
    def depth(self) -> int:
        return len(self._blocks)

    def declare(self, **changes: Any) -> None:
        self.declared = self.declared._replace(**changes)

    def notice(self, name: str, offset: int, indices: Iterable[int] = ()) -> None:
        """Names are ordered by where they first appear, and those of one place by their indices."""
        if name not in self._ranks:
            self._ranks[name] = (1, self.input_number, offset, *indices)

    def notice_members(self, name: str, offset: int) -> None:
        self.notice(name, offset)
        for place, member in enumerate(self.members(name)):
            self.notice(member, offset, [place])

    def rank(self, name: str) -> Rank:
        if name in self.declared.first_in_order:
            return 0, self.declared.first_in_order[name]
        return self._ranks.get(name, (2,))

    def names(self) -> list[str]:
        return list(self._ranks)

    def variable(self, name: str) -> Binding:
        """What a name without a value stands for."""
        if name == "i":
            return Binding(build.IMAGINARY_UNIT, 0)
        if name not in self._variables:
            self._variables[name] = Binding(Variable(name), self.depth)
            if self._blocks:
                self._blocks[-1].variables.append(name)
        if name == "pi" and not self.declared.pi_is_a_name:
            return self._variables[name]._replace(value=build.PI)
        return self._variables[name]

    def assign(
        self,
        name: str,
        value: Value,
        depth: int | None = None,
        doubts: frozenset[Doubt] = frozenset(),
    ) -> None:
        if name in self.shapes:
            self._fit(name, None)
        self.bindings[name] = Binding(value, self.depth if depth is None else depth, doubts)
        self.assignments += 1
        if self._blocks:
            self._blocks[-1].assigned.add(name)

    def store(
        self,
        name: str,
        quantity: Quantity,
        depths: Mapping[Value, int] = _NONE,
        doubts: frozenset[Doubt] = frozenset(),
    ) -> None:
        """Assign a scalar or an array. `depths` tells which values are older than this block."""
        if not isinstance(quantity, Array):
            self.assign(name, quantity, depths.get(quantity), doubts)
            return
        self._fit(name, Shape(quantity.bounds, sparse=quantity.sparse))
        for member, value in zip(self.members(name), quantity.members, strict=True):
            self.assign(member, value, depths.get(value), doubts)

    def _fit(self, name: str, new: Shape | None) -> None:
        """Make the name ready for a value of the new shape."""
        old = self.shapes.get(name)
        if old and old.declared:
            if not (new and same_shape(old.bounds, new.bounds)):
                given = described(new.bounds if new else ())
                cause = f"the shapes do not fit: {name} is {described(old.bounds)}, not {given}"
                raise FormulaError(cause)
            new = old._replace(sparse=new.sparse)
        elif old:
            self._unbind(self.members(name))
        self.reshape(name, new)

    def reshape(self, name: str, shape: Shape | None) -> None:
        if self._blocks:
            self._blocks[-1].shapes.setdefault(name, self.shapes.get(name))
        self.bindings.pop(name, None)
        self._set_shape(name, shape)

    def _set_shape(self, name: str, shape: Shape | None) -> None:
        if shape:
            self.shapes[name] = shape
        else:
            self.shapes.pop(name, None)

    def _unbind(self, names: Iterable[str]) -> None:
        for name in names:
            self.bindings.pop(name, None)

    def layout(self, name: str) -> Layout:
        return Layout(name, self.shapes[name].bounds)

    def members(self, name: str) -> list[str]:
        """Of an array; any other name is its own one member."""
        return self.layout(name).members() if name in self.shapes else [name]

    def label(self, name: str, formula: Formula) -> None:
        if name not in self.bindings:
            self.labels[variable := Variable(name)] = formula
            if self._blocks:
                self._blocks[-1].labels.append(variable)

    @contextmanager
    def hiding(self, names: Iterable[str], arrays: Iterable[Layout]) -> Iterator[None]:
        """Inside, the names start without values; afterwards they have their old ones."""
        hidden = {name: self.bindings.pop(name, None) for name in names}
        self._lent = {name: self.shapes.get(name) for name in (*hidden, *(a.name for a in arrays))}
        try:
            yield
        finally:
            for name, shape in self._lent.items():
                self._set_shape(name, shape)
            for name, binding in hidden.items():
                self.bindings.pop(name, None)
                if binding is not None:
                    self.bindings[name] = binding

    def lend_shape(self, name: str, bounds: tuple[range, ...]) -> None:
        """Make a name an array until the end of `hiding`."""
        self._lent.setdefault(name, self.shapes.get(name))
        self.shapes[name] = Shape(bounds)

    @contextmanager
    def local(self, names: Iterable[str]) -> Iterator[None]:
        """Inside, the names start without values; afterwards all names have their old ones."""
        outer = self.bindings, self.shapes
        self.bindings, self.shapes = dict(self.bindings), dict(self.shapes)
        self._unbind(names)
        try:
            yield
        finally:
            self.bindings, self.shapes = outer

    def open_block(self) -> None:
        self._blocks.append(_Block(self.declared, set(), [], {}, []))

    def close_block(self, retained: Iterable[str] = ()) -> None:
        if not self._blocks:
            raise FormulaError("FIX is missing: no block is open here")
        block, kept = self._blocks.pop(), set(retained)
        self.declared = block.declarations
        for name in block.variables:
            del self._variables[name]
        for variable in block.labels:
            self.labels.pop(variable, None)
        kept |= {member for name in kept for member in self.members(name)}
        self._restore_shapes(block, kept)
        for name in block.assigned.intersection(self.bindings):
            value, depth, doubts = self.bindings.pop(name)
            stays = name in kept or depth <= self.depth or value in _PERMANENT
            if stays and name not in self.shapes:
                self.assign(name, value, min(depth, self.depth), doubts)

    def _restore_shapes(self, block: _Block, kept: set[str]) -> None:
        for name, earlier in block.shapes.items():
            if name in kept:
                if self._blocks:
                    self._blocks[-1].shapes.setdefault(name, earlier)
                continue
            shape = self.shapes.get(name)
            if shape and not shape.declared and shape != earlier:
                self._unbind(member for member in self.members(name) if member not in kept)
            self._set_shape(name, earlier)
