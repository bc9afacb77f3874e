"""What a name followed by arguments means."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from fpc.algebra.series import operations
from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.nodes import Call, Formula, Function
from fpc.functions import ELEMENTARY, SPELLINGS, Record
from fpc.program import arrays, builtins, definitions, doubts
from fpc.program.arrays import Array, Quantity
from fpc.program.calling import Builtin
from fpc.program.context import Context
from fpc.syntax import keywords
from fpc.syntax.tree import Application, Evaluated
from fpc.trampoline import Steps

_FIRST_OPERATIONS = frozenset(
    "DER SUBST SIMPL CC QUOT COMMDIV TPS SERIES O TAYLOR SUM PRODUCT DET FACTOR POLYNOMIAL "  # noqa: SIM905
    "APPLY EVAL SIMP".split()
)
# Names from other systems. A function that is spelt much alike would be a bad guess for them.
_WRITTEN_AS = {
    "beta": "gamma(a)*gamma(b)/gamma(a + b)",
    "coth": "1/tanh(x)",
    "csch": "1/sinh(x)",
    "diff": "DER(f, x)",
    "digamma": "polygamma(0, x)",
    "erfcx": "exp(x^2)*erfc(x)",
    "erfi": "-i*erf(i*x)",
    "exp2": "2^x",
    "expand": "SIMPL(f)",
    "heaviside": "IF(x < 0, 0, 1)",
    "integrate": "INTEGRAL(f, x)",
    "inv": "INVERSE(A)",
    "log2": "ln(x)/ln(2)",
    "norm": "sqrt(DOT(v, v))",
    "pow": "x^y",
    "rem": "mod(x, y), which has the sign of y",
    "round": "floor(x + 1/2)",
    "sinc": "IF(x = 0, 1, sin(x)/x)",
}
_NO_MISSPELLINGS = frozenset(
    "acot acoth acsc acsch arccot arccsc arcsec asec asech ci ei erfcinv erfinv expi expm "  # noqa: SIM905
    "gammainc logit logm si sqrtm".split()
)


def apply(call: Application, context: Context) -> Steps[Quantity]:
    name, declared = call.function, context.scope.declared
    if name in declared.definitions:
        return (yield from definitions.value(declared.definitions[name], call, context))
    builtin = None if name in declared.functions else builtins.named(name)
    if builtin and not _is_hidden_later(call, context):
        return (yield from _operation(builtin, call, context))
    function = function_named(call, context)
    context.scope.notice(function.name, call.span.start)
    arguments = [value for value, _ in (yield from context.quantities(call.arguments))]
    if isinstance(function, Record) and function.arity > 1:
        if not function.takes(len(arguments)):
            raise FormulaError(f"wrong number of arguments: write {function.usage}")
    elif not arguments or ((function.builtin or function.rule) and len(arguments) > 1):
        hint = "a number is written with a decimal point, not a comma"
        raise FormulaError(f"{name} takes one argument", hint=hint if _has_comma(call) else None)
    return arrays.memberwise(partial(_called, function), *arguments)


def _called(function: Function, *arguments: Value) -> Value:
    formulas = [argument for argument in arguments if isinstance(argument, Formula)]
    if len(formulas) == len(arguments):
        return build.call(function, *formulas)
    if isinstance(function, Record) and len(arguments) > function.arity:
        return _called(function, _called(function, *arguments[:-1]), arguments[-1])
    return operations.combine(Call(function), arguments)


def _operation(builtin: Builtin, call: Application, context: Context) -> Steps[Quantity]:
    if not builtin.takes(len(call.arguments)):
        raise FormulaError(f"wrong number of arguments: write {builtin.usage}")
    earlier = set(context.doubts or ()) if builtin.name in doubts.TRUNCATING else None
    result = yield from (_on_each if builtin.memberwise else _on_all)(builtin, call, context)
    if earlier is not None and context.doubts:
        context.doubts = earlier | doubts.without_truncations(context.doubts)
    return result


def _on_all(builtin: Builtin, call: Application, context: Context) -> Steps[Quantity]:
    return builtin.run(call, context)


def _on_each(builtin: Builtin, call: Application, context: Context) -> Steps[Quantity]:
    first, *rest = call.arguments
    whole = yield context.quantity(first)
    results = []
    for member in arrays.members_of(whole):
        alone = call._replace(arguments=(Evaluated(member, first.span), *rest))
        results.append(arrays.scalar((yield from builtin.run(alone, context)), call.span))
    return whole.with_members(results) if isinstance(whole, Array) else results[0]


def _has_comma(call: Application) -> bool:
    """Whether two arguments look like one number with a decimal comma."""
    spans = [argument.span for argument in call.arguments]
    return len(spans) == 2 and spans[1].start - spans[0].end == 1


def is_known(name: str, context: Context) -> bool:
    """Whether the name is that of an operation or a definition, and not of a function."""
    return builtins.is_builtin(name) or name in context.scope.declared.definitions


def is_original(name: str) -> bool:
    """Whether the name was built in from the first release on."""
    record = SPELLINGS.get(name.lower())
    return record.name in ELEMENTARY if record else keywords.squeezed(name) in _FIRST_OPERATIONS


def _is_hidden_later(call: Application, context: Context) -> bool:
    """A function's derivative means by a name what the program will declare it to be."""
    if not context.may_await or is_original(call.function):
        return False
    return context.comes_later(call.function, context.place(call.span).span.start)


def function_named(call: Application, context: Context) -> Function:
    name, declared = call.function, context.scope.declared
    if name in declared.functions:
        return declared.functions[name]
    if name.lower() in SPELLINGS and not _is_hidden_later(call, context):
        return SPELLINGS[name.lower()]
    if context.problem and name in context.problem.stems:
        hint = f"write plain {name}, as in INITIAL {name} = 1"
        raise FormulaError(f"the unknown {name} takes no arguments", call.span, hint)
    if context.may_await:
        return context.awaited.setdefault(name, (Function(name), call.span))[0]
    if name in context.scope.shapes:
        hint = f"a member is written with square brackets, as in {name}[1]"
        raise FormulaError(f"{name} is an array, not a function", call.span, hint)
    raise unknown_function(name, [*declared.functions, *declared.definitions]).at(call.span)


def unknown_function(name: str, declared: Sequence[str]) -> FormulaError:
    hint = f"declare it with FUNCTION {name}; define it with {name}(x) := formula;"
    hint += f" or write {name}*(...) for a product"
    if name.lower() in _WRITTEN_AS:
        return FormulaError(f"unknown function {name}", hint=f"write {_WRITTEN_AS[name.lower()]}")
    nearest = keywords.nearest(name, declared, cutoff=0.8)
    if not nearest and len(name) > 2 and name.lower() not in _NO_MISSPELLINGS:
        known = [*SPELLINGS, *builtins.catalogue(), *declared]
        alike = [each for each in known if each[0].lower() == name[0].lower()]
        nearest = keywords.nearest(name, alike, 0.66) or keywords.nearest(name, known, 0.8)
    guess = f"; did you mean {nearest}?" if nearest else ""
    return FormulaError(f"unknown function {name}{guess}", hint=hint)
