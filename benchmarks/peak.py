"""The multiply-adds a second that one core can do, with the vectors that fpc uses."""

from __future__ import annotations

import subprocess
import tempfile
from pathlib import Path

from fpc.targets import templates

# Twelve independent chains in registers keep every multiply-add unit busy.
PROGRAM = r"""
#include <stdio.h>
#include <time.h>

int main(int count, char **words) {
    enum { CHAINS = 12, ROUNDS = 4000000 };
    vreal sums[CHAINS], x = vr_all(count * 0.5), y = vr_all(words ? 0.25 : 0);
    double best = 0, check = 0;
    for (int run = 0; run < 10; run++) {
        TAYLOR_UNROLLED for (int i = 0; i < CHAINS; i++) sums[i] = vr_all(i + check);
        const clock_t start = clock();
        for (int round = 0; round < ROUNDS; round++)
            TAYLOR_UNROLLED for (int i = 0; i < CHAINS; i++) sums[i] = vr_fma(sums[i], x, y);
        TAYLOR_UNROLLED for (int i = 0; i < CHAINS; i++) check += sums[i][0];
        const double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
        best = fmax(best, (double)CHAINS * ROUNDS * FPC_LANES / seconds);
    }
    printf("%g %g\n", best, check);
}
"""


def multiply_add_peak() -> float:
    source = templates.read("c/vectors.c") + templates.read("cauchy/common.c") + PROGRAM
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "peak")
        command = ["cc", "-O2", "-march=native", "-x", "c", "-", "-o", str(program), "-lm"]
        subprocess.run(command, input=source, text=True, check=True)
        return float(subprocess.check_output([program]).split()[0])
