"""Carries out the statements of a program."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import ExitStack
from typing import TYPE_CHECKING

from fpc import trampoline, warning
from fpc.algebra.normal_form.assumptions import assuming
from fpc.algebra.series.operations import as_polynomial
from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError, Span
from fpc.formulas.conventions import Accuracy, accurate_to
from fpc.formulas.layouts import Layout, member_name
from fpc.formulas.nodes import Formula, keeps_its_shape
from fpc.program import (
    application,
    arrays,
    assigning,
    blocks,
    declarations,
    own_functions,
    problems,
)
from fpc.program.arrays import Array, Quantity
from fpc.program.evaluator import Evaluator
from fpc.program.literals import numeral_value
from fpc.program.printing.writer import Writer
from fpc.program.scope import Scope
from fpc.progress import progress
from fpc.syntax import tree
from fpc.syntax.parser import Parser
from fpc.syntax.source import Source
from fpc.trampoline import Steps

if TYPE_CHECKING:
    from fpc.algebra.rules.rewriting import Rule
    from fpc.program.collector import Collector

_PRINTS_IN_PLACE = re.compile(r"(?i:PR\s*STRING)|\?\s*(?::=|≔)")
_STAND_IN = re.compile(r"#(\w+(?:\[[-\d,]*\])?)")


class Interpreter:
    """Outputs go to the `writer` as text and to the `collector` for compiling, where given."""

    def __init__(self, writer: Writer | None = None, collector: Collector | None = None) -> None:
        self.writer = writer
        self.collector = collector
        self.evaluator = Evaluator(Scope())
        # The keyword of the KERNEL or CAUCHY block that is open.
        self.inside: str | None = None
        self.source = Source("")
        # Its span is that of the statement that is being carried out.
        self._subject = warning.Subject(self.source.locate)

    @property
    def scope(self) -> Scope:
        return self.evaluator.scope

    def run(self, source: Source, *, afresh: bool = True) -> None:
        """Run every program in the source. Unless `afresh`, they go on from the present state."""
        self.source = source
        self.scope.input_number += 1
        if self.writer:
            self.writer.closes_lines_early = not _PRINTS_IN_PLACE.search(source.text)
        if self.collector:
            self.collector.source = source.text
        try:
            with warning.about(source.locate) as self._subject:
                self._run_all(afresh)
        except FormulaError as error:
            raise source.locate(self._reworded(error).at(self._subject.span)) from None
        except RecursionError:
            cause = "series or rules are nested past the limit of what can be followed"
            raise source.locate(FormulaError(cause, self._subject.span)) from None
        except MemoryError:
            cause = "past the limit of memory"
            raise source.locate(FormulaError(cause, self._subject.span)) from None

    def _run_all(self, afresh: bool) -> None:
        comes_later = own_functions.lookahead(self.source.text)
        for program in self._programs():
            self.evaluator = Evaluator(Scope()) if afresh else self.evaluator
            self.evaluator.comes_later = comes_later
            self._run_program(program)
            for name, (_, span) in self.evaluator.awaited.items() if afresh else ():
                declared = list(self.scope.declared.functions)
                raise application.unknown_function(name, declared).at(span)
        # In a session, most outputs outside a block are only there to be looked at.
        if self.collector and afresh:
            self.collector.check_loose_outputs(self.scope.input_number)

    def _reworded(self, error: FormulaError) -> FormulaError:
        """A stand-in for one of the program's names is that name with a `#` before it."""
        names = set(self.scope.names())
        error.cause = _STAND_IN.sub(lambda m: m[1] if m[1] in names else m[0], error.cause)
        error.args = (error.cause,)
        return error

    def _programs(self) -> Iterable[Iterable[tree.Statement]]:
        return Parser(self.source.text).programs()

    def _run_program(self, statements: Iterable[tree.Statement]) -> None:
        line, counted_to = self.source.first_line, 0
        with ExitStack() as conventions:
            scope = self.scope
            conventions.enter_context(
                assuming(lambda: (scope.declared.real, scope.declared.positive))
            )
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
            self.evaluator.doubts = set() if self.collector else None
            if isinstance(statement, tree.Block):
                yield blocks.run(statement, self)
            else:
                self._execute(statement)

    def _execute(self, statement: tree.Statement) -> None:
        evaluator = self.evaluator
        match statement:
            case tree.Assignment(target, value):
                (name,) = trampoline.run(evaluator.names(target, single=True))
                evaluator.check_assignable(name, target.span)
                evaluator.assign(name, value)
            case tree.Definition():
                own_functions.define(statement, self.source.locate, evaluator)
            case tree.Event():
                problems.state_event(statement, evaluator)
                self._note_in_problem()
            case tree.Output():
                self._output(statement)
            case tree.Text(text) if self.writer:
                self.writer.text(text)
            case tree.Functions():
                own_functions.declare(statement, evaluator)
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
            case "ARRAY":
                declarations.declare_arrays(statement, self.evaluator)
            case "REAL" | "POSITIVE":
                declarations.declare_real(statement, self.evaluator)
            case "ORDER":
                declarations.declare_order(statement, self.evaluator)
            case "SPEC DER":
                declarations.declare_derivatives(statement, self.evaluator)
            case "ON" | "OFF":
                declarations.set_modes(statement, self.evaluator)
            case "COEFF":
                assigning.assign_coefficients(statement, self.evaluator)
            case "SOL LIN EQ":
                for name, value in assigning.solutions(statement, self.evaluator):
                    if self.writer:
                        self.writer.ordinary(name, value, self.evaluator.simplifier.speller())
                    self._collect(name, value, statement.span)
            case keyword if keyword in problems.KEYWORDS:
                problems.state(statement, self.evaluator)
                self._note_in_problem()

    def _note_in_problem(self) -> None:
        if self.collector:
            self.collector.note(self.evaluator)

    def _output(self, statement: tree.Output) -> None:
        label = self._label(statement)
        value = self.evaluator.evaluate(statement.value)
        if self.writer:
            self._print(self.writer, label, value, in_complex_form=statement.keyword == "OUTPUT C")
        if label is not None:
            self._collect(label, value, statement.span)
            self._remember(label, value)

    def _print(
        self, writer: Writer, label: str | None, value: Quantity, *, in_complex_form: bool = False
    ) -> Quantity:
        """Gives the value in the form in which it was printed."""
        simplifier, real = self.evaluator.simplifier, self.scope.declared.real
        value = arrays.memberwise(simplifier.solved if in_complex_form else self._printable, value)
        if isinstance(value, Array):
            writer.array(label, value, simplifier.speller(), real if in_complex_form else None)
        elif in_complex_form:
            writer.complex(label, value, simplifier.speller(), real)
        else:
            writer.ordinary(label, value, simplifier.speller())
        return value

    def _printable(self, value: Value) -> Value:
        simplifier = self.evaluator.simplifier
        value = simplifier.solved(value)
        if not self.scope.expanding or keeps_its_shape(value):
            return value
        return simplifier.simplified(
            self.evaluator.pushed(value) if isinstance(value, Formula) else value
        )

    def _label(self, statement: tree.Output) -> str | None:
        if statement.indexed is not None:
            try:
                (indices,) = trampoline.run(self.evaluator.indices(statement.indexed, single=True))
            except FormulaError:
                return statement.label  # any text is a label, even if it only looks indexed
            name = member_name(statement.indexed.text, indices)
            self.scope.notice(name, statement.indexed.span.start, indices)
            return name
        return None if statement.label == "?" else statement.label

    def _collect(self, label: str, value: Quantity, span: Span) -> None:
        if self.collector:
            self.collector.output(label, value, span, self.evaluator)

    def _remember(self, label: str, value: Quantity) -> None:
        """In a kernel, later formulas may read a label, also one of an array."""
        scope, names = self.scope, [label]
        shape = scope.shapes.get(label)
        fits = arrays.same_shape(shape.bounds if shape else (), arrays.bounds_of(value))
        is_free = not any(name in scope.bindings for name in scope.members(label))
        if self.inside == "KERNEL" and not fits and is_free:
            if shape:
                cause = f"the shapes do not fit: {label} is {arrays.described(shape.bounds)}"
                raise FormulaError(cause, hint="choose another label")
            scope.lend_shape(label, arrays.bounds_of(value))
            fits = True
        if isinstance(value, Array):
            names = scope.members(label) if fits else Layout(label, value.bounds).members()
        for name, member in zip(names, arrays.members_of(value), strict=True):
            scope.label(name, as_polynomial(member))
