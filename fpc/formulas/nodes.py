"""Formulas as written: an immutable graph in which equal formulas are the same object.

Make nodes with the builders of `fpc.formulas.build`, which apply the language's folds.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Hashable, Iterable, Iterator, Sequence
from typing import Any, ClassVar, NamedTuple, Self, TypeVar
from weakref import ref

from fpc.formulas.locking import LOCK
from fpc.formulas.numbers import Gaussian

Result = TypeVar("Result")


class _Entry(ref[Any]):
    """As in a WeakValueDictionary, which takes twice as long for each node."""

    __slots__ = ("key",)
    key: Hashable


# Keys hold the operands' ids: they stay valid while the node lives, and keep nothing alive.
_interned: dict[Hashable, _Entry] = {}


def _forget(entry: _Entry) -> None:
    with LOCK:
        if _interned.get(entry.key) is entry:
            del _interned[entry.key]


class Function:
    """A function symbol, equal only to itself.

    `rule` gives the derivative, if that is known, as a formula in a variable.
    """

    rule: tuple[Variable, Formula] | None = None

    def __init__(self, name: str, *, builtin: bool = False) -> None:
        self.name = name
        self.builtin = builtin
        # For a derivative of a function without a rule: the positions differentiated by.
        self.partials: tuple[int, ...] = ()
        self.origin = self
        self._derived: dict[tuple[int, ...], Function] = {}

    def __repr__(self) -> str:
        return self.name + "'" * len(self.partials)

    def folded(self, arguments: Sequence[Formula]) -> Formula | None:
        """What stands for a call on these arguments, unless that is the call itself."""
        return None

    def partial(self, position: int) -> Function:
        """The symbol for this function's derivative by its argument at `position`."""
        partials = tuple(sorted((*self.partials, position)))
        derived = Function(self.name)
        derived.origin, derived.partials = self.origin, partials
        return self.origin._derived.setdefault(partials, derived)


class Formula:
    """A node: its `operands`, and a `detail` that each kind of node gives a better name."""

    __slots__ = ("__weakref__", "detail", "operands")
    operands: tuple[Formula, ...]
    detail: Any

    @classmethod
    def _node(cls, detail: Hashable, *operands: Formula) -> Self:
        key = (cls, detail, *map(id, operands))
        with LOCK:
            entry = _interned.get(key)
            node: Self | None = None if entry is None else entry()
            if node is None:
                node = object.__new__(cls)
                node.detail, node.operands = detail, operands
                entry = _Entry(node, _forget)
                entry.key, _interned[key] = key, entry
        return node

    def with_operands(self, operands: Sequence[Formula]) -> Self:
        """A node of the same kind, without any fold."""
        return self._node(self.detail, *operands)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {'' if self.detail is None else self.detail}>"


class Number(Formula):
    __slots__ = ()
    __match_args__ = ("value",)

    def __new__(cls, value: Gaussian) -> Self:
        return cls._node(value)

    @property
    def value(self) -> Gaussian:
        return self.detail  # type: ignore[no-any-return]


class Variable(Formula):
    """An algebraic variable. An indexed one has its indices in its name: `a[1,-2]`."""

    __slots__ = ()
    __match_args__ = ("name",)

    def __new__(cls, name: str) -> Self:
        return cls._node(name)

    @property
    def name(self) -> str:
        return self.detail  # type: ignore[no-any-return]


class Pi(Formula):
    __slots__ = ()

    def __new__(cls) -> Self:
        return cls._node(None)


class Negation(Formula):
    __slots__ = ()
    __match_args__ = ("operand",)

    def __new__(cls, operand: Formula) -> Self:
        return cls._node(None, operand)

    @property
    def operand(self) -> Formula:
        return self.operands[0]


class Binary(Formula):
    __slots__ = ()
    __match_args__ = ("left", "right")

    def __new__(cls, left: Formula, right: Formula) -> Self:
        return cls._node(None, left, right)

    @property
    def left(self) -> Formula:
        return self.operands[0]

    @property
    def right(self) -> Formula:
        return self.operands[1]


class Sum(Binary):
    __slots__ = ()


class Difference(Binary):
    __slots__ = ()


class Product(Binary):
    __slots__ = ()


class Quotient(Binary):
    __slots__ = ()


