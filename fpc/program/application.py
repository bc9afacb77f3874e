"""What a name followed by arguments means."""

from __future__ import annotations

from collections.abc import Sequence

from fpc.algebra.series import operations
from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.nodes import Call, Formula, Function
from fpc.functions import SPELLINGS
from fpc.program import builtins, unknowns
from fpc.program.context import Context
from fpc.syntax import keywords
from fpc.syntax.tree import Application
from fpc.trampoline import Steps


def apply(call: Application, context: Context) -> Steps[Value]:
    name, declared = call.function, context.scope.declared.functions
    builtin = None if name in declared else builtins.named(name)
    if builtin is not None:
        if not builtin.takes(len(call.arguments)):
            raise FormulaError(f"wrong number of arguments: write {builtin.usage}")
        return (yield from builtin.run(call, context))
    function = function_named(call, context)
    context.scope.notice(function.name, call.span.start)
    arguments = [value for value, _ in (yield from context.listed(call.arguments))]
    if not arguments or (function.rule and len(arguments) > 1):
        hint = "a number is written with a decimal point, not a comma"
        raise FormulaError(f"{name} takes one argument", hint=hint if _has_comma(call) else None)
    formulas = [argument for argument in arguments if isinstance(argument, Formula)]
    if len(formulas) < len(arguments):
        return operations.combine(Call(function), arguments)
    return build.call(function, *formulas)


def _has_comma(call: Application) -> bool:
    """Whether two arguments look like one number with a decimal comma."""
    spans = [argument.span for argument in call.arguments]
    return len(spans) == 2 and spans[1].start - spans[0].end == 1


def function_named(call: Application, context: Context) -> Function:
    name, declared = call.function, context.scope.declared.functions
    if function := declared.get(name) or SPELLINGS.get(name.lower()):
        return function
    if context.problem and unknowns.is_unknown(name, context.problem):
        hint = f"write plain {name}, as in INITIAL {name} = 1"
        raise FormulaError(f"the unknown {name} takes no arguments", call.span, hint)
    if context.may_await:
        return context.awaited.setdefault(name, (Function(name), call.span))[0]
    raise unknown_function(name, list(declared)).at(call.span)


def unknown_function(name: str, declared: Sequence[str]) -> FormulaError:
    nearest = keywords.nearest(name, [*SPELLINGS, *builtins.catalogue(), *declared])
    hint = f"declare it with FUNCTION {name}; or write {name}*(...) for a product"
    guess = f"; did you mean {nearest}?" if nearest else ""
    return FormulaError(f"unknown function {name}{guess}", hint=hint)
