/* Formula kernels. Each is a list of parts that run in turn on a block of points. */

/* Its arguments and outputs are contiguous, and have room for whole vectors. */
typedef struct {
    size_t count;
    const fpc_real **in;
    fpc_real **out;
    vreal *work;               /* values that one part leaves for another */
    fpc_real *passed, *returned; /* a declared function's arguments and values */
    int *flags;
    int streaming; /* whether the outputs are aligned, and too large to stay in cache */
} v_block;

/* A part raises a flag for another pass of a loop, or where a value is complex and must not be. */
enum { V_AGAIN, V_REFUSED };

typedef int v_function(size_t n, const fpc_real *arguments, int real, fpc_real *values);

typedef struct {
    void (*run)(const v_block *);
    int function; /* the declared function to call afterwards, or -1 */
    int real;     /* whether its arguments are real */
    int back;     /* at the end of a loop, the parts in its body */
    int passes;   /* and the most times that they run */
} v_part;

typedef struct {
    const v_part *parts;
    const ptrdiff_t *widths; /* reals in a number of each argument */
    size_t part_count, arguments, outputs;
    size_t slots; /* vectors of work space for a vector of points */
    size_t width; /* reals in any other number */
    size_t arity; /* the most arguments that a declared function has */
} v_routine;

/* A long part comes back to each array too seldom for the processor to see a stream in it. */
#define FPC_PREFETCH(p) __builtin_prefetch((const void *)((uintptr_t)(p) + 256))

/* The traffic of a part, for the vector that starts at the point `at` of the block. */

FPC_INLINE vreal vr_argument(const v_block *b, size_t at, size_t k) {
    vreal x;
    FPC_PREFETCH(b->in[k] + at);
    memcpy(&x, b->in[k] + at, sizeof x);
    return x;
}

FPC_INLINE void vr_output(const v_block *b, size_t at, size_t k, vreal x) {
    FPC_PREFETCH(b->out[k] + at);
    memcpy(b->out[k] + at, &x, sizeof x);
}

/* For a routine with many outputs. A streaming store need not fetch what it overwrites. */
FPC_INLINE void vr_stream(const v_block *b, size_t at, size_t k, vreal x) {
#if defined FPC_REGISTER && FPC_BITS == 512
    fpc_real *p = b->out[k] + at;
    __asm__("test %3, %3; jz 1f; vmovntps %1, (%2); jmp 2f;"
            "1: prefetcht0 256(%2); vmovups %1, (%2); 2:"
            : "=m"(*(vreal *)p) : "v"(x), "r"(p), "r"(b->streaming) : "cc");
#else
    vr_output(b, at, k, x);
#endif
}

FPC_INLINE vcomplex vc_argument(const v_block *b, size_t at, size_t k) {
    vreal low = vr_argument(b, 2 * at, k), high = vr_argument(b, 2 * at + FPC_LANES, k);
    return vc_of(FPC_SHUFFLE(low, high, FPC_EVEN), FPC_SHUFFLE(low, high, FPC_ODD));
}

FPC_INLINE void vc_output(const v_block *b, size_t at, size_t k, vcomplex z) {
    vr_output(b, 2 * at, k, FPC_SHUFFLE(z.re, z.im, FPC_LOW));
    vr_output(b, 2 * at + FPC_LANES, k, FPC_SHUFFLE(z.re, z.im, FPC_HIGH));
}

#define FPC_DECLARED_TRAFFIC(v, type, width) \
    FPC_OUTLINE void v##_pass(const v_block *b, size_t at, size_t k, type x) { \
        v##_store(b->passed + (k * b->count + at) * width, b->count - at, x); \
    } \
    FPC_OUTLINE type v##_returned(const v_block *b, size_t at) { \
        return v##_load(b->returned + at * width, width, b->count - at); \
    }

FPC_DECLARED_TRAFFIC(vr, vreal, 1)
FPC_DECLARED_TRAFFIC(vc, vcomplex, 2)

/* The caller's arrays. A stride counts reals. */
typedef struct {
    const fpc_real *const *in;
    const ptrdiff_t *strides;
    fpc_real *const *out;
    v_function *const *functions;
} v_call;

#ifndef FPC_WORK_BYTES
#define FPC_WORK_BYTES (24 << 10)
#endif

/* Work space should stay in cache, but a declared function wants many points a call. */
FPC_INLINE size_t v_block_size(const v_routine *routine, size_t reals_a_point, size_t points) {
    size_t bytes = routine->arity ? 1 << 20 : FPC_WORK_BYTES;
    size_t size = bytes / sizeof(fpc_real) / reals_a_point;
    /* Where the arrays outnumber the slots, long runs in them are worth a slower cache. */
    if (size < 16 * FPC_LANES && routine->arguments + routine->outputs > routine->slots)
        size = size < 2 * FPC_LANES ? 8 * size : 16 * FPC_LANES;
    if (size > points) size = points;
    return size > FPC_LANES ? size - size % FPC_LANES : FPC_LANES;
}

