"""The statements that make a problem's object, on the numpy and native targets."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fpc.formulas.numbers import Gaussian
from fpc.ir.taylor.scheme import UNBOUNDED, Series, Stage
from fpc.targets import templates
from fpc.targets.cauchy.c_source import problem_code, shared_files
from fpc.targets.cauchy.problem import Problem
from fpc.targets.embedding import runtime_module
from fpc.targets.names import fresh_name
from fpc.targets.numpy_code import python_literal
from fpc.targets.python_text import bracketed, text_literal
from fpc.targets.sections import PythonSection, Summary


class _Code(NamedTuple):
    """Text as it stands or, with `closing`, the opening of a bracketed list of `items`."""

    text: str
    items: Sequence[_Code] = ()
    closing: str = ""

    def lines(self, indent: int = 0) -> str:
        items = [item.lines(indent + 4) for item in self.items]
        return bracketed(indent, self.text, items, self.closing)


def _code(value: object) -> _Code:
    match value:
        case _Code():
            return value
        case str():
            return _Code(json.dumps(value, ensure_ascii=False))
        case Gaussian():
            return _Code(python_literal(complex(value) if value.imag else complex(value).real).text)
        case list() | tuple():
            return _Code("[", [_code(item) for item in value], "]")
    return _Code(repr(value))


def _call(name: str, /, *arguments: object, **keywords: object) -> _Code:
    """Keywords whose value is None are left out."""
    named = [(key, _code(value)) for key, value in keywords.items() if value is not None]
    items = [*map(_code, arguments), *(c._replace(text=f"{key}={c.text}") for key, c in named)]
    return _Code(f"{name}(", items, ")")


def _statement(name: str, value: _Code) -> str:
    return value._replace(text=f"{name} = {value.text}").lines()


def _text_name(file: str) -> str:
    return f"_TAYLOR_{file.removeprefix('cauchy/').removesuffix('.c').upper()}"


def python_problem(problem: Problem, target: str, taken: set[str]) -> PythonSection:
    def private(role: str) -> str:
        taken.add(name := fresh_name(f"_{problem.name}_{role}_", taken))
        return name

    needs, source = private("needs"), private("source")
    statements = [_statement(needs, _needs(problem))]
    shared = {}
    if target == "native":
        shared = {
            "CALLBACK_C": templates.read("c/callback.c"),
            "PRELUDE_C": templates.read("c/prelude.c"),
        }
        shared |= {_text_name(file): templates.read(file) for file in shared_files(problem)}
        entries = templates.render("cauchy/native_entries.c.j2", is_ode=problem.is_ordinary)
        statements.append(f"{source} = {text_literal(problem_code(problem) + entries)}")
        texts = [*shared, source]
        arities = [function.arity for function in problem.scheme.functions]
        sources = _Code("(", [_Code(text) for text in texts], ")")
        engine = _call("_NativeEngine", sources, problem.is_ordinary, arities)
    else:
        statements.append(_statement(source, _scheme(problem, needs)))
        engine = _call("_NumpyEngine", _Code(source))
    arguments = [_signature(problem), _Code(needs), engine]
    if problem.is_ordinary:
        arguments.append(_Code(trajectory := private("trajectory")))
        fields = "".join(f"    {field}: Array\n" for field in problem.fields)
        statements.append(f"\nclass {trajectory}(NamedTuple):\n{fields}")
    kind = "_OrdinaryProblem" if problem.is_ordinary else "_CauchyProblem"
    statements.append(_statement(problem.name, _call(kind, *arguments)))
    bindings = "\n\n".join(statements)
    modules = ["problem", "terms", f"{target}_engine", *["numpy_scheme"] * (target == "numpy")]
    imports = [
        f"from fpc.runtime.cauchy.{module} import {name}"
        for module in modules
        for name in runtime_module(f"fpc.runtime.cauchy.{module}").names
        if name in bindings
    ]
    return PythonSection(
        problem.name, Summary("", "taylor"), "\n".join(imports), "", bindings, shared
    )


def _signature(problem: Problem) -> _Code:
    lists = ("variables", "unknowns", "written", "parameters", "data", "functions", "real")
    return _call(
        "_Signature",
        name=problem.name,
        **{key: getattr(problem, key) for key in lists},
        is_complex=problem.scheme.is_complex,
        causes=problem.causes,
    )


def _needs(problem: Problem) -> _Code:
    scheme = problem.scheme
    degrees = [[_Code("_ANY") if d == UNBOUNDED else d for d in s.degrees] for s in scheme.series]
    reads = [
        _call("", reader, operand, _Code(f"_{when.name}"), deeper)
        for reader, operand, when, deeper in scheme.reads
    ]
    return _call(
        "_Needs",
        degrees=degrees,
        reads=reads,
        unknowns=scheme.unknowns,
        fields=scheme.fields,
        data=problem.data_count,
        convolutions=sum(len(s.products) + (s.divisor is not None) for s in scheme.series),
    )


def _scheme(problem: Problem, needs: str) -> _Code:
    scheme = problem.scheme
    return _call(
        "_Scheme",
        series=[_series(problem, series) for series in scheme.series],
        stages=[_call("_Stage", *_stage(problem, stage)) for stage in scheme.stages],
        checks=[_call("_Check", c.reader, c.test.name.lower(), c.subject) for c in scheme.checks],
        constant=sorted(scheme.constant),
        remembered=sorted(scheme.remembered),
        transient=sorted(scheme.transient),
        exponents=scheme.exponents,
        bases=[_call("_Base", *base) for base in scheme.bases],
        needs=_Code(needs),
    )


def _stage(problem: Problem, stage: Stage) -> Iterator[_Code]:
    yield _call("range", stage.first, stage.last)
    if stage.system is not None:
        yield _call("_System", *problem.scheme.systems[stage.system][:4])


def _series(problem: Problem, series: Series) -> _Code:
    def unusual(bias: float) -> float | None:
        return None if bias == 1 else bias

    terms = [_call("_Term", t.number, t.series, axis=t.axis, factor=t.factor) for t in series.terms]
    products = [
        _call("_Product", p.number, p.left, p.right, bias=unusual(p.bias), factor=p.factor)
        for p in series.products
    ]
    start = None
    if series.start and isinstance(series.start.function, str):
        start = _call("_Start", *series.start)
    elif series.start:
        number = problem.scheme.functions.index(series.start.function)
        start = _call("_Start", number, series.start.arguments, problem.is_real(series.start))
    return _call(
        "_Series",
        series.kind,
        terms=terms or None,
        products=products or None,
        divisor=series.divisor,
        bias=unusual(series.bias),
        start=start,
        origin=series.origin,
        rate=series.rate,
        position=series.position if series.kind == "input" else None,
    )
