"""A problem on the c target: its engine once for each arithmetic, behind documented functions."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from fpc.functions import RECORDS
from fpc.runtime.cauchy.c_ordinary import constant_tables, is_worth_writing, specialised
from fpc.runtime.cauchy.c_partial import partial_tables
from fpc.runtime.cauchy.failures import CAUSES
from fpc.runtime.cauchy.native_call import Supplied
from fpc.runtime.cauchy.ordinary_problem import LEAST_STIFF_ORDER, TOLERANCES
from fpc.runtime.cauchy.radau_constants import radau_constants
from fpc.runtime.cauchy.scheme import UNBOUNDED, Scheme
from fpc.runtime.cauchy.tabulation import tabulate
from fpc.runtime.solvers.machine import Outcome, Tables
from fpc.targets import templates
from fpc.targets.c_text import comment_lines
from fpc.targets.calls import is_passed
from fpc.targets.cauchy.c_engine import builtins_of, engine_texts, function_names, shared_files
from fpc.targets.cauchy.listing import Listing
from fpc.targets.cauchy.problem import Problem
from fpc.targets.cauchy.summary import summary_of
from fpc.targets.names import c_name
from fpc.targets.sections import CSection

# The tables of the derivatives by data go on to higher degrees until they reach these.
_HIGHEST_DEGREE, _MOST_TABLE_ENTRIES = 8, 40_000


class Variant(NamedTuple):
    """The code for one arithmetic. Names start with `prefix`, and with `varying` for VARY."""

    mode: str
    prefix: str
    varying: str
    code: str
    functions: list[str]
    causes: list[str]
    degrees: int
    depth: int | None


def modes_of(problem: Problem) -> list[str]:
    forms = problem.forms.items()
    return [("real", "complex")[is_complex] for is_complex, s in forms if isinstance(s, Scheme)]


def c_interface(problem: Problem, of_outputs: bool = False) -> CSection:
    """A problem that stands for the outputs of its namesake is only expanded."""
    name, signature = c_name(problem.name), problem.signature
    forms = {is_complex: s for is_complex, s in problem.forms.items() if isinstance(s, Scheme)}
    variants = [_variant(problem, name, of_outputs, *form) for form in forms.items()]
    listing = Listing(next(iter(forms.values())), signature.functions).statements()
    values = {
        "signature": signature,
        "is_ordinary": problem.is_ordinary,
        "integrates": problem.is_ordinary and not of_outputs,
        "fpc": "fpc_outputs" if of_outputs else "fpc",
        "subject": f"the {'outputs of' if of_outputs else 'problem'} {name}",
        "name": name,
        "variants": variants,
        "c_name": c_name,
        "real": problem.precision.c_type,
        "suffix": problem.precision.c_suffix,
        "recurrences": comment_lines([line.removesuffix("  # fmt: skip") for line in listing]),
        "least_order": LEAST_STIFF_ORDER if problem.spec.problem.stiff else 4,
        "tolerance": TOLERANCES[np.dtype(signature.precision).itemsize][problem.spec.problem.stiff],
        "fields": sum(map(signature.size, signature.fields)),
    }
    declarations, definitions = (
        templates.render(f"cauchy/{part}.c.j2", **values) for part in ("declarations", "interface")
    )
    verbs = ["taylor", *["integrate", "solve"] * problem.is_ordinary]
    calls = ", ".join(f"fpc_{verb}_{variants[0].mode}_{name}" for verb in verbs)
    summary = summary_of(problem, [f"Call {calls}, as declared below."])
    return CSection(
        summary, declarations, definitions, (*shared_files(problem.is_ordinary), "cauchy/reports.c")
    )


def _variant(
    problem: Problem, name: str, of_outputs: bool, is_complex: bool, scheme: Scheme
) -> Variant:
    mode, declared = "complex" if is_complex else "real", problem.signature.functions
    passed = [each for each in builtins_of([scheme]) if is_passed(RECORDS[each], is_complex)]
    names = function_names([scheme], shared=False)
    own = Supplied(dict.fromkeys(passed, np.asarray), len(declared)).scheme(scheme)
    before, after = engine_texts(
        problem.method if problem.is_ordinary else None, names, problem.precision
    )

    def instance(prefix: str, tables: str, *macros: str) -> str:
        head = "".join(f"#define {macro}\n" for macro in (f"CY_COMPLEX {int(is_complex)}", *macros))
        return re.sub(
            r"\b(?:cy_|(CY_))",
            lambda old: prefix + (old[1] or ""),
            f"{head}{before}\n{tables}\n{after}",
        )

    # The length keeps the names of one problem from running into those of another.
    prefix, varying = (f"{mode[0]}{'o' * of_outputs}{kind}{len(name)}{name}_" for kind in ("", "v"))
    degrees = list(_tables(problem, own, names)) if problem.is_ordinary else []
    if not degrees:
        code = instance(prefix, partial_tables(own, names))
    elif is_worth_writing(degrees[0]):
        code = instance(prefix, specialised(degrees[0]), "CY_SPECIALISED")
    else:
        code = instance(prefix, constant_tables(degrees[0], "cy_fixed"))
    if degrees[1:]:
        listed = (constant_tables(one, f"cy_degree{k}") for k, one in enumerate(degrees) if k)
        code += "\n" + instance(varying, "\n".join(listed))
    causes = [CAUSES.get(Outcome(k), "") for k in range(Outcome.CHECK)]
    causes += [check.cause for check in scheme.checks]
    depth = None if scheme.depth == UNBOUNDED else scheme.depth
    return Variant(
        mode,
        prefix,
        varying,
        code,
        [*declared, *passed],
        [*map(c_literal, causes)],
        len(degrees) - 1,
        depth,
    )


def _tables(problem: Problem, scheme: Scheme, names: tuple[str, ...]) -> Iterator[Tables]:
    real = getattr(np, problem.precision.dtype)
    collocation = radau_constants() if problem.spec.problem.stiff else None
    for degree in range(_HIGHEST_DEGREE + 1 if scheme.varied else 1):
        yield (tables := tabulate(scheme, names, real, degree, collocation))
        if degree and len(tables.operations) * (2 + len(scheme.varied)) > _MOST_TABLE_ENTRIES:
            break


def c_literal(text: str) -> str:
    return f'"{"".join(_escaped(text.encode()))}"'


def _escaped(text: bytes) -> Iterable[str]:
    for byte in text:
        yield chr(byte) if 32 <= byte < 127 and chr(byte) not in '"\\?' else f"\\{byte:03o}"
