"""From the text of a formula to a SymPy expression."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import sympy
from flint import fmpq

from fpc import trampoline, warning
from fpc.algebra.series.operations import visible_terms
from fpc.algebra.series.truncated import Value, as_value
from fpc.errors import FormulaError
from fpc.formulas.build import MINUS_ONE, PI
from fpc.formulas.conditions import IF
from fpc.formulas.nodes import (
    Call,
    Difference,
    Formula,
    Function,
    Negation,
    Number,
    Polynomial,
    Power,
    Product,
    Quotient,
    Sum,
    Variable,
)
from fpc.formulas.numbers import Gaussian
from fpc.functions import Record
from fpc.limits import check_limit
from fpc.program.arrays import Array, Quantity
from fpc.program.conditions import condition
from fpc.program.evaluator import Evaluator
from fpc.program.scope import Scope
from fpc.program.simplifier import Simplifier
from fpc.sympy_bridge.functions import SYMPY_OF
from fpc.sympy_bridge.names import has_two_meanings, taken_by_constant, taken_by_function, unescaped
from fpc.syntax import tree
from fpc.syntax.source import Source
from fpc.syntax.typed import TypedParser
from fpc.trampoline import Steps


def expression_of(text: str, symbols: Iterable[Any], builtins: bool | None = None) -> Any:
    source, formula = _parsed(text)
    evaluator = Evaluator(Scope())
    # No declaration can come with one formula, so any name may be that of a function.
    evaluator.may_await = True
    try:
        with warning.about(source.locate):
            if not builtins:
                evaluator.scope.declare(functions=_undefined(formula, warns=builtins is None))
            writer = _Writer(evaluator.simplifier, symbols)
            if not _is_condition(formula):
                return writer.quantity(evaluator.evaluate(formula))
            truth = writer.value(trampoline.run(condition(formula, evaluator, now=False)))
            return sympy.sympify(bool(truth)) if truth.is_Number else truth
    except FormulaError as error:
        raise source.locate(error) from None
    except RecursionError:
        cause = "the formula is nested past the limit of what SymPy can follow"
        raise source.locate(FormulaError(cause)) from None


def _parsed(text: str) -> tuple[Source, tree.Expression]:
    """A condition cannot stand alone, so it is read as the argument of a call."""
    source = Source(text)
    try:
        return source, TypedParser(source.text).lone_formula()
    except FormulaError as error:
        with suppress(FormulaError):
            wrapped = Source(f"IF({source.text})")
            match TypedParser(wrapped.text).lone_formula():
                case tree.Application(_, (argument,)) if _is_condition(argument):
                    return wrapped, argument
        raise source.locate(error) from None


def _undefined(formula: tree.Expression, warns: bool) -> dict[str, Function]:
    """The names of later built-in functions, as the user's own."""
    functions: dict[str, Function] = {}
    for call in tree.walk(formula):
        if not isinstance(call, tree.Application) or (name := call.function) in functions:
            continue
        if has_two_meanings(name) and not any(map(_is_condition, call.arguments)):
            functions[name] = Function(name)
            if warns:
                hint = "pass builtins=True for the built-in one, or builtins=False to hide this"
                warning.warn(f"{name} is read as an undefined function", call.span, hint)
    return functions


def _is_condition(expression: tree.Expression) -> bool:
    return isinstance(expression, tree.Comparison | tree.Logic)


