"""A kernel's formulas as numpy statements in a Python module."""

from __future__ import annotations

from fpc.ir.code import TypedRoutine
from fpc.ir.schedule import schedule
from fpc.targets.numpy_code import MOST_AS_EXPRESSIONS, Body, NumpyWriter
from fpc.targets.python_kernel import KernelSection
from fpc.targets.python_text import bracketed

_PRINCIPAL = ("_from_above", "_off_real_cuts", "_off_imaginary_cuts", "_whole_power")


class NumpySection(KernelSection):
    kind = "numpy"
    _latest: tuple[Body, str] | None = None

    def define(self, form: TypedRoutine) -> list[str]:
        writer = NumpyWriter(form, self.interface)
        small = len(form.instructions) <= MOST_AS_EXPRESSIONS
        body = writer.as_expressions() if small else writer.in_place(schedule(form.routine))
        # One function serves both types if their statements are the same.
        if self._latest is None or body != self._latest[0]:
            self._latest = body, self.form_name(form)
            self.definitions.append(self._function(*self._latest))
        work = [] if small else [f"real_work={len(body.real_work)}", f"work={len(body.work)}"]
        return [self._latest[1], *work]

    def _function(self, body: Body, name: str) -> str:
        arguments = len(self.interface.arguments)
        parameters = [f"{each}: Array" for each in body.parameters[:arguments]]
        parameters += [f"{each}: Function" for each in body.parameters[arguments:]]
        parameters += [f"{each}: Array" for each in body.real_work + body.work]
        head = bracketed(0, f"def {name}(", parameters, ") -> list[ArrayLike]:")
        text = "\n    ".join([head, *body.statements, bracketed(4, "return [", body.results, "]")])
        self.imports.append("import numpy as np")
        self.imports += [f"from fpc.runtime.principal import {n}" for n in _PRINCIPAL if n in text]
        return text
