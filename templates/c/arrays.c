/* A scalar, vector or matrix at each point. Its strides count reals. */
typedef struct {
    const fpc_real *numbers;
    size_t members;
    ptrdiff_t member_stride, point_stride;
} v_array;

/* A contiguous row of numbers for each member. */
FPC_INLINE v_array v_rows(const fpc_real *numbers, size_t members, size_t points, size_t width) {
    v_array array = {numbers, members, (ptrdiff_t)(points * width), (ptrdiff_t)width};
    return array;
}

/* The members of `arrays`, in turn, are the routine's arguments and then its outputs. */
FPC_OUTLINE int v_run_arrays(const v_routine *routine, const v_array *arrays,
                             v_function *const *functions, size_t first, size_t last) {
    enum { FEW = 256 };
    fpc_real *few_rows[FEW], **rows = few_rows;
    ptrdiff_t few_strides[FEW], *strides = few_strides;
    size_t count = routine->arguments + routine->outputs;
    if (count > FEW) {
        rows = (fpc_real **)malloc(count * (sizeof *rows + sizeof *strides));
        if (!rows) return -1;
        strides = (ptrdiff_t *)(rows + count);
    }
    for (size_t row = 0; row < count; arrays++)
        for (size_t member = 0; member < arrays->members; member++, row++) {
            rows[row] = (fpc_real *)arrays->numbers + (ptrdiff_t)member * arrays->member_stride;
            strides[row] = arrays->point_stride;
        }
    v_call call = {(const fpc_real *const *)rows, strides, rows + routine->arguments, functions};
    int status = count ? v_run(routine, &call, first, last) : 0;
    if (count > FEW) free(rows);
    return status;
}