class Power(Binary):
    __slots__ = ()


class Call(Formula):
    __slots__ = ()
    __match_args__ = ("function", "operands")

    def __new__(cls, function: Function, *arguments: Formula) -> Self:
        return cls._node(function, *arguments)

    @property
    def function(self) -> Function:
        return self.detail  # type: ignore[no-any-return]


class Partial(Formula):
    """A derivative left undone, because its operand holds unknowns of a Cauchy problem."""

    __slots__ = ()
    __match_args__ = ("operand", "variable")

    def __new__(cls, operand: Formula, variable: Variable) -> Self:
        return cls._node(variable, operand)

    @property
    def operand(self) -> Formula:
        return self.operands[0]

    @property
    def variable(self) -> Variable:
        return self.detail  # type: ignore[no-any-return]


class Expanded(Formula):
    """A normal form as one node, so that its terms stay inside FLINT.

    Its operands are the normal form's generators, or what has been substituted for them.
    """

    __slots__ = ()
    __match_args__ = ("normal",)
    # Brings a formula to normal form. The algebra that makes these nodes supplies it.
    simplified: ClassVar[Callable[[Formula], Formula]]

    def __new__(cls, normal: Any, *operands: Formula) -> Self:
        return cls._node(normal, *(operands or normal.generators))

    @property
    def normal(self) -> Any:
        return self.detail

    @property
    def substituted(self) -> bool:
        return bool(self.operands != self.normal.generators)


class Shaped(Formula):
    """A formula that is printed as it stands when it is a whole output, as factors are."""

    __slots__ = ()

    def __new__(cls, operand: Formula) -> Self:
        return cls._node(None, operand)


class Rounded(Shaped):
    """A number that is printed as `text`, such as `-7.4993e-13`, when it is a whole output."""

    __slots__ = ()

    def __new__(cls, operand: Formula, text: str) -> Self:
        return cls._node(text, operand)

    @property
    def text(self) -> str:
        return self.detail  # type: ignore[no-any-return]


class Derived(Shaped):
    """A derivative as written, with the `origin` from which compiled code takes it again.

    Like any `Shaped` node it stands for its operand, but it is simplified when it is printed.
    """

    __slots__ = ()

    def __new__(cls, operand: Formula, origin: Hashable) -> Self:
        return cls._node(origin, operand)

    @property
    def origin(self) -> object:
        return self.detail


def keeps_its_shape(output: object) -> bool:
    """Whether a whole output is printed as it stands."""
    return isinstance(output, Shaped) and not isinstance(output, Derived)


class Term(NamedTuple):
    """`coefficient` times powers: pairs of an operand's position and an exponent above 0."""

    coefficient: Gaussian
    powers: tuple[tuple[int, int], ...]


class Polynomial(Formula):
    """Part of a normal form, spelt out for printing or compiling: terms in the `operands`."""

    __slots__ = ()
    __match_args__ = ("terms", "operands")

    def __new__(cls, terms: tuple[Term, ...], *bases: Formula) -> Self:
        return cls._node(terms, *bases)

    @property
    def terms(self) -> tuple[Term, ...]:
        return self.detail  # type: ignore[no-any-return]


def postorder(roots: Iterable[Formula], skip: Container[Formula] = ()) -> Iterator[Formula]:
    """Each node under `roots` once, after its operands. Nodes in `skip` are not entered."""
    seen: set[Formula] = set()
    # The nodes that are entered, each with those that come after it.
    path: list[tuple[Formula, Iterator[Formula]]] = []
    following = iter(list(roots))
    while True:
        for node in following:
            if node not in seen and node not in skip:
                seen.add(node)
                if node.operands:
                    path.append((node, following))
                    following = iter(node.operands)
                    break
                yield node
        else:
            if not path:
                return
            node, following = path.pop()
            yield node


def fold(
    root: Formula,
    combine: Callable[[Formula, Sequence[Result]], Result],
    known: dict[Formula, Result] | None = None,
) -> Result:
    """Apply `combine` to each node and its operands' results. `known` gives and gains results."""
    results = {} if known is None else known
    if root in results:
        return results[root]
    for node in postorder([root], skip=results):
        results[node] = combine(node, [results[operand] for operand in node.operands])
    return results[root]
