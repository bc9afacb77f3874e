"""Names, form and operation counts of generated code."""

import ast
import builtins
import inspect
import re
import subprocess
import sys

import black
import numpy as np
import pytest
from kernel_tools import kernel, on_both_targets, program

import fpc

MIXED = program("x, y", "sqrt(x)*g(y)", "arctan(x)^2000", real="y", before="FUNCTION g;")
LONG = "a_very_long_name" * 4
LARGE = program(f"x, {LONG}", f"SUM(k, 1, 100, sin(k*x)/({LONG} + k/7))")
WIDE = program(", ".join(f"x{k}" for k in range(200)), *(f"x{k}^2" for k in range(200)))


@on_both_targets
def test_names_become_identifiers(target):
    f = kernel(target, "a[1], a[-1, 2], lambda, µ", "a[1] + 2*a[-1, 2] + 4*lambda + 8*µ")
    assert list(inspect.signature(f).parameters) == ["a_1", "a_m1_2", "lambda_", "μ"]
    assert f(1, 1, 1, 1) == 15


@on_both_targets
def test_labels_become_fields(target):
    labels = ["d f/dx", "1st", "_x", "class", "c[1+1]", "count", '""" */ {{7*7}} \\']
    result = kernel(target, "x", *(f"{label} := {k}*x" for k, label in enumerate(labels)))(1)
    assert result._fields[:6] == ("d_f_dx", "out_1st", "out_x", "class_", "c_2", "count")
    assert result == tuple(range(7))


@pytest.mark.parametrize("target", ["numpy", "c"])
@pytest.mark.parametrize(
    "source",
    [
        "OUTPUT R(y := a[1] + a_1);",
        "OUTPUT R(y := lambda + lambda_);",
        "OUTPUT R(y := µ + μ);",
        "OUTPUT R(a b := x); OUTPUT R(a-b := x);",
        "OUTPUT R(a[1] := a_1);",
        "KERNEL if(x); OUTPUT R(y := x); END KERNEL; KERNEL if_(x); OUTPUT R(y := x); END KERNEL;",
    ],
)
def test_names_that_would_coincide(target, source):
    with pytest.raises(fpc.FormulaError, match="would coincide"):
        fpc.compile(source, target)


def test_the_second_of_two_labels_that_coincide_is_shown():
    with pytest.raises(fpc.FormulaError, match="would coincide") as caught:
        fpc.compile("OUTPUT R(a b := x);\nOUTPUT R(a-b := x);\nOUTPUT R(c := x);")
    assert caught.value.line == 2


@on_both_targets
def test_arguments_may_have_any_name(target):
    names = ["np", "complex", "t0", "values", "FResult", "_from_above", "_kernel_of_f", "self", "b"]
    total = f"({'+'.join(names)})"
    f = kernel(target, ", ".join(names), f"{total}^2*(1 + i) + sqrt({total})", "t1 := np")
    assert f(**dict.fromkeys(names, 1)) == (84 + 81j, 1)


@on_both_targets
def test_kernels_may_have_any_name_that_the_module_uses(target):
    problem = "CAUCHY growth(t); UNKNOWN u; EQUATION DER(u, t) = u; END CAUCHY;"
    tree = ast.parse(fpc.compile(MIXED + problem, target))
    used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    used &= {*vars(builtins), *vars(fpc.loads(MIXED + problem, target))}
    names = sorted((used | {"_kernel_of_len", "LenResult", "__name__"}) - {"growth", "i", "_"})
    body = "(q); OUTPUT R(y := sqrt(q)); OUTPUT R(w := q); END KERNEL;"
    module = fpc.loads("".join(f"KERNEL {name}{body}" for name in names) + problem, target)
    assert {"np", "len", "Array", "list"} < set(module.__all__)
    assert module.growth.taylor(2, u=4)(t=1) == 10
    for name in set(module.__all__) - {"growth"}:
        assert np.array_equal(getattr(module, name)([4, 9]).y, [2, 3])
        assert getattr(module, name)(-4 + 0j) == (2j, -4)


@on_both_targets
@pytest.mark.parametrize("source", [MIXED, LARGE, WIDE], ids=["small", "large", "wide"])
def test_modules_are_as_black_formats_them(target, source):
    code = fpc.compile(source, target)
    assert black.format_str(code, mode=black.Mode()) == code


@on_both_targets
def test_modules_import_only_numpy_and_the_standard_library(target):
    imported = re.findall(r"^\s*(?:from|import) (\w+)", fpc.compile(MIXED, target), re.MULTILINE)
    assert set(imported) - sys.stdlib_module_names == {"numpy"}


def test_small_kernels_read_like_their_formulas():
    code = fpc.compile(program("a, b", "y := (a - b)^2/(1 + exp(-a*b))", real="a, b"))
    assert "    y = (a - b) ** 2 / (1.0 + np.exp(-a * b))\n" in code
    assert "_from_above" not in code


def test_long_sums_need_few_work_arrays():
    assert max(map(int, re.findall(r"\bwork=(\d+)", fpc.compile(LARGE)))) <= 3


def test_the_same_program_gives_the_same_bytes():
    normal = "SIMPL((a/3 + b*sin(c) - 2*i*d + 1)^4/(a + g(b)))"
    source = program(
        "a, b, c, d", normal, "SUM(k, 1, 50, sqrt(a + k)*h(b))", before="FUNCTION g, h;"
    )
    targets = ["numpy", "native", "c", "algol"]
    script = f"import fpc; print(ascii([fpc.compile({source!r}, t) for t in {targets}]))"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, check=True, text=True
    )
    assert ast.literal_eval(done.stdout) == [fpc.compile(source, target) for target in targets]


COUNTS = {
    "cos(p*q + r)*(r + q*p)": (6, 4),
    "x^8": (3, 3),
    "x^7/x^-2": (7, 6),
    "x^1048576": (20, 20),
    "a + (-b)*c": (2, 2),
    "-a": (1, 1),
    "sqrt(2)*x": (1, 1),
    "x": (0, 0),
}


@pytest.mark.parametrize("level", [0, 1])
def test_operation_counts(level):
    source = "".join(
        f"KERNEL k{k}(a, b, c, p, q, r, x); OUTPUT R(y := {text}); END KERNEL;"
        for k, text in enumerate(COUNTS)
    )
    command = [sys.executable, "-m", "fpc", "compile", "-", "--stats", "-O", str(level)]
    done = subprocess.run(command, input=source, capture_output=True, text=True, check=True)
    counts = [int(count) for count in re.findall(r": (\d+) operation", done.stderr)]
    assert counts == [expected[level] for expected in COUNTS.values()]
