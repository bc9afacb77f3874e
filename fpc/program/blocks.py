"""The statements that hold others: FOR, IF, KERNEL, CAUCHY and RULEBOX."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Protocol

from fpc.errors import FormulaError
from fpc.formulas.conditions import TRUE
from fpc.formulas.posing import Statement, pose
from fpc.program import declarations, unknowns
from fpc.program.conditions import condition
from fpc.program.evaluator import Evaluator
from fpc.program.scope import Scope
from fpc.syntax import tree
from fpc.syntax.source import Source
from fpc.trampoline import Steps

if TYPE_CHECKING:
    from fpc.algebra.rules.rewriting import Rule
    from fpc.program.collector import Collector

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
    if block.keyword == "IF":
        holds = yield condition(block.name, executor.evaluator, now=True)
        yield executor.body(block.body if holds is TRUE else block.otherwise or ())
        return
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
    """A kernel or a problem: they do not nest, and REAL and the labels inside one are its own."""
    if executor.inside:
        raise FormulaError(f"{block.keyword} cannot stand inside {executor.inside}")
    scope, before = executor.scope, executor.scope.declared
    executor.inside, labels, scope.labels = block.keyword, scope.labels, {}
    if executor.collector:
        executor.collector.open_block()
    try:
        yield
    finally:
        executor.inside = executor.evaluator.problem = None
        scope.labels = labels
        scope.declare(real=before.real, positive=before.positive, pi_is_a_name=before.pi_is_a_name)


def _kernel(block: tree.Block, name: str, executor: Executor) -> Steps[None]:
    scope, evaluator = executor.scope, executor.evaluator
    with _alone(block, executor):
        arguments, arrays = declarations.variables_and_arrays(block.arguments, evaluator)
        with scope.hiding([argument.name for argument in arguments], arrays):
            yield executor.body(block.body)
            if executor.collector:
                executor.collector.close_kernel(name, arguments, arrays, block, evaluator)


def _cauchy(block: tree.Block, name: str, executor: Executor) -> Steps[None]:
    scope, evaluator = executor.scope, executor.evaluator
    with _alone(block, executor):
        variables = tuple(declarations.variables(block.arguments, evaluator))
        if not variables:
            raise FormulaError("a Cauchy problem needs one variable at least")
        evaluator.problem = statement = Statement(name, variables)
        evaluator.stray = unknowns.StrayVariables()
        # Assignments are local: their values may speak of the unknowns, which end with the block.
        with scope.local(variable.name for variable in variables):
            yield executor.body(block.body)
            problem = pose(statement, lambda n: scope.layout(n) if n in scope.shapes else None)
        unknowns.check_parameters(problem, scope.declared.derivatives)
        evaluator.stray.warn(statement, problem)
        scope.declare(problems={**scope.declared.problems, name: problem})
        if executor.collector:
            executor.collector.close_problem(problem, statement, block, evaluator)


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
