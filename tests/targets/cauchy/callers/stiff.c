/* The first solution is t + exp(-2kt). The second problem is stiff, but does not say so. */
#include "checks.h"

static void check_batch(size_t n) {
    const REAL times[] = {0, 0x1p-17, 10}, tolerance = EPSILON > 1e-10 ? 1e-3 : 1e-8;
    REAL *k = numbers(n, 1e5, 1e3), *y = numbers(n, 1, 0), *out = numbers(3 * n, 0, 0), state;
    RUN run = {.dense = 1};
    CHECK(!fpc_solve_real_relax(3, times, &run, n, k, y, out, NULL));
    CHECK(run.steps.count < 500 * n);
    EACH(member, n) {
        EACH(row, 3) WITHIN(out[row * n + member], times[row] + exp(-2 * k[member] * times[row]), tolerance);
        CHECK(!fpc_dense_real_relax(&run, member, 7, &state));
        WITHIN(state, 7, tolerance);
    }
    RELEASE(run);
    run = (RUN){0};
    CHECK(n > 1 || (!fpc_solve_real_slow(3, times, &run, n, k, y, out, NULL) && run.stiff));
}
