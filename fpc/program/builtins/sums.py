"""Sums and products over an index."""

from __future__ import annotations

from collections.abc import Callable

from fpc.algebra.series.truncated import Value
from fpc.formulas import build
from fpc.formulas.nodes import Formula, Product, Sum
from fpc.program.calling import Builtin, exactly
from fpc.program.context import Context
from fpc.program.values import Accumulator
from fpc.syntax.tree import Application
from fpc.trampoline import Steps


def _accumulation(
    kind: type[Formula], start: Formula
) -> Callable[[Application, Context], Steps[Value]]:
    def run(call: Application, context: Context) -> Steps[Value]:
        index, first, last, body = call.arguments
        (name,) = yield from context.names(index, single=True)
        low = yield from context.integer(first, "a bound")
        high = yield from context.integer(last, "a bound")
        accumulator = Accumulator(kind, start)
        with context.looping(name, range(low, high + 1), call.span) as passes:
            for _ in passes:
                accumulator.add((yield context.steps(body)))
        return accumulator.result()

    return run


BUILTINS = (
    Builtin("SUM(k, low, high, f)", exactly(4), _accumulation(Sum, build.ZERO)),
    Builtin("PRODUCT(k, low, high, f)", exactly(4), _accumulation(Product, build.ONE)),
)
