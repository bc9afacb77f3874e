"""Rewrites a problem's formulas so that every switch shows, and no series meets 0/0 on one."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from fpc.formulas import build
from fpc.formulas.conditions import FALSE, IF, TRUE, both, choose, compare, either, negation
from fpc.formulas.nodes import (
    Call,
    Formula,
    Function,
    Number,
    Power,
    Product,
    Quotient,
    Variable,
    fold,
    postorder,
)
from fpc.formulas.reality import Reality
from fpc.formulas.record import Kind, Record, kind_of
from fpc.functions import SQRT
from fpc.functions.piecewise import FLOOR
from fpc.ir.taylor.products import Products

# Its argument's value at the point, as a constant.
HOLD = Function("hold", builtin=False)
HOLD.rule = (Variable("u"), build.ZERO)
_COMPARISONS = ("<", "<=", "=", ">=", ">")
_INCLUSIVE = {"<": "<=", ">": ">="}


class Pieces:
    """Leaves only smooth functions, conditions, IF, floor and conj.

    In complex arithmetic, only the variables and what is declared so count as real.
    """

    def __init__(
        self,
        in_complex: bool,
        real: Collection[Variable],
        unknowns: Collection[Variable],
        moving: Collection[Variable],
    ) -> None:
        """`moving` has all that a series can vary with."""
        self._in_complex, self._reality = in_complex, Reality(real)
        self._complex_unknowns = set(unknowns).difference(real)
        self._moving = set(moving)
        self._products = Products(not in_complex, self._varies)
        self._shown: dict[Formula, Formula] = {}
        self._guarded: dict[Formula, Formula] = {}
        self._varying: dict[Formula, bool] = {}
        self._tainted: dict[Formula, bool] = {}
        self._states: dict[Formula, tuple[Formula, Formula]] = {}
        self._asked_reality = False
        self.taken_as_real: set[Variable] = set()

    @property
    def depends_on_type(self) -> bool:
        """Whether the other arithmetic would have given other formulas."""
        return self._asked_reality or self._products.depends_on_type

    def rewritten(self, formula: Formula, *bound: Variable) -> Formula:
        """`bound` is the variable of a function's rule."""
        self._moving.update(bound)
        if not any(map(_may_need_rewriting, postorder([formula]))):
            return formula
        shown = fold(self._products.rewritten(formula), self._show, self._shown)
        return fold(shown, self._guard, self._guarded)

    def _varies(self, formula: Formula) -> bool:
        return fold(formula, lambda node, inner: node in self._moving or any(inner), self._varying)

    def _is_complex(self, node: Formula, operands: Sequence[bool]) -> bool:
        if isinstance(node, Call) and isinstance(record := node.function, Record):
            return any(operands) and not record.real_valued
        holds_i = isinstance(node, Number) and bool(node.value.imag)
        return holds_i or node in self._complex_unknowns or any(operands)

    def _is_real(self, record: Record, arguments: Sequence[Formula]) -> bool:
        self._asked_reality = True
        if not self._in_complex:
            return True
        if record.real_only and any(fold(a, self._is_complex, self._tainted) for a in arguments):
            raise record.refusal_of_complex()
        real = record.real_only or all(argument in self._reality for argument in arguments)
        if real:
            self._note_as_real(arguments)
        return real

    def _note_as_real(self, arguments: Sequence[Formula]) -> None:
        """What stands inside abs, say, may still be complex."""
        pending, seen = list(arguments), set[Formula]()
        while pending:
            node = pending.pop()
            if node not in seen and not (kind_of(node) and node.detail.real_valued):
                seen.add(node)
                pending += node.operands
        self.taken_as_real.update(node for node in seen if isinstance(node, Variable))

    def _show(self, node: Formula, operands: Sequence[Formula]) -> Formula:
        record = node.detail if isinstance(node, Call) else None
        if not isinstance(record, Record) or record.kind is Kind.LINEAR_SOLVE:
            return build.rebuild(node, operands)
        if record is IF:
            return self._choice(*operands)
        piece = None
        if record.real_only or record.pieces or record.complex_pieces:
            piece = record.in_pieces(node.operands, self._is_real(record, node.operands))
        if piece is None and record.kind is Kind.SMOOTH and not (record.rule or record.ladder):
            piece = record.rewritten(node.operands)
        if piece is not None and (record.kind is not Kind.SMOOTH or self._varies(node)):
            return fold(piece, self._show, self._shown)
        rebuilt = build.rebuild(node, operands)
        return self._where_defined(rebuilt) if record.name in _COMPARISONS else rebuilt

    def _where_defined(self, comparison: Formula) -> Formula:
        """A side that has no value cannot tell when it gets one, so its domain is a switch."""
        pending, seen = list(comparison.operands * (not self._in_complex)), set[Formula]()
        while pending:
            node = pending.pop()
            if node not in seen and self._varies(node) and kind_of(node) is not Kind.CHOICE:
                seen.add(node)
                pending += node.operands
                comparison = both(_domain(node), comparison)
        return comparison

    def _choice(self, condition: Formula, yes: Formula, no: Formula) -> Formula:
        """Where the branches of max(x, 0) are equal, the constant one is the safe one."""
        if kind_of(condition) and condition.detail.name in _INCLUSIVE and not self._varies(yes):
            if {yes, no} == set(condition.operands):
                condition = compare(_INCLUSIVE[condition.detail.name], *condition.operands)
        return choose(condition, yes, no)

    def _guard(self, node: Formula, operands: Sequence[Formula]) -> Formula:
        """Where the branch taken is constant, so is any function of it, even at a singularity."""
        node = build.rebuild(node, operands)
        is_root = isinstance(node, Power) and build.integer_of(node.right) is None
        is_call = isinstance(node, Call) and kind_of(node) in (None, Kind.SMOOTH)
        if not is_root and not (is_call and not getattr(node.detail, "entire", False)):
            return node
        still = fold(node, self._state, self._states)[0]
        if isinstance(still, Number) and not (still is TRUE and self._varies(node)):
            return node
        held = [Call(HOLD, each) if self._varies(each) else each for each in node.operands]
        return choose(still, node.with_operands(held), node)

    def _state(
        self, node: Formula, inner: Sequence[tuple[Formula, Formula]]
    ) -> tuple[Formula, Formula]:
        """The conditions under which a formula is constant, and under which it is 0."""
        if not self._varies(node) or (isinstance(node, Call) and node.function in (FLOOR, HOLD)):
            return TRUE, TRUE if node is build.ZERO else FALSE
        if not inner:
            return FALSE, FALSE
        if kind_of(node) is Kind.CHOICE:
            taken = node.operands[0]
            still, zero = (
                either(both(taken, yes), both(negation(taken), no))
                for yes, no in zip(*inner[1:], strict=True)
            )
            return still, zero
        still = TRUE
        for each, _ in inner:
            still = both(still, each)
        zero = FALSE
        if isinstance(node, Product):
            zero = either(inner[0][1], inner[1][1])
        elif isinstance(node, Quotient) or (isinstance(node, Power) and _is_positive(node.right)):
            zero = inner[0][1]
        return either(still, zero), zero


def _may_need_rewriting(node: Formula) -> bool:
    """A polynomial does not, and large systems are mostly made of those."""
    if isinstance(node, Power):
        return (build.integer_of(node.right) or 0) < 1
    return isinstance(node, Call) or (
        isinstance(node, Quotient) and not isinstance(node.right, Number)
    )


def _domain(node: Formula) -> Formula:
    """Where a call or a power of real operands is real."""
    if isinstance(node, Power) and isinstance(node.right, Number):
        node = node if node.right.value.integer() is not None else Call(SQRT, node.left)
    if not (isinstance(node, Call) and isinstance(node.function, Record)):
        return TRUE
    everywhere = node in Reality(set(postorder(node.operands)))
    return (
        TRUE if everywhere or not node.function.domain else node.function.in_domain(node.operands)
    )


def _is_positive(formula: Formula) -> bool:
    return isinstance(formula, Number) and formula.value.real > 0
