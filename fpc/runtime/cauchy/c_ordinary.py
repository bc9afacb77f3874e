"""An ordinary differential equation's tables as constants and statements in C."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from fpc.runtime.cauchy.c_text import c_real, c_table
from fpc.runtime.cauchy.operations import Action, Flag, Operation, phase_of
from fpc.runtime.cauchy.scheme import UNBOUNDED
from fpc.runtime.solvers.machine import Phase, Tables

# An operation weighs 1, and a convolution more.
CONVOLUTION_WEIGHT = 6
HEAVIEST_UNROLLED = 110  # beyond which unrolled code outgrows the processor's caches
HEAVIEST_FUNCTION = 160  # a compiler's time grows faster than a function's length
HEAVIEST_WRITTEN = 6000
LONG_RUN = 8
TOGETHER = 6  # convolutions in one loop, whose sums still fit the registers

WRITTEN_PHASES = (Phase.VALUES, Phase.INVERSES, Phase.INTEGRALS, Phase.RATES)
Placed = tuple[int, Operation]  # after its place in the tables


def weight(one: Operation) -> int:
    return one.count * (CONVOLUTION_WEIGHT if one.action == Action.CONVOLVE else 1)


def is_worth_writing(tables: Tables) -> bool:
    """Long runs are as fast from their tables, and so is what would overflow caches."""
    operations = phase_of(tables, Phase.RATES)
    short_runs = sum(one.count for one in operations) <= LONG_RUN * len(operations)
    return short_runs and sum(map(weight, operations)) <= HEAVIEST_WRITTEN


def constant_tables(tables: Tables, name: str) -> str:
    lines, members = [], []
    for field, table in zip(Tables._fields, tables, strict=True):
        if isinstance(table, int):
            members.append(f".{field} = {table}")
            continue
        is_real = table.dtype.kind == "f"  # type: ignore[attr-defined]
        rows: Any = map(c_real, table) if is_real else table.tolist()  # type: ignore[attr-defined,call-overload]
        if count := len(table):  # type: ignore[arg-type]
            lines.append(
                c_table("fpc_real" if is_real else "int", f"{name}_{field}", rows)
            )
            members.append(f".{field} = {{{name}_{field}, {count}}}")
    listed = "".join(f"    {member},\n" for member in members)
    return "\n".join([*lines, f"static const cy_Tables {name} = {{\n{listed}}};"])


def specialised(tables: Tables) -> str:
    """The tables, and a function for each phase that every step runs."""
    unrolled = sum(map(weight, phase_of(tables, Phase.RATES))) <= HEAVIEST_UNROLLED
    parts = tables.numbers.reshape(-1, 2)
    numbers = dict(zip(tables.number_slots.tolist(), map(tuple, parts), strict=True))
    pieces = [f"#define CY_UNROLL {int(unrolled)}", constant_tables(tables, "cy_fixed")]
    for phase in WRITTEN_PHASES:
        portions, filled = [list[Placed]()], 0
        for place, run in enumerate(phase_of(tables, phase), tables.phases[phase]):
            for one in taken_apart(run):
                if filled > HEAVIEST_FUNCTION:
                    portions, filled = [*portions, []], 0
                portions[-1].append((place, one))
                filled += weight(one) if is_written(one) else 1
        bodies = [list(statements(p, numbers, tables, unrolled)) for p in portions]
        name = f"cy_{phase.name.lower()}"
        if len(bodies) > 1 or not unrolled:
            pieces += [
                function("OUT", f"{name}{k}", body) for k, body in enumerate(bodies)
            ]
            bodies = [[f"{name}{k}(work, k, share);" for k in range(len(bodies))]]
        pieces.append(function("IN", f"{name}_phase", bodies[0]))
    return "\n\n".join(pieces) + "\n"


def function(linkage: str, name: str, lines: list[str]) -> str:
    head = f"FPC_{linkage}LINE void {name}(cy_work *work, int k, vreal share) {{"
    return "\n    ".join([head, "CY_SERIES;", *lines]) + "\n}"


def is_written(one: Operation) -> bool:
    """The others are rare, and are run from the tables."""
    rare = Action.GATE, Action.CONJUGATE
    return one.action not in rare and one.action < Action.LATCH


def taken_apart(run: Operation) -> Iterator[Operation]:
    if not is_written(run):
        yield run
        return
    for n in range(run.count):
        slots = (
            slot + n * stride for slot, stride in zip(run[2:6], run[12:], strict=True)
        )
        yield Operation._make(
            (run.action, run.out + n, *slots, *run[6:11], 1, 0, 0, 0, 0)
        )


def statements(
    portion: Sequence[Placed],
    numbers: Mapping[int, tuple[Any, ...]],
    tables: Tables,
    unrolled: bool,
) -> Iterator[str]:
    """`s[k][i]` is coefficient k of the series in slot i."""
    endless = [
        index
        for index, (_, one) in enumerate(portion)
        if one.action == Action.CONVOLVE
        and min(one[8:11]) == UNBOUNDED
        and not unrolled
    ]
    count = -(-len(endless) // TOGETHER)
    ends = [len(endless) * n // count for n in range(1, count + 1)]
    groups = {endless[a]: endless[a:b] for a, b in pairwise([0, *ends])}
    sums: dict[int, str] = {}
    for index, (place, one) in enumerate(portion):
        if group := groups.get(index):
            listed = (f"{{{convolution(portion[i][1], tables)}}}" for i in group)
            yield f"CY_PASTS(group{index}, {', '.join(listed)});"
            sums |= {i: f"CY_COMPLETED(group{index}, {n})" for n, i in enumerate(group)}
        guard = "" if one.degree == UNBOUNDED else f"if (k <= {one.degree}) "
        if is_written(one):
            part = sums.get(index) or operand(one, tables)
            yield f"{guard}s[k][{one.out}] = {value(one, part, numbers)};"
        else:
            fresh = "if (work->entering) " * (one.action == Action.LATCH)
            yield f"{guard}{fresh}cy_operate(work, {place}, {place + 1}, k, share);"


def convolution(one: Operation, tables: Tables) -> str:
    bias = c_real(1 if one.detail < 0 else tables.biases[one.detail])
    flags = one.flags & (Flag.DIVIDING | Flag.SQUARE)
    return f"{one.left}, {one.right}, {flags}, {bias}"


def operand(one: Operation, tables: Tables) -> str:
    """What the operation scales, or else its whole value."""
    left, right = f"s[0][{one.left}]", f"s[0][{one.right}]"
    if one.action == Action.DIVIDE:
        return f"cy_divide(s[0][{one.base}], {left})"
    if one.action == Action.INTEGRATE:
        return f"cy_scale(s[k - 1][{one.left}], share)"
    if one.action == Action.START:
        return f"cy_function({one.detail}, {left}, {right})"
    if one.action == Action.CONVOLVE:
        degrees = f"{one.left_degree}, {one.right_degree}"
        return f"CY_CONVOLVE({convolution(one, tables)}, {degrees})"
    is_sum = one.action == Action.ADD
    return f"s[k][{one.left}]" if is_sum else f"cy_multiply({left}, {right})"


def value(one: Operation, part: str, numbers: Mapping[int, tuple[Any, ...]]) -> str:
    if one.action > Action.CONVOLVE:
        return part
    number, scale = numbers.get(one.scale), f"s[0][{one.scale}]"
    if number:
        scale = f"cy_all({c_real(number[0])}, {c_real(number[1])})"
    if one.base in numbers:
        return part if number == (1, 0) else f"cy_product({scale}, {part})"
    if number in ((1, 0), (-1, 0)):
        return (
            f"cy_{'add' if number == (1, 0) else 'subtract'}(s[k][{one.base}], {part})"
        )
    return f"cy_add_product(s[k][{one.base}], {scale}, {part})"
