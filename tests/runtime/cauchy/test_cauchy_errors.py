"""Each fault of a problem or of a call has its own message."""

import re

import numpy as np
import pytest
from cauchy_tools import problem
from kernel_tools import on_both_targets

import fpc

DECLARED = "FUNCTION f; FUNCTION g(z) DER g(2*z); SPEC DER(x, h, 2*h);\n"
BURGERS = ("t, x", "u", "DER(u, t) + a*u*DER(u, x) = 0")
# Each parameter can spoil the point in one way.
FRAGILE = [
    "lead*DER(u, t) = sqrt(root + v - w) + 1/(pole + v - w) + arcsin(sine + v - w)",
    "DER(v, t) + DER(w, t) = ln(logarithm + v - w) + (base + v - w)^(1/3) + huge^2",
    "DER(v, t) + twin*DER(w, t) = 1",
    "DER(z, t)^2 = square",
    "GUESS DER(z, t) = 0.7",
    *(f"INITIAL {unknown} = 0" for unknown in "uvwz"),
]
SOUND = dict.fromkeys(["lead", "root", "pole", "sine", "logarithm", "base", "huge"], 0.5)
SOUND |= {"twin": 2, "square": 1}


@pytest.mark.parametrize(
    ("statements", "message"),
    [
        (["DER(u, t) = u*DER(u, t, x)"], "do not determine it point by point"),
        (["(sqrt(3 + 2*sqrt(2)) - 1 - sqrt(2))*DER(u, t) = u"], "do not determine"),
        (["DER(u, t) = u/sin(pi)"], "division by zero"),
        (["2*DER(u, t) - DER(u, t)*2 = u"], "cancels from its equation"),
        (["sin(DER(u, t)) = u"], "needs a guess"),
        (["DER(u, t) = f(u)"], "derivative of the function 'f' is not known"),
        (["DER(u, t) = g(u)"], "ever more functions"),
        (["DER(u, t) = SUBST(u, t, t - 1)"], "cannot move the unknown u to another t"),
        (["DER(u, t) = DER(u, x, x) + DER(u, y, y)"], "y is not a variable of the problem"),
        (["DER(u, t) + DER(u^2/2, y) = 0"], "y is not a variable of the problem"),
        (["DER(u, t) = u(t)"], "the unknown u takes no arguments"),
        (["DER(u, t) = DER(h, x)"], "makes h vary with x"),
        (["DER(u, t, t) = u_t"], "would coincide as 'u_t'"),
    ],
)
def test_problems_that_cannot_be_compiled(statements, message):
    with pytest.raises(fpc.FormulaError, match=message) as error:
        problem("numpy", "t, x", "u", *statements, before=DECLARED)
    assert error.value.line == 2


@on_both_targets
@pytest.mark.parametrize("variables", ["t", "t, x"])
@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("lead", 0, "characteristic: the equations do not determine DER(u, t)"),
        ("twin", 1, "characteristic: the equations do not determine DER(v, t), DER(w, t)"),
        ("square", 0, "characteristic: the equations do not determine DER(z, t)"),
        ("square", -1, "Newton's method does not converge"),
        ("root", 0, "not analytic: the argument of sqrt vanishes"),
        ("root", -1, "not analytic: sqrt has no finite value"),
        ("pole", 0, "not analytic: a divisor vanishes"),
        ("sine", 1, "not analytic: arcsin is singular"),
        ("logarithm", 0, "not analytic: ln"),
        ("base", 0, "not analytic: the base of a power vanishes"),
        ("huge", 1e200, "the coefficients overflow"),
        ("huge", np.nan, "the value of huge is not finite"),
    ],
)
def test_first_bad_point(target, variables, name, value, cause):
    p = problem(target, variables, "u, v, w, z", *FRAGILE)
    values = np.full((3, 7), float(SOUND[name]))
    values[1, 4:] = values[2, 0] = value
    with pytest.raises(ValueError, match=rf"{re.escape(cause)}.*point \(1, 4\) of the batch"):
        p.taylor(3, **SOUND | {name: values})


@on_both_targets
def test_data_that_is_not_finite(target):
    data = np.ones((4, 30_000))
    data[3, [20_001, 29_000]] = np.inf
    with pytest.raises(ValueError, match=r"the data u is not finite, at the point 20001 of"):
        problem(target, *BURGERS).taylor(3, u=data, a=1)


@pytest.mark.parametrize(
    ("order", "values", "message"),
    [
        (3, {"a": 1}, "is missing the data u"),
        (3, {"u": np.ones(4)}, "is missing the parameter a"),
        (3, {"u": np.ones(4), "a": 1, "b": 1}, "takes no value 'b'"),
        (3, {"u": np.ones(3), "a": 1}, r"shape \(3,\), but this order needs \(4, \*batch\)"),
        (3, {"u": 1, "a": 1}, r"shape \(\), but"),
        (3, {"u": np.ones((4, 2)), "a": np.ones(3)}, "do not broadcast"),
        (-1, {}, "0 or more"),
        (2.0, {}, "must be an integer"),
    ],
)
def test_bad_calls(order, values, message):
    with pytest.raises(ValueError, match=message):
        problem("numpy", *BURGERS).taylor(order, **values)


@on_both_targets
def test_memory_limit(target, monkeypatch):
    p, data = problem(target, *BURGERS), np.ones(21)
    for order, points in [(10**6, 1), (10**400, 1), (20, 10**9)]:
        with pytest.raises(ValueError, match="memory limit of 8 GiB"):
            p.taylor(order, u=data, a=np.broadcast_to(1.0, points))
    monkeypatch.setenv("FPC_MAX_MEMORY", "1M")
    with pytest.raises(ValueError, match="memory limit"):
        p.taylor(20, u=data, a=np.ones(1000))
    monkeypatch.setenv("FPC_MAX_MEMORY", "10M")
    assert p.taylor(20, u=data, a=np.ones(1000)).coefficients.shape == (1, 231, 1000)


@on_both_targets
def test_failure_of_a_declared_function(target):
    p = problem(target, "t", "y", "DER(y, t) = f(y)", before="FUNCTION f(z) DER f(z);")
    with pytest.raises(ZeroDivisionError):
        p.taylor(2, y=1, f=lambda z: 1 // 0)
    with pytest.raises(ValueError, match="f has no finite value"):
        p.taylor(2, y=1, f=lambda z: z * np.nan)
