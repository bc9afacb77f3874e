"""The generators of normal forms: variables, pi, i, and roots and calls of normal forms."""

from __future__ import annotations

from collections.abc import Iterable
from hashlib import blake2b
from weakref import WeakKeyDictionary

from fpc.formulas.build import IMAGINARY_UNIT
from fpc.formulas.nodes import (
    Call,
    Expanded,
    Formula,
    Number,
    Partial,
    Polynomial,
    Power,
    Variable,
    postorder,
)
from fpc.formulas.record import Kind, kind_of

Generators = tuple[Formula, ...]
_fingerprints: WeakKeyDictionary[Formula, str] = WeakKeyDictionary()


def is_compound(generator: Formula) -> bool:
    """Whether identities can tie this generator to others."""
    return isinstance(generator, Call | Power)


def is_sealed(node: Formula) -> bool:
    """Whether a node is a generator as it stands, so that its operands are not normal forms."""
    return isinstance(node, Partial) or kind_of(node) is Kind.LINEAR_SOLVE


def in_order(generators: Iterable[Formula]) -> Generators:
    """An order that depends on nothing but the generators, with i last."""
    return tuple(sorted(generators, key=fingerprint))


def fingerprint(node: Formula) -> str:
    """Text that tells a generator, or its operand, from any other."""
    if isinstance(node, Variable):
        return "1" + node.name
    if node is IMAGINARY_UNIT:
        return "9"
    if (known := _fingerprints.get(node)) is not None:
        return known
    for part in postorder([node], skip=_fingerprints):
        text = " ".join([type(part).__name__, _own_text(part), *map(fingerprint, part.operands)])
        _fingerprints[part] = "2" + blake2b(text.encode(), digest_size=12).hexdigest()
    return _fingerprints[node]


def _own_text(node: Formula) -> str:
    match node:
        case Number(value):
            return repr(value)
        case Call(function):
            return f"{function.name}{function.partials}"
        case Partial(_, variable):
            return variable.name
        case Polynomial(terms):
            return repr(terms)
        case Expanded(normal):
            return f"{normal.top}/{normal.bottom}"
    return ""
