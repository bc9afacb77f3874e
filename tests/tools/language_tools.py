"""Runs small programs, and reads their output with SymPy and mpmath."""

import ast
import operator
import re
from pathlib import Path

import mpmath
import pytest
import sympy

import fpc

SAMPLES = Path(__file__).parents[2] / "samples"
HEADING = "An old program\n(100, 0, 0, 0, 9, ₁₀-10, ₁₀-10, 20, 0)\n"
FUNCTIONS = "exp ln sqrt sin cos tan sinh cosh tanh arcsin arccos arctan".split()  # noqa: SIM905


def shown(formula, before=""):
    return fpc.run(f"{before} OUTPUT R(? := {formula});").strip()


def fault(source):
    with pytest.raises(fpc.FormulaError) as caught:
        fpc.run(source)
    return caught.value


def symbolic(text):
    """Printed text as a SymPy expression; `a[1,2]` becomes the symbol `a_1_2`."""
    text = re.sub(r"\[([\d,]+)\]", lambda index: "_" + index[1].replace(",", "_"), text)
    names = {name: sympy.Symbol(name) for name in re.findall(r"[A-Za-z]\w*", text)}
    names |= {name: getattr(sympy, name.replace("arc", "a")) for name in FUNCTIONS}
    return sympy.sympify(text, locals=names | {"i": sympy.I, "pi": sympy.pi}, rational=True)


def assigned(output):
    """The formula printed for each label."""
    return dict(re.findall(r"^(.+?):= (.*);$", output, re.MULTILINE))


def same(a, b):
    a, b = (symbolic(side) if isinstance(side, str) else side for side in (a, b))
    return sympy.cancel(sympy.together(a - b)) == 0 or sympy.simplify(a - b) == 0


def _on_the_axis(z):
    """Rounding must not push a real number to one side of a cut."""
    return mpmath.re(z) if abs(mpmath.im(z)) < 1e-40 * abs(z) else z


def _power(base, exponent):
    if abs(base) < 1e-40 or abs(exponent) > 1e3:
        raise ArithmeticError
    return mpmath.power(_on_the_axis(base), exponent)


def _quotient(a, b):
    return a * _power(b, -1)


_OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul}
_OPERATORS |= {ast.Div: _quotient, ast.Pow: _power}


def _function(name):
    def checked(z):
        # Near a branch point or a cut of the inverse functions, rounding decides the value.
        risky = name in ("ln", "sqrt") and abs(z) < 1e-40
        risky |= name.startswith("arc") and min(abs(z.real), abs(z.imag)) < 1e-40 < abs(z) - 0.999
        if risky or abs(z) > 200 or (name.startswith("tan") and abs(mpmath.tan(z)) > 1e30):
            raise ArithmeticError
        return getattr(mpmath, name.replace("arc", "a"))(_on_the_axis(z))

    return checked


def numeric(text, **point):
    """The value of a formula at 60 digits. Raises ArithmeticError where it is ill-defined."""

    def evaluated(node):
        match node:
            case ast.Constant(value):
                return mpmath.mpf(value)
            case ast.Name(name):
                return mpmath.mpmathify((point | {"i": 1j, "pi": +mpmath.pi})[name])
            case ast.UnaryOp(_, operand):
                return -evaluated(operand)
            case ast.Call(ast.Name(name), [argument]):
                return _function(name)(evaluated(argument))
        return _OPERATORS[type(node.op)](evaluated(node.left), evaluated(node.right))

    with mpmath.workdps(60):
        return evaluated(ast.parse(text.replace("^", "**"), mode="eval").body)
