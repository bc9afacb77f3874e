"""Puts the steady form of each remembered derivative in place of the one that is printed."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from fpc.algebra.stability.balancing import Balancer
from fpc.algebra.stability.clusters import Clusters
from fpc.algebra.stability.monomials import calls
from fpc.errors import FormulaError
from fpc.formulas import build, gradients
from fpc.formulas.conventions import accurate_to
from fpc.formulas.derivations import Derivation, Entry
from fpc.formulas.nodes import Call, Derived, Formula, Function, Sum, fold, postorder
from fpc.formulas.substitution import Replacement, Substitution, substitute
from fpc.functions import EXP, LN, Record
from fpc.functions.logistic import SOFTPLUS


class Stabiliser:
    """It remembers its work, so that the entries of one matrix are found together."""

    def __init__(self) -> None:
        self._steady: dict[Formula, Formula] = {}
        self._matrices: dict[Derivation, gradients.Matrix] = {}
        self._replacers: dict[Replacement, Callable[[Formula], Formula]] = {}
        self._with_functions: set[Derivation] = set()
        self._holding_derivatives: dict[Formula, bool] = {}
        self._balancer = Balancer()

    def stabilised(self, formula: Formula) -> Formula:
        """For a kernel. The result can hold switches, and can lack a variable that cancels."""
        if not fold(formula, _holds_derivative, self._holding_derivatives):
            return formula
        with accurate_to(None):
            return self._balancer.balanced(self._steady_form(formula))

    def _steady_form(self, formula: Formula) -> Formula:
        pending = [formula]
        while pending:
            node = pending[-1]
            if node in self._steady:
                pending.pop()
            elif missing := [need for need in self._needs(node) if need not in self._steady]:
                pending += missing
            else:
                self._steady[node] = self._taken_again(node)
        return self._steady[formula]

    def _needs(self, node: Formula) -> Sequence[Formula]:
        match node.detail:
            case Entry(derivation) if derivation in self._matrices:
                return ()
            case Entry(derivation):
                declared = (s for slopes in derivation.known.values() for s in slopes.values())
                return [*derivation.formulas, *declared]
            case Substitution(derivative, replacement) if replacement in self._replacers:
                return [derivative]
            case Substitution(derivative, replacement):
                return [derivative, *replacement.values.values()]
        return node.operands

    def _taken_again(self, node: Formula) -> Formula:
        steady = self._steady
        match node.detail:
            case Entry(derivation, row, column):
                if derivation not in self._matrices:
                    self._matrices[derivation] = self._matrix(derivation)
                entry = self._matrices[derivation][row][column]
                # A function that cancels is still one of the kernel's arguments.
                is_whole = derivation not in self._with_functions or _declared([node]) <= _declared(
                    [entry]
                )
                return entry if is_whole else node.operands[0]
            case Substitution(derivative, replacement):
                if replacement not in self._replacers:
                    values = {old: steady[new] for old, new in replacement.values.items()}
                    self._replacers[replacement] = Replacement(values).replacer()
                try:
                    return self._replacers[replacement](steady[derivative])
                except FormulaError:  # under a heading, the printed form may divide by 0
                    return node.operands[0]
        return build.rebuild(node, [steady[operand] for operand in node.operands])

    def _matrix(self, derivation: Derivation) -> gradients.Matrix:
        known = {
            variable: {node: self._steady[slope] for node, slope in slopes.items()}
            for variable, slopes in derivation.known.items()
        }
        if _declared(derivation.formulas):
            self._with_functions.add(derivation)
        formulas = [self._steady[formula] for formula in derivation.formulas]
        rows = gradients.jacobian(formulas, derivation.variables, known, derivation.real, Clusters)
        if softened := dict(_softpluses(formulas)):
            replace = Replacement(softened).replacer()
            return [[replace(entry) for entry in row] for row in rows]
        return rows


def _softpluses(formulas: Sequence[Formula]) -> Iterator[tuple[Formula, Formula]]:
    """The product rule leaves ln(1 + exp(u)) in a derivative, where it must not overflow."""
    for node in postorder(formulas):
        if calls(node, LN) and isinstance(total := node.operands[0], Sum):
            others = [term for term in total.operands if term is not build.ONE]
            if len(others) == 1 and calls(others[0], EXP):
                yield node, Call(SOFTPLUS, *others[0].operands)


def _holds_derivative(node: Formula, operands: Sequence[bool]) -> bool:
    return isinstance(node, Derived) or any(operands)


def _declared(formulas: Sequence[Formula]) -> set[Function]:
    calls = (node for node in postorder(formulas) if isinstance(node, Call))
    return {call.function for call in calls if not call.function.builtin}


def with_steady_slopes(formula: Formula) -> Formula:
    """For a Cauchy problem, which must stay smooth: sech(u)^2 for 1 - tanh(u)^2, and the like."""
    slopes: dict[Formula, Formula] = {}
    for node in postorder([formula]):
        if isinstance(node, Call) and isinstance(f := node.function, Record) and f.arity == 1:
            if f.steady_derivative and (printed := f.slope(0, node.operands)):
                slopes[printed] = f.slope(0, node.operands, steady=True) or printed
    return substitute(formula, slopes) if slopes else formula
