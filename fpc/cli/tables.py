"""Results as CSV, or as the arrays of a .npz file."""

from __future__ import annotations

import io
import math
import os
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fpc import warning
from fpc.cli.streams import CommandError, write_file, write_text
from fpc.cli.values import Arrays, items_of, keyword_for
from fpc.progress import progress

Columns = dict[str, NDArray[Any]]

_ROWS_AT_ONCE = 4096
_NOT_TEXT = (".npy", ".h5", ".hdf5", ".nc", ".mat", ".xlsx", ".parquet", ".json", ".gz", ".zip")
_PICTURES = (".png", ".svg", ".pdf", ".gif", ".jpg")


def chosen_names(flag: str, wanted: str, names: list[str], arrays: Arrays) -> list[str]:
    """The results that a flag lists. An array stands for its members."""
    chosen = []
    for item in items_of(wanted):
        for name in arrays[item][1] if item in arrays else [item]:
            if (key := keyword_for(name, names)) is None:
                listed = ", ".join(names)
                raise CommandError(f"{flag}: '{item}' is not among the results: {listed}")
            chosen.append(key)
    return chosen


def in_real_parts(columns: Mapping[str, NDArray[Any]]) -> Columns:
    parts = Columns()
    for name, values in columns.items():
        if np.iscomplexobj(values):
            parts |= {f"{name}.real": values.real, f"{name}.imag": values.imag}
        else:
            parts[name] = values
    return parts


def write_table(path: str | None, axes: Columns, results: Columns, arrays: Arrays) -> None:
    """`axes` say where each value belongs, and broadcast to the shape of the `results`."""
    ending = os.path.splitext(path or "")[1].lower()
    with progress(f"writing {path or 'the table'}"):
        if path and ending == ".npz":
            flat = {name: axis.ravel() for name, axis in axes.items()}
            write_file(path, _archive(flat | _grouped(results, arrays)))
            return
        if ending in _NOT_TEXT + _PICTURES:
            hint = "--plot draws a picture" if ending in _PICTURES else "end it with .csv or .npz"
            warning.warn(f"{path!r} gets CSV, despite its ending", hint=hint)
        write_text(path, _csv(axes | in_real_parts(results)))


def _grouped(results: Columns, arrays: Arrays) -> Columns:
    """Whole arrays, with their own axes after the first, as `integrate` gives them."""
    grouped = dict(results)
    for name, (shape, members) in arrays.items():
        keys = [keyword_for(member, grouped) for member in members]
        if keys and all(keys) and name not in grouped:
            whole = np.stack([grouped.pop(str(key)) for key in keys], 1)
            grouped[name] = whole.reshape(len(whole), *shape, *whole.shape[2:])
    return grouped


def _archive(arrays: Columns) -> Iterator[bytes]:
    """`np.savez` has keywords of its own, which a result's name may equal."""
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, values in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, values, allow_pickle=False)
    yield content.getvalue()


def _csv(columns: Columns) -> Iterator[str]:
    """Names are identifiers, so nothing needs quoting. A number reads back as the same float."""
    yield ",".join(columns) + "\n"
    spread = np.broadcast_arrays(*columns.values())
    for start in range(0, math.prod(spread[0].shape), _ROWS_AT_ONCE):
        parts = (each.flat[start : start + _ROWS_AT_ONCE] for each in spread)
        # Adding 0 takes the sign off a zero.
        lists = [(part if part.dtype.kind == "U" else part + 0).tolist() for part in parts]
        yield "".join(",".join(map(str, row)) + "\n" for row in zip(*lists, strict=True))
