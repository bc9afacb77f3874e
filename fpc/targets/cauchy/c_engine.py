"""The C that computes a problem from its tables, for the native and c targets."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from importlib import import_module

from fpc.functions import ELEMENTARY, RECORDS
from fpc.ir.precision import Precision
from fpc.runtime.cauchy.operations import Action, Flag, Operation
from fpc.runtime.cauchy.scheme import Mode, Scheme, Test
from fpc.runtime.solvers.machine import Influence, Outcome, Phase, Tables
from fpc.runtime.solvers.newton import Equations
from fpc.targets import templates
from fpc.targets.calls import c_call, is_passed
from fpc.targets.cauchy.translation.program import translate

# What a start may call besides the built-in functions, in real and in complex arithmetic.
_OWN = {
    "same": ("a", "a"),
    "among": ("cy_among(a, b)",) * 2,
    "side": ("cy_real(taylor_sign(cy_real_part(a)))",) * 2,
    "level": ("cy_real(taylor_floor(cy_real_part(a)))",) * 2,
    "power": ("vr_power(a, b)", "vc_power(a, b)"),
    "sech2": ("cy_sech2(a)",) * 2,
}


def builtins_of(schemes: Iterable[Scheme]) -> list[str]:
    called = (one.start.function for scheme in schemes for one in scheme.series if one.start)
    return [name for name in dict.fromkeys(called) if name in RECORDS]


def function_names(schemes: Iterable[Scheme], shared: bool) -> tuple[str, ...]:
    """A library that problems share has all the usual functions, so that few need another."""
    names = [*ELEMENTARY, *sorted(builtins_of(schemes))] if shared else builtins_of(schemes)
    return tuple(dict.fromkeys([*_OWN, *names]))


def method_class(method: str) -> type:
    module = import_module(f"fpc.runtime.solvers.{method}_method")
    kind: type = getattr(module, f"{method.title()}Method")
    return kind


def shared_files(is_ordinary: bool) -> tuple[str, ...]:
    own = () if is_ordinary else ("layout", "plan")
    return tuple(f"cauchy/{name}.c" for name in ("common", "lanes", "writer", *own))


@cache
def engine_texts(
    method: str | None, functions: tuple[str, ...], precision: Precision
) -> tuple[str, str]:
    """What goes before a problem's tables, and after them. A partial equation has no `method`.

    All names start with cy_ or CY_, and the macro CY_COMPLEX must be 0 or 1.
    """
    roots: list[type] = [Outcome, Test, Mode, Equations]
    if method:
        roots += [Phase, Influence, Action, Flag, Operation, Tables, method_class(method)]
    declarations, definitions = translate(*roots)
    before = [
        f"#define CY_ORDINARY {int(bool(method))}\n",
        *_files("numbers"),
        templates.render(
            "cauchy/functions.c.j2", functions=[_spelt(f, precision) for f in functions]
        ),
        declarations,
        *_files("workspace", *["operations"] * bool(method)),
    ]
    if not method:
        return "\n".join(before), "\n".join([*_files("convolve", "planes", "partial"), definitions])
    name = method_class(method).__name__
    aliases = [
        f"#define cy_Method{end} cy_{name}{end}" for end in ("", "_new", "_begin", "_advance")
    ]
    after = [*_files("expansion", "machine"), definitions, *aliases, "", *_files("integration")]
    return "\n".join(before), "\n".join(after)


def _files(*names: str) -> list[str]:
    return [templates.read(f"cauchy/{name}.c") for name in names]


def _spelt(name: str, precision: Precision) -> tuple[str, ...]:
    """A function that C lacks is called as a declared one is, and never by its number."""
    if name in _OWN:
        return name, *_OWN[name]
    record = RECORDS[name]
    arguments = ["a", "b"][: record.arity]
    calls = (
        "a" if is_passed(record, in_complex) else c_call(record, arguments, in_complex, precision)
        for in_complex in (False, True)
    )
    return name, *calls
