"""Expands a partial differential equation in C, which is built at the first call."""

from __future__ import annotations

import functools
import struct
from collections.abc import Callable, Sequence
from typing import Any

from fpc.runtime.building import build_library
from fpc.runtime.cauchy.c_partial import is_planar, partial_tables
from fpc.runtime.cauchy.job import Job
from fpc.runtime.cauchy.native_call import Stretch, Supplied, share_out
from fpc.runtime.cauchy.needs import Needs
from fpc.runtime.cauchy.scheme import Scheme
from fpc.runtime.cauchy.terms import term_count

PLANE_DEPTH = 6  # TAYLOR_PLANE_DEPTH in C


class NativePartial:
    """The tables of the problem go between the two `sources`."""

    def __init__(
        self,
        scheme: Scheme,
        supplied: Supplied,
        names: Sequence[str],
        sources: tuple[str, str],
        is_complex: bool,
    ) -> None:
        self.scheme, self.supplied, self.names = scheme, supplied, names
        self.sources, self.is_complex = sources, is_complex
        self.arities = supplied.arities(scheme)
        self.built = functools.cache(self.build)
        self.function = functools.cache(self.choose)

    def build(self, in_planes: bool) -> Callable[[Any], int]:
        """A library with one way to multiply builds sooner than one with both."""
        tables = partial_tables(self.supplied.scheme(self.scheme), self.names)
        unused = "TILES" if in_planes else "PLANES"
        flags = (f"-DCY_COMPLEX={int(self.is_complex)}", f"-DCY_{unused}=0")
        return build_library(
            self.sources[0], tables, self.sources[1], flags=flags
        ).fpc_taylor

    def choose(self, order: int) -> Callable[[Any], int]:
        shallow = order <= PLANE_DEPTH and is_planar(self.scheme)
        return self.built(
            shallow and Needs(self.scheme).extent(order)[0] <= PLANE_DEPTH
        )

    def taylor(self, job: Job) -> None:
        series, function = self.scheme.series, self.function(job.order)
        variables = len(series[0].degrees)
        products = sum(len(one.products) + (one.divisor is not None) for one in series)
        effort = products * term_count(2 * variables, job.order)
        effort += 8 * len(series) * term_count(variables, job.order)
        functions = [*job.functions, *self.supplied.functions.values()]
        part = job.out.real.itemsize

        def task(start: int, stop: int) -> None:
            stretch = Stretch(job, functions, self.arities, start, stop)
            arrays = [column.take(start, stop) for column in job.inputs]
            stretch.call.inputs = b"".join(
                struct.pack(
                    "Pnnn",
                    array.ctypes.data,
                    array.strides[1] // part if array.shape[1] > 1 else 0,
                    array.strides[0] // part,
                    array.dtype.kind != "c",
                )
                for array in arrays
            )
            stretch.expand(function, effort)

        # A task is worth a thread, and short enough for Ctrl-C to get through.
        share_out(job, task, (1 << 22) // effort, (1 << 28) // effort, bool(functions))
