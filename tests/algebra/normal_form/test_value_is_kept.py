"""Random formulas keep their value in the normal form, at complex points and on the cuts."""

import ast
import operator
import os
import random

import mpmath as mp
import pytest
from language_tools import shown

import fpc

EXAMPLES = int(os.environ.get("FPC_TEST_EXAMPLES", "150"))
DECLARED = "POSITIVE(a, b); REAL(r);"
POINTS = [
    {"z": 0.31 + 0.77j, "r": -1.37, "a": 0.43, "b": 2.9},
    {"z": -1.83 - 1.21j, "r": 0.61, "a": 3.3, "b": 0.17},
    {"z": -2.3, "r": -0.29, "a": 1.9, "b": 0.7},
    {"z": 1.7, "r": 2.6, "a": 0.2, "b": 1.3},
    {"z": -1.6j, "r": -3.1, "a": 2.1, "b": 5.3},
    {"z": 0.0, "r": 0.0, "a": 1.0, "b": 1.0},
]
TINY = mp.mpf(10) ** -40


def snapped(z):
    """Rounding must not push a value off an axis, nor past a whole number."""
    parts = [mp.nint(p) if abs(p - mp.nint(p)) < TINY else p for p in (mp.re(z), mp.im(z))]
    return mp.mpc(*parts) if parts[1] else parts[0]


def real(function):
    def checked(*arguments):
        if any(mp.im(argument) for argument in arguments):
            raise ArithmeticError
        return function(*arguments)

    return checked


FUNCTIONS = {
    **{name: getattr(mp, name) for name in "exp ln sqrt sin cos tan cot sec csc".split()},  # noqa: SIM905
    **{name: getattr(mp, name) for name in "sinh cosh tanh sech asinh acosh".split()},  # noqa: SIM905
    **{name: getattr(mp, name) for name in "expm1 log10 re im conj arg sign gamma".split()},  # noqa: SIM905
    **{"arcsin": mp.asin, "arccos": mp.acos, "arctan": mp.atan, "abs": abs},
    "atanh": lambda z: mp.conj(mp.atanh(z)) if not mp.im(z) and z > 1 else mp.atanh(z),
    "log1p": lambda z: mp.ln(1 + z),
    "cbrt": real(lambda x: mp.sign(x) * mp.cbrt(abs(x))),
    "floor": real(mp.floor),
    "ceil": real(mp.ceil),
}
BINARY = {"max": real(max), "min": real(min), "hypot": real(mp.hypot), "atan2": real(mp.atan2)}
OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul}
OPERATORS |= {ast.Div: operator.truediv, ast.Pow: mp.power, ast.USub: operator.neg}


def value(text, point):
    """None where the formula has no clear value."""

    def evaluated(node):
        match node:
            case ast.Constant(number):
                result = mp.mpf(number)
            case ast.Name(name):
                result = mp.mpmathify((point | {"i": 1j, "pi": +mp.pi})[name])
            case ast.UnaryOp(sign, operand):
                result = OPERATORS[type(sign)](evaluated(operand))
            case ast.BinOp(left, sign, right):
                operands = evaluated(left), evaluated(right)
                if isinstance(sign, ast.Pow) and not operands[0] and not mp.re(operands[1]) > 0:
                    raise ArithmeticError
                result = OPERATORS[type(sign)](*operands)
            case ast.Call(ast.Name(name), arguments):
                result = (FUNCTIONS | BINARY)[name](*map(evaluated, arguments))
        if not mp.isfinite(result) or abs(result) > 1e12 or TINY < abs(result) < 1e-12:
            raise ArithmeticError
        return snapped(result)

    with mp.workdps(80):
        try:
            return evaluated(ast.parse(text.replace("^", "**"), mode="eval").body)
        except (ArithmeticError, ValueError):
            return None


