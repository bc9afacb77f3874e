"""Files as people save them, large input, and input past the limits."""

import unicodedata

import pytest
from language_tools import fault, shown

import fpc
from fpc.limits import Limits, limited_to
from fpc.syntax.tables import table_of

CLEAN = "# Hôpital\nvitesse_é := (2 * ü - 1)^2;\nOUTPUT R(v := vitesse_é + ü^-1);\n"
SAVED = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "decomposed": CLEAN.replace("ü^", unicodedata.normalize("NFD", "ü^")),
    **{repr(end): CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\u2028")},
    **{repr(blank): CLEAN.replace(" ", blank) for blank in ("\t", "\xa0", "\u202f", " \u200b")},
    "signs": CLEAN.replace("-", "−").replace("*", "×").replace("^", "↑"),
    "superscripts": CLEAN.replace("^2", "²").replace("^-1", "⁻¹"),
    "semicolons": ";" + CLEAN.replace("2;", "2; ;").replace(");", ")"),
    "keywords": CLEAN.replace("OUTPUT R", "outputr") + "End;\x1a",
}


@pytest.mark.parametrize("form", SAVED)
def test_saved_forms_give_the_clean_result(form):
    assert fpc.run(SAVED[form]) == "v:= (4*ü^3-4*ü^2+ü+1)/ü;\n"


PAST_A_LIMIT = {
    "nesting": ["(" * 100_000 + "x" + ")" * 100_000],
    "digits": ["9^(9^9)", "1e999999999999", "SUBST(SIMPL(x^(10^9) + y), x, 3)"],
    "terms": [
        "(a + b + c + d + e + f)^1000",
        "PRODUCT(k, 1, 40, x - a[k])",
        "PRODUCT(k, 1, 200, a + b + c + d + e + f + k)",
        "(x^(10^9) - 1)/(x - 1)",
        "(x^999 - 1)*(y^999 - 1)*(z^999 - 1)/((x - 1)*(y - 1)*(z - 1))",
        "QUOT(x^(10^6), x - 2, r)",
        "SERIES(SERIES(exp(x + y), x, 1000), y, 1000)",
    ],
    "degree": ["SERIES(exp(x), x, 10^9)"],
    "passes": ["SUM(k, 1, 10^12, k)", "SUM(k, 1, 10^5, SUM(j, 1, 10^5, j))", "TPS(x, a[1..10^9])"],
}


@pytest.mark.parametrize(
    ("limit", "formula"),
    [(limit, formula) for limit, formulas in PAST_A_LIMIT.items() for formula in formulas],
    ids=lambda text: text[:30],
)
def test_refusals_name_the_limit(limit, formula):
    error = fault(f"OUTPUT R(f := {formula})")
    assert "limit" in error.cause
    assert f"--max-{limit}" in error.hint


def test_a_formula_that_doubles_is_not_printed():
    assert (
        "limit"
        in fault("NOT EXP; f := x; FOR k := 1 TO 99 DO f := f*f END FOR; OUTPUT R(f := f)").cause
    )


def test_a_limit_is_exact_and_can_be_moved():
    with limited_to(Limits(passes=12)):
        assert shown("SUM(k, 1, 3, SUM(j, 1, 4, 1))") == "12"
        assert "limit of 12 passes" in fault("f := SUM(k, 1, 13, 1)").cause


@pytest.mark.parametrize(
    ("formula", "terms"),
    [
        ("(x^3000 - y^3000)/(x - y)", 3000),
        ("PRODUCT(k, 1, 60, x + y + k)", 61 * 62 // 2),
        ("(x^900 + y^900 + z^900)*(x + y + z)/(x + y + z)", 3),
        ("(1 + x^1000*y^1000*z^1000)^200", 201),
    ],
)
def test_estimates_let_honest_work_through(formula, terms):
    assert shown(formula).count("+") + 1 == terms


def test_ten_thousand_levels():
    deep = "1+x*(" * 10_000 + "1" + ")" * 10_000
    assert shown(f"SUBST(DER({deep}, x), x, 1)") == str(10_000 * 10_001 // 2)
    calls = "sin(" * 10_000 + "x" + ")" * 10_000
    assert shown(calls) == calls


def test_a_damaged_parse_table_is_made_again(tmp_path, monkeypatch):
    monkeypatch.setenv("FPC_CACHE", str(tmp_path / "cache"))
    grammar = tmp_path / "grammar.lark"
    grammar.write_text("start: A B\n%declare A B\n")
    table = table_of(str(grammar))
    (entry,) = (tmp_path / "cache").iterdir()
    whole = entry.read_bytes()
    assert table_of(str(grammar)) == table
    for damaged in b"", whole[:20], whole.replace(b"B", b"C"):
        entry.write_bytes(damaged)
        assert sorted(map(sorted, table_of(str(grammar)))) == sorted(map(sorted, table))
    monkeypatch.setenv("FPC_CACHE", str(entry / "not a folder"))
    assert len(table_of(str(grammar))) == len(table)
