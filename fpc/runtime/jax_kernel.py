"""What a formula kernel on the jax target does with its arguments."""

from __future__ import annotations

import functools
import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp

from fpc.runtime.arrays import Function, batch_of, batch_shape
from fpc.runtime.kernel import FormulaKernel

NO_DOUBLES = (
    "JAX has 64-bit numbers turned off, so this kernel computes in single precision. "
    'Call jax.config.update("jax_enable_x64", True), or compile with --precision single'
)


class JaxForm(NamedTuple):
    function: Callable[..., list[Any]]


class JaxKernel(FormulaKernel[JaxForm]):
    """Only shapes and types decide anything here, so that values may be traced."""

    def evaluate(self, *values: Any) -> list[Any]:
        real_type = jax.dtypes.canonicalize_dtype(self.real_type)
        if real_type != self.real_type:
            warnings.warn(NO_DOUBLES, RuntimeWarning, stacklevel=1)
        arrays = list(map(as_jax_numbers, self.arguments, values, self.is_real))
        batches = map(batch_of, self.arguments, arrays, self.shapes)
        shape = batch_shape(dict(zip(self.arguments, batches, strict=True)))
        form, dtype = self.form_for(arrays)
        dtype = jax.dtypes.canonicalize_dtype(dtype)
        functions = []
        for name, function in zip(self.functions, values[len(arrays) :], strict=True):
            if not callable(function):
                raise TypeError(f"{name} must be a vectorised callable")
            functions.append(functools.partial(call_traced, name, function, dtype))
        results = iter(
            form.function(*self.members(arrays, real_type, dtype), *functions)
        )
        outputs = []
        for own in self.outputs:
            members = [
                jnp.broadcast_to(jnp.asarray(next(results), dtype), shape)
                for _ in range(math.prod(own))
            ]
            table = jnp.asarray(members if own else members[0], dtype)
            outputs.append(table.reshape(own + shape))
        return outputs

    def members(self, arrays: Sequence[Any], real_type: Any, dtype: Any) -> list[Any]:
        """Each scalar of each argument. A REAL member that is complex becomes nan."""
        members = []
        for number, (array, own) in enumerate(zip(arrays, self.shapes, strict=True)):
            array = array.astype(real_type if self.is_real[number] else dtype)
            rows = list(array.reshape(math.prod(own), *array.shape[len(own) :]))
            for k in self.real_members[number] or ():
                rows[k] = jnp.where(rows[k].imag == 0, rows[k].real, jnp.nan)
            members += rows
        return members


def as_jax_numbers(name: str, value: Any, real: bool) -> Any:
    try:
        # JAX would make a small integer type of it, which may not hold it.
        array = jnp.asarray(float(value) if isinstance(value, int) else value)
    except TypeError as error:
        raise TypeError(f"{name} must be a number or an array of numbers") from error
    if real and jnp.iscomplexobj(array):
        raise TypeError(f"{name} is declared REAL, but its value is complex")
    return array


def call_traced(name: str, function: Function, dtype: Any, *arguments: Any) -> Any:
    """A declared function's values."""
    common = jnp.result_type(*arguments)
    arrays = jnp.broadcast_arrays(*(jnp.asarray(each, common) for each in arguments))
    values = jnp.asarray(function(*arrays))
    if jnp.iscomplexobj(values) and dtype.kind != "c":
        raise TypeError(
            f"{name} gave complex values in a real computation; "
            "pass a complex argument to compute in complex numbers"
        )
    return jnp.broadcast_to(values, arrays[0].shape).astype(dtype)
