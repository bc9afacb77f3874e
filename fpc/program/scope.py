"""What a program knows at one moment: its names, its declarations and its open blocks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

from fpc.algebra.normal_form.order import Rank
from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.nodes import Formula, Function, Variable

if TYPE_CHECKING:
    from fpc.algebra.rules.rewriting import Rule
    from fpc.formulas.cauchy import CauchyProblem

# These values outlive any block, as they did in 1968.
_PERMANENT = (build.ZERO, build.ONE, build.MINUS_ONE, build.IMAGINARY_UNIT)
_NONE: Mapping[Any, Any] = MappingProxyType({})


class Declarations(NamedTuple):
    """Immutable, so that the end of a block can put the earlier ones back."""

    real: frozenset[Variable] = frozenset()
    # By variable: formulas and their derivatives.
    derivatives: Mapping[Variable, Mapping[Formula, Formula]] = _NONE
    functions: Mapping[str, Function] = _NONE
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


class _Block(NamedTuple):
    declarations: Declarations
    assigned: set[str]
    variables: list[str]


class Scope:
    def __init__(self) -> None:
        self.bindings: dict[str, Binding] = {}
        self.declared = Declarations()
        self.expanding = True
        # Counts the inputs of an interactive session, whose offsets each start at 0.
        self.input_number = 0
        self._blocks: list[_Block] = []
        self._variables: dict[str, Binding] = {}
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

    def rank(self, name: str) -> Rank:
        if name in self.declared.first_in_order:
            return 0, self.declared.first_in_order[name]
        return self._ranks.get(name, (2,))

    def names(self) -> list[str]:
        return list(self._ranks)

    def variable(self, name: str) -> Binding:
        """What a name without a value stands for."""
        if name not in self._variables:
            self._variables[name] = Binding(Variable(name), self.depth)
            if self._blocks:
                self._blocks[-1].variables.append(name)
        if name == "pi" and not self.declared.pi_is_a_name:
            return self._variables[name]._replace(value=build.PI)
        return self._variables[name]

    def assign(self, name: str, value: Value, depth: int | None = None) -> None:
        self.bindings[name] = Binding(value, self.depth if depth is None else depth)
        if self._blocks:
            self._blocks[-1].assigned.add(name)

    @contextmanager
    def hiding(self, names: Iterable[str]) -> Iterator[None]:
        """Inside, the names start without values; afterwards they have their old ones."""
        hidden = {name: self.bindings.pop(name, None) for name in names}
        try:
            yield
        finally:
            for name, binding in hidden.items():
                self.bindings.pop(name, None)
                if binding is not None:
                    self.bindings[name] = binding

    def open_block(self) -> None:
        self._blocks.append(_Block(self.declared, set(), []))

    def close_block(self, retained: Iterable[str] = ()) -> None:
        if not self._blocks:
            raise FormulaError("FIX is missing: no block is open here")
        block, kept = self._blocks.pop(), set(retained)
        self.declared = block.declarations
        for name in block.variables:
            del self._variables[name]
        for name in block.assigned.intersection(self.bindings):
            value, depth = self.bindings.pop(name)
            if name in kept or depth <= self.depth or value in _PERMANENT:
                self.assign(name, value, min(depth, self.depth))
