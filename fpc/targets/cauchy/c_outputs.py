"""The functions of the c target that compute a block's labelled outputs."""

from __future__ import annotations

from typing import NamedTuple

from fpc.errors import FormulaError
from fpc.ir.forms import TypedRoutine, typed_forms
from fpc.targets import templates
from fpc.targets.c_code import c_routine
from fpc.targets.c_text import RUNNER_FILES, comment_lines
from fpc.targets.cauchy.c_source import c_interface, c_literal, modes_of
from fpc.targets.cauchy.output_kernels import RowKernel, row_kernels
from fpc.targets.cauchy.output_series import series_problem
from fpc.targets.cauchy.problem import Problem
from fpc.targets.names import c_name
from fpc.targets.options import Options
from fpc.targets.sections import CSection
from fpc.warning import reported_to


class _Routine(NamedTuple):
    rows: RowKernel
    form: TypedRoutine
    name: str
    code: str


class _Group(NamedTuple):
    """The parts of the statement that runs one kernel. It lacks something if any `needs` holds."""

    routine: str
    sloped: bool
    wanted: list[str]
    needs: list[str]
    sources: list[str]
    sinks: list[str]
    functions: list[str]


def with_outputs(section: CSection, problem: Problem, options: Options) -> CSection:
    """An output that cannot be computed leaves only a comment."""
    with reported_to(None):  # the problem's own warnings would come again
        parts = [section, _of_series(section, problem, options)]
        parts += [_of_rows(section, problem, options)] if problem.is_ordinary else []
    return CSection(
        section.summary,
        "\n".join(part.declarations for part in parts),
        "\n".join(part.definitions for part in parts),
        tuple(file for part in parts for file in part.shared),
    )


def _of_series(section: CSection, problem: Problem, options: Options) -> CSection:
    try:
        return c_interface(series_problem(problem, options), of_outputs=True)
    except FormulaError as error:
        note = comment_lines([f"Its outputs have no Taylor series: {error.cause}."])
        return CSection(section.summary, f"/* {note} */\n", "")


def _of_rows(section: CSection, problem: Problem, options: Options) -> CSection:
    name, modes = c_name(problem.name), modes_of(problem)

    def routines(rows: RowKernel) -> list[_Routine]:
        """One for each of the problem's modes."""
        forms, made = typed_forms(rows.kernel.routine, "c"), dict[bool, _Routine]()
        chosen = [forms[-1 if mode == "complex" else 0] for mode in modes]
        for form in chosen:
            own = f"{'rc'[form.in_complex]}k{len(name)}{name}_{c_name(rows.labels[0].name)}_rows"
            if form.in_complex not in made:
                made[form.in_complex] = _Routine(rows, form, own, c_routine(form, own))
        return [made[form.in_complex] for form in chosen]

    found = list(row_kernels(problem, options, routines))
    kernels = [each for each in found if isinstance(each, list)]
    refused = [
        comment_lines([f"{each[0].name} cannot be computed: {each[1]}."])
        for each in found
        if isinstance(each, tuple)
    ]
    if not kernels:
        return CSection(section.summary, "".join(f"/* {line} */\n" for line in refused), "")
    declarations, definitions = [], list({r.name: r.code for k in kernels for r in k}.values())
    for number, mode in enumerate(modes):
        function = _Function(problem, mode)
        groups = [function.group(each[number]) for each in kernels]
        values = {
            "name": name,
            "mode": mode,
            "real": problem.precision.c_type,
            "suffix": problem.precision.c_suffix,
            "parts": function.parts,
            "fields": sum(map(problem.signature.size, problem.signature.fields)),
            "parameters": function.parameters(),
            "groups": groups,
            "sloped": any(group.sloped for group in groups),
            "refused": refused,
        }
        declarations.append(templates.render("cauchy/outputs.c.j2", defining=False, **values))
        definitions.append(templates.render("cauchy/outputs.c.j2", defining=True, **values))
    shared = (*RUNNER_FILES, "cauchy/outputs.c")
    return CSection(section.summary, "\n".join(declarations), "\n".join(definitions), shared)


class _Function:
    """Gathers the parameters of fpc_outputs in one arithmetic, each with its meaning."""

    def __init__(self, problem: Problem, mode: str) -> None:
        self._problem, self._mode, self._real = problem, mode, problem.precision.c_type
        self.parts = 2 if mode == "complex" else 1
        self._inputs: dict[str, tuple[str, str]] = {}
        self._functions: dict[str, str] = {}
        self._outputs: dict[str, tuple[str, str]] = {}

    def parameters(self) -> dict[str, str]:
        """The problem's own come first, and the outputs go in the block's order."""
        own = [name for name in self._problem.signature.parameters if name in self._inputs]
        inputs = (self._inputs[name] for name in dict.fromkeys([*own, *self._inputs]))
        labels = (output.label for output in self._problem.spec.outputs)
        outputs = (self._outputs[label] for label in labels if label in self._outputs)
        return dict(inputs) | self._functions | dict(outputs)

    def group(self, routine: _Routine) -> _Group:
        rows, parts, takes = routine.rows, self.parts, routine.rows.takes
        sources = ["times, 1, 0, 1"]
        for array, places in (("solution", rows.fields), ("slopes", rows.sloped)):
            strides = f"{parts} * n, {parts}, {parts}"
            sources += [f"{array} + {place * parts} * rows * n, {strides}" for place in places]
        sources += ["&undefined, 0, 0, 1"] * bool(rows.sloped)
        inputs = [f"in_{c_name(name)}" for name in takes.parameters]
        for name, own in zip(takes.parameters, inputs, strict=True):
            width, size = 1 if name in takes.real else parts, takes.size(name)
            self._inputs[name] = f"const {self._real} *{own}", _numbers(size, "n", width)
            sources += [f"{own} + {k * width} * n, 0, {width}, {width}" for k in range(size)]
        functions, sinks = self._called(routine), self._sinks(routine)
        needs = [f"!{each}" for each in (*inputs, *functions)]
        needs += ["!run", "!run->dense"] * bool(rows.sloped)
        wanted = [f"out_{c_name(label.name)}" for label in rows.labels]
        return _Group(routine.name, bool(rows.sloped), wanted, needs, sources, sinks, functions)

    def _called(self, routine: _Routine) -> list[str]:
        mode = "complex" if routine.form.in_complex else "real"
        builtins = [each.name for each in routine.form.functions if each.builtin]
        prefix = "call" if mode == self._mode else mode
        names = [f"{prefix}_{c_name(f)}" for f in (*routine.rows.takes.functions, *builtins)]
        kind = f"fpc_function{self._problem.precision.c_suffix}"
        self._functions |= {f"{kind} *{name}": f"of {mode} numbers" for name in names}
        return names

    def _sinks(self, routine: _Routine) -> list[str]:
        width, sinks = max(self.parts, 1 + routine.form.in_complex), []
        for label in routine.rows.labels:
            own, size = f"out_{c_name(label.name)}", len(label.members)
            first = label.members[0].label
            self._outputs[first] = f"{self._real} *{own}", _numbers(size, "rows by n", width)
            cause = c_literal(f"the output {label.name} has no finite value")
            places = [
                own,
                *(f"{own} ? {own} + {k * width} * rows * n : NULL" for k in range(1, size)),
            ]
            sinks += [f"{place}, {width}, {cause}" for place in places]
        return sinks


def _numbers(members: int, count: str, width: int) -> str:
    kind = "complex" if width > 1 else "real"
    return f"{members} by " * (members > 1) + f"{count} {kind} numbers"
