"""Normal forms as a program sees them: with its rules applied, in its modes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from fpc.algebra.normal_form.assumptions import assumptions
from fpc.algebra.normal_form.normal import Normal, normal_of
from fpc.algebra.normal_form.normalise import normal_form, tidied
from fpc.algebra.normal_form.spelling import Speller
from fpc.algebra.series.truncated import Series, Value
from fpc.formulas.calculus import substitute
from fpc.formulas.nodes import Expanded, Formula, Variable
from fpc.program.scope import Scope

if TYPE_CHECKING:
    from fpc.algebra.rules.rewriting import Rule

_REMEMBERED = 16
_WORTH_REMEMBERING = 20


class Simplifier:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        # The last large normal forms: the next statements often build on them.
        self._recent: dict[Formula, Normal] = {}
        self._assumed = assumptions()
        # The values of UNSIMP names that the present statement has read.
        self._shielded: dict[Value, Formula] = {}
        # What the open rules have given in the present statement. They make one pass only.
        self._results: set[Formula] = set()
        self._rewriting = False
        # Looking for unsolved systems takes a walk, which most programs can be spared.
        self.has_met_systems = False
        self._solutions: dict[Formula, list[Formula]] = {}

    def speller(self) -> Speller:
        return Speller(self._scope.rank)

    def start_statement(self) -> None:
        self._shielded.clear()
        self._results.clear()
        if self._assumed is not (assumed := assumptions()):
            self._assumed = assumed
            self.forget()

    def forget(self) -> None:
        self._recent.clear()
        self._solutions.clear()

    def solved(self, value: Value) -> Value:
        """The value with exact solutions in place of what SOLVE and INVERSE have left undone."""
        if not self.has_met_systems:
            return value
        if isinstance(value, Formula):
            return self.solved_formula(value)
        return value.mapped(lambda normal: normal_form(self.solved_formula(normal.formula())))

    def solved_formula(self, formula: Formula) -> Formula:
        if not self.has_met_systems:
            return formula
        from fpc.algebra.linear.systems import solved

        return solved(formula, self._solutions)

    def without_rules(self, formula: Formula) -> Normal:
        formula = self.solved_formula(formula)
        normal = normal_form(formula, self._recent)
        if normal.size >= _WORTH_REMEMBERING and not isinstance(formula, Expanded):
            self._recent[formula] = normal
            if len(self._recent) > _REMEMBERED:
                del self._recent[next(iter(self._recent))]
        return normal

    def normal(self, formula: Formula) -> Normal:
        if formula in self._results:
            return normal_of(formula)
        formula = self.solved_formula(formula)
        if not (self._shielded and self._scope.declared.rules):
            return self.rewritten(self.without_rules(formula))
        stand_ins = {v: name for v, name in self._shielded.items() if isinstance(v, Formula)}
        ruled = self.rewritten(normal_form(substitute(formula, stand_ins)))
        originals = {stand_in: value for value, stand_in in stand_ins.items()}
        return normal_form(substitute(ruled.formula(), originals))

    def simplified(self, value: Value) -> Value:
        if isinstance(value, Series):
            return value if value in self._shielded else value.mapped(tidied).mapped(self.rewritten)
        return self.normal(value).formula()

    def rewritten(
        self, normal: Normal, rules: Sequence[Rule] | None = None, *, strongly: bool = False
    ) -> Normal:
        """Apply the open rules in the present modes, or else a box's `rules` once at least."""
        modes = {} if strongly else dict(self._scope.declared.simplification)
        mode = "STSIMP" if strongly else modes.pop("", "SIMP")
        are_open = rules is None
        if rules is None:
            rules = self._scope.declared.rules
        elif mode == "UNSIMP":
            mode = "SIMP"
        if not rules or self._rewriting:
            return normal
        from fpc.algebra.rules.simplification import simplify

        self._rewriting = True
        try:
            result = simplify(normal, rules, self.speller(), mode, modes)
        finally:
            self._rewriting = False
        if are_open or not self._scope.declared.rules:
            self._results.add(result.formula())
        return result

    def with_rules(
        self, value: Value, rules: Sequence[Rule] | None = None, *, strongly: bool = False
    ) -> Value:
        def change(normal: Normal) -> Normal:
            return self.rewritten(normal, rules, strongly=strongly)

        if isinstance(value, Series):
            return value.mapped(change)
        return change(self.without_rules(value)).formula()

    def on_reading(self, name: str, value: Value) -> Value:
        """An assigned name's value, in the name's own simplification mode."""
        mode = self._scope.declared.simplification.get(name)
        if mode == "UNSIMP" and (isinstance(value, Series) or value.operands):
            self._shielded.setdefault(value, Variable(f"#{name}"))
        return self.with_rules(value, strongly=True) if mode == "STSIMP" else value
