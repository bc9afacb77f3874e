/* A ball falls from the height 1 with g = 2, so that it bounces at t = 1 and next at 1 + 2e. */
#include "checks.h"

static void check_batch(size_t n) {
    const REAL times[] = {0, 0.5, 1.5, 1.75};
    REAL *g = numbers(n, 2, 0), *e = numbers(n, 0.5, 0.0078125), *limit = numbers(n, 9, 0);
    REAL *h = numbers(n, 1, 0), *speed = numbers(n, 0, 0), *out = numbers(6 * 2 * 4 * n, 0, 0), state[2];
    limit[n - 1] = 1.625;
    RUN run = {.degree = 1, .dense = 1, .status = room(n * sizeof(int)), .end = numbers(n, 0, 0)};
    CHECK(!fpc_solve_real_ball(4, times, &run, n, g, e, limit, h, speed, out, NULL));
    CHECK(run.events.count == n + 1 && !run.stiff);
    EACH(i, run.events.count) {
        const size_t member = run.events.keys[2 * i], is_late = run.events.keys[2 * i + 1];
        const REAL *entry = run.events.values + 3 * i;
        CHECK(member < n && (!is_late || member == n - 1));
        CLOSE(entry[0], is_late ? 1.625 : 1);
        CLOSE(entry[2], is_late ? 2 * e[member] - 1.25 : -2);
    }
    EACH(k, n) {
        CHECK(run.status[k] == 1 + (k == n - 1));
        CLOSE(run.end[k], k == n - 1 ? 1.625 : 1.75);
        CLOSE(out[1 * n + k], 0.75);
        CLOSE(out[2 * n + k], e[k] - 0.25);
        CHECK(!isnan(out[3 * n + k]) == (k < n - 1));
        CLOSE(out[(8 + 2) * n + k], 0.5 - e[k] / 2); /* by h */
        CLOSE(out[(16 + 2) * n + k], 1);             /* by e */
        CHECK(!fpc_dense_real_ball(&run, k, 1.25, state));
        CLOSE(state[0], e[k] / 2 - 0.0625);
        CLOSE(state[1], 2 * e[k] - 0.5);
        CHECK(fpc_dense_real_ball(&run, k, 1.75, state) == (k < n - 1 ? 0 : -2));
        CHECK(fpc_dense_real_ball(&run, k, -0.25, state) == -2);
    }
    CHECK(fpc_dense_real_ball(&run, n, 1, state) == -2);
    CHECK(fpc_dense_real_ball(&run, 0, NAN, state) == -2);

    REAL *m = numbers(n, 3, 1), *energy = numbers(4 * n, 0, 0), *phase = numbers(8 * n, 0, 0);
    fpc_failure failure;
    CHECK(!fpc_outputs_real_ball(4, times, NULL, n, out, g, m, energy, phase, NULL, NULL));
    EACH(k, n) {
        CLOSE(energy[n + k], 2 * m[k]);
        CLOSE(energy[2 * n + k], 2 * m[k] * e[k] * e[k]);
        CLOSE(phase[2 * (n + k)], 0.75);
        CLOSE(phase[2 * (n + k) + 1], -2);
        CHECK(!isnan(phase[2 * (3 * n + k) + 1]) == (k < n - 1));
    }
    CHECK(fpc_outputs_real_ball(4, times, NULL, n, out, g, NULL, energy, NULL, NULL, NULL) == -2);
    CHECK(fpc_outputs_real_ball(4, times, &run, n, out, NULL, NULL, NULL, NULL, energy, &failure) == -3);
    CHECK(failure.point == 0 && failure.time == 0 && strstr(failure.cause, "depth"));
    RELEASE(run);

    run = (RUN){.degree = 2};
    CHECK(!fpc_solve_real_ball(2, times, &run, n, g, e, limit, h, speed, out, NULL));
    EACH(i, 3 * 2 * 2 * n) CLOSE(out[3 * 2 * 2 * n + i], 0);
    CHECK(!run.events.count && fpc_dense_real_ball(&run, 0, 0, state) == -2);
    RELEASE(run);
    run = (RUN){.degree = 99};
    CHECK(fpc_solve_real_ball(4, times, &run, n, g, e, limit, h, speed, out, NULL) == -2);
    run = (RUN){.dense = 1, .most_bytes = 8};
    CHECK(fpc_solve_real_ball(4, times, &run, n, g, e, limit, h, speed, out, NULL) == -5);
    RELEASE(run);
}
