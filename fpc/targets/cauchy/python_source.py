"""The statements that make a problem's object, on the numpy and native targets."""

from __future__ import annotations

import re
import zlib
from collections.abc import Iterator

from fpc.errors import FormulaError
from fpc.functions import RECORDS, Record
from fpc.ir.precision import Precision
from fpc.runtime.cauchy.keywords import Signature
from fpc.runtime.cauchy.scheme import Scheme
from fpc.targets import templates
from fpc.targets.c_library import c_library
from fpc.targets.calls import is_passed, numpy_call
from fpc.targets.cauchy.c_engine import (
    builtins_of,
    engine_texts,
    function_names,
    method_class,
    shared_files,
)
from fpc.targets.cauchy.listing import Listing, words
from fpc.targets.cauchy.problem import Problem
from fpc.targets.cauchy.summary import python_calls, summary_of
from fpc.targets.literals import Code, call
from fpc.targets.names import fresh_name
from fpc.targets.sections import PythonSection
from fpc.targets.stored import stored

_NOTATION = """ANY Outline Recurrences chain conjugate constant coordinate function gated given
    integral of_degree one read_scheme solved zero"""
# The module of fpc.runtime.cauchy from which each name comes.
_HOMES = {
    **dict.fromkeys(_NOTATION.split(), "notation"),
    "Signature": "keywords",
    "old_class": "pickling",
    "OrdinaryProblem": "ordinary_problem",
    "PartialProblem": "partial_problem",
    "NumpyOrdinary": "numpy_ordinary",
    "NumpyPartial": "numpy_partial",
    "NativeOrdinary": "native_ordinary",
    "NativePartial": "native_partial",
    "Supplied": "native_call",
    "path_type": "path",
    "radau_constants": "radau_constants",
    "refuse": "deferred",
}
_RECURRENCES = '''\
def {name}(s: Recurrences) -> None:
    """Each line defines a power series in {variables}.

    chain(a, g) has the derivative g*a'. A function has its own value at the point, and
    `then` gives its other terms.
    """
'''


def signature_call(signature: Signature, precision: Precision) -> Code:
    lists = (
        "variables",
        "unknowns",
        "fields",
        "parameters",
        "data",
        "functions",
        "varied",
        "events",
    )
    return call(
        "Signature",
        signature.name,
        **{key: words(names) for key in lists if (names := getattr(signature, key))},
        written=None if signature.written == signature.unknowns else words(signature.written),
        real=words(sorted(signature.real)) if signature.real else None,
        shapes=signature.shapes or None,
        is_complex=signature.is_complex or None,
        dtype=None if precision is Precision.DOUBLE else Code(f"np.{precision.dtype}"),
    )


