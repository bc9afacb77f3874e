"""A compiler from formula programs to numeric code."""

from __future__ import annotations

import os
from types import ModuleType
from typing import TYPE_CHECKING, Any

from fpc.errors import FormulaError

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from fpc.symplr.reduction import Reduction
    from fpc.targets.options import Options

__all__ = [
    "FormulaError",
    "cauchy",
    "compile",
    "from_sympy",
    "lambdify",
    "load",
    "loads",
    "reduce",
    "run",
    "to_sympy",
]
__version__ = "1.1.0"


# Each function imports what it needs, so that the command line starts quickly.


def run(source: str | bytes) -> str:
    """Run a formula program, and give what it prints."""
    from fpc import driver
    from fpc.program.printing.writer import Writer
    from fpc.syntax.source import Source

    parts: list[str] = []
    driver.run(Source(source), Writer(parts.append))
    return "".join(parts)


def compile(
    source: str | bytes,
    target: str = "numpy",
    *,
    plain: bool = False,
    precision: str = "double",
    order: int | None = None,
) -> str:
    """The code for a formula program. The keywords are the flags of `fpc compile`."""
    from fpc.targets import TARGETS

    return _code(source, "<string>", target, _options(plain, precision, order), TARGETS)


def loads(
    source: str | bytes,
    target: str | None = None,
    *,
    plain: bool = False,
    precision: str = "double",
    order: int | None = None,
) -> ModuleType:
    """Compile a formula program and import it: as "native" where possible, or as "numpy"."""
    return _module(source, "<string>", target, _options(plain, precision, order))


def load(
    path: str | os.PathLike[str],
    target: str | None = None,
    *,
    plain: bool = False,
    precision: str = "double",
    order: int | None = None,
) -> ModuleType:
    """Like `loads`, for the program in a file."""
    with open(path, "rb") as file:
        return _module(file.read(), os.fspath(path), target, _options(plain, precision, order))


def reduce(
    expression: str, integers: int = 5, reals: int = 5, linearize: bool = False
) -> Reduction:
    """Reduce an expression in I1, I2, ... and X1, X2, ... to the canonical form of SYMPLR."""
    from fpc.symplr.parser import Bounds
    from fpc.symplr.reduction import reduce_expression
    from fpc.syntax.source import Source

    source = Source(expression)
    try:
        text = source.text.rstrip().removesuffix("$")
        return reduce_expression(text, Bounds.checked(integers, reals), linearize)
    except FormulaError as error:
        raise source.locate(error) from None


def from_sympy(expression: Any) -> str:
    """The text of a formula with the value of a SymPy expression."""
    _require_sympy()
    from fpc.sympy_bridge.reading import formula_text

    return formula_text(expression)


def to_sympy(text: str, symbols: Iterable[Any] = (), builtins: bool | None = None) -> Any:
    """The SymPy expression for a formula, using `symbols` for the names that they bear.

    `builtins` tells whether a name such as `gamma` or `abs` means the built-in function.
    """
    _require_sympy()
    from fpc.sympy_bridge.writing import expression_of

    return expression_of(text, symbols, builtins)


def lambdify(
    args: Any, expr: Any, target: str | None = None, *, modules: Any = None, cse: Any = True
) -> Callable[..., Any]:
    """A compiled function of `args` for SymPy expressions, to be used as `sympy.lambdify`'s is.

    `modules` and `cse` change nothing: they let calls that were written for SymPy work.
    """
    _require_sympy()
    from fpc.sympy_bridge import kernels

    return kernels.lambdify(args, expr, target, modules)


def cauchy(
    equations: Any,
    unknowns: Any,
    initial: Any = None,
    target: str | None = None,
    *,
    guess: Any = None,
) -> Any:
    """The compiled Cauchy problem of SymPy equations, in unknowns such as `u(t, x)`."""
    _require_sympy()
    from fpc.sympy_bridge import problems

    return problems.cauchy(equations, unknowns, initial, target, guess)


def load_ipython_extension(shell: Any) -> None:
    """`%load_ext fpc` calls this."""
    from fpc.notebook import register

    register(shell)


def _require_sympy() -> None:
    from importlib.util import find_spec

    if find_spec("sympy") is None:
        raise ModuleNotFoundError("this needs SymPy: pip install sympy", name="sympy")


def _options(plain: bool, precision: str, order: int | None) -> Options:
    from fpc.targets.options import Options

    if order is not None and not isinstance(order, bool) and hasattr(order, "__index__"):
        order = order.__index__()
    return Options(precision=precision, plain=bool(plain), order=order)


def _code(
    source: str | bytes, name: str, target: str, options: Options, allowed: Iterable[str]
) -> str:
    from fpc import driver, targets
    from fpc.syntax.source import Source

    targets.check_options(target, options, allowed)
    return driver.generate(Source(source, name), target, options).code


def _module(source: str | bytes, name: str, target: str | None, options: Options) -> ModuleType:
    from fpc.loading import default_target, import_code
    from fpc.targets import PYTHON_TARGETS

    target = target or default_target(options.plain)
    return import_code(_code(source, name, target, options, PYTHON_TARGETS))
