"""The zeros and common factors that show only in finer generators, or in a constant's value.

A formula that hides none stays as it is, so ln(6) and sqrt(4*x) keep their spelling.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping

from fpc.algebra.normal_form.angles import is_exponential
from fpc.algebra.normal_form.assumptions import assumptions
from fpc.algebra.normal_form.coincidences import logarithm_relations, with_rational_values
from fpc.algebra.normal_form.common_basis import tied
from fpc.algebra.normal_form.constants import is_constant
from fpc.algebra.normal_form.generators import is_compound
from fpc.algebra.normal_form.normal import Normal, aligned, normal_of, total
from fpc.algebra.normal_form.rebuilding import is_elementary
from fpc.algebra.normal_form.recurrences import without_last_factors
from fpc.algebra.normal_form.refinement import Refinement, Risk, refinements
from fpc.algebra.normal_form.unevaluated import as_root
from fpc.algebra.polynomials.rings import common_divisor
from fpc.formulas import build
from fpc.formulas.nodes import Formula, Variable
from fpc.functions import EXP
from fpc.functions.piecewise import ABS

# Powers modulo this prime serve as coefficients that are nothing special.
_PRIME = 2**31 - 1


def without_hidden_zeros(normal: Normal) -> Normal:
    normal = with_rational_values(normal)
    family = {} if _stands_alone(normal) else _family(normal)
    return without_last_factors(_through(normal, family) if family else normal)


def _stands_alone(normal: Normal) -> bool:
    """One root or elementary function of complex variables has nothing to cancel against."""
    compounds = [g for g in normal.used() if g.operands]
    if len(compounds) != 1 or assumptions().real or is_constant(compounds[0]):
        return not compounds
    calls = (*compounds, *(g for operand in compounds[0].operands for g in operand.operands))
    return build.PI not in normal.used() and all(map(is_elementary, calls))


def _kin(generator: Formula) -> object:
    """What a generator shares with all those that an identity can tie it to."""
    if is_exponential(generator):
        return EXP
    found = as_root(generator)
    return (found[0],) if found else generator


def _kins(generators: Iterable[Formula]) -> set[object]:
    return {_kin(g) for g in generators if g is not build.IMAGINARY_UNIT}


def _family(normal: Normal) -> dict[Formula, Refinement]:
    """The refinements that meet another generator, or its refinement."""
    found = refinements(normal)
    finest = {g: found[g].image.used() if g in found else (g,) for g in normal.used()}
    if relations := logarithm_relations({g for image in finest.values() for g in image}):
        for generator, image in finest.items():
            if not relations.keys().isdisjoint(image):
                old = found.get(generator) or Refinement(Normal.generator(generator), Risk.NOTHING)
                found[generator] = old._replace(image=old.image.at(relations))
                finest[generator] = found[generator].image.used()
    if not found:
        return found
    finest |= {generator: _brought(generator, found[generator].image) for generator in found}
    counts = Counter(kin for image in finest.values() for kin in _kins(image))

    def meets(generator: Formula) -> bool:
        compounds = [g for g in finest[generator] if is_compound(g)]
        return not compounds or any(counts[kin] > 1 for kin in _kins(compounds))

    return {generator: found[generator] for generator in found if meets(generator)}


def _brought(generator: Formula, image: Normal) -> tuple[Formula, ...]:
    """The generators that powers of an image can hold. The square of abs(z) holds conj(z)."""
    roots = [g for g in image.used() if generator.detail is ABS and as_root(g)]
    return (*image.used(), *(g for root in roots for g in normal_of(root.operands[0]).used()))


def _through(normal: Normal, family: Mapping[Formula, Refinement]) -> Normal:
    images = {generator: found.image for generator, found in family.items()}
    sides = normal.numerator, normal.denominator
    top, bottom = (with_rational_values(tied(side.at(images))) for side in sides)
    if not top or not bottom:
        return top / bottom
    candidate = top if normal.is_polynomial else with_rational_values(tied(top / bottom))
    if _is_safe(normal, candidate, family) and _gains(normal, candidate, top, bottom, family):
        return candidate
    kins = _kins(
        g for image in images.values() for g in image.used() if not isinstance(g, Variable)
    )
    outside = {g for g in normal.used() if g not in images and _kin(g) not in kins}
    outside -= {build.IMAGINARY_UNIT, *(g for image in images.values() for g in image.used())}
    pruned = [_pruned(*pair, images, outside) for pair in zip(sides, (top, bottom), strict=True)]
    return normal if tuple(pruned) == sides else tied(pruned[0] / pruned[1])


def _is_safe(normal: Normal, candidate: Normal, family: Mapping[Formula, Refinement]) -> bool:
    left = [g for g in candidate.used() if is_compound(g)]
    for image, risk in family.values():
        brought = _kins(filter(is_compound, image.used()))
        stays = [g for g in left if _kin(g) in brought]
        if stays and risk is Risk.DIGITS:
            return False
        if risk is Risk.CLARITY and not set(stays) <= set(normal.used()):
            return False
    return True


def _gains(
    normal: Normal,
    candidate: Normal,
    top: Normal,
    bottom: Normal,
    family: Mapping[Formula, Refinement],
) -> bool:
    """Whether terms or factors have cancelled, and not just been gathered."""
    finer = (g for old, found in family.items() for g in _brought(old, found.image))
    brought = _kins(filter(is_compound, finer))
    images = {generator: found.image for generator, found in family.items()}
    if candidate.size <= normal.size - 2 and _terms_cancel(normal.numerator, top, images):
        return True
    # ln(-1) turns into i*pi without any gain, but exp(log1p(x)) does not stay for show.
    is_worth_losing = brought or any(found.risk for found in family.values())
    if is_worth_losing and brought.isdisjoint(_kins(candidate.used())):
        return True
    if family.keys().isdisjoint(normal.denominator.used()) and brought.isdisjoint(
        _kins(bottom.used())
    ):
        return not normal.is_polynomial and _share_a_factor(top, bottom)
    if normal.size == candidate.size == 2 and len(candidate.used()) < len(normal.used()):
        return True
    return len(candidate.bottom) < len(bottom.top) or _share_a_factor(top, bottom)


def _terms_cancel(polynomial: Normal, finer: Normal, images: Mapping[Formula, Normal]) -> bool:
    """Whether the finer form lacks a term that it would have with other coefficients."""
    top = polynomial.top
    terms = {powers: pow(3, 99 + k, _PRIME) for k, powers in enumerate(top.monoms())}
    generic = Normal(polynomial.generators, top.context().from_dict(terms))
    return len(finer.top) < len(tied(generic.at(images)).top)


def _share_a_factor(top: Normal, bottom: Normal) -> bool:
    top, bottom = aligned([top, bottom])
    return not common_divisor(top.top, bottom.top).is_one()


def _pruned(
    polynomial: Normal, image: Normal, images: Mapping[Formula, Normal], outside: set[Formula]
) -> Normal:
    """Without those coefficients of the `outside` generators that are 0."""
    if outside.isdisjoint(polynomial.used()):
        return polynomial
    lasting = {monomial for monomial, _ in image.collected(outside)}
    groups = polynomial.collected(outside)
    zeros = (
        monomial * coefficient
        for monomial, coefficient in groups
        if monomial not in lasting and not with_rational_values(tied(coefficient.at(images)))
    )
    return polynomial - total(zeros)
