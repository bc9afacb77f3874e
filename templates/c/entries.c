/* What Python calls. */
#if !FPC_UNIT
int fpc_points(size_t first, size_t last, const v_array *arrays, v_function *const *functions) {
    return v_run_arrays(&routine, arrays, functions, first, last);
}

/* `table` has a row of `count` numbers for each argument, and then one for each output. */
int fpc_table(size_t count, fpc_real *table) {
    v_array all = v_rows(table, routine.arguments + routine.outputs, count, routine.width);
    return v_run_arrays(&routine, &all, NULL, 0, count);
}
#endif
