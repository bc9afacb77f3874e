"""The samples of the algebra, against published results and their own defining equations."""

import runpy
from math import factorial

import numpy as np
import pytest
import sympy
from language_tools import SAMPLES, assigned, same, symbolic

import fpc
from fpc.symplr.records import process


def results(name, stages=1):
    text = (SAMPLES / name).read_text("utf-8")
    for _ in range(stages):
        text = fpc.run(text)
    return assigned(text)


# From section 3.2.7 of van de Riet's tract, in the samples' names.
PUBLISHED = {
    ("identities.fp", 1): {
        **dict.fromkeys(["triple sine", "triple cosine", "fourfold sine", "fourfold cosine"], "0"),
        **{"shift": "0", "f": "1/(x^2+(i-1)*x-i)", "conjugate": "1/(x^2-(1+i)*x+i)"},
        **{"re[2]": "2/5", "re[3]": "3/20", "re[4]": "4/51"},
        **{"im[2]": "-1/5", "im[3]": "-1/20", "im[4]": "-1/51", "shared": "x+i", "left": "0"},
    },
    ("linear_systems.fp", 1): {
        "x": "(e*d-b*f)/(a*d-b*c)",
        "u": "(a^2*d-a*b*c+b^2*f)/(a^3+b^3)",
        "w": "(a^2*f-a*b*d+b^2*c)/(a^3+b^3)",
    },
    ("meertens.fp", 1): {
        "g": "1/(a[1]*(a[2]+a[3]+a[4])+a[2]*(a[3]+a[4])+a[3]*a[4]-2*(a[1]+a[2]+a[3]+a[4])+3)"
    },
    ("series_root.fp", 1): {"f[3]": "1/16*g[1]^3-1/4*g[1]*g[2]+1/2*g[3]"},
    ("series_logarithm.fp", 1): {"c[3]": "1/3*a[1]^3-a[1]*a[2]+a[3]"},
    ("de_bruijn.fp", 2): {
        "b[1,1]": "a[0,1]*a[1,0]+3/2*a[1,0]^2+a[0,0]*a[1,1]+3*a[0,0]*a[2,0]",
        "b[2,0]": "3/2*a[1,0]^2*a[0,0]+a[0,0]^2*a[2,0]",
        "b[0,5]": "a[0,5]+a[1,4]+a[2,3]+a[3,2]+a[4,1]+a[5,0]",
    },
    ("goebel.fp", 3): {"r": "(-a[1]*k2-k1*A[1]-1)/((a[1]-A[1])*(p*k1-q*k2)-p-q)"},
}


@pytest.mark.parametrize(("name", "stages"), PUBLISHED)
def test_published_results(name, stages):
    found = results(name, stages)
    for label, expected in PUBLISHED[name, stages].items():
        assert same(found[label], expected), label


def at_a_point(found):
    """Each result's value where the free variables are small, unrelated fractions."""
    formulas = {str(symbolic(label)): symbolic(text) for label, text in found.items()}
    free = sorted(set().union(*(formula.free_symbols for formula in formulas.values())), key=str)
    point = {v: sympy.Rational(sympy.prime(k + 3), k + 2) for k, v in enumerate(free)}
    values = {label: formula.xreplace(point) for label, formula in formulas.items()}
    return values | {str(variable): value for variable, value in point.items()}


def test_the_root_squares_and_the_logarithm_differentiates_back():
    _, x = sympy.ring("x", sympy.QQ)
    root, log = at_a_point(results("series_root.fp")), at_a_point(results("series_logarithm.fp"))
    f, g, c, a = (
        1 + sum(values[f"{name}_{k}"] * x**k for k in range(1, 6))
        for name, values in zip("fgca", (root, root, log, log), strict=True)
    )
    assert (f * f - g) % x**6 == 0
    assert (c.diff(x) * a - a.diff(x)) % x**5 == 0


