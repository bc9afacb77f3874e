/* A caller written against release 1.0.0. The header comes first, so a declaration below that no
   longer agrees with it does not compile. */
#include <math.h>
#include <stdio.h>
#include <string.h>
#define FPC_INTERFACE_ONLY
#include "models.c"

typedef const double *in;
typedef int fpc_function(size_t, in, int, double *);
int fpc_real_oscillator(size_t, in, in, in, double *, double *);
int fpc_complex_oscillator(size_t, in, in, in, double *, double *);
int fpc_real_slope(size_t, in, in, fpc_function *, double *);
int fpc_complex_slope(size_t, in, in, fpc_function *, double *);
size_t fpc_terms_spring(int), fpc_terms_heat(int), fpc_data_rows_heat(int);
int fpc_taylor_real_spring(int, size_t, in, in, in, in, double *, fpc_failure *);
int fpc_taylor_complex_spring(int, size_t, in, in, in, in, double *, fpc_failure *);
int fpc_taylor_real_heat(int, size_t, in, in, in, double *, fpc_failure *);
int fpc_integrate_real_spring(size_t, in, double, size_t, in, in, in, double *, fpc_failure *);
int fpc_integrate_complex_spring(size_t, in, double, size_t, in, in, in, double *, fpc_failure *);
int fpc_integrate_real_forced(size_t, in, double, size_t, in, fpc_function *, double *, fpc_failure *);

/* Callers in other languages repeat this layout. */
struct failure { size_t point; const char *cause; double time; };

#define NUMBERS(...) ((const double[]){__VA_ARGS__})
#define CHECK(claim) ((claim) ? 0 : (printf("line %d: %s\n", __LINE__, #claim), faults++))
#define HOLDS(found, ...) \
    CHECK(agree(found, NUMBERS(__VA_ARGS__), sizeof NUMBERS(__VA_ARGS__) / sizeof(double)))

static int faults;
static double out[16], more[16];

static int agree(in found, in expected, size_t n) {
    while (n--) if (!(fabs(found[n] - expected[n]) < 1e-12)) return 0;
    return 1;
}

static int sine(size_t n, in arguments, int real, double *values) {
    while (n--) values[n] = sin(arguments[n]);
    return !real;
}

static int complex_sine(size_t n, in arguments, int real, double *values) {
    while (n--) values[2 * n] = sin(arguments[2 * n]), values[2 * n + 1] = 0;
    return !real;
}

static int refusing(size_t n, in arguments, int real, double *values) { return 7; }

static void kernels(void) {
    CHECK(fpc_real_oscillator(2, NUMBERS(1, 1), NUMBERS(0, 8), NUMBERS(25, 25), out, more) == 0);
    HOLDS(out, 0, 4);
    HOLDS(more, 5, 3);
    CHECK(fpc_complex_oscillator(1, NUMBERS(1, 0), NUMBERS(26, 0), NUMBERS(25, 0), out, more) == 0);
    HOLDS(more, 0, 12);
    CHECK(fpc_real_slope(1, NUMBERS(1), NUMBERS(2), sine, out) == 0);
    HOLDS(out, 2 * (sin(1) + cos(1)));
    CHECK(fpc_complex_slope(2, NUMBERS(0, 1), NUMBERS(1, 1, 0, 2), complex_sine, out) == 0);
    HOLDS(out, 0, 0, 0, 2 * (sin(1) + cos(1)));
    CHECK(fpc_real_slope(1, NUMBERS(1), NUMBERS(2), refusing, out) == 7);
}

static void series(void) {
    in zeros = NUMBERS(0, 0);
    CHECK(fpc_terms_spring(2) == 3 && fpc_terms_heat(2) == 6 && fpc_data_rows_heat(2) == 5);
    CHECK(fpc_taylor_real_spring(2, 2, zeros, NUMBERS(4, 6), NUMBERS(1, 2), NUMBERS(3, 5), out, NULL) == 0);
    HOLDS(out, 1, 2, 3, 5, -2, -6);
    CHECK(fpc_taylor_complex_spring(2, 1, zeros, NUMBERS(0, 4), NUMBERS(1, 0), zeros, out, NULL) == 0);
    HOLDS(out, 1, 0, 0, 0, 0, -2);
    CHECK(fpc_taylor_real_heat(2, 1, zeros, zeros, NUMBERS(0, 7, 0, 0, 1), out, NULL) == 0);
    HOLDS(out, 0, 0, 7, 12, 0, 0);
    CHECK(fpc_taylor_real_spring(-1, 1, zeros, zeros, zeros, zeros, out, NULL) == -2);
}

static void paths(void) {
    in times = NUMBERS(0, 1), zeros = NUMBERS(0, 0);
    CHECK(fpc_integrate_real_spring(2, times, 1e-15, 2, NUMBERS(1, 4), NUMBERS(1, 1), zeros, out, NULL) == 0);
    HOLDS(out, 1, 1, cos(1), cos(2), 0, 0, -sin(1), -2 * sin(2));
    CHECK(fpc_integrate_complex_spring(2, times, 1e-15, 1, NUMBERS(1, 0), NUMBERS(0, 1), zeros, out, NULL) == 0);
    HOLDS(out, 0, 1, 0, cos(1), 0, 0, 0, -sin(1));
    CHECK(fpc_integrate_real_spring(2, times, -1, 1, zeros, zeros, zeros, out, NULL) == -2);
    CHECK(fpc_integrate_real_spring(3, NUMBERS(0, 1, 0), 1e-15, 1, zeros, zeros, zeros, out, NULL) == -2);

    /* 1/y = 1/y(0) + cos(t) - 1, which the second member takes to 0. */
    fpc_failure failure;
    CHECK(fpc_integrate_real_forced(2, NUMBERS(0, 2), 1e-15, 2, NUMBERS(0.1, 1), sine, out, &failure) == -3);
    CHECK(failure.point == 1 && strstr(failure.cause, "blows up") && fabs(failure.time - acos(0)) < 1e-6);
    CHECK(sizeof failure == sizeof(struct failure));
    CHECK(offsetof(fpc_failure, time) == offsetof(struct failure, time));
    CHECK(fpc_integrate_real_forced(2, times, 1e-15, 1, NUMBERS(1), refusing, out, NULL) == 7);
}

int main(void) {
    kernels();
    series();
    paths();
    return faults;
}
