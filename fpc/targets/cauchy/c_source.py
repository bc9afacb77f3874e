"""The C of a problem, for the native and c targets."""

from __future__ import annotations

import re
from collections.abc import Iterable

from fpc.targets import templates
from fpc.targets.cauchy.c_ordinary import OrdinaryWriter
from fpc.targets.cauchy.c_recurrences import convolutions
from fpc.targets.cauchy.c_tables import tables
from fpc.targets.cauchy.c_values import start_value
from fpc.targets.cauchy.problem import Problem
from fpc.targets.names import c_name
from fpc.targets.sections import CSection, Summary


def shared_files(problem: Problem) -> tuple[str, ...]:
    own = ("stepping",) if problem.is_ordinary else ("layout", "steps")
    return tuple(f"cauchy/{name}.c" for name in ("common", "writer", *own))


def modes(problem: Problem) -> list[str]:
    return ["complex"] if problem.scheme.is_complex else ["real", "complex"]


def problem_code(problem: Problem) -> str:
    """Static definitions, named cy_* and CY_*. They need the macro CY_COMPLEX, 0 or 1."""
    scheme = problem.scheme
    values: dict[str, object]
    if problem.is_ordinary:
        writer = OrdinaryWriter(problem)
        values = {
            "functions": writer.functions,
            "calls": writer.calls,
            "unrolled": writer.unrolled,
            "has_algebraic": problem.data_count < len(scheme.fields),
        }
    else:
        starts = [(index, one.start) for index, one in enumerate(scheme.series) if one.start]
        products = [p for index in range(len(scheme.series)) for p in convolutions(scheme, index)]
        values = {
            "starts": [(index, start_value(problem, start)) for index, start in starts],
            "convolving": bool(products),
            "squaring": any(product.left == product.right for product in products),
            "weighted": any(one.weighted and one.degrees[0] for one in scheme.series),
            "dividing": any(one.divisor is not None for one in scheme.series),
            "largest_system": max((len(system.unknowns) for system in scheme.systems), default=0),
        }
    return templates.render(
        "cauchy/problem.c.j2",
        scheme=scheme,
        is_ode=problem.is_ordinary,
        tables=tables(problem),
        factor_count=sum(len(system.jacobian) for system in scheme.systems),
        **values,
    )


def c_interface(problem: Problem) -> CSection:
    """For the c target: the code once for each arithmetic, behind documented functions."""
    name, code = c_name(problem.name), problem_code(problem)
    # The length keeps the names of one problem from running into those of another.
    prefixes = {mode: f"{mode[0]}{len(name)}{name}_" for mode in modes(problem)}
    values = {
        "problem": problem,
        "name": name,
        "prefixes": prefixes,
        "c_name": c_name,
        "causes": map(_text, problem.causes),
        "codes": {mode: _renamed(code, prefix) for mode, prefix in prefixes.items()},
    }
    declarations, definitions = (
        templates.render("cauchy/interface.c.j2", defining=defining, **values)
        for defining in (False, True)
    )
    return CSection(Summary("", ""), declarations, definitions, shared_files(problem))


def _renamed(code: str, prefix: str) -> str:
    return re.sub(r"\b(?:cy_|(CY)_(?!COMPLEX|OF))", lambda old: prefix + (old[1] or ""), code)


def _text(text: str) -> str:
    """A C literal for any text."""
    return f'"{"".join(_escaped(text.encode()))}"'


def _escaped(text: bytes) -> Iterable[str]:
    for byte in text:
        yield chr(byte) if 32 <= byte < 127 and chr(byte) not in '"\\?' else f"\\{byte:03o}"
