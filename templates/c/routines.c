/* Formula kernels. Each is a list of parts that run in turn on a block of points. */

typedef struct {
    size_t first, count;
    const double *const *in;
    const ptrdiff_t *strides;
    double *const *out;
    vreal *work;               /* values that one part leaves for another */
    double *passed, *returned; /* a declared function's arguments and values */
} v_block;

typedef int v_function(size_t n, const double *arguments, int real, double *values);

typedef struct {
    void (*run)(const v_block *);
    int function; /* the declared function to call afterwards, or -1 */
    int real;     /* whether its arguments are real */
} v_part;

typedef struct {
    const v_part *parts;
    size_t part_count;
    size_t slots; /* vectors of work space for a vector of points */
    size_t width; /* doubles in a number */
    size_t arity; /* the most arguments that a declared function has */
} v_routine;

/* The traffic of a part, for the vector that starts at the point `at` of the block. */
#define FPC_TRAFFIC(v, type, width) \
    FPC_INLINE type v##_argument(const v_block *b, size_t at, size_t k) { \
        const double *p = b->in[k] + (ptrdiff_t)(b->first + at) * b->strides[k]; \
        return v##_load(p, b->strides[k], b->count - at); \
    } \
    FPC_INLINE void v##_output(const v_block *b, size_t at, size_t k, type x) { \
        v##_store(b->out[k] + (b->first + at) * width, b->count - at, x); \
    } \
    FPC_INLINE void v##_pass(const v_block *b, size_t at, size_t k, type x) { \
        v##_store(b->passed + (k * b->count + at) * width, b->count - at, x); \
    } \
    FPC_INLINE type v##_returned(const v_block *b, size_t at) { \
        return v##_load(b->returned + at * width, width, b->count - at); \
    }

FPC_TRAFFIC(vr, vreal, 1)
FPC_TRAFFIC(vc, vcomplex, 2)

#ifndef FPC_WORK_BYTES
#define FPC_WORK_BYTES (24 << 10)
#endif

/* Work space should stay in cache, but a declared function wants many points a call. */
static size_t v_block_size(const v_routine *routine, size_t points) {
    size_t bytes = (routine->slots + (routine->arity + 1) * routine->width) * sizeof(vreal);
    size_t vectors = (routine->arity ? 1 << 20 : FPC_WORK_BYTES) / bytes;
    size_t size = (vectors ? vectors : 1) * FPC_LANES;
    return size < points ? size : (points + FPC_LANES - 1) / FPC_LANES * FPC_LANES;
}

/* Computes the points from `first` up to `last`. */
static int v_run(const v_routine *routine, size_t first, size_t last, const double *const *in,
                 const ptrdiff_t *strides, double *const *out, v_function *const *functions) {
    size_t size = v_block_size(routine, last - first), numbers = size * routine->width;
    size_t work = size * routine->slots;
    void *memory = malloc((work + (routine->arity + 1) * numbers + FPC_LANES) * sizeof(double));
    if (!memory) return -1;
    double *start = (double *)v_aligned(memory);
    v_block block = {first, 0, in, strides, out, (vreal *)start, start + work + numbers, start + work};
    int status = 0;
    for (; block.first < last && !status; block.first += size) {
        block.count = last - block.first < size ? last - block.first : size;
        for (size_t k = 0; k < routine->part_count && !status; k++) {
            const v_part *part = &routine->parts[k];
            part->run(&block);
            if (part->function >= 0)
                status = functions[part->function](block.count, block.passed, part->real, block.returned);
        }
    }
    free(memory);
    return status;
}
