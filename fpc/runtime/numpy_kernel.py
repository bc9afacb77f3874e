"""Runs numpy statements on blocks of points that stay in cache."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fpc.runtime.arrays import Array, Shape
from fpc.runtime.kernel import REAL_SCALARS, BlockFunction, FormulaKernel

# Smaller blocks pay more for each call, and larger ones fall out of cache.
BLOCK_POINTS = 8000


class NumpyForm(NamedTuple):
    """A function, and its numbers of real work arrays and of other ones."""

    function: Callable[..., list[ArrayLike]]
    real_work: int = 0
    work: int = 0


class NumpyKernel(FormulaKernel[NumpyForm]):
    def evaluate(self, *values: Any) -> list[Array]:
        return self.on_one_real_block(values) or super().evaluate(*values)

    def on_one_real_block(self, values: Sequence[Any]) -> list[Array] | None:
        """The outputs, if each value is real, and one point or the whole batch."""
        form, dtype = self.real_form, self.real_type
        if form is None or form.work or self.functions:
            return None
        rows: list[Any] = []
        shape: Shape = ()
        for value, own in zip(values, self.shapes, strict=True):
            if type(value) in REAL_SCALARS and not own:
                rows.append(dtype.type(value))
            elif type(value) is not np.ndarray or value.dtype != dtype:
                return None
            elif value.shape == own:
                rows.extend(value.flat)
            else:
                shape = shape or value.shape[len(own) :]
                points = math.prod(shape)
                if value.shape != own + shape or not 0 < points <= BLOCK_POINTS:
                    return None
                rows.extend(value.reshape(-1, points) if own else [value.ravel()])
        with np.errstate(all="ignore"):
            results = iter(form.function(*rows))
        outputs, points = [], math.prod(shape)
        for own in self.outputs:
            table = np.empty((math.prod(own), points), dtype)
            for member in range(len(table)):
                table[member] = next(results)
            outputs.append(table.reshape(own + shape)[()])
        return outputs

    def unchecked(self, values: Sequence[Any], shape: Shape) -> list[Any]:
        form, _ = self.form_for(values[: len(self.arguments)])
        if (
            self.functions
            or form.work
            or form.real_work
            or math.prod(shape) > 2 * BLOCK_POINTS
        ):
            return self.evaluate(*values)
        return form.function(*values)

    def fill(
        self,
        form: NumpyForm,
        outputs: list[Array],
        arrays: list[Array],
        functions: list[BlockFunction],
    ) -> None:
        dtype, points = outputs[0].dtype, outputs[0][0].size
        live = form.real_work + form.work + 2 * sum(map(len, arrays)) + 1
        most = min(BLOCK_POINTS, (32 << 20) // (live * dtype.itemsize))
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
