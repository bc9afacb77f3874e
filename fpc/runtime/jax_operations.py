"""The operations of formula kernels that JAX lacks, or has with other conventions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.custom_derivatives import SymbolicZero


def guard(condition: Any, value: Any) -> Any:
    """`value`, through which a derivative passes only where the condition holds."""
    return jax.tree.map(
        lambda x: jnp.where(condition, x, jax.lax.stop_gradient(x)), value
    )


def with_signed_zeros(z: Any, real_zero: Any, imaginary_zero: Any) -> Any:
    """`z`, with the given zeros for its own. Its derivative stays."""

    def part(x: Any, zero: Any) -> Any:
        # Subtracting 0.0 leaves the sign of a zero, and brings the derivative along.
        still = jax.lax.stop_gradient(x)
        return jnp.where(x == 0, zero - (still - x), x)

    z = jnp.asarray(z) + 0j
    zeros = (jnp.asarray(zero, z.real.dtype) for zero in (real_zero, imaginary_zero))
    return jax.lax.complex(*map(part, (z.real, z.imag), zeros))


def from_above(z: Any) -> Any:
    """A cut on the real axis is met from above."""
    return with_signed_zeros(z, 0.0, 0.0)


def off_real_cuts(z: Any) -> Any:
    """For arcsin and arccos: the cut below -1 from above, that above 1 from below."""
    # JAX's arcsin does not read the sign of a zero.
    below = -jnp.finfo(jnp.result_type(z)).tiny
    return with_signed_zeros(z, 0.0, jnp.where(jnp.real(z) > 1, below, 0.0))


def off_imaginary_cuts(z: Any) -> Any:
    """For arctan: the cut above i from the right, that below -i from the left."""
    return with_signed_zeros(z, jnp.where(jnp.imag(z) < -1, -0.0, 0.0), 0.0)


def complex_power(z: Any, exponent: Any) -> Any:
    """The principal value."""
    at_zero = jnp.where(exponent == 0, 1, jnp.where(jnp.real(exponent) > 0, 0, jnp.nan))
    base = from_above(jnp.where(z == 0, 1, z))
    return jnp.where(z == 0, at_zero, jnp.exp(exponent * jnp.log(base)))


def whole_power(z: Any, exponent: float) -> Any:
    """By squaring, which is exact for -1 and i where a logarithm is not."""
    power = z
    for bit in f"{int(exponent):b}"[1:]:
        power = power * power * z if bit == "1" else power * power
    return power


def factorised(*entries: Any) -> Sequence[Any]:
    """The matrix is factorised in `solved`; jit shares that among its solutions."""
    return entries


def solved(entries: Sequence[Any], *right: Any, transposed: bool = False) -> list[Any]:
    """The solution for the matrix with these rows, or nan where that is singular."""
    size = len(right)
    numbers = jnp.stack(jnp.broadcast_arrays(*entries, *right), -1)
    matrix = numbers[..., :-size].reshape(*numbers.shape[:-1], size, size)
    matrix = matrix.swapaxes(-1, -2) if transposed else matrix
    factors = abs(jax.lax.linalg.lu(jax.lax.stop_gradient(matrix))[0])
    # A pivot no larger than the rounding errors in it could as well be 0.
    noise = (jnp.tril(factors, -1) * factors.swapaxes(-1, -2)).sum(-1)
    rounding = size * jnp.finfo(factors.dtype).eps / 2
    sound = (factors.diagonal(0, -1, -2) > rounding * noise).all(-1)
    matrix = jnp.where(
        sound[..., None, None], matrix, jnp.eye(size, dtype=matrix.dtype)
    )
    solution = jnp.linalg.solve(matrix, numbers[..., -size:, None])[..., 0]
    return [jnp.where(sound, solution[..., k], jnp.nan) for k in range(size)]


def iterated(step: Callable[..., list[Any]], passes: int, *first: Any) -> list[Any]:
    """The last values, without derivatives. `step` gives a condition and the next."""

    def once(state: Sequence[Any]) -> list[Any]:
        again, *values = jnp.broadcast_arrays(*step(*state[2:]), *state[2:])[
            : -len(first)
        ]
        dtype = jnp.result_type(*values)
        return [state[0] + 1, jnp.any(again), *(x.astype(dtype) for x in values)]

    def goes_on(state: Sequence[Any]) -> Any:
        return (state[0] < passes) & state[1]

    # The first pass gives the values their shape and type.
    last = jax.lax.while_loop(goes_on, once, once([jnp.asarray(0), True, *first]))
    return list(map(jax.lax.stop_gradient, last[2:]))


def hosted(
    name: str,
    values: Callable[..., Any],
    slopes: Callable[..., list[Any]],
    positions: Sequence[int],
) -> Callable[..., Any]:
    """A function that numpy computes, with `slopes` by the arguments at `positions`."""

    def on_host(*arguments: Any) -> Any:
        arrays = np.broadcast_arrays(*arguments)
        with np.errstate(all="ignore"):
            return np.asarray(values(*arrays), arrays[0].dtype)

    def compute(*arrays: Any) -> Any:
        result = jax.ShapeDtypeStruct(arrays[0].shape, arrays[0].dtype)
        return jax.pure_callback(on_host, result, *arrays, vmap_method="broadcast_all")

    def with_change(arrays: Sequence[Any], changes: Sequence[Any]) -> tuple[Any, Any]:
        by_position = dict(zip(positions, slopes(*arrays), strict=True))
        moved = [k for k, x in enumerate(changes) if not isinstance(x, SymbolicZero)]
        if not set(moved) <= set(positions):
            raise TypeError(f"{name} has no derivative by its order")
        return function(*arrays), sum(by_position[k] * changes[k] for k in moved)

    function = jax.custom_jvp(compute)
    function.defjvp(with_change, symbolic_zeros=True)

    def call(*arguments: Any) -> Any:
        dtype = jnp.result_type(*arguments)
        return function(
            *jnp.broadcast_arrays(*(jnp.asarray(x, dtype) for x in arguments))
        )

    return call
