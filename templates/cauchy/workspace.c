/* The memory of one call. An ordinary equation's series follow this structure. */
struct cy_work {
    taylor_call *call;
    taylor_arena arena;
    cy_Equations **equations; /* for each system */
    int stopped;              /* the status with which a declared function or a log has failed */
#if CY_ORDINARY
    const cy_Tables *tables;
    int order, perturbation;
    int entering; /* whether any lane is fresh, and so starts from its data and its guesses */
    vmask fresh;
    vreal due;
    fpc_real direction, first, last, tolerance;
    fpc_real *absolute;
    size_t member[FPC_LANES], row[FPC_LANES];
#else
    taylor_plan plan;
    taylor_program program;
    const taylor_step *root; /* that of the system being solved */
#endif
};

FPC_INLINE fpc_real cy_epsilon(const cy_work *work) { return (void)work, FPC_EPSILON; }
FPC_INLINE vreal cy_zero(const cy_work *work) { return (void)work, vr_all(0); }
FPC_INLINE vmask cy_nowhere(const cy_work *work) { return (void)work, vm_of(0); }
FPC_INLINE void *cy_take(cy_work *work, int count, size_t size) { return taylor_take(&work->arena, (size_t)count, size); }
FPC_INLINE vreal *cy_reals(cy_work *work, int count) { return cy_take(work, count, sizeof(vreal)); }
FPC_INLINE cy_number *cy_numbers(cy_work *work, int count) { return cy_take(work, count, sizeof(cy_number)); }
FPC_INLINE vmask *cy_masks(cy_work *work, int count) { return cy_take(work, count, sizeof(vmask)); }

/* Gives NULL if memory ran out. The arena holds the structure too, with `extra` bytes after it. */
FPC_OUTLINE cy_work *cy_open(taylor_call *call, size_t extra) {
    taylor_arena arena = {0};
    cy_work *work = taylor_take(&arena, 1, sizeof *work + extra);
    if (work) work->call = call, work->arena = arena;
    return work;
}

#if CY_ORDINARY
/* Where the tables and the order are constants, loops unroll and addresses are known. */
#ifdef CY_SPECIALISED
FPC_INLINE const cy_Tables *cy_tables(const cy_work *work);
#else
FPC_INLINE const cy_Tables *cy_tables(const cy_work *work) { return work->tables; }
#endif
#ifdef FPC_ORDER
FPC_INLINE int cy_order(const cy_work *work) { return (void)work, FPC_ORDER; }
#else
FPC_INLINE int cy_order(const cy_work *work) { return work->order; }
#endif

/* Coefficient k of the series in a slot stands k times the number of slots after its value. */
FPC_INLINE cy_number *cy_values(const cy_work *work) { return (cy_number *)(work + 1); }
FPC_INLINE cy_number *cy_at(const cy_work *work, int slot) { return cy_values(work) + slot; }
#else
FPC_INLINE cy_number *cy_at(const cy_work *work, int series) { return work->plan.slices[series].first; }
#endif

FPC_OUTLINE cy_number cy_declared(cy_work *work, int function, int real, int arity, const cy_number *of) {
    fpc_real arguments[arity][CY_PARTS * FPC_LANES], values[CY_PARTS * FPC_LANES] = {0};
    for (int i = 0; i < arity; i++) cy_store(arguments[i], FPC_LANES, of[i]);
    if (!work->stopped)
        work->stopped = FPC_CALL(work->call->functions[function], FPC_LANES, arguments[0], real || !CY_COMPLEX, values);
    return cy_load(values, CY_PARTS, FPC_LANES);
}

/* `faults`, with this check's outcome in the lanes that are the first to fail it. */
FPC_INLINE vreal cy_check(const cy_work *work, vreal faults, int number, int test, int subject, vmask active) {
    vmask passed;
    if (test == CY_TEST_CONVERGED) passed = work->equations[subject]->converged;
    else if (test == CY_TEST_REGULAR) passed = work->equations[subject]->regular;
    else if (test == CY_TEST_FINITE) passed = vm_finite(cy_size(*cy_at(work, subject)));
    else passed = VM(cy_size(*cy_at(work, subject)) != 0);
    return vr_select(active & ~passed & VM(faults == 0), vr_all(CY_OUTCOME_CHECK + number), faults);
}

/* Write the `results` for the points from `first` on, and tell how they fared. */
FPC_INLINE int cy_deliver(cy_work *work, const taylor_writer *writer, void *const *results, size_t first, vreal faults) {
    const size_t count = work->call->count - first, done = first * CY_PARTS, filled = done % TAYLOR_CHUNK;
    const size_t lanes = writer->buffer ? FPC_LANES : count;
    const ptrdiff_t stride = writer->buffer ? TAYLOR_PITCH : writer->stride;
    fpc_real *out = writer->buffer ? writer->buffer + TAYLOR_LINE + filled : writer->out + done;
    vmask poison = {0};
    for (void *const *end = results + writer->rows; results < end; results++, out += stride) {
        const cy_number value = *(const cy_number *)*results;
        poison |= cy_poison(value);
        cy_store(out, lanes, value);
    }
    if (writer->buffer && (filled + CY_PARTS * FPC_LANES == TAYLOR_CHUNK || count <= FPC_LANES)) taylor_flush(writer, done - filled);
    faults = vr_select(VM(faults == 0) & VM(poison != 0), vr_all(CY_OUTCOME_OVERFLOW), faults);
    if (work->stopped) return work->stopped;
    return vm_any(VM(faults != 0)) ? taylor_refuse(work->call, first, count, faults) : 0;
}