def formula(rng, leaves, depth):
    if not depth:
        return rng.choice(leaves)
    left, right = (formula(rng, leaves, rng.randrange(depth)) for _ in range(2))
    return rng.choice(
        [
            f"({left}{rng.choice('+-*/')}{right})",
            f"({left}{rng.choice('+*')}{right})",
            f"{rng.choice(list(FUNCTIONS))}({left})",
            f"{rng.choice(['ln', 'sqrt', 'abs', 'conj', 're', 'im'])}({left}*{right})",
            f"({left}^{rng.choice(['2', '3', '(-1)', '(1/2)', '(-1/3)', rng.choice(leaves)])})",
            f"{rng.choice(list(BINARY))}({left},{right})",
        ]
    )


CONSTANTS = ["2", "6", "(-3)", "(1/4)", "i", "(1+i)", "pi", "sqrt(2)", "(-1)", "(1-sqrt(3))"]
LEAVES = [*CONSTANTS, "z", "z", "r", "r", "a", "a", "b", "(a-b)", "(r+i*a)", "(-a)", "(2*z)"]


def assert_same_values(text, expected_text, points=POINTS):
    """Gives the number of points that could be compared."""
    pairs = [(value(text, point), value(expected_text, point), point) for point in points]
    compared = [pair for pair in pairs if pair[0] is not None and pair[1] is not None]
    for found, expected, point in compared:
        assert abs(found - expected) <= 1e-20 * (1 + abs(expected)), (expected_text, text, point)
    return len(compared)


def normal(text, points=POINTS):
    """None for a formula that is refused, which it may be only if it has no value."""
    try:
        return shown(text, DECLARED)
    except fpc.FormulaError:
        assert all(value(text, point) is None for point in points), text
        return None


def test_random_formulas():
    rng, compared = random.Random(1), 0
    for _ in range(2 * EXAMPLES):
        text = formula(rng, LEAVES, 4)
        if (printed := normal(text)) is not None:
            compared += assert_same_values(printed, text)
    assert compared > 4 * EXAMPLES


# Each holds for some arguments only, so the normal form must know for which.
NEAR_IDENTITIES = [
    "ln({0}*{1}) - ln({0}) - ln({1})",
    "sqrt({0}*{1}) - sqrt({0})*sqrt({1})",
    "sqrt({0}^2) - abs({0})",
    "({0}*{1})^r - {0}^r*{1}^r",
    "ln({0}^2/{1}) - 2*ln({0}) + ln({1})",
    "conj(sqrt({0})) - sqrt(conj({0}))",
    "conj(ln({0})*arcsin({1})) - ln(conj({0}))*arcsin(conj({1}))",
    "ln(exp({0})) - {0}",
    "abs({0}*{1})^2 - ({0}*{1})^2",
    "sign({0})^2*{1} + sign({0}*{1}) - sign({0})*sign({1})",
    "atanh({0}) + atanh(-{0}) + asinh({1}) + asinh(-{1})",
    "acosh({0}) - ln({0} + sqrt({0} - 1)*sqrt({0} + 1))",
    "atanh({0}) - ln((1 + {0})/(1 - {0}))/2 + asinh({1}) - ln({1} + sqrt({1}^2 + 1))",
    "sinh(acosh({0})) + cosh(asinh({1})) + csc(arctan({0}))",
    "({0} - {1})/(sqrt({0}) - sqrt({1}))",
    "gamma({0} + 2)/gamma({0}) + cbrt({1}*8) - 2*cbrt({1})",
]


@pytest.mark.parametrize("pattern", NEAR_IDENTITIES)
def test_identities_are_used_only_where_they_hold(pattern):
    rng, compared = random.Random(pattern), 0
    for _ in range(EXAMPLES // 8):
        text = pattern.format(*(formula(rng, LEAVES, rng.randrange(2)) for _ in range(2)))
        if (printed := normal(text)) is not None:
            compared += assert_same_values(printed, text)
    assert compared > EXAMPLES // 8


@pytest.mark.parametrize("wrapper", ["CC({})", "CC(SIMPL({}))", "conj({})"])
def test_conjugates_of_constants(wrapper):
    rng, compared = random.Random(2), 0
    for _ in range(EXAMPLES):
        text = formula(rng, [*CONSTANTS, "(2*i)", "(-2*i)", "(-1/2)"], 3)
        if value(text, {}) is not None:
            compared += assert_same_values(shown(wrapper.format(text)), f"conj({text})", [{}])
    assert compared > EXAMPLES // 2
