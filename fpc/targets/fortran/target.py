"""The module fpc_kernels."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from fpc.formulas.specs import ModuleSpec
from fpc.targets import templates
from fpc.targets.fortran.lines import comment, continued, declarations
from fpc.targets.fortran.names import INTRINSICS, fortran_scope
from fpc.targets.fortran.subroutine import Subroutine
from fpc.targets.interface import compiled_kernels
from fpc.targets.names import Identifiers, c_name
from fpc.targets.options import Options
from fpc.targets.point_tuning import tuned_for_one_point
from fpc.targets.sections import Generated, counted, heading
from fpc.targets.target import Target

_MODULE = "fpc_kernels"
_KINDS = {"single": "c_float", "double": "c_double", "extended": "c_long_double"}
_SUPPORT = (
    *("wp", "from_above", "off_real_cuts", "off_imaginary_cuts", "power"),
    *("not_a_number", "infinity", "subnormal", "variable"),
)
_INDICES_IN_A_STATEMENT = 200


class FortranTarget(Target):
    has_plain_form = True  # and no other

    def generate(self, spec: ModuleSpec, options: Options) -> Generated:
        kernels = [
            tuned_for_one_point(k, options.level) for k in compiled_kernels(spec, options, c_name)
        ]
        scope = fortran_scope([_MODULE])
        names = scope.declare([kernel.interface.name for kernel in kernels])
        # A generic name may be an intrinsic's, where a compiler would warn of a specific one.
        generics = {name: scope.fresh(name) for name in names if name.lower() in INTRINSICS}
        subroutines = [
            Subroutine(kernel, generics.get(name, name))
            for kernel, name in zip(kernels, names, strict=True)
        ]
        specification = [*declarations("public", names), *_sparsity(names, subroutines, scope)]
        for generic, specific in generics.items():
            specification += [f"interface {generic}", f"  module procedure {specific}"]
            specification.append(f"end interface {generic}")
        support = _Support(scope, subroutines)
        hidden = [name.lower() for name in generics]
        procedures = [each.lines(support.name, hidden) for each in subroutines]
        summaries = [
            each.kernel.summary(f"call {name}({', '.join(each.signature.names())})")
            for name, each in zip(names, subroutines, strict=True)
        ]
        text = templates.render(
            "fortran/module.f90.j2",
            module=_MODULE,
            kind=_KINDS[options.precision],
            specification=specification,
            procedures=procedures,
            used=support.used,
            **support.names,
        )
        code = "\n".join(map(continued, text.splitlines()))
        opening = comment(heading("fortran", summaries))
        return Generated(f"{opening}\n\n{code}\n", counted(spec, summaries))


class _Support:
    """The module's private names, which give way to all of the user's."""

    def __init__(self, scope: Identifiers, subroutines: Sequence[Subroutine]) -> None:
        users = scope.taken.union(*(each.scope.taken for each in subroutines))
        self.names = dict(zip(_SUPPORT, fortran_scope(users).declare(_SUPPORT), strict=True))
        self.used: set[str] = set()
        for each in subroutines:
            each.scope.taken.update(self.names.values())

    def name(self, wish: str) -> str:
        self.used.add(wish)
        return self.names[wish]


def _sparsity(
    names: Sequence[str], subroutines: Sequence[Subroutine], scope: Identifiers
) -> Iterator[str]:
    """The rows and the columns of each SPARSE output's entries, counted from 1."""
    for name, subroutine in zip(names, subroutines, strict=True):
        for port in subroutine.kernel.interface.results:
            for axis, word in enumerate(("rows", "columns")) if port.entries is not None else ():
                indices = [str(entry[axis] + 1) for entry in port.entries or ()]
                table = scope.fresh(f"{name}_{port.name}_{word}")
                yield f"integer, public, protected :: {table}({len(indices)})"
                for start in range(0, len(indices), _INDICES_IN_A_STATEMENT):
                    part = indices[start : start + _INDICES_IN_A_STATEMENT]
                    yield f"data {table}({start + 1}:{start + len(part)}) / {', '.join(part)} /"
