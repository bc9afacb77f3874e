/* What the code of all Cauchy problems has in common. */

enum {
    TAYLOR_NO_MEMORY = -1, TAYLOR_BAD_CALL = -2, TAYLOR_BAD_POINT = -3, TAYLOR_UNFINISHED = -4,
    TAYLOR_LOG_FULL = -5
};

typedef struct {
    const fpc_real *values;
    ptrdiff_t stride, row_stride; /* in real numbers, to the next point and to the next row */
    ptrdiff_t real;               /* whether a number has one part even in complex arithmetic */
} taylor_input;

/* An entry has two keys, its member and its kind, and some numbers, of which the first is a time. */
typedef struct { size_t *keys; fpc_real *values; size_t count, room; } taylor_log;

typedef int taylor_function(size_t n, const fpc_real *arguments, int real, fpc_real *values);

typedef struct {
    int order;
    size_t count;
    fpc_real *out;
    ptrdiff_t out_stride;
    const fpc_real *packed; /* a row of `count` numbers for each input, unless there are `inputs` */
    const void *tables;
    const fpc_real *times;
    size_t rows;
    double tolerance;
    int *outcomes; /* these two, unless NULL, get each member's outcome and the time it reached */
    fpc_real *ends;
    const taylor_input *inputs;
    taylor_function *const *functions;
    const fpc_real *absolute;
    int keep_going, dense;
    double most_bytes; /* for the logs; with 0 they keep nothing */
    taylor_log events, steps;
    void *state;            /* of an unfinished integration */
    volatile int abandoned; /* another thread may set this, to end a long call */
    int stiff;
    double progress;
    /* After TAYLOR_BAD_POINT: the first such point, its outcome, and the time it reached. */
    size_t point;
    int outcome;
    double time;
} taylor_call;

#define TAYLOR_PRAGMA(text) _Pragma(#text)
#ifdef __clang__
#define TAYLOR_UNROLLED TAYLOR_PRAGMA(clang loop unroll(full))
#pragma clang diagnostic ignored "-Wpass-failed"
#else
#define TAYLOR_UNROLLED TAYLOR_PRAGMA(GCC unroll 32)
#endif

/* Note the first of `count` lanes whose outcome is not 0. */
FPC_OUTLINE int taylor_refuse(taylor_call *call, size_t first, size_t count, vreal outcomes) {
    FPC_EACH_LANE(lane) {
        if ((size_t)lane >= count || FPC_LANE(outcomes, lane) == 0) continue;
        call->point = first + (size_t)lane;
        call->outcome = (int)FPC_LANE(outcomes, lane);
        return TAYLOR_BAD_POINT;
    }
    return 0;
}

/* Whether they are finite, and either rise or fall. */
FPC_OUTLINE int taylor_are_times(const fpc_real *times, size_t count) {
    if (!count) return 0;
    const fpc_real span = times[count - 1] - times[0];
    for (size_t i = 1; i < count; i++)
        if (!(span < 0 ? times[i] <= times[i - 1] : times[i] >= times[i - 1])) return 0;
    return isfinite(span);
}

/* How many terms in so many variables have at most this total degree. */
FPC_INLINE size_t taylor_terms(int variables, int degree) {
    size_t count = degree >= 0;
    for (int i = 1; i <= variables; i++) count = count * (size_t)(degree + i) / (size_t)i;
    return count;
}

/* Zeroed memory that is freed all at once. Each block starts with the address of the last. */
typedef struct { void *block; char *next; size_t left; int failed; } taylor_arena;

FPC_OUTLINE void *taylor_take(taylor_arena *arena, size_t count, size_t size) {
    const size_t bytes = (count * size + 63) / 64 * 64;
    if (bytes > arena->left || !arena->block) {
        const size_t room = bytes > 2048 ? bytes : 4096;
        void **block = count <= SIZE_MAX / 2 / size ? calloc(1, room + 128) : NULL;
        if (!block) return arena->failed = 1, NULL;
        *block = arena->block;
        arena->block = block, arena->left = room;
        arena->next = (char *)block + 64 + (-(uintptr_t)block & 63);
    }
    arena->left -= bytes;
    return (arena->next += bytes) - bytes;
}

FPC_OUTLINE void taylor_free(taylor_arena arena) {
    for (void *last; arena.block; arena.block = last) {
        last = *(void **)arena.block;
        free(arena.block);
    }
}
