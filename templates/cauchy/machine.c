/* The solvers' machine. Each lane follows one member, and takes up another when that is done. */

FPC_INLINE fpc_real cy_tiny(const cy_work *work) { return (void)work, FPC_SMALLEST / FPC_LIBM(sqrt)(FPC_EPSILON); }
FPC_INLINE fpc_real cy_tolerance(const cy_work *work) { return work->tolerance; }
FPC_INLINE int cy_weighted(const cy_work *work) { return work->absolute != NULL; }
FPC_INLINE taylor_floats cy_absolute(const cy_work *work) { return (taylor_floats){work->absolute, cy_tables(work)->fields}; }
FPC_INLINE fpc_real cy_direction(const cy_work *work) { return work->direction; }
FPC_INLINE fpc_real cy_first(const cy_work *work) { return work->first; }
FPC_INLINE fpc_real cy_last(const cy_work *work) { return work->last; }
FPC_INLINE vreal cy_due(const cy_work *work) { return work->due; }
FPC_INLINE int cy_interrupted(const cy_work *work) { return work->stopped; }
FPC_INLINE int cy_states(const cy_work *work) { return cy_tables(work)->copies * cy_tables(work)->fields; }
FPC_INLINE cy_number *cy_row(const cy_work *work, int k) { return cy_values(work) + k * (ptrdiff_t)cy_tables(work)->slots; }
FPC_INLINE cy_number cy_coefficient(const cy_work *work, int k, int slot) { return cy_row(work, k)[slot]; }
FPC_INLINE void cy_set_coefficient(cy_work *work, int k, int slot, cy_number value) { cy_row(work, k)[slot] = value; }

FPC_INLINE vreal cy_norm(const cy_work *work, int k) {
    vreal norm = cy_size(*cy_row(work, k)), total = norm;
    CY_EACH (int i = 1; i < cy_states(work); i++) {
        norm = vr_larger(norm, cy_size(cy_row(work, k)[i]));
        total += cy_size(cy_row(work, k)[i]);
    }
    return cy_states(work) > 1 ? vr_fma(vr_all(0), total, norm) : norm;
}

/* The sum of x^(k - 1) times coefficient k, or for the `slope` k times that, for k from 1 on.
   Odd and even terms go side by side, which halves the latency of Horner's rule. */
#define CY_TERM(k) (slope ? cy_times(cy_row(work, k)[slot], k) : cy_row(work, k)[slot])
FPC_INLINE cy_number cy_horner(const cy_work *work, int slot, vreal x, int slope) {
    const vreal square = x * x;
    int k = cy_order(work);
    cy_number upper = CY_TERM(k), lower = CY_TERM(k - 1);
    CY_EACH (k -= 2; k > 2; k -= 2) {
        upper = cy_add_scaled(CY_TERM(k), upper, square);
        lower = cy_add_scaled(CY_TERM(k - 1), lower, square);
    }
    if (k == 1) return cy_add_scaled(CY_TERM(1), cy_add_scaled(lower, upper, x), x);
    return cy_add_scaled(CY_TERM(1), cy_add_scaled(cy_add_scaled(CY_TERM(2), upper, square), lower, x), x);
}
#undef CY_TERM

FPC_INLINE cy_number cy_change(const cy_work *work, int slot, vreal x) { return cy_scale(cy_horner(work, slot, x, 0), x); }
FPC_INLINE cy_number cy_slope(const cy_work *work, int slot, vreal x) { return cy_horner(work, slot, x, 1); }

FPC_INLINE vmask cy_solved(const cy_work *work) {
    vmask solved = vm_of(-1);
    for (int i = 0; i < cy_tables(work)->systems.count / 4; i++)
        if (work->equations[i]) solved &= work->equations[i]->regular & work->equations[i]->converged;
    return solved;
}

FPC_OUTLINE vreal cy_begin(cy_work *work, vmask fresh) {
    const cy_Tables *tables = cy_tables(work);
    FPC_EACH_LANE(lane) {
        vmask only = vm_of(0);
        if (!(FPC_LANE(only, lane) = FPC_LANE(fresh, lane))) continue;
        work->row[lane] = 0;
        for (int i = 0; i < tables->inputs.count; i += 2) {
            cy_number *value = cy_at(work, tables->inputs.at[i + 1]);
            *value = cy_select(only, cy_read(work->call, tables->inputs.at[i], work->member[lane], 1), *value);
        }
    }
    work->due = vr_select(fresh, vr_all(work->first), work->due);
    return cy_enter(work, fresh, 1);
}

