"""Random kernels with every built-in function, on each target and precision, against mpmath."""

import random
from functools import cache

import mpmath
import numpy as np
import pytest
from algol_tools import literal, needs_racket, printed
from function_tools import CALLABLE, by_mpmath
from target_tools import DTYPES, passed_functions, vector_function

import fpc
from fpc.functions import RECORDS

OPERATIONS = {
    "+": lambda x, y: x + y,
    "-": lambda x, y: x - y,
    "*": lambda x, y: x * y,
    "/": lambda x, y: x / y,
    "^": mpmath.power,
    "IF": lambda a, b, yes, no: yes if a.real < b.real else no,
}
POINTS = {
    False: [(0.3125, 1.6875), (-0.671875, 0.4375), (2.28125, -1.265625)],
    # The last two lie on the cuts, with zeros of both signs.
    True: [
        (0.3125 + 0.8125j, 1.6875 - 0.25j),
        (-(2.5 + 0j), 1.75 + 0j),
        (1.5 * -1j, complex(-0.0, 2.25)),
    ],
}
WORST_CONDITION = 20


def oracle(name):
    return OPERATIONS.get(name) or by_mpmath(name)


def operand(rng, depth):
    """A tree of tuples. Its leaves are the variables 0 and 1, and fractions as text."""
    if depth == 0:
        return rng.randrange(2)
    head, inner = rng.choice(["+", "-", "*", "/", "^", "IF", "cos"]), operand(rng, depth - 1)
    other = rng.choice([f"{rng.randint(-9, 9) or 1}/{rng.choice([3, 7])}", operand(rng, depth - 1)])
    if head == "IF":
        return head, rng.randrange(2), "1/10", inner, other
    return (head, inner) if head == "cos" else (head, *rng.sample([inner, other], 2))


def text(tree):
    if not isinstance(tree, tuple):
        return f"x[{tree + 1}]" if isinstance(tree, int) else f"({tree})"
    head, *parts = tree[0], *map(text, tree[1:])
    if head == "IF":
        return "IF(re({}) < {}, {}, {})".format(*parts)
    return f"{head}({', '.join(parts)})" if head[0].isalpha() else f"({head.join(parts)})"


def value(tree, point, blur):
    """`blur` gives the factor by which each rounding might change a value."""
    if isinstance(tree, int):
        return mpmath.mpmathify(point[tree])
    if isinstance(tree, str):
        return mpmath.mpf(tree) * (blur() if "/" in tree else 1)
    result = oracle(tree[0])(*(value(each, point, blur) for each in tree[1:]))
    if not isinstance(point[0], complex) and result.imag:
        raise ValueError("outside the real domain")
    # A computed value may land on either side of a cut.
    across = 1j * (blur() - 1) * isinstance(result, mpmath.mpc)
    return result * (blur() + across if across else blur())


def exact_values(tree, points, rng):
    """The values, if they are moderate and do not magnify rounding errors."""
    try:
        values = [value(tree, point, lambda: 1) for point in points]
        for _ in range(6):
            blurred = [
                value(tree, p, lambda: 1 + rng.uniform(-1, 1) * mpmath.mpf(1e-9)) for p in points
            ]
            if any(
                abs(b - v) > WORST_CONDITION * 1e-9 * abs(v)
                for b, v in zip(blurred, values, strict=True)
            ):
                return None
    except (ValueError, ZeroDivisionError):
        return None
    return values if all(abs(each) < 1e6 for each in values) else None


