"""Imports generated code from memory, in a way that survives pickling."""

from __future__ import annotations

import functools
import hashlib
import linecache
import marshal
import sys
import warnings
import zlib
from collections.abc import Callable
from importlib.util import MAGIC_NUMBER
from types import CodeType, FunctionType, ModuleType
from typing import Any, SupportsIndex, cast

from fpc import targets
from fpc.formulas.specs import ModuleSpec
from fpc.runtime.building import compiler_fault
from fpc.runtime.cache import cache_entry, read_entry, write_entry
from fpc.runtime.compilers import REMEDY
from fpc.targets.options import Options
from fpc.targets.sections import BINDINGS_LINE, SUPPORT_LINE
from fpc.warning import notice

_noticed_under: dict[str, object] = {}


def default_target(plain: bool = False) -> str:
    """Native where a C compiler works, and otherwise numpy, with one notice."""
    if plain:
        return "numpy"
    if (fault := compiler_fault()) is None:
        return "native"
    # Like Python's own memory of its warnings, this one ends when the filters are replaced.
    if _noticed_under.get(fault) is not warnings.filters:
        _noticed_under[fault] = warnings.filters
        notice(f"{fault}, so fpc uses the slower numpy target", hint=REMEDY)
    return "numpy"


def load_spec(spec: ModuleSpec, target: str | None, options: Options) -> ModuleType:
    """Compile and import formulas that come from no program's text."""
    target = target or default_target(options.plain)
    targets.check_options(target, options, targets.PYTHON_TARGETS)
    return import_code(targets.generate(spec, target, options).code)


def import_code(code: str) -> ModuleType:
    """The module with this source. Equal sources give the same module."""
    name = f"fpc_generated_{_digest(code)}"
    if name in sys.modules:
        return sys.modules[name]
    source = _Source(code)

    class Module(ModuleType):
        def __reduce__(self) -> tuple[Any, ...]:
            return source.__reduce__()

    module = Module(name)
    for compiled in _compiled_parts(code, name):
        exec(compiled, vars(module))
    if SUPPORT_LINE in code:  # numba needs plain code's functions as they are
        _make_picklable(module, source)
    # Of two threads that load the same code at once, both get the first one's module.
    return sys.modules.setdefault(name, module)


def _compiled_parts(code: str, name: str) -> list[CodeType]:
    """The support is most of a module, and the same in many, so it is compiled by itself."""
    top, line, rest = code.partition(f"\n{SUPPORT_LINE}\n")
    if not line:
        return [_compiled(code, f"<{name}>")]
    support, _, bindings = rest.partition(f"\n{BINDINGS_LINE}\n")
    return [
        _compiled(top, f"<{name}>"),
        _compiled_support(support),
        _compiled(bindings, f"<{name}, bindings>"),
    ]


@functools.lru_cache(32)
def _compiled_support(text: str) -> CodeType:
    """It is kept on disk too, as the bytecode of a file would be."""
    file = f"<fpc_support_{_digest(text)}>"
    entry = cache_entry((file, MAGIC_NUMBER, sys.flags.optimize), ".pyc")
    if stored := read_entry(entry):
        _remember_lines(text, file)
        return cast(CodeType, marshal.loads(stored))
    compiled = _compiled(text, file)
    write_entry(entry, marshal.dumps(compiled))
    return compiled


def _compiled(text: str, file: str) -> CodeType:
    _remember_lines(text, file)
    # It inherits this file's `annotations`, which every generated module has too.
    return compile(text, file, "exec")


def _remember_lines(text: str, file: str) -> None:
    """For tracebacks."""
    linecache.cache[file] = (len(text), None, text.splitlines(keepends=True), file)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:20]


class _Source:
    """Pickles as the module's source, and unpickles as the module."""

    def __init__(self, code: str) -> None:
        self.code = code

    def __reduce__(self) -> tuple[Any, ...]:
        return _import_packed, (self._packed,)

    def __deepcopy__(self, memo: object) -> _Source:
        return self

    @functools.cached_property
    def _packed(self) -> bytes:
        return zlib.compress(self.code.encode())


def _import_packed(packed: bytes) -> ModuleType:
    return import_code(zlib.decompress(packed).decode())


class _Kernel:
    """Stands in for a function, which pickle would look for in a file."""

    def __init__(self, source: _Source, name: str, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self._reference = source, name
        self._function = function

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        return self._function(*arguments, **keywords)

    def __reduce__(self) -> tuple[Any, ...]:
        return _look_up, self._reference

    def __repr__(self) -> str:
        return repr(self._function)


def _look_up(home: ModuleType | _Source, name: str) -> Any:
    """`home` is still the source when the copy module, and not pickle, does the rebuilding."""
    return getattr(import_code(home.code) if isinstance(home, _Source) else home, name)


def _instance(home: ModuleType | _Source, class_name: str, *arguments: Any) -> Any:
    kind = _look_up(home, class_name)
    return kind.__new__(kind, *arguments)


def _make_picklable(module: ModuleType, source: _Source) -> None:
    """Make the module's kernels, and all instances of its classes, carry the source along."""
    members = dict(vars(module))
    names = {id(value): name for name, value in members.items()}

    def reduce(instance: object, protocol: SupportsIndex) -> tuple[Any, ...]:
        if id(instance) in names:
            return _look_up, (source, names[id(instance)])
        _, (kind, *arguments), *state = cast(tuple[Any, ...], object.__reduce_ex__(instance, 2))
        return _instance, (source, names[id(kind)], *arguments), *state

    for name, value in members.items():
        if getattr(value, "__module__", None) != module.__name__:
            continue
        if isinstance(value, type):
            value.__reduce_ex__ = reduce  # type: ignore[assignment]
        elif isinstance(value, FunctionType) and name in module.__all__:
            setattr(module, name, _Kernel(source, name, value))
