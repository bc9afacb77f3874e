"""How a cloud of nearby states spreads over the Lorenz attractor, computed on a dask cluster.

Give a scheduler's address as the argument; without one, a cluster starts on this machine. The
workers need fpc, but no files: the problem takes its generated code along.
"""

import sys
from pathlib import Path

import numpy as np
from dask.distributed import Client

import fpc

PARAMETERS = {"sigma": 10, "rho": 28, "beta": 8 / 3}


def cloud(size):
    """States within about a millionth of each other, of shape (3, size)."""
    centre = np.array([[-5.8], [-8.4], [19.2]])
    return centre + 1e-6 * np.random.default_rng(0).standard_normal((3, size))


def orbits(client, times, states, pieces):
    """Each state's orbit, of shape (3, times, states)."""
    lorenz = fpc.load(Path(__file__).with_name("lorenz.fp")).lorenz
    futures = [
        client.submit(lorenz.integrate, times, x=x, y=y, z=z, **PARAMETERS, pure=False)
        for x, y, z in np.array_split(states, pieces, axis=1)
    ]
    return np.concatenate(client.gather(futures), axis=-1)


def local_client(workers=None):
    """A worker for each core, so that each needs only one thread."""
    return Client(
        n_workers=workers,
        threads_per_worker=1,
        env={"FPC_THREADS": "1"},
        host="127.0.0.1",
        dashboard_address=None,
        # Even with no dashboard the scheduler serves its status, by default on a fixed port.
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )


if __name__ == "__main__":
    times = np.arange(0, 25, 4)
    with Client(sys.argv[1]) if sys.argv[1:] else local_client() as client:
        found = orbits(client, times, cloud(100_000), pieces=32)
    for time, spread in zip(times, np.linalg.norm(found.std(axis=-1), axis=0), strict=True):
        print(f"t = {time:2}: spread {spread:.1e}")
