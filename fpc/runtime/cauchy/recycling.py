"""Memory for large results, taken over from the last one that its user has dropped."""

from __future__ import annotations

import collections
import weakref

import numpy as np

from fpc.runtime.arrays import Array

# C's allocator reuses smaller blocks by itself, and larger ones are too dear to keep.
RECYCLED_BYTES = range(1 << 25, (1 << 27) + 1)

SPARE_BLOCK: collections.deque[Array] = collections.deque(maxlen=1)


def recycled_like(array: Array) -> Array:
    """The system clears fresh memory, which can take a third of a short expansion."""
    if array.nbytes not in RECYCLED_BYTES:
        return array
    try:
        block = SPARE_BLOCK.pop()
    except IndexError:
        block = array
    if block.nbytes != array.nbytes:
        block = array
    # Over a memoryview it stays the base of all its views, and so outlives them.
    owner = np.frombuffer(block.view(np.uint8).data, array.dtype)
    weakref.finalize(owner, SPARE_BLOCK.append, block)
    return owner.reshape(array.shape)
