"""Carries out the statements of a program."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from typing import TYPE_CHECKING

from fpc import trampoline, warning
from fpc.algebra.normal_form.normal import Normal
from fpc.algebra.series.truncated import Series, Value, as_value
from fpc.errors import FormulaError, Span
from fpc.formulas import build
from fpc.formulas.calculus import push_partials
from fpc.formulas.conventions import Accuracy, accurate_to
from fpc.formulas.nodes import Formula, Shaped, Variable
from fpc.program import application, blocks, declarations
from fpc.program.collector import Collector
from fpc.program.evaluator import Evaluator
from fpc.program.literals import numeral_value
from fpc.program.printing.writer import Writer
from fpc.program.scope import Scope
from fpc.program.values import as_integer, not_a_series
from fpc.progress import progress
from fpc.syntax import tree
from fpc.syntax.parser import Parser
from fpc.syntax.source import Source
from fpc.trampoline import Steps

if TYPE_CHECKING:
    from fpc.algebra.rules.rewriting import Rule

_PRINTS_IN_PLACE = re.compile(r"(?i:PR\s*STRING)|\?\s*(?::=|≔)")


class Interpreter:
    """Outputs go to the `writer` as text and to the `collector` for compiling, where given."""

    def __init__(
        self,
        warn: Callable[[str], None] | None = None,
        writer: Writer | None = None,
        collector: Collector | None = None,
    ) -> None:
        self.writer = writer
        self.collector = collector
        self.evaluator = Evaluator(Scope())
        # The keyword of the KERNEL or CAUCHY block that is open.
        self.inside: str | None = None
        self.source = Source("")
        self._warn = warn
        # Its span is that of the statement that is being carried out.
        self._subject = warning.Subject(self.source.locate)

    @property
    def scope(self) -> Scope:
        return self.evaluator.scope

    def run(self, source: Source, *, afresh: bool = True) -> None:
        """Run every program in the source. Unless `afresh`, they go on from the present state."""
        self.source = source
        with ExitStack() as stack:
            if self._warn:
                stack.enter_context(warning.reported_to(self._warn))
            self._subject = stack.enter_context(warning.about(source.locate))
            self._run(source, afresh)

    def _run(self, source: Source, afresh: bool) -> None:
        self.scope.input_number += 1
        if self.writer:
            self.writer.closes_lines_early = not _PRINTS_IN_PLACE.search(source.text)
        if self.collector:
            self.collector.source = source.text
        try:
            for program in self._programs():
                self.evaluator = Evaluator(Scope()) if afresh else self.evaluator
                self._run_program(program)
                for name, (_, span) in self.evaluator.awaited.items() if afresh else ():
                    raise application.unknown_function(
                        name, list(self.scope.declared.functions)
                    ).at(span)
        except FormulaError as error:
            raise source.locate(error.at(self._subject.span)) from None
        except RecursionError:
            cause = "series or rules are nested past the limit of what can be followed"
            raise source.locate(FormulaError(cause, self._subject.span)) from None
        except MemoryError:
            raise source.locate(
                FormulaError("past the limit of memory", self._subject.span)
            ) from None

    def _programs(self) -> Iterable[Iterable[tree.Statement]]:
        return Parser(self.source.text).programs()

    def _run_program(self, statements: Iterable[tree.Statement]) -> None:
        line, counted_to = self.source.first_line, 0
        with ExitStack() as conventions:
            for statement in statements:
                if isinstance(statement, tree.Heading):
                    absolute, relative = map(numeral_value, statement[:2])
                    conventions.enter_context(
                        accurate_to(Accuracy(absolute, relative, warning.warn))
                    )
                    self.scope.declare(pi_is_a_name=True)
                    continue
                line += self.source.text.count("\n", counted_to, statement.span.start)
                counted_to = statement.span.start
                with progress(f"{self.source.name}, line {line}"):
                    trampoline.run(self.body([statement]))

    def body(self, statements: Iterable[tree.Statement]) -> Steps[None]:
        for statement in statements:
            self._subject.span = statement.span
            self.evaluator.simplifier.start_statement()
            if isinstance(statement, tree.Block):
                yield blocks.run(statement, self)
            else:
                self._execute(statement)

    def _execute(self, statement: tree.Statement) -> None:
        evaluator = self.evaluator
        match statement:
            case tree.Assignment(target, value):
                (name,) = self._targets([target], single=True)
                self.scope.assign(name, *evaluator.binding(value))
            case tree.Output():
                self._output(statement)
            case tree.Text(text) if self.writer:
                self.writer.text(text)
            case tree.Functions():
                declarations.declare_functions(statement, evaluator)
            case tree.Modes():
                declarations.set_modes(statement, evaluator)
            case tree.Rule() if rule := blocks.rule(statement, self):
                self._declare_rule(rule)
            case tree.Command():
                self._command(statement)

    def _declare_rule(self, rule: Rule) -> None:
        self.scope.declare(rules=(*self.scope.declared.rules, rule))

    def _command(self, statement: tree.Command) -> None:
        match statement.keyword:
            case "NLCR" if self.writer:
                self.writer.new_line()
            case "EXPAND" | "NOT EXP":
                self.scope.expanding = statement.keyword == "EXPAND"
            case "FIX":
                self.scope.open_block()
            case "ERASE" | "ER B RET":
                self.scope.close_block(self.evaluator.all_names(statement.arguments))
                self.evaluator.simplifier.forget()
            case "REAL":
                declarations.declare_real(statement, self.evaluator)
            case "ORDER":
                declarations.declare_order(statement, self.evaluator)
            case "SPEC DER":
                declarations.declare_derivatives(statement, self.evaluator)
            case "ON" | "OFF":
                declarations.set_modes(statement, self.evaluator)
            case "COEFF":
                self._coefficients(statement)
            case "SOL LIN EQ":
                self._solve(statement)
            case "UNKNOWN" | "EQUATION" | "INITIAL" | "GUESS":
                blocks.state(statement, self.evaluator)

    def _targets(
        self, expressions: Iterable[tree.Expression], *, single: bool = False
    ) -> list[str]:
        names = []
        problem = self.evaluator.problem
        for expression in expressions:
            for name in trampoline.run(self.evaluator.names(expression, single=single)):
                if name in self.evaluator.locals or name.startswith("@"):
                    what = "a pattern variable" if name.startswith("@") else "the index of a loop"
                    raise FormulaError(f"{name} is {what}, and cannot be assigned", expression.span)
                if problem and Variable(name) in (*problem.variables, *problem.unknowns):
                    cause = f"{name} belongs to the problem {problem.name}, and cannot be assigned"
                    raise FormulaError(cause, expression.span, "data is given with INITIAL")
                names.append(name)
        return names

    def _output(self, statement: tree.Output) -> None:
        label = self._label(statement)
        value = self.evaluator.value(statement.value)
        if self.writer and statement.keyword == "OUTPUT C":
            self.writer.complex(
                label, value, self.evaluator.simplifier.speller(), self.scope.declared.real
            )
        elif self.writer:
            self.writer.ordinary(label, self._printable(value), self.evaluator.simplifier.speller())
        if label is not None:
            self._collect(label, value, statement.span)

    def _printable(self, value: Value) -> Value:
        if not self.scope.expanding or isinstance(value, Shaped):
            return value
        if self.evaluator.problem and isinstance(value, Formula):
            value = push_partials(value, self.evaluator.problem.unknowns)
        return self.evaluator.simplifier.simplified(value)

    def _label(self, statement: tree.Output) -> str | None:
        if statement.indexed is not None:
            try:
                (name,) = trampoline.run(self.evaluator.names(statement.indexed, single=True))
            except FormulaError:
                return statement.label  # any text is a label, even if it only looks indexed
            return name
        return None if statement.label == "?" else statement.label

    def _collect(self, label: str, value: Value, span: Span) -> None:
        if self.collector and self.inside != "CAUCHY":
            speller = self.evaluator.simplifier.speller()
            self.collector.output(label, value, span, speller, self.scope.declared.real)

    def _coefficients(self, statement: tree.Command) -> None:
        source, *targets = statement.arguments
        value, names = self.evaluator.value(source), self._targets(targets)
        if not targets:
            raise FormulaError("COEFF needs a series, and then names for its coefficients")
        if not isinstance(value, Series):
            values: list[Value] = [value, *[build.ZERO] * (len(names) - 1)]
        elif len(names) > value.degree + 1:
            cause = f"a series of degree {value.degree} does not have {len(names)} coefficients"
            raise FormulaError(cause, targets[-1].span)
        else:
            ruled = value.truncated(len(names) - 1).mapped(self.evaluator.simplifier.rewritten)
            values = [as_value(coefficient) for coefficient in ruled.between(0, ruled.degree)]
        for name, coefficient in zip(names, values, strict=False):
            self.scope.assign(name, coefficient)

    def _solve(self, statement: tree.Command) -> None:
        from fpc.algebra.linear.solving import solve

        simplifier = self.evaluator.simplifier
        first, *rest = statement.arguments
        order = as_integer(self.evaluator.value(first), "the number of equations", first.span)
        unknowns, equations = self._system(rest, abs(order))
        for unknown, solution in solve(unknowns, equations).items():
            value = simplifier.rewritten(solution).formula()
            if self.writer:
                self.writer.ordinary(unknown.name, value, simplifier.speller())
            self._collect(unknown.name, value, statement.span)
            if order > 0:
                self.scope.assign(unknown.name, value)

    def _system(
        self, expressions: list[tree.Expression], size: int
    ) -> tuple[list[Variable], list[Normal]]:
        listed = trampoline.run(self.evaluator.listed(expressions))
        if len(listed) != 2 * size:
            cause = f"{size} unknowns and {size} equations must follow, not {len(listed)} in all"
            raise FormulaError(cause)
        unknowns: list[Variable] = []
        for value, span in listed[:size]:
            if not isinstance(value, Variable):
                hint = "a name that was solved for has a value, unless the count was negative"
                raise FormulaError("an unknown must be a variable, without a value", span, hint)
            if value in unknowns:
                raise FormulaError(f"{value.name} is listed twice", span)
            unknowns.append(value)
        normal = self.evaluator.simplifier.normal
        return unknowns, [normal(not_a_series(*equation)) for equation in listed[size:]]
