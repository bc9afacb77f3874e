/* Computes an ordinary equation's outputs from the rows of its solution, through formula kernels. */

/* A number for each row and member. The strides count reals. */
typedef struct { const fpc_real *numbers; size_t row_stride, member_stride, parts; } taylor_source;
/* Room for the same, or NULL. */
typedef struct { fpc_real *numbers; size_t parts; const char *cause; } taylor_sink;

typedef struct {
    size_t rows, count, parts;
    const fpc_real *times, *solution;
    int keep_going;
    fpc_failure *failure;
} taylor_rows;

enum { TAYLOR_ROWS_AT_ONCE = 256 };

FPC_OUTLINE int taylor_scatter(const taylor_rows *path, const taylor_sink *sink, size_t place, const fpc_real *number, size_t parts) {
    if (!sink->numbers) return 0;
    for (size_t part = 0; part < sink->parts; part++) sink->numbers[place * sink->parts + part] = part < parts ? number[part] : 0;
    if (path->keep_going || (isfinite(number[0]) && isfinite(number[parts - 1]))) return 0;
    if (path->failure) *path->failure = (fpc_failure){place % path->count, sink->cause, (double)path->times[place / path->count]};
    return TAYLOR_BAD_POINT;
}

/* A row that its member has not reached is nan, and no declared function sees it. */
FPC_OUTLINE int taylor_outputs(const taylor_rows *path, const v_routine *routine, const taylor_source *sources,
                               v_function *const *functions, const taylor_sink *sinks) {
    const size_t inputs = routine->arguments, all = inputs + routine->outputs, room = 2 * TAYLOR_ROWS_AT_ONCE;
    taylor_arena arena = {0};
    fpc_real *table = taylor_take(&arena, all, room * sizeof *table);
    v_array *arrays = taylor_take(&arena, all, sizeof *arrays);
    int status = arena.failed ? TAYLOR_NO_MEMORY : 0;
    for (size_t k = 0; k < all && !status; k++)
        arrays[k] = v_rows(table + k * room, 1, 0, k < inputs ? (size_t)routine->widths[k] : routine->width);
    for (size_t next = 0, end = path->rows * path->count; next < end && !status;) {
        size_t places[TAYLOR_ROWS_AT_ONCE], count = 0;
        for (; next < end && count < TAYLOR_ROWS_AT_ONCE; next++) {
            if (!isnan(path->solution[next * path->parts])) places[count++] = next;
            else for (const taylor_sink *sink = sinks; sink < sinks + routine->outputs; sink++)
                for (size_t part = 0; sink->numbers && part < sink->parts; part++) sink->numbers[next * sink->parts + part] = NAN;
        }
        for (size_t k = 0; k < inputs; k++)
            for (size_t i = 0, parts = (size_t)routine->widths[k]; i < count; i++) {
                const taylor_source from = sources[k];
                const fpc_real *number = from.numbers + places[i] / path->count * from.row_stride + places[i] % path->count * from.member_stride;
                for (size_t part = 0; part < parts; part++) table[k * room + i * parts + part] = part < from.parts ? number[part] : 0;
            }
        if (count) status = v_run_arrays(routine, arrays, functions, 0, count);
        for (size_t i = 0; i < count && !status; i++)
            for (size_t k = inputs; k < all && !status; k++)
                status = taylor_scatter(path, sinks + (k - inputs), places[i], table + k * room + i * routine->width, routine->width);
    }
    taylor_free(arena);
    return status;
}

/* The fields' derivatives by the polynomials of the kept steps, laid out as the solution is. */
FPC_OUTLINE fpc_real *taylor_slopes(taylor_arena *arena, const taylor_rows *path, const taylor_log *steps, int order, size_t fields) {
    const size_t parts = path->parts, row = fields * parts, width = 2 * parts + ((size_t)order + 1) * row, n = path->count;
    fpc_real *slopes = taylor_take(arena, path->rows * n, row * sizeof *slopes);
    struct { const fpc_real *step; size_t row; } *reached = taylor_take(arena, n, sizeof *reached);
    if (arena->failed) return NULL;
    const fpc_real *times = path->times, direction = times[path->rows - 1] < times[0] ? -1 : 1;
    /* A step ends the rows of the one before it. After the last, each member's other rows follow. */
    for (size_t i = 0; i < steps->count + n; i++) {
        const fpc_real *next = i < steps->count ? steps->values + i * width : NULL;
        const size_t member = next ? steps->keys[2 * i] : i - steps->count;
        if (member >= n || (next && !isfinite(next[parts]))) continue;
        const fpc_real *step = reached[member].step;
        for (size_t *at = &reached[member].row; *at < path->rows && (step || !next); ++*at) {
            if (next && (times[*at] - *next) * direction >= -4 * FPC_EPSILON * FPC_LIBM(fabs)(times[*at])) break;
            for (size_t j = 0; j < row; j++) {
                fpc_real slope = step ? 0 : NAN;
                for (size_t k = (size_t)order; k && step; k--)
                    slope = slope * ((times[*at] - *step) * direction / step[parts]) + (fpc_real)k * step[2 * parts + k * row + j];
                slopes[((j / parts * path->rows + *at) * n + member) * parts + j % parts] = step ? slope * direction / step[parts] : slope;
            }
        }
        reached[member].step = next;
    }
    return slopes;
}
