"""The call of `integrate` on a box, its result and its refusals."""

import pickle
import tracemalloc

import numpy as np
import pytest
from cauchy_tools import assert_close, problem, program
from kernel_tools import on_both_targets
from numpy import cos, exp, pi, sin

import fpc

TURN = (0, 2 * pi)
X = np.linspace(*TURN, 24, endpoint=False)
HEAT = "DER(u,t) = nu*DER(u,x,x)"
BURGERS = "DER(u,t) + u*DER(u,x) = 0"


def line(*statements, unknowns="u", target="numpy", **options):
    return problem(target, "t,x", unknowns, *statements, **options)


def with_outputs(outputs, *statements, target="numpy", before=""):
    source = program("t,x", "u", *statements, before=before)
    return fpc.loads(source.replace("END CAUCHY", f"{outputs}; END CAUCHY"), target).p


def test_data_and_parameters_broadcast_over_a_batch():
    data = sin(np.multiply.outer(X, [1, 2, 3]))
    path = line(HEAT).integrate([1, 1, 2], x=TURN, u=data, nu=[[0.1], [0.2]])
    assert path.u.shape == (3, 24, 2, 3) and path.times.tolist() == [1, 1, 2]
    assert_close(path.grid["x"], X)
    assert_close(path.u[-1], data[:, None] * exp(-np.outer([0.1, 0.2], [1, 4, 9])))
    assert (path.status == "done").all() and path.end.tolist() == [[2] * 3] * 2


def test_members_share_the_finest_grid_and_nothing_else():
    burgers = line(BURGERS, "INITIAL u = a*sin(x)")
    both, alone = (burgers.integrate([0, 1], x=TURN, a=a) for a in ([0.1, 0.7], 0.1))
    stride, rest = divmod(len(both.grid["x"]), len(alone.grid["x"]))
    assert stride > 1 and not rest
    assert_close(both.u[:, ::stride, 0], alone.u, 1e-15)


def test_rows_do_not_change_the_steps():
    burgers = line(BURGERS, "INITIAL u = sin(x)")
    few, many = (burgers.integrate(np.linspace(0, 0.5, n), x=TURN).u for n in (3, 101))
    assert_close(many[::50], few, 1e-15)


def test_a_number_is_constant_data_and_complex_data_is_kept():
    wave = line("DER(u,t,t) = DER(u,x,x)")
    path = wave.integrate([0, 1], x=TURN, u=exp(2j * X), u_t=3)
    assert_close(path.u[-1], cos(2) * exp(2j * X) + 3)


def test_a_single_time_and_an_empty_batch():
    heat = line(HEAT)
    assert_close(heat.integrate([3], x=TURN, u=sin(X), nu=1).u, [sin(X)])
    assert heat.integrate([0, 1], x=TURN, u=sin(X), nu=[]).u.shape == (2, 24, 0)


def test_a_failing_member_can_be_kept():
    growth = line("DER(u,t) = u^2 + DER(u,x,x)", "INITIAL u = a")
    with pytest.raises(ValueError, match=r"blows up .* t = 0.5.* member 1 of the batch \(a=2\)"):
        growth.integrate([0, 0.25, 1], x=TURN, a=[-1, 2])
    path = growth.integrate([0, 0.25, 1], x=TURN, a=[-1, 2, np.nan], errors="keep")
    assert path.status.tolist() == ["done", "failed", "failed"]
    assert_close(path.end, [1, 0.5, 0], 1e-9)
    wanted = [[-1, 2, np.nan], [-0.8, 4, np.nan], [-0.5, np.nan, np.nan]]
    np.testing.assert_allclose(path.u[:, 5], wanted, 1e-9)


def test_masked_members_are_not_solved():
    data = np.ma.array(sin(X)[:, None] * [1, 1, 1], mask=False)
    data[3, 2] = np.ma.masked
    nu = np.ma.array([1, -1e20, 1], mask=[False, True, False])
    path = line(HEAT).integrate([0, 1], x=TURN, u=data, nu=nu)
    assert path.u.mask.all((0, 1)).tolist() == path.status.mask.tolist() == [False, True, True]
    assert_close(path.u.data[-1, :, 0], sin(X) / np.e)


