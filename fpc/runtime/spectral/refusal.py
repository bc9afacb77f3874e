"""Stands in for the solver, where that cannot take a problem."""

from __future__ import annotations

from typing import NoReturn


class NoSolver:
    def __init__(self, cause: str) -> None:
        self._cause = cause

    def integrate(self, times: object, tol: object, /, **values: object) -> NoReturn:
        raise ValueError(self._cause)
