"""One short trajectory from plain numbers, whose call costs more than its steps."""

from __future__ import annotations

import struct
from collections.abc import Mapping
from ctypes import addressof, c_char
from typing import Any

import numpy as np

from fpc.runtime.cauchy.job import ShortCut
from fpc.runtime.cauchy.keywords import PLAIN_NUMBERS
from fpc.runtime.cauchy.path import Path
from fpc.runtime.cauchy.trajectory import Details

MOST_TIMES = 4096


class ShortRuns:
    """Runs like one that had these `details`. It leaves any other call, with None."""

    def __init__(self, details: Details, cut: ShortCut) -> None:
        self.pattern, self.kind, self.cut = details.__getstate__(), details.kind, cut
        self.pattern |= {"kind": details.kind, "out": None, "times": None}
        self.names = details.signature.inputs[1:]
        self.fields = len(details.signature.fields)
        self.count = len(self.names)  # or -1 after a run that had to be made twice

    def __call__(self, times: Any, values: Mapping[str, Any]) -> Path | None:
        if type(times) is np.ndarray and times.ndim == 1 and len(times) < MOST_TIMES:
            times = times.tolist()
        if type(times) not in (list, tuple) or len(values) != self.count:
            return None
        rows, numbers = len(times), (*times, *times[:1], *map(values.get, self.names))
        if not (0 < rows < MOST_TIMES and PLAIN_NUMBERS.issuperset(map(type, numbers))):
            return None
        packed = struct.pack(f"{len(numbers)}d", *numbers)
        out = np.empty((self.fields * rows, 1))
        if self.cut(packed, rows, addressof(c_char.from_buffer(out))):  # type: ignore[arg-type]
            self.count = -1
            return None
        details = object.__new__(Details)
        details.__dict__ = {**self.pattern, "times": np.array(times, float), "out": out}
        path = tuple.__new__(self.kind, out.reshape(-1, rows))
        path._details = details
        return path
