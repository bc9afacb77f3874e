"""A scheme as constant tables in C. Their types are in the shared C files."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator

from fpc.ir.taylor.scheme import UNBOUNDED, direct_rates
from fpc.targets.cauchy.c_values import parts
from fpc.targets.cauchy.problem import Problem


def tables(problem: Problem) -> str:
    own = _ordinary(problem) if problem.is_ordinary else _partial(problem)
    return "\n".join([*_common(problem), *own])


def _table(kind: str, name: str, rows: Iterable[object]) -> str:
    """C has no empty arrays, so such a table gets a row that nothing reads."""
    texts = [_row(row) for row in rows]
    if not texts:
        return f"static const {kind} {name}[1] __attribute__((unused));"
    joined = ", ".join(text.replace(" ", "~") for text in texts)
    body = textwrap.wrap(joined, 96, break_long_words=False, break_on_hyphens=False)
    lines = "".join(f"\n    {line.replace('~', ' ')}" for line in body)
    return f"static const {kind} {name}[] = {{{lines}\n}};"


def _row(row: object) -> str:
    if isinstance(row, tuple):
        return f"{{{', '.join(map(_row, row))}}}"
    return "-1" if row is None else str(int(row) if isinstance(row, int) else row)


def _common(problem: Problem) -> Iterator[str]:
    scheme, names = problem.scheme, problem.inputs
    inputs = [
        (index, one.position, names[one.position] in problem.real)
        for index, one in enumerate(scheme.series)
        if one.kind == "input"
    ]
    counts = f"CY_INPUTS = {len(inputs)}, CY_UNKNOWNS = {len(scheme.unknowns)}"
    yield f"enum {{ {counts}, CY_CHECKS = {len(scheme.checks)} }};"
    yield _table("struct { int series, position, real; }", "cy_inputs", inputs)
    yield _table("int", "cy_unknowns", scheme.unknowns)
    checks = [(c.reader, f"TAYLOR_{c.test.name}", c.subject) for c in scheme.checks]
    yield _table("taylor_check", "cy_checks", checks)
    systems, place = [], 0
    for number, (unknowns, residuals, jacobian, linear, _) in enumerate(scheme.systems):
        name, size = f"cy_system{number}", len(unknowns)
        yield _table("int", name, unknowns + residuals + jacobian)
        systems.append((size, linear, place, name, f"{name} + {size}", f"{name} + {2 * size}"))
        place += len(jacobian)
    if systems:
        yield _table("taylor_system", "cy_systems", systems)


def _ordinary(problem: Problem) -> Iterator[str]:
    series, fields = problem.scheme.series, problem.scheme.fields
    clocks = (i for i, one in enumerate(series) if one.kind == "integral" and one.degrees[0] <= 1)
    yield f"enum {{ CY_FIELDS = {len(fields)}, CY_TIME = {next(clocks, -1)} }};"
    rates = [series[field].rate for field in fields[: problem.data_count]]
    rates += [None] * (len(fields) - len(rates))
    kinds = [rate is not None and series[rate].kind for rate in rates]
    rows = [
        (field, rate, kind == "solved", kind == "integral")
        for field, rate, kind in zip(fields, rates, kinds, strict=True)
    ]
    # The rate of a chained field is an integral itself, so the two cannot disagree.
    yield _table("struct { int series, rate, implicit, chained; }", "cy_fields", rows)
    if exponents := problem.scheme.exponents:
        yield _table("int", "cy_exponents", exponents)
    if bases := problem.scheme.bases:
        kind = "struct { int series; double power; int factor, in_divisor; }"
        yield _table(kind, "cy_bases", bases)


def _partial(problem: Problem) -> Iterator[str]:
    scheme = problem.scheme
    integrals = direct_rates(scheme)
    rows = []
    terms: list[object] = []
    products: list[object] = []
    for index, one in enumerate(scheme.series):
        links = (one.position, one.origin, one.rate, integrals.get(index), one.divisor, one.bias)
        spans = (len(terms), len(one.terms), len(products), len(one.products))
        flags = (
            one.start is not None,
            index in scheme.remembered,
            index in scheme.transient,
            min(one.degrees[1:]) == UNBOUNDED,
        )
        rows.append((f"TAYLOR_{one.kind.upper()}", *links, *spans, *flags))
        terms += [(parts(term.number), *term[1:]) for term in one.terms]
        products += [(parts(product.number), *product[1:]) for product in one.products]
    degrees = (
        "TAYLOR_ANY" if degree == UNBOUNDED else degree
        for one in scheme.series
        for degree in one.degrees
    )
    reads = [(*read[:2], f"TAYLOR_{read.when.name}", read.deeper) for read in scheme.reads]
    yield _table("taylor_series", "cy_series", rows)
    yield _table("int", "cy_degrees", degrees)
    yield _table("taylor_term", "cy_terms", terms)
    yield _table("taylor_product", "cy_products", products)
    yield _table("taylor_stage", "cy_stages", scheme.stages)
    yield _table("taylor_read", "cy_reads", reads)
    sizes = (len(problem.variables), len(rows), len(scheme.stages), len(reads), "CY_UNKNOWNS")
    systems = "cy_systems" if scheme.systems else "NULL"
    yield f"static const taylor_scheme cy_scheme = {{\n    {', '.join(map(str, sizes))},"
    yield f"    cy_series, cy_degrees, cy_terms, cy_products, cy_stages, {systems}, cy_reads,"
    yield "    cy_unknowns\n};"
