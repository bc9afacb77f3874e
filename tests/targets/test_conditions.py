"""IF in compiled code, and values that must be real."""

import numpy as np
import pytest
from algol_tools import calls, needs_racket, printed
from kernel_tools import kernel, on_both_targets, program
from numpy.testing import assert_allclose, assert_array_equal

import fpc

# Enough to make the numpy target work in place, and to split the C into parts.
BALLAST = "SUM(k, 1, 150, sin(k*x)) - SUM(k, 1, 150, sin(k*x))"
CHOICES = {
    "IF(x > 0, ln(x), x = 0, 7, 1/x)": [-0.5, 7, 0, np.log(4)],
    "IF(x <> 0 AND NOT x >= 4 OR x > 9, 1/x, -1)": [-0.5, -1, 1, -1],
    "IF((x < 0 OR x > 1) AND x <= 3, 1, 0)*3": [3, 0, 0, 0],
    "IF(x >= 0, IF(sqrt(x) < 2, 1, 2), 3)": [3, 1, 1, 2],
    "IF(x >= 0 AND sqrt(x) > 1, 1, 2)": [2, 2, 2, 1],
}
POINTS = np.array([-2.0, 0, 1, 4])


@on_both_targets
@pytest.mark.parametrize("ballast", ["0", BALLAST], ids=["small", "large"])
@pytest.mark.parametrize("dtype", [float, complex])
def test_a_branch_that_is_not_taken_has_no_effect(target, ballast, dtype):
    f = kernel(target, "x", *(f"{text} + ({ballast})" for text in CHOICES))
    assert_allclose(f(POINTS.astype(dtype)), list(CHOICES.values()), 1e-15)


@needs_racket
def test_choices_in_algol(tmp_path):
    points = [(complex(x),) for x in [*POINTS, 1j]]
    got = printed(tmp_path, program("x", *CHOICES), calls(points, len(CHOICES)))
    got = got.reshape(len(points), -1).T
    assert_allclose(got[:, :-1], list(CHOICES.values()), 1e-15)
    assert np.isnan(got[:, -1]).all()


@on_both_targets
@pytest.mark.parametrize(
    "text", ["IF(x < 1, 1, 2)", "floor(x)", "besselj(x, 1)", "max(sqrt(x), 0)"]
)
def test_a_complex_value_for_a_real_one_is_an_error_at_the_call(target, text):
    f = kernel(target, "x", text)
    assert np.isfinite(f(np.full(40, 2 + 0j))).all()
    for bad in (1j, np.r_[np.ones(400), 2 + 1j]):
        with pytest.raises(TypeError, match="complex value is compared"):
            f(bad)


@pytest.mark.parametrize("text", ["IF(a < 1, 1, 2)", "floor(exp(i*x))", "besselj(i*x, 1)"])
def test_a_formula_with_i_for_a_real_value_is_a_located_error(text):
    with pytest.raises(fpc.FormulaError, match="complex") as caught:
        fpc.compile(f"KERNEL k(x); OUTPUT R(a := i*x);\nOUTPUT R(y := {text}); END KERNEL;")
    assert caught.value.line == 2


@on_both_targets
def test_parts_and_moduli_can_be_compared(target):
    tests = ["abs(i*z) > 2", "re(z) > im(z)", "arg(z) > 0", "z*conj(z) > 4", "z + conj(z) > 1"]
    z = np.array([0.1 + 0.7j, 2.3 - 1.1j])
    got = kernel(target, "z", *(f"IF({test}, 1, 0)" for test in tests))(z)
    assert_array_equal(got, [[0, 1], [0, 1], [1, 0], [0, 1], [0, 1]])


@on_both_targets
def test_a_condition_on_a_constant_label(target):
    f = kernel(target, "x", "a := 2", "IF(a > 1 AND x > 0, x, 0)", "IF(a < 1, sqrt(-1 - x), 5)")
    assert_array_equal(f([-1, 3])[1:], [[0, 3], [5, 5]])


@on_both_targets
def test_constant_branches_keep_the_precision(target):
    f = fpc.loads("OUTPUT R(y := IF(x > 0, 1, 2)/3);", target, precision="extended").evaluate
    assert f(1) == np.longdouble(1) / 3
