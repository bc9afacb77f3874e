"""Both Python targets against mpmath, on random formulas."""

import operator
import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from kernel_tools import kernel, on_both_targets

FUNCTIONS = {name: getattr(mpmath, name) for name in ["exp", "ln", "sqrt", "sin", "cos", "tan"]}
FUNCTIONS |= {"sinh": mpmath.sinh, "cosh": mpmath.cosh, "tanh": mpmath.tanh}
FUNCTIONS |= {"arcsin": mpmath.asin, "arccos": mpmath.acos, "arctan": mpmath.atan}
OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
OPERATORS["^"] = operator.pow
NUMBERS = [Fraction(text) for text in ["2", "3", "-1", "-2", "7", "1/2", "-3/2", "1/3"]]

REAL_POINTS = [(0.31, 1.7), (-0.67, 0.43), (2.3, -1.27), (-3.1, -0.23), (0.97, 0.059)]
COMPLEX_POINTS = [(0.3 + 0.8j, 1.7), (-1.6 - 0.4j, -0.45), (-2.5 + 0j, -1.25), (0.1 - 2j, 0.6)]


def random_formula(rng, depth):
    """A tree of tuples that holds a variable, so that no part of it is folded exactly."""
    if depth == 0:
        return rng.choice("xy")
    operand, kind = random_formula(rng, depth - 1), rng.choice([*OPERATORS, "call", "call", "sign"])
    if kind in ("call", "sign"):
        return rng.choice([*FUNCTIONS]) if kind == "call" else "-", operand
    other = rng.choice([rng.choice(NUMBERS), random_formula(rng, rng.randrange(depth))])
    return kind, *rng.sample([operand, other], 2)


def text_of(tree):
    if not isinstance(tree, tuple):
        return f"({tree})"
    head, *operands = tree[0], *map(text_of, tree[1:])
    return f"({head.join(operands)})" if len(operands) == 2 else f"({head}{operands[0]})"


def value_of(tree, point, rounded):
    if isinstance(tree, Fraction):
        return mpmath.mpf(tree.numerator) / tree.denominator
    if isinstance(tree, str):
        return mpmath.mpmathify(point["xy".index(tree)])
    operands = [value_of(operand, point, rounded) for operand in tree[1:]]
    if tree[0] == "^" and operands[0] == 1:
        raise OverflowError  # 1^nan is 1, but not once the 1 is rounded
    if any(map(mpmath.isnan, operands)):
        return mpmath.nan
    function = OPERATORS[tree[0]] if len(operands) == 2 else FUNCTIONS.get(tree[0], operator.neg)
    return rounded(function(*operands))


def expectation(tree, point, in_complex):
    """The value and how far rounding can move it, or None where that is too far to tell."""
    rng = random.Random(0)

    def run(noise):
        def rounded(value):
            if not 1e-30 < abs(value) < 1e30 or abs(mpmath.im(value)) > 1e3:
                raise OverflowError
            if mpmath.im(value) and not in_complex:
                return mpmath.nan
            turn = 1j * rng.uniform(-1, 1) if mpmath.im(value) else 0
            return value + value * noise * (rng.uniform(-1, 1) + turn)

        return complex(value_of(tree, point, rounded))

    try:
        with mpmath.workdps(30):
            exact, *noisy = map(run, [0] + [1e-15] * 10)
    except (OverflowError, ZeroDivisionError):
        return None
    if np.isnan([exact, *noisy]).all():
        return np.nan, 0
    spread = np.abs(np.subtract(noisy, exact)).max()
    return (exact, 20 * spread) if spread < 1e-9 * abs(exact) else None


@on_both_targets
@pytest.mark.parametrize("points", [REAL_POINTS, COMPLEX_POINTS], ids=["real", "complex"])
@settings(max_examples=4, deadline=None, derandomize=True, phases=[Phase.generate])
@given(seed=st.integers(0, 2**32), count=st.sampled_from([8, 40]), real=st.sampled_from(["", "y"]))
def test_random_formulas(target, points, seed, count, real):
    rng = random.Random(seed)
    trees = [random_formula(rng, rng.randint(1, 5)) for _ in range(count)]
    x, y = map(np.array, zip(*points, strict=True))
    results = kernel(target, "x, y", *map(text_of, trees), real=real)(x, y)
    compared = 0
    for tree, values in zip(trees, results, strict=True):
        for point, value in zip(points, values, strict=True):
            if expected := expectation(tree, point, points is COMPLEX_POINTS):
                message = f"{text_of(tree)} at {point}"
                np.testing.assert_allclose(value, expected[0], 0, expected[1], err_msg=message)
                compared += 1
    assert compared > count * len(points) / 2


@on_both_targets
@pytest.mark.parametrize("in_complex", [False, True])
def test_functions_are_right_to_a_few_ulp(target, in_complex):
    rng = np.random.default_rng(5)
    scales = np.repeat([1e-200, 1e-9, 0.3, 1, 1, 5, 200], 12)
    x = scales * rng.uniform(-1, 1, scales.size)
    if in_complex:
        gaps = 10.0 ** -np.arange(1, 17) * np.exp(1j * rng.uniform(-3, 3, 16))
        circle = np.exp(1j * rng.uniform(-3, 3, 16)) * (1 + gaps.real)
        branch_points = [point + gaps for point in (1, -1, 1j, -1j)]
        x = x + 1j * scales * rng.uniform(-1, 1, scales.size)
        x = np.concatenate([x, circle, *branch_points])
    results = kernel(target, "x", *(f"{name}(x)" for name in FUNCTIONS))(x)
    for (name, function), values in zip(FUNCTIONS.items(), results, strict=True):
        with mpmath.workdps(250):
            exact = np.array([complex(function(point)) for point in x.tolist()])
        expected = exact if in_complex else np.where(exact.imag == 0, exact.real, np.nan)
        for part in (np.real, np.imag):
            np.testing.assert_allclose(part(values), part(expected), 6 * 2.0**-52, err_msg=name)


@on_both_targets
@pytest.mark.parametrize("zero", [0.0, -0.0])
def test_cuts_do_not_depend_on_the_sign_of_zero(target, zero):
    functions = FUNCTIONS | {"": lambda z: z ** (1 / mpmath.mpf(3))}
    f = kernel(target, "x", *(f"{name}(x)" if name else "x^(1/3)" for name in functions))
    points = [complex(x, zero) for x in (-2, -0.5, 2)] + [complex(zero, y) for y in (-2, 2)]
    expected = [[complex(function(z)) for z in points] for function in functions.values()]
    np.testing.assert_allclose(f(points), expected, rtol=1e-14)
    np.testing.assert_allclose(np.transpose([f(z) for z in points]), expected, rtol=1e-14)


@on_both_targets
def test_extreme_complex_arguments(target):
    z = np.array([1e300 + 1e300j, -1e-300 + 1e-310j, 0, 705 + 1j, 1 - 705j, 1, -1, 1j + 1e-200])
    names = ["sqrt", "log", "tanh", "exp", "sin", "arcsin", "arccos", "arctan"]
    f = kernel(target, "x", *(f"{name}(x)" for name in names), "(x + 3)/(x + 2)")
    with np.errstate(all="ignore"):
        expected = [*(getattr(np, name)(z) for name in names), (z + 3) / (z + 2)]
    np.testing.assert_allclose(f(z), expected, rtol=1e-14)
