/* A partial differential equation: the listed steps, for one vector of points after another. */

FPC_INLINE cy_number cy_fed(const taylor_feed *feed) { return cy_times(*(const cy_number *)feed->from, feed->weight); }

FPC_INLINE void cy_sum(int terms, const taylor_step *step, const taylor_feed *feeds) {
    feeds += step->first_feed;
    for (cy_number *out = step->out, *end = out + step->count; out < end; out++, feeds += terms) {
        cy_number sum = terms ? cy_fed(feeds) : cy_all(0, 0);
        TAYLOR_UNROLLED for (int t = 1; t < terms; t++)
            sum = cy_add_scaled(sum, *(const cy_number *)feeds[t].from, vr_all(feeds[t].weight));
        *out = sum;
    }
}

FPC_INLINE void cy_scaled_sum(const taylor_step *step, const taylor_feed *feeds) {
    const cy_number scale = cy_scale_of(step);
    const int terms = step->column, mode = step->index;
    feeds += step->first_feed;
    for (cy_number *out = step->out, *end = out + step->count; out < end; out++) {
        cy_number sum = cy_fed(feeds++);
        for (int t = 2; t < terms; t++, feeds++) sum = cy_add_scaled(sum, *(const cy_number *)feeds->from, vr_all(feeds->weight));
        cy_number term = cy_fed(feeds++);
        if (mode == CY_MODE_GATED) term = cy_select(VM(cy_size(scale) != 0), term, cy_all(0, 0));
        if (mode == CY_MODE_CONJUGATED) term = cy_conjugate(term);
        *out = cy_add_product(sum, scale, term);
    }
}

FPC_OUTLINE void cy_run(cy_work *work, const taylor_step *step, const taylor_step *end);

FPC_OUTLINE void cy_set_unknowns(cy_work *work, int system, cy_number *unknowns) {
    for (int i = 0; i < cy_systems[system].size; i++) *cy_at(work, cy_systems[system].unknowns[i]) = unknowns[i];
    cy_run(work, work->root + 1, work->root + 1 + work->root->count);
}

FPC_OUTLINE void cy_get_equations(cy_work *work, int system, cy_number *residuals, cy_number *jacobian) {
    const int size = cy_systems[system].size;
    for (int i = 0; i < size; i++) residuals[i] = *cy_at(work, cy_systems[system].residuals[i]);
    for (int i = 0; i < size * size; i++) jacobian[i] = *cy_at(work, cy_systems[system].jacobian[i]);
}

FPC_OUTLINE void cy_solve(cy_work *work, const taylor_step *step) {
    cy_Equations *equations = work->equations[(work->root = step)->index];
    for (int i = 0; i < equations->size; i++) equations->unknowns[i] = *cy_at(work, cy_systems[step->index].unknowns[i]);
    if (cy_systems[step->index].linear) cy_Equations_solve_linear(equations);
    else cy_Equations_solve(equations);
}

/* The feeds are the unknowns' coefficients, and then the residuals'. */
FPC_INLINE void cy_correct(cy_Equations *equations, const taylor_feed *feeds) {
    const int size = equations->size;
    for (int i = 0; i < size; i++) equations->residuals[i] = *(const cy_number *)feeds[size + i].from;
    cy_Factors_correct(equations->factors, equations->residuals);
    for (int i = 0; i < size; i++) *(cy_number *)feeds[i].from = equations->residuals[i];
}

#define CY_SUM_OF(terms) case TAYLOR_SUM + terms: cy_sum(terms, step, feeds); break
#define CY_TILE_OF(width) \
    case TAYLOR_TILE + width - 1: if (CY_TILES && CY_CONVOLVING && width <= CY_TILE) cy_tile((width - 1) % CY_TILE + 1, step); break

