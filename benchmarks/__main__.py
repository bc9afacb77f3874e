"""Run benchmarks, each in a process of its own, and print one Markdown table."""

from __future__ import annotations

import compileall
import os
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path

import click

import fpc
from benchmarks import machine
from benchmarks.frame import HEADER
from benchmarks.rows import NAMES

ONE_THREAD = {
    "FPC_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "JAX_PLATFORMS": "cpu",
    "XLA_FLAGS": "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1",
}
PRINT_ROWS = """
from benchmarks.rows.{name} import rows
for row in rows():
    print(row.markdown(), flush=True)
"""


def run(name: str) -> bool:
    """Run one benchmark with an empty build cache, and tell whether it succeeded."""
    with tempfile.TemporaryDirectory() as cache:
        done = subprocess.run(
            [sys.executable, "-c", PRINT_ROWS.format(name=name)],
            cwd=Path(__file__).parent.parent,
            env=os.environ | ONE_THREAD | {"FPC_CACHE": cache},
        )
    return done.returncode == 0


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(NAMES))
def main(names: tuple[str, ...]) -> None:
    """Measure fpc beside its peers: the named benchmarks, or all of them."""
    # An installed package has its bytecode, and a checkout may not.
    compileall.compile_dir(Path(fpc.__file__).parent, quiet=1)
    print(textwrap.fill(machine.description(), 100), HEADER, sep="\n\n", flush=True)
    if failed := [name for name in names or NAMES if not run(name)]:
        raise click.ClickException(f"failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
