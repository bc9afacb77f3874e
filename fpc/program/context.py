"""What a formula is evaluated in: the values of names, the open loops and the open problem."""

from __future__ import annotations

import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from fpc import trampoline
from fpc.algebra.series import operations
from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError, Span
from fpc.formulas import build
from fpc.formulas.calculus import push_partials, variables_of
from fpc.formulas.layouts import member_name, stem
from fpc.formulas.nodes import (
    Formula,
    Function,
    Partial,
    Variable,
)
from fpc.formulas.posing import Statement
from fpc.limits import limits, past_limit
from fpc.program import modes, unknowns
from fpc.program.arrays import Array, Quantity, check_indices, members_of, scalar
from fpc.program.doubts import Doubt, Place
from fpc.program.literals import number_of
from fpc.program.scope import Definition, Scope
from fpc.program.simplifier import Simplifier
from fpc.program.values import as_integer, not_a_series
from fpc.syntax import tree
from fpc.trampoline import Steps


def reserved_i(span: Span) -> FormulaError:
    cause = "i is the imaginary unit, so it cannot be assigned or used as a variable or index"
    return FormulaError(cause, span, "choose another name, such as j")


class OpenCall(NamedTuple):
    definition: Definition
    arguments: Sequence[Quantity]
    span: Span
    # As the limit on recursion counts it.
    depth: int


