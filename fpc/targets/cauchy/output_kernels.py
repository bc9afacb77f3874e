"""An ordinary equation's outputs as kernels, which take the rows of its solution."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from fpc.errors import FormulaError
from fpc.formulas.calculus import variables_of
from fpc.formulas.layouts import Layout, grouped
from fpc.formulas.nodes import Call, Formula, Number, Partial, Variable, fold
from fpc.formulas.record import Kind, Record
from fpc.formulas.specs import CauchySpec, KernelSpec, ModuleSpec, Output
from fpc.ir.taylor.planning import fields_of
from fpc.ir.taylor.prolongation import RowFormulas
from fpc.runtime.cauchy.keywords import Signature
from fpc.targets.cauchy.problem import Problem, signature_of
from fpc.targets.interface import Kernel, compiled_kernels
from fpc.targets.names import field_name, fresh_name
from fpc.targets.options import Options

Written = TypeVar("Written")


class Label(NamedTuple):
    """An output by its name in generated code. An array has several members."""

    name: str
    shape: tuple[int, ...]
    members: list[Output]


class RowKernel(NamedTuple):
    """It gives the members of its labels, from these arguments in turn.

    They are the time; the `fields`; the slopes of the `sloped` ones, and nan if there are any; and
    each member of the parameters that it `takes`. Fields are counted member by member.
    """

    labels: Sequence[Label]
    kernel: Kernel
    fields: list[int]
    sloped: list[int]
    takes: Signature


def labels_of(spec: CauchySpec) -> list[Label]:
    outputs, labels = {output.label: output for output in spec.outputs}, dict[str, Label]()
    for each in grouped(outputs, spec.output_arrays):
        array = each if isinstance(each, Layout) else None
        name = fresh_name(field_name(array.name if array else str(each)), labels)
        members = [outputs[member] for member in (array.members() if array else [str(each)])]
        labels[name] = Label(name, array.shape if array else (), members)
    return [label for label in labels.values() if label.members]


def row_kernels(
    problem: Problem, options: Options, write: Callable[[RowKernel], Written]
) -> Iterator[Written | tuple[Label, str]]:
    """Outputs that need the same share a kernel. One that has none comes with the cause."""
    maker = _Maker(problem, options)
    groups: dict[frozenset[object], list[Label]] = {}
    for label in labels_of(problem.spec):
        groups.setdefault(maker.needs(label), []).append(label)
    pending = list(reversed(groups.values()))
    while pending:
        labels = pending.pop()
        try:
            yield write(maker.kernel(labels))
        except FormulaError as error:
            if half := len(labels) // 2:
                pending += labels[half:], labels[:half]
            else:
                yield labels[0], error.cause


class _Maker:
    def __init__(self, problem: Problem, options: Options) -> None:
        self._problem, self._spec, self._options = problem, problem.spec, options
        self._rows = RowFormulas(problem.spec, problem.precision)
        fields = [field for group in fields_of(self._spec.problem) for field in group]
        self._places = {field: place for place, field in enumerate(fields)}
        arrays = (*self._spec.problem.arrays, *self._spec.output_parameter_arrays)
        self._wholes = {each: array.name for array in arrays for each in array.variables()}
        self._optional = set(self._spec.output_parameters)
        self._needs: dict[Formula, frozenset[object]] = {}

    def needs(self, label: Label) -> frozenset[object]:
        """What could keep an output from being computed, or make it complex."""
        found = (fold(each.formula, self._node_needs, self._needs) for each in label.members)
        return frozenset[object]().union(*found)

    def _node_needs(self, node: Formula, inner: Sequence[frozenset[object]]) -> frozenset[object]:
        own: object = None
        match node:
            case Number(value) if value.imag:
                own = "i"
            case Variable() if node in self._optional:
                own = self._wholes.get(node, node)
            case Partial() if derivative := self._rows.names.derivative(node):
                own = "equations" if self._rows.names.level(derivative) >= 0 else None
            case Call(Record() as record) if record.real_only or record.kind is Kind.CONDITION:
                own = "real numbers"
            case Call(function) if not function.builtin:
                own = function
        return frozenset([own] if own else []).union(*inner)

    def kernel(self, labels: Sequence[Label]) -> RowKernel:
        spec, problem, rows = self._spec, self._spec.problem, self._rows
        members = [member for label in labels for member in label.members]
        formulas = rows.written([member.formula for member in members])
        read = set(variables_of(formulas))
        fields = [field for field in self._places if rows.names.stand_in(field) in read]
        slopes = [slope for slope in rows.slopes if slope in read]
        wholes = {self._wholes.get(variable, variable) for variable in read}
        constants = (*problem.parameters, *spec.output_parameters)
        parameters = tuple(each for each in constants if self._wholes.get(each, each) in wholes)
        arguments = (
            problem.variables[0],
            *map(rows.names.stand_in, fields),
            *slopes,
            *[rows.undefined] * bool(slopes),
            *parameters,
        )
        outputs = tuple(
            Output(rows.names.fresh(member.label).name, formula, member.span)
            for member, formula in zip(members, formulas, strict=True)
        )
        real = spec.real.intersection(parameters) | {problem.variables[0]}
        name = f"{self._problem.name}_{labels[0].name}"
        module = ModuleSpec((KernelSpec(name, arguments, real, outputs, spec.span),), ())
        (kernel,) = compiled_kernels(module, self._options)
        taking = spec._replace(problem=problem._replace(parameters=parameters, varied=()))
        return RowKernel(
            labels,
            kernel,
            [self._places[field] for field in fields],
            [self._places[rows.slopes[slope]] for slope in slopes],
            _constants(signature_of(taking, kernel.routine.functions, False, kernel.precision)),
        )


def _constants(signature: Signature) -> Signature:
    """Only the parameters and the functions."""
    names = signature.parameters
    return Signature(
        signature.name,
        variables="",
        unknowns="",
        fields="",
        parameters=" ".join(names),
        functions=" ".join(signature.functions),
        real=" ".join(signature.real.intersection(names)),
        shapes={name: shape for name, shape in signature.shapes.items() if name in names},
        dtype=signature.precision,
    )
