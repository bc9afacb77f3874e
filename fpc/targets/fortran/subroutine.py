"""A kernel as a pure subroutine."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal

from fpc.errors import FormulaError
from fpc.ir.code import Literal, Type
from fpc.ir.forms import TypedRoutine
from fpc.targets.fortran.lines import MOST_CONTINUATIONS, continued, declarations
from fpc.targets.fortran.names import fortran_scope
from fpc.targets.fortran.renderer import FortranRenderer, intrinsics_of
from fpc.targets.interface import Kernel, Port
from fpc.targets.signature import signature_of


class Subroutine:
    """Its parameters get their names at once, so that the module's own names can give way."""

    def __init__(self, kernel: Kernel, name: str) -> None:
        self.kernel, self.name = kernel, name
        self.form = TypedRoutine(kernel.routine, kernel.routine.holds_i, "fortran")
        self.intrinsics = intrinsics_of(self.form)
        self.scope = fortran_scope([name, *self.intrinsics])
        self.signature = signature_of(kernel, self.form, self.scope)

    def lines(self, support: Callable[[str], str], hidden: Iterable[str]) -> list[str]:
        """The module hides the intrinsics in `hidden` with kernels of their names."""
        renderer = FortranRenderer(self.form, self._texts(), self.scope, support)
        statements = [*self._unused(renderer), *renderer.write()]
        specification = [
            *declarations("intrinsic", sorted(self.intrinsics.intersection(hidden))),
            *self._dummies(renderer, support("wp")),
        ]
        for type, names in sorted(renderer.variables.items()):
            specification += declarations(renderer.type_name(type), names)
        # Otherwise a large array may be static, and threads would share it.
        prefix = "pure recursive" if renderer.has_arrays else "pure"
        head = f"{prefix} subroutine {self.name}({', '.join(self.signature.names())})"
        if continued(f"  {head}").count("\n") > MOST_CONTINUATIONS:
            raise FormulaError(
                f"the kernel '{self.kernel.spec.name}' has more arguments and outputs "
                "than a statement of Fortran can list",
                self.kernel.spec.span,
                hint="gather them in arrays with ARRAY, or use --target c",
            )
        body = [*specification, "", *statements]
        return [head, *(f"  {line}".rstrip() for line in body), f"end subroutine {self.name}"]

    def _texts(self) -> tuple[list[str], list[str], list[str]]:
        interface, signature = self.kernel.interface, self.signature
        arguments, results = [], []
        for name, port in zip(signature.inputs, interface.inputs, strict=True):
            for text, place in zip(_members(name, port), port.places, strict=True):
                among_complex = self.form.in_complex and not port.real
                real = among_complex and self.kernel.routine.arguments[place].real
                arguments.append(f"real({text})" if real else text)
        for name, port in zip(signature.outputs, interface.results, strict=True):
            results += _members(name, port)
        return arguments, signature.functions, results

    def _number_type(self) -> Type:
        return Type.COMPLEX if self.form.in_complex else Type.REAL

    def _dummies(self, renderer: FortranRenderer, kind: str) -> Iterator[str]:
        interface, signature = self.kernel.interface, self.signature
        number = renderer.type_name(self._number_type())
        inputs: dict[str, list[str]] = {}
        for name, port in zip(signature.inputs, interface.inputs, strict=True):
            type = renderer.type_name(Type.REAL) if port.real else number
            inputs.setdefault(type, []).append(_entity(name, port))
        for type, entities in inputs.items():
            yield from declarations(f"{type}, intent(in)", entities)
        for name, function in zip(signature.functions, self.form.functions, strict=True):
            dummies = fortran_scope([name, kind]).declare(
                [f"x{k + 1}" for k in range(function.arity)]
            )
            yield "interface"
            yield f"  pure function {name}({', '.join(dummies)})"
            yield f"    import :: {kind}"
            yield from (f"    {line}" for line in declarations(f"{number}, intent(in)", dummies))
            yield f"    {number} :: {name}"
            yield f"  end function {name}"
            yield "end interface"
        outputs = map(_entity, signature.outputs, interface.results)
        yield from declarations(f"{number}, intent(out)", outputs)

    def _unused(self, renderer: FortranRenderer) -> Iterator[str]:
        """Statements without effect, for parameters of which a compiler would warn."""
        interface, instructions = self.kernel.interface, self.form.instructions
        used = {each.number for each in instructions if each.operation == "argument"}
        alias = self.scope.fresh("unused")
        for name, port in zip(self.signature.inputs, interface.inputs, strict=True):
            if used.isdisjoint(port.places):
                yield from (f"associate ({alias} => {name})", "end associate")
        calls = {each.number for each in instructions if each.operation == "declared"}
        zero = renderer.literal(Literal(Decimal(0)), self._number_type()).text
        for number, name in enumerate(self.signature.functions):
            if number not in calls:
                call = f"{name}({', '.join([zero] * self.form.functions[number].arity)})"
                yield from ("if (.false.) then", f"  associate ({alias} => {call})")
                yield from ("  end associate", "end if")
        for name, port in zip(self.signature.outputs, interface.results, strict=True):
            if not port.places:
                yield f"{name} = 0"


def _bounds(port: Port) -> tuple[range, ...]:
    """An array keeps the program's indices."""
    if port.layout is None or port.entries is not None:
        return tuple(range(1, size + 1) for size in port.shape)
    return port.layout.bounds


def _entity(name: str, port: Port) -> str:
    axes = [f"{axis.start}:" * (axis.start != 1) + str(axis.stop - 1) for axis in _bounds(port)]
    return f"{name}({', '.join(axes)})" if axes else name


def _members(name: str, port: Port) -> list[str]:
    bounds = _bounds(port)
    places = (map(range.__getitem__, bounds, indices) for indices in port.indices())
    return [f"{name}({', '.join(map(str, place))})" for place in places] if bounds else [name]
