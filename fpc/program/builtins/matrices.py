"""Vectors and matrices."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError
from fpc.formulas import build, solves
from fpc.formulas.nodes import Call, Difference, Formula, Product, Sum
from fpc.program import arrays, derivatives
from fpc.program.arrays import Array, Quantity, bounds_of, described, from_one
from fpc.program.calling import Builtin, at_least, exactly
from fpc.program.context import Context
from fpc.program.values import Accumulator, as_integer, not_a_series, operate
from fpc.syntax.tree import Application, Expression
from fpc.trampoline import Steps

_RANKS = {
    "a vector": (1,),
    "a matrix": (2,),
    "a square matrix": (2,),
    "a vector or a matrix": (1, 2),
}


def _array(expression: Expression, wanted: str, context: Context) -> Steps[Array]:
    value = yield context.quantity(expression)
    if isinstance(value, Array) and len(value.shape) in _RANKS[wanted]:
        if wanted != "a square matrix" or value.shape[0] == value.shape[1]:
            return value
    cause = f"wrong shape: {wanted} is needed here, not {described(bounds_of(value))}"
    raise FormulaError(cause, expression.span)


def _from_rows(bounds: Iterable[range], rows: Iterable[Iterable[Value]]) -> Array:
    return Array(tuple(bounds), tuple(entry for row in rows for entry in row))


def _formula_rows(matrix: Array, expression: Expression) -> list[list[Formula]]:
    return [[not_a_series(entry, expression.span) for entry in row] for row in matrix.rows()]


def _transpose(call: Application, context: Context) -> Steps[Array]:
    array = yield from _array(call.arguments[0], "a vector or a matrix", context)
    if len(array.shape) == 1:
        return Array((*from_one(1), *array.bounds), array.members)
    return _from_rows(array.bounds[::-1], array.columns())._replace(sparse=array.sparse)


def _two_vectors(call: Application, context: Context) -> Steps[tuple[Array, Array]]:
    u = yield from _array(call.arguments[0], "a vector", context)
    v = yield from _array(call.arguments[1], "a vector", context)
    if u.shape != v.shape:
        raise arrays.unequal_shapes(u, v)
    return u, v


def _dot(call: Application, context: Context) -> Steps[Value]:
    u, v = yield from _two_vectors(call, context)
    return arrays.dot(u.members, v.members)


def _cross(call: Application, context: Context) -> Steps[Array]:
    u, v = yield from _two_vectors(call, context)
    if u.shape != (3,):
        raise FormulaError(f"wrong shape: CROSS takes vectors of 3, not of {u.shape[0]}")
    a, b = u.members, v.members
    members = tuple(
        operate(Difference, operate(Product, a[j], b[k]), operate(Product, a[k], b[j]))
        for j, k in ((1, 2), (2, 0), (0, 1))
    )
    return Array(u.bounds if u.bounds == v.bounds else from_one(3), members)


def _trace(call: Application, context: Context) -> Steps[Value]:
    matrix = yield from _array(call.arguments[0], "a square matrix", context)
    total = Accumulator(Sum, build.ZERO)
    for entry in matrix.members[:: matrix.shape[0] + 1]:
        total.add(entry)
    return total.result()


def _identity(call: Application, context: Context) -> Steps[Array]:
    size = yield from context.integer(call.arguments[0], "the size of a matrix")
    if size < 1:
        raise FormulaError("the size of a matrix must be 1 or more", call.arguments[0].span)
    arrays.check_size(size * size)
    members = [build.ZERO] * (size * size)
    members[:: size + 1] = [build.ONE] * size
    return Array(from_one(size, size), tuple(members))


def _determinant(call: Application, context: Context) -> Steps[Value]:
    from fpc.algebra.linear.determinant import as_written, determinant

    simplifier = context.simplifier
    if len(call.arguments) == 1:
        matrix = yield from _array(call.arguments[0], "a square matrix", context)
        size, formulas = matrix.shape[0], matrix.formulas(call.arguments[0].span)
        if written := as_written(size, formulas):
            return written
    else:
        (first, span), *entries = yield from context.listed(call.arguments)
        size = as_integer(first, "the size of a determinant", span)
        if size < 1 or len(entries) != size * size:
            wanted = "1 entry" if size == 1 else f"{size * size} entries"
            raise FormulaError(f"DET of size {size} needs {wanted}, and has {len(entries)}")
        formulas = [not_a_series(*entry) for entry in entries]
    normals = [simplifier.without_rules(context.pushed(formula)) for formula in formulas]
    return simplifier.rewritten(determinant(size, normals)).formula()


def _solutions(
    rows: list[list[Formula]], sides: Sequence[Sequence[Formula]], context: Context
) -> list[list[Formula]]:
    """A system of numbers is solved now. Any other waits to be printed or compiled."""
    from fpc.algebra.linear.systems import rational_solutions

    if found := rational_solutions(rows, sides):
        return found
    context.simplifier.has_met_systems = True
    matrix = Call(solves.MATRIX, *(entry for row in rows for entry in row))
    return [solves.solve_with(matrix, side) for side in sides]


def _solve(call: Application, context: Context) -> Steps[Array]:
    first, second = call.arguments
    matrix = yield from _array(first, "a square matrix", context)
    right = yield from _array(second, "a vector or a matrix", context)
    if right.shape[0] != matrix.shape[0]:
        raise arrays.unequal_shapes(matrix, right)
    columns = right.columns() if right.shape[1:] else [right.members]
    sides = [[not_a_series(entry, second.span) for entry in column] for column in columns]
    found = _solutions(_formula_rows(matrix, first), sides, context)
    return _from_rows((matrix.bounds[1], *right.bounds[1:]), zip(*found, strict=True))


def _inverse(call: Application, context: Context) -> Steps[Array]:
    matrix = yield from _array(call.arguments[0], "a square matrix", context)
    places = range(matrix.shape[0])
    units = [[build.ONE if j == k else build.ZERO for j in places] for k in places]
    found = _solutions(_formula_rows(matrix, call.arguments[0]), units, context)
    return _from_rows(matrix.bounds[::-1], zip(*found, strict=True))


def _by(
    call: Application, values: Sequence[Value], context: Context
) -> Steps[tuple[range, Sequence[Formula]]]:
    """The indices and the members of the vector to differentiate by."""
    expression = call.arguments[1]
    vector = yield from _array(expression, "a vector", context)
    arrays.check_size(len(values) * len(vector.members))
    variables = yield from context.variables(expression, vector, values, jets=True)
    derivatives.warn_of_labels(values, variables, call.span, context)
    if context.problem:
        context.stray.check_all(values, variables, context.place(call.span).span, context.problem)
    return vector.bounds[0], variables


def _gradient(call: Application, context: Context) -> Steps[Array]:
    value = yield context.steps(call.arguments[0])
    axis, variables = yield from _by(call, [value], context)
    return _from_rows([axis], derivatives.jacobian([value], variables, context))


def _jacobian(call: Application, context: Context) -> Steps[Array]:
    vector = yield from _array(call.arguments[0], "a vector", context)
    axis, variables = yield from _by(call, vector.members, context)
    rows = derivatives.jacobian(vector.members, variables, context)
    return _from_rows((*vector.bounds, axis), rows)


def _hessian(call: Application, context: Context) -> Steps[Array]:
    value = yield context.steps(call.arguments[0])
    axis, variables = yield from _by(call, [value], context)
    arrays.check_size(len(axis) ** 2)
    return _from_rows((axis, axis), derivatives.hessian(value, variables, context))


def _sparse(call: Application, context: Context) -> Steps[Quantity]:
    matrix = yield from _array(call.arguments[0], "a matrix", context)
    return matrix._replace(sparse=True)


BUILTINS = (
    Builtin("TRANSPOSE(A)", exactly(1), _transpose),
    Builtin("DOT(u, v)", exactly(2), _dot),
    Builtin("CROSS(u, v)", exactly(2), _cross),
    Builtin("TRACE(A)", exactly(1), _trace),
    Builtin("IDENTITY(n)", exactly(1), _identity),
    Builtin("DET(A) or DET(n, a11, a12, ..., ann)", at_least(1), _determinant),
    Builtin("SOLVE(A, b)", exactly(2), _solve),
    Builtin("INVERSE(A)", exactly(1), _inverse),
    Builtin("GRADIENT(f, q)", exactly(2), _gradient),
    Builtin("JACOBIAN(f, q)", exactly(2), _jacobian),
    Builtin("HESSIAN(f, q)", exactly(2), _hessian),
    Builtin("SPARSE(A)", exactly(1), _sparse),
)
