"""The NAME=VALUE words of a command line."""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from fpc.algebra.series.operations import as_polynomial
from fpc.cli.streams import CommandError
from fpc.errors import FormulaError
from fpc.formulas.calculus import variables_of
from fpc.formulas.nodes import Formula
from fpc.ir.constants import constant_of
from fpc.program.evaluator import Evaluator
from fpc.program.scope import Scope
from fpc.program.session import formula_value
from fpc.syntax.decoding import clean
from fpc.syntax.source import Source
from fpc.targets.names import python_name

# For each array, its shape and the names of its members, row by row.
Arrays = Mapping[str, tuple[tuple[int, ...], list[str]]]


def spelt(name: str) -> str:
    """A name such as `x[1]`, `x[1]_t` or `lambda`, as an identifier."""
    stem, _, suffix = name.replace(" ", "").partition("]")
    return python_name(f"{stem}]") + suffix if "[" in stem else python_name(name)


def keyword_for(name: str, keywords: Collection[str]) -> str | None:
    """What generated code calls a name, if it is among `keywords`."""
    return next((each for each in (spelt(name), f"{spelt(name)}_") if each in keywords), None)


def items_of(text: str) -> list[str]:
    """The parts between those commas that stand in no bracket."""
    items, depth = [""], 0
    for sign in text:
        depth += (sign in "([") - (sign in ")]")
        if sign == "," and not depth:
            items.append("")
        else:
            items[-1] += sign
    return [item.strip() for item in items]


def texts_of(assignments: Sequence[str], arrays: Arrays) -> dict[str, str]:
    """By name. A whole array gives way to its members."""
    texts: dict[str, str] = {}
    for assignment in map(clean, assignments):
        name, _, text = (part.strip() for part in assignment.partition("="))
        if not (name and text):
            raise CommandError(f"'{assignment}' is not of the form NAME=VALUE")
        pairs = [(name, text)]
        if name in arrays:
            shape, members = arrays[name]
            pairs = list(zip(members, _members(name, text, shape, shape), strict=True))
        for member, value in pairs:
            if member in texts:
                raise CommandError(f"{member} is given twice")
            texts[member] = value
    return texts


def _members(name: str, text: str, shape: Sequence[int], whole: Sequence[int]) -> Iterator[str]:
    is_list = text.startswith("[") and text.endswith("]")
    if not is_list and (not shape or shape is whole):
        yield from [text] * math.prod(shape)  # one value does for all
    elif is_list and shape and len(items := items_of(text[1:-1])) == shape[0]:
        for item in items:
            yield from _members(name, item, shape[1:], whole)
    else:
        example = "'[[1, 2], [3, 4]]'" if len(whole) > 1 else "'[1, 2]'"
        size = " by ".join(map(str, whole))
        raise CommandError(f"{name} has {size} members; list them all, in the form {example}")


def formula(name: str, text: str) -> Formula:
    if text.startswith("["):
        raise CommandError(f"{name} is no array, so it takes one value; a batch needs Python")
    evaluator = Evaluator(Scope())
    try:
        value = formula_value(Source(text), evaluator)
        return evaluator.simplifier.speller().spell(as_polynomial(value))
    except FormulaError as error:
        hint = f"\nhint: {error.hint}" if error.hint else ""
        raise CommandError(f"in {name}: {error.cause}\n  {text}{hint}") from None


def number(name: str, text: str) -> complex:
    """A formula without variables, rounded once. It is a float if it is real."""
    written = formula(name, text)
    if variables := variables_of([written]):
        raise CommandError(f"{name} must be a number, but {variables[0].name} has no value")
    constant = constant_of(written)
    if not constant or not cmath.isfinite(value := complex(constant.number)):
        raise CommandError(f"{name} must be a finite number, and {text} is not")
    return value if value.imag else value.real


def real_number(name: str, text: str) -> float:
    value = number(name, text)
    if value.imag:
        raise CommandError(f"{name} must be real, and {text} is not")
    return value.real


def interval(name: str, text: str) -> tuple[float, float]:
    ends = re.split(r"\.\.", text)
    if len(ends) != 2 or not all(end.strip() for end in ends):
        raise CommandError(f"{name} takes the ends of the box, as in {name}=0..2*pi")
    left, right = (real_number(name, end.strip()) for end in ends)
    if not left < right:
        raise CommandError(f"the ends of the box must rise, and {name}={text} does not")
    return left, right
