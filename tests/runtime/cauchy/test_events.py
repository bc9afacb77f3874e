"""Events that record, act or stop, against closed forms."""

import pickle
from math import exp, nan, pi

import numpy as np
import pytest
from cauchy_tools import assert_close
from ordinary_tools import accuracy, both_methods, first_order, ordinary, second_order

BOUNCE = "EVENT bounce WHEN x < 0 THEN DER(x, t) = -e*DER(x, t)"
# When each condition becomes true along x = sin(t), between 0 and 10.
FIRINGS = {
    "x = 0": [pi, 2 * pi, 3 * pi],
    "x >= 0": [2 * pi],
    "x = 0 AND DER(x, t) < 0": [pi, 3 * pi],
    "x > 1/2 OR x < -1/2": [pi / 6, 7 * pi / 6, 13 * pi / 6, 19 * pi / 6],
    "DER(x, t, t) > 0": [pi, 3 * pi],
    "sqrt(x) > 1/2": np.arcsin(0.25) + np.array([0, 2 * pi]),
    "t > 1 AND ln(x) > -1": [1, 2 * pi + np.arcsin(exp(-1))],
    "(t - 1)*(t - 1.001)*(t - 1.002)*(t - 2) = 0": [1, 1.001, 1.002, 2],
    "sin(100*t) = 0": np.arange(1, 319) * pi / 100,
    "t >= 10": [10],
    "t > 0": [],
}


@both_methods
@pytest.mark.parametrize("condition", FIRINGS)
def test_times_of_firing(condition, method):
    p = ordinary(method + second_order("-x", f"EVENT seen WHEN {condition}"))
    seen = p.integrate([0, 10], x=0, x_t=1).events["seen"]
    assert_close(seen.times, FIRINGS[condition], accuracy(method))
    assert_close(seen.x, np.sin(seen.times), accuracy(method))


@both_methods
def test_backwards_a_condition_becomes_true_in_the_order_of_the_run(method):
    p = ordinary(method + second_order("-x", "EVENT up WHEN x > 0"))
    times = p.integrate([0, -10], x=0, x_t=1).events["up"].times
    assert_close(times, [-pi, -3 * pi], accuracy(method))


@both_methods
@pytest.mark.parametrize(
    "due", ["mod(t, 0.1) = 0", "sin(20*pi*t) > 0", "mod(floor(20*t), 2) = 0", "sin(10*pi*t) = 0"]
)
def test_a_row_at_a_dose_is_after_it(due, method):
    p = ordinary(method + first_order("-y", f"EVENT dose WHEN {due} THEN y = y + 1"))
    times = 0.1 * np.arange(31)
    assert_close(p.integrate(times, y=1).y, np.exp(-times).cumsum(), accuracy(method))


@both_methods
def test_events_at_one_time_and_those_that_they_cause(method):
    body = first_order(
        "0",
        "EVENT caused WHEN y > 5 THEN y = y + 100",
        "EVENT first WHEN t > 1 THEN y = y + 1",
        "EVENT second WHEN 2*t > 2 THEN y = 10*y",
        "EVENT reached WHEN y = 110 THEN STOP",
        "EVENT skipped WHEN y = 50",
    )
    path = ordinary(method + body).integrate([0, 1, 2], y=0)
    np.testing.assert_array_equal(path.y, [0, 110, nan])
    assert (path.status, path.end, len(path.events["skipped"].times)) == ("stopped", 1, 0)


@both_methods
@pytest.mark.parametrize("e", [0.1, 0.5, 0.9])
@pytest.mark.parametrize("relation", "<=")
def test_bounces_pile_up_and_never_fall_through(relation, e, method):
    p = ordinary(method + second_order("-2", BOUNCE.replace("<", relation)))
    path = p.integrate([0, 300], x=1, x_t=0, e=e, errors="keep")
    assert path.status == "failed"
    assert_close(path.end, (1 + e) / (1 - e), 1e-7)
    with pytest.raises(ValueError, match="events pile up at t = "):
        p.integrate([0, 300], x=1, x_t=0, e=e)


def test_events_that_cause_each_other_without_end():
    loop = ["EVENT a WHEN t > 1 OR y < 0 THEN y = 1", "EVENT b WHEN y > 0 THEN y = -1"]
    loop.append("EVENT c WHEN y < 0 THEN y = 1")
    with pytest.raises(ValueError, match="pile up at t = 1,"):
        ordinary(first_order("0", *loop)).integrate([0, 2], y=0)


