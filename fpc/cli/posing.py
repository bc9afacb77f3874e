"""From a program and the values on a command line to a problem that is ready to be called."""

from __future__ import annotations

import cmath
from argparse import Namespace
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from fpc import driver, targets
from fpc.algebra.series.operations import as_polynomial
from fpc.cli.streams import CommandError, check_apart, read_source
from fpc.errors import FormulaError
from fpc.formulas.calculus import free_variables, variables_of
from fpc.formulas.nodes import Formula
from fpc.formulas.specs import CauchySpec, ModuleSpec
from fpc.ir.constants import constant_of
from fpc.loading import import_code
from fpc.program.collector import Collector
from fpc.program.evaluator import Evaluator
from fpc.program.interpreter import Interpreter
from fpc.program.scope import Scope
from fpc.program.session import formula_value
from fpc.progress import progress
from fpc.syntax.decoding import clean
from fpc.syntax.keywords import nearest
from fpc.syntax.source import Source
from fpc.targets.names import python_name

_LEVEL = 2


class Posed(NamedTuple):
    name: str
    problem: Any  # the generated object
    values: dict[str, complex]
    # The command line's NAME=VALUE, for a picture's title.
    caption: str


def pose(options: Namespace, target: str, *, ordinary: bool = False) -> Posed:
    source = read_source(options.file)
    check_apart(options.file, options.output, options.plot)
    source = driver.last_stage(source, options.stages)
    collector = Collector()
    Interpreter(collector=collector).run(source)
    spec = _chosen(collector.module().problems, options.problem, source)
    name = spec.problem.name
    if ordinary and len(spec.problem.variables) > 1:
        raise CommandError(f"{name} is a PDE, and only ODEs can be integrated; try fpc taylor")
    texts = _texts(options.values)
    caption = ",  ".join(f"{key} = {text}" for key, text in texts.items())
    try:
        with progress(f"generating code for {name}"):
            spec = _with_data(spec, texts)
            code = targets.generate(ModuleSpec((), (spec,)), target, _LEVEL).code
    except FormulaError as error:
        raise source.locate(error) from None
    problem = getattr(import_code(code), python_name(name))
    return Posed(name, problem, _values(name, problem, texts), caption)


def _chosen(specs: Sequence[CauchySpec], name: str | None, source: Source) -> CauchySpec:
    if not specs:
        raise CommandError(f"{source.name} has no CAUCHY block, so there is nothing to solve", 1)
    found = [spec for spec in specs if name in (None, spec.problem.name)]
    if len(found) != 1:
        names = ", ".join(spec.problem.name for spec in specs)
        raise CommandError(f"choose one problem of {source.name} with --problem: {names}")
    return found[0]


def _texts(assignments: Sequence[str]) -> dict[str, str]:
    texts: dict[str, str] = {}
    for assignment in map(clean, assignments):
        name, _, text = (part.strip() for part in assignment.partition("="))
        if not (name and text):
            raise CommandError(f"'{assignment}' is not of the form NAME=VALUE")
        if name in texts:
            raise CommandError(f"{name} is given twice")
        texts[name] = text
    return texts


def _spelt(name: str) -> str:
    stem, _, suffix = name.replace(" ", "").partition("]")
    return python_name(f"{stem}]") + suffix if "[" in stem else python_name(name)


def keyword_for(name: str, keywords: Collection[str]) -> str | None:
    """What generated code calls a name, such as `x[1]` or `lambda`, if it is among `keywords`."""
    spelt = _spelt(name)
    return next((each for each in (spelt, f"{spelt}_") if each in keywords), None)


def _with_data(spec: CauchySpec, texts: dict[str, str]) -> CauchySpec:
    """Data on the command line replaces INITIAL. That of a PDE moves from `texts` to there."""
    problem = spec.problem
    time = problem.variables[0].name
    data = {
        _spelt(f"{unknown.name}_{time * lower}" if lower else unknown.name): (unknown, lower)
        for unknown, order in zip(problem.unknowns, problem.orders, strict=True)
        for lower in range(order)
    }
    others = {_spelt(each.name) for each in (*problem.variables, *problem.parameters)}
    initial = dict(problem.initial)
    for name in list(texts):
        # A datum with the name of an option is also known by that name with a trailing _.
        keyword = keyword_for(name, data) or keyword_for(name.rstrip("_"), data)
        if keyword and _spelt(name) not in others:
            initial.pop(data[keyword], None)
            if len(problem.variables) > 1:
                initial[data[keyword]] = formula = _formula(name, texts.pop(name))
                if set(variables_of([formula])) & set(problem.unknowns):
                    raise CommandError(f"the data for {name} cannot mention an unknown")
    free = free_variables([*problem.equations, *initial.values(), *problem.guesses.values()])
    parameters = tuple(v for v in free if v not in (*problem.variables, *problem.unknowns))
    return spec._replace(problem=problem._replace(initial=initial, parameters=parameters))


def _values(title: str, problem: Any, texts: dict[str, str]) -> dict[str, complex]:
    if problem.functions:
        listed = ", ".join(problem.functions)
        raise CommandError(f"{title} needs the values of {listed}, so call it from Python", 1)
    needed = [*problem.parameters, *problem.data]
    keywords = [*problem.variables, *needed]
    values: dict[str, complex] = {}
    for name, text in texts.items():
        if (keyword := keyword_for(name, keywords)) is None:
            guess = f" (did you mean {meant}?)" if (meant := nearest(name, keywords)) else ""
            raise CommandError(f"{title} has no {name}{guess}; it takes {', '.join(keywords)}")
        if keyword in values:
            raise CommandError(f"{name} is given twice")
        values[keyword] = number(name, text)
    if missing := [name for name in needed if name not in values]:
        is_formula = missing[0] in problem.data and len(problem.variables) > 1
        example = f"'{missing[0]}=sin({problem.variables[1]})'" if is_formula else f"{missing[0]}=1"
        raise CommandError(f"{title} needs a value for {', '.join(missing)}, as in {example}")
    return values


def _formula(name: str, text: str) -> Formula:
    evaluator = Evaluator(Scope())
    try:
        value = formula_value(Source(text), evaluator)
        return evaluator.simplifier.speller().spell(as_polynomial(value))
    except FormulaError as error:
        hint = f"\nhint: {error.hint}" if error.hint else ""
        raise CommandError(f"in {name}: {error.cause}\n  {text}{hint}") from None


def number(name: str, text: str) -> complex:
    """A formula without variables, rounded once. It is a float if it is real."""
    formula = _formula(name, text)
    if variables := variables_of([formula]):
        raise CommandError(f"{name} must be a number, but {variables[0].name} has no value")
    constant = constant_of(formula)
    if not constant or not cmath.isfinite(value := complex(constant.number)):
        raise CommandError(f"{name} must be a finite number, and {text} is not")
    return value if value.imag else value.real


def real_number(name: str, text: str) -> float:
    value = number(name, text)
    if value.imag:
        raise CommandError(f"{name} must be real, and {text} is not")
    return value.real
