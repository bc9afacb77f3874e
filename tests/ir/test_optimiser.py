"""Regrouping keeps a polynomial's exact value and its rounding, and saves operations."""

import itertools
import math
from fractions import Fraction

import pytest
from flint import fmpq, fmpq_mpoly_ctx
from hypothesis import given, settings
from hypothesis import strategies as st

import fpc
from fpc.formulas.nodes import (
    Call,
    Difference,
    Negation,
    Number,
    Polynomial,
    Power,
    Product,
    Quotient,
    Sum,
    Term,
    Variable,
    fold,
    postorder,
)
from fpc.formulas.numbers import Gaussian
from fpc.functions import SIN
from fpc.ir.optimiser import regroup

RING = fmpq_mpoly_ctx.get(["w", "x", "y", "z", "i"])
SYMBOLS = dict(zip(RING.names(), RING.gens(), strict=True))
W, X, Y, Z = VARIABLES = [Variable(name) for name in "wxyz"]


def polynomial(terms, bases=VARIABLES):
    """From a mapping of exponents to coefficients."""
    return Polynomial(
        tuple(
            Term(
                c if isinstance(c, Gaussian) else Gaussian(c),
                tuple((k, int(e)) for k, e in enumerate(exponents) if e),
            )
            for exponents, c in terms.items()
        ),
        *bases,
    )


def evaluate(formula, values, number, subtract=lambda a, b: a - b):
    def combine(node, operands):
        match node:
            case Number(value):
                return number(value)
            case Variable(name):
                return values[name]
            case Polynomial(terms):
                return sum(
                    number(c) * math.prod(operands[k] ** e for k, e in powers)
                    for c, powers in terms
                )
            case Negation():
                return subtract(0, operands[0])
            case Difference():
                return subtract(*operands)
            case Quotient():
                return operands[0] / operands[1]
            case Power(_, exponent):
                return operands[0] ** exponent.value.integer()
        return {Sum: sum, Product: math.prod}[type(node)](operands)

    return fold(formula, combine)


def exactly(formula):
    i = SYMBOLS["i"]
    return (evaluate(formula, SYMBOLS, lambda c: c.real + c.imag * i) + 0 * i) % (i * i + 1)


def without_signs(formula):
    """The polynomial that bounds the rounding error."""
    size = lambda c: RING.constant(abs(c.real) + abs(c.imag))  # noqa: E731
    return evaluate(formula, SYMBOLS, size, subtract=lambda a, b: a + b)


def operations(formulas):
    return sum(isinstance(node, (Sum, Difference, Product)) for node in postorder(formulas))


rationals = st.one_of(
    st.integers(-6, 6).map(fmpq),
    st.builds(fmpq, st.integers(-9, 9), st.integers(1, 6)),
    st.sampled_from([fmpq(10**30), fmpq(-2 * 10**30), fmpq(1, 10**30), fmpq(2**127 - 1)]),
    st.sampled_from([fmpq(2**512), fmpq(-(10**400)), fmpq(3, 10**400), fmpq(1, 2**512)]),
)
coefficients = (st.builds(Gaussian, rationals) | st.builds(Gaussian, rationals, rationals)).filter(
    bool
)
term_sets = st.dictionaries(st.tuples(*[st.integers(0, 3)] * 4), coefficients, max_size=25)
quick = settings(max_examples=60, deadline=None, derandomize=True)


@quick
@given(st.lists(term_sets, min_size=1, max_size=3), st.sampled_from([0, 2, 2, 2]))
def test_value_is_exact_and_nothing_cancels(systems, level):
    formulas = [polynomial(terms) for terms in systems]
    for before, after in zip(formulas, regroup(formulas, level), strict=True):
        assert not any(isinstance(node, Polynomial) for node in postorder([after]))
        assert exactly(after) == exactly(before)
        assert without_signs(after) == without_signs(before)


@settings(quick, max_examples=25)
@given(term_sets, term_sets, st.permutations([X, X, Y, Number(Gaussian(fmpq(1, 2)))]))
def test_nested_and_repeated_bases(outer, inner, bases):
    nested = polynomial(outer, [Sum(Z, polynomial(dict(list(inner.items())[:4]))), *bases[:3]])
    assert exactly(regroup([nested], 2)[0]) == exactly(nested)


@pytest.mark.parametrize("scale", [fmpq(1), fmpq(1, 6)])
def test_level_3_is_exact_and_no_worse(scale):
    w, x, y, z, _ = RING.gens()
    products = [(x - 2 * y * z + 3) ** 3 * (w * x + scale * y) ** 2, (scale * x - y + w) ** 3]
    formulas = [polynomial({m[:4]: c for m, c in p.terms()}) for p in products]
    thorough = regroup(formulas, 3)
    assert [exactly(formula) for formula in thorough] == products
    assert operations(thorough) <= operations(regroup(formulas, 2))


def test_the_rest_stays_as_written():
    written = Sum(Product(X, Y), Product(X, Z))
    (result,) = regroup([Quotient(written, Call(SIN, polynomial({(0, 1, 0, 0): 1})))], 2)
    assert result is Quotient(written, Call(SIN, X))


