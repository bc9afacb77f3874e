"""Formulas as series. The recurrence of every function and power is stated here, and only here.

Write D for the operator that multiplies coefficient n by |n|; it obeys the rules of a derivative.
Then f = F(a) has D f = F'(a) * D a, whose coefficient n needs F'(a) only below n.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import partial

from fpc.errors import FormulaError
from fpc.formulas import build, nodes, solves
from fpc.formulas.nodes import Formula, Function, Variable, fold
from fpc.formulas.numbers import Gaussian
from fpc.formulas.record import Kind, Record, kind_of
from fpc.functions import ARCCOS, LN, RECORDS, SQRT, TANH
from fpc.functions.parts import CONJ
from fpc.functions.piecewise import FLOOR
from fpc.ir.code import DeclaredFunction
from fpc.ir.optimiser import regroup
from fpc.ir.taylor.arithmetic import ONE, UNIT, Value, as_number, negated, number, plain
from fpc.ir.taylor.branches import Branches
from fpc.ir.taylor.parameter_powers import parameter_power
from fpc.ir.taylor.pieces import HOLD, Pieces
from fpc.ir.taylor.pulses import HIGH_POWER
from fpc.runtime.cauchy.scheme import Convolution, Series, Start, System
from fpc.warning import warn

# A function of an order has the next orders in its derivative, without end. So many are kept.
LADDER_DEPTH = 40
_NOT_ANALYTIC = "the problem is not analytic"
_MOST_COMPANIONS = 200
_HIGHEST_ROOT_POWER = 9

Scope = dict[Formula, Value]


class Expander(Branches):
    """`constants` gives the parameters, which every scope sees."""

    def __init__(self, variables: Sequence[Variable], axes: int, pieces: Pieces) -> None:
        """There is one more axis than variables if a parameter is varied."""
        super().__init__(axes, len(variables))
        self.space, self.pieces = tuple(variables[1:]), pieces
        self.systems: dict[System, str] = {}  # each with the names of its unknowns
        self.ladders: dict[int, int] = {}  # how many rungs follow each one
        self.constants: Scope = {}
        self.is_complex = False
        self._calls: dict[Start, int] = {}
        # Series whose recurrences are still to be made, from their functions' rules.
        self._waiting: deque[tuple[int, Function, int]] = deque()
        self._inside: tuple[Function | None, int] = (None, 0)

    def expand(self, formula: Formula, scope: Scope) -> Value:
        """The value of a formula with no `Polynomial`. `scope` gives and gains values."""
        value = self._evaluate(formula, scope)
        while self._waiting:
            series, function, generation = self._waiting.popleft()
            self._inside = (function, generation)
            self._follow_rule(series, function)
        self._inside = (None, 0)
        return value

    def _evaluate(self, formula: Formula, scope: Scope) -> Value:
        return fold(formula, partial(self._value, scope), scope)

    def _value(self, scope: Mapping[Formula, Value], node: Formula, of: Sequence[Value]) -> Value:
        match node:
            case nodes.Number(value):
                self.is_complex |= bool(value.imag)
                return number(value)
            case nodes.Variable(name):
                if node not in self.constants:
                    raise FormulaError(f"'{name}' can stand here only if it is a parameter")
                return self.constants[node]
            case nodes.Pi():
                return self._call(ARCCOS, [number(-UNIT)])
            case nodes.Negation():
                return negated(of[0])
            case nodes.Sum():
                return self.add(of[0], of[1])
            case nodes.Difference():
                return self.add(of[0], negated(of[1]))
            case nodes.Product():
                return self.multiply(of[0], of[1])
            case nodes.Quotient():
                return self.divide(of[0], of[1], self._cause("a divisor vanishes"))
            case nodes.Power(nodes.Call(function, (radicand,)), nodes.Number(exponent)) if (
                function is SQRT and (exponent.integer() or 0) % 2 and radicand in scope
            ):
                return self._power(scope[radicand], number(exponent / Gaussian(2)))
            case nodes.Power():
                return self._power(of[0], of[1])
            case nodes.Call(function) if kind_of(node) in (Kind.CONDITION, Kind.CHOICE):
                return self.logic(function, of)
            case nodes.Call(function) if kind_of(node) is Kind.LINEAR_SOLVE:
                return self._solution(node, scope)
            case nodes.Call(Record(ladder=ladder) as function) if ladder:
                return self._rung(function, of[0], of[1], LADDER_DEPTH)
            case nodes.Call(function) if function in (FLOOR, CONJ, HOLD):
                own = {FLOOR: self.floor, CONJ: self.conjugate, HOLD: self.held}
                return own[function](of[0])
            case nodes.Call(function):
                return self._call(function, of)
            case nodes.Partial(_, variable):
                return self.derivative(of[0], self.space.index(variable))
        raise TypeError(f"{node} has no series")

    def _cause(self, reason: str) -> str:
        function = self._inside[0]
        return f"{_NOT_ANALYTIC}: {f'{function.name} is singular' if function else reason}"

    def _started(self, start: Start, name: str, define: Callable[[int], None]) -> Value:
        """The series with this value at the point. Unless that is all, `define` gives the rest."""
        if start not in self._calls:
            series = self.append(Series("recurrence", self.spread(start.arguments), start=start))
            self._calls[start] = series
            cause = f"{_NOT_ANALYTIC}: {name} has no finite value"
            entire = start.function in RECORDS and RECORDS[start.function].entire
            self.if_infinite[series] = f"{name} overflows" if entire else cause
            if not self.is_constant(series):
                define(series)
        return plain(self._calls[start])

    def _call(self, function: Function, arguments: Sequence[Value]) -> Value:
        operands = tuple(map(self.stored, arguments))

        def define(series: int) -> None:
            if function is SQRT:  # f*f = a
                self.series[series] = self.series[series]._replace(
                    terms=plain(operands[0]), divisor=series
                )
                self.if_singular[series] = self._cause("the argument of sqrt vanishes")
            else:
                self._await_rule(series, function)

        declared = DeclaredFunction(function.name, function.partials, len(operands))
        start = Start(function.name if function.builtin else declared, operands)
        return self._started(start, function.name, define)

    def _rung(self, function: Record, order: Value, argument: Value, depth: int) -> Value:
        """f(order, argument), right through the degree `depth`."""
        if self._varies(order):
            raise FormulaError(f"the order of {function.name} cannot vary in a Cauchy problem")
        known = as_number(order)
        if known is not None and known.real < 0:
            reflected = build.call(function, nodes.Number(known), Variable("u"))
            if isinstance(reflected, nodes.Negation) or reflected.operands[0].detail != known:
                value = self._rung(function, negated(order), argument, depth)
                return negated(value) if isinstance(reflected, nodes.Negation) else value
        start = Start(function.name, (self.stored(order), self.stored(argument)))
        is_new = start not in self._calls
        value = self._started(start, function.name, lambda _: None)
        series = value[0].series
        if is_new and depth < LADDER_DEPTH:  # its overflow may never matter
            del self.if_infinite[series]
        if self._varies(argument) and self.ladders.get(series, 0) < depth:
            self.ladders[series], slope = depth, Value()
            for step, weight in function.ladder.items():
                rung = self._rung(
                    function, self.add(order, number(Gaussian(step))), argument, depth - 1
                )
                slope = self.add(slope, self.multiply(number(Gaussian(weight)), rung))
            self._chain(series, start.arguments[1], slope)
        return value

    def _solution(self, node: Formula, scope: Mapping[Formula, Value]) -> Value:
        """A solution's value has a term for each member, which is an unknown of a system."""
        if node.detail is solves.MEMBER:
            return (scope[node.operands[0]][build.integer_of(node.operands[1]) or 0],)
        if node.detail is solves.MATRIX:
            return ()
        rows, right = solves.system_of(node)
        guess = Series("solved", self.full, origin=self.stored(()))
        unknowns = [self.append(guess) for _ in right]
        residuals = []
        for row, side in zip(rows, right, strict=True):
            total = negated(scope[side])
            for entry, unknown in zip(row, unknowns, strict=True):
                total = self.add(total, self.multiply(scope[entry], plain(unknown)))
            residuals.append(self.stored(total))
        jacobian = tuple(self.stored(scope[entry]) for row in rows for entry in row)
        self.systems[System(tuple(unknowns), tuple(residuals), jacobian, True)] = ""
        return tuple(plain(unknown)[0] for unknown in unknowns)

    def _await_rule(self, series: int, function: Function) -> None:
        if function.rule is None:
            raise _no_rule(function)
        if function.rule[1] is build.ZERO and not self.space:
            warn(
                f"the derivative of '{function.name}' is 0, so it can only be a step that "
                "integrate does not see",
                hint="write the step with IF, as in IF(x < 0, 0, 1)",
            )
        generation = self._inside[1] + 1
        if generation > _MOST_COMPANIONS or (
            not function.builtin and generation > 1 and len(self._waiting) > 10_000
        ):
            raise FormulaError(
                f"the derivatives of '{function.name}' call for ever more functions",
                hint="in a rule, call declared functions on the rule's own variable",
            )
        self._waiting.append((series, function, generation))

    def _follow_rule(self, series: int, function: Function) -> None:
        """bottom * D f = top * D a, where the function's derivative is top/bottom."""
        started = self.series[series]
        assert function.rule and started.start
        variable, rule = function.rule
        (argument,) = started.start.arguments
        scope: Scope = {variable: plain(argument)}
        shown = self.pieces.rewritten(regroup([rule], 1)[0], variable)
        top, bottom = (self._evaluate(part, scope) for part in _fraction(shown))
        if function is TANH:
            # 1 - tanh^2 cancels where tanh is near 1.
            sech2 = Start("sech2", (argument,))
            slope = Series("recurrence", started.degrees, terms=top, start=sech2)
            top = plain(self.shared(slope))
        if self.is_constant(divisor := self.stored(bottom)):
            self._chain(series, argument, self.divide(top, bottom, self._cause("")))
        else:
            self._chain(series, argument, top)
            self.series[series] = self.series[series]._replace(divisor=divisor, bias=0)
            self.if_singular[series] = self._cause("")

    def _chain(self, series: int, argument: int, slope: Value) -> None:
        """Let the right side of a recurrence be `slope * D argument`."""
        scale, factor, companion = self.single(slope)[:3]
        if self.is_constant(companion):
            terms = self.multiply(slope, plain(argument))
            self.series[series] = self.series[series]._replace(terms=terms)
        else:
            product = Convolution(scale, factor, argument, companion, bias=0)
            self.series[series] = self.series[series]._replace(products=(product,))

    def _power(self, base: Value, exponent: Value) -> Value:
        exact = as_number(exponent)
        whole = None if exact is None else exact.integer()
        if whole is not None:
            cause = self._cause("the base of a negative power vanishes")
            if whole <= -HIGH_POWER:  # the positive power could overflow
                return self.whole_power(self.divide(plain(ONE), base, cause), -whole)
            power = self.whole_power(base, abs(whole))
            return power if whole >= 0 else self.divide(plain(ONE), power, cause)
        if exact == UNIT / Gaussian(2):
            return self._call(SQRT, [base])
        if exact is None and self._varies(base) and not self._varies(exponent):
            return parameter_power(self, base, self.stored(exponent), self._general_power)
        return self._general_power(base, exponent)

    def _varies(self, value: Value) -> bool:
        return not self.is_constant(self.stored(value))

    def _general_power(self, base: Value, exponent: Value) -> Value:
        exact, operands = as_number(exponent), (self.stored(base), self.stored(exponent))
        start = Start("power", operands)
        if exact is not None and not self.is_constant(operands[0]):
            start = self._root_power(operands[0], exact) or start
        return self._started(start, "a power", partial(self._define_power, operands, exponent))

    def _root_power(self, base: int, exponent: Gaussian) -> Start | None:
        """A small power of a square root is cheaper, and closer, than a general power."""
        doubled = (exponent + exponent).integer()
        if doubled is None or abs(doubled) > _HIGHEST_ROOT_POWER:
            return None
        whole = self.whole_power(plain(base), abs(doubled) // 2)
        power = self.multiply(whole, self._call(SQRT, [plain(base)]))
        if doubled < 0:
            power = self.divide(plain(ONE), power, self._cause("the base of a power vanishes"))
        return Start("same", (self.stored(power),))

    def _define_power(self, operands: tuple[int, int], exponent: Value, series: int) -> None:
        base = operands[0]
        if not self.is_constant(operands[1]):  # D f = f * D(p*ln(a))
            logarithm = self.multiply(exponent, self._call(LN, [plain(base)]))
            self._chain(series, self.stored(logarithm), plain(series))
            return
        # a * D f = p * f * D a. For a real number p, one convolution holds both sides.
        exact, bias = as_number(exponent), Fraction(0)
        if exact is None or exact.imag:
            self._chain(series, base, self.multiply(exponent, plain(series)))
        else:
            bias = -Fraction(int(exact.real.p), int(exact.real.q))
        self.series[series] = self.series[series]._replace(divisor=base, bias=bias)
        self.if_singular[series] = self._cause("the base of a power vanishes")


def _fraction(formula: Formula) -> tuple[Formula, Formula]:
    match formula:
        case nodes.Quotient(top, bottom):
            return top, bottom
        case nodes.Negation(nodes.Quotient(top, bottom)):
            return build.negate(top), bottom
        case nodes.Power(bottom, build.MINUS_ONE):
            return build.ONE, bottom
    return formula, build.ONE


def _no_rule(function: Function) -> FormulaError:
    return FormulaError(
        f"the derivative of the function '{function.name}' is not known, so in a Cauchy problem "
        "its arguments can hold only parameters",
        hint=f"declare it with its derivative: FUNCTION {function.name}(z) DER ...",
    )
