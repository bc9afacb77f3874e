"""Brings related roots and angles to a common basis, where their identities show."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from fpc.algebra.normal_form import angles, radicals
from fpc.algebra.normal_form.exponentials import exponential, has_known_factor, power
from fpc.algebra.normal_form.generators import is_compound
from fpc.algebra.normal_form.normal import UNITY, Normal, normal_of
from fpc.algebra.normal_form.real_powers import with_real_powers
from fpc.algebra.normal_form.trigonometry import HYPERBOLIC, ratio_of
from fpc.algebra.normal_form.unevaluated import argument_of
from fpc.formulas import build
from fpc.formulas.nodes import Call, Formula, Number, Power
from fpc.functions import ARCCOS, ARCSIN, ARCTAN, EXP, TANH
from fpc.functions.hyperbolic import ACOSH, ASINH, ATANH

# How many calls deep two arguments are compared by meaning, and not just by spelling.
_DEEPEST_LOOK = 12


def tied(normal: Normal) -> Normal:
    """With the identities of roots and angles applied, where they make it shorter."""
    while not normal.is_plain:
        (related,) = _on_basis([normal], False, _DEEPEST_LOOK)
        # Last, because sin(arcsin(x)) as plain x no longer shows its ties to cos(arcsin(x)).
        if (normal := _without_inverses(related)) is related:
            break
    return normal


def tied_but_for_angles(normal: Normal) -> Normal:
    merged = radicals.with_common_roots(_merged([normal.trimmed()], _DEEPEST_LOOK))
    return _related_angles(merged, False, _DEEPEST_LOOK, rounds=(True,))[0]


def _without_inverses(normal: Normal) -> Normal:
    values = {generator: _of_inverse(generator) for generator in normal.used()}
    return normal.at({generator: value for generator, value in values.items() if value is not None})


def _of_inverse(generator: Formula) -> Normal | None:
    """A function of an inverse one, as a ratio of the sides of a right triangle."""
    if not angles.is_trigonometric(generator):
        return None
    function, angle = generator.detail, normal_of(generator.operands[0])
    if function in HYPERBOLIC:
        if (x := argument_of(angle, ASINH)) is not None:
            return ratio_of(function, x, _square_root(UNITY + x * x), UNITY)
        if (x := argument_of(angle, ACOSH)) is not None:
            return ratio_of(function, _square_root(x - UNITY) * _square_root(x + UNITY), x, UNITY)
        # No root has the sign of cosh(atanh(x)) on both cuts.
        return argument_of(angle, ATANH) if function is TANH else None
    if (x := argument_of(angle, ARCSIN)) is not None:
        return ratio_of(function, x, _square_root(UNITY - x * x), UNITY)
    if (x := argument_of(angle, ARCCOS)) is not None:
        return ratio_of(function, _square_root(UNITY - x * x), x, UNITY)
    if (x := argument_of(angle, ARCTAN)) is not None:
        return ratio_of(function, x, UNITY, _square_root(UNITY + x * x))
    return None


def _square_root(square: Normal) -> Normal:
    return power(tied(square), normal_of(build.HALF))


def on_common_basis(normals: Sequence[Normal], depth: int = _DEEPEST_LOOK) -> list[Normal]:
    """The values over generators that are independent, however long that makes them."""
    if depth == 0 or all(normal.is_plain for normal in normals):
        return list(normals)
    return _on_basis(normals, True, depth)


def _on_basis(normals: Sequence[Normal], always: bool, depth: int) -> list[Normal]:
    current = [normal.trimmed() for normal in normals]
    seen = []
    while current not in seen:
        seen.append(current)
        current = radicals.with_common_roots(_merged(current, depth))
        current = [with_real_powers(normal) for normal in current]
        current = _related_angles(current, always, depth)
        current = [angles.with_pythagoras(normal, not always) for normal in current]
        current = [radicals.cancelled(normal).trimmed() for normal in current]
    return current


def _compounds(normals: Sequence[Normal]) -> list[Formula]:
    return list(dict.fromkeys(g for n in normals for g in n.used() if is_compound(g)))


def _comparable(operands: Sequence[Formula], depth: int) -> list[Normal]:
    """The operands' values, in a form in which equal ones are spelt alike."""
    distinct = list(dict.fromkeys(operands))
    values = [normal_of(operand) for operand in distinct]
    if len(distinct) > 1:
        values = on_common_basis(values, depth - 1)
    by_operand = dict(zip(distinct, values, strict=True))
    return [by_operand[operand] for operand in operands]


def _merged(normals: Sequence[Normal], depth: int) -> list[Normal]:
    """One generator for calls, or roots, whose arguments differ only in spelling."""
    kinds: dict[Hashable, list[Formula]] = {}
    for generator in _compounds(normals):
        if not angles.is_exponential(generator):
            kinds.setdefault((generator.detail, len(generator.operands)), []).append(generator)
    images = {}
    for alike in kinds.values():
        columns = zip(*(generator.operands for generator in alike), strict=True)
        meanings = zip(*(_comparable(column, depth) for column in columns), strict=True)
        firsts: dict[Hashable, Formula] = {}
        for generator, meaning in zip(alike, meanings, strict=True):
            if (same := _respelt(generator, meaning, firsts)) is not generator:
                images[generator] = Normal.generator(same)
    return [normal.at(images) for normal in normals]


def _respelt(
    generator: Formula, meaning: tuple[Normal, ...], firsts: dict[Hashable, Formula]
) -> Formula:
    if isinstance(generator, Power) and isinstance(generator.right, Number):
        # Roots of any index share one spelling of their base.
        return Power(firsts.setdefault(meaning[0], generator.left), generator.right)
    return firsts.setdefault(meaning, generator)


def _related_angles(
    normals: list[Normal], always: bool, depth: int, rounds: Sequence[bool] = (True, False)
) -> list[Normal]:
    # Exponentials go first and alone: they are rewritten even where the sines stay.
    for only_exponentials in rounds:
        calls = [g for g in _compounds(normals) if isinstance(g, Call) and angles.is_exponential(g)]
        members = [call for call in calls if call.function is EXP or not only_exponentials]
        if members and (only_exponentials or any(m.function is not EXP for m in members)):
            arguments = _comparable([member.operands[0] for member in members], depth)
            if only_exponentials and (split := _split_again(members, arguments)):
                return [normal.at(split) for normal in normals]
            normals = angles.with_common_angles(normals, members, arguments, always)
    return normals


def _split_again(members: Sequence[Call], exponents: Sequence[Normal]) -> dict[Formula, Normal]:
    """In its new spelling an exponent may show an addend such as ln(x), which `exp` splits off."""
    pairs = zip(members, exponents, strict=True)
    return {member: exponential(new) for member, new in pairs if has_known_factor(new)}