def test_many_events_before_a_stop_are_no_pile():
    p = ordinary(second_order("-x", "EVENT up WHEN x > 0", "EVENT late WHEN t > 4e4 THEN STOP"))
    path = p.integrate([0, 1e12], x=0, x_t=1)
    assert (path.end, len(path.events["up"].times)) == (4e4, 4e4 // (2 * pi))


@both_methods
def test_an_action_without_a_value_fails_even_at_the_last_time(method):
    with pytest.raises(ValueError, match="at t = 1,"):
        ordinary(method + first_order("0", "EVENT a WHEN t > 1 THEN y = ln(-y)")).integrate(
            [0, 1], y=1
        )


@both_methods
def test_dense_output_across_an_action_and_a_stop(method):
    events = "EVENT reset WHEN t > 1 THEN y = 3", "EVENT late WHEN t > limit THEN STOP"
    p = ordinary(method + first_order("-y", *events))
    path = pickle.loads(pickle.dumps(p.integrate([0, 2], y=1, limit=[0.7, 5], dense=True)))
    expected = [[exp(-0.5), exp(-0.5)], [nan, 3], [nan, 3 / exp(1)]]
    np.testing.assert_allclose(path([0.5, 1, 2]).y, expected, accuracy(method))


@both_methods
def test_a_member_depends_on_no_other_and_on_no_row(method):
    body = method + second_order(
        "-2 - DER(x, t)*abs(DER(x, t))/9 + 50*max(0, x - 1)^1.5/99", BOUNCE
    )
    values = {"x": np.linspace(0.2, 1.4, 11), "e": np.linspace(0.3, 1, 11)}
    p = ordinary(body)
    whole = p.integrate([0, 4], x_t=0, errors="keep", **values)
    few = {name: value[[9, 0, 4]] for name, value in values.items()}
    part = p.integrate(np.linspace(0, 4, 50), x_t=0, errors="keep", **few)
    assert set(part.status) == {"done", "failed"}
    np.testing.assert_array_equal(part.x[-1], whole.x[-1, [9, 0, 4]])
    np.testing.assert_array_equal(part.end, whole.end[[9, 0, 4]])


@both_methods
def test_numpy_and_native_agree(method):
    body = method + second_order("-2 - DER(x, t)*abs(DER(x, t))/9", BOUNCE, "VARY x, e")
    a, b = (
        ordinary(body, target).integrate([0, 3], x=[1, 2, 0.5], x_t=0, e=0.8)
        for target in ("numpy", "native")
    )
    assert_close(a.jacobian, b.jacobian, accuracy(method))
    assert_close(a.events["bounce"].times, b.events["bounce"].times, accuracy(method))
    assert a.events["bounce"].member.tolist() == b.events["bounce"].member.tolist()


def test_results_are_the_same_in_a_problem_s_own_library():
    p = ordinary(second_order("-2 - sin(x)*DER(x, t)*abs(DER(x, t))", BOUNCE, "VARY x, e"))
    paths = [p.integrate([0, 3], x=[1, 2, 0.5], x_t=0, e=0.9) for _ in range(6)]
    assert {own for _, own in p._engine(False).program(1).libraries} == {False, True}
    np.testing.assert_array_equal(paths[0], paths[-1])
    np.testing.assert_array_equal(paths[0].jacobian, paths[-1].jacobian)


@pytest.mark.parametrize("target", ["numpy", "native"])
def test_masked_members_have_no_events(target):
    p = ordinary(second_order("-2", BOUNCE), target)
    path = p.integrate([0, 1.5], x=np.ma.array([1, -1, 1], mask=[0, 1, 0]), x_t=0, e=0.5)
    assert path.events["bounce"].member.tolist() == [0, 2]
    assert path.x[-1].mask.tolist() == path.status.mask.tolist() == [False, True, False]


@pytest.mark.parametrize("target", ["numpy", "native"])
@pytest.mark.parametrize("dense", [False, True])
def test_the_limit_on_what_is_kept(dense, target, monkeypatch):
    monkeypatch.setenv("FPC_MAX_MEMORY", "1M")
    p = ordinary(
        second_order("-x", "EVENT a WHEN x > 2" if dense else "EVENT a WHEN x = 0"), target
    )
    with pytest.raises(ValueError, match="FPC_MAX_MEMORY"):
        p.integrate([0, 1e6], x=np.ones(101), x_t=0, dense=dense)


@both_methods
@pytest.mark.parametrize("precision, kind", [("single", np.float32), ("extended", np.longdouble)])
def test_other_precisions(precision, kind, method):
    p = ordinary(method + second_order("-x", BOUNCE), "numpy", precision=precision)
    path = p.integrate([0, 2], x=1, x_t=0, e=1)
    limit = {"single": 1e-3 if method else 1e-5, "extended": 1e-12 if method else 2e-18}[precision]
    assert path.x.dtype == kind
    assert abs(path.x[-1] + np.cos(kind(2))) < limit
    assert abs(path.events["bounce"].times[0] - np.arccos(kind(0))) < limit
