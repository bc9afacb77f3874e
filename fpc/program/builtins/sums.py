"""Sums and products over an index."""

from __future__ import annotations

from collections.abc import Callable

from fpc.formulas import build
from fpc.formulas.nodes import Formula, Product, Sum
from fpc.program.arrays import Array, Quantity, combine
from fpc.program.calling import Builtin, exactly
from fpc.program.context import Context
from fpc.program.values import Accumulator
from fpc.syntax.tree import Application
from fpc.trampoline import Steps


def _accumulation(
    kind: type[Formula], start: Formula
) -> Callable[[Application, Context], Steps[Quantity]]:
    def run(call: Application, context: Context) -> Steps[Quantity]:
        index, first, last, body = call.arguments
        (name,) = yield from context.names(index, single=True)
        low = yield from context.integer(first, "a bound")
        high = yield from context.integer(last, "a bound")
        accumulator = Accumulator(kind, start)
        whole: Quantity | None = None
        with context.looping(name, range(low, high + 1), call.span) as passes:
            for _ in passes:
                term = yield context.quantity(body)
                if whole is None and not isinstance(term, Array):
                    accumulator.add(term)
                else:
                    whole = combine(kind, whole or accumulator.result(), term)
        return whole or accumulator.result()

    return run


BUILTINS = (
    Builtin("SUM(k, low, high, f)", exactly(4), _accumulation(Sum, build.ZERO)),
    Builtin("PRODUCT(k, low, high, f)", exactly(4), _accumulation(Product, build.ONE)),
)