class Context(ABC):
    """Methods that give `Steps` are run by `trampoline`, so a formula may be of any depth."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.simplifier = Simplifier(scope)
        # Indices of sums and loops, the parameters of a definition, and what a rule has matched.
        self.locals: dict[str, Quantity] = {}
        # The Cauchy problem that is being stated.
        self.problem: Statement | None = None
        self.stray = unknowns.StrayVariables()
        # Inside EVAL(...), every name is evaluated strongly.
        self.strongly = False
        # A function's derivative may mention functions that are declared later: these.
        self.awaited: dict[str, tuple[Function, Span]] = {}
        self.may_await = False
        # By the name of a function: what makes each derivative again that has used the name.
        self.rules_using: dict[str, list[Callable[[], None]]] = {}
        # Whether the program declares or defines a function of this name after this offset.
        self.comes_later: Callable[[str, int], bool] = lambda name, offset: False
        # The definitions that are being evaluated, and what their calls have given so far.
        self.calls: list[OpenCall] = []
        self.results: dict[Hashable, Quantity] = {}
        # Those of all that the present statement has read or done; None if nothing is compiled.
        self.doubts: set[Doubt] | None = None
        self._oldest: dict[Value, int] = {}
        # The product of the lengths of the open loops.
        self._passes = 1

    def value(self, expression: tree.Expression) -> Value:
        return trampoline.run(self.steps(expression))

    def formula(self, expression: tree.Expression) -> Formula:
        return not_a_series(self.value(expression), expression.span)

    def evaluate(self, expression: tree.Expression) -> Quantity:
        return trampoline.run(self.quantity(expression))

    def assign(self, name: str, expression: tree.Expression) -> None:
        """A value keeps the depth of the block that made it: an older one if a name held it."""
        self._oldest = {}
        quantity = self.evaluate(expression)
        depths, self._oldest = self._oldest, {}
        self.store(name, quantity, depths)

    def store(
        self, name: str, quantity: Quantity, depths: Mapping[Value, int] | None = None
    ) -> None:
        if isinstance(quantity, Array) and "[" in name and stem(name) in self.scope.shapes:
            raise FormulaError(f"wrong shape: {name} is a member of an array, so it is a scalar")
        if isinstance(quantity, Array) and self.problem and name in self.problem.stems:
            raise FormulaError(f"members of {name} are unknowns, and cannot be assigned")
        self.scope.store(name, quantity, depths or {}, frozenset(self.doubts or ()))

    def check_assignable(self, name: str, span: Span) -> None:
        if name in self.locals or name.startswith("@"):
            what = "a pattern variable" if name.startswith("@") else "the index of a loop"
            raise FormulaError(f"{name} is {what}, and cannot be assigned", span)
        problem = self.problem
        if problem and any(problem.owns(Variable(each)) for each in self.scope.members(name)):
            cause = f"{name} belongs to the problem {problem.name}, and cannot be assigned"
            raise FormulaError(cause, span, "data is given with INITIAL")

    @abstractmethod
    def quantity(self, expression: tree.Expression) -> Steps[Quantity]:
        """The value of a formula, which may be an array."""

    def steps(self, expression: tree.Expression) -> Steps[Value]:
        """The value of a formula that must be a scalar."""
        quantity = yield from self.quantity(expression)
        try:
            return scalar(quantity, expression.span)
        except FormulaError as error:
            raise self.placed(error, expression.span) from None

    def placed(self, error: FormulaError, span: Span) -> FormulaError:
        return self.calls[-1].definition.locate(error.at(span)) if self.calls else error.at(span)

    def place(self, span: Span) -> Place:
        """For a warning. Inside a definition, that is where the statement calls it."""
        return Place(self.scope.input_number, self.calls[0].span if self.calls else span)

    def is_parameter(self, name: str) -> bool:
        parameters = self.calls[-1].definition.statement.parameters if self.calls else ()
        return any(parameter.text == name for parameter in parameters)

    def pushed(self, formula: Formula) -> Formula:
        """In a Cauchy problem, derivatives are taken down to the unknowns."""
        return push_partials(formula, self.problem.unknowns) if self.problem else formula

    def _leaf(self, expression: tree.Expression) -> Quantity | None:
        """The value of a number or a plain name, which need no steps."""
        if isinstance(expression, tree.Numeral):
            return number_of(expression)
        if isinstance(expression, tree.Name) and not expression.indices:
            self.scope.notice(expression.text, expression.span.start)
            try:
                return self.lookup(expression.text)
            except FormulaError as error:
                raise self.placed(error, expression.span) from None
        return None

    def lookup(self, name: str) -> Quantity:
        if name in self.locals:
            return self.locals[name]
        if shape := self.scope.shapes.get(name):
            members = tuple(map(self._scalar_named, self.scope.members(name)))
            return Array(shape.bounds, members, shape.sparse)
        return self._scalar_named(name)

    def _scalar_named(self, name: str) -> Value:
        if name.startswith("@"):
            raise FormulaError(f"the pattern variable {name} has no meaning outside a RULE")
        declared = self.scope.declared
        binding = self.scope.bindings.get(name)
        if binding and binding.doubts and self.doubts is not None:
            self.doubts |= binding.doubts
        if binding is None or modes.mode_of(name, self.scope, self.strongly) == "UNEVAL":
            binding = self.scope.variable(name)
        elif self.strongly or declared.evaluation or declared.simplification:
            value = modes.evaluated(name, self.scope, self.strongly)
            return self.simplifier.on_reading(name, value)
        if binding.depth < self.scope.depth:
            self._oldest[binding.value] = binding.depth
        return binding.value

    def names(self, expression: tree.Expression, *, single: bool = False) -> Steps[list[str]]:
        """The names that an expression spells: several if an index is a range."""
        if isinstance(expression, tree.ImaginaryUnit):
            raise reserved_i(expression.span)
        if not isinstance(expression, tree.Name):
            raise FormulaError("a name is needed here", expression.span)
        text, names = expression.text, []
        shape = self.scope.shapes.get(text)
        for indices in (yield from self.indices(expression, single=single)):
            if shape and indices:
                try:
                    check_indices(text, shape.bounds, indices)
                except FormulaError as error:
                    raise error.at(expression.span) from None
            names.append(member_name(text, indices) if indices else text)
            self.scope.notice(names[-1], expression.span.start, indices)
        return names

    def indices(self, name: tree.Name, *, single: bool) -> Steps[Iterable[tuple[int, ...]]]:
        return itertools.product(*(yield from self.ranges(name, single=single)))

    def ranges(self, name: tree.Name, *, single: bool = False) -> Steps[list[range]]:
        ranges: list[range] = []
        count = 1
        for index in name.indices:
            if isinstance(index, tree.Range) and single:
                raise FormulaError("a range is allowed only in a list", index.span)
            low = yield from self.integer(index.low if isinstance(index, tree.Range) else index)
            high = (yield from self.integer(index.high)) if isinstance(index, tree.Range) else low
            ranges.append(range(low, high + 1))
            count *= max(high + 1 - low, 0)
            if max(count, high - low) > limits().passes:
                raise past_limit("passes", index.span)
        return ranges

    def named(self, name: tree.Name, *, single: bool) -> Steps[list[Quantity]]:
        """The values of the names that an expression spells."""
        if name.indices and isinstance(array := self.locals.get(name.text), Array):
            places = yield from self.indices(name, single=single)
            return [array.member(indices, name.text) for indices in places]
        return [self.lookup(each) for each in (yield from self.names(name, single=single))]

    def integer(self, expression: tree.Expression, what: str = "an index") -> Steps[int]:
        value = self._leaf(expression) or (yield self.steps(expression))
        span = expression.span
        return as_integer(self.simplifier.solved(scalar(value, span)), what, span)

    def quantities(
        self, expressions: Iterable[tree.Expression]
    ) -> Steps[list[tuple[Quantity, Span]]]:
        """The values of a list, in which a range stands for its members."""
        values: list[tuple[Quantity, Span]] = []
        for expression in expressions:
            if isinstance(expression, tree.Name) and tree.is_range(expression):
                members = yield from self.named(expression, single=False)
                values += [(member, expression.span) for member in members]
            else:
                value = self._leaf(expression) or (yield self.quantity(expression))
                values.append((value, expression.span))
        return values

    def listed(self, expressions: Iterable[tree.Expression]) -> Steps[list[tuple[Value, Span]]]:
        """The scalars of a list, in which an array stands for its members as a range does."""
        values = yield from self.quantities(expressions)
        return [(member, span) for value, span in values for member in members_of(value)]

    def variable(self, expression: tree.Expression, within: Value | None = None) -> Steps[Variable]:
        """The variable meant. A name that has a value may mean the one `within` a formula."""
        value = yield self.steps(expression)
        return (yield from self.variable_for(expression, value, [within] if within else []))

    def variable_for(
        self, expression: tree.Expression, value: Value, within: Sequence[Value]
    ) -> Steps[Variable]:
        if isinstance(value, Variable):
            return value
        if not isinstance(expression, tree.Name | tree.ImaginaryUnit):
            raise FormulaError("a variable is needed here", expression.span)
        (name,) = yield from self.names(expression, single=True)
        if name == "i" and value is build.IMAGINARY_UNIT:
            raise reserved_i(expression.span)
        if self.is_parameter(name):
            hint = f"use a variable of its own, as in SUBST(DER(f(u), u), u, {name})"
            cause = f"a variable is needed here, and the call gives {name} a value"
            raise FormulaError(cause, expression.span, hint)
        if Variable(name) in variables_of(map(operations.as_polynomial, within)):
            return Variable(name)
        raise FormulaError(f"a variable is needed here, and {name} has a value", expression.span)

    def variables(
        self,
        expression: tree.Expression,
        array: Array,
        within: Sequence[Value],
        *,
        jets: bool = False,
    ) -> Steps[list[Formula]]:
        """Like `variable_for`, for each member. With `jets`, DER of an unknown will do."""
        kinds = (Variable, Partial) if jets else (Variable,)
        found = [member for member in array.members if isinstance(member, kinds)]
        if len(found) == len(array.members):
            return list(found)
        if isinstance(expression, tree.Name) and expression.text not in self.locals:
            (name,) = yield from self.names(expression, single=True)
            members = self.scope.layout(name).variables()
            if not set(members).isdisjoint(variables_of(map(operations.as_polynomial, within))):
                if not found:
                    return list(members)
        raise FormulaError("each member must be a variable, without a value", expression.span)

    def all_names(self, expressions: Sequence[tree.Expression]) -> list[str]:
        return [name for each in expressions for name in trampoline.run(self.names(each))]

    @contextmanager
    def looping(self, index: str, values: range, span: Span) -> Iterator[Iterator[None]]:
        """Gives the passes of a loop. In each, the index is a local name for one of the values."""

        def passes() -> Iterator[None]:
            for value in values:
                self.locals[index] = build.number(value)
                yield

        if values[limits().passes // self._passes :]:
            raise past_limit("passes", span)
        outer = self.locals, self._passes
        self.locals, self._passes = dict(self.locals), self._passes * len(values)
        try:
            yield passes()
        finally:
            self.locals, self._passes = outer

    def with_locals(self, values: Mapping[str, Quantity], expression: tree.Expression) -> Formula:
        outer, self.locals = self.locals, dict(values)
        try:
            return self.formula(expression)
        finally:
            self.locals = outer
