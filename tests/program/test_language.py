"""What programs print, one feature at a time."""

import tracemalloc

import pytest
from language_tools import HEADING, assigned, shown

import fpc

AS_WRITTEN = {
    "x + 0 + 1*y*1 - 0": "x+y",
    "2*3 + x^1 + y^0 + 0*z": "6+x+1",
    "(a + b)*(c - (d - e))/(f*g)": "(a+b)*(c-(d-e))/(f*g)",
    "-x^2 + (-x)^2 + x^-2": "-x^2+(-x)^2+x^(-2)",
    "DER(sin(x)*x^3, x)": "cos(x)*x^3+sin(x)*3*x^2",
    "SUBST(x - y, x, y, y, x)": "y-x",
    "CC((1 + i)*x)": "(1-i)*x",
    "SIMPL(x + x)": "x+x",
    "SUM(k, 1, 3, k*a[k]) + PRODUCT(k, 1, 0, k)": "a[1]+2*a[2]+3*a[3]+1",
}


@pytest.mark.parametrize("formula", AS_WRITTEN)
def test_formulas_as_written(formula):
    assert shown(formula, "NOT EXP;") == AS_WRITTEN[formula]


NORMAL_FORMS = {
    "3.14 + 1e-2 + 1₁₀2 + ₁₀-1": "413/4",
    "(b + a)^2": "b^2+2*b*a+a^2",
    "(x^2 - 1)/(2 - 2*x)": "-1/2*x-1/2",
    "x/(1/2 - x/3)": "-6*x/(2*x-3)",
    "(x^2 + y^2)/(x + i*y)": "x-i*y",
    "1/(i*x + 2)": "-i/(x-i*2)",
    "(i - 1)*x + 2*i/5": "(i-1)*x+i*2/5",
    "exp(x)*exp(y)/exp(x + y)": "1",
    "x^a*x^b - x^(a + b)": "0",
    "(-1)^(1/3)*(-1)^(1/6)": "i",
    "sqrt(8)*sqrt(3)": "2*sqrt(6)",
    "sin(x + y)": "sin(x+y)",
    "sin(2*x)/cos(x)": "2*sin(x)",
    "cos(pi/2 - x) + sin(pi/6)": "sin(x)+1/2",
    "cos(2*arcsin(x)) + 2*sin(arcsin(x))^2": "1",
    "cos(arcsin(sqrt(x)))": "sqrt(-x+1)",
    "exp(ln(x)) + sqrt(y)^2": "x+y",
    "sqrt(x^2)": "sqrt(x^2)",
    "ln(x*y)": "ln(x*y)",
    "ln(exp(x))": "ln(exp(x))",
    "(x^a)^b": "(x^a)^b",
    "exp(1)": "exp(1)",
    "COMM DIV(2*x^2 + 2, 3*x^2 - 3*i*x)": "x-i",
    "QUOT(x^3 + 2, x - 1, r) + r*y": "x^2+x+3*y+1",
    "DET(2, a, b, c, d)": "a*d-b*c",
    "FACTOR(2*x^3 - 2*x*y^2)": "2*x*(x+y)*(x-y)",
    "POLYNOMIAL((x + y + 1)*(x + 1))": "1+y+(2+y)*x+x^2",
    "PRODUCT(k, 1, 25, k)": "15511210043330985984000000",
    "der + sum + end*real": "end*real+der+sum",
    "der(Sin(α), α)": "cos(α)",
}


@pytest.mark.parametrize("formula", NORMAL_FORMS)
def test_normal_forms(formula):
    assert shown(formula) == NORMAL_FORMS[formula]


def test_plain_polynomials_print_as_other_formulas_do():
    """FLINT prints the former. The function sends the same terms down the general path."""
    polynomial = "(é/3 - 2*b[1, -2] + a - 1)^3"
    assert shown(f"f({polynomial})", "FUNCTION f;") == f"f({shown(polynomial)})"


def test_hundreds_of_variables_keep_their_order():
    printed = shown("SUM(k, 1, 150, a[k]/k) + SIMPL(SUM(k, 1, 150, b[k]))")
    terms = ["a[1]", *(f"1/{k}*a[{k}]" for k in range(2, 151)), *(f"b[{k}]" for k in range(1, 151))]
    assert printed == "+".join(terms)


PROGRAMS = {
    "f := x; x := 2; OUTPUT R(f := f + x)": "f:= x+2;",
    "FOR n := 5 TO 0 STEP -2 DO OUTPUT R(a[n + 1] := n) END FOR": "a[6]:= 5;\na[4]:= 3;\na[2]:= 1;",
    "PR STRING(f(x)) # =); OUTPUT R(? := 1 + 1); NLCR; PR STRING(done)": "f(x) # =2\ndone",
    "ORDER(y); OUTPUT R(any # text := x + y)": "any # text:= y+x;",
    "SPEC DER(x, f, g, g, -f); OUTPUT R(d := DER(f*x, x, x))": "d:= -x*f+2*g;",
    "SPEC DER(x, f, g); SPEC DER(x, g, 1); OUTPUT R(d := DER(f + g, x))": "d:= 1;",
    "FUNCTION s(u) DER c(u), c(u) DER -s(u); OUTPUT R(d := DER(s(2*x), x, x))": "d:= -4*s(2*x);",
    "FUNCTION f; OUTPUT R(d := DER(x*f(x), x))": "d:= x*DER(f(x),x)+f(x);",
    "a := 1; END; OUTPUT R(a := a); END;": "a:= a;",
    "SOL LIN EQ(2, x, y, y - 2, x*y - 1); OUTPUT R(s := x + y)": "y:= 2;\nx:= 1/2;\ns:= 5/2;",
    "SOL LIN EQ(-1, x, 2*x - a); OUTPUT R(x := x)": "x:= 1/2*a;\nx:= x;",
    "OUTPUT C(z := exp(x)/y - x^2 + 2*i)": "ASSIGN(z,S(D(Q(EXP(x),y),INT POW(x,2)),CN(0,2)));",
    "REAL(a, b); OUTPUT C(z := a*b + a*z); OUTPUT C(r := a)": (
        "ASSIGN(z,SR(a*b,PR(a,z)));\nASSIGN(r,RN(a));"
    ),
}


