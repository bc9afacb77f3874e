"""The problem whose Taylor coefficients are those of a block's labelled outputs."""

from __future__ import annotations

import copy

from fpc.errors import FormulaError
from fpc.ir.taylor.prolongation import with_outputs_as_unknowns
from fpc.targets.cauchy.output_kernels import labels_of
from fpc.targets.cauchy.problem import Problem, compiled
from fpc.targets.names import field_name, fresh_name
from fpc.targets.options import Options


def series_problem(problem: Problem, options: Options) -> Problem:
    """It takes the same data, and has a row for each member of each output."""
    if all(isinstance(form, str) for form in problem.forms.values()):
        raise FormulaError(f"{problem.name} has no Taylor series")
    outputs = tuple(member for label in labels_of(problem.spec) for member in label.members)
    derived = compiled(with_outputs_as_unknowns(problem.spec._replace(outputs=outputs)), options)
    signature = copy.copy(derived.signature)
    signature.written = tuple(output.label for output in outputs)
    names: dict[str, None] = {}
    for label in signature.written:  # e[1] and e_1 have one spelling
        names[fresh_name(field_name(label), names)] = None
    signature.unknowns = tuple(names)
    cut = {
        id(form): form._replace(unknowns=form.unknowns[-len(outputs) :])
        for form in derived.forms.values()
        if not isinstance(form, str)
    }
    forms = {is_complex: cut.get(id(form), form) for is_complex, form in derived.forms.items()}
    return derived._replace(signature=signature, forms=forms)
