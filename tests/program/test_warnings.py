"""Programs that run, but may surprise. In the programs here, § marks the place of the warning."""

import warnings

import pytest
from language_tools import fault

import fpc
from fpc import warning

SERIES = "SERIES(exp(x), x, 1)"
FLOW = "CAUCHY p(t, x); UNKNOWN u;"
SURPRISES = {
    "FOR n := 1 TO 3 DO §COEFF(1 + n*x, c[n], d) END FOR; OUTPUT R(y := d)": "formula, x, 1",
    "REAL(x); OUTPUT R(y := §CC(1 + sqrt(x)))": "conj",
    "OUTPUT R(y := z*§CC(z))": "REAL(z)",
    "w := SIMPL(z*§CC(z)); v := [w]; KERNEL k(z); OUTPUT R(y := v[1]) END KERNEL": "conj",
    "CAUCHY p(t); UNKNOWN u; EQUATION DER(u, t) = §CC(a*t)*u END CAUCHY": "REAL(a)",
    f"s := {SERIES} §+ x^2; OUTPUT R(y := 2*s)": "TRUNCATE",
    f"OUTPUT R(y := SUBST(1/(1 - x) §- {SERIES}, x, 2*h))": "TRUNCATE",
    "KERNEL k(x); OUTPUT R(f := x^2); OUTPUT R(g := §DER(f, x)) END KERNEL": "f := formula",
    "OUTPUT R(f := x^2); OUTPUT R(g := f + 1); OUTPUT R(h := §DER(sin(g), x))": "g := formula",
    "KERNEL k(x); OUTPUT R(f := [x]); OUTPUT R(J := §JACOBIAN(f, [x])) END KERNEL": "assign it",
    "OUTPUT R(f := [x, y]); §OUTPUT R(g := 2*f)": "f := [...]",
    f"{FLOW} F := u^2; EQUATION DER(u, t) + §DER(F, y) = y END CAUCHY": "CAUCHY p(t, x, y)",
    f"{FLOW} F[1] := u^2; EQUATION DER(u, t) = §DER(F[1], y); INITIAL u = y END CAUCHY": "t, x, y",
    f"{FLOW} EQUATION DER(u, t) = TRACE(§HESSIAN(u, [x, y])) END CAUCHY": "t, x, y",
}
HARMLESS = [
    "POSITIVE(a); REAL(x); OUTPUT R(y := CC(sqrt(a)*ln(1 + x^2)))",
    "COEFF(3, a, b); OUTPUT R(y := a)",
    "w := z*CC(z); KERNEL k(z); REAL(z); OUTPUT R(y := w) END KERNEL",
    "w := CC(z); OUTPUT R(y := z + CC(i))",
    f"OUTPUT R(y := {SERIES} + a*x + b)",
    f"OUTPUT R(y := TRUNCATE({SERIES}) + x^2)",
    f"COEFF({SERIES} + sin(x), a, b); OUTPUT R(y := b)",
    "f := x^2; OUTPUT R(f := f); OUTPUT R(g := DER(f, x))",
    "OUTPUT R(f := y^2); OUTPUT R(g := DER(f*x, x) + DER(f^2, f))",
    "SPEC DER(x, f, 2*x); OUTPUT R(f := x^2); OUTPUT R(g := DER(f, x))",
    f"{FLOW} f := a*u; g := u; EQUATION DER(u, t) = DER(f, a) + DER(g, a) END CAUCHY",
]


def said(source):
    messages = []
    with warning.reported_to(messages.append):
        fpc.compile(source)
    return messages


@pytest.mark.parametrize("marked", SURPRISES)
def test_one_warning_with_its_place_and_advice(marked):
    (message,) = said(marked.replace("§", ""))
    assert message.startswith(f"<string>:1:{marked.index('§') + 1}: warning: ")
    assert SURPRISES[marked] in message.partition("\nhint: ")[2]


@pytest.mark.parametrize("source", HARMLESS)
def test_no_needless_warning(source):
    assert not said(source)


def test_python_gets_a_warning_at_the_callers_line():
    with pytest.warns(RuntimeWarning, match="COEFF") as caught:
        fpc.run("COEFF(1 + x, a, b)")
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"), warning.reported_to(None):
        fpc.run("COEFF(1 + x, a, b)")


@pytest.mark.parametrize("name", ["erg", "zeta", "sinc", "erfinv", "log2", "f", "airy"])
def test_no_misleading_guess(name):
    cause = fault(f"y := {name}(x)").cause
    assert cause in (f"unknown function {name}", "unknown function erg; did you mean erf?")


def test_the_parameter_of_a_derivative_has_its_own_name_in_a_message():
    assert fault("FUNCTION f(u) DER SUBST(u, u, 1, u, 2)").cause == "u is substituted twice"
