"""The order of variables and functions in what is printed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import chain

from fpc.formulas.nodes import (
    Call,
    Formula,
    Number,
    Pi,
    Polynomial,
    Power,
    Variable,
    fold,
)

Rank = tuple[float, ...]
# Gives the place of a variable, a function or "pi", by name.
Ranking = Callable[[str], Rank]
_Key = tuple[tuple[int, Rank], ...]
_NUMBER, _VARIABLE, _CALL, _OTHER = range(4)
# Longer keys would only part formulas that agree very far down.
_LONGEST_KEY = 48


class Order:
    """Sort keys for formulas without `Expanded` nodes: variables come before calls."""

    def __init__(self, ranking: Ranking) -> None:
        self._ranking = ranking
        self._keys: dict[Formula, _Key] = {}
        self._varies: dict[Formula, bool] = {}

    def key(self, formula: Formula) -> _Key:
        if not formula.operands:
            return self._combine(formula, ())
        return fold(formula, self._combine, self._keys)

    def varies(self, formula: Formula) -> bool:
        """False for such constants as sqrt(2). `pi` takes its place among the variables."""
        return isinstance(formula, Variable) or fold(
            formula, lambda node, inner: isinstance(node, Variable | Pi) or any(inner), self._varies
        )

    def _combine(self, node: Formula, keys: Sequence[_Key]) -> _Key:
        inner = tuple(chain.from_iterable(keys[:_LONGEST_KEY]))
        match node:
            case Variable(name):
                return ((_VARIABLE, self._ranking(name)),)
            case Pi():
                return ((_VARIABLE, self._ranking("pi")),)
            case Number(value):
                return (_falling(complex(value)),)
            case Call(function):
                head = (*self._ranking(function.name), *(-k - 1 for k in function.partials))
                return ((_CALL, head), *inner, _falling(1), _falling(1))[:_LONGEST_KEY]
            case Polynomial(terms):
                items: list[tuple[int, Rank]] = []
                for coefficient, powers in terms[:_LONGEST_KEY]:
                    for position, exponent in powers:
                        items += [*keys[position], _falling(exponent)]
                    items.append(_falling(complex(coefficient)))
                return tuple(items[:_LONGEST_KEY])
            case Power(Variable(), Number()):
                return inner[:_LONGEST_KEY]
        return ((_OTHER, ()), *inner)[:_LONGEST_KEY]


def _falling(value: complex) -> tuple[int, Rank]:
    return _NUMBER, (-value.real, -value.imag)
