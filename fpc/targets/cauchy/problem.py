"""A problem's schemes, with the names that its callers see on any target."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from fpc.errors import FormulaError
from fpc.formulas.cauchy import CauchyProblem
from fpc.formulas.layouts import Layout, member_name
from fpc.formulas.nodes import Call, Number, Variable, postorder
from fpc.formulas.numbers import Gaussian
from fpc.formulas.specs import CauchySpec
from fpc.functions import RECORDS
from fpc.ir.code import DeclaredFunction
from fpc.ir.optimiser import regroup
from fpc.ir.precision import Precision
from fpc.ir.taylor.planning import Derivative, Plan, fields_of, plan
from fpc.runtime.cauchy.keywords import Signature
from fpc.runtime.cauchy.scheme import Scheme, Series, all_reads, reached
from fpc.targets.interface import keyword_of
from fpc.targets.names import field_name, python_name
from fpc.targets.options import Options


class Problem(NamedTuple):
    """`forms` has the real one under False, unless the problem holds i, and the complex one.

    A form is a scheme with its numbers rounded, or else the cause why there is none.
    """

    spec: CauchySpec
    signature: Signature
    forms: dict[bool, Scheme | str]
    precision: Precision

    @property
    def name(self) -> str:
        return self.signature.name

    @property
    def is_ordinary(self) -> bool:
        return len(self.signature.variables) == 1

    @property
    def method(self) -> str:
        """Of integration: the module of `fpc.runtime.solvers` is named after it."""
        if self.spec.problem.stiff:
            return "radau"
        schemes = [form for form in self.forms.values() if isinstance(form, Scheme)]
        return "switching" if any(s.switches or s.roots or s.events for s in schemes) else "taylor"


def compiled(spec: CauchySpec, options: Options) -> Problem:
    precision = Precision(options.precision)
    try:
        first = plan(spec, options.level, precision, in_complex=False)
        second = _complex_plan(spec, options, first)
        starts = [one.start.function for one in first.scheme.series if one.start]
        functions = [f for f in dict.fromkeys(starts) if isinstance(f, DeclaredFunction)]
        if isinstance(second, Plan):
            constants = {*spec.problem.variables, *spec.problem.parameters}
            spec = spec._replace(real=spec.real | constants.intersection(second.taken_as_real))
        signature = signature_of(spec, functions, first.holds_i, precision)
    except FormulaError as error:
        raise error.at(spec.span) from None
    forms = {True: _form(second, spec, functions, precision)}
    if not first.holds_i:
        real = forms[True] if second is first else _form(first, spec, functions, precision)
        forms = {False: real, **forms}
    return Problem(spec, signature, forms, precision)


def without_series(spec: CauchySpec, options: Options, cause: str) -> Problem:
    """A problem that only a solver on a box can take."""
    problem, precision = spec.problem, Precision(options.precision)
    nodes = list(postorder([*problem.equations, *problem.initial.values()]))
    calls = [node for node in nodes if isinstance(node, Call) and not node.function.builtin]
    functions = [
        DeclaredFunction(c.function.name, c.function.partials, len(c.operands)) for c in calls
    ]
    holds_i = any(
        isinstance(node, Number) and node.value.imag for node in postorder(regroup(nodes, 0))
    )
    signature = signature_of(spec, list(dict.fromkeys(functions)), holds_i, precision)
    return Problem(spec, signature, {False: cause, True: cause}, precision)


def _complex_plan(spec: CauchySpec, options: Options, real: Plan) -> Plan | str:
    if not real.depends_on_type:
        return real
    try:
        return plan(spec, options.level, Precision(options.precision), in_complex=True)
    except FormulaError as error:
        if real.holds_i:
            raise
        return error.cause


def _form(
    planned: Plan | str, spec: CauchySpec, functions: list[DeclaredFunction], precision: Precision
) -> Scheme | str:
    if isinstance(planned, str):
        return planned
    complex_series = _maybe_complex(planned.scheme, spec) if functions else set()
    number = _rounding(precision)

    def rounded(one: Series) -> Series:
        start = one.start
        if start and isinstance(start.function, DeclaredFunction):
            is_real = complex_series.isdisjoint(start.arguments)
            start = start._replace(function=functions.index(start.function), real=is_real)
        return one._replace(
            terms=tuple(term._replace(number=number(term.number)) for term in one.terms),
            products=tuple(p._replace(number=number(p.number)) for p in one.products),
            bias=number(one.bias),
            start=start,
        )

    return planned.scheme._replace(series=tuple(map(rounded, planned.scheme.series)))


def _rounding(precision: Precision) -> Callable[[Any], Any]:
    kind = np.longdouble if precision is Precision.EXTENDED else float
    known: dict[Any, Any] = {}

    def rounded(number: Gaussian | Fraction | int) -> Any:
        if number not in known:
            exact = (
                number
                if isinstance(number, Gaussian)
                else Gaussian(fmpq(*number.as_integer_ratio()))
            )
            real, imag = (kind(str(precision.digits(part))) for part in (exact.real, exact.imag))
            known[number] = (
                (complex(real, imag) if kind is float else real + 1j * imag) if imag else real
            )
        return known[number]

    return rounded


def _maybe_complex(scheme: Scheme, spec: CauchySpec) -> set[int]:
    """The series that need not be real in complex arithmetic."""
    real = {name for variable in spec.real for name in (variable.name, f"{variable.name}_0")}
    found = list(scheme.fields)
    for index, one in enumerate(scheme.series):
        numbers = [*(term.number for term in one.terms), *(p.number for p in one.products)]
        function = one.start and one.start.function
        keeps_real = function in (None, "sech2") or (
            function in RECORDS and RECORDS[function].keeps_real
        )
        is_free = one.kind == "solved" or (one.kind == "input" and one.name not in real)
        if is_free or not keeps_real or any(number.imag for number in numbers):
            found.append(index)
    return reached(((r.operand, r.reader) for r in all_reads(scheme.series, ())), found)


class _Names:
    """The keyword or field of each variable or datum, which for a member is that of its array."""

    def __init__(self, spec: CauchySpec) -> None:
        self.problem: CauchyProblem = spec.problem
        arrays = (*self.problem.arrays, *spec.output_parameter_arrays)
        self.arrays = {member: array for array in arrays for member in array.variables()}
        self.options = ("order", "times", "tol") if len(self.problem.variables) == 1 else ("order",)
        self.shapes: dict[str, tuple[int, ...]] = {}

    def spelt(self, name: str) -> str:
        name = python_name(name)
        return f"{name}_" if name in self.options else name

    def of(self, variable: Variable, order: int = 0, spell: Callable[[str], str] = str) -> str:
        array = self.arrays.get(variable)
        own, time = (
            python_name(name) if "[" in name else name
            for name in (array.name if array else variable.name, self.problem.variables[0].name)
        )
        name = spell(self.spelt(f"{own}_{time * order}" if order else own))
        if array:
            self.shapes[name] = array.shape
        return name

    def listed(
        self, derivatives: Iterable[tuple[Variable, int]], spell: Callable[[str], str] = str
    ) -> list[str]:
        """An array stands once, for its first member."""
        return [
            self.of(variable, order, spell)
            for variable, order in derivatives
            if variable not in self.arrays or variable.name == _first_member(self.arrays[variable])
        ]


def _first_member(array: Layout) -> str:
    return member_name(array.name, (bounds[0] for bounds in array.bounds))


def signature_of(
    spec: CauchySpec, functions: Sequence[DeclaredFunction], holds_i: bool, precision: Precision
) -> Signature:
    problem, names = spec.problem, _Names(spec)
    fields = [group[0] for group in fields_of(problem)]
    orders = dict(zip(problem.unknowns, problem.orders, strict=True))
    data = [each for each in fields if orders[each.unknown] and each not in problem.initial]
    constants = [Derivative(each, 0) for each in (*problem.variables, *problem.parameters)]
    lists = {
        "variables": names.listed(constants[: len(problem.variables)]),
        "unknowns": [names.spelt(unknown.name) for unknown in problem.unknowns],
        "written": [unknown.name for unknown in problem.unknowns],
        "parameters": names.listed(constants[len(problem.variables) :]),
        "data": names.listed(data),
        "functions": [names.spelt(keyword_of(function)) for function in functions],
        "real": names.listed(each for each in (*constants, *data) if each.unknown in spec.real),
        "fields": names.listed(fields, field_name),
        "varied": names.listed(problem.varied),
        "events": [event.name for event in problem.events],
    }
    _check_distinct(
        [*lists["variables"], *lists["parameters"], *lists["data"], *lists["functions"]]
    )
    _check_distinct(lists["fields"] if len(problem.variables) == 1 else [])
    _check_distinct(lists["unknowns"])
    texts: dict[str, Any] = {key: " ".join(listed) for key, listed in lists.items()}
    dtype = getattr(np, precision.dtype)
    return Signature(
        python_name(problem.name), shapes=names.shapes, is_complex=holds_i, dtype=dtype, **texts
    )


def _check_distinct(names: Iterable[str]) -> None:
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise FormulaError(
                f"two names of this problem would coincide as '{name}' in generated code",
                hint="rename one of them; the data for DER(u, t) is called u_t, and a[1] is a_1",
            )
        seen.add(name)
