"""Pickles of a generated file's problems, which outlive a new compilation of it."""

from __future__ import annotations

from typing import Any

from fpc.runtime.cauchy.result import TaylorPolynomials

# Release 1.0 pickled a problem with all its tables, in named tuples of these classes.
OLD_TABLES = (
    *("_Base", "_Check", "_NativeEngine", "_Needs", "_NumpyEngine", "_Product"),
    *("_Scheme", "_Series", "_Signature", "_Stage", "_Start", "_System", "_Term"),
)


def problem_named(name: str) -> Any:
    return globals()[name]


class OldTable(tuple[Any, ...]):
    def __new__(cls, *fields: Any) -> OldTable:
        return super().__new__(cls, fields)


class OldProblem:
    """Stands for today's problem of the same name."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._name = state["_signature"][0]

    def __getattr__(self, attribute: str) -> Any:
        return getattr(problem_named(self._name), attribute)

    def __repr__(self) -> str:
        return repr(problem_named(self._name))

    def __reduce__(self) -> tuple[Any, ...]:
        return problem_named, (self._name,)


def old_class(name: str) -> type:
    """The class that a pickle of release 1.0 means by this name."""
    if name == "_TaylorPolynomials":
        return TaylorPolynomials
    if name in ("_CauchyProblem", "_OrdinaryProblem"):
        return OldProblem
    if name in OLD_TABLES:
        return OldTable
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
