"""Runs numpy statements on blocks of points that stay in cache."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fpc.runtime.arrays import Array
from fpc.runtime.kernel import BlockFunction, FormulaKernel


class NumpyForm(NamedTuple):
    """A function, and its numbers of real work arrays and of other ones."""

    function: Callable[..., list[ArrayLike]]
    real_work: int = 0
    work: int = 0


class NumpyKernel(FormulaKernel[NumpyForm]):
    def fill(
        self,
        form: NumpyForm,
        outputs: list[Array],
        arrays: list[Array],
        functions: list[BlockFunction],
    ) -> None:
        dtype, points = outputs[0].dtype, outputs[0][0].size
        live = form.real_work + form.work + 2 * sum(map(len, arrays)) + 1
        # Smaller blocks pay more for each call, and larger ones fall out of cache.
        most = min(8000, (32 << 20) // (live * dtype.itemsize))
        size = max(1, min(points, most))
        work = [
            *work_arrays(form.real_work, size, self.real_type),
            *work_arrays(form.work, size, dtype),
        ]
        with np.errstate(all="ignore"):
            for targets, arguments in self.blocks(outputs, arrays, size):
                space = [array[: targets[0].shape[1]] for array in work]
                values = iter(form.function(*self.rows(arguments), *functions, *space))
                for target in targets:
                    for member in range(len(target)):
                        target[member] = next(values)

    def rows(self, arguments: list[Array]) -> list[Array]:
        """Each member of each argument."""
        rows: list[Array] = []
        for argument, real_members in zip(arguments, self.real_members, strict=True):
            start = len(rows)
            rows.extend(argument if len(argument) > 1 else [argument[0]])
            for member in real_members or ():
                rows[start + member] = rows[start + member].real
        return rows


def work_arrays(count: int, size: int, dtype: np.dtype[np.generic]) -> list[Array]:
    """Arrays that start on cache lines, where vector instructions are fastest."""
    if not count:
        return []
    row = -(-size * dtype.itemsize // 64) * 64
    memory = np.empty(count * row + 64, np.uint8)
    aligned = memory[-memory.ctypes.data % 64 :][: count * row]
    return list(aligned.view(dtype).reshape(count, -1))
