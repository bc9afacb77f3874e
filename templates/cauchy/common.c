/* What the code of all Cauchy problems has in common. */

enum { TAYLOR_NO_MEMORY = -1, TAYLOR_BAD_CALL = -2, TAYLOR_BAD_POINT = -3, TAYLOR_UNFINISHED = -4 };

typedef struct {
    const double *values;
    ptrdiff_t stride, row_stride; /* in doubles, to the next point and to the next row of data */
} taylor_input;

typedef struct {
    int order;
    size_t count;
    const taylor_input *in;
    int (*const *functions)(size_t, const double *, int, double *);
    double *out;
    ptrdiff_t out_stride;
    const double *times;
    size_t moments;
    double tolerance;
    volatile int abandoned; /* another thread may set this, to end a long call */
    /* After TAYLOR_BAD_POINT: the first such point, and the number of the check that it failed. */
    size_t point;
    int cause;
    double time;
} taylor_call;

/* The unknowns make the residuals vanish. The factors of the Jacobian are kept from `place` on. */
typedef struct {
    int size, linear, place;
    const int *unknowns, *residuals, *jacobian;
} taylor_system;

enum { TAYLOR_FINITE, TAYLOR_NONZERO, TAYLOR_CONVERGED, TAYLOR_REGULAR };
typedef struct { int reader, test, subject; } taylor_check;

/* With FPC_ORDER defined, an ordinary differential equation's code serves that order alone. */
#ifdef FPC_ORDER
#define TAYLOR_ORDER_FITS(ordinary, order) (!(ordinary) || (order) == FPC_ORDER)
#else
#define TAYLOR_ORDER_FITS(ordinary, order) 1
#endif

#define TAYLOR_EPSILON 0x1p-52
#define TAYLOR_PRAGMA(text) _Pragma(#text)
#ifdef __clang__
#define TAYLOR_UNROLLED TAYLOR_PRAGMA(clang loop unroll(full))
#pragma clang diagnostic ignored "-Wpass-failed"
#else
#define TAYLOR_UNROLLED TAYLOR_PRAGMA(GCC unroll 32)
#endif

/* Note the first of `count` lanes that has a fault, which is one more than a check's number. */
FPC_OUTLINE int taylor_refuse(taylor_call *call, size_t first, size_t count, vmask faults) {
    FPC_EACH_LANE(lane) {
        if ((size_t)lane >= count || !faults[lane]) continue;
        call->point = first + (size_t)lane;
        call->cause = (int)faults[lane] - 1;
        return TAYLOR_BAD_POINT;
    }
    return 0;
}

/* How many terms in so many variables have at most this total degree. */
FPC_INLINE size_t taylor_terms(int variables, int degree) {
    size_t count = degree >= 0;
    for (int i = 1; i <= variables; i++) count = count * (size_t)(degree + i) / (size_t)i;
    return count;
}