@cache
def cases(in_complex):
    """Two formulas for each function, with its record and their exact values."""
    rng, found = random.Random(in_complex), []
    with mpmath.workdps(30):
        for record in CALLABLE:
            for first_depth in (0, 2):
                for attempt in range(10_000):
                    operands = [
                        operand(rng, min(2, first_depth + attempt // 4))
                        for _ in range(record.arity)
                    ]
                    if record.ladder:
                        operands[0] = str(rng.randrange(3))
                    if record.real_only and in_complex:
                        operands = [("re", each) for each in operands]
                    if values := exact_values(
                        tree := (record.name, *operands), POINTS[in_complex], rng
                    ):
                        found.append((record, text(tree), values))
                        break
    assert len(found) == 2 * len(CALLABLE)
    return found


def source_of(formulas, in_complex):
    # A formula that holds i makes the kernel complex on every target.
    members = ", ".join([*formulas, "i" if in_complex else "0"])
    return f"ARRAY x[1..2]; KERNEL f(x); OUTPUT R(y := [{members}]); END KERNEL;"


def supplied(name, in_complex):
    def function(*arguments):
        numbers = [mpmath.mpmathify(complex(x) if x.imag else float(x.real)) for x in arguments]
        return (complex if in_complex else float)(oracle(name)(*numbers))

    function.arity = RECORDS[name].arity
    return function


def is_double_only(formula, form, in_complex):
    """Whether SciPy or Python's math module would compute it, or else the caller."""
    source = source_of([formula], in_complex)
    target = form.removeprefix("plain ")
    try:
        code = fpc.compile(source, target, plain=form != target, precision="extended")
    except fpc.FormulaError as error:
        assert "--precision double" in str(error)
        return True
    return bool(passed_functions(code, form, complex if in_complex else float))


def errors_in_ulps(got, exact, dtype):
    def exactly(x):
        numerator, denominator = x.as_integer_ratio()
        return mpmath.mpf(numerator) / denominator

    if not np.isfinite(got):
        return np.inf
    with mpmath.workdps(30):
        error = abs(mpmath.mpc(exactly(got.real), exactly(got.imag)) - exact)
        return float(error / (abs(exact) or 1)) / float(np.finfo(dtype).eps)


def check(chosen, results, dtype):
    """SciPy's special functions have larger errors than the C library's."""
    wrong = [
        (formula, got, complex(exact))
        for k, (record, formula, values) in enumerate(chosen)
        for got, exact in zip((y[k] for y in results), values, strict=True)
        if errors_in_ulps(got, exact, dtype) > (100 if "special" not in str(record.numpy) else 1000)
    ]
    assert not wrong


COMBINATIONS = [
    (form, precision, in_complex)
    for form in ["numpy", "native", "c", "plain numpy", "numba", "plain c", "fortran", "jax"]
    for precision in DTYPES
    for in_complex in (False, True)
    if not (precision == "extended" and form in ("jax", "numba"))
    if not (in_complex and form == "plain c")
    if not (in_complex and precision == "single" and form in ("jax", "numba"))
]


@pytest.mark.filterwarnings("ignore:.* encountered in")  # plain numpy computes both branches
@pytest.mark.parametrize("form, precision, in_complex", COMBINATIONS)
def test_every_function(form, precision, in_complex, tmp_path):
    chosen, dtype = cases(in_complex), DTYPES[precision]
    # The test's own functions reach neither of these.
    if precision == "extended" or form == "numba" or (form == "fortran" and in_complex):
        lacking = "plain numpy" if form == "numba" else form
        chosen = [case for case in chosen if not is_double_only(case[1], lacking, in_complex)]
    assert len(chosen) > len(CALLABLE)
    if form in ("numba", "jax"):  # which are slow to compile
        chosen = chosen[precision == "single" :: 2]
    f = vector_function(
        source_of([formula for _, formula, _ in chosen], in_complex),
        form,
        tmp_path,
        len(chosen) + 1,
        dtype := np.result_type(dtype, np.complex64) if in_complex else np.dtype(dtype),
        precision,
        lambda name: supplied(name, in_complex),
    )
    results = [f(point) for point in POINTS[in_complex]]
    assert results[0].dtype == dtype
    check(chosen, results, dtype)


@needs_racket
def test_every_function_in_algol(tmp_path):
    """It has only complex arithmetic, and is passed the special functions."""
    chosen = [case for case in cases(True)[1::2] if "special" not in str(case[0].numpy)]
    chosen = [case for case in chosen if case[0].name != "factorial"]
    last = len(chosen) + 1
    calls = [
        f"x[1] := {literal(complex(a))}; x[2] := {literal(complex(b))}; f(x, y); "
        f"for j := 1 step 1 until {last} do PRINT(y[j])"
        for a, b in POINTS[True]
    ]
    statements = f"""begin integer array x[1:2], y[1:{last}]; integer j;
        for j := 1 step 1 until {last} do y[j] := RN(0); {"; ".join(calls)} end"""
    source = source_of([formula for _, formula, _ in chosen], True)
    check(chosen, printed(tmp_path, source, statements).reshape(len(calls), last), np.float64)
