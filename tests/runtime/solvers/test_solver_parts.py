"""The parts of the solvers by themselves, in numpy, with a different task in each lane."""

from types import SimpleNamespace

import numpy as np
import pytest

from fpc.runtime.solvers.elimination import Factors
from fpc.runtime.solvers.machine import Outcome
from fpc.runtime.solvers.newton import Equations
from fpc.runtime.solvers.polynomial_roots import Polynomial
from fpc.runtime.solvers.trajectories import STALL_STEPS, Trajectories


@pytest.fixture(autouse=True)
def quiet_lanes():
    with np.errstate(all="ignore"):
        yield


def workspace(lanes, **more):
    def table(count, kind=float):
        return np.zeros((count, lanes), kind)

    plain = {"epsilon": 2.0**-52, "zero": np.zeros(lanes), "nowhere": np.zeros(lanes, bool)}
    return SimpleNamespace(
        reals=table, numbers=table, masks=lambda count: table(count, bool), **plain, **more
    )


@pytest.mark.parametrize("degree", [1, 2, 5, 12])
def test_no_zero_of_a_polynomial_is_skipped(degree):
    zeros = np.random.default_rng(degree).uniform(-2, 3, (500, degree))
    terms = np.array([np.poly(each)[::-1] for each in zeros]).T
    polynomial = Polynomial(workspace(len(zeros)), degree)
    polynomial.terms[:] = terms * np.sign(terms[0])
    root = polynomial.first_root(np.ones(len(zeros), bool))
    first = np.where(zeros > 0, zeros, np.inf).min(axis=1)
    assert (root.place <= first + 1e-7).all()
    assert root.sharp.sum() > 0.3 * (first < 1).sum()
    np.testing.assert_allclose(root.place[root.sharp], first[root.sharp], 1e-10)


def test_a_touch_is_no_zero_but_a_shallow_dip_is():
    polynomial = Polynomial(workspace(2), 2)
    polynomial.terms[:] = [[0.25, 0.25 - 1e-12], [-1, -1], [1, 1]]
    root = polynomial.first_root(np.ones(2, bool))
    assert root.found.tolist() == [False, True]
    np.testing.assert_allclose(root.place[1], 0.5 - 1e-6, 1e-8)


@pytest.mark.parametrize("size, below, above", [(1, 0, 0), (6, 6, 6), (12, 1, 2), (12, 3, 0)])
def test_elimination_within_a_band(size, below, above):
    random, lanes = np.random.default_rng(size + below), 9
    matrices = np.triu(np.tril(random.normal(size=(lanes, size, size)), above), -below)
    factors = Factors(workspace(lanes), size, below, above)
    rows, columns = np.nonzero(matrices[0])
    factors.matrix[rows * factors.stride + columns] = matrices[:, rows, columns].T
    wanted = random.normal(size=(size, lanes))
    residuals = -np.einsum("lij,jl->il", matrices, wanted)
    assert factors.factor().all()
    factors.correct(residuals)
    assert (abs(residuals - wanted) <= 1e-14 * np.linalg.cond(matrices)).all()


def test_elimination_tells_cancellation_from_smallness():
    factors = Factors(workspace(2), 2, 2, 2)
    factors.matrix[:] = [[0.1, 1], [0.3, 0], [0.7, 0], [2.1, 1e-200]]
    assert factors.factor().tolist() == [False, True]


def test_newton_tells_simple_roots_from_double_and_missing_ones():
    squares, x = np.array([2, 1e-20, 0, -1]), np.zeros(4)

    def get_equations(system, residuals, jacobian):
        residuals[0], jacobian[0] = x * x - squares, 2 * x

    def set_unknowns(system, unknowns):
        x[:] = unknowns[0]

    work = workspace(4, set_unknowns=set_unknowns, get_equations=get_equations)
    equations = Equations(work, 0, 1)
    equations.unknowns[0] = [1.5, 3e-10, 1.5, 1.5]
    equations.solve()
    assert (equations.converged & equations.regular).tolist() == [True, True, False, False]
    np.testing.assert_allclose(x[:2], [2**0.5, 1e-10], 1e-15)


def test_only_hard_steps_that_get_nowhere_are_a_stall():
    tables = SimpleNamespace(copies=1, fields=1, sought=())
    run = Trajectories(workspace(3, tables=tables, first=0.0, last=1.0, tiny=1e-300))
    run.live, lengths = np.ones(3, bool), np.array([1e-9, 1e-3, 1e-9])
    for _ in range(STALL_STEPS):
        run.watch_progress(lengths, np.array([True, True, False]))
        run.time = run.time + lengths
    assert run.outcome.tolist() == [Outcome.BLOW_UP, Outcome.RUNNING, Outcome.RUNNING]
