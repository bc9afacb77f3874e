"""A partial differential equation's scheme as constant tables in C."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from fpc.runtime.cauchy.c_text import c_real, c_table
from fpc.runtime.cauchy.scheme import (
    UNBOUNDED,
    Read,
    Scalar,
    Scheme,
    needs_of,
    remembered,
)


def partial_tables(scheme: Scheme, functions: Sequence[str]) -> str:
    """`functions` numbers the built-in ones."""
    pieces = [
        *features(scheme),
        *series_tables(scheme),
        *point_tables(scheme, functions),
    ]
    return "\n".join(pieces) + "\n"


def is_planar(scheme: Scheme) -> bool:
    """Whether it is in two space variables and has products, all without weights."""
    series = scheme.series
    return (
        len(series[0].degrees) == 3
        and any(one.products or one.divisor is not None for one in series)
        and not any(one.weighted for one in series)
    )


def features(scheme: Scheme) -> Iterator[str]:
    """The C leaves out what the problem lacks, and so builds sooner."""
    series = scheme.series
    products = [product for one in series for product in one.products]
    dividing = any(one.divisor is not None for one in series)
    squaring = any(product.left == product.right for product in products)
    flags = {
        "CONVOLVING": dividing or bool(products),
        "SQUARING": squaring or any(one.divisor == i for i, one in enumerate(series)),
        "WEIGHTED": any(one.weighted and one.degrees[0] for one in series),
        "DIVIDING": dividing,
        "PLANAR": is_planar(scheme),
        "SYSTEMS": len(scheme.systems),
        "CHECKS": len(scheme.checks),
    }
    yield from (
        f"enum {{ CY_{name} = {int(value)} }};" for name, value in flags.items()
    )


def parts(number: Scalar) -> str:
    return f"{c_real(number.real)}, {c_real(number.imag)}"


def direct_rates(
    scheme: Scheme, reads: Sequence[Read], kept: set[int]
) -> dict[int, int]:
    """The rates that can be computed straight into their integrals, each with that."""
    readers = Counter(read.operand for read in reads)
    return {
        one.rate: index
        for index, one in enumerate(scheme.series)
        if one.rate is not None
        and readers[one.rate] == 1
        and one.rate not in kept
        and (rate := scheme.series[one.rate]).start is None
        and (rate.kind, rate.degrees) == ("recurrence", one.degrees)
    }


def series_tables(scheme: Scheme) -> Iterator[str]:
    reads = needs_of(scheme)
    kept = remembered(scheme.series, [*scheme.fields, *scheme.unknowns])
    integrals = direct_rates(scheme, reads, kept)
    rows, terms, products = list[object](), list[object](), list[object]()
    for index, one in enumerate(scheme.series):
        links = (one.position, one.origin, one.rate, integrals.get(index), one.divisor)
        spans = (len(terms), len(one.terms), len(products), len(one.products))
        dense = min(one.degrees[1:]) == UNBOUNDED
        flags = (one.start is not None, index in kept, index in scheme.transient, dense)
        rows.append(
            (f"TAYLOR_{one.kind.upper()}", *links, c_real(one.bias), *spans, *flags)
        )
        terms += [(parts(term.number), *term[1:]) for term in one.terms]
        products += [(parts(p.number), *p[1:4], c_real(p.bias)) for p in one.products]
    degrees = (
        "TAYLOR_ANY" if degree == UNBOUNDED else degree
        for one in scheme.series
        for degree in one.degrees
    )
    yield c_table("taylor_series", "cy_series", rows)
    yield c_table("int", "cy_degrees", degrees)
    yield c_table("taylor_term", "cy_terms", terms)
    yield c_table("taylor_product", "cy_products", products)
    yield c_table("taylor_stage", "cy_stages", scheme.stages)
    yield c_table("taylor_read", "cy_reads", reads)
    yield c_table("int", "cy_unknowns", scheme.unknowns)
    systems = []
    for number, (unknowns, residuals, jacobian, linear, _) in enumerate(scheme.systems):
        name, size = f"cy_system{number}", len(unknowns)
        yield c_table("int", name, unknowns + residuals + jacobian)
        systems.append((size, linear, name, f"{name} + {size}", f"{name} + {2 * size}"))
    yield c_table("taylor_system", "cy_systems", systems)
    counts = [scheme.series[0].degrees, rows, scheme.stages, reads, scheme.unknowns]
    yield "static const taylor_scheme cy_scheme = {"
    yield f"    {', '.join(str(len(each)) for each in counts)}, cy_series, cy_degrees,"
    yield "    cy_terms, cy_products, cy_stages, cy_systems, cy_reads, cy_unknowns\n};"


def point_tables(scheme: Scheme, functions: Sequence[str]) -> Iterator[str]:
    checks = [(c.reader, c.test, c.subject, c.when) for c in scheme.checks]
    yield c_table("taylor_check", "cy_checks", checks)
    yield "\nstatic cy_number cy_start(cy_work *work, int series) {"
    yield "    switch (series) {"
    for index, one in enumerate(scheme.series):
        if one.start:
            function, operands, real = one.start
            values = [f"*cy_at(work, {series})" for series in operands]
            if isinstance(function, int):
                listed = f"{len(values)}, (const cy_number[]){{{', '.join(values)}}}"
                call = f"cy_declared(work, {function}, {int(real)}, {listed})"
            else:
                number = functions.index(function)
                call = f"cy_function({number}, {values[0]}, {values[-1]})"
            yield f"    case {index}: return {call};"
    yield "    }\n    return (void)work, cy_all(0, 0);\n}"
