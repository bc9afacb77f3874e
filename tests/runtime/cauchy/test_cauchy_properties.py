"""Random problems, made from a chosen solution, must give back its coefficients."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from cauchy_tools import assert_close, problem, program
from kernel_tools import on_both_targets

import fpc

POINTS = 11
FUNCTIONS = [
    *(f"{name}(#/4)" for name in ("exp", "sin", "cos", "sinh", "cosh", "tanh", "arctan")),
    *(f"{name}(sin(#/4)/2)" for name in ("tan", "arcsin", "arccos")),
    *(f"(3 + sin(#/4))^({power})" for power in ("-1", "-2", "1/2", "-3/2", "1/3", "a")),
    *("ln(3 + sin(#/4))", "2^(#/4)", "(#/2)^2", "(#/2)^3"),
]
OPERATIONS = ["# + #", "# - #", "#*#/2", "#/(3 + cos(#/4))", "a*# + #/a", "(2 + cos(#/4))^sin(#/4)"]


class Chosen:
    """Each unknown is a sum of exponentials, and each equation says F(u) = F(that solution)."""

    def __init__(self, seed):
        self.random = draw = random.Random(seed)
        self.variables = list("txyz"[: (2, 1, 3, 2, 4)[seed % 5]])
        self.order = draw.randint(*{1: (5, 9), 2: (4, 11), 3: (3, 6), 4: (2, 4)}[self.width])
        self.unknowns = list("uvw"[: draw.randint(1, 3)])
        self.orders = {u: draw.randint(u == "u", 2) for u in self.unknowns}
        self.waves = {
            u: [[draw.randint(-4, 4) / 8 for _ in range(self.width + 1)] for _ in range(2)]
            for u in self.unknowns
        }
        self.in_call = [(u, n) for u, top in self.orders.items() for n in range(top)]
        self.statements = [self.equation(u) for u in self.unknowns]
        for u, top in self.orders.items():
            self.statements.append(
                f"GUESS {self.rate(u, top)} = 0.1 + {self.rate(self.solution(u), top)}"
            )
        for u, n in draw.sample(self.in_call, draw.randint(0, len(self.in_call))):
            self.statements.append(f"INITIAL {self.rate(u, n)} = {self.rate(self.solution(u), n)}")
            self.in_call.remove((u, n))

    @property
    def width(self):
        return len(self.variables)

    def rate(self, formula, order):
        return f"DER({formula}{', t' * order})" if order else formula

    def solution(self, unknown):
        def wave(height, *rates):
            phase = " + ".join(f"({k})*{x}" for k, x in zip(rates, self.variables, strict=True))
            return f"({height})*exp({phase})"

        return f"({' + '.join(wave(*each) for each in self.waves[unknown])})"

    def formula(self, depth, in_space=True):
        """In the lower derivatives, with {u} for each unknown."""
        draw = self.random
        if not depth:
            data = [self.rate(f"{{{u}}}", n) for u, n in self.in_call]
            return draw.choice([*data * 4, *self.variables, "a", "3/4"])
        if in_space and self.width > 1 and draw.random() < 0.25:
            return f"DER({self.formula(depth - 1, False)}, {draw.choice(self.variables[1:])})/4"
        first, *rest = draw.choice(draw.choice([FUNCTIONS, OPERATIONS])).split("#")
        return first + "".join(f"({self.formula(depth - 1, in_space)}){text}" for text in rest)

    def equation(self, unknown):
        """Its own highest derivative dominates, so that the solution is the only one."""
        draw = self.random
        highest = {u: self.rate(f"{{{u}}}", top) for u, top in self.orders.items()}
        own, other = highest[unknown], draw.choice(list(highest.values()))
        lead = draw.choice(
            [
                own,
                f"(3 + sin({self.formula(1, False)}))*{own} + {other}/2",
                f"2*{own} + {own}^3/8 + sin({other} + {self.formula(1, False)})/2",
            ]
        )
        side = f"{lead} + a*({self.formula(draw.randint(1, 3))})"
        solved = side.format(**{u: self.solution(u) for u in self.unknowns})
        return f"{side.format(**{u: u for u in self.unknowns})} = {solved}"

    def coefficients(self, unknown, rate, exponents, point):
        """Those of the solution's derivative of the order `rate` in time."""
        factorials = np.vectorize(math.factorial)(exponents).prod(axis=1)
        return sum(
            np.outer(
                height * k[0] ** rate * np.power(k, exponents).prod(axis=1) / factorials,
                np.exp(k @ point),
            )
            for height, *k in self.waves[unknown]
        )


def recover(seed, target):
    chosen, draw = Chosen(seed), np.random.default_rng(seed)
    p = problem(target, ", ".join(chosen.variables), ", ".join(chosen.unknowns), *chosen.statements)
    point = draw.uniform(-0.5, 0.5, (chosen.width, POINTS))
    if seed % 3 == 2:
        point = point + 0.1j * draw.uniform(-1, 1, point.shape)
    values = dict(zip(chosen.variables, point, strict=True))
    values |= {name: draw.uniform(0.5, 0.8, POINTS) for name in p.parameters}
    on_plane = np.pad(p.data_exponents(chosen.order), ((0, 0), (1, 0)))
    for unknown, rate in chosen.in_call:
        data = chosen.coefficients(unknown, rate, on_plane, point)
        values[f"{unknown}_{'t' * rate}".rstrip("_")] = data if chosen.width > 1 else data[0]
    series = p.taylor(chosen.order, **values)
    expected = [chosen.coefficients(u, 0, series.exponents, point) for u in chosen.unknowns]
    assert_close(series.coefficients, expected, 1e-12)


@pytest.mark.parametrize("seed", range(40))
def test_chosen_solution_in_numpy(seed):
    recover(seed, "numpy")


@pytest.mark.parametrize("seed", range(6))
def test_chosen_solution_in_c(seed):
    recover(seed, "native")


@on_both_targets
def test_exact_series_agree(target):
    source = program(
        "t, x",
        "u, v",
        "DER(u, t, t) + DER(u, t, t)^3 = 2*exp(t*x) + DER(u*v, x)*u",
        "(1 + u^2)*DER(v, t) = DER(v, x, x) + sin(u)/(2 + t) + x*DER(u, t, x)",
        "GUESS DER(u, t, t) = 1",
        "INITIAL u = arctan(x)",
        "INITIAL DER(u, t) = 1/(1 - x)",
        "INITIAL v = sqrt(1 + x)",
    )
    series = fpc.loads(source, target).p.taylor(5)
    for unknown, k in itertools.product("uv", range(6)):
        printed = fpc.run(
            f"{source} COEFF(TAYLOR(p, {unknown}, 5), c[0..5]); COEFF(c[{k}], d[0..{5 - k}]);"
            f"FOR n := 0 TO {5 - k} DO OUTPUT R(? := d[n]); NLCR; END FOR"
        )
        exact = [float(Fraction(text)) for text in printed.split()]
        assert_close([series.coefficient(unknown, k, n) for n in range(6 - k)], exact)
