/* Results have a row for each coefficient, so a vector of points adds a little to very many rows,
   which is the worst case for caches. Results therefore gather in a small buffer and go out in
   whole cache lines, which for a large result are streamed: never read from memory. */

enum { TAYLOR_LINE = 64 / sizeof(fpc_real), TAYLOR_CHUNK = 4 * TAYLOR_LINE, TAYLOR_PITCH = TAYLOR_LINE + TAYLOR_CHUNK };

typedef struct {
    fpc_real *out, *buffer; /* a row of the buffer has the last line of one chunk, and then the next */
    void *memory;
    ptrdiff_t stride;
    size_t rows, length; /* the latter in real numbers */
    int streaming;
} taylor_writer;

#ifdef FPC_REGISTER
FPC_INLINE void taylor_fence(void) { __asm__ volatile("sfence" ::: "memory"); }

FPC_INLINE void taylor_stream(fpc_real *p, vreal x) {
#ifdef __AVX__
    __asm__("vmovnt" FPC_PACKED " %1, %0" : "=m"(*(vreal *)p) : FPC_REGISTER(x));
#else
    __asm__("movnt" FPC_PACKED " %1, %0" : "=m"(*(vreal *)p) : "x"(x));
#endif
}
#else
FPC_INLINE void taylor_fence(void) {}
FPC_INLINE void taylor_stream(fpc_real *p, vreal x) { vr_store(p, FPC_LANES, x); }
#endif

/* With few points there is no need for a buffer, and with very many rows it would not stay in cache. */
FPC_OUTLINE taylor_writer taylor_open(const taylor_call *call, size_t rows, size_t parts) {
    const int large = rows * (size_t)call->out_stride > 1 << 18;
    taylor_writer writer = {call->out, NULL, NULL, call->out_stride, rows, call->count * parts, large};
    if (writer.length > 4 * TAYLOR_CHUNK && rows <= 1 << 13)
        writer.memory = calloc(rows + 1, TAYLOR_PITCH * sizeof(fpc_real));
    if (writer.memory) writer.buffer = v_aligned(writer.memory);
    return writer;
}

/* Write the chunk that starts at `done` real numbers. Each row lags behind to the start of a line. */
FPC_OUTLINE void taylor_flush(const taylor_writer *writer, size_t done) {
    const int first = !done, last = done + TAYLOR_CHUNK >= writer->length;
    fpc_real *out = writer->out + done, *chunk = writer->buffer + TAYLOR_LINE;
    for (size_t row = writer->rows; row--; out += writer->stride, chunk += TAYLOR_PITCH) {
        const size_t lag = first ? 0 : (uintptr_t)out / sizeof *out % TAYLOR_LINE;
        if (first || last)
            memcpy(out - lag, chunk - lag, sizeof *out * (lag + (last ? writer->length - done : TAYLOR_CHUNK)));
        else if (!writer->streaming)
            memcpy(out - lag, chunk - lag, sizeof *out * TAYLOR_CHUNK);
        else
            TAYLOR_UNROLLED for (int i = 0; i < TAYLOR_CHUNK; i += FPC_LANES)
                taylor_stream(out - lag + i, vr_load(chunk - lag + i, 1, FPC_LANES));
        TAYLOR_UNROLLED for (int i = -TAYLOR_LINE; i < 0; i += FPC_LANES) *(vreal *)(chunk + i) = *(vreal *)(chunk + TAYLOR_CHUNK + i);
    }
}

FPC_OUTLINE void taylor_close(taylor_writer *writer) {
    taylor_fence();
    free(writer->memory);
}
