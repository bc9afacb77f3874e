"""Reads a printed series back: `c0 + c1*x + c2*x^2 + O(x^3)`.

Plain arithmetic would not do, because coefficients that are series of unequal degrees would cut
each other down to the least.
"""

from __future__ import annotations

from flint import fmpq

from fpc.algebra.normal_form.normal import Normal
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.series.construction import from_terms
from fpc.algebra.series.scale import Scale
from fpc.algebra.series.truncated import Coefficient, Series, Value, scaled
from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.calculus import variables_of
from fpc.formulas.nodes import Call, Formula, Number, Power, Product, Quotient, Variable
from fpc.functions import LN, SQRT
from fpc.program.context import Context
from fpc.program.values import not_a_series, operate
from fpc.syntax import tree
from fpc.trampoline import Steps


def is_series(operation: tree.Operation, context: Context) -> bool:
    return operation.operator == "+" and _is_big_o(operation.right, context)


def _is_big_o(expression: tree.Expression, context: Context) -> bool:
    return (
        isinstance(expression, tree.Application)
        and expression.function in ("O", "o")
        and expression.function not in context.scope.declared.functions
        and expression.function not in context.scope.declared.definitions
    )


def scale_about(variable: Variable, point: tree.Expression, context: Context) -> Steps[Scale]:
    """Here the unassigned name INFINITY, in any case, means infinity."""
    centre = normal_form(not_a_series((yield context.steps(point)), point.span))
    for name in variables_of(centre.used()):
        if name is variable:
            raise FormulaError(f"the point cannot depend on {variable.name}", point.span)
        if name.name.upper() == "INFINITY":
            side = build.integer_of((centre / Normal.generator(name)).formula())
            if side not in (1, -1):
                raise FormulaError("an infinite point is INFINITY or -INFINITY", point.span)
            return Scale(variable, None, side)
    return Scale(variable, centre.formula())


def big_o(call: tree.Application, context: Context) -> Steps[Series]:
    first, *place = call.arguments
    size = not_a_series((yield context.steps(first)), first.span)
    if place:
        scale = yield from scale_about((yield from context.variable(place[0])), place[1], context)
    elif len(variables := variables_of([size])) == 1:
        scale = Scale(variables[0])
    else:
        # The value of x^0 no longer shows its variable.
        base = first.left if isinstance(first, tree.Operation) else first
        scale = Scale((yield from context.variable(base)))
    if (found := _as_monomial(size, scale)) is None or found[1] < 0:
        hint = "write O(x^3), O(x^3*ln(x)^2), O((x-1)^3, x, 1) or O(1/x^3, x, INFINITY)"
        cause = "O takes a rational power, which a whole power of the logarithm may multiply"
        raise FormulaError(cause, first.span, hint)
    return from_terms((), Series.remainder(scale, *found))


def _as_monomial(formula: Formula, scale: Scale) -> tuple[fmpq, int] | None:
    """The powers of h and of its logarithm in a product of these, but for its sign."""
    power, logs = fmpq(0), fmpq(0)
    pending = [(formula, fmpq(1))]
    for node, weight in pending:
        if node is build.ONE:
            continue
        if _is_base(node, scale) or (node is scale.variable and scale.side < 0):
            power += weight * scale.sense
        elif isinstance(node, Product | Quotient):
            pending += [
                (node.left, weight),
                (node.right, weight if isinstance(node, Product) else -weight),
            ]
        elif (
            isinstance(node, Power)
            and (value := normal_form(node.right).number()) is not None
            and not value.imag
        ):
            pending.append((node.left, weight * value.real))
        elif isinstance(node, Call) and node.function is SQRT:
            pending.append((node.operands[0], weight / 2))
        elif isinstance(node, Call) and node.function is LN and _is_base(node.operands[0], scale):
            logs += weight
        else:
            return None
    return (power, int(logs)) if logs.q == 1 else None


def _is_base(formula: Formula, scale: Scale) -> bool:
    if scale.base is scale.variable or isinstance(formula, Power | Call | Product | Quotient):
        return formula is scale.base
    return not normal_form(build.subtract(formula, scale.base))


def value(whole: tree.Operation, context: Context) -> Steps[Series]:
    addends, head = [], whole.left
    while isinstance(head, tree.Operation) and head.operator in "+-":
        if _is_big_o(head.right, context):
            break
        addends.append((head.right, -1 if head.operator == "-" else 1))
        head = head.left
    if _ends_power_series(whole.right):
        yield context.steps(whole.right)  # its variable ranks after the coefficients' names
    read = []
    for addend, sign in [(head, 1), *reversed(addends)]:
        factors = []
        for part in _factors(addend):
            factors.append((yield context.steps(part)))
        read.append((addend, sign, factors))
    rest: Series = yield context.steps(whole.right)
    terms = []
    for addend, sign, factors in read:
        try:
            power, coefficient = _term(addend, factors, rest.scale)
        except FormulaError as error:
            raise error.at(addend.span) from None
        terms.append((power, scaled(coefficient, sign)))
    return from_terms(terms, rest)


def _factors(addend: tree.Expression) -> tuple[tree.Expression, ...]:
    if isinstance(addend, tree.Operation) and addend.operator in ("*", "/"):
        return addend.left, addend.right
    return (addend,)


def _ends_power_series(call: tree.Expression) -> bool:
    match call:
        case tree.Application(arguments=[tree.Name() | tree.Operation("^", tree.Name())]):
            return True
    return False


def _term(addend: tree.Expression, factors: list[Value], scale: Scale) -> tuple[fmpq, Coefficient]:
    if not isinstance(addend, tree.Operation) or len(factors) == 1:
        return fmpq(0), _coefficient(factors[0], scale)
    (left, right), is_product = factors, addend.operator == "*"
    if not isinstance(right, Formula) or (found := _signed_power(right, scale)) is None:
        return fmpq(0), _coefficient(operate(Product if is_product else Quotient, *factors), scale)
    sign, power = found
    return power if is_product else -power, scaled(_coefficient(left, scale), sign)


def _signed_power(formula: Formula, scale: Scale) -> tuple[int, fmpq] | None:
    """A formula as a sign times a power of h. It has one exponent at most: sqrt(x^2) is not x."""
    match formula:
        case Power(base, Number(exponent)) if not exponent.imag:
            power = exponent.real
        case Call(function, (base,)) if function is SQRT:
            power = fmpq(1, 2)
        case _:
            base, power = formula, fmpq(1)
    if _is_base(base, scale):
        return 1, power * scale.sense
    if base is scale.variable and scale.side < 0 and power.q == 1:
        return -1 if power.p % 2 else 1, power * scale.sense
    return None


def _coefficient(value: Value, scale: Scale) -> Coefficient:
    """Inside a series in another variable, ln(h) is taken as it stands."""
    if isinstance(value, Formula):
        return normal_form(value)
    if (
        value.variable is scale.variable
        or len(used := normal_form(Call(LN, scale.base)).used()) != 1
    ):
        return value
    image = {used[0]: Normal.generator(scale.logarithm).scaled(scale.sense)}
    return value.mapped(lambda normal: normal.at(image))