FPC_OUTLINE void cy_run(cy_work *work, const taylor_step *step, const taylor_step *end) {
    const taylor_feed *feeds = work->program.feeds.items;
    for (const taylor_call *call = work->call; step < end && !call->abandoned; step++) {
        switch (step->action) {
        CY_SUM_OF(0); CY_SUM_OF(1); CY_SUM_OF(2); CY_SUM_OF(3); CY_SUM_OF(4);
        case TAYLOR_SCALED_SUM: cy_scaled_sum(step, feeds); break;
        case TAYLOR_START: *(cy_number *)step->out = cy_start(work, step->index); break;
        case TAYLOR_DIVIDE:
            *(cy_number *)step->out = cy_divide(step->from ? *(cy_number *)step->from : cy_all(1, 0), *(const cy_number *)step->factor);
            break;
        case TAYLOR_FIND_ROOT:
            if (CY_SYSTEMS) cy_solve(work, step);
            step += step->count;
            break;
        case TAYLOR_CORRECT: if (CY_SYSTEMS) cy_correct(work->equations[step->index], feeds + step->first_feed); break;
        case TAYLOR_DOT: if (CY_CONVOLVING) cy_dot(step); break;
        case TAYLOR_SPARSE_ROW: if (CY_CONVOLVING) cy_sparse_row(step); break;
        case TAYLOR_PLANE: if (CY_PLANES) cy_plane(step); break;
        CY_TILE_OF(1); CY_TILE_OF(2); CY_TILE_OF(3); CY_TILE_OF(4); CY_TILE_OF(5); CY_TILE_OF(6); CY_TILE_OF(7); CY_TILE_OF(8);
        }
    }
}
#undef CY_SUM_OF
#undef CY_TILE_OF

/* The coefficients that are 1 at every point: that series itself, and the slopes of coordinates. */
static void cy_set_ones(cy_work *work) {
    for (int s = 0; s < cy_scheme.count; s++) {
        const int size = work->plan.slices[s].size;
        if (size && (cy_series[s].kind == TAYLOR_ONE || cy_series[s].kind == TAYLOR_COORDINATE))
            cy_at(work, s)[size - 1] = cy_all(1, 0);
    }
}

static void cy_read_inputs(cy_work *work, size_t first, size_t count) {
    void **place = work->plan.data;
    for (int i = 0; i < cy_scheme.count; i++) {
        if (cy_series[i].kind != TAYLOR_INPUT) continue;
        const taylor_input in = work->call->inputs[cy_series[i].position];
        const size_t rows = (size_t)work->plan.slices[i].size;
        for (size_t row = 0; row < rows; row++) *(cy_number *)*place++ = cy_input(&in, row, first, count);
    }
}

/* In each lane, the outcome of the first check that fails, or else 0. */
static vreal cy_faults(const cy_work *work) {
    vreal faults = vr_all(0);
    for (int i = 0; i < CY_CHECKS; i++) {
        const taylor_check check = cy_checks[i];
        if (!work->plan.slices[check.reader].size || (check.test == CY_TEST_OFF_SWITCH && !work->plan.order)) continue;
        const vmask active = check.when < 0 ? vm_of(-1) : VM(cy_size(*cy_at(work, check.when)) != 0);
        faults = cy_check(work, faults, i, check.test, check.subject, active);
    }
    return faults;
}

FPC_OUTLINE int cy_taylor(taylor_call *call) {
    cy_work *work = cy_open(call, 0);
    if (!work) return TAYLOR_NO_MEMORY;
    taylor_plan *plan = &work->plan;
    work->equations = cy_take(work, CY_SYSTEMS, sizeof *work->equations);
    for (int i = 0; i < CY_SYSTEMS && !work->arena.failed; i++) work->equations[i] = cy_Equations_new(work, i, cy_systems[i].size);
    const int ready = !work->arena.failed && taylor_lay_out(plan, &cy_scheme, call->order, sizeof(cy_number))
                      && taylor_list_steps(&work->program, plan, CY_TILES * CY_TILE, CY_PLANES);
    int status = ready ? 0 : TAYLOR_NO_MEMORY;
    if (ready) cy_set_ones(work);
    taylor_writer writer = taylor_open(call, ready ? plan->results : 0, CY_PARTS);
    const taylor_step *steps = work->program.steps.items;
    for (size_t first = 0; first < call->count && !status; first += FPC_LANES) {
        cy_read_inputs(work, first, call->count - first);
        cy_run(work, steps, steps + work->program.later);
        const vreal faults = cy_faults(work);
        cy_run(work, steps + work->program.later, steps + work->program.steps.count);
        status = cy_deliver(work, &writer, plan->result, first, faults);
    }
    taylor_close(&writer);
    taylor_release_program(&work->program);
    taylor_release(plan);
    taylor_free(work->arena);
    return status;
}
