"""The built-in functions, and formulas in them, by mpmath."""

import re

import mpmath as mp


def _real_only(function):
    def checked(*arguments):
        if any(mp.im(argument) for argument in arguments):
            raise ArithmeticError
        return function(*map(mp.re, arguments))

    return checked


def _atanh(z):
    """numpy meets both cuts from above."""
    return mp.conj(mp.atanh(z)) if not mp.im(z) and mp.re(z) > 1 else mp.atanh(z)


def _choice(*cases):
    return next((v for c, v in zip(cases[::2], cases[1::2], strict=False) if c), cases[-1])


_UNLIKE_MPMATH = {
    "abs": abs,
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


class _Names(dict):
    def __missing__(self, name):
        return _UNLIKE_MPMATH.get(name) or getattr(mp, re.sub("^arc", "a", name))


def oracle(text, *variables):
    """A formula of the language as a function of mpmath's numbers."""
    text = re.sub(r"(?<![\w.])(\d+)", r"mpf(\1)", text).replace("^", "**")
    text = re.sub(r"\b(AND|OR|NOT)\b", lambda word: word[1].lower(), text)
    code = compile(re.sub(r"(?<![<>])=", "==", text).replace("<>", "!="), "formula", "eval")
    return lambda *point: eval(
        code, {}, _Names(zip(variables, map(mp.mpmathify, point), strict=True))
    )


def exact_derivative(text, point, orders, digits=60):
    """`point` and `orders` are by the variables' names. Enough `digits` outlast any cancellation."""
    with mp.workdps(digits):
        function = oracle(text, *point)
        counts = [orders.get(name, 0) for name in point]
        return complex(mp.diff(function, [mp.mpmathify(x) for x in point.values()], counts))