@on_both_targets
def test_outputs_declared_functions_and_pickles(target):
    heat = with_outputs(
        "OUTPUT R(moment := c*x*u); OUTPUT R(slope := DER(u^2, x)); OUTPUT R(later := DER(u,t,t))",
        "DER(u,t) = DER(u,x,x) + f(t)",
        "INITIAL u = sin(x)",
        target=target,
        before="FUNCTION f(s) DER 2;",
    )
    path = heat.integrate([0, 1], x=TURN, f=lambda s: 2 * s, c=3)
    t, x = np.ix_(path.times, path.grid["x"])
    u = exp(-t) * sin(x) + t * t
    for result in path, pickle.loads(pickle.dumps(path)):
        wanted = [3 * x * u, 2 * u * exp(-t) * cos(x), exp(-t) * sin(x) + 2]
        assert_close(np.array(result.outputs), wanted, 1e-9)
        assert result.outputs._fields == ("moment", "slope", "later") and result.status == "done"
    path = heat.integrate([0, 1], x=TURN, f=lambda s: 2 * s)
    assert_close(path.outputs.later, wanted[2], 1e-9)
    with pytest.raises(ValueError, match="missing the parameter c"):
        _ = path.outputs.moment


def test_an_output_without_a_finite_value():
    heat, values = with_outputs("OUTPUT R(root := sqrt(u))", HEAT), {"u": sin(X), "nu": 1}
    with pytest.raises(ValueError, match="root has no finite value at t = 0"):
        _ = heat.integrate([0, 1], x=TURN, **values).outputs.root
    root = heat.integrate([0, 1], x=TURN, errors="keep", **values).outputs.root
    np.testing.assert_allclose(root[-1, [6, 18]], [exp(-0.5), np.nan])


def test_a_complex_output_leaves_the_problem_real():
    heat = with_outputs("OUTPUT C(z := u + i*DER(u,x))", HEAT)
    path = heat.integrate([0, 1], x=TURN, u=cos(X), nu=1)
    assert path.u.dtype == float
    assert_close(path.outputs.z[-1], exp(-1 - 1j * X))


def test_options_and_attributes_give_way():
    odd = line("DER(grid,t) = points*tol*DER(grid,x)", "INITIAL grid = sin(x)", unknowns="grid")
    path = odd.integrate([0, 1], x=TURN, points=2, tol=3, points_=24)
    assert_close(path.grid[-1], sin(path.grid_["x"] + 6))


def test_progress_rises_to_the_end_and_an_interrupt_passes():
    burgers, shares = line(BURGERS, "INITIAL u = a*sin(x)"), []
    burgers.integrate([0, 0.5], x=TURN, a=[1, 0.5], progress=shares.append)
    assert shares == sorted(shares) and 0.5 in shares and shares[-1] == 1

    def interrupted(values):
        raise KeyboardInterrupt

    calling = line("DER(u,t) = f(u)", before="FUNCTION f(s) DER 1;", target="native")
    with pytest.raises(KeyboardInterrupt):
        calling.integrate([0, 1], x=TURN, u=sin(X), f=interrupted, errors="keep")


SMOOTH = "INITIAL u = exp(sin(x))"


