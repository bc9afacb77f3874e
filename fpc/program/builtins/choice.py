"""The formula with cases."""

from __future__ import annotations

from functools import partial

from fpc.algebra.series import operations
from fpc.algebra.series.truncated import Value
from fpc.formulas.conditions import FALSE, IF, TRUE, choose
from fpc.formulas.nodes import Call, Formula
from fpc.program import arrays
from fpc.program.arrays import Quantity
from fpc.program.calling import Builtin
from fpc.program.conditions import condition
from fpc.program.context import Context
from fpc.syntax.tree import Application
from fpc.trampoline import Steps


def _choice(call: Application, context: Context) -> Steps[Quantity]:
    """A branch that is known not to be taken is not evaluated, so that recursion can end."""
    *pairs, last = call.arguments
    open_cases: list[tuple[Formula, Quantity]] = []
    for test, branch in zip(pairs[::2], pairs[1::2], strict=True):
        holds = yield from condition(test, context, now=False)
        if holds is TRUE:
            last = branch
            break
        if holds is not FALSE:
            open_cases.append((holds, (yield context.quantity(branch))))
    result: Quantity = yield context.quantity(last)
    for holds, value in reversed(open_cases):
        arrays.check_fit(value, result)
        result = arrays.memberwise(partial(_chosen, holds), value, result)
    return result


def _chosen(holds: Formula, yes: Value, no: Value) -> Value:
    if isinstance(yes, Formula) and isinstance(no, Formula):
        return choose(holds, yes, no)
    return operations.combine(Call(IF), [holds, yes, no])


BUILTINS = (
    Builtin(
        "IF(condition, a, ..., otherwise)", lambda count: count > 1 and count % 2 == 1, _choice
    ),
)