class ProblemWriter:
    """`taken` has the module's global names, and gains those that the problem adds."""

    def __init__(self, problem: Problem, target: str, taken: set[str]) -> None:
        self._problem, self._target, self._taken = problem, target, taken
        self._imports = {"import numpy as np"}
        self._code: list[str] = []
        self._bindings: list[str] = []
        self._texts: dict[str, str] = {}
        self._schemes = [form for form in problem.forms.values() if isinstance(form, Scheme)]
        self.signature = self._bound(
            "signature", signature_call(problem.signature, problem.precision)
        )

    def _private(self, role: str) -> str:
        self._taken.add(name := fresh_name(f"_{self._problem.name}_{role}_", self._taken))
        return name

    def _bound(self, role: str, value: Code) -> Code:
        name = self._private(role)
        self._bindings.append(value.after(f"{name} = ").lines())
        return Code(name)

    def add(self, imports: str, bindings: str) -> None:
        """Statements on which the keywords of `section` rest."""
        self._imports.update(imports.splitlines())
        self._bindings += [bindings] * bool(bindings)

    def section(self, name: str | None = None, **keywords: object) -> PythonSection:
        """A problem that only the module itself uses has a `name` of its own."""
        problem = self._problem
        arguments = [self.signature, self._engines()]
        if problem.is_ordinary:
            kind = self._private("trajectory")
            fields = Code(f"{self.signature.text}.fields")
            self._bindings.append(call("path_type", kind, fields).after(f"{kind} = ").lines())
            arguments.append(Code(kind))
            keywords["stiff"] = problem.spec.problem.stiff or None
        made = call(
            "OrdinaryProblem" if problem.is_ordinary else "PartialProblem", *arguments, **keywords
        )
        self._bindings.append(made.after(f"{name or problem.name} = ").lines())
        if "__getattr__" not in self._taken:
            self._taken.add("__getattr__")
            self._bindings.append("__getattr__ = old_class  # for the pickles of release 1.0")
        code, bindings = "\n\n\n".join(self._code), "\n".join(self._bindings)
        used = set(re.findall(r"(?<![\w.\"])[A-Za-z_]+(?=[(,) ])", f"{code}\n{bindings}"))
        self._imports.update(
            f"from fpc.runtime.cauchy.{_HOMES[n]} import {n}" for n in used & _HOMES.keys()
        )
        summary = None if name else summary_of(problem, python_calls(problem))
        imports = "\n".join(sorted(self._imports))
        return PythonSection(name or problem.name, summary, imports, code, bindings, self._texts)

    def _engines(self) -> Code:
        """A function that makes the engine for real or for complex numbers."""
        forms, read = self._problem.forms, dict[int, Code]()
        returns: list[Code] = []
        for is_complex, form in reversed(forms.items()):
            if isinstance(form, str):
                made = call("refuse", form)
            else:
                read[id(form)] = read.get(id(form)) or self._scheme(form, is_complex)
                made = self._engine(read[id(form)], form, is_complex)
            returns.append(made.after("return "))
        lines = [" " * 4 + returns[-1].lines(4)]
        if returns[0].lines() != returns[-1].lines():
            lines[:0] = ["    if is_complex:", " " * 8 + returns[0].lines(8)]
        name = self._private("engine")
        self._imports.add("from typing import Any")
        self._bindings.append(
            "\n".join([f"\n\ndef {name}(is_complex: bool) -> Any:", *lines, "\n"])
        )
        return Code(name)

    def _scheme(self, scheme: Scheme, is_complex: bool) -> Code:
        signature = self._problem.signature
        apart = is_complex and self._problem.forms.get(False, scheme) is not scheme
        name = self._private("complex_recurrences" if apart else "recurrences")
        listing = Listing(scheme, signature.functions)
        head = _RECURRENCES.format(name=name, variables=", ".join(signature.variables))
        self._code.insert(0, head + "\n".join(f"    {line}" for line in listing.statements()))
        return call("read_scheme", Code(name), self._bound("outline", listing.outline()))

    def _engine(self, scheme: Code, form: Scheme, is_complex: bool) -> Code:
        problem, native = self._problem, self._target == "native"
        functions = dict(self._in_python(form, is_complex, native))
        arguments: list[object] = [scheme, functions]
        if native:
            names = function_names(self._schemes, shared=problem.is_ordinary)
            supplied = call("Supplied", functions, len(problem.signature.functions))
            arguments = [
                scheme,
                supplied,
                Code(f"{words(names).text}.split()"),
                self._sources(names),
                Code("is_complex") if len(problem.forms) > 1 else is_complex,
            ]
        elif problem.is_ordinary:
            kind = method_class(problem.method)
            self._imports.add(f"from {kind.__module__} import {kind.__name__}")
            arguments.append(Code(kind.__name__))
        if problem.is_ordinary:
            arguments.append(Code(f"np.{problem.precision.dtype}"))
            arguments += [call("radau_constants")] * problem.spec.problem.stiff
        return call(
            self._target.title() + ("Ordinary" if problem.is_ordinary else "Partial"), *arguments
        )

    def _in_python(
        self, scheme: Scheme, is_complex: bool, native: bool
    ) -> Iterator[tuple[str, Code]]:
        """The built-in functions that numpy has to compute."""
        for record in (RECORDS[name] for name in builtins_of([scheme])):
            if not native or is_passed(record, is_complex):
                arguments = ["a", "b"][: record.arity]
                text, imports = numpy_function(
                    record, arguments, is_complex, self._problem.precision
                )
                self._imports.update(imports)
                yield record.name, Code(f"lambda {', '.join(arguments)}: {text}")

    def _sources(self, functions: tuple[str, ...]) -> Code:
        problem = self._problem
        key = (problem.method if problem.is_ordinary else None, functions, problem.precision)
        texts = _native_texts(*key)
        stem = f"{(key[0] or 'partial').upper()}_{zlib.crc32(repr(functions).encode()):08X}"
        self._texts |= {f"{stem}_BEFORE_C": texts[0], f"{stem}_AFTER_C": texts[1]}
        return Code(f"({stem}_BEFORE_C, {stem}_AFTER_C)")


@stored
def _native_texts(
    method: str | None, functions: tuple[str, ...], precision: Precision
) -> tuple[str, str]:
    before, after = engine_texts(method, functions, precision)
    shared = list(map(templates.read, shared_files(bool(method))))
    library = c_library(*shared, before, after)
    head = [f"#define FPC_PRECISION {precision.bits}", templates.read("c/callback.c"), library]
    return "\n".join([*head, *shared, before]), after + "\n" + templates.read(
        "cauchy/native_entries.c"
    )


def numpy_function(
    record: Record, arguments: list[str], is_complex: bool, precision: Precision
) -> tuple[str, list[str]]:
    """A complex call need not fail before it is made."""
    try:
        return numpy_call(record, arguments, is_complex, precision)
    except FormulaError as error:
        if not is_complex:
            raise
        return call("refuse", error.cause).lines(), []