class _Writer:
    def __init__(self, simplifier: Simplifier, symbols: Iterable[Any]) -> None:
        self._simplifier = simplifier
        given = [each.base if isinstance(each, sympy.Indexed) else each for each in symbols]
        self._bases = {b.name: b for b in given if isinstance(b, sympy.IndexedBase)}
        self._symbols = {s.name: s for s in given if not isinstance(s, sympy.IndexedBase)}
        self._done: dict[Formula, Any] = {}

    def quantity(self, quantity: Quantity) -> Any:
        if not isinstance(quantity, Array):
            return self.value(quantity)
        rows, columns = [*quantity.shape, 1][:2]
        return sympy.Matrix(rows, columns, list(map(self.value, quantity.members)))

    def value(self, value: Value) -> Any:
        value = self._simplifier.solved(value)
        if isinstance(value, Formula):
            return trampoline.run(self._expression(self._simplifier.speller().spell(value)))
        scale = value.scale
        terms = [
            self.value(as_value(coefficient)) * self.value(scale.power(power))
            for power, coefficient in visible_terms(value)
        ]
        size = self.value(scale.power(value.order))
        size *= sympy.log(self.value(scale.base)) ** value.logs
        point = scale.side * sympy.oo if scale.point is None else self.value(scale.point)
        return sympy.Add(*terms, sympy.Order(size, (self.value(scale.variable), point)))

    def _expression(self, node: Formula) -> Steps[Any]:
        """A whole sum or product is made at once: SymPy takes quadratic time to grow one."""
        if node in self._done:
            return self._done[node]
        if other := _in_sympys_words(node):
            self._done[node] = yield self._expression(other)
            return self._done[node]
        if isinstance(node, Sum | Difference):
            parts = _parts(node, Sum, Difference)
        elif isinstance(node, Product | Quotient | Negation):
            parts = _parts(node, Product, Quotient)
        else:
            parts = [(operand, False) for operand in node.operands]
        operands = []
        for part, divides in parts:
            operand = yield self._expression(part)
            operands.append(operand**-1 if divides else operand)
        self._done[node] = self._combined(node, operands)
        return self._done[node]

    def _combined(self, node: Formula, operands: Sequence[Any]) -> Any:
        match node:
            case Number(value):
                return _number(value)
            case Variable(name):
                return self._variable(name)
            case Sum() | Difference():
                return sympy.Add(*operands)
            case Product() | Quotient() | Negation():
                return sympy.Mul(*operands)
            case Power():
                return _power(*operands)
            case Polynomial(terms):
                return sympy.Add(
                    *(
                        sympy.Mul(_number(number), *(operands[k] ** n for k, n in powers))
                        for number, powers in terms
                    )
                )
            case Call():
                return _call(node, operands)
        return sympy.pi if node is PI else operands[0]

    def _variable(self, text: str) -> Any:
        stem, _, indices = text.removesuffix("]").partition("[")
        name = unescaped(stem, taken_by_constant)
        if indices:
            base = self._bases.get(name, sympy.IndexedBase(sympy.Symbol(name)))
            return base[tuple(map(int, indices.split(",")))]
        return self._symbols.get(name, sympy.Symbol(name))


def _in_sympys_words(node: Formula) -> Formula | None:
    """For a call of a function that SymPy lacks, the same value without it."""
    match node:
        case Call(Record() as record, arguments) if record not in SYMPY_OF and record is not IF:
            if other := record.rewritten(arguments) or record.in_pieces(arguments, real=True):
                return other
            raise FormulaError(f"{record.name} has no counterpart in SymPy")
    return None


def _parts(
    root: Formula, direct: type[Formula], inverse: type[Formula]
) -> list[tuple[Formula, bool]]:
    """The terms or the factors, with their signs, and whether each is a divisor."""
    parts: list[tuple[Formula, bool]] = []
    pending = [(root, False)]
    while pending:
        node, is_inverted = pending.pop()
        if isinstance(node, direct | inverse):
            left, right = node.operands
            pending += (right, is_inverted ^ isinstance(node, inverse)), (left, is_inverted)
        elif isinstance(node, Negation) and direct is Product:
            pending += (node.operand, is_inverted), (MINUS_ONE, False)
        elif is_inverted and direct is Sum:
            parts.append((Negation(node), False))
        else:
            parts.append((node, is_inverted))
    return parts


def _rational(value: fmpq) -> Any:
    return sympy.Rational(int(value.p), int(value.q))


def _number(value: Gaussian) -> Any:
    return _rational(value.real) + sympy.I * _rational(value.imag)


def _power(base: Any, exponent: Any) -> Any:
    """SymPy works out the power of each numeric factor at once, however large."""
    for factor in sympy.Mul.make_args(base) if exponent.is_Rational else ():
        number, times = factor.as_base_exp()
        if number.is_Rational and times.is_Rational:
            check_limit("digits", abs(times * exponent) * math.log10(max(abs(number.p), number.q)))
    return base**exponent


def _call(node: Call, arguments: Sequence[Any]) -> Any:
    name, partials = node.function.name, node.function.partials
    if node.function is IF:
        test, yes, no = arguments
        return sympy.Piecewise((yes, test), *(no.args if no.is_Piecewise else [(no, True)]))
    if isinstance(node.function, Record):
        return SYMPY_OF[node.function](*arguments)
    function = sympy.Function(unescaped(name, taken_by_function))
    if not partials:
        return function(*arguments)
    places = [sympy.Dummy("xi") if k in partials else each for k, each in enumerate(arguments)]
    derivative = function(*places).diff(*(places[k] for k in partials))
    return derivative.subs([(places[k], arguments[k]) for k in dict.fromkeys(partials)])
