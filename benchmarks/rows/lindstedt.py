"""Duffing's frequency by Lindstedt's method, with the recurrences of the sample.

FORM works in powers of z = exp(i*t), as fpc does inside. It is timed as a process.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import fpc
from benchmarks.frame import Row, in_turn, time_row
from benchmarks.processes import form

ORDER = 20
_SAMPLE = (Path(__file__).parents[2] / "samples" / "lindstedt.fp").read_text()
SOURCE = (
    re.sub(r"N := \d+", f"N := {ORDER}", _SAMPLE.partition("OUTPUT")[0])
    + "FOR n := 1 TO N DO OUTPUT R(W[n] := W[n]) END FOR;"
)
IN_FORM = f"""Symbols z, m;
    Local X0 = (z + 1/z)/2;
    Local A0 = -X0;
    #do n = 1, {ORDER}
      .sort
      Hide;
      Local S{{`n'-1}} =
      #do k = 0, {{`n'-1}}
        + X`k'*X{{`n'-1-`k'}}
      #enddo
      ;
      .sort
      Hide;
      Local F`n' =
      #do k = 0, {{`n'-1}}
        - S`k'*X{{`n'-1-`k'}}
      #enddo
      #do k = 1, {{`n'-1}}
        - W`k'*A{{`n'-`k'}}
      #enddo
      ;
      Bracket z;
      .sort
      Hide;
      Local W`n' = -2*F`n'[z];
      Local X`n' = F`n';
      InExpression X`n';
        if ((count(z, 1) == 1) || (count(z, 1) == -1)) Discard;
        id z^m? = (z^m - (z + 1/z)/2)/(1 - m^2);
      EndInExpression;
      .sort
      Hide;
      Local A`n' = F`n' + W`n'*X0 - X`n';
    #enddo
    .sort
    #do n = 1, {ORDER}
      #write "W`n'=%E;", W`n'
    #enddo
    """


def rows() -> Iterator[Row]:
    ours, theirs = in_turn(partial(fpc.run, SOURCE), partial(form, IN_FORM), budget=4)
    assert len(_values(ours.value)) == ORDER and _values(ours.value) == _values(theirs.value)
    work = f"Duffing's frequency by Lindstedt's method, order {ORDER}"
    yield time_row(work, ours.seconds, "FORM", theirs.seconds, 1)


def _values(printed: str) -> list[tuple[str, str]]:
    return re.findall(r"W(\d+):?=([^;]*);", re.sub(r"[][\s\\]", "", printed))
