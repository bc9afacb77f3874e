"""Declared functions as C calls them, through FPC_CALL in callback.c."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Generator, Sequence

import numpy as np
from numpy.typing import DTypeLike

from fpc.runtime.arrays import Array

SERVER = ctypes.CFUNCTYPE(None, ctypes.c_void_p)


class Request(ctypes.Structure):
    """The C type fpc_request."""

    _fields_ = (
        ("count", ctypes.c_size_t),
        ("arguments", ctypes.c_void_p),
        ("values", ctypes.c_void_p),
        ("real", ctypes.c_int),
        ("failed", ctypes.c_int),
    )


class Callbacks:
    """`table` has the functions' pointers, which are good as long as this object lives.

    An exception cannot pass through C, so it is kept for `raise_failure`.
    """

    def __init__(
        self,
        functions: Sequence[Callable[..., Array]],
        arities: Sequence[int],
        dtype: DTypeLike,
    ) -> None:
        self.failures: list[BaseException] = []
        self.pointers = []
        for function, arity in zip(functions, arities, strict=True):
            server = serve_requests(function, arity, dtype, self.failures)
            next(server)
            self.pointers.append(SERVER(server.send))
        self.table = b"".join(map(bytes, self.pointers))

    def raise_failure(self) -> None:
        if self.failures:
            raise self.failures[0]


def serve_requests(
    function: Callable[..., Array],
    arity: int,
    dtype: DTypeLike,
    failures: list[BaseException],
) -> Generator[None, int, None]:
    """Answer each request whose address is sent.

    A Ctrl-C that came while C ran is raised as soon as Python runs again. A function
    would meet it before its `try`, where ctypes drops it. A generator resumes inside.
    """
    size = np.dtype(dtype).itemsize

    def view(address: int, count: int) -> Array:
        memory = (ctypes.c_char * (count * size)).from_address(address)
        return np.frombuffer(memoryview(memory), dtype)

    try:
        address = yield
        while True:
            request = Request.from_address(address)
            count = request.count
            rows = view(request.arguments, arity * count).reshape(arity, count)
            with np.errstate(all="ignore"):
                values = function(*(rows.real if request.real else rows))
                view(request.values, count)[:] = values
            request.failed = 0
            address = yield
    except GeneratorExit:
        raise
    except BaseException as error:
        failures.append(error)
    while True:  # all later requests fail
        yield
