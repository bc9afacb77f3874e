"""The identities of roots: one index for each base, and root^index = base."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from fpc.algebra.normal_form.normal import Normal, horner, normal_of, total
from fpc.algebra.normal_form.unevaluated import as_root, root
from fpc.formulas.build import IMAGINARY_UNIT, MINUS_ONE
from fpc.formulas.nodes import Formula, Number, Variable

# Past these sizes a hidden common factor is not worth the products that would show it.
_MOST_TERMS_TO_CANCEL = 2000
_HIGHEST_INDEX_TO_CANCEL = 60


def with_common_roots(normals: Sequence[Normal]) -> list[Normal]:
    """Each base under one root, whose powers stay below its index."""
    roots = {g: found for n in normals for g in n.used() if (found := as_root(g))}
    indices: dict[Formula, int] = {}
    for base, index in roots.values():
        indices[base] = math.lcm(index, indices.get(base, 1))
    images = {
        generator: root(normal_of(base), indices[base]) ** (indices[base] // index)
        for generator, (base, index) in roots.items()
        if index != indices[base]
    }
    return [_reduced(normal.at(images)) for normal in normals]


def _reduced(normal: Normal) -> Normal:
    for generator in normal.used():
        if found := as_root(generator):
            base, index = found
            if base is MINUS_ONE and index % 2 == 0:
                base, index = IMAGINARY_UNIT, index // 2
            normal = rewritten(normal, generator, index, normal_of(base))
    return normal


def rewritten(normal: Normal, generator: Formula, exponent: int, value: Normal) -> Normal:
    """The normal form with `value` for every `generator^exponent` in it."""
    if max(normal.degree(generator), normal.denominator.degree(generator)) < exponent:
        return normal

    def polynomial(part: Normal) -> Normal:
        groups: dict[int, list[Normal]] = {}
        for power, coefficient in part.by_powers(generator).items():
            left_over = Normal.generator(generator) ** (power % exponent)
            groups.setdefault(power // exponent, []).append(coefficient * left_over)
        result = horner({power: total(terms) for power, terms in groups.items()}, value)
        return result / value.denominator ** max(groups)

    return polynomial(normal.numerator) / polynomial(normal.denominator)


def cancelled(normal: Normal) -> Normal:
    """The quotient without the common factors that only its roots reveal."""
    if normal.is_polynomial or normal.size > _MOST_TERMS_TO_CANCEL:
        return normal
    for generator in normal.used():
        found = as_root(generator)
        if found and found[1] <= _HIGHEST_INDEX_TO_CANCEL:
            base, index = normal_of(found[0]), found[1]
            solved = solved_for_variable(base, Normal.generator(generator) ** index)
            if solved:
                normal = rewritten(normal.at(solved), generator, index, base)
            else:
                normal = min([normal, *_extensions(normal, generator, index)], key=complexity)
    return normal


def solved_for_variable(base: Normal, value: Normal) -> dict[Formula, Normal]:
    """With a variable written through the root, the quotient is one of plain polynomials."""
    for variable in base.used() if base.is_polynomial else ():
        if isinstance(variable, Variable) and (slope := base.derivative(variable)).number():
            return {variable: Normal.generator(variable) + (value - base) / slope}
    return {}


def _extensions(normal: Normal, generator: Formula, index: int) -> Iterator[Normal]:
    """The same quotient, extended by factors that may free one side of the root."""
    radical = Normal.generator(generator)
    sides = normal.numerator, normal.denominator
    factors = [radical ** (index - k) for side in sides if (k := min(side.by_powers(generator)))]
    # Variables come first, and with them a conjugate is worth it only for a common factor.
    if index == 2 and generator is normal.generators[0]:
        factors += [s.at({generator: -radical}) for s in sides if len(s.by_powers(generator)) > 1]
    for factor in factors:
        top, bottom = (_reduced(side * factor) for side in sides)
        # sqrt(x^2) - x is not zero, but its product with sqrt(x^2) + x is.
        if top and bottom:
            yield top / bottom


def complexity(normal: Normal) -> tuple[int, int, int]:
    """Of a quotient. What counts first is the degree of its denominator in what varies."""
    constants = {g for g in normal.used() if (r := as_root(g)) and isinstance(r[0], Number)}
    constants.add(IMAGINARY_UNIT)
    varying = [k for k, g in enumerate(normal.generators) if g not in constants]
    degree = max(sum(int(powers[k]) for k in varying) for powers in normal.bottom.monoms())
    return degree, normal.size, int(normal.bottom.total_degree())
