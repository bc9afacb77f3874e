/* The series of an ordinary differential equation, in powers of the time over a unit. */

#ifdef CY_SPECIALISED
FPC_INLINE const cy_Tables *cy_tables(const cy_work *work) { return (void)work, &cy_fixed; }
#define CY_PHASE(name, NAME, k, share) cy_##name##_phase(work, k, share)
#else
#define CY_UNROLL 0
#define CY_PHASE(name, NAME, k, share) cy_listed(work, CY_PHASE_##NAME, k, share)
#endif
/* For a loop whose bounds are constants if the tables are. */
#if CY_UNROLLED
#define CY_EACH TAYLOR_UNROLLED for
#else
#define CY_EACH for
#endif

FPC_OUTLINE void cy_evaluate_perturbed(cy_work *work, int perturbation) {
    work->perturbation = perturbation;
    cy_run(work, CY_PHASE_VALUES, 0);
    work->perturbation = 0;
}

FPC_INLINE void cy_evaluate(cy_work *work, int perturbation) {
    if (perturbation) cy_evaluate_perturbed(work, perturbation);
    else CY_PHASE(values, VALUES, 0, vr_all(0));
}

FPC_OUTLINE void cy_expand(cy_work *work, vreal unit) {
    const int order = cy_order(work);
    CY_PHASE(inverses, INVERSES, 0, unit);
    CY_EACH (int k = 1; k <= order; k++) {
#ifndef FPC_ORDER
        if (work->call->abandoned) break;
#endif
        const vreal share = unit * ((fpc_real)1 / k);
        CY_PHASE(integrals, INTEGRALS, k, share);
        if (k < order || cy_tables(work)->complete) CY_PHASE(rates, RATES, k, share);
    }
}
#undef CY_PHASE

FPC_OUTLINE void cy_follow(cy_work *work, vreal unit) {
    cy_run(work, CY_PHASE_INVERSES, 0);
    for (int k = 1; k <= cy_order(work); k++) cy_listed(work, CY_PHASE_RATES, k, unit * ((fpc_real)1 / k));
}

/* Gives NULL if memory ran out. */
FPC_OUTLINE cy_work *cy_prepare(taylor_call *call) {
    const cy_work sketch = {.tables = call->tables};
    const cy_Tables *tables = cy_tables(&sketch);
    cy_work *work = cy_open(call, sizeof(cy_number) * (size_t)tables->slots * ((size_t)call->order + 1));
    if (!work) return NULL;
    work->tables = tables, work->order = call->order;
    for (int i = 0; i < tables->number_slots.count; i++)
        *cy_at(work, tables->number_slots.at[i]) = cy_all(tables->numbers.at[2 * i], tables->numbers.at[2 * i + 1]);
    const int systems = tables->systems.count / 4;
    work->equations = cy_take(work, systems, sizeof *work->equations);
    for (int i = 0; i < systems && !work->arena.failed; i++)
        if (cy_system(work, i)[2] == i) work->equations[i] = cy_Equations_new(work, i, *cy_system(work, i));
    if (work->arena.failed) return taylor_free(work->arena), NULL;
    return work;
}

/* Of the `count` points from `first` on, as many as there are lanes. */
FPC_INLINE cy_number cy_read(const taylor_call *call, int position, size_t first, size_t count) {
    if (call->inputs) return cy_input(call->inputs + position, 0, first, count);
    return cy_load(call->packed + ((size_t)position * call->count + first) * CY_PARTS, CY_PARTS, count);
}

/* Start the fresh lanes from their inputs. A series that is `one_sided` may start on a switch. */
FPC_OUTLINE vreal cy_enter(cy_work *work, vmask fresh, int one_sided) {
    const cy_Tables *tables = cy_tables(work);
    vreal faults = vr_all(0);
    work->fresh = fresh, work->entering = 1;
    cy_run(work, CY_PHASE_CONSTANTS, 0);
    cy_evaluate(work, 0);
    work->entering = 0;
    for (int i = 0; i < tables->checks.count / 3; i++) {
        const int *check = tables->checks.at + 3 * i;
        if (!one_sided || *check != CY_TEST_OFF_SWITCH)
            faults = cy_check(work, faults, i, check[0], check[1], VM(cy_size(*cy_at(work, check[2])) != 0));
    }
    return faults;
}

FPC_OUTLINE int cy_taylor(taylor_call *call) {
    cy_work *work = cy_prepare(call);
    if (!work) return TAYLOR_NO_MEMORY;
    const cy_Tables *tables = cy_tables(work);
    const size_t terms = (size_t)call->order + 1, rows = (size_t)tables->unknowns.count * terms;
    void **results = taylor_take(&work->arena, rows, sizeof *results);
    int status = results ? 0 : TAYLOR_NO_MEMORY;
    for (size_t i = 0; i < rows && results; i++)
        results[i] = cy_at(work, tables->unknowns.at[i / terms]) + i % terms * (size_t)tables->slots;
    taylor_writer writer = taylor_open(call, rows, CY_PARTS);
    for (size_t first = 0; first < call->count && !status; first += FPC_LANES) {
        for (int i = 0; i < tables->inputs.count; i += 2)
            *cy_at(work, tables->inputs.at[i + 1]) = cy_read(call, tables->inputs.at[i], first, call->count - first);
        const vreal faults = cy_enter(work, vm_of(-1), !call->order);
        cy_expand(work, vr_all(1));
        status = cy_deliver(work, &writer, results, first, faults);
    }
    taylor_close(&writer);
    taylor_free(work->arena);
    return status;
}