@pytest.mark.parametrize("program", PROGRAMS)
def test_statements(program):
    assert fpc.run(program).strip() == PROGRAMS[program]


def test_the_end_of_a_block():
    output = fpc.run("""
        old := x + 1;
        FIX; gone := x + 2; kept := x + 3; unit := -1; alias := old; ORDER(y); ER B RET(kept);
        OUTPUT R(gone := gone); OUTPUT R(kept := kept + y);
        OUTPUT R(unit := unit); OUTPUT R(alias := alias);
    """)
    assert assigned(output) == {"gone": "gone", "kept": "x+y+3", "unit": "-1", "alias": "x+1"}


def test_blocks_free_their_memory():
    program = "FOR n := 1 TO {} DO FIX; f := SIMPL((x + n)^2); ERASE END FOR"
    fpc.run(program.format(1))
    tracemalloc.start()
    try:
        fpc.run(program.format(3000))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 3000 * 200  # one node takes twice that


UNDER_A_HEADING = {
    "a sub 50": "asub50",
    "2^3^2": "64",
    "sin(pi)": "sin(pi)",
    "sqrt(2)^2": "2",
    "exp(ln(3/7))": "3/7",
    "exp(1)": "2.718281828459",
    "4*arctan(1)": "3.14159265359",
    "ln(2) + ln(3) - ln(6) + sin(1)^2 + cos(1)^2": "1",
    "sqrt(2)*x/(sqrt(3)*x + exp(1))": "0.816496580928*x/(x+1.569400745394)",
    "0*sqrt(2) + x/2432902008176640000": "1/2432902008176640000*x",
}


@pytest.mark.parametrize("formula", UNDER_A_HEADING)
def test_conventions_of_1968(formula):
    assert shown(formula, HEADING) == UNDER_A_HEADING[formula]


def test_old_names_may_start_with_a_keyword():
    assert shown("real part*initial value", HEADING + "real part := 3; initial value := 2;") == "6"


@pytest.mark.parametrize("count", range(10))
def test_a_sum_of_numbers_around_a_variable(count):
    terms = f"FOR k := 1 TO 20 DO a[k] := 2^k; END FOR; a[{count + 1}] := x;"
    assert shown("SUM(k, 1, 20, a[k])", terms) == f"x+{2**21 - 2 - 2 ** (count + 1)}"


def test_division_by_zero_under_a_heading_warns():
    with pytest.warns(RuntimeWarning, match="3:2: warning: division by zero"):
        assert shown("1/0", HEADING) == "10000000000"


@pytest.mark.parametrize(
    "formula",
    [
        "x^(sin(y)^2)*x^(cos(y)^2) - x",
        "(a + b)^(cosh(y)^2/2)/(a + b)^(sinh(y)^2/2) - sqrt(a + b)",
        "2^cos(2*y)*2^(2*sin(y)^2) - 2",
        "exp(i*pi*sin(y)^2)*exp(i*pi*cos(y)^2) + 1",
    ],
)
def test_identities_that_show_when_exponents_are_added(formula):
    assert shown(formula) == "0"


@pytest.mark.parametrize(
    "before, formula, value",
    [
        ("", "SUBST((x^2 - 1)/(x - 1), x, 1)", "2"),
        ("", "SUBST(1/(x - 1) - 2*(x^2 - 1)^-1, x, 1)", "1/2"),
        ("", "SUBST((x^2 - a^2)/(x - a), x, a)", "2*a"),
        ("NOT EXP; g := (x^2 - 1)/(x - 1); h := SUBST(g, x, 1);", "g", "(x^2-1)/(x-1)"),
        ("NOT EXP;", "SUBST((x^2 - 1)/(x - 1), x, y)", "(y^2-1)/(y-1)"),
        ("", "1 000 . 25 + 1 ₁₀ - 2 + x 1 2", "x12+50013/50"),
        ("a := i*i; i := 3;", "[a, i, _i^2]", "[-1,3,-1]"),
        ("FIX; i := 3; ERASE;", "SUM(i, 1, 3, i) + i^2", "5"),
        ("COEFF(TPS(x, c, 0), k[0..3]);", "[k[0..3]]", "[c,0,0,0]"),
    ],
)
def test_forms_of_1968(before, formula, value):
    assert shown(formula, HEADING + before) == value


def test_in_1968_an_unknown_with_a_value_makes_a_system_singular():
    source = f"{HEADING} x := b/a; SOL LIN EQ(2, x, y, a*x - e, c*x - f)"
    with pytest.raises(fpc.FormulaError, match="singular system"):
        fpc.run(source)
