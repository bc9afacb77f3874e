"""The body of a numpy kernel: expressions if it is small, and in-place steps if not."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from fpc.ir.code import Type
from fpc.ir.forms import TypedRoutine
from fpc.ir.schedule import Storage
from fpc.targets.interface import Interface
from fpc.targets.names import fresh_name
from fpc.targets.numpy_code import SUPPORT, UFUNCS, NumpyRenderer
from fpc.targets.renderer import Text

_MOST_AS_EXPRESSIONS = 150


class Body(NamedTuple):
    """A function's text. The caller supplies arrays for `real_work` and then `work`."""

    parameters: list[str]
    statements: list[str]
    results: list[str]
    real_work: list[str]
    work: list[str]
    imports: list[str]


def numpy_body(form: TypedRoutine, interface: Interface) -> Body:
    """Statements are indented for a function's body, but for their first lines."""
    taken = {"np", "complex", "range", *SUPPORT}

    def local(wish: str) -> str:
        """Names that start with an underscore belong to the module."""
        taken.add(name := fresh_name(f"v{wish}" if wish.startswith("_") else wish, taken))
        return name

    names = interface.arguments, interface.functions, interface.outputs
    arguments, functions, labels = ([*map(local, group)] for group in names)
    small = len(form.routine.instructions) <= _MOST_AS_EXPRESSIONS
    renderer = (NumpyRenderer if small else _InPlace)(form, arguments, functions, labels, taken)
    statements = renderer.write()
    results = [renderer.values[position].text for position in form.results]
    work = (renderer.real_work, renderer.work) if isinstance(renderer, _InPlace) else ([], [])
    return Body(arguments + functions, statements, results, *work, renderer.import_lines())


class _InPlace(NumpyRenderer):
    """One call a step, into a few work arrays, so that nothing is allocated."""

    most_inlined = 1
    longest_line = 0

    def plan(self) -> None:
        super().plan()
        for position in filter(self.lifetimes.__contains__, self.outputs):
            self.lifetimes[position] = self.lifetimes[position][0], len(self.form.order)
        self._storage = storage = Storage(self.lifetimes, self.form.types)
        own = Type.COMPLEX if self.form.in_complex else Type.REAL
        letters = {Type.REAL: "r", Type.COMPLEX: "z", Type.TRUTH: "c"} | {own: "t"}
        self._pools = {
            type: [self.fresh(f"{letter}{slot}") for slot in range(storage.sizes[type])]
            for type, letter in letters.items()
        }
        self.work = self._pools[own]
        self.real_work = self._pools[Type.REAL] if self.form.in_complex else []
        self._ufuncs: dict[str, str] = {}

    def write(self) -> list[str]:
        statements = super().write()
        # Looking a name up in numpy takes a tenth of the time of a step.
        return [f"{local} = np.{name}" for name, local in self._ufuncs.items()] + statements

    def write_value(self, position: int) -> None:
        slot = self._storage.slots.get(position)
        self._target = "" if slot is None else self._pools[self.form.types[position]][slot]
        super().write_value(position)

    def operator(self, operation: str, operands: Sequence[Text], type: Type) -> Text:
        return self.ufunc(UFUNCS.get(operation, operation), operands, type)

    def ufunc(self, name: str, operands: Sequence[Text], type: Type) -> Text:
        if name not in self._ufuncs:
            self._ufuncs[name] = self.fresh(name)
        if type is Type.TRUTH:
            return self.applied(self._ufuncs[name], operands, type)
        items = [*(each.text for each in self._with_a_type(operands)), f"out={self._target}"]
        self._listing(f"{self._ufuncs[name]}(", items)
        return Text(self._target, type)

    def keep(self, position: int, value: Text) -> Text:
        target = Text(self._target, value.type)
        if value.text != target.text:
            self._copy(target, value)
        return target

    def _copy(self, variable: Text, value: Text) -> None:
        self.define(variable.text + "[:]" * (variable.type is not Type.TRUTH), value)
