"""The mass matrix, the forces and their Jacobian of a pendulum of 7 links on a cart, from SymPy.

Every side starts from the same expressions and shares common subexpressions. CasADi may also take
the Jacobian itself, and keeps the way with fewer operations. Its C is built with -O3 for this
processor. Every side makes new arrays for its results. `sympy.lambdify` gets a flat list, since its
matrices cannot hold both constants and batches.
"""

from __future__ import annotations

import ctypes
import operator
import re
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from functools import cache, partial, reduce
from pathlib import Path
from typing import Any

import casadi
import numpy as np
import sympy
from sympy.physics.mechanics import dynamicsymbols
from sympy.physics.mechanics.models import n_link_pendulum_on_cart

import fpc
from benchmarks.frame import Row, check_agreement, duration, in_turn, time_row, timed

LINKS = 7
BATCHES = (2_000, 20_000, 100_000)
WORK = f"pendulum of {LINKS} links"


def rows() -> Iterator[Row]:
    method = n_link_pendulum_on_cart(LINKS)
    state = [*method.q, *method.u]
    matrices = [method.mass_matrix, method.forcing, method.forcing.jacobian(state)]
    constants = set().union(*(each.free_symbols for each in matrices)) - {dynamicsymbols._t}
    arguments = [*state, dynamicsymbols("F"), *sorted(constants, key=str)]
    entries = [entry for matrix in matrices for entry in matrix]
    random = np.random.default_rng(0)

    point = random.uniform(0.5, 1.5, len(arguments))
    ours = timed(lambda: called(fpc.lambdify(arguments, matrices, "native"), point))
    theirs = timed(lambda: called(sympy.lambdify(arguments, entries, "numpy", cse=True), point))
    function, lambdified = ours.value, theirs.value
    yield Row(
        f"{WORK}, from SymPy to the first result",
        duration(ours.seconds),
        "SymPy `lambdify` with `cse`, plus 1 s",
        f"{duration(theirs.seconds)} + 1 s",
        (theirs.seconds + 1) / ours.seconds,
        goal=1,
    )

    count = int(re.search(r"(\d+)\s+operations", function.__doc__)[1])
    in_casadi = by_casadi(arguments, matrices, len(state))
    for peer, other in ("CasADi", casadi_count(in_casadi)), ("SymPy `cse`", cse_count(entries)):
        yield Row(f"{WORK}, operations", f"{count:,}", peer, f"{other:,}", other / count, goal=1)

    library = compiled(in_casadi)
    for size in BATCHES:
        points = random.uniform(0.5, 1.5, (len(arguments), size))
        sides = [partial(function, *points), partial(lambdified, *points)]
        sides.append(on_batch(library, points, len(entries)))
        # Each runs twice, since the first call pays for the pages that another side gave back.
        twice = [side for side in sides for _ in range(2)]
        ours, by_numpy, by_c = in_turn(*twice, rounds=20)[1::2]
        values = np.concatenate([matrix.reshape(-1, size) for matrix in ours.value])
        check_agreement(values, np.broadcast_arrays(*by_numpy.value))
        check_agreement(values, by_c.value.T)
        work, each = f"{WORK}, per point of {size:,}", ours.seconds / size
        yield time_row(work, each, "CasADi's compiled C", by_c.seconds / size, 4)
        yield time_row(work, each, "SymPy `lambdify` with `cse`", by_numpy.seconds / size, 10)


def called(function: Callable[..., Any], point: Any) -> Callable[..., Any]:
    function(*point)
    return function


def cse_count(entries: list[Any]) -> int:
    """With symbols for such as q(t), which SymPy would count as operations."""
    calls = sympy.Tuple(*entries).atoms(sympy.core.function.AppliedUndef)
    symbols = {call: sympy.Symbol(call.name) for call in calls}
    shared, results = sympy.cse([entry.xreplace(symbols) for entry in entries])
    return sum(map(sympy.count_ops, [*results, *(value for _, value in shared)]))


def by_casadi(arguments: list[Any], matrices: list[Any], states: int) -> casadi.Function:
    vector = casadi.SX.sym("x", len(arguments))

    @cache
    def converted(expression: Any) -> casadi.SX:
        if expression in arguments:
            return vector[arguments.index(expression)]
        if expression.is_Number:
            return casadi.SX(float(expression))
        kinds = {sympy.Add: operator.add, sympy.Mul: operator.mul, sympy.Pow: operator.pow}
        operands = list(map(converted, expression.args))
        if expression.func in kinds:
            return reduce(kinds[expression.func], operands)
        return getattr(casadi, expression.func.__name__)(*operands)

    mass, forces, slopes = (casadi.vertcat(*map(converted, matrix)) for matrix in matrices)
    own_slopes = casadi.vec(casadi.jacobian(forces, vector[:states]).T)
    outputs = (casadi.densify(casadi.vertcat(mass, forces, each)) for each in (slopes, own_slopes))
    ways = [casadi.Function("model", [vector], [output], {"cse": True}) for output in outputs]
    return min(ways, key=casadi_count)


def casadi_count(function: casadi.Function) -> int:
    free = (casadi.OP_INPUT, casadi.OP_OUTPUT, casadi.OP_CONST)
    return sum(function.instruction_id(k) not in free for k in range(function.n_instructions()))


def compiled(function: casadi.Function) -> ctypes.CDLL:
    generator = casadi.CodeGenerator("model")
    generator.add(function)
    loop = f"""
        void batch(int points, const double *in, double *out) {{
            for (int k = 0; k < points; k++) {{
                const double *arguments[] = {{in + k * {function.nnz_in()}}};
                double *results[] = {{out + k * {function.nnz_out()}}};
                model(arguments, results, 0, 0, 0);
            }}
        }}"""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.so")
        flags = ["-O3", "-march=native", "-fno-math-errno", "-shared", "-fPIC"]
        command = ["cc", *flags, "-x", "c", "-", "-o", path, "-lm"]
        subprocess.run(command, input=generator.dump() + loop, text=True, check=True)
        return ctypes.CDLL(str(path))


def on_batch(library: ctypes.CDLL, points: Any, outputs: int) -> Callable[[], Any]:
    by_point = np.ascontiguousarray(points.T)

    def evaluate() -> Any:
        values = np.empty((len(by_point), outputs))
        library.batch(len(values), by_point.ctypes, values.ctypes)
        return values

    return evaluate
