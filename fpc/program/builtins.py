"""The functions that a formula can call."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from fpc.algebra.normal_form.normal import Normal
from fpc.algebra.series import operations
from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError
from fpc.formulas import build, calculus
from fpc.formulas.nodes import Call, Formula, Function, Product, Sum, Variable
from fpc.functions import SPELLINGS
from fpc.program import series_literal, unknowns
from fpc.program.values import Accumulator, as_integer, not_a_series
from fpc.syntax import keywords
from fpc.syntax.tree import Application, Expression
from fpc.trampoline import Steps

if TYPE_CHECKING:
    from fpc.program.evaluator import Evaluator


class Builtin(NamedTuple):
    usage: str
    takes: Callable[[int], bool]
    run: Callable[[Application, Evaluator], Steps[Value]]


def apply(call: Application, evaluator: Evaluator) -> Steps[Value]:
    name, declared = call.function, evaluator.scope.declared.functions
    builtin = None if name in declared else _BY_SPELLING.get(keywords.squeezed(name))
    if builtin is not None:
        if not builtin.takes(len(call.arguments)):
            raise FormulaError(f"wrong number of arguments: write {builtin.usage}")
        return (yield from builtin.run(call, evaluator))
    function = function_named(call, evaluator)
    evaluator.scope.notice(function.name, call.span.start)
    arguments = [value for value, _ in (yield from evaluator.listed(call.arguments))]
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


def is_builtin(name: str) -> bool:
    return keywords.squeezed(name) in _BY_SPELLING


def function_named(call: Application, evaluator: Evaluator) -> Function:
    name, declared = call.function, evaluator.scope.declared.functions
    if function := declared.get(name) or SPELLINGS.get(name.lower()):
        return function
    if evaluator.problem and unknowns.is_unknown(name, evaluator.problem):
        hint = f"write plain {name}, as in INITIAL {name} = 1"
        raise FormulaError(f"the unknown {name} takes no arguments", call.span, hint)
    if evaluator.may_await:
        return evaluator.awaited.setdefault(name, (Function(name), call.span))[0]
    raise unknown_function(name, list(declared)).at(call.span)


def unknown_function(name: str, declared: Sequence[str]) -> FormulaError:
    nearest = keywords.nearest(name, [*SPELLINGS, *BUILTINS, *declared])
    hint = f"declare it with FUNCTION {name}; or write {name}*(...) for a product"
    guess = f"; did you mean {nearest}?" if nearest else ""
    return FormulaError(f"unknown function {name}{guess}", hint=hint)


def _operand(expression: Expression, evaluator: Evaluator) -> Steps[Value]:
    """An argument. In a Cauchy problem, derivatives are first taken down to the unknowns."""
    value: Value = yield evaluator.steps(expression)
    if evaluator.problem and isinstance(value, Formula):
        return calculus.push_partials(value, evaluator.problem.unknowns)
    return value


def _normal(expression: Expression, evaluator: Evaluator) -> Steps[Normal]:
    value = yield from _operand(expression, evaluator)
    return evaluator.simplifier.normal(not_a_series(value, expression.span))


def _derivative(call: Application, evaluator: Evaluator) -> Steps[Value]:
    given: Value = yield evaluator.steps(call.arguments[0])
    value, problem = given, evaluator.problem
    for expression in call.arguments[1:]:
        if problem and isinstance(value, Formula) and unknowns.held(value, problem):
            by = yield evaluator.steps(expression)
            unknowns.check_variable(call.arguments[0], given, by, problem)
            value = unknowns.derivative(value, by, problem)
        else:
            variable = yield from evaluator.variable(expression, within=value)
            known = evaluator.scope.declared.derivatives.get(variable, {})
            value = operations.differentiate(value, variable, known)
    return value


def _substitution(call: Application, evaluator: Evaluator) -> Steps[Value]:
    value = yield from _operand(call.arguments[0], evaluator)
    replacements: dict[Formula, Value] = {}
    for old, new in zip(call.arguments[1::2], call.arguments[2::2], strict=True):
        target: Formula = build.PI
        if (yield evaluator.steps(old)) is not build.PI:
            target = variable = yield from evaluator.variable(old, within=value)
            if target in replacements:
                raise FormulaError(f"{variable.name} is substituted twice", old.span)
        replacements[target] = yield evaluator.steps(new)
    if evaluator.problem:
        unknowns.check_substitution(value, replacements, evaluator.problem)
    return operations.substitute(value, replacements)


def _simplification(call: Application, evaluator: Evaluator) -> Steps[Value]:
    value = yield from _operand(call.arguments[0], evaluator)
    return evaluator.simplifier.simplified(value) if evaluator.scope.expanding else value


def _conjugate(call: Application, evaluator: Evaluator) -> Steps[Value]:
    value: Value = yield evaluator.steps(call.arguments[0])
    if evaluator.problem and unknowns.held(value, evaluator.problem):
        hint = "write the real and imaginary parts, or the conjugate, as unknowns of their own"
        raise FormulaError(
            "CC of an unknown is not analytic, so it has no Taylor series", hint=hint
        )
    return operations.conjugate(value)


def _quotient(call: Application, evaluator: Evaluator) -> Steps[Value]:
    from fpc.algebra.normal_form.division import divide

    dividend = yield from _normal(call.arguments[0], evaluator)
    divisor = yield from _normal(call.arguments[1], evaluator)
    (name,) = yield from evaluator.names(call.arguments[2], single=True)
    quotient, remainder = divide(dividend, divisor, evaluator.simplifier.speller())
    evaluator.scope.assign(name, remainder.formula())
    return quotient.formula()


def _common_divisor(call: Application, evaluator: Evaluator) -> Steps[Value]:
    from fpc.algebra.normal_form.division import common_divisor

    a = yield from _normal(call.arguments[0], evaluator)
    b = yield from _normal(call.arguments[1], evaluator)
    return common_divisor(a, b, evaluator.simplifier.speller()).formula()


def _given_series(call: Application, evaluator: Evaluator) -> Steps[Value]:
    variable = yield from evaluator.variable(call.arguments[0])
    listed = yield from evaluator.listed(call.arguments[1:])
    coefficients = [operations.as_coefficient(value) for value, _ in listed]
    return operations.from_terms(variable, enumerate(coefficients), len(coefficients) - 1)


def _degree(expression: Expression, evaluator: Evaluator) -> Steps[int]:
    degree = yield from evaluator.integer(expression, "a degree")
    if degree < 0:
        raise FormulaError("a degree cannot be negative", expression.span)
    return degree


def _expansion(call: Application, evaluator: Evaluator) -> Steps[Value]:
    value = yield from _operand(call.arguments[0], evaluator)
    variable = yield from evaluator.variable(call.arguments[1], within=value)
    return operations.series_of(value, variable, (yield from _degree(call.arguments[2], evaluator)))


def _taylor(call: Application, evaluator: Evaluator) -> Steps[Value]:
    from fpc.algebra.series.taylor import taylor_series

    (name,) = yield from evaluator.names(call.arguments[0], single=True)
    (unknown,) = yield from evaluator.names(call.arguments[1], single=True)
    problem = evaluator.scope.declared.problems.get(name)
    if problem is None:
        raise FormulaError(f"no CAUCHY block before this is named {name}", call.arguments[0].span)
    if Variable(unknown) not in problem.unknowns:
        raise FormulaError(f"{unknown} is not an unknown of {name}", call.arguments[1].span)
    return taylor_series(
        problem, Variable(unknown), (yield from _degree(call.arguments[2], evaluator))
    )


def _accumulation(
    kind: type[Formula], start: Formula
) -> Callable[[Application, Evaluator], Steps[Value]]:
    def run(call: Application, evaluator: Evaluator) -> Steps[Value]:
        index, first, last, body = call.arguments
        (name,) = yield from evaluator.names(index, single=True)
        low = yield from evaluator.integer(first, "a bound")
        high = yield from evaluator.integer(last, "a bound")
        accumulator = Accumulator(kind, start)
        with evaluator.looping(name, range(low, high + 1), call.span) as passes:
            for _ in passes:
                accumulator.add((yield evaluator.steps(body)))
        return accumulator.result()

    return run


def _determinant(call: Application, evaluator: Evaluator) -> Steps[Value]:
    from fpc.algebra.linear.determinant import determinant

    (first, span), *entries = yield from evaluator.listed(call.arguments)
    size = as_integer(first, "the size of a determinant", span)
    if size < 1 or len(entries) != size * size:
        wanted = "1 entry" if size == 1 else f"{size * size} entries"
        raise FormulaError(f"DET of size {size} needs {wanted}, and has {len(entries)}")
    simplifier = evaluator.simplifier
    formulas = [not_a_series(*entry) for entry in entries]
    if evaluator.problem:
        formulas = [calculus.push_partials(f, evaluator.problem.unknowns) for f in formulas]
    normals = [simplifier.without_rules(formula) for formula in formulas]
    return simplifier.rewritten(determinant(size, normals)).formula()


def _factored(call: Application, evaluator: Evaluator) -> Steps[Value]:
    from fpc.algebra.normal_form.shapes import factored

    return factored(
        (yield from _normal(call.arguments[0], evaluator)), evaluator.simplifier.speller()
    )


def _nested(call: Application, evaluator: Evaluator) -> Steps[Value]:
    from fpc.algebra.normal_form.shapes import nested

    return nested(
        (yield from _normal(call.arguments[0], evaluator)), evaluator.simplifier.speller()
    )


def _application_of_box(call: Application, evaluator: Evaluator) -> Steps[Value]:
    (name,) = yield from evaluator.names(call.arguments[0], single=True)
    if name not in evaluator.scope.declared.boxes:
        raise FormulaError(f"no RULEBOX before this is named {name}", call.arguments[0].span)
    value = yield from _operand(call.arguments[1], evaluator)
    return evaluator.simplifier.with_rules(value, evaluator.scope.declared.boxes[name])


def _strong_evaluation(call: Application, evaluator: Evaluator) -> Steps[Value]:
    outer, evaluator.strongly = evaluator.strongly, True
    try:
        value: Value = yield evaluator.steps(call.arguments[0])
    finally:
        evaluator.strongly = outer
    return value


def _strong_simplification(call: Application, evaluator: Evaluator) -> Steps[Value]:
    value = yield from _operand(call.arguments[0], evaluator)
    return evaluator.simplifier.with_rules(value, strongly=True)


def _exactly(count: int) -> Callable[[int], bool]:
    return lambda given: given == count


BUILTINS = {
    builtin.usage.partition("(")[0]: builtin
    for builtin in (
        Builtin("DER(f, x, ...)", lambda count: count > 1, _derivative),
        Builtin(
            "SUBST(f, x, a, y, b, ...)", lambda count: count > 1 and count % 2 == 1, _substitution
        ),
        Builtin("SIMPL(f)", _exactly(1), _simplification),
        Builtin("CC(f)", _exactly(1), _conjugate),
        Builtin("QUOT(f, g, remainder)", _exactly(3), _quotient),
        Builtin("COMM DIV(f, g)", _exactly(2), _common_divisor),
        Builtin("TPS(x, c0, ..., cn)", lambda count: count > 1, _given_series),
        Builtin("SERIES(f, x, n)", _exactly(3), _expansion),
        Builtin("O(x^n)", _exactly(1), series_literal.big_o),
        Builtin("TAYLOR(problem, unknown, n)", _exactly(3), _taylor),
        Builtin("SUM(k, low, high, f)", _exactly(4), _accumulation(Sum, build.ZERO)),
        Builtin("PRODUCT(k, low, high, f)", _exactly(4), _accumulation(Product, build.ONE)),
        Builtin("DET(n, a11, a12, ..., ann)", lambda count: count > 1, _determinant),
        Builtin("FACTOR(f)", _exactly(1), _factored),
        Builtin("POLYNOMIAL(f)", _exactly(1), _nested),
        Builtin("APPLY(box, f)", _exactly(2), _application_of_box),
        Builtin("EVAL(f)", _exactly(1), _strong_evaluation),
        Builtin("SIMP(f)", _exactly(1), _strong_simplification),
    )
}
_BY_SPELLING = {keywords.squeezed(name): builtin for name, builtin in BUILTINS.items()}
