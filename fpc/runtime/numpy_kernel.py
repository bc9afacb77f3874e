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
        dtype = outputs[0].dtype
        live = form.real_work + form.work + 2 * len(arrays) + 1
        # Smaller blocks pay more for each call, and larger ones fall out of cache.
        most = min(8000, (32 << 20) // (live * dtype.itemsize))
        size = max(1, min(outputs[0].size, most))
        work = [
            *work_arrays(form.real_work, size, np.dtype(np.float64)),
            *work_arrays(form.work, size, dtype),
        ]
        with np.errstate(all="ignore"):
            for targets, arguments in self.blocks(outputs, arrays, size):
                space = [array[: len(targets[0])] for array in work]
                values = form.function(*arguments, *functions, *space)
                for target, value in zip(targets, values, strict=True):
                    target[:] = value


def work_arrays(count: int, size: int, dtype: np.dtype[np.generic]) -> list[Array]:
    """Arrays that start on cache lines, where vector instructions are fastest."""
    if not count:
        return []
    row = -(-size * dtype.itemsize // 64) * 64
    memory = np.empty(count * row + 64, np.uint8)
    aligned = memory[-memory.ctypes.data % 64 :][: count * row]
    return list(aligned.view(dtype).reshape(count, -1))
