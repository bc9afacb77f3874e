/* A kernel, and a partial equation whose solution is (c + x)/(1 + t). */
#include "checks.h"

static void check_batch(size_t n) {
    enum { ORDER = 9 };
    REAL *c = numbers(n, 1, 0.0078125), *zero = numbers(n, 0, 0), *x = numbers(n, 0, 0);
    CHECK(!fpc_real_polar(n, c, c, x));
    EACH(k, n) CLOSE(x[k], c[k] * cos((long double)c[k]));

    const size_t rows = fpc_data_rows_burgers(ORDER), more = fpc_outputs_data_rows_burgers(ORDER), terms = fpc_terms_burgers(ORDER);
    CHECK(rows == 55 && more == 66 && terms == 220);
    REAL *u = numbers(rows * n, 0, 0), *deeper = numbers(more * n, 0, 0), *out = numbers(terms * n, 0, 0), *flux = numbers(terms * n, 0, 0);
    EACH(k, n) u[k] = deeper[k] = c[k], u[n + k] = deeper[n + k] = 1;
    CHECK(!fpc_taylor_real_burgers(ORDER, n, zero, zero, zero, u, out, NULL));
    CHECK(!fpc_outputs_taylor_real_burgers(ORDER, n, zero, zero, zero, c, deeper, flux, NULL));
    EACH(power, ORDER + 1) EACH(k, n) {
        const size_t place = fpc_terms_burgers((int)power - 1) * n + k;
        const long double sign = power % 2 ? -1 : 1;
        CLOSE(out[place], sign * c[k]);
        CLOSE(flux[place], sign * c[k] * ((power + 1) * (long double)c[k] / 2 - 1));
    }
    fpc_failure failure;
    u[n - 1] = 0;
    CHECK(fpc_taylor_real_burgers(ORDER, n, zero, zero, zero, u, out, &failure) == -3 && failure.point == n - 1);
}
