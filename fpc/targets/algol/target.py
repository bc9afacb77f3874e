"""The algol target's class."""

from __future__ import annotations

from fpc.formulas.specs import ModuleSpec
from fpc.targets.algol import generate
from fpc.targets.options import Options
from fpc.targets.sections import Generated
from fpc.targets.target import Target


class AlgolTarget(Target):
    precisions = ("double",)

    def generate(self, spec: ModuleSpec, options: Options) -> Generated:
        return generate(spec, options.level)
