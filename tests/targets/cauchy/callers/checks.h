/* What the callers share. `problems.c` is generated, and REAL is its type of number. */
#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tgmath.h>
#define FPC_INTERFACE_ONLY
#include "problems.c"

#define JOINED(a, b) a##b
#define WITH_SUFFIX(name, suffix) JOINED(name, suffix)
#define RUN WITH_SUFFIX(fpc_run, SUFFIX)
#define EPSILON _Generic((REAL)0, float: FLT_EPSILON, double: DBL_EPSILON, default: LDBL_EPSILON)
#define EACH(i, count) for (size_t i = 0; i < (size_t)(count); i++)

#define CHECK(condition) \
    do { if (!(condition)) printf("line %d, n = %zu: %s\n", __LINE__, n, #condition), exit(1); } while (0)

/* Relative to the expected value, or to 1 where that is smaller. */
#define WITHIN(found, expected, tolerance) do { \
        const long double a_ = (found), b_ = (expected); \
        if (!(fabs(a_ - b_) <= (tolerance) * fmax(1, fabs(b_)))) \
            printf("line %d, n = %zu: %.21Lg is not %.21Lg\n", __LINE__, n, a_, b_), exit(1); \
    } while (0)
#define CLOSE(found, expected) WITHIN(found, expected, 200 * EPSILON)

/* Each array has a block of its exact size, so that a sanitizer sees any step past its end. */
static void *blocks[256];
static size_t block_count;

static inline void *room(size_t bytes) { return blocks[block_count++] = malloc(bytes); }

static inline REAL *numbers(size_t count, REAL first, REAL step) {
    REAL *array = room(count * sizeof *array);
    EACH(i, count) array[i] = first + step * (REAL)i;
    return array;
}

#define RELEASE(run) (free((run).events.keys), free((run).events.values), free((run).steps.keys), free((run).steps.values))

static void check_batch(size_t n);

int main(int count, char **sizes) {
    for (int i = 1; i < count; i++) {
        check_batch(strtoul(sizes[i], NULL, 10));
        while (block_count) free(blocks[--block_count]);
    }
    return puts("passed") < 0;
}
