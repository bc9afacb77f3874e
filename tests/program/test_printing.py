"""Conditions, arrays and the built-in functions, in each printed form."""

import itertools
import random

import pytest
from function_tools import CALLABLE, oracle
from language_tools import shown

import fpc
from fpc import driver
from fpc.program.printing.writer import Writer
from fpc.syntax.source import Source


def latex(formula):
    parts = []
    driver.run(Source(f"NOT EXP; OUTPUT R(? := {formula});"), Writer(parts.append, "latex"))
    return "".join(parts).strip()


def random_condition(chance, depth):
    if not depth:
        sign = chance.choice(["<", "<=", "=", "<>", ">=", ">"])
        return f"{chance.choice(['x', '-y', 'x - y'])} {sign} {chance.choice(['0', '-1', 'x*y'])}"
    left, right = (random_condition(chance, chance.randrange(depth)) for _ in range(2))
    return chance.choice([f"({left}) AND ({right})", f"({left}) OR ({right})", f"NOT ({left})"])


@pytest.mark.parametrize("mode", ["", "NOT EXP;"])
def test_conditions_keep_their_meaning_and_read_back(mode):
    chance = random.Random(mode)
    for _ in range(40):
        text = f"IF({random_condition(chance, 3)}, x, {random_condition(chance, 2)}, 2*y, 3)"
        printed = shown(text, mode)
        again = shown(printed, mode)
        for point in itertools.product(range(-2, 2), repeat=2):
            assert len({oracle(each, "x", "y")(*point) for each in (text, printed, again)}) == 1


def test_chains_are_printed_as_one_call():
    assert shown("IF(x < 0, a, IF(x < 1, b, c))", "NOT EXP;") == "IF(x<0,a,x<1,b,c)"
    assert shown("max(a, b, min(c, d, e))", "NOT EXP;") == "max(a,b,min(c,d,e))"


@pytest.mark.parametrize(
    "formula, text",
    [
        ("abs(x)^2", r"\left|x\right|^{2}"),
        ("sech(x)^2", r"\operatorname{sech}^{2}\left(x\right)"),
        ("besselj(n, x)", r"J_{n}\left(x\right)"),
        ("binomial(n, k)", r"\binom{n}{k}"),
        (
            "IF(x <= 0, a, b)",
            r"\begin{cases} a & \text{if } x \leq 0 \\ b & \text{otherwise} \end{cases}",
        ),
        ("[[a, b], [c, 1/2]]", r"\begin{pmatrix} a & b \\ c & \frac{1}{2} \end{pmatrix}"),
        ("SERIES(1/x, x, 0, INFINITY)", r"O\left(\frac{1}{x};\; x \to \infty\right)"),
        ("NUMBER(pi/10^9, 3)", r"3.14 \cdot 10^{-9}"),
    ],
)
def test_latex(formula, text):
    assert latex(formula) == text


@pytest.mark.parametrize("record", CALLABLE, ids=lambda record: record.name)
def test_every_function_can_be_typeset(record):
    mathtext = pytest.importorskip("matplotlib.mathtext")
    mathtext.MathTextParser("path").parse(f"${latex(f'{record.name}({record.parameters})^2')}$")


def test_the_complex_form():
    source = "REAL(a); OUTPUT C(y := IF(a < 0, a*abs(z), besselj(1, z) + erfc(a)));"
    assert fpc.run(source) == "ASSIGN(y,IF(a<0,PR(a,ABS(z)),SR(erfc(a),BESSELJ(RN(1),z))));\n"
    assert fpc.run("OUTPUT C(v := [z, 2]);") == "ASSIGN(v[1],z);\nASSIGN(v[2],RN(2));\n"
