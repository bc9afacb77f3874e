"""The labelled outputs of one kernel or problem, as scalar assignments."""

from __future__ import annotations

from collections.abc import Callable

from fpc import warning
from fpc.algebra.linear.sparsity import nonzero_places
from fpc.algebra.normal_form.assumptions import NO_VARIABLES
from fpc.algebra.normal_form.divisors import divides_by_zero
from fpc.algebra.normal_form.spelling import Speller
from fpc.algebra.series.operations import as_polynomial
from fpc.algebra.stability.stabiliser import Stabiliser
from fpc.errors import FormulaError, Span
from fpc.formulas import build
from fpc.formulas.layouts import Layout, stem
from fpc.formulas.nodes import Call, Formula, Function, Variable, postorder
from fpc.formulas.specs import Output
from fpc.program.arrays import Array, Quantity, members_of, same_shape
from fpc.program.context import Context
from fpc.program.doubts import Doubt
from fpc.program.substitution import substitute_in_all


class Spelling:
    """Spells formulas out, and so too the derivatives of the functions that they call."""

    def __init__(self, speller: Speller) -> None:
        self._speller = speller
        self._seen: set[Formula] = set()
        self._functions: set[Function] = set()

    def __call__(self, formula: Formula) -> Formula:
        pending = [self._speller.spell(formula)]
        for each in pending:
            for node in postorder([each], skip=self._seen):
                self._seen.add(node)
                if isinstance(node, Call) and not node.function.builtin:
                    if node.function not in self._functions and (rule := node.function.rule):
                        self._functions.add(node.function)
                        node.function.rule = rule[0], self._speller.spell(rule[1])
                        pending.append(node.function.rule[1])
        return pending[0]


class Outputs:
    def __init__(self) -> None:
        self.outputs: list[Output] = []
        self.arrays: dict[str, Layout] = {}
        # The variables that must come from outside, and the arrays that those are members of.
        self.needs: dict[Variable, Span] = {}
        self.wholes: dict[str, Layout] = {}
        self.real = NO_VARIABLES
        self.doubts: set[Doubt] = set()
        self._labels: set[Variable] = set()
        self._read: set[Formula] = set()
        self._read_whole: dict[str, Span] = {}
        # The members that SPARSE has left out.
        self._zeros: dict[Formula, Formula] = {}
        self._spelling: tuple[object, Spelling] | None = None
        self._last_real = self.real
        self._stabiliser = Stabiliser()

    def add(self, label: str, value: Quantity, span: Span, context: Context) -> None:
        scope = context.scope
        formulas = [as_polynomial(member) for member in members_of(value)]
        if self._zeros:
            formulas = substitute_in_all(formulas, self._zeros)
        layout = None
        if isinstance(value, Array):
            shape = scope.shapes.get(label)
            fits = shape and same_shape(shape.bounds, value.bounds)
            layout = Layout(label, shape.bounds if shape and fits else value.bounds)
            if value.sparse:
                layout, formulas = self._without_zeros(layout, formulas)
        spelt = self._spelling_in(context)
        # A variable may cancel in the steady form, and must still be an argument.
        self._note_needs(list(map(spelt, formulas)), span, context)
        formulas = [
            spelt(f if context.problem else self._stabiliser.stabilised(f)) for f in formulas
        ]
        self._note_layout(label, layout)
        names = layout.members() if layout else [label]
        for count, (name, formula) in enumerate(zip(names, formulas, strict=True), 1):
            self.outputs.append(Output(name, formula, span, waits=count < len(names)))
            self._labels.add(Variable(name))
            self._zeros.pop(Variable(name), None)
        if scope.declared.real is not self._last_real and not context.problem:
            self._last_real = scope.declared.real
            self.real = self.real.union(self._last_real)
        self.doubts |= context.doubts or set()

    def _spelling_in(self, context: Context) -> Spelling:
        """What was spelt holds until the order of the variables changes."""
        order = context.scope.declared.first_in_order, context.scope
        if self._spelling is None or self._spelling[0] != order:
            self._spelling = order, Spelling(context.simplifier.speller())
        return self._spelling[1]

    def _without_zeros(
        self, layout: Layout, formulas: list[Formula]
    ) -> tuple[Layout, list[Formula]]:
        places, width = nonzero_places(formulas), layout.shape[1]
        self._zeros |= dict.fromkeys(layout.variables(), build.ZERO)
        entries = tuple(divmod(place, width) for place in places)
        return layout._replace(entries=entries), [formulas[place] for place in places]

    def _note_needs(self, formulas: list[Formula], span: Span, context: Context) -> None:
        for node in postorder(formulas, skip=self._read):
            self._read.add(node)
            if isinstance(node, Variable) and node not in self._labels:
                self.needs.setdefault(node, span)
                if node.name in self.arrays:
                    self._read_whole[node.name] = span
                if (name := stem(node.name)) in context.scope.shapes:
                    self.wholes.setdefault(name, context.scope.layout(name))

    def _note_layout(self, label: str, layout: Layout | None) -> None:
        """A label that comes again in another shape takes the place of the earlier one."""
        earlier = self.arrays.get(label)
        names = earlier.members() if earlier else [label] * (Variable(label) in self._labels)
        if earlier != layout and names:
            gone = set(map(Variable, names))
            if not gone.isdisjoint(self._read):
                cause = f"the label {label} is in use with another shape"
                raise FormulaError(cause, hint="choose another label")
            self.outputs = [each for each in self.outputs if Variable(each.label) not in gone]
            self._labels -= gone
        if layout:
            self.arrays[label] = layout
        else:
            self.arrays.pop(label, None)

    def warn_of_zero_divisors(self) -> None:
        """In a kernel a pole is an infinity, and no error."""
        if not divides_by_zero(*(output.formula for output in self.outputs)):
            return
        cause = "division by zero: a constant divisor cancels, so the value is not finite"
        for output in self.outputs:
            if divides_by_zero(output.formula):
                warning.warn(cause, output.span, "check the divisor, or take a LIMIT")

    def warn_of_arrays_read_whole(self) -> None:
        for name, span in self._read_whole.items():
            cause = f"{name} is a new scalar here, and not the array that was output as {name}"
            warning.warn(cause, span, f"assign the array first, as in {name} := [...]")

    def closed(self, is_taken: Callable[[Variable], bool]) -> list[Output]:
        """The last output of each label, with formulas for the labels that are not taken."""
        self.warn_of_arrays_read_whole()
        values: dict[Formula, Formula] = {}
        latest: dict[str, Output] = {}
        group: list[Output] = []
        for output in self.outputs:
            group.append(output)
            if output.waits:
                continue
            formulas = [each.formula for each in group]
            formulas = substitute_in_all(formulas, values) if values else formulas
            for each, formula in zip(group, formulas, strict=True):
                latest[each.label] = Output(each.label, formula, each.span)
                if (label := Variable(each.label)) in self._read and not is_taken(label):
                    values[label] = formula
            group = []
        return list(latest.values())
