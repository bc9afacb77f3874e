"""One short trajectory from plain numbers, where the call would cost more than the steps."""

from __future__ import annotations

import ctypes
import struct
from collections.abc import Mapping
from typing import Any

import numpy as np

from fpc.runtime.cauchy.job import Course, Ending, ShortCut
from fpc.runtime.cauchy.keywords import PLAIN_NUMBERS, Signature
from fpc.runtime.cauchy.path import Path
from fpc.runtime.cauchy.trajectory import Details
from fpc.runtime.solvers.machine import Outcome


class ShortRuns:
    """It gives None for a call that is not of this kind, and leaves that to the usual way."""

    def __init__(self, signature: Signature, kind: type[Path], cut: ShortCut, course: Course) -> None:
        self.signature, self.kind, self.cut, self.course = signature, kind, cut, course
        self.names, self.fields = signature.inputs[1:], len(signature.fields)
        self.ending = Ending(np.array([Outcome.DONE]), np.zeros(1))
        self.is_open = True

    def __call__(self, times: Any, values: Mapping[str, Any]) -> Path | None:
        if type(times) is np.ndarray and times.dtype == np.float64 and times.ndim == 1:
            times = times.tolist()
        if type(times) not in (list, tuple) or len(values) != len(self.names) or not self.is_open:
            return None
        numbers = (*times, *times[:1], *map(values.get, self.names))
        if not PLAIN_NUMBERS.issuperset(map(type, numbers)) or len(times) > 1 << 12 or not times:
            return None
        packed, out = struct.pack(f"{len(numbers)}d", *numbers), np.empty((self.fields, len(times)))
        if self.cut(packed, len(times), ctypes.addressof(ctypes.c_char.from_buffer(out))):  # type: ignore[arg-type]
            self.is_open = False  # since such a run is made twice
            return None
        path = tuple.__new__(self.kind, out)
        path._make_details = lambda: self.details(packed, out)
        return path

    def details(self, packed: bytes, out: Any) -> Details:
        course = self.course._replace(times=np.frombuffer(packed, count=out.shape[1]).copy())
        details = Details(self.signature, course, out.reshape(-1, 1), (), None, self.ending)
        details.kind = self.kind
        return details
