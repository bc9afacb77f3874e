"""A kernel's formulas as numpy statements in a Python module."""

from __future__ import annotations

from fpc.ir.code import ARITHMETIC, Type
from fpc.ir.forms import TypedRoutine
from fpc.targets.numpy_body import Body, numpy_body
from fpc.targets.python_kernel import KernelSection
from fpc.targets.python_text import bracketed


class NumpySection(KernelSection):
    kind = "numpy"
    language = "numpy"
    _latest: tuple[Body, str] | None = None

    def define(self, form: TypedRoutine) -> list[str]:
        if self._latest and _reads_as_in_real(form):
            body = self._latest[0]
        else:
            body = numpy_body(form, self.interface)
        # One function serves both types if their statements are the same.
        if self._latest is None or body != self._latest[0]:
            self._latest = body, self.form_name(form)
            self.definitions.append(self._function(*self._latest))
        work = {"real_work": body.real_work, "work": body.work}
        return [
            self._latest[1],
            *(f"{key}={len(arrays)}" for key, arrays in work.items() if arrays),
        ]

    def _function(self, body: Body, name: str) -> str:
        arguments = len(self.interface.arguments)
        parameters = [f"{each}: Array" for each in body.parameters[:arguments]]
        parameters += [f"{each}: Function" for each in body.parameters[arguments:]]
        parameters += [f"{each}: Array" for each in body.real_work + body.work]
        head = bracketed(0, f"def {name}(", parameters, ") -> list[ArrayLike]:")
        text = "\n    ".join([head, *body.statements, bracketed(4, "return [", body.results, "]")])
        self.imports += body.imports
        return text


def _reads_as_in_real(form: TypedRoutine) -> bool:
    """Whether it is bare arithmetic on complex values, which numpy writes like that on reals."""
    spelt_alike = {*ARITHMETIC, "argument", "constant"}
    return all(each.operation in spelt_alike for each in form.routine.instructions) and all(
        each.value.in_domain if each.value else each.type is Type.COMPLEX
        for each in form.instructions
    )
