"""The list of targets, which the command line, the API and the notebook all read."""

from __future__ import annotations

import importlib
import os
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, NamedTuple

from fpc.errors import FormulaError
from fpc.runtime.garbage import no_cycle_collection
from fpc.targets.options import PRECISIONS, OptionError, Options

if TYPE_CHECKING:
    from fpc.formulas.specs import ModuleSpec
    from fpc.targets.sections import Generated
    from fpc.targets.target import Target


class Listing(NamedTuple):
    """Where a target's class is, so that only the one in use is imported.

    A file with one of the `endings` is for the first target that has it. `other_endings` also
    suit the target, but do not choose it.
    """

    home: str
    endings: tuple[str, ...]
    other_endings: tuple[str, ...] = ()


TARGETS = {
    "numpy": Listing("python_targets.NumpyTarget", (".py",)),
    "native": Listing("python_targets.NativeTarget", (".py",)),
    "c": Listing("c_target.CTarget", (".c",), (".h", ".inc", ".cc", ".cpp", ".hpp")),
    "fortran": Listing("fortran.target.FortranTarget", (".f90", ".f95", ".f03", ".f08")),
    "jax": Listing("jax.target.JaxTarget", (".py",)),
    "algol": Listing("algol.target.AlgolTarget", (".a60",), (".alg", ".algol")),
}
PYTHON_TARGETS = tuple(name for name, listing in TARGETS.items() if ".py" in listing.endings)
_NEUTRAL_ENDINGS = ("", ".txt", ".out", ".tmp")


def target_named(name: str) -> Target:
    module, _, kind = TARGETS[name].home.rpartition(".")
    target: Target = getattr(importlib.import_module(f"{__name__}.{module}"), kind)()
    return target


def target_for_file(path: str) -> str:
    ending = _ending(path)
    return next((name for name, each in TARGETS.items() if ending in each.endings), "numpy")


def suits(path: str, name: str) -> bool:
    return _ending(path) in TARGETS[name].endings + TARGETS[name].other_endings + _NEUTRAL_ENDINGS


def check_options(name: str, options: Options, among: Iterable[str] = TARGETS) -> None:
    """Refuse what cannot work, and name what can."""
    among, precision, order = list(among), options.precision, options.order
    if name not in among:
        raise OptionError(f"the target must be one of {', '.join(among)}, not {name!r}")
    if precision not in PRECISIONS:
        raise OptionError(f"the precision must be {_either(PRECISIONS)}, not {precision!r}")
    if order is not None and (type(order) is not int or order < 0):
        raise OptionError(f"the order must be a whole number from 0, not {order!r}")
    target = target_named(name)
    if precision not in target.precisions:
        others = _targets_that(lambda each: precision in each.precisions, among)
        raise OptionError(
            f"the {name} target has no {precision} precision: "
            f"use --precision {_either(target.precisions)}, or --target {others}"
        )
    if options.plain and not target.has_plain_form:
        others = _targets_that(lambda each: each.has_plain_form, among)
        raise OptionError(
            f"the {name} target has no plain form: use --plain with --target {others}"
        )


def generate(spec: ModuleSpec, name: str, options: Options) -> Generated:
    target = target_named(name)
    if spec.problems and options.order is None and (options.plain or not target.solves_problems):
        what = "plain code" if options.plain else f"the {name} target"
        others = _targets_that(lambda each: each.solves_problems, TARGETS)
        raise FormulaError(
            f"{what} has a CAUCHY block only as a kernel of one order: give --order N",
            spec.problems[0].span,
            hint=f"for taylor and integrate, use --target {others}"
            + " without --plain" * options.plain,
        )
    with no_cycle_collection():
        return target.generate(_unrolled(spec, target, options), options)


def _unrolled(spec: ModuleSpec, target: Target, options: Options) -> ModuleSpec:
    """With an order, each problem is a kernel."""
    if options.order is None or not spec.problems:
        return spec
    from fpc.ir.precision import Precision
    from fpc.ir.taylor.unrolling import as_kernel

    precision, steps = Precision(options.precision), target.closing_newton_steps
    kernels = [as_kernel(p, options.order, options.level, precision, steps) for p in spec.problems]
    return spec._replace(kernels=(*spec.kernels, *kernels), problems=())


def _ending(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def _targets_that(can: Callable[[Target], bool], among: Iterable[str]) -> str:
    return _either([name for name in among if can(target_named(name))])


def _either(words: Iterable[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} or {last}" if first else last
