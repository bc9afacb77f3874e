"""The built-in functions, and formulas in them, by mpmath."""

import itertools
import re

import mpmath as mp

from fpc.functions import RECORDS

CALLABLE = [record for record in RECORDS.values() if not record.hidden]
_REAL = (-2.625, -0.3125, 2**-12, 0.75, 1.25, 6.5)
_COMPLEX = (0.25 + 0.125j, -1.5 + 2j, -3.25 - 0.5j, 2 - 3j, 2.5j, -2.5j, -2.625 + 0j, 1.25 + 0j)


def _real_only(function):
    def checked(*arguments):
        if any(mp.im(argument) for argument in arguments):
            raise ArithmeticError
        return function(*map(mp.re, arguments))

    return checked


def _atanh(z):
    """numpy meets both cuts from above."""
    return mp.conj(mp.atanh(z)) if not mp.im(z) and mp.re(z) > 1 else mp.atanh(z)


def _atan2(y, x):
    if not y and x <= 0:
        raise ValueError("numpy goes by the sign of a zero here, and mpmath has none")
    return mp.atan2(y, x)


def _choice(*cases):
    return next((v for c, v in zip(cases[::2], cases[1::2], strict=False) if c), cases[-1])


_UNLIKE_MPMATH = {
    "abs": abs,
    "atan2": _atan2,
    "atanh": _atanh,
    "cbrt": _real_only(lambda x: mp.sign(x) * mp.cbrt(abs(x))),
    "lgamma": lambda z: mp.loggamma(z) if mp.im(z) else mp.re(mp.loggamma(z)),
    "max": _real_only(max),
    "min": _real_only(min),
    "mod": _real_only(lambda x, y: x - y * mp.floor(x / y)),
    "polygamma": lambda n, z: mp.polygamma(int(n), z),
    "IF": _choice,
    "i": mp.j,
}


def by_mpmath(name):
    return _UNLIKE_MPMATH.get(name) or getattr(mp, re.sub("^arc", "a", name))


class _Names(dict):
    def __missing__(self, name):
        return by_mpmath(name)


def points_of(record, real):
    """Arguments on every piece and every cut, as tuples."""
    if not real and record.real_only:
        return []
    values = _REAL if real else _COMPLEX
    if record.ladder:
        orders = (0, 3) if record.name == "polygamma" else (0, 1.5, 3)
        return list(itertools.product(orders, values))
    return list(itertools.product(values, *[(-1.375, 0.5625)] * (record.arity - 1)))


def oracle(text, *variables):
    """A formula of the language as a function of mpmath's numbers."""
    text = re.sub(r"(?<![\w.])(\d+)", r"mpf(\1)", text).replace("^", "**")
    text = re.sub(r"\b(AND|OR|NOT)\b", lambda word: word[1].lower(), text)
    code = compile(re.sub(r"(?<![<>])=", "==", text).replace("<>", "!="), "formula", "eval")
    return lambda *point: eval(
        code, {}, _Names(zip(variables, map(mp.mpmathify, point), strict=True))
    )


def exact_derivative(text, point, orders, digits=40):
    """`point` and `orders` go by name. Enough `digits` outlast any cancellation."""
    with mp.workdps(digits):
        function = oracle(text, *point)
        counts = [orders.get(name, 0) for name in point]
        step = mp.mpf(10) ** -20 * max(map(abs, point.values()))
        return complex(mp.diff(function, list(map(mp.mpmathify, point.values())), counts, h=step))
