"""A large result takes over the memory of an earlier one only when nothing can see that."""

import numpy as np

from fpc.runtime.cauchy.recycling import RECYCLED_BYTES, SPARE_BLOCK, recycled_like

SHAPE = (4, RECYCLED_BYTES.start // 32)


def test_a_view_keeps_its_memory():
    view = recycled_like(np.empty(SHAPE)).reshape(2, -1).T[5:]
    other = recycled_like(np.empty(SHAPE))
    assert not np.may_share_memory(view, other)
    place = other.ctypes.data
    del other
    again = recycled_like(np.empty((2, SHAPE[1]), complex))
    assert (again.ctypes.data, again.dtype, again.flags.writeable) == (place, complex, True)


def test_one_block_at_most_is_kept():
    results = [recycled_like(np.empty(SHAPE)) for _ in range(3)]
    results.clear()
    assert len(SPARE_BLOCK) == 1
    larger = recycled_like(np.empty((5, SHAPE[1])))
    assert larger.shape == (5, SHAPE[1])
    assert not SPARE_BLOCK
