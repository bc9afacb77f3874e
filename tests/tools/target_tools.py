"""Runs a kernel f(x), from a vector x to a vector y, on any target and in any precision."""

import ctypes
import re
import shutil
import subprocess
from functools import partial

import numpy as np
import pytest

import fpc

DTYPES = {"single": np.float32, "double": np.float64, "extended": np.longdouble}
STRICT_C = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
STRICT_FORTRAN = ["-std=f2008", "-pedantic", "-Wall", "-Werror"]


def run_in(folder, *command):
    """What a command prints. The test is skipped if the program is not installed."""
    if "/" not in command[0] and not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout


def jax_in_double():
    jax = pytest.importorskip("jax")
    jax.config.update("jax_enable_x64", True)
    return jax


def vector_function(source, form, folder, size, dtype, precision="double", supplied=None):
    """`form` is a target, "plain numpy", "numba" or "plain c". y has `size` numbers of `dtype`.

    `supplied` gives by name a function of scalars for each that the kernel takes.
    """
    plain = form.startswith("plain") or form == "numba"
    target = "numpy" if form == "numba" else form.removeprefix("plain ")
    code = fpc.compile(source, target, plain=plain, precision=precision)
    name = _entry_name(form, dtype)
    functions = [supplied(each) for each in passed_functions(code, form, dtype)]
    if target in ("c", "fortran"):
        library = _library(code, target, folder)
        entry = library["__fpc_kernels_MOD_f" if target == "fortran" else name]
        return partial(_call, entry, form, functions, size, dtype)
    f = fpc.loads(source, target, plain=plain, precision=precision).f
    if form == "numba":
        f = pytest.importorskip("numba").njit(f)
    if form == "jax":
        f = jax_in_double().jit(f)
    return lambda x: np.asarray(f(np.asarray(x, dtype), *functions))


def passed_functions(code, form, dtype):
    """The parameters that the file's opening comment lists between x and y."""
    call = rf"\b{_entry_name(form, dtype)}\((?:n, )?x(,[\w,\s!]*)?\)[\s!]+(?:computes|or)"
    return [name for name in re.findall(r"\w+", re.findall(call, code)[0]) if name != "y"]


def _entry_name(form, dtype):
    return f"fpc_{'complex' if np.dtype(dtype).kind == 'c' else 'real'}_f" if form == "c" else "f"


def _library(code, target, folder):
    command = ["cc", *STRICT_C] if target == "c" else ["gfortran", *STRICT_FORTRAN]
    file = f"{abs(hash(code))}.{'c' if target == 'c' else 'f90'}"
    (folder / file).write_text(code, encoding="ascii")
    run_in(folder, *command, "-O1", "-shared", "-fPIC", file, "-o", f"{file}.so", "-lm")
    return ctypes.CDLL(str(folder / f"{file}.so"))


def _call(entry, form, functions, size, dtype, x):
    x, y = np.asarray(x, dtype), np.empty(size, dtype)
    callbacks = [_callback(form, function, np.dtype(dtype)) for function in functions]
    count = [ctypes.c_size_t(1)] * (form == "c")
    status = entry(*count, x.ctypes, *callbacks, y.ctypes)
    assert form != "c" or status == 0
    return y


def _callback(form, function, dtype):
    def view(address, count):
        return np.frombuffer(
            (ctypes.c_char * (count * dtype.itemsize)).from_address(address), dtype
        )

    def on_rows(count, arguments, real, values):
        rows = view(arguments, count * function.arity).reshape(-1, count)
        view(values, count)[:] = list(map(function, *rows))
        return 0

    if form == "c":
        pointer = ctypes.c_void_p
        return ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_size_t, pointer, ctypes.c_int, pointer)(
            on_rows
        )
    real = np.ctypeslib.as_ctypes_type(dtype)
    if form == "plain c":
        return ctypes.CFUNCTYPE(real, *[real] * function.arity)(function)
    by_reference = ctypes.CFUNCTYPE(real, *[ctypes.POINTER(real)] * function.arity)
    return by_reference(lambda *arguments: function(*(each[0] for each in arguments)))