def test_determinant_costs_as_much_as_expansion_by_minors():
    n = 5
    terms = {}
    for columns in itertools.permutations(range(n)):
        inversions = sum(a > b for a, b in itertools.combinations(columns, 2))
        terms[tuple(c == k for c in columns for k in range(n))] = (-1) ** inversions
    determinant = polynomial(terms, [Variable(f"a{k}") for k in range(n * n)])
    by_minors = sum(math.comb(n, k) * (2 * k - 1) for k in range(2, n + 1))
    assert operations(regroup([determinant], 2)) <= by_minors


def test_multiples_share_their_work():
    terms = {(1, 0, 0, 0): 1, (0, 1, 1, 0): -1, (0, 0, 0, 1): 1}
    multiple = {(w, x + 1, y, z): -6 * c for (w, x, y, z), c in terms.items()}
    assert operations(regroup([polynomial(terms), polynomial(multiple)], 2)) == 3 + 2


@pytest.mark.parametrize("weights", [(20, 300, 7), (fmpq(1, 2), fmpq(10, 3), fmpq(27, 100))])
def test_large_and_fractional_coefficients_do_not_hide_multiples(weights):
    def cost(a, b, c):
        w, x, y, _, _ = RING.gens()
        power = (1 + a * w + b * x + c * y) ** 10
        (result,) = regroup([polynomial({m[:4]: c for m, c in power.terms()})], 2)
        assert exactly(result) == power
        return operations([result])

    assert cost(*weights) < 1.25 * cost(1, 1, 1)


def test_long_sums_share_what_they_have_in_common():
    names = [Variable(f"v{k}") for k in range(90)]

    def total(chosen):
        return Polynomial(tuple(Term(Gaussian(1), ((k, 1),)) for k in chosen), *names)

    sums = [total(k for k in range(90) if k % 3 != left_out) for left_out in (0, 1)]
    assert operations(regroup(sums, 2)) == 29 + 2 * 30


def test_high_degrees():
    dense = polynomial({(k,): k % 7 + 1 for k in range(5001)}, [X])
    sparse = polynomial({(10**9,): 1, (1,): 1, (0,): 1}, [X])
    results = regroup([dense, sparse], 2)
    assert operations(results[:1]) <= 10_000
    assert operations(results[1:]) <= 60
    value = evaluate(results[0], {"x": 2}, Gaussian.integer)
    assert value == sum((k % 7 + 1) << k for k in range(5001))


def in_floats(formula, **values):
    return evaluate(formula, values, lambda c: complex(c).real)


@quick
@given(st.dictionaries(st.tuples(*[st.integers(0, 2)] * 4), st.integers(1, 10**11), min_size=1))
def test_integers_stay_exact_beside_fractions(terms):
    whole = polynomial(terms)
    results = regroup([whole, polynomial({m: fmpq(c, 21) for m, c in terms.items()})], 2)
    point = {"w": 1, "x": -2, "y": 3, "z": -1}
    assert in_floats(results[0], **point) == evaluate(whole, point, Gaussian.integer)


@pytest.mark.parametrize("degree", [20, 50])
def test_a_common_denominator_causes_no_overflow(degree):
    series = polynomial({(k,): fmpq(1, math.factorial(k)) for k in range(degree + 1)}, [X])
    x = 10.0 ** (305 / degree) * math.factorial(degree) ** (1 / degree)
    assert in_floats(regroup([series], 2)[0], x=x) == pytest.approx(1e305, rel=1e-3)


def test_factorials_are_not_cleared():
    series = polynomial({(k,): fmpq(1, math.factorial(k)) for k in range(300)}, [X])
    (result,) = regroup([series], 2)
    assert in_floats(result, x=30.0) == pytest.approx(math.exp(30), rel=1e-14)
    assert in_floats(result, x=150.0) == pytest.approx(math.exp(150), rel=1e-14)
    assert in_floats(result, x=0.0) == 1


@pytest.mark.parametrize(
    ("formula", "x", "expected"),
    [
        ("10^400*(x^3 + 3*x^2) + 1", 1e-150, 3e100),
        ("(x^3 + 3*x^2)/10^400 + 1", 1e150, 1e50),
        ("SUM(k, 0, 220, x^k/PRODUCT(j, 1, k, j))/(1 + x)", 100.0, math.exp(100) / 101),
    ],
)
def test_coefficients_beyond_floating_point(formula, x, expected):
    kernel = fpc.loads(f"OUTPUT R(y := SIMPL({formula}));", "numpy").evaluate
    assert kernel(x) == pytest.approx(expected, rel=1e-13)


def test_a_series_is_regrouped_like_a_normal_form():
    assert "in 22 operations" in fpc.compile("OUTPUT R(y := SERIES(sin(x), x, 21));")
    kernel = fpc.loads("OUTPUT R(y := SERIES(exp(x), x, 400));", "numpy").evaluate
    assert kernel(200) == pytest.approx(math.exp(200), rel=1e-13)


@pytest.mark.parametrize("level", [0, 2])
def test_quotient_with_coefficients_beyond_floating_point(level):
    above = polynomial({(2,): 10**400, (0,): 7}, [X])
    below = polynomial({(1,): 3 * 10**400, (0,): 10**399 + 1}, [X])
    (result,) = regroup([Quotient(above, below)], level)
    assert in_floats(result, x=2.0) == pytest.approx(float(Fraction(40, 61)), rel=1e-15)
