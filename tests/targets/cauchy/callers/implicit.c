/* Two problems in one file: an implicit one, and one with arrays whose members may blow up. */
#include "checks.h"

static void check_fold(size_t n, REAL direction) {
    const REAL times[] = {0, direction, 3 * direction};
    REAL *side = numbers(n, 0, 0), *y = numbers(n, 0, 1), *out = numbers(3 * n, 0, 0), *rate = numbers(3 * n, 0, 0), state;
    EACH(k, n) side[k] = k % 2 ? -1 : 1;
    RUN run = {.dense = 1};
    CHECK(!fpc_solve_real_fold(3, times, &run, n, side, y, out, NULL));
    CHECK(!fpc_outputs_real_fold(3, times, &run, n, out, rate, NULL));
    CHECK(fpc_outputs_real_fold(3, times, NULL, n, out, rate, NULL) == -2);
    EACH(k, n) {
        EACH(row, 3) CLOSE(out[row * n + k], y[k] + times[row] * (side[k] + times[row] / 2));
        EACH(row, 3) CLOSE(rate[row * n + k], side[k] + times[row]);
        CHECK(!fpc_dense_real_fold(&run, k, 2 * direction, &state));
        CLOSE(state, y[k] + 2 + 2 * direction * side[k]);
    }
    RELEASE(run);
    CHECK(!fpc_outputs_taylor_real_fold(2, n, y, side, y, out, NULL));
    EACH(k, n) CLOSE(out[n + k], 1);
}

static void check_failures(size_t n) {
    const REAL times[] = {0, 0.5, 2}, atol[] = {0, 1e-30f};
    REAL *w = numbers(2 * n, -1, 0), *q = numbers(2 * n, 1, 0), *out = numbers(6 * n, 0, 0), *twice = numbers(6 * n, 0, 0);
    EACH(k, n) w[n + k] = -8, q[n + k] = 0x1p-40;
    w[n / 2] = 1;
    fpc_failure failure;
    RUN run = {0};
    CHECK(fpc_solve_real_growth(3, times, &run, n, w, q, out, &failure) == -3);
    CHECK(failure.point == n / 2 && strstr(failure.cause, "blows up"));
    WITHIN(failure.time, 1, 1e-3);
    run = (RUN){.atol = atol, .keep_going = 1, .status = room(n * sizeof(int))};
    CHECK(!fpc_solve_real_growth(3, times, &run, n, w, q, out, NULL));
    CHECK(!fpc_outputs_real_growth(3, times, &run, n, out, twice, NULL));
    EACH(k, n) {
        CHECK(k == n / 2 ? run.status[k] > 2 && isnan(out[2 * n + k]) && isnan(twice[5 * n + k]) : run.status[k] == 1);
        CLOSE(twice[n + k], 2 / (1 - w[k] / 2.0L));
        if (k != n / 2) WITHIN(out[5 * n + k] * 0x1p40 * exp(16.0L), 1, 2000 * EPSILON + 1e-12);
    }
    const REAL unsorted[] = {0, 2, 1}, undefined[] = {NAN};
    CHECK(fpc_solve_real_growth(3, unsorted, &run, n, w, q, out, NULL) == -2);
    CHECK(fpc_solve_real_growth(1, undefined, &run, n, w, q, out, NULL) == -2);
    CHECK(!fpc_solve_real_growth(3, times, &run, 0, w, q, out, NULL));
}

static void check_complex(size_t n) {
    const REAL times[] = {0, 1};
    REAL *w = numbers(4 * n, 0, 0), *q = numbers(4 * n, 0, 0), *out = numbers(8 * n, 0, 0), *twice = numbers(8 * n, 0, 0), state[4];
    EACH(k, n) w[2 * (n + k) + 1] = (REAL)k / 16, q[2 * (n + k)] = 1;
    RUN run = {.dense = 1};
    CHECK(!fpc_solve_complex_growth(2, times, &run, n, w, q, out, NULL));
    CHECK(!fpc_outputs_complex_growth(2, times, NULL, n, out, twice, NULL));
    EACH(k, n) {
        CLOSE(twice[2 * (3 * n + k) + 1], 2 * sin(k / 16.0L));
        CHECK(!fpc_dense_complex_growth(&run, k, 0.5, state));
        CLOSE(state[2], cos(k / 32.0L));
        CLOSE(state[3], sin(k / 32.0L));
    }
    RELEASE(run);
}

static void check_batch(size_t n) {
    check_fold(n, 1);
    check_fold(n, -1);
    check_failures(n);
    check_complex(n);
}
