"""What each record says about its function, against mpmath. A new record is tested by itself."""

import itertools

import mpmath as mp
import pytest
from flint import fmpq
from function_tools import CALLABLE, by_mpmath, points_of
from language_tools import fault, shown

import fpc
from fpc.formulas import build, notation
from fpc.formulas.balls import enclosures
from fpc.formulas.nodes import Call, Number, Variable
from fpc.formulas.numbers import Gaussian
from fpc.functions import RECORDS, Kind

every_record = pytest.mark.parametrize("record", CALLABLE, ids=lambda record: record.name)


def exact(value):
    parts = (fmpq(*float(part).as_integer_ratio()) for part in (value.real, value.imag))
    return Number(Gaussian(*parts))


def value_of(formula):
    return complex(next(ball for ball in enclosures(formula) if ball.rad() < 1e-17))


def expected(record, point):
    with mp.workdps(30):
        return pytest.approx(
            complex(by_mpmath(record.name)(*map(mp.mpmathify, point))), 1e-14, 1e-16
        )


def points(record):
    return [(point, real) for real in (True, False) for point in points_of(record, real)]


@every_record
def test_arb_and_the_domain(record):
    for point, real in points(record):
        arguments = list(map(exact, point))
        value = value_of(Call(record, *arguments))
        assert value == expected(record, point)
        if real:
            assert (record.in_domain(arguments) is build.ONE) == (value.imag == 0)


@every_record
def test_each_form_in_other_functions_has_the_same_value(record):
    for point, real in points(record):
        arguments = list(map(exact, point))
        if real and record.in_domain(arguments) is not build.ONE:
            real = False
        forms = record.defined(arguments, real), record.in_pieces(arguments, real)
        for form in filter(None, (*forms, record.rewritten(arguments))):
            assert value_of(form) == expected(record, point), point


@every_record
def test_slopes(record):
    function = by_mpmath(record.name)
    for point, steady in itertools.product(points_of(record, real=True), (False, True)):
        arguments = list(map(exact, point))
        if record.in_domain(arguments) is not build.ONE or not (record.derivative or record.ladder):
            continue
        for position in range(bool(record.ladder), record.arity):
            slope = mp.diff(function, point, [int(k == position) for k in range(record.arity)])
            got = value_of(record.slope(position, arguments, steady))
            assert got == pytest.approx(complex(slope), 1e-12)


@every_record
def test_exact_values_parity_and_sign(record):
    function = by_mpmath(record.name)
    for point, value in record.values.items():
        x, y = (value_of(notation.read(text, {}, RECORDS)) for text in (point, value))
        assert y == expected(record, [x])
    for point, real in points(record):
        value = function(*map(mp.mpmathify, point))
        if record.parity:
            mirrored = function(-mp.mpmathify(point[0]))
            assert mp.almosteq(mirrored, value if record.parity == "even" else -value)
        if record.sign and real and not mp.im(value):
            assert mp.sign(value) == (mp.sign(point[0]) if record.sign == "kept" else 1)


@every_record
def test_it_prints_in_every_form_and_reads_back(record):
    call = f"{record.name}({record.parameters.replace(' ', '')})"
    for spelling in (record.name, record.name.upper(), *record.aliases):
        assert shown(call.replace(record.name, spelling, 1), "NOT EXP;") == call
    assert fpc.run(f"OUTPUT C(? := {call});").strip() == call.replace(
        record.name, record.name.upper(), 1
    )


@every_record
def test_it_is_complete(record):
    assert record.arb
    assert record.kind is not Kind.SMOOTH or record.derivative or record.ladder
    for real in (True, False):
        assert record.spelling("numpy", real) or record.defined(
            [Variable("x")] * record.arity, real
        )


@pytest.mark.parametrize(
    "formula, value",
    [
        ("factorial(20) + binomial(5, 2) + binomial(3, 5)", "2432902008176640010"),
        ("binomial(-3, 3) + binomial(1/2, 2)", "-81/8"),
        ("2*binomial(n, 2)", "n^2-n"),
        ("gamma(5) + gamma(5/2)/gamma(-1/2)", "189/8"),
        ("polygamma(1, 1)/pi^2 + polygamma(3, 1)/pi^4", "7/30"),
        ("floor(-7/2) + 10*ceil(pi) + 100*mod(-7, 3) + 1000*floor(exp(5))", "148236"),
        ("floor(10^30*pi)", "3141592653589793238462643383279"),
        ("max(1, sqrt(2), 4/3)", "sqrt(2)"),
        ("abs(3 - pi) + sign(-2) + abs(3 + 4*i)", "pi+1"),
        ("cbrt(-27/8) + log10(1/1000) + hypot(3, 4)", "1/2"),
        ("atan2(1, -1) + arg(-2) + arg(-i)", "5/4*pi"),
        ("besselj(-3, x) + besselj(3, x) + besseli(0, 0)", "1"),
        ("IF(pi < 22/7 AND NOT exp(1) > 3, a, b)", "a"),
    ],
)
def test_exact_results(formula, value):
    assert shown(formula) == value


@pytest.mark.parametrize(
    "formula, cause",
    [
        ("factorial(-1)", "no factorial"),
        ("factorial(10^9)", "limit"),
        ("binomial(10^12, 10^11)", "limit"),
        ("polygamma(1/2, x)", "whole number"),
        ("besselj(i, x)", "order"),
        ("DER(besselj(n, x), n)", "order"),
        ("floor(1 + i)", "real values"),
        ("max(x, sqrt(-2), i)", "real values"),
        ("IF(ln(-2) < 1, a, b)", "complex"),
    ],
)
def test_refusals(formula, cause):
    assert cause in fault(f"OUTPUT R(? := {formula});").cause