/* Lanes left over repeat the last number, which leads no function onto a slow path of its own. */
FPC_INLINE void v_pack(fpc_real *to, const fpc_real *from, ptrdiff_t stride, size_t width, size_t count) {
    for (size_t point = 0; point < count || point < FPC_LANES; point++, to += width) {
        const fpc_real *number = from + (ptrdiff_t)(point < count ? point : count - 1) * stride;
        to[0] = number[0];
        to[width - 1] = number[width - 1];
    }
}

/* Computes a block, through copies in `spare` where the caller's arrays do not suit the parts.
   Each contiguous array has a vector there, and each of the others `size` numbers. */
FPC_INLINE int v_run_block(const v_routine *routine, const v_call *call, const v_block *block,
                           size_t first, fpc_real *spare, size_t size, int again) {
    int ragged = block->count < FPC_LANES;
    for (size_t k = 0; k < routine->arguments; k++) {
        ptrdiff_t stride = call->strides[k], width = routine->widths[k];
        block->in[k] = call->in[k] + (ptrdiff_t)first * stride;
        if (stride != width || ragged) {
            if (stride || !again) v_pack(spare, block->in[k], stride, width, block->count);
            block->in[k] = spare;
        }
        spare += (stride != width ? size : FPC_LANES) * width;
    }
    size_t width = routine->width;
    for (size_t k = 0; k < routine->outputs; k++)
        block->out[k] = ragged ? spare + k * FPC_LANES * width : call->out[k] + first * width;
    int passes = 0;
    for (const v_part *part = routine->parts; part < routine->parts + routine->part_count; part++) {
        part->run(block);
        if (part->back) {
            if (block->flags[V_AGAIN] && ++passes < part->passes) {
                block->flags[V_AGAIN] = 0;
                part -= part->back;
                continue;
            }
            block->flags[V_AGAIN] = passes = 0;
        }
        if (part->function < 0) continue;
        v_function *function = call->functions[part->function];
        int status = FPC_CALL(function, block->count, block->passed, part->real, block->returned);
        if (status) return status;
    }
    if (block->flags[V_REFUSED]) return -2;
    for (size_t k = 0; ragged && k < routine->outputs; k++)
        memcpy(call->out[k] + first * width, block->out[k], block->count * width * sizeof(fpc_real));
    return 0;
}

FPC_INLINE int v_streams(const v_routine *routine, const v_call *call, size_t first, size_t last) {
    int streams = (last - first) * routine->outputs * sizeof(fpc_real) >= 2 << 20;
    for (size_t k = 0; streams && k < routine->outputs; k++)
        streams = (uintptr_t)(call->out[k] + first) % sizeof(vreal) == 0;
    return streams;
}

/* Computes the points from `first` up to `last`: whole vectors, and then what is left. */
FPC_OUTLINE int v_run(const v_routine *routine, const v_call *call, size_t first, size_t last) {
    size_t arrays = routine->arguments + routine->outputs;
    size_t own = routine->slots + (routine->arity + 1) * routine->width, copied = 0;
    for (size_t k = 0; k < routine->arguments; k++)
        if (call->strides[k] != routine->widths[k]) copied += routine->widths[k];
    size_t size = v_block_size(routine, own + copied, last - first);
    size_t reals = size * (own + copied) + (arrays * routine->width + 1) * FPC_LANES;
    fpc_real **memory = (fpc_real **)malloc(arrays * sizeof(fpc_real *) + reals * sizeof(fpc_real));
    if (!memory) return -1;
    fpc_real *work = (fpc_real *)v_aligned(memory + arrays), *returned = work + size * routine->slots;
    int flags[2] = {0, 0}, streaming = v_streams(routine, call, first, last);
    v_block block = {0, (const fpc_real **)memory, memory + routine->arguments, (vreal *)work,
                     returned + size * routine->width, returned, flags, streaming};
    int status = 0;
    for (size_t at = first; at < last && !status; at += block.count) {
        block.count = last - at < size ? last - at : size;
        if (block.count < FPC_LANES) block.streaming = 0;
        if (block.count > FPC_LANES) block.count -= block.count % FPC_LANES;
        status = v_run_block(routine, call, &block, at, work + size * own, size, at > first);
    }
    if (streaming) __atomic_thread_fence(__ATOMIC_SEQ_CST);
    free(memory);
    return status;
}