@pytest.mark.parametrize(
    ("statements", "cause"),
    [
        ([BURGERS, "INITIAL u = sin(x)"], r"no longer resolved .* t = 0.9\d*, near x = 3.14"),
        (["DER(u,t) = u^2 + DER(u,x,x)", SMOOTH], "blows up"),
        (["DER(u,t) = 1000*u", SMOOTH], "blows up"),
        (["DER(u,t) = abs(u - 1) + DER(u,x)", SMOOTH], "no longer resolved"),
        (["DER(u,t) = ln(u - 1)", SMOOTH], "no finite value at t = 0"),
        ([BURGERS, "INITIAL u = exp(-(x - 3)^2)"], "data u is not periodic"),
        ([BURGERS, "INITIAL u = x*(2*pi - x)"], "data u is not periodic"),
        ([BURGERS, "INITIAL u = IF(abs(x - 3) < 1, 1, 0)"], "data u is not resolved"),
        ([BURGERS, "INITIAL u = 1/x"], "data u is not finite at x = 0"),
        (["DER(u,t) = x*DER(u,x)", SMOOTH], "coefficient or a source is not periodic"),
        (["DER(u,t) = DER(u,x,x) + sin(x/3)", SMOOTH], "coefficient or a source is not periodic"),
        (["DER(u,t,t) = -DER(u,x,x)", SMOOTH, "INITIAL DER(u,t) = 0"], "ill posed"),
        (["DER(u,t) = i*DER(u,x)", SMOOTH], "ill posed"),
        (["DER(u,t) = sin(x)*DER(u,x,x)", SMOOTH], "ill posed at t = 0"),
        (["DER(u,t) = (1.9 - t)*DER(u,x,x)", SMOOTH], "ill posed at t = [12]"),
        (["DER(u,t) + u*DER(u,x) + DER(u,x,x,x) = -DER(u,x,x)/100", SMOOTH], "ill posed"),
        (["DER(u,t,x,x) = u", SMOOTH], "mean that is not 0"),
        (["DER(u,t,x,x) + DER(u,t) = u", SMOOTH], r"do not determine DER\(u, t\)"),
        (["DER(u,t)^2 = 1 - t", SMOOTH, "GUESS DER(u,t) = 1"], r"DER\(u, t\) at t = (1|0.99)"),
    ],
)
def test_causes(statements, cause):
    with pytest.raises(ValueError, match=cause):
        line(*statements).integrate([0, 2], x=TURN)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"u": X}, "data u is not periodic"),
        ({"u": np.random.default_rng(0).random(64)}, "data u is not resolved by 64 points"),
        ({"u": sin(7 * X)}, "no longer resolved by 24 points"),
        ({"points": 32}, "the data u has 24, points has 32"),
        ({"points": 2.5}, "whole number"),
        ({"u": [0, 1]}, "4 points or more"),
        ({"x": 1}, "two ends"),
        ({"x": (1, 0)}, "rise"),
        ({"x": None}, "missing the ends of the box"),
        ({"t": 0}, r"starts at times\[0\]"),
        ({"tol": 2}, "between 0 and 1"),
        ({"errors": "hide"}, '"keep"'),
        ({"dense": True}, "takes no value 'dense'"),
    ],
)
def test_bad_calls(values, cause):
    with pytest.raises(ValueError, match=cause):
        line(BURGERS).integrate([0, 0.1], **{"x": TURN, "u": sin(X)} | values)


def test_waves_that_would_alias_are_seen():
    fast = line("DER(u,t) = DER(u,x)", "INITIAL u = sin(4100*x)")
    path = fast.integrate([0, 1e-3], x=TURN)
    assert_close(path.u[-1], sin(4100 * path.grid["x"] + 4.1), 1e-9)
    with pytest.raises(ValueError, match="not resolved by 64 points along x; it needs 8202"):
        fast.integrate([0, 1], x=TURN, points=64)


def test_a_grid_past_the_memory_limit_is_never_allocated():
    heat = problem("numpy", "t,x,y,z", "u", HEAT, "INITIAL u = sin(x)")
    tracemalloc.start()
    try:
        for options in {"points": 2000, "nu": 1}, {"nu": np.broadcast_to(1.0, 10**9)}:
            with pytest.raises(ValueError, match="past the memory limit"):
                heat.integrate([0, 1], x=TURN, y=TURN, z=TURN, **options)
        assert tracemalloc.get_traced_memory()[1] < 1e8
    finally:
        tracemalloc.stop()


def test_what_only_one_method_takes():
    four = problem("numpy", "t,w,x,y,z", "u", HEAT, "INITIAL u = x^2")
    assert four.taylor(1, nu=1).coefficient("u", 1, 0, 0, 0, 0) == 2
    with pytest.raises(ValueError, match="at most 3 space variables"):
        four.integrate([0, 1], nu=1)
    with pytest.raises(ValueError, match="point by point"):
        line("DER(u,t) - DER(u,t,x,x) = u", SMOOTH).taylor(2)