def test_de_bruijn_through_the_fourth_term():
    value = at_a_point(results("de_bruijn.fp", 2))
    value["b_0_0"] = value["a_0_0"]
    _, z, t = sympy.ring("z t", sympy.QQ)

    def series(name, u):
        pairs = [(n, m) for n in range(6 if name == "a" else 4) for m in range(6 - n)]
        return sum(value[f"{name}_{n}_{m}"] * u**n * z**m for n, m in pairs)

    terms = (
        t**k * (series("a", k * z) ** k - series("b", t * z) ** k) / factorial(k)
        for k in range(1, 5)
    )
    assert [(d, n) for d, n in sum(terms).keys() if d <= 5 and n <= 4] == []  # noqa: SIM118


def test_goebel_through_the_third_order():
    found = results("goebel_third_order.fp")
    # Thousands of terms are too many for SymPy's parser, so the numbers go in first.
    given = {"k1": "2/3", "k2": "5/7", "p": "3/11", "q": "8/11"}
    given |= {f"{a}[{n}]": f"{n + 4}/{13 + k}" for k, a in enumerate("aA") for n in (1, 2, 3)}
    program = "".join(f"{n} := {v}; OUTPUT R({n} := {n});" for n, v in (given | found).items())
    value = {label: sympy.Rational(text) for label, text in assigned(fpc.run(program)).items()}
    value["f[0,0]"] = 1 - value["g[0,0]"]
    _, d, e = sympy.ring("d e", sympy.QQ)
    tau = value["k1"] * e + value["k2"] * d
    phi, psi = (1 + sum(value[f"{a}[{n}]"] * tau**n for n in (1, 2, 3)) for a in "aA")
    f, g = (
        sum(value[f"{name}[{n},{m}]"] * d**n * e**m for n in range(3) for m in range(3 - n))
        for name in "fg"
    )
    edges = sum(value[f"g_edge[{n}]"] * d**n - value[f"f_edge[{n}]"] * e**n for n in (1, 2, 3))
    first = (phi - 1 + d) * f + phi * (edges - value["p"] * value["r"] * d)
    second = (psi - 1 + e) * g - psi * (edges + value["q"] * value["r"] * e)
    assert min(map(sum, [*first.monoms(), *second.monoms()])) == 4
    assert same(found["g_edge[2]"], results("goebel.fp", 3)["g_edge[2]"])


def test_damped_waves_approach_the_classical_limits():
    """Stokes' damping for a clean surface, and Lamb's for a film that cannot stretch."""
    script = runpy.run_path(str(SAMPLES / "damped_waves.py"))
    water, omega = script["WATER"], 2 * np.pi * 200
    clean, rigid = script["wave_numbers"](omega, np.array([0, 1e6]))
    k, nu = abs(clean.real), water["viscosity"] / water["density"]
    assert water["gravity"] * k + water["tension"] * k**3 == pytest.approx(omega**2, rel=0.01)
    group_velocity = (water["gravity"] + 3 * water["tension"] * k**2) / (2 * omega)
    assert abs(clean.imag) == pytest.approx(2 * nu * k**2 / group_velocity, rel=0.1)
    # Both are first terms of expansions in k*sqrt(2*nu/omega), which is 0.11 here.
    assert abs(rigid.imag) == pytest.approx(k * np.sqrt(nu * omega / 8) / group_velocity, rel=0.15)


def test_standard_forms():
    found = results("standard_forms.fp")
    for label in "by a", "by f", "factored":
        assert same(found[label], "(a*b*c*d + e*f)^4 - (a*c*e + b*d*f)^4")
    assert found["by a"].endswith("*a^4") and found["by f"].endswith("*f^4")
    assert found["determinant"].startswith("-(") and found["determinant"].endswith(")^2")


def test_rules():
    found = results("rules.fp")
    root = symbolic("sqrt(1 + eps^2/4) - eps/2").series(symbolic("eps"), n=5).removeO()
    assert same(found["root"], root)
    assert same(found["all steps"], sympy.hermite(4, symbolic("y")))
    assert found["elliptic"] == "k*sn(2*w)"


def test_constraints():
    records = list(process((SAMPLES / "constraints.txt").read_text("utf-8")))
    assert {"- 2.0*I1 + X1 - 0.25", "3.0*I2 - 15.0"} <= set(records)
    assert all(isinstance(record, str) for record in records)
