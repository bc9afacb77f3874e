"""The generators of normal forms: variables, pi, i, and roots and calls of normal forms."""

from __future__ import annotations

from collections.abc import Iterable
from hashlib import blake2b
from weakref import WeakKeyDictionary

from fpc.formulas.build import IMAGINARY_UNIT
from fpc.formulas.nodes import Call, Expanded, Formula, Number, Partial, Power, Variable

Generators = tuple[Formula, ...]
_fingerprints: WeakKeyDictionary[Formula, str] = WeakKeyDictionary()


def is_compound(generator: Formula) -> bool:
    """Whether identities can tie this generator to others."""
    return isinstance(generator, Call | Power)


def in_order(generators: Iterable[Formula]) -> Generators:
    """An order that depends on nothing but the generators, with i last."""
    return tuple(sorted(generators, key=fingerprint))


def fingerprint(node: Formula) -> str:
    """Text that tells a generator, or its operand, from any other.

    Every generator gets one when it is made, so this never descends far.
    """
    if isinstance(node, Variable):
        return "1" + node.name
    if node is IMAGINARY_UNIT:
        return "9"
    if (known := _fingerprints.get(node)) is None:
        text = " ".join([type(node).__name__, _own_text(node), *map(fingerprint, node.operands)])
        known = _fingerprints[node] = "2" + blake2b(text.encode(), digest_size=12).hexdigest()
    return known


def _own_text(node: Formula) -> str:
    match node:
        case Number(value):
            return repr(value)
        case Call(function):
            return f"{function.name}{function.partials}"
        case Partial(_, variable):
            return variable.name
        case Expanded(normal):
            return f"{normal.top}/{normal.bottom}"
    return ""
