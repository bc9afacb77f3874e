"""What a formula is evaluated in: the values of names, the open loops and the open problem."""

from __future__ import annotations

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from fpc import trampoline
from fpc.algebra.series import operations
from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError, Span
from fpc.formulas import build
from fpc.formulas.calculus import variables_of
from fpc.formulas.cauchy import Statement
from fpc.formulas.nodes import (
    Formula,
    Function,
    Variable,
)
from fpc.limits import limits, past_limit
from fpc.program.literals import number_of
from fpc.program.scope import Binding, Scope
from fpc.program.simplifier import Simplifier
from fpc.program.values import as_integer, not_a_series
from fpc.syntax import tree
from fpc.trampoline import Steps


class Context(ABC):
    """Methods that give `Steps` are run by `trampoline`, so a formula may be of any depth."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.simplifier = Simplifier(scope)
        # Indices of sums and loops, and what a rule has matched.
        self.locals: dict[str, Value] = {}
        # The Cauchy problem that is being stated.
        self.problem: Statement | None = None
        # Inside EVAL(...), every name is evaluated strongly.
        self.strongly = False
        # A function's derivative may mention functions that are declared later: these.
        self.awaited: dict[str, tuple[Function, Span]] = {}
        self.may_await = False
        self._oldest: dict[Value, int] = {}
        # The product of the lengths of the open loops.
        self._passes = 1

    def value(self, expression: tree.Expression) -> Value:
        return trampoline.run(self.steps(expression))

    def formula(self, expression: tree.Expression) -> Formula:
        return not_a_series(self.value(expression), expression.span)

    def binding(self, expression: tree.Expression) -> Binding:
        """The value, and the depth of the block that made it: an older one if a name held it."""
        self._oldest = {}
        value = self.value(expression)
        depth, self._oldest = self._oldest.get(value, self.scope.depth), {}
        return Binding(value, depth)

    @abstractmethod
    def steps(self, expression: tree.Expression) -> Steps[Value]: ...

    def _leaf(self, expression: tree.Expression) -> Value | None:
        """The value of a number or a plain name, which need no steps."""
        if isinstance(expression, tree.Numeral):
            return number_of(expression)
        if isinstance(expression, tree.Name) and not expression.indices:
            self.scope.notice(expression.text, expression.span.start)
            try:
                return self.lookup(expression.text)
            except FormulaError as error:
                raise error.at(expression.span) from None
        return None

    def lookup(self, name: str) -> Value:
        if name in self.locals:
            return self.locals[name]
        if name.startswith("@"):
            raise FormulaError(f"the pattern variable {name} has no meaning outside a RULE")
        declared = self.scope.declared
        binding = self.scope.bindings.get(name)
        if binding is None or self._mode(name) == "UNEVAL":
            binding = self.scope.variable(name)
        elif self.strongly or declared.evaluation or declared.simplification:
            value = trampoline.run(self._evaluated(name, {}, {}))
            return self.simplifier.on_reading(name, value)
        if binding.depth < self.scope.depth:
            self._oldest[binding.value] = binding.depth
        return binding.value

    def _mode(self, name: str) -> str:
        modes = self.scope.declared.evaluation
        return "STEVAL" if self.strongly else modes.get(name) or modes.get("", "EVAL")

    def _evaluated(self, name: str, path: dict[str, None], done: dict[str, Value]) -> Steps[Value]:
        """An assigned name's value in its mode. `path` holds the names that wait for it."""
        value = self.scope.bindings[name].value
        if self._mode(name) != "STEVAL":
            return value
        if name in path:
            circle = [*itertools.dropwhile(name.__ne__, path), name]
            raise FormulaError(f"assignments never settle: {' needs '.join(circle)}")
        if name not in done:
            path[name] = None
            replacements: dict[Formula, Value] = {}
            for variable in variables_of([operations.as_polynomial(value)]):
                if variable.name in self.scope.bindings and self._mode(variable.name) != "UNEVAL":
                    replacements[variable] = yield self._evaluated(variable.name, path, done)
            del path[name]
            done[name] = operations.substitute(value, replacements) if replacements else value
        return done[name]

    def names(self, expression: tree.Expression, *, single: bool = False) -> Steps[list[str]]:
        """The names that an expression spells: several if an index is a range."""
        if isinstance(expression, tree.ImaginaryUnit):
            cause = (
                "i is the imaginary unit, so it cannot be assigned or used as a variable or index"
            )
            raise FormulaError(cause, expression.span, "choose another name, such as j")
        if not isinstance(expression, tree.Name):
            raise FormulaError("a name is needed here", expression.span)
        text, start = expression.text, expression.span.start
        ranges: list[range] = []
        count = 1
        for index in expression.indices:
            if isinstance(index, tree.Range) and single:
                raise FormulaError("a range is allowed only in a list", index.span)
            low = yield from self.integer(index.low if isinstance(index, tree.Range) else index)
            high = (yield from self.integer(index.high)) if isinstance(index, tree.Range) else low
            ranges.append(range(low, high + 1))
            count *= max(high + 1 - low, 0)
            if max(count, high - low) > limits().passes:
                raise past_limit("passes", index.span)
        names = []
        for indices in itertools.product(*ranges):
            names.append(f"{text}[{','.join(map(str, indices))}]" if indices else text)
            self.scope.notice(names[-1], start, indices)
        return names

    def integer(self, expression: tree.Expression, what: str = "an index") -> Steps[int]:
        value = self._leaf(expression) or (yield self.steps(expression))
        return as_integer(value, what, expression.span)

    def listed(self, expressions: Iterable[tree.Expression]) -> Steps[list[tuple[Value, Span]]]:
        """The values of a list, in which a range stands for its members."""
        values: list[tuple[Value, Span]] = []
        for expression in expressions:
            if tree.is_range(expression):
                names = yield from self.names(expression)
                values += [(self.lookup(name), expression.span) for name in names]
            else:
                value = self._leaf(expression) or (yield self.steps(expression))
                values.append((value, expression.span))
        return values

    def variable(self, expression: tree.Expression, within: Value | None = None) -> Steps[Variable]:
        """The variable meant. A name that has a value may mean the one `within` a formula."""
        value = yield self.steps(expression)
        if isinstance(value, Variable):
            return value
        (name,) = yield from self.names(expression, single=True)
        if within is not None and Variable(name) in variables_of(
            [operations.as_polynomial(within)]
        ):
            return Variable(name)
        raise FormulaError(f"a variable is needed here, and {name} has a value", expression.span)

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

    def with_locals(self, values: Mapping[str, Value], expression: tree.Expression) -> Formula:
        outer, self.locals = self.locals, dict(values)
        try:
            return self.formula(expression)
        finally:
            self.locals = outer
