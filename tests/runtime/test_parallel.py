"""Compiled code in threads, in forked and spawned processes, and on a cluster."""

import os
import subprocess
import sys

import pytest
from command_tools import PATIENCE, SAMPLES

WORKERS = '''
import multiprocessing, pickle, sys, threading
from concurrent.futures import ThreadPoolExecutor
import numpy as np
import fpc

SOURCE = """KERNEL wave(x); OUTPUT R(s := sin(x)); OUTPUT R(c := cos(x)) END KERNEL;
CAUCHY growth(t); UNKNOWN u; EQUATION DER(u, t) = u END CAUCHY"""

def work(module, scale=1):
    x = scale * np.linspace(1, 2, 40_000)
    wave, orbit = module.wave(x), module.growth.integrate([0, 1], u=x[:500])
    assert np.allclose(wave.s, np.sin(x)) and np.allclose(orbit.u[1], np.e * x[:500])
    return wave, orbit

if __name__ == "__main__":
    sys.setswitchinterval(1e-4)
    with ThreadPoolExecutor(4) as threads:  # they compile, build and call at the same time
        modules = list(threads.map(fpc.loads, [SOURCE] * 4, [sys.argv[1]] * 4))
        list(threads.map(work, modules * 2, range(1, 9)))
    module, finished = modules[0], threading.Event()
    wave, orbit = work(module)

    def keep_busy():
        while not finished.is_set():
            work(module)

    (busy := threading.Thread(target=keep_busy, daemon=True)).start()
    for method in "fork", "spawn":
        with multiprocessing.get_context(method).Pool(1) as pool:
            finished.set()
            there = pool.apply(work, [module])
        assert type(there[0]) is type(wave) and (there[1].u == orbit.u).all()
    busy.join()
'''

CLUSTER = """
import numpy as np
import cluster, fpc

times, states = [0, 1, 2], cluster.cloud(1001)
x, y, z = states
here = fpc.load("lorenz.fp").lorenz.integrate(times, x=x, y=y, z=z, **cluster.PARAMETERS)
with cluster.local_client(workers=2) as client:
    assert client.scheduler.address.startswith("tcp://127.0.0.1:")
    there = cluster.orbits(client, times, states, pieces=5)
np.testing.assert_allclose(there, here, rtol=1e-12)
"""


def python(*arguments, **options):
    done = subprocess.run(
        [sys.executable, *arguments],
        capture_output=True,
        text=True,
        timeout=2 * PATIENCE,
        **options,
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("target", ["numpy", "native"])
def test_threads_and_processes(target, tmp_path):
    (script := tmp_path / "workers.py").write_text(WORKERS)
    python(script, target, env=os.environ | {"FPC_THREADS": "2"})


def test_the_cluster_sample():
    python("-B", "-c", CLUSTER, cwd=SAMPLES)
