"""The statements that hold others: FOR, KERNEL, CAUCHY and RULEBOX."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Protocol

from fpc.errors import FormulaError
from fpc.formulas.cauchy import Condition, Statement, pose
from fpc.program import declarations, unknowns
from fpc.program.collector import Collector
from fpc.program.evaluator import Evaluator
from fpc.program.scope import Scope
from fpc.syntax import tree
from fpc.syntax.source import Source
from fpc.trampoline import Steps

if TYPE_CHECKING:
    from fpc.algebra.rules.rewriting import Rule

_LONGEST_DESCRIPTION = 70


class Executor(Protocol):
    """What a block needs of the interpreter."""

    evaluator: Evaluator
    collector: Collector | None
    inside: str | None
    source: Source

    @property
    def scope(self) -> Scope: ...

    def body(self, statements: Iterable[tree.Statement]) -> Steps[None]: ...


def run(block: tree.Block, executor: Executor) -> Steps[None]:
    (name,) = yield from executor.evaluator.names(block.name, single=True)
    steps = {"FOR": _loop, "KERNEL": _kernel, "CAUCHY": _cauchy, "RULEBOX": _rule_box}
    try:
        yield from steps[block.keyword](block, name, executor)
    except FormulaError as error:
        raise error.at(block.span) from None


def _loop(block: tree.Block, index: str, executor: Executor) -> Steps[None]:
    evaluator = executor.evaluator
    bounds = []
    for expression in block.arguments:
        bounds.append((yield from evaluator.integer(expression, "a bound or step of a loop")))
    low, high, step = [*bounds, 1][:3]
    if step == 0:
        raise FormulaError("the step of a loop cannot be 0")
    values = range(low, high + (1 if step > 0 else -1), step)
    with evaluator.looping(index, values, block.span) as passes:
        for _ in passes:
            yield executor.body(block.body)


@contextmanager
def _alone(block: tree.Block, executor: Executor) -> Iterator[None]:
    """A kernel or a problem: they do not nest, and REAL inside one holds for it alone."""
    if executor.inside:
        raise FormulaError(f"{block.keyword} cannot stand inside {executor.inside}")
    scope, before = executor.scope, executor.scope.declared
    executor.inside = block.keyword
    try:
        yield
    finally:
        executor.inside = executor.evaluator.problem = None
        scope.declare(real=before.real, pi_is_a_name=before.pi_is_a_name)


def _kernel(block: tree.Block, name: str, executor: Executor) -> Steps[None]:
    scope, collector = executor.scope, executor.collector
    with _alone(block, executor):
        arguments = declarations.variables(block.arguments, executor.evaluator)
        with scope.hiding(argument.name for argument in arguments):
            if collector:
                collector.open_kernel()
            yield executor.body(block.body)
            if collector:
                collector.close_kernel(name, arguments, scope.declared.real, block)


def _cauchy(block: tree.Block, name: str, executor: Executor) -> Steps[None]:
    scope, evaluator = executor.scope, executor.evaluator
    with _alone(block, executor):
        variables = tuple(declarations.variables(block.arguments, evaluator))
        if not variables:
            raise FormulaError("a Cauchy problem needs one variable at least")
        # Assignments are local: their values may speak of the unknowns, which end with the block.
        outer = scope.bindings
        scope.bindings = {n: b for n, b in outer.items() if n not in (v.name for v in variables)}
        evaluator.problem = statement = Statement(name, variables, [], [], [], [])
        try:
            yield executor.body(block.body)
        finally:
            scope.bindings = outer
        problem = pose(statement)
        unknowns.check_parameters(problem, scope.declared.derivatives)
        scope.declare(problems={**scope.declared.problems, name: problem})
        if executor.collector:
            speller = evaluator.simplifier.speller()
            executor.collector.problem(problem, block, speller, scope.declared.real)


def state(command: tree.Command, evaluator: Evaluator) -> None:
    """UNKNOWN, EQUATION, INITIAL or GUESS."""
    problem = evaluator.problem
    if problem is None:
        raise FormulaError(f"{command.keyword} belongs inside a CAUCHY block")
    if command.keyword == "UNKNOWN":
        for unknown in declarations.variables(command.arguments, evaluator):
            if unknown in (*problem.variables, *problem.unknowns):
                raise FormulaError(f"{unknown.name} is a variable or an unknown already")
            evaluator.scope.bindings.pop(unknown.name, None)
            problem.unknowns.append(unknown)
        return
    if not problem.unknowns:
        raise FormulaError(f"UNKNOWN must come before {command.keyword}: no unknown is declared")
    left, right = map(evaluator.formula, command.arguments)
    lists = {"EQUATION": problem.equations, "INITIAL": problem.initial, "GUESS": problem.guesses}
    lists[command.keyword].append(Condition(left, right, command.span))


def _rule_box(block: tree.Block, name: str, executor: Executor) -> Steps[None]:
    scope = executor.scope
    open_rules = scope.declared.rules
    try:
        yield executor.body(block.body)
        packed = scope.declared.rules[len(open_rules) :]
    finally:
        scope.declare(rules=open_rules)
    scope.declare(boxes={**scope.declared.boxes, name: packed})


def rule(statement: tree.Rule, executor: Executor) -> Rule | None:
    start = statement.span.start
    text = executor.source.text[start : start + _LONGEST_DESCRIPTION].partition(";")[0]
    return declarations.make_rule(statement, " ".join(text.split()), executor.evaluator)
