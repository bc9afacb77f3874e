/* What the documented functions of the c target do before and after the work. */

/* With FPC_ORDER defined, an ordinary differential equation's code serves that order alone. */
#ifdef FPC_ORDER
#define TAYLOR_ORDER_FITS(ordinary, order) (!(ordinary) || (order) == FPC_ORDER)
#else
#define TAYLOR_ORDER_FITS(ordinary, order) 1
#endif

#define TAYLOR_KEEP_NOTHING 1 /* as a limit in bytes */

FPC_OUTLINE int taylor_conclude(int status, const taylor_call *call, const char *const *causes, fpc_failure *failure) {
    if (status == TAYLOR_BAD_POINT && failure) *failure = (fpc_failure){call->point, causes[call->outcome], call->time};
    return status;
}

/* Gives 0 if the times or the tolerance make no sense. */
FPC_OUTLINE int taylor_choose_order(taylor_call *call, int least) {
    if (!taylor_are_times(call->times, call->rows) || !(call->tolerance > 0 && call->tolerance < 1)) return 0;
    call->order = (int)fmax(least, ceil(1 - log(fmax(call->tolerance, 0.0045 * (double)FPC_EPSILON)) / 2));
    return TAYLOR_ORDER_FITS(1, call->order);
}

/* A step is its time, its unit and its polynomials. At an event's time, the step after it holds. */
FPC_OUTLINE int taylor_dense(const taylor_log *steps, int order, size_t fields, size_t parts, size_t member, fpc_real time, fpc_real *out) {
    const size_t row = fields * parts, width = 2 * parts + ((size_t)order + 1) * row;
    const fpc_real *first = NULL, *last = NULL, *found = NULL;
    for (size_t i = 0; i < steps->count; i++)
        if (steps->keys[2 * i] == member) last = steps->values + i * width, first = first ? first : last;
    if (!first) return TAYLOR_BAD_CALL;
    const fpc_real direction = *last < *first ? -1 : 1, slack = 4 * FPC_EPSILON * FPC_LIBM(fabs)(time);
    for (size_t i = 0; i < steps->count; i++)
        if (steps->keys[2 * i] == member && (time - steps->values[i * width]) * direction >= -slack) found = steps->values + i * width;
    if (!found || (time - *last) * direction > slack) return TAYLOR_BAD_CALL;
    const fpc_real x = (time - *found) * direction / found[parts], *terms = found + 2 * parts;
    for (size_t i = 0; i < row; i++) {
        fpc_real change = 0;
        for (size_t k = (size_t)order; k && x != 0; k--) change = (change + terms[k * row + i]) * x;
        out[i] = terms[i] + change;
    }
    return 0;
}
