"""The value of an assigned name under EVAL, UNEVAL and STEVAL."""

from __future__ import annotations

from itertools import dropwhile

from fpc import trampoline
from fpc.algebra.series.operations import as_polynomial
from fpc.algebra.series.substitution import substitute
from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError
from fpc.formulas.nodes import Formula
from fpc.formulas.substitution import variables_of
from fpc.program.scope import Scope
from fpc.trampoline import Steps


def mode_of(name: str, scope: Scope, strongly: bool) -> str:
    modes = scope.declared.evaluation
    return "STEVAL" if strongly else modes.get(name) or modes.get("", "EVAL")


def evaluated(name: str, scope: Scope, strongly: bool) -> Value:
    """Under STEVAL, the variables in a value get the values that they have now."""
    waiting: dict[str, None] = {}
    done: dict[str, Value] = {}

    def value_of(name: str) -> Steps[Value]:
        value = scope.bindings[name].value
        if mode_of(name, scope, strongly) != "STEVAL":
            return value
        if name in waiting:
            circle = [*dropwhile(name.__ne__, waiting), name]
            raise FormulaError(f"assignments never settle: {' needs '.join(circle)}")
        if name not in done:
            waiting[name] = None
            replacements: dict[Formula, Value] = {}
            for each in variables_of([as_polynomial(value)]):
                if each.name in scope.bindings and mode_of(each.name, scope, strongly) != "UNEVAL":
                    replacements[each] = yield value_of(each.name)
            del waiting[name]
            done[name] = substitute(value, replacements) if replacements else value
        return done[name]

    return trampoline.run(value_of(name))
