"""The arguments of `fpc.lambdify`, and the variables that stand for them in formulas."""

from __future__ import annotations

import math
from collections.abc import Mapping, Set
from typing import Any

import sympy
from sympy.core.function import AppliedUndef, UndefinedFunction
from sympy.matrices.expressions.matexpr import MatrixElement

from fpc.formulas import build
from fpc.formulas.conditions import both, compare, either
from fpc.formulas.nodes import Call, Formula, Function, Variable
from fpc.functions.parts import IM, RE
from fpc.sympy_bridge.functions import unconvertible
from fpc.sympy_bridge.lambdified import Input, Pattern
from fpc.sympy_bridge.names import identifier
from fpc.sympy_bridge.numeric import NumericReader
from fpc.targets.names import fresh_name
from fpc.trampoline import Steps

# Formulas hold only finite numbers, so these go to the kernel as arguments.
_NOT_FINITE = {
    sympy.oo: math.inf,
    -sympy.oo: -math.inf,
    sympy.nan: math.nan,
    sympy.zoo: math.nan,
}
_NOT_GIVEN = "is not among the arguments"


class ArgumentReader(NumericReader):
    """`inputs` and `functions` have what the formulas read so far need."""

    def __init__(self, arguments: Any) -> None:
        super().__init__()
        self.inputs: dict[Variable, Input] = {}
        self.functions: dict[Function, Input] = {}
        self.names: set[str] = set()
        self._places: dict[Any, int] = {}
        self._named: dict[str, list[int]] = {}
        self._variables: dict[tuple[Any, ...], Variable] = {}
        self._functions: dict[Any, Function] = {}
        if isinstance(arguments, str):
            arguments = arguments.replace(",", " ").split()
        pattern = self._pattern(arguments)
        self.parameters: dict[str, Pattern] = {}
        for number, each in enumerate([pattern] if isinstance(pattern, str) else pattern, 1):
            wish = identifier(each) if isinstance(each, str) else f"argument_{number}"
            self.parameters[fresh_name(wish, self.parameters)] = each
        self._kinds = set(map(type, self._places))

    def _pattern(self, argument: Any) -> Pattern:
        if isinstance(argument, Set | Mapping):
            raise TypeError("the arguments need an order: give a list or a tuple")
        if not isinstance(argument, UndefinedFunction) and sympy.utilities.iterables.iterable(
            argument
        ):
            return [self._pattern(each) for each in argument]
        if isinstance(argument, str):
            argument = sympy.Symbol(argument)
        if not isinstance(argument, sympy.Expr | UndefinedFunction) or argument.is_number is True:
            raise TypeError(f"{argument!r} cannot be an argument: a symbol or such as x(t) can")
        if argument in self._places:
            raise ValueError(f"{argument} is among the arguments twice")
        place = self._places[argument] = len(self._places)
        if type(argument) in (sympy.Symbol, sympy.DeferredVector):
            self._named.setdefault(argument.name, []).append(place)
        return str(argument)

    def _place(self, expression: Any) -> int | None:
        if type(expression) in self._kinds and expression in self._places:
            return self._places[expression]
        return None

    def _place_by_name(self, name: str) -> int | None:
        """SymPy goes by names, so a symbol may differ from its argument in its assumptions."""
        places = self._named.get(name, ())
        return places[0] if len(places) == 1 else None

    def given(self, expression: Any) -> Formula | None:
        place = self._place(expression)
        return None if place is None else self._variable(expression, Input(place))

    def _variable(self, expression: Any, source: Input) -> Variable:
        key = (source.place, source.indices, repr(source.fixed))
        if key not in self._variables:
            self._variables[key] = variable = Variable(self.fresh(str(expression)))
            self.inputs[variable] = source
        return self._variables[key]

    def fresh(self, wish: str) -> str:
        name = stem = identifier(wish)
        if name in self.names:
            name = fresh_name(f"{stem}_{len(self.names)}", self.names)
        self.names.add(name)
        return name

    def where_no_piece_holds(self, piecewise: Any) -> Steps[Formula]:
        return self.formula(sympy.nan)

    def new(self, expression: Any) -> Steps[Formula]:
        if variable := self.given(expression):
            return variable
        match expression:
            case sympy.Symbol():
                # A member of a DeferredVector is a symbol with a name such as X[0].
                stem, _, index = expression.name.removesuffix("]").partition("[")
                place = None if expression.is_Dummy else self._place_by_name(expression.name)
                if place is None and index.isdecimal():
                    return self._member(expression, self._place_by_name(stem), [int(index)])
                return self._member(expression, place, [])
            case sympy.Indexed(base=base, indices=indices):
                place = self._place(base)
                place = self._place_by_name(base.name) if place is None else place
                return self._member(expression, place, indices)
            case MatrixElement(args=[sympy.MatrixSymbol() as matrix, *indices]):
                return self._member(expression, self._place(matrix), indices)
            case AppliedUndef():
                return Call(self._function(expression), *(yield from self.all(expression.args)))
            case sympy.Eq() | sympy.Ne():
                return _compared_by_parts(expression, (yield from self.all(expression.args)))
            case sympy.Atom() if expression in _NOT_FINITE:
                return self._variable(expression, Input(None, fixed=_NOT_FINITE[expression]))
        return (yield from super().new(expression))

    def _member(self, expression: Any, place: int | None, indices: Any) -> Variable:
        if place is None:
            raise ValueError(f"{expression} {_NOT_GIVEN}")
        if not all(isinstance(index, int | sympy.Integer) for index in indices):
            raise unconvertible(expression, "needs whole numbers for indices")
        return self._variable(expression, Input(place, tuple(map(int, indices))))

    def _function(self, call: Any) -> Function:
        """One that the caller passes, or that `implemented_function` has made."""
        if call.func not in self._functions:
            place, implementation = self._place(call.func), getattr(call.func, "_imp_", None)
            if place is None and implementation is None:
                raise ValueError(f"{call} {_NOT_GIVEN}, and neither is the function {call.name}")
            self._functions[call.func] = function = Function(self.fresh(call.name))
            self.functions[function] = Input(place, fixed=implementation if place is None else None)
        return self._functions[call.func]


def _compared_by_parts(relation: Any, sides: list[Formula]) -> Formula:
    """The language compares only real values, but SymPy's equalities take complex ones too."""
    sign, join = ("=", both) if isinstance(relation, sympy.Eq) else ("<>", either)
    return join(*(compare(sign, *(build.call(part, side) for side in sides)) for part in (RE, IM)))
