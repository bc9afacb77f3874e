"""Operators with constant coefficients, as factors for each Fourier mode."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from fpc.runtime.arrays import Array
from fpc.runtime.spectral.system import LinearTerm, Operator, Plan

# A sum of spectra, by their names, each with its factor.
Symbol = dict[str, Any]


def applied(symbol: Symbol, spectra: Mapping[str, Array]) -> Any:
    total = None
    for name, factor in symbol.items():
        part = spectra[name] if factor is _ONE else factor * spectra[name]
        total = part if total is None else total + part
    return 0 if total is None else total


_ONE = 1.0


def combined(parts: Iterable[tuple[Any, Symbol]]) -> Symbol:
    """The sum of these multiples of symbols."""
    total: Symbol = {}
    for multiplier, symbol in parts:
        for name, factor in symbol.items():
            part = multiplier if factor is _ONE else multiplier * factor
            total[name] = total[name] + part if name in total else part
    return total


class Symbols:
    """A plan's sums of terms at these wavenumbers, with its operators inverted.

    Where an operator leaves a mode free, that mode is 0. `conditions` has what must
    then vanish for there to be a solution: the subject, a right side and its residue.
    """

    def __init__(
        self, plan: Plan, coefficients: Sequence[Any], wavenumbers: Sequence[Array]
    ) -> None:
        self._coefficients, self._wavenumbers = coefficients, wavenumbers
        self._solved: dict[str, Symbol] = {}
        self.conditions: list[tuple[str, Symbol, Symbol]] = []
        self.undetermined = ""  # a subject that is free in more than its means
        for operator in plan.operators:
            self._invert(operator)
        self.inputs = [
            {name: self._symbol(terms) for name, terms in stage.inputs.items()}
            for stage in plan.stages
        ]
        self.results = [self._symbol(terms) for terms in plan.results]

    def _factor(self, term: LinearTerm) -> Any:
        _, derivative, number = term
        factor = self._coefficients[number]
        if not any(derivative):
            return _ONE if factor == 1 else factor
        powers = zip(self._wavenumbers, derivative, strict=True)
        unit = (1, 1j, -1, -1j)[sum(derivative) % 4]
        return factor * unit * math.prod(k**order for k, order in powers if order)

    def _symbol(self, terms: Iterable[LinearTerm]) -> Symbol:
        return combined(
            (self._factor(term), self._solved.get(term[0], {term[0]: _ONE}))
            for term in terms
        )

    def _invert(self, operator: Operator) -> None:
        sought, count = operator.sought, len(operator.sought)
        shape = np.broadcast_shapes(*(k.shape for k in self._wavenumbers))
        dtype = np.result_type(self._wavenumbers[0], np.complex64)
        matrix = np.zeros((*shape, count, count), dtype)
        sizes = np.zeros((*shape, count), np.finfo(dtype).dtype)
        sides = []
        for row, equation in enumerate(operator.equations):
            sides.append(self._symbol(t for t in equation if t[0] not in sought))
            for term in equation:
                if term[0] in sought:
                    factor = self._factor(term)
                    matrix[..., row, sought.index(term[0])] += factor
                    sizes[..., row] += abs(factor)
        sizes[sizes == 0] = 1
        inverse = pseudo_inverse(matrix / sizes[..., None]) / sizes[..., None, :]
        for row, name in enumerate(sought):
            factors = np.moveaxis(-inverse[..., row, :], -1, 0)
            self._solved[name] = combined(zip(factors, sides, strict=True))
        residue = np.eye(count, dtype=dtype) - np.einsum("...ij,...jk", matrix, inverse)
        is_free = np.einsum("...ii", residue).real > 0.5
        if not is_free.any():
            return
        if (is_free & math.prod(k != 0 for k in self._wavenumbers)).any():
            self.undetermined = operator.subject
        for row, side in enumerate(sides):
            factors = np.moveaxis(residue[..., row, :], -1, 0) * is_free
            left = combined(zip(factors, sides, strict=True))
            self.conditions.append((operator.subject, side, left))


def pseudo_inverse(matrices: Array) -> Array:
    """Of matrices whose entries are about 1 at most, so that rounding counts as 0."""
    noise = 32 * np.finfo(matrices.dtype).eps
    if matrices.shape[-1] == 1:
        is_zero = abs(matrices) <= noise
        return np.asarray(~is_zero / np.where(is_zero, 1, matrices))
    left, values, right = np.linalg.svd(matrices.astype(np.complex128))
    kept = values > max(float(noise), 1e-14)
    left *= (kept / np.where(kept, values, 1))[..., None, :]
    inverse: Array = (left @ right).conj().swapaxes(-1, -2).astype(matrices.dtype)
    if noise < 1e-16:  # LAPACK stops at double precision, so take one Newton step
        inverse = 2 * inverse - inverse @ matrices @ inverse
    return inverse
