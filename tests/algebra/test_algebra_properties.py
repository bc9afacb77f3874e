"""The normal form, printing and calculus on random formulas."""

import os

import mpmath
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from language_tools import FUNCTIONS, numeric, same, shown, symbolic

import fpc

EXAMPLES = int(os.environ.get("FPC_TEST_EXAMPLES", "150"))
POINTS = [
    {"x": 0.31 + 0.77j, "y": -1.13 + 0.42j},
    {"x": -0.83 - 1.21j, "y": 0.57 - 0.29j},
    {"x": -0.71, "y": -0.37},
    {"x": -2.3, "y": 0.59},
]
LEAVES = ["x", "y", "x", "2", "3", "(1/2)", "(-1)", "i", "(2*x)", "(x/2)", "(x-y)", "(pi/3)"]
LEAVES += ["sin(x)", "cos(x)", "sqrt(x)", "exp(x)", "(x+pi/4)", "(i*x)"]
EXPONENTS = ["2", "3", "(-1)", "(-2)", "(1/2)", "(-1/2)", "(2/3)", "y", "(y+1)"]


def formulas(leaves=LEAVES, functions=FUNCTIONS, exponents=EXPONENTS, size=7):
    def extended(inner):
        return st.one_of(
            st.builds("({}{}{})".format, inner, st.sampled_from("+-*/"), inner),
            st.builds("({}{}{})".format, inner, st.sampled_from("+*"), inner),
            st.builds("{}({})".format, st.sampled_from(functions), inner),
            st.builds("({}^{})".format, inner, st.sampled_from(exponents)),
            st.builds("(-{})".format, inner),
        )

    return st.recursive(st.sampled_from(leaves), extended, max_leaves=size)


def defined(text):
    """The points at which the formula has a clear value, each with that value."""
    values = []
    for point in POINTS:
        try:
            values.append((point, numeric(text, **point)))
        except ArithmeticError:
            continue
    assume(values)
    return values


def assert_value(text, values):
    for point, expected in values:
        try:
            value = numeric(text, **point)
        except ArithmeticError:
            continue
        assert abs(value - expected) <= 1e-25 * (1 + abs(expected)), (text, point)


@settings(max_examples=2 * EXAMPLES)
@given(formulas())
def test_normal_form_keeps_the_value_and_reads_back(text):
    values = defined(text)
    normal = shown(text)
    assert_value(normal, values)
    assert shown(f"SIMPL(SIMPL({text}))") == normal
    assert shown(f"({normal}) - {text}") == "0"


@settings(max_examples=EXAMPLES)
@given(formulas(["x", "y", "2", "i", "(1/3)", "(x-y)"], ["ln"], ["2", "(-1)", "3"], size=9))
def test_printing_is_a_fixed_point(text):
    defined(text)
    normal = shown(text, "ORDER(x, y);")
    assert shown(normal, "ORDER(x, y);") == normal


@settings(max_examples=EXAMPLES)
@given(formulas())
def test_formulas_as_written_read_back(text):
    values = defined(text)
    written = shown(text, "NOT EXP;")
    assert_value(written, values)
    assert shown(f"({written}) - {text}") == "0"


@settings(max_examples=EXAMPLES // 2)
@given(formulas(), st.booleans())
def test_derivatives(text, normal_first):
    point = POINTS[0]
    assume(defined(text)[0][0] is point)
    with mpmath.workdps(60):
        step = mpmath.mpf(10) ** -20
        after, before = (numeric(text, x=point["x"] + h, y=point["y"]) for h in (step, -step))
        slope = (after - before) / (2 * step)
    assert_value(shown(f"DER({'SIMPL' * normal_first}({text}), x)"), [(point, slope)])


ANGLES = st.builds(
    "({}*x+{}*y+{}*pi)".format,
    st.sampled_from(["1", "2", "(-1)", "(1/2)", "(3/2)", "0"]),
    st.sampled_from(["0", "1", "(-2)", "(1/3)", "i"]),
    st.sampled_from(["0", "0", "(1/2)", "1", "(-3/2)", "(1/3)", "(1/4)", "(1/5)"]),
)
IDENTITIES = [
    "sin({a}+{b}) - sin({a})*cos({b}) - cos({a})*sin({b})",
    "cos({a})*cos({b}) - (cos({a}-{b}) + cos({a}+{b}))/2",
    "exp(i*{a})*exp({b}) - (cos({a}) + i*sin({a}))*(cosh({b}) + sinh({b}))",
    "sinh({a}+{b}) - sinh({a})*cosh({b}) - cosh({a})*sinh({b})",
    "tan({a}+z)*cos({a}+z) - sin({a}+z)",
    "z^{a}*z^{b} - z^({a}+{b})",
    "ln(z+2*sin({a})*cos({a})) - ln(z+sin(2*{a}))",
]


@settings(max_examples=EXAMPLES)
@given(st.sampled_from(IDENTITIES), ANGLES, ANGLES)
def test_identities_vanish(identity, a, b):
    assert shown(identity.format(a=a, b=b)) == "0"


POLYNOMIALS = st.lists(
    st.builds(
        "{}*{}".format,
        st.sampled_from(["1", "2", "(-3)", "i", "(1+i)", "(2/3-5*i)", "10^30"]),
        st.sampled_from(["1", "x", "y", "z", "x*y", "x^2", "y*z^2"]),
    ),
    min_size=1,
    max_size=3,
).map(lambda terms: f"({'+'.join(terms)})")


@settings(max_examples=EXAMPLES // 2)
@given(POLYNOMIALS, POLYNOMIALS, POLYNOMIALS)
def test_every_common_factor_cancels(a, b, factor):
    assume(sympy.expand(symbolic(f"{a}*{b}*{factor}")) != 0)
    order = "ORDER(x, y, z);"
    assert shown(f"SIMPL({a}*{factor})/SIMPL({b}*{factor})", order) == shown(f"{a}/{b}", order)
    assert shown(f"QUOT({a}, {b}, r)*{b} + r - {a}") == "0"
    assert shown("r", f"q := QUOT(COMM DIV({a}*{factor}, {b}*{factor}), {factor}, r);") == "0"


@settings(max_examples=EXAMPLES // 5)
@given(st.integers(1, 4), st.data())
def test_determinants_and_solutions_against_sympy(size, data):
    entry = st.sampled_from(["0", "0", "1", "-2", "a", "b", "a-b", "1/a", "i"])
    entries = data.draw(st.lists(entry, min_size=size * size, max_size=size * size))
    matrix = sympy.Matrix(size, size, [symbolic(text) for text in entries])
    determinant = sympy.cancel(matrix.det(method="berkowitz"))
    assert same(shown(f"DET({size}, {','.join(entries)})"), determinant)
    rows = [entries[k * size : (k + 1) * size] for k in range(size)]
    equations = ["+".join(f"({e})*u[{j}]" for j, e in enumerate(row, 1)) + "-1" for row in rows]
    program = f"SOL LIN EQ({size}, u[1..{size}], {','.join(equations)});"
    try:
        output = fpc.run(program + "".join(f"OUTPUT R(check := {e});" for e in equations))
    except fpc.FormulaError as error:
        assert determinant == 0 and "singular system" in error.cause
    else:
        assert determinant != 0 and output.count("check:= 0;") == size
