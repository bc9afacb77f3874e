"""Formula programs that several benchmarks share."""

from __future__ import annotations

import re

import fpc


def resultant(m: int, n: int) -> str:
    """The resultant of general polynomials of two degrees, as their Sylvester determinant."""
    a, b = [f"a{k}" for k in range(m + 1)], [f"b{k}" for k in range(n + 1)]
    rows = [["0"] * k + a + ["0"] * (n - 1 - k) for k in range(n)]
    rows += [["0"] * k + b + ["0"] * (m - 1 - k) for k in range(m)]
    return _determinant(rows)


def general_determinant(n: int) -> str:
    return _determinant([[f"a{row}{column}" for column in range(n)] for row in range(n)])


def _determinant(rows: list[list[str]]) -> str:
    return f"OUTPUT R(r := DET({len(rows)}, {', '.join(', '.join(row) for row in rows)}));"


def triangle(degree: int) -> dict[tuple[int, int], str]:
    """Names for the coefficients of a series in two variables, through a total degree."""
    return {(n, m): f"a{n}{m}" for n in range(degree + 1) for m in range(degree + 1 - n)}


def de_bruijn(degree: int, terms: int) -> str:
    """De Bruijn's problem: find B from the sum over k of t^k/k! (A(kz, z)^k - B(tz, z)^k) = 0.

    With P[j,n] for the coefficient of t^n in B^j, that of t^k in the sum gives P[1,k-1].
    """
    a = triangle(degree)
    diagonals = (
        " + ".join(f"{a[n, d - n]}*u^{n}" for n in range(d + 1)) for d in range(degree + 1)
    )
    return f"""
    A := TPS(z, {", ".join(diagonals)});
    FOR k := 1 TO {terms} DO
      FOR j := 2 TO k DO P[j,k-j] := SUM(n, 0, k-j, P[1,n]*P[j-1,k-j-n]); END FOR;
      P[1,k-1] := SUBST(A, u, k)^k/PRODUCT(l, 1, k, l) - SUM(j, 2, k, P[j,k-j]/PRODUCT(l, 1, j, l));
      COEFF(P[1,k-1], c[k-1, 0..{degree}]);
    END FOR;
    FOR m := 1 TO {degree} DO OUTPUT R(b[0,m] := SIMPL(c[0,m])); END FOR;
    FOR n := 1 TO {terms - 1} DO
      FOR m := 0 TO {degree} - n DO OUTPUT R(b[n,m] := SIMPL(c[n,n+m])); END FOR;
    END FOR;
    """


def expanded(source: str) -> list[str]:
    """A program's outputs as text, to hand to a peer."""
    return re.findall(r":= ([^;]*);", fpc.run(source))


def variables_in(formulas: list[str]) -> list[str]:
    """In the order of the arguments of the generated function `evaluate`."""
    return sorted(set(re.findall(r"[A-Za-z]\w*", " ".join(formulas))))
