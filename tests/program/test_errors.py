"""A fault gets a message with its cause, at its place. In the programs here, § marks the place."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from language_tools import SAMPLES, fault

import fpc
from fpc.limits import Limits, limited_to

ODE = "CAUCHY p(t); UNKNOWN u;"
GROWTH = f"{ODE} EQUATION DER(u, t) = k*u;"
FAULTS = {
    "f §= x": "needs ':='",
    "f := 2§x": "operator is missing",
    "f := a §sub 50": "operator is missing",
    "f := sin^2§(x)": "takes brackets",
    "RULE x^@n -> 0 WHERE 1 < @n §< 4": "cannot be chained",
    "f := 1 §000*x": "without blanks",
    "f := 1§,5": "decimal point",
    "f := §(x + 1;": "')' is missing",
    "f := x§);": "closes nothing",
    "f := x§\ng := y": "';' is missing",
    "f := x +§;": "formula is missing",
    "f := a^b§^c": "needs parentheses",
    "f := x §$ y": "unexpected character '$'",
    "f := §sinn(x)": "did you mean sin?",
    "§OUTPT R(f := x)": "did you mean OUTPUT R?",
    "§OUTPUT R(x + 1);": "needs a label",
    "§PR STRING(never closed": "not closed",
    "§i := 2": "imaginary unit",
    "FOR §i := 1 TO 2 DO END FOR": "imaginary unit",
    "§FOR n := 1 TO 2 DO x := n;": "END FOR is missing",
    "§FOR n := 1 TO 2 STEP 0 DO END FOR": "cannot be 0",
    "FOR n := 1 TO 2 DO §n := 3 END FOR": "index of a loop",
    "f := a[1§/2]": "must come out as an integer",
    "f := x§/0": "division by zero",
    "§OUTPUT R(f := 1/(sin(x)^2 + cos(x)^2 - 1))": "division by zero",
    "§ERASE": "FIX is missing",
    "title (1, 2, 3, 4, 5, 6, 7, 8, 9§": "heading is not closed",
    "title (§1, 2, 3, 4, 5) x := 1": "nine numbers",
    "COEFF(TPS(x, 1, 2), a, b, §c)": "degree 1",
    "f := §SERIES(exp(1/x), x, 2)": "essential singularity",
    "f := §DET(2, a, b, c)": "needs 4 entries",
    "§SOL LIN EQ(2, x, y, x + y, 2*x + 2*y - 1)": "singular system",
    "§SOL LIN EQ(1, x, x^2 - 1)": "not linear in x",
    "RULE x -> §@y": "not on the left side",
    "ON §STEVL": "did you mean STEVAL?",
    "KERNEL k(x); §KERNEL l(y); END KERNEL; END KERNEL": "cannot stand inside",
    "§EQUATION x = 1": "inside a CAUCHY block",
    f"§{ODE} EQUATION DER(u, t) = 1; EQUATION u = 2; END CAUCHY": "as many equations",
    f"§{ODE} UNKNOWN v; EQUATION DER(u, t) = 1; EQUATION u = t; END CAUCHY": "determines v",
    f"{ODE} EQUATION DER(u, t) = u; §INITIAL DER(u, t) = 1; END CAUCHY": "wrong derivative",
    f"{ODE} EQUATION DER(u, t) = §CC(u); END CAUCHY": "CC of an unknown",
    "f := x §< 1": "not a formula",
    "f := sin(x §< 1)": "not a formula",
    "f := IF(§x, 1, 2)": "condition is needed",
    "f := §IF(x < 1, 1)": "wrong number of arguments",
    "f := IF(x §< i, 1, 2)": "cannot be compared",
    "f := IF(0 < x §< 1, 1, 2)": "cannot be chained",
    "IF x §< 1 THEN y := 1 END IF": "cannot be decided",
    "IF 0 < 1 §y := 1 END IF": "THEN is missing",
    "IF x §THEN y := 1 END IF": "a comparison",
    "§IF 0 < 1 THEN y := 1;": "END IF is missing",
    "§ELSE y := 1": "has no IF",
    "f§(x) = x^2": "definition needs ':='",
    "f := IF §x < 1 THEN a ELSE b": "IF(x < 1, a, b)",
    "f := [1 §2]": "commas",
    "f(x) := DER(x^2, §x); y := f(2*x)": "SUBST(DER(f(u), u), u, x)",
    "f(§0) := 1": "plain name",
    "f(x, §x) := 1": "listed twice",
    "f(x) := 1§/x; y := f(0)": "division by zero",
    "f(x) := x; y := §f(1, 2)": "write f(x)",
    "f := DER(x, x, 1§/2)": "whole number",
    "f := §atan2(x)": "wrong number of arguments",
    "f := [a, b] §+ [a, b, c]": "a vector of 2 and a vector of 3",
    "f := [a, b] §- 1": "shapes do not fit",
    "f := [a, b]§*[a, b]": "DOT(u, v)",
    "f := [[a, b]]§*[a]": "shapes do not fit",
    "f := 1§/[[a]]": "INVERSE",
    "f := [[a, b], §[c]]": "shapes do not fit",
    "v := [a, b]; f := §v[3]": "out of the range 1..2 of v",
    "v := [a, b]; §v[0] := 1": "out of the range",
    "v := [a, b]; f := §v[1, 1]": "takes 1 index",
    "v := [a, b]; §v[1] := v": "is a scalar",
    "v := [a, b]; f := §v(1)": "square brackets",
    "f(v) := §v[3]; y := f([a])": "out of the range",
    "ARRAY §q[3]": "needs a range",
    "ARRAY q[1..2]; §q := [1, 2, 3]": "q is a vector of 2",
    "ARRAY q[1..2]; f := DER(x, §q)": "GRADIENT",
    "ARRAY §q[1..10^4, 1..10^4, 1..2]": "1 or 2 indices",
    "f := §IDENTITY(10^6)": "limit",
    "f := GRADIENT(x, §[x, 2])": "must be a variable",
    "f := TRACE(§[[a, b]])": "square matrix",
    "f := §INVERSE([[1, 2], [2, 4]])": "singular",
    "§OUTPUT R(f := SOLVE([[1, sin(x)^2], [1, 1 - cos(x)^2]], [1, 2]))": "singular",
    "§STIFF": "inside a CAUCHY block",
    "CAUCHY p(t, x); UNKNOWN u; §VARY u; END CAUCHY": "ordinary equations",
    f"{GROWTH} EVENT e §u > 1; END CAUCHY": "WHEN is missing",
    f"{GROWTH} EVENT e WHEN 2 §> 1; END CAUCHY": "never changes",
    f"{GROWTH} EVENT e WHEN u > 1; EVENT §e WHEN u > 2; END CAUCHY": "already",
    f"{GROWTH} EVENT e WHEN u > 1 THEN u §:= 0; END CAUCHY": "needs '='",
    f"{GROWTH} EVENT e WHEN u > 1 THEN §HALT; END CAUCHY": "THEN STOP",
    f"{GROWTH} EVENT e WHEN u > 1 THEN §k = 0; END CAUCHY": "make k an unknown",
    f"{GROWTH} EVENT e WHEN u > 1 THEN u = 0, §u = 1; END CAUCHY": "twice",
    f"{GROWTH} EVENT e WHEN u > 1 THEN §DER(u, t) = 0; END CAUCHY": "follows from the equations",
    f"{GROWTH} §EVENT e WHEN DER(u, t, 2) > 1; END CAUCHY": "only as far as DER(u, t)",
    f"{GROWTH} VARY u, §m; OUTPUT R(e := m); END CAUCHY": "nor a parameter",
    f"{GROWTH} VARY §DER(u, t); END CAUCHY": "follows from the equations",
    f"{GROWTH} VARY k, §k; END CAUCHY": "twice",
    f"{ODE} §EQUATION DER(u, t) = [u, u]; END CAUCHY": "shapes do not fit",
    f"{ODE} EQUATION DER(u, t) = u; END CAUCHY; s := §TAYLOR(p, u, 2)": "needs INITIAL data",
}


@pytest.mark.parametrize("marked", FAULTS)
def test_cause_and_place(marked):
    error = fault("# A first line.\n" + marked.replace("§", ""))
    assert FAULTS[marked] in f"{error.cause} {error.hint}"
    assert (error.line, error.column) == (2, marked.index("§") + 1)


def test_the_report_shows_the_line():
    assert str(fault("a := 1;\nb := a + cosine(a);")).splitlines()[:3] == [
        "<string>:2:10: error: unknown function cosine; did you mean cos?",
        "  b := a + cosine(a);",
        "           ^~~~~~",
    ]


SMALL = Limits(nesting=200, digits=500, terms=2000, degree=12, passes=50, rewrites=20, recursion=20)
WORDS = [
    *[
        "x",
        "y",
        "a[1]",
        "a[1..2]",
        "i",
        "pi",
        "@n",
        "0",
        "1",
        "2",
        "1.5",
        "1e3",
        "²",
        "é",
        "_",
        "?",
    ],
    *"+-*/^(),;;[]=<#\n",
    *[":=", "->", "..", "sin(", "sqrt(", "DER(", "SUBST(", "TPS(", "SERIES(", "O(", "SUM(", "DET("],
    *["QUOT(", "FACTOR(", "TAYLOR(", "OUTPUT R(f :=", "OUTPUT C(?:=", "PR STRING(", "COEFF("],
    *["SOL LIN EQ(", "SPEC DER(", "FOR n := 1 TO", "DO", "END FOR", "END", "FIX", "ERASE", "RULE"],
    *["WHERE", "KERNEL k(x);", "END KERNEL", "CAUCHY p(t);", "UNKNOWN", "EQUATION", "END CAUCHY"],
    *["FUNCTION", "DECL", "ON", "STSIMP", "t (1,1,1,1,1,0,0,1,1)"],
    *[
        "IF",
        "IF(",
        "THEN",
        "ELSE",
        "END IF",
        "AND",
        "OR",
        "NOT",
        "f(x) :=",
        "f(",
        "[x, y]",
        "[[x]]",
    ],
    *["ARRAY a[1..2];", "a", "SOLVE(", "JACOBIAN(", "SPARSE(", "EVENT e WHEN", "STOP", "VARY"],
]
PROGRAMS = [path.read_text("utf-8") for path in sorted(SAMPLES.glob("*.fp"))]


@st.composite
def damaged_samples(draw):
    text = draw(st.sampled_from(PROGRAMS))
    start = draw(st.integers(0, len(text)))
    return (
        text[:start] + draw(st.sampled_from(["", *WORDS])) + text[start + draw(st.integers(0, 9)) :]
    )


@settings(max_examples=600)
@given(st.text() | st.binary() | st.lists(st.sampled_from(WORDS)).map(" ".join) | damaged_samples())
@pytest.mark.filterwarnings("ignore:.* warning")
def test_only_formula_errors_come_out(source):
    with limited_to(SMALL), suppress(fpc.FormulaError):
        assert isinstance(fpc.run(source), str)
