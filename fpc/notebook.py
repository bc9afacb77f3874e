"""The IPython magic `%%fpc`."""

from __future__ import annotations

import functools
import shlex
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Container
from typing import Any, NoReturn

from IPython.core.error import UsageError
from IPython.core.magic import no_var_expand
from IPython.display import publish_display_data

from fpc import driver, warning
from fpc.algebra.normal_form.spelling import Speller
from fpc.algebra.series.truncated import Value
from fpc.cli.compile_flags import add_options, chosen_options
from fpc.cli.flags import add_limits, chosen_limits
from fpc.errors import FormulaError
from fpc.formulas.nodes import Variable
from fpc.formulas.specs import ModuleSpec
from fpc.limits import limited_to
from fpc.loading import default_target, import_code
from fpc.program.arrays import Array
from fpc.program.collector import Collector
from fpc.program.printing.writer import Writer
from fpc.program.session import Session
from fpc.syntax.source import Source
from fpc.targets import PYTHON_TARGETS, check_options
from fpc.targets.options import OptionError

# A browser takes seconds to typeset more, and the line would not fit anyway.
_LONGEST_TYPESET = 10_000


class CellError(FormulaError):
    """A fault in a cell. It stops "run all", as any error does, but shows no Python frames."""

    def _render_traceback_(self) -> list[str]:
        return str(self).splitlines()


class _Flags(ArgumentParser):
    def __init__(self) -> None:
        summary = "Run a formula program, going on from the cells before."
        super().__init__("%%fpc", description=summary, add_help=False)
        self.add_argument("--reset", action="store_true", help="first forget the earlier cells")
        self.add_argument("--quiet", action="store_true", help="compile, and show no results")
        self.add_argument(
            "--target", choices=PYTHON_TARGETS, help="(default: native, given a C compiler)"
        )
        add_options(self)
        add_limits(self)

    def error(self, message: str) -> NoReturn:
        raise UsageError(message)


def register(shell: Any) -> None:
    flags, cells = _Flags(), _Cells(shell)

    def fpc(line: str, cell: str | None = None) -> None:
        try:
            words = [] if cell is None else shlex.split(line, comments=True)
        except ValueError as error:
            raise UsageError(str(error)) from None
        options = flags.parse_args(words)
        try:
            check_options(options.target or "numpy", chosen_options(options), PYTHON_TARGETS)
        except OptionError as error:
            raise UsageError(str(error)) from None
        with limited_to(chosen_limits(options)):
            _reporting(cells.run, Source(line if cell is None else cell, "<cell>"), options)

    fpc.__doc__ = f"{flags.format_help()}\n%fpc STATEMENTS runs one line, and takes no flags."
    # Left to itself, IPython would evaluate $x and {x} in the line as Python.
    shell.register_magic_function(no_var_expand(fpc), "line_cell")


def _reporting(function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        with warning.reported_to(_warn):
            return function(*arguments)
    except FormulaError as error:
        fault = CellError(error.cause)
        vars(fault).update(vars(error))
    raise fault


class _Cells:
    def __init__(self, shell: Any) -> None:
        self._shell = shell
        self._session = Session(writer=None)

    def run(self, source: Source, options: Namespace) -> None:
        if options.reset:
            self._session = Session(writer=None)
        self._session.writer = None if options.quiet else _Display()
        self._session.collector = collector = Collector()
        self._session.enter(source)

        def load(spec: ModuleSpec) -> dict[str, Any]:
            chosen = chosen_options(options)
            target = options.target or default_target(chosen.plain)
            module = import_code(driver.generate_module(spec, source, target, chosen).code)
            return {name: getattr(module, name) for name in module.__all__}

        kernels, problems = collector.module()
        blocks = kernels[:-1] if collector.has_loose_outputs else kernels
        # Most outputs are only there to be looked at, so they take no name that the user holds.
        is_free = isinstance(self._shell.user_ns.get("evaluate"), _OnFirstUse | None)
        if collector.has_loose_outputs and is_free:
            loose = ModuleSpec(kernels[-1:], ())
            self._shell.push({"evaluate": _OnFirstUse(lambda: load(loose)["evaluate"])})
        if blocks or problems:
            self._shell.push(load(ModuleSpec(blocks, problems)))


class _OnFirstUse:
    """The kernel of a cell's loose outputs, which is compiled when it is first called."""

    def __init__(self, load: Callable[[], Any]) -> None:
        self._kernel = functools.cache(lambda: _reporting(load))

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        return self._kernel()(*arguments, **keywords)

    def __reduce__(self) -> Any:
        return self._kernel().__reduce__()


def _warn(message: str) -> None:
    print(message, file=sys.stderr)


class _Display(Writer):
    """Publishes each line that has a formula both as text and as LaTeX; the front end chooses."""

    def __init__(self) -> None:
        super().__init__(sys.stdout.write)
        self._plain: list[str] = []
        self._typeset: list[str] = []
        self._writers = Writer(self._plain.append), Writer(self._typeset.append, "latex")
        self._has_formula = False

    def text(self, text: str) -> None:
        for number, line in enumerate(text.split("\n")):
            if number:
                self.new_line()
            for writer in self._writers:
                writer.text(line)

    def ordinary(self, label: str | None, value: Value, speller: Speller) -> None:
        self._formula(label, lambda writer: writer.ordinary(label, value, speller))

    def complex(
        self, label: str | None, value: Value, speller: Speller, real: Container[Variable]
    ) -> None:
        self._formula(label, lambda writer: writer.complex(label, value, speller, real))

    def array(
        self,
        label: str | None,
        array: Array,
        speller: Speller,
        real: Container[Variable] | None = None,
    ) -> None:
        self._formula(label, lambda writer: writer.array(label, array, speller, real))

    def _formula(self, label: str | None, print_on: Callable[[Writer], None]) -> None:
        if label is not None:
            self.finish()
        plain, typeset = self._writers
        print_on(plain)
        if len(self._plain[-1]) <= _LONGEST_TYPESET:
            print_on(typeset)
        self._has_formula = True
        if label is not None and self.closes_lines_early:
            self.finish()

    def new_line(self) -> None:
        self.finish()

    def finish(self) -> None:
        if not self._plain:
            return
        for writer in self._writers:
            writer.finish()
        plain, typeset = "".join(self._plain)[:-1], "".join(self._typeset)[:-1]
        if not self._has_formula:
            print(plain, flush=True)
        elif len(plain) > _LONGEST_TYPESET:
            publish_display_data({"text/plain": plain})
        else:
            publish_display_data({"text/plain": plain, "text/latex": rf"$\displaystyle {typeset}$"})
        self._plain.clear()
        self._typeset.clear()
        self._has_formula = False
