"""Vectors and matrices, against SymPy and numpy."""

import random
import re

import numpy as np
import pytest
import sympy
from language_tools import shown, symbolic

import fpc

PRINTED = {
    "[[1, 2], [3, 4]]*[a, b]": "[a+2*b,3*a+4*b]",
    "[a, b]*[[1, 2], [3, 4]]": "[a+3*b,2*a+4*b]",
    "[a, b]*TRANSPOSE([1, 2, 3])": "[[a,2*a,3*a],[b,2*b,3*b]]",
    "-(2*[a, b]/4 - [a, 0]*3)": "[5/2*a,-1/2*b]",
    "exp([0, a]) + max([1, 5], 3)": "[4,exp(a)+5]",
    "DER([[x^3, y], [1, x*y]], x, 2)": "[[6*x,0],[0,0]]",
    "SUBST([x*y, x], [x, y], [y, 2])": "[2*y,y]",
    "FACTOR([x^2 - 1, 0])": "[(x+1)*(x-1),0]",
    "SERIES([exp(x), x], x, 1)": "[1+x+O(x^2),x+O(x^2)]",
    "SUM(k, 1, 3, [k, k^2])": "[6,14]",
    "PRODUCT(k, 1, 10, [[1, 1], [1, 0]])[1, 2]": "55",
    "IF(1 < 2, [a], [b, c])": "[a]",
    "CROSS([1, 0, 0], [0, 1, 0])": "[0,0,1]",
    "[c[0..2]]": "[c[0],c[1],c[2]]",
    "SOLVE([[0, 2], [3, 0]], [[1, 0], [0, 1]])": "[[0,1/3],[1/2,0]]",
    "DER(SOLVE([[x, 1], [0, x]], [0, 1]), x)": "[2/x^3,-1/x^2]",
    "SERIES(SOLVE([[1, x], [x, 1]], [1, 0])[1], x, 2)": "1+x^2+O(x^3)",
    "HESSIAN(x^2*y, [x, y])": "[[2*y,2*x],[2*x,0]]",
}


@pytest.mark.parametrize("formula", PRINTED)
def test_printed(formula):
    assert shown(formula) == PRINTED[formula]
    assert shown(PRINTED[formula]) == shown(f"SIMPL({formula})")


@pytest.mark.parametrize(
    "before, formula, value",
    [
        ("v := [a, b]; w := v; v[2] := c;", "v + w", "[2*a,b+c]"),
        ("v := [a, b]; v := [v[2], v[1], 0];", "v", "[b,a,0]"),
        ("v := [a, b]; v := 5;", "v + v[2]", "v[2]+5"),
        ("ARRAY q[0..1]; q[1] := 7;", "q", "[q[0],7]"),
        ("ARRAY q[0..1]; q := [a, b];", "q[0]", "a"),
        ("ARRAY q[-1..0]; F := -GRADIENT(DOT(q, q), q);", "F[-1]", "-2*q[-1]"),
        ("FOR k := 1 TO 2 DO r[k] := [k, x] END FOR;", "r[2] - r[1] + r[2][1]*[1, 1]", "[3,2]"),
        ("FIX; v := [1, a]; w := [b, c]; ER B RET(w);", "[v, v[1], w[2]]", "[v,v[1],c]"),
        ("ARRAY q[1..2]; FIX; ARRAY q[1..3]; q[1] := a; ERASE;", "q", "[q[1],q[2]]"),
        ("ARRAY c[0..1]; COEFF(TPS(x, a, b), c);", "c", "[a,b]"),
        ("ARRAY q[1..2]; f := q[1]*q[2]; q := [2, 3];", "SUBST(GRADIENT(f, q), q, q)", "[3,2]"),
        ("SPEC DER(x, y, 2);", "GRADIENT(x*y, [x, y])", "[2*x+y,x]"),
        ("RULE f -> SOLVE([[a]], [a*b])[1];", "f", "b"),
        ("NOT EXP;", "SOLVE([[a]], [a*b])", "[b]"),
    ],
)
def test_names_of_arrays(before, formula, value):
    assert shown(formula, before) == value


@pytest.mark.parametrize("seed", range(8))
def test_exact_algebra_agrees_with_sympy(seed):
    chance, size = random.Random(seed), 2 + seed % 4
    words = ["0", "1", "2", "-3", "x", "y", "x + 1", "1/y"]
    rows = [[chance.choice(words) for _ in range(size)] for _ in range(size)]
    for k in range(size):
        rows[k][-1 - k] = f"{chance.choice(words)} + 11"
    right = [chance.choice(words) for _ in range(size)]
    before = f"A := {rows}; b := {right};".replace("'", "")
    point = {sympy.Symbol("x"): sympy.Rational(3, 7), sympy.Symbol("y"): 5}
    A, b = (sympy.Matrix(sympy.sympify(each)).subs(point) for each in (rows, right))

    def value(formula):
        return sympy.Matrix(symbolic(re.sub(r"\[", "[ ", shown(formula, before)))).subs(point)

    assert value("INVERSE(A)") == A.inv()
    assert value("SOLVE(A, b)") == A.solve(b)
    assert value("[DET(A), TRACE(TRANSPOSE(A)*A)]") == sympy.Matrix([A.det(), (A.T * A).trace()])


def test_a_compiled_determinant_is_not_multiplied_out():
    module = fpc.loads("ARRAY A[1..8, 1..8]; OUTPUT R(d := DET(A));", "numpy")
    A = np.random.default_rng(0).random((8, 8))
    assert module.evaluate(A) == pytest.approx(np.linalg.det(A), rel=1e-10)


def test_an_array_output_is_assigned_at_once_and_can_be_read():
    source = """ARRAY q[1..2]; KERNEL k(q);
      OUTPUT R(q := [q[2], q[1]]); OUTPUT R(w := 10*q); OUTPUT R(s := w[1] + DOT(w, q));
    END KERNEL;"""
    q, w, s = fpc.loads(source, "numpy").k([1, 2])
    assert (q.tolist(), w.tolist(), s) == ([2, 1], [20, 10], 70)


def test_sparse_leaves_out_what_is_identically_zero():
    source = """KERNEL k(x, y); J := SPARSE([[x - x, y], [sin(y)^2 + cos(y)^2 - 1, max(0, x - 5)]]);
      OUTPUT R(M := J); OUTPUT R(trace := TRACE(M)); END KERNEL;"""
    kernel = fpc.loads(source, "numpy").k
    assert np.array(kernel.sparsity["M"]).tolist() == [[0, 1], [1, 1]]
    entries, trace = kernel(7, 3)
    assert (entries.tolist(), trace) == ([3, 2], 2)


def test_sparse_sees_the_zeros_of_an_inverse():
    source = "KERNEL k(a, b); OUTPUT R(M := SPARSE(INVERSE([[a, b], [0, a]]))) END KERNEL"
    assert fpc.loads(source, "numpy").k(2, 3).tolist() == [0.5, -0.75, 0.5]


def test_a_general_system_is_solved_exactly():
    assert shown("A*SOLVE(A, b) - b", "ARRAY A[1..5, 1..5], b[1..5];") == "[0,0,0,0,0]"
