"""The C functions of an ordinary differential equation, short enough to build in linear time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from fpc.ir.taylor.scheme import Stage
from fpc.targets.cauchy.c_recurrences import Coefficients, convolutions, value_statements
from fpc.targets.cauchy.c_values import start_value
from fpc.targets.cauchy.problem import Problem

# A series weighs 1, and so does each of its terms; a convolution weighs more.
_CONVOLUTION_WEIGHT = 6
_HEAVIEST_FUNCTION = 160
_HEAVIEST_UNROLLED = 100  # beyond which unrolled code outgrows the processor's caches
_LONGEST_LIST = 120


class Function(NamedTuple):
    head: str
    lines: list[str]


class OrdinaryWriter:
    """`calls` has the statements for each gap of the template, and `functions` what they call."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.scheme = problem, problem.scheme
        self.functions: list[Function] = []
        series = self.scheme.series
        stages = [stage for stage in self.scheme.stages if self._weight(stage)]
        self.unrolled = sum(map(self._weight, stages)) <= _HEAVIEST_UNROLLED
        integrals = [index for index, one in enumerate(series) if one.kind == "integral"]
        begin = [self._value(index) for index in sorted(self.scheme.constant)]
        steps = Coefficients(self.scheme, [])
        self.calls = {
            "begin": self._listed([*begin, *([self._if_fresh(index)] for index in integrals)]),
            "point": self._listed(self._point()),
            "inverses": self._listed(self._inverses()),
            "integrals": self._listed(([steps.integral(index)] for index in integrals), "share"),
            "rates": [self._function(self._rates(group), "k") for group in self._groups(stages)],
        }

    def _function(self, lines: list[str], last_parameter: str = "") -> str:
        """Define a function, and give its call."""
        name = f"cy_part{len(self.functions)}"
        arguments = {"": [], "k": ["int k"], "share": ["int k", "vreal share"]}[last_parameter]
        parameters = ["cy_work *work", *arguments]
        if any(line.lstrip().startswith("sum = ") for line in lines):
            lines = ["cy_number sum;", *lines]
        if arguments and not any("k" in line.replace("work", "") for line in lines):
            lines = ["(void)k;", *lines]
        linkage = "FPC_INLINE" if self.unrolled else "FPC_OUTLINE"
        self.functions.append(Function(f"{linkage} void {name}({', '.join(parameters)})", lines))
        return f"{name}({', '.join(parameter.split()[-1].strip('*') for parameter in parameters)});"

    def _listed(self, pieces: Iterable[list[str]], last_parameter: str = "") -> list[str]:
        bodies: list[list[str]] = [[]]
        for piece in pieces:
            if len(bodies[-1]) >= _LONGEST_LIST:
                bodies.append([])
            bodies[-1] += piece
        return [self._function(body, last_parameter) for body in bodies if body] or ["(void)work;"]

    def _value(self, index: int) -> list[str]:
        series = self.scheme.series[index]
        if series.start:
            return [f"s[{index}][0] = {start_value(self.problem, series.start)};"]
        if series.kind == "one":
            return [f"s[{index}][0] = cy_all(1, 0);"]
        return value_statements(self.scheme, index) if series.kind == "recurrence" else []

    def _shaken(self, index: int) -> list[str]:
        lines, start = self._value(index), self.scheme.series[index].start
        # Users' functions may be far less exact than the library's.
        share = "0x1p-30" if start and not isinstance(start.function, str) else "0x1p-46"
        return lines and [*lines, f"if (work->shaking) cy_shake(work, {index}, {share});"]

    def _if_fresh(self, index: int) -> str:
        origin = self.scheme.series[index].origin
        return f"s[{index}][0] = cy_select(work->fresh, s[{origin}][0], s[{index}][0]);"

    def _point(self) -> Iterator[list[str]]:
        for first, last, _, number in self.scheme.stages:
            values = [self._shaken(i) for i in range(first, last) if i not in self.scheme.constant]
            if number is None:
                yield from values
                continue
            system, evaluator = self.scheme.systems[number], f"cy_evaluate{number}"
            head = f"static void {evaluator}(cy_work *work, int number)"
            self.functions.append(Function(head, ["(void)number;", *self._listed(values)]))
            if system.linear:
                yield [f"cy_solve_linear(work, {number}, {evaluator});"]
            else:
                starts = map(self._if_fresh, system.unknowns)
                yield [*starts, f"cy_newton(work, {number}, {evaluator});"]

    def _inverses(self) -> Iterator[list[str]]:
        for index, series in enumerate(self.scheme.series):
            if series.divisor is not None and series.degrees[0]:
                share = 0.5 if series.divisor == index else 1
                inverse = f"cy_divide(cy_all({share}, 0), s[{series.divisor}][0])"
                yield [f"s[{index}][cy_length(work) - 1] = {inverse};"]

    def _members(self, stage: Stage) -> list[int]:
        """The recurrences that go on past coefficient 0."""
        series = self.scheme.series
        indices = range(stage.first, stage.last)
        return [i for i in indices if series[i].kind == "recurrence" and series[i].degrees[0]]

    def _weight(self, stage: Stage) -> int:
        series = self.scheme.series
        return (stage.system is not None) + sum(
            1 + len(series[i].terms) + _CONVOLUTION_WEIGHT * len(convolutions(self.scheme, i))
            for i in self._members(stage)
        )

    def _groups(self, stages: Sequence[Stage]) -> Iterator[list[Stage]]:
        group: list[Stage] = []
        weight = 0
        for stage in stages:
            if group and weight + self._weight(stage) > _HEAVIEST_FUNCTION:
                yield group
                group, weight = [], 0
            group.append(stage)
            weight += self._weight(stage)
        yield from [group] if group else []

    def _rates(self, stages: Sequence[Stage]) -> list[str]:
        writer = Coefficients(self.scheme, [i for stage in stages for i in self._members(stage)])
        lines = []
        for stage in stages:
            members = self._members(stage)
            lines += [line for index in members for line in writer.loops(index)]
            statements = [line for index in members for line in writer.statements(index)]
            if stage.system is not None:
                lines += self._solution(stage.system, writer, statements)
            lines += statements
        return lines

    def _solution(self, number: int, writer: Coefficients, statements: list[str]) -> Iterator[str]:
        """With the unknowns' coefficients at 0, the residuals' are what those must cancel."""
        system, values = self.scheme.systems[number], f"values{number}"
        yield from (f"s[{unknown}][k] = cy_zero();" for unknown in system.unknowns)
        yield from statements
        yield f"cy_number {values}[] = {{{', '.join(map(writer.latest, system.residuals))}}};"
        yield f"cy_solve(work, cy_systems + {number}, {values});"
        yield from (f"s[{s}][k] = {values}[{place}];" for place, s in enumerate(system.unknowns))
