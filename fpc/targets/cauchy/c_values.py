"""C expressions that both kinds of problem use."""

from __future__ import annotations

from fpc.formulas.numbers import Gaussian
from fpc.ir.taylor.scheme import Start
from fpc.targets.c_code import c_literal
from fpc.targets.cauchy.problem import Problem


def parts(number: Gaussian) -> str:
    value = complex(number)
    return f"{c_literal(value.real)}, {c_literal(value.imag)}"


def start_value(problem: Problem, start: Start) -> str:
    arguments = ", ".join(f"*cy_at(work, {series})" for series in start.arguments)
    if not isinstance(start.function, str):
        number = problem.scheme.functions.index(start.function)
        details = f"{number}, {int(problem.is_real(start))}, {len(start.arguments)}"
        return f"cy_declared(work, {details}, (const cy_number[]){{{arguments}}})"
    if start.function == "same":
        return arguments
    is_own = start.function in ("sech2", "among")
    function = f"cy_{start.function}" if is_own else f"CY_OF({start.function})"
    return f"{function}({arguments})"
