"""The powers of abs, sign, cbrt and hypot that are free of them."""

from __future__ import annotations

from fpc.algebra.normal_form.normal import NOUGHT, Normal, normal_of, total
from fpc.algebra.normal_form.radicals import rewritten
from fpc.algebra.normal_form.signs import is_real, real_parts
from fpc.formulas.nodes import Call
from fpc.functions.exponential import CBRT, HYPOT
from fpc.functions.piecewise import ABS, SIGN

_FUNCTIONS = (ABS, SIGN, CBRT, HYPOT)


def with_real_powers(normal: Normal) -> Normal:
    for call in normal.used():
        if not isinstance(call, Call) or call.function not in _FUNCTIONS:
            continue
        arguments = [normal_of(operand) for operand in call.operands]
        if call.function is CBRT:
            normal = rewritten(normal, call, 3, arguments[0])
        elif call.function is SIGN:
            normal = _with_low_signs(normal, call) if is_real(arguments[0]) else normal
        elif sides := arguments if call.function is HYPOT else real_parts(arguments[0]):
            normal = rewritten(normal, call, 2, total(side * side for side in sides))
    return normal


def _with_low_signs(normal: Normal, call: Call) -> Normal:
    """x*sign(x) is abs(x). sign(x)^2 is 1 only beside a factor that is 0 at x = 0."""
    sign, argument = Normal.generator(call), normal_of(call.operands[0])
    size = Call(ABS, *call.operands)

    def side(polynomial: Normal) -> Normal:
        parts = [NOUGHT, NOUGHT, NOUGHT]
        for power, coefficient in polynomial.by_powers(call).items():
            parts[power and 2 - power % 2] += coefficient
        absorbed = (parts[2] / argument.numerator).is_polynomial
        result = parts[0] + (parts[2] if absorbed else parts[2] * sign * sign)
        if argument.is_polynomial and (share := parts[1] / argument).is_polynomial:
            result += share * Normal.generator(size)
        else:
            result += parts[1] * sign
        # The terms that hold both sign(x) and abs(x), whose product is x.
        both = result - result.at({call: NOUGHT})
        both -= both.at({size: NOUGHT})
        return result - both + both / (sign * Normal.generator(size)) * argument

    return side(normal.numerator) / side(normal.denominator)