/* Where a lane's next row of results has the field in this slot. */
FPC_INLINE fpc_real *cy_result(const cy_work *work, int slot, int lane) {
    const cy_Tables *tables = cy_tables(work);
    const size_t field = (size_t)(slot - slot % tables->fields + tables->positions.at[slot % tables->fields]);
    return work->call->out + (ptrdiff_t)(field * work->call->rows + work->row[lane]) * work->call->out_stride + work->member[lane] * CY_PARTS;
}

FPC_OUTLINE void cy_report(cy_work *work, vmask lanes, cy_number *start, vreal time, vreal unit, vreal until) {
    const taylor_call *call = work->call;
    for (vmask passed; vm_any(passed = lanes & VM(until >= work->due));) {
        const vreal x = (work->due - time) / unit;
        const vmask moved = passed & VM(x != 0);
        for (int i = 0; i < cy_states(work); i++) {
            const cy_number value = vm_any(moved) ? cy_select(moved, cy_add(start[i], cy_change(work, i, x)), start[i]) : start[i];
            FPC_EACH_LANE(lane) if (FPC_LANE(passed, lane)) cy_store_lane(cy_result(work, i, lane), value, lane);
        }
        FPC_EACH_LANE(lane) if (FPC_LANE(passed, lane))
            FPC_LANE(work->due, lane) = ++work->row[lane] < call->rows ? call->times[work->row[lane]] * work->direction : INFINITY;
    }
}

/* A new entry, which starts with its time. Gives the place for `width` more numbers, or NULL. */
FPC_OUTLINE fpc_real *cy_entry(cy_work *work, taylor_log *log, size_t width, int lane, int kind, vreal time) {
    const size_t parts = (1 + width) * CY_PARTS, room = 2 * log->room + 16;
    if (log->count == log->room) {
        const int fits = (double)log->count * (double)(parts * sizeof(fpc_real) + 2 * sizeof(size_t)) <= work->call->most_bytes;
        size_t *keys = fits ? realloc(log->keys, 2 * room * sizeof *keys) : NULL;
        fpc_real *values = keys ? realloc(log->values, room * parts * sizeof *values) : NULL;
        if (keys) log->keys = keys;
        if (!values) return work->stopped = fits ? TAYLOR_NO_MEMORY : TAYLOR_LOG_FULL, NULL;
        log->values = values, log->room = room;
    }
    log->keys[2 * log->count] = work->member[lane], log->keys[2 * log->count + 1] = (size_t)kind;
    fpc_real *entry = log->values + log->count++ * parts;
    cy_store_lane(entry, cy_real(time * work->direction), lane);
    return entry + CY_PARTS;
}

FPC_INLINE void cy_store_fields(const cy_work *work, fpc_real *to, const cy_number *fields, int lane) {
    for (int i = 0; i < cy_tables(work)->fields; i++) cy_store_lane(to + cy_tables(work)->positions.at[i] * CY_PARTS, fields[i], lane);
}

FPC_OUTLINE void cy_keep_event(cy_work *work, vmask lanes, int event, vreal time) {
    FPC_EACH_LANE(lane) {
        if (!FPC_LANE(lanes, lane) || work->call->most_bytes == 0) continue;
        fpc_real *entry = cy_entry(work, &work->call->events, (size_t)cy_tables(work)->fields, lane, event, time);
        if (entry) cy_store_fields(work, entry, cy_values(work), lane);
    }
}

FPC_OUTLINE void cy_keep_polynomials(cy_work *work, vmask lanes, const cy_number *start, vreal time, vreal unit) {
    const size_t fields = (size_t)cy_tables(work)->fields, terms = (size_t)cy_order(work) + 1;
    FPC_EACH_LANE(lane) {
        fpc_real *entry = FPC_LANE(lanes, lane) ? cy_entry(work, &work->call->steps, 1 + fields * terms, lane, 0, time) : NULL;
        if (entry) cy_store_lane(entry, cy_real(unit), lane);
        for (size_t k = 0; k < terms && entry; k++)
            cy_store_fields(work, entry + (1 + k * fields) * CY_PARTS, k ? cy_row(work, (int)k) : start, lane);
    }
}

FPC_INLINE void cy_keep_step(cy_work *work, vmask lanes, cy_number *start, vreal time, vreal unit) {
    if (work->call->dense) cy_keep_polynomials(work, lanes, start, time, unit);
}
