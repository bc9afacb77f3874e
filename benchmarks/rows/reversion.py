"""The inverse of x + a2 x^2 + ... + a15 x^15.

By Lagrange's formula, its coefficient b[n] is that of x^(n-1) in (1 + a2 x + ...)^-n, divided by n.
Every side uses that, fpc in `REVERT`, except SymPy's rings, whose own reversion is faster.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from sympy.polys.ring_series import rs_series_reversion

from benchmarks.frame import Row
from benchmarks.series import compared, times, total

COEFFICIENTS = 14
ORDERS = range(2, COEFFICIENTS + 2)
NAMES = [f"a{n}" for n in ORDERS]
SOURCE = f"""
COEFF(REVERT(TPS(x, 0, 1, a[2..{ORDERS[-1]}]), y), c[0..{ORDERS[-1]}]);
FOR n := 2 TO {ORDERS[-1]} DO OUTPUT R(b[n] := c[n]); END FOR;
"""


def rows() -> Iterator[Row]:
    work = f"reversion of a series with {COEFFICIENTS} symbolic coefficients"
    for row in compared(work, SOURCE, (by_sympy, by_sympy_rings), NAMES, in_form()):
        yield row._replace(goal=1) if row.peer == "FORM" else row


def by_sympy(a: list[Any]) -> str:
    inverse = [1]
    for n in range(COEFFICIENTS):
        inverse.append(total([-a[k] * inverse[n - k] for k in range(n + 1)]))
    power, printed = inverse, ""
    for n in ORDERS:
        power = times(power, inverse)
        printed += f"b{n}={power[n - 1] / n};"
    return printed


def by_sympy_rings(symbols: list[Any]) -> str:
    *a, x, y = symbols
    series = x + sum(c * x**n for n, c in zip(ORDERS, a, strict=True))
    inverse = rs_series_reversion(series, x, ORDERS.stop, y)
    return "".join(f"b{n}={inverse.coeff_wrt(y, n)};" for n in ORDERS)


def in_form() -> str:
    """Sums the binomial series of (1 + u)^-n, with one table of the truncated powers of u."""
    last = COEFFICIENTS
    return f"""Symbols x(:{last}), {", ".join(NAMES)};
        Local U1 = {"+".join(f"{name}*x^{k}" for k, name in enumerate(NAMES, 1))};
        #do k = 2, {last}
          .sort
          Skip;
          Local U`k' = U{{`k'-1}}*U1;
        #enddo
        .sort
        Bracket x;
        .sort
        Drop;
        #do n = 2, {last + 1}
          Local b`n' =
          #do k = 1, {{`n'-1}}
            + sign_(`k')*binom_({{`n'+`k'-1}}, `k')/`n'*U`k'[x^{{`n'-1}}]
          #enddo
          ;
        #enddo
        Print;"""
