"""What a generated file says about a problem at its top."""

from __future__ import annotations

import textwrap

from fpc.runtime.cauchy.scheme import Scheme
from fpc.targets.cauchy.problem import Problem
from fpc.targets.sections import Summary

_MOST_KEYWORDS = 8


def summary_of(problem: Problem, calls: list[str]) -> Summary:
    lines = [line for text in calls for line in textwrap.wrap(text, 84, subsequent_indent="    ")]
    scheme = next(iter(problem.forms.values()))
    if isinstance(scheme, Scheme):
        series = [one for one in scheme.series if one.kind == "recurrence"]
        products = sum(len(one.products) + (one.divisor is not None) for one in series)
        others = sum(len(one.terms) + (one.start is not None) for one in series)
        convolutions = f"{products:,} convolution{'s' * (products != 1)}"
        lines.append(f"Operations on series: {products + others:,}, of them {convolutions}.")
    return Summary(problem.spec.text, "\n".join(lines))


def python_calls(problem: Problem) -> list[str]:
    signature = problem.signature

    def keywords(names: tuple[str, ...]) -> str:
        shown = "".join(f", {name}=..." for name in names[:_MOST_KEYWORDS])
        return shown + ", ..." * (len(names) > _MOST_KEYWORDS)

    values = (*signature.parameters, *signature.data, *signature.functions)
    point = keywords((*signature.variables, *values))
    box = "".join(f", {name}=(low, high)" for name in signature.variables[1:])
    return [
        f"{problem.name}.taylor(order{point}) gives its Taylor coefficients.",
        f"{problem.name}.integrate(times{box}{keywords(values)}) gives its solution.",
    ]
