"""`fpc.cauchy`: a Cauchy problem from SymPy's equations."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import sympy
from sympy.core.function import AppliedUndef, UndefinedFunction

from fpc.formulas import build
from fpc.formulas.calculus import differentiate
from fpc.formulas.layouts import member_name
from fpc.formulas.nodes import Formula, Variable
from fpc.formulas.posing import Equality, Statement, pose
from fpc.formulas.specs import CauchySpec, ModuleSpec
from fpc.loading import load_spec
from fpc.program import unknowns as jets
from fpc.sympy_bridge.functions import unconvertible
from fpc.sympy_bridge.graph import is_condition, sympified
from fpc.sympy_bridge.names import identifier
from fpc.sympy_bridge.numeric import NOWHERE, NumericReader, as_value_errors
from fpc.targets.options import Options
from fpc.trampoline import Steps
from fpc.warning import warn

_NAME = "problem"


def cauchy(equations: Any, unknowns: Any, initial: Any, target: str | None, guess: Any) -> Any:
    sides = [pair for equation in _members(equations) for pair in _sides(equation)]
    with as_value_errors():
        reader = _ProblemReader([_applied(each, sides) for each in _members(unknowns)])
        statement = reader.statement
        statement.equations.extend(reader.stated(*pair) for pair in sides)
        statement.initial.extend(reader.stated(*pair) for pair in _pairs(initial, "initial"))
        statement.guesses.extend(reader.stated(*pair) for pair in _pairs(guess, "guess"))
        spec = CauchySpec(pose(statement, lambda _: None), frozenset(reader.real), NOWHERE)
        return getattr(load_spec(ModuleSpec((), (spec,)), target, Options()), _NAME)


def _members(nest: Any) -> Iterator[Any]:
    if isinstance(nest, UndefinedFunction):
        yield nest
    elif sympy.utilities.iterables.iterable(nest):
        for each in nest:
            yield from _members(each)
    elif isinstance(nest, sympy.MatrixExpr):
        yield from nest.as_explicit()
    else:
        yield sympified(nest)


def _sides(equation: Any) -> Iterator[tuple[Any, Any]]:
    if isinstance(equation, sympy.Eq):
        return _paired(equation.lhs, equation.rhs)
    if isinstance(equation, sympy.logic.boolalg.BooleanAtom | UndefinedFunction):
        raise ValueError(f"{equation} is no equation; write Eq(left, right), and not ==")
    if is_condition(equation):
        raise unconvertible(equation, "is no equation")
    return _paired(equation, sympy.S.Zero)


def _paired(left: Any, right: Any) -> Iterator[tuple[Any, Any]]:
    lefts, rights = list(_members(left)), list(_members(right))
    if len(lefts) != len(rights):
        raise ValueError(f"{left} has {len(lefts)} members, but {right} has {len(rights)}")
    return zip(lefts, rights, strict=True)


def _pairs(values: Any, keyword: str) -> list[tuple[Any, Any]]:
    if values is not None and not isinstance(values, Mapping):
        raise TypeError(f"{keyword} is a dictionary, such as {{u: sin(x)}}")
    return [pair for key, value in (values or {}).items() for pair in _paired(key, value)]


def _applied(unknown: Any, sides: Sequence[tuple[Any, Any]]) -> Any:
    """A bare function stands for its one call in the equations."""
    if isinstance(unknown, UndefinedFunction):
        calls = set().union(*(side.atoms(unknown) for pair in sides for side in pair))
        unknown = calls.pop() if len(calls) == 1 else unknown
    variables = unknown.args if isinstance(unknown, AppliedUndef) else ()
    if not variables or len({each for each in variables if each.is_Symbol}) < len(variables):
        raise ValueError(f"{unknown} cannot be an unknown: a function of symbols, as u(t, x), can")
    return unknown


class _ProblemReader(NumericReader):
    def __init__(self, unknowns: Sequence[Any]) -> None:
        super().__init__()
        if not unknowns:
            raise ValueError("a Cauchy problem needs an unknown")
        self.real: set[Variable] = set()
        self._owners: dict[str, Any] = {}
        self._unknowns = {unknown.func: unknown for unknown in unknowns}
        first = unknowns[0]
        for unknown in unknowns:
            if unknown.args != first.args:
                raise ValueError(f"{first} and {unknown} need the same variables, in one order")
        if len(self._unknowns) < len(unknowns):
            raise ValueError("an unknown is given twice")
        if "t" in [variable.name for variable in first.args[1:]]:
            cause = f"{first} evolves in its first variable, {first.args[0]}, and not in t"
            warn(cause, hint="put the time first, as in u(t, x)")
        variables = tuple(self._variable(each, identifier(each.name)) for each in first.args)
        named = [self._variable(each, identifier(each.name)) for each in unknowns]
        self.statement = Statement(_NAME, variables)
        self.statement.unknowns = dict.fromkeys(named)

    def stated(self, left: Any, right: Any) -> Equality:
        left = self._unknowns.get(left, left)
        return Equality(self.read(left), self.read(right), NOWHERE)

    def _variable(self, owner: Any, name: str) -> Variable:
        if (other := self._owners.setdefault(name, owner)) != owner:
            raise ValueError(f"{other} and {owner} differ, but both are named {name}; rename one")
        return Variable(name)

    def given(self, expression: Any) -> Formula | None:
        match expression:
            case sympy.Symbol() if expression.is_commutative:
                variable = self._variable(expression, identifier(expression.name))
                if expression.is_real:
                    self.real.add(variable)
                return variable
            case sympy.Indexed() if all(index.is_Integer for index in expression.indices):
                name = member_name(identifier(expression.base.name), map(int, expression.indices))
                return self._variable(expression, name)
            case AppliedUndef() if self._unknowns.get(expression.func) == expression:
                return Variable(identifier(expression.name))
        return None

    def where_no_piece_holds(self, piecewise: Any) -> Steps[Formula]:
        raise unconvertible(piecewise, "needs a last piece whose condition is True")

    def new(self, expression: Any) -> Steps[Formula]:
        match expression:
            case AppliedUndef() if (unknown := self._unknowns.get(expression.func)) != expression:
                if unknown is None:
                    raise ValueError(f"{expression} is not among the unknowns; put in its formula")
                raise ValueError(
                    f"{expression} is {unknown} at another point. Equations hold at one point, and "
                    f"data is given for {unknown} itself, at the time where the solution starts"
                )
            case sympy.Derivative() if all(n.is_Integer for _, n in expression.variable_count):
                formula, *variables = yield from self.all([expression.expr, *expression.variables])
                for by in variables:
                    formula = self._derivative(formula, by)
                return formula
        return (yield from super().new(expression))

    def _derivative(self, formula: Formula, by: Formula) -> Formula:
        if jets.held(formula, self.statement):
            return jets.derivative(formula, by, self.statement, self.real)
        return differentiate(formula, by) if isinstance(by, Variable) else build.ZERO
