"""The types that a solver's values have, and their operators in C."""

from __future__ import annotations

from typing import NamedTuple

# In this order, each of the first five can stand for any later one.
NUMERIC = ("bool", "int", "float", "Real", "Number")
ELEMENTS = {"Reals": "Real", "Numbers": "Number", "Masks": "Mask", "Ints": "int", "Floats": "float"}
TABLES = ("Ints", "Floats")
WORK = ("Workspace", "Machine")
_C_TYPES = {
    "None": "void",
    "bool": "int",
    "int": "int",
    "float": "fpc_real",
    "Real": "vreal",
    "Number": "cy_number",
    "Mask": "vmask",
    "Reals": "vreal *",
    "Numbers": "cy_number *",
    "Masks": "vmask *",
    "Ints": "taylor_ints",
    "Floats": "taylor_floats",
    "Tables": "const cy_Tables *",
    **dict.fromkeys(WORK, "cy_work *"),
}
_OF_NUMBERS = {"+": "cy_add", "-": "cy_subtract", "*": "cy_multiply", "/": "cy_divide"}


class Untranslatable(Exception):
    """A solver has left the part of Python that has a translation."""


class Value(NamedTuple):
    """An expression in C. A product of numbers keeps its `factors`, for a sum to fuse."""

    text: str
    type: str
    factors: tuple[Value, Value] | None = None


def declaration(type: str, name: str, by_reference: bool = False) -> str:
    if type.startswith("list["):
        return f"cy_{type[5:-1]} **{name}"
    spelt = _C_TYPES.get(type) or f"cy_{type}{' *' * by_reference}"
    return spelt + name if spelt.endswith("*") else f"{spelt} {name}"


def widest(*values: Value) -> str:
    types = {value.type for value in values}
    return types.pop() if len(types) == 1 else max(types, key=NUMERIC.index)


def converted(value: Value, type: str) -> str:
    if value.type == type or {value.type, type} <= {"bool", "int"} or value.type in WORK:
        return value.text
    if value.type not in NUMERIC or NUMERIC.index(value.type) > NUMERIC.index(type):
        raise Untranslatable(f"{value.text} is a {value.type}, and no {type}")
    if type == "Number":
        return f"cy_real({converted(value, 'Real')})"
    return f"vr_all({value.text})" if type == "Real" else f"(fpc_real){value.text}"


def arithmetic(sign: str, left: Value, right: Value) -> Value:
    type = widest(left, right)
    if type == "Number":
        return _of_numbers(sign, left, right)
    if sign == "**":
        return Value(f"FPC_LIBM(pow)({left.text}, {right.text})", "float")
    if sign == "/" and type == "int":
        type = "float"
    return Value(f"({converted(left, type)} {sign[0]} {converted(right, type)})", type)


def _of_numbers(sign: str, left: Value, right: Value) -> Value:
    if sign == "*" and left.type != "Number":
        left, right = right, left
    if sign == "*" and right.type != "Number":
        return Value(f"cy_scale({left.text}, {converted(right, 'Real')})", "Number", (left, right))
    if sign == "+" and right.factors:
        a, b = right.factors
        function = "cy_add_product" if b.type == "Number" else "cy_add_scaled"
        factor = b.text if b.type == "Number" else converted(b, "Real")
        return Value(f"{function}({converted(left, 'Number')}, {a.text}, {factor})", "Number")
    text = f"{_OF_NUMBERS[sign]}({converted(left, 'Number')}, {converted(right, 'Number')})"
    return Value(text, "Number", (left, right) if sign == "*" else None)


def comparison(sign: str, left: Value, right: Value) -> Value:
    type = widest(left, right)
    text = f"({converted(left, type)} {sign} {converted(right, type)})"
    return Value(f"VM{text}", "Mask") if type == "Real" else Value(text, "bool")


def _where(mask: Value, yes: Value, no: Value) -> Value:
    if yes.type == "Mask":
        return Value(f"(({mask.text} & {yes.text}) | (~{mask.text} & {no.text}))", "Mask")
    type = widest(yes, no, Value("", "Real"))
    function = "cy_select" if type == "Number" else "vr_select"
    return Value(f"{function}({mask.text}, {converted(yes, type)}, {converted(no, type)})", type)


# By name: the C, the types of the arguments, and that of the result.
_PRIMITIVES = {
    "anywhere": ("vm_any({})", "Mask", "bool"),
    "larger": ("vr_larger({}, {})", "Real Real", "Real"),
    "largest": ("vr_larger({}, {})", "Real Real", "Real"),
    "smaller": ("vr_smaller({}, {})", "Real Real", "Real"),
    "summed": ("({} + {})", "Real Real", "Real"),
    "either": ("({} | {})", "Mask Mask", "Mask"),
    "real_part": ("cy_real_part({})", "Number", "Real"),
    "finite": ("vm_finite({})", "Real", "Mask"),
    "unless_nan": ("({} + 0 * {})", "Real Real", "Real"),
    "sign": ("taylor_sign({})", "Real", "Real"),
    "floor": ("taylor_floor({})", "Real", "Real"),
    "sqrt": ("vr_sqrt({})", "Real", "Real"),
    "rough_root": ("taylor_rough_root({}, {}, {})", "Real Real int", "Real"),
    "power_of_two": ("taylor_power_of_two({})", "Real", "Real"),
    "exp": ("(fpc_real)exp((double){})", "float", "float"),
}


def primitive(name: str, arguments: list[Value]) -> Value | None:
    """A function of `lanes`, or one of Python's own."""
    first = arguments[0] if arguments else Value("", "None")
    if name == "where":
        return _where(*arguments)
    if name == "magnitude":
        return Value(f"{'cy_size' if first.type == 'Number' else 'vr_abs'}({first.text})", "Real")
    if name == "len":
        return Value(f"{first.text}.count", "int")
    if name in ("min", "max"):
        type = widest(*arguments)
        listed = ", ".join(converted(argument, type) for argument in arguments)
        return Value(f"TAYLOR_{name.upper()}({listed})", type)
    if name not in _PRIMITIVES:
        return None
    pattern, types, result = _PRIMITIVES[name]
    return Value(pattern.format(*map(converted, arguments, types.split())), result)
