"""From a program and the values on a command line to a problem that is ready to be called."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Sequence
from typing import Any, NamedTuple

from fpc import driver, warning
from fpc.cli.streams import CommandError, check_apart, read_source
from fpc.cli.values import Arrays, formula, interval, keyword_for, number, spelt, texts_of
from fpc.errors import FormulaError
from fpc.formulas.calculus import free_variables, variables_of
from fpc.formulas.nodes import Variable
from fpc.formulas.specs import CauchySpec, ModuleSpec
from fpc.loading import load_spec
from fpc.program.collector import Collector
from fpc.program.interpreter import Interpreter
from fpc.progress import progress
from fpc.syntax.keywords import nearest
from fpc.syntax.source import Source
from fpc.targets.names import field_name, python_name
from fpc.targets.options import Options


class Posed(NamedTuple):
    """The problem is compiled with scalars alone, which `arrays` groups."""

    name: str
    problem: Any  # the generated object
    values: dict[str, Any]
    # The command line's NAME=VALUE, for a picture's title.
    caption: str
    arrays: Arrays
    fields: list[str]  # of what `integrate` gives
    outputs: list[str]
    events: list[str]

    def free(self, name: str) -> str:
        """What an option of `integrate`, or an attribute of its result, is called."""
        problem = self.problem
        taken = {*problem.variables, *problem.parameters, *problem.data, *self.fields, *self.values}
        while name in taken:
            name += "_"
        return name


def pose(options: Namespace, target: str | None, *, on_a_box: bool = False) -> Posed:
    source = read_source(options.file)
    check_apart(options.file, options.output, options.plot, getattr(options, "events", None))
    source = driver.last_stage(source, options.stages)
    collector = Collector()
    Interpreter(collector=collector).run(source)
    spec = _chosen(collector.module().problems, options.problem, source)
    name, arrays = spec.problem.name, _arrays(spec)
    texts = texts_of(options.values, arrays)
    caption = ",  ".join(each.replace("=", " = ", 1) for each in options.values)
    try:
        with warning.about(source.locate), progress(f"generating code for {name}"):
            posed = _with_data(spec, texts)
            module = load_spec(ModuleSpec((), (posed,)), target, Options())
    except FormulaError as error:
        raise source.locate(error) from None
    problem = getattr(module, python_name(name))
    # What no formula uses any more may still be given, as members of a whole array are.
    members = {member for _, each in arrays.values() for member in each}
    keywords = [*problem.variables, *problem.parameters, *problem.data]
    keywords += [spelt(each.name) for each in posed.output_parameters]
    texts = {k: text for k, text in texts.items() if k not in members or keyword_for(k, keywords)}
    values = _values(name, problem, texts, keywords, on_a_box)
    outputs = [field_name(output.label) for output in spec.outputs]
    events = [event.name for event in spec.problem.events]
    return Posed(name, problem, values, caption, arrays, _fields(spec, problem), outputs, events)


def _fields(spec: CauchySpec, problem: Any) -> list[str]:
    """The data, and then the algebraic unknowns."""
    names = [spelt(unknown.name) for unknown in spec.problem.unknowns]
    keywords = dict(zip(names, problem.unknowns, strict=True))
    algebraic = [name for name, order in zip(names, spec.problem.orders, strict=True) if not order]
    return [field_name(keywords.get(name, name)) for name in (*_data(spec), *algebraic)]


def _chosen(specs: Sequence[CauchySpec], name: str | None, source: Source) -> CauchySpec:
    if not specs:
        raise CommandError(f"{source.name} has no CAUCHY block, so there is nothing to solve", 1)
    found = [spec for spec in specs if name in (None, spec.problem.name)]
    if len(found) != 1:
        names = ", ".join(spec.problem.name for spec in specs)
        raise CommandError(f"choose one problem of {source.name} with --problem: {names}")
    return found[0]


def _datum(name: str, time: Variable, order: int) -> str:
    return f"{name}_{time.name * order}" if order else name


def _data(spec: CauchySpec) -> dict[str, tuple[Variable, int]]:
    problem = spec.problem
    return {
        spelt(_datum(unknown.name, problem.variables[0], lower)): (unknown, lower)
        for unknown, order in zip(problem.unknowns, problem.orders, strict=True)
        for lower in range(order)
    }


def _arrays(spec: CauchySpec) -> Arrays:
    problem, time = spec.problem, spec.problem.variables[0]
    orders = dict(zip(problem.unknowns, problem.orders, strict=True))
    return {
        _datum(array.name, time, lower): (
            array.shape,
            [_datum(member, time, lower) for member in array.members()],
        )
        for array in (*spec.output_arrays, *spec.output_parameter_arrays, *problem.arrays)
        for lower in range(max([1, *(orders.get(each, 0) for each in array.variables())]))
    }


def _with_data(spec: CauchySpec, texts: dict[str, str]) -> CauchySpec:
    """Data on the command line replaces INITIAL. That of a PDE moves from `texts` to there."""
    problem, data = spec.problem, _data(spec)
    others = {spelt(each.name) for each in (*problem.variables, *problem.parameters)}
    initial = dict(problem.initial)
    for name in list(texts):
        # A datum with the name of an option is also known by that name with a trailing _.
        keyword = keyword_for(name, data) or keyword_for(name.rstrip("_"), data)
        if keyword and spelt(name) not in others:
            initial.pop(data[keyword], None)
            if len(problem.variables) > 1:
                initial[data[keyword]] = given = formula(name, texts.pop(name))
                if set(variables_of([given])) & set(problem.unknowns):
                    raise CommandError(f"the data for {name} cannot mention an unknown")
    formulas = [*problem.equations, *initial.values(), *problem.guesses.values()]
    for event in problem.events:
        formulas += [event.condition, *(action.formula for action in event.actions)]
    bound = {*problem.variables, *problem.unknowns}
    parameters = tuple(each for each in free_variables(formulas) if each not in bound)
    read = free_variables(output.formula for output in spec.outputs)
    return spec._replace(
        # No table has a place for the derivatives that VARY asks for.
        problem=problem._replace(initial=initial, parameters=parameters, arrays=(), varied=()),
        output_arrays=(),
        output_parameters=tuple(v for v in read if v not in bound and v not in parameters),
        output_parameter_arrays=(),
    )


def _values(
    title: str, problem: Any, texts: dict[str, str], keywords: list[str], on_a_box: bool
) -> dict[str, Any]:
    if problem.functions:
        listed = ", ".join(problem.functions)
        raise CommandError(f"{title} needs the values of {listed}, so call it from Python", 1)
    space = problem.variables[1:] if on_a_box else ()
    values: dict[str, Any] = {}
    for name, text in texts.items():
        if (keyword := keyword_for(name, keywords)) is None:
            guess = f" (did you mean {meant}?)" if (meant := nearest(name, keywords)) else ""
            raise CommandError(f"{title} has no {name}{guess}; it takes {', '.join(keywords)}")
        if keyword in values:
            raise CommandError(f"{name} is given twice")
        values[keyword] = interval(name, text) if keyword in space else number(name, text)
    if missing := [name for name in space if name not in values]:
        example = " ".join(f"{name}=0..2*pi" for name in missing)
        raise CommandError(f"{title} is a PDE, so it needs a periodic box, as in {example}")
    if missing := [name for name in (*problem.parameters, *problem.data) if name not in values]:
        is_formula = missing[0] in problem.data and len(problem.variables) > 1
        example = f"'{missing[0]}=sin({problem.variables[1]})'" if is_formula else f"{missing[0]}=1"
        raise CommandError(f"{title} needs a value for {', '.join(missing)}, as in {example}")
    return values
