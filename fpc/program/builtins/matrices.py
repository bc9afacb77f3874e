"""Vectors and matrices."""

from __future__ import annotations

from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError
from fpc.formulas import calculus
from fpc.program.calling import Builtin, at_least
from fpc.program.context import Context
from fpc.program.values import as_integer, not_a_series
from fpc.syntax.tree import Application
from fpc.trampoline import Steps


def _determinant(call: Application, context: Context) -> Steps[Value]:
    from fpc.algebra.linear.determinant import determinant

    (first, span), *entries = yield from context.listed(call.arguments)
    size = as_integer(first, "the size of a determinant", span)
    if size < 1 or len(entries) != size * size:
        wanted = "1 entry" if size == 1 else f"{size * size} entries"
        raise FormulaError(f"DET of size {size} needs {wanted}, and has {len(entries)}")
    simplifier = context.simplifier
    formulas = [not_a_series(*entry) for entry in entries]
    if context.problem:
        formulas = [calculus.push_partials(f, context.problem.unknowns) for f in formulas]
    normals = [simplifier.without_rules(formula) for formula in formulas]
    return simplifier.rewritten(determinant(size, normals)).formula()


BUILTINS = (Builtin("DET(n, a11, a12, ..., ann)", at_least(2), _determinant),)
