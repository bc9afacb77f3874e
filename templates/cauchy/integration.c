/* Takes the members of a batch through the method that cy_Method stands for. */

typedef struct {
    cy_work *work;
    cy_Method *method;
    vmask busy; /* the lanes that have a member, though it may have ended */
    size_t admitted, retired;
    int failed;
} cy_voyage;

/* Gives NULL if memory ran out. */
FPC_OUTLINE cy_voyage *cy_embark(taylor_call *call) {
    cy_work *work = cy_prepare(call);
    if (!work) return NULL;
    const cy_Tables *tables = cy_tables(work);
    work->direction = call->times[call->rows - 1] < call->times[0] ? -1 : 1;
    work->first = call->times[0] * work->direction, work->last = call->times[call->rows - 1] * work->direction;
    work->tolerance = TAYLOR_MAX((fpc_real)call->tolerance, FPC_EPSILON);
    if (call->absolute) work->absolute = cy_take(work, tables->fields, sizeof(fpc_real));
    for (int i = 0; i < tables->fields && work->absolute; i++) work->absolute[i] = call->absolute[tables->positions.at[i]];
    cy_voyage *voyage = cy_take(work, 1, sizeof *voyage);
    cy_Method *method = cy_Method_new(work);
    if (work->arena.failed) return taylor_free(work->arena), NULL;
    voyage->work = work, voyage->method = method;
    return voyage;
}

/* Unless the call is to keep going, the earliest member that fails ends all later ones. */
FPC_OUTLINE void cy_retire(cy_voyage *voyage, int lane) {
    cy_work *work = voyage->work;
    cy_Trajectories *run = voyage->method->run;
    taylor_call *call = work->call;
    const size_t member = work->member[lane];
    const int outcome = (int)FPC_LANE(run->outcome, lane);
    const fpc_real end = FPC_LANE(run->time, lane) * work->direction;
    FPC_LANE(voyage->busy, lane) = 0, voyage->retired++;
    if (call->outcomes) call->outcomes[member] = outcome;
    if (call->ends) call->ends[member] = end;
    for (; work->row[lane] < call->rows; work->row[lane]++)
        for (int i = 0; i < cy_states(work); i++) cy_store_lane(cy_result(work, i, lane), cy_all(NAN, NAN), lane);
    if (outcome <= CY_OUTCOME_STOPPED || call->keep_going || (voyage->failed && call->point < member)) return;
    call->point = member, call->outcome = outcome, call->time = (double)end;
    voyage->failed = 1, voyage->admitted = call->count;
    vmask later = vm_of(0);
    FPC_EACH_LANE(other) FPC_LANE(later, other) = -(work->member[other] > member);
    cy_Trajectories_fail(run, later, CY_OUTCOME_RUNNING);
}

/* Retire the members that have ended, and give their lanes those that are waiting. */
FPC_OUTLINE void cy_change_members(cy_voyage *voyage) {
    cy_work *work = voyage->work;
    const cy_Trajectories *run = voyage->method->run;
    do {
        FPC_EACH_LANE(lane) if (FPC_LANE(voyage->busy, lane) && !FPC_LANE(run->live, lane)) cy_retire(voyage, lane);
        /* At first, a lane with nothing to do copies member 0, so that it computes on sound numbers. */
        vmask fresh = vm_of(-!voyage->admitted), live = vm_of(0);
        FPC_EACH_LANE(lane) {
            if (FPC_LANE(voyage->busy, lane) || voyage->admitted == work->call->count) continue;
            FPC_LANE(live, lane) = -1;
            work->member[lane] = voyage->admitted++;
        }
        voyage->busy |= live;
        if (vm_any(live)) cy_Method_begin(voyage->method, fresh | live, live);
    } while (vm_any(voyage->busy & ~run->live) && !work->stopped);
}

/* The logs are the caller's until then. */
FPC_OUTLINE void cy_release(taylor_call *call) {
    if (call->state) taylor_free(((cy_voyage *)call->state)->work->arena);
    free(call->events.keys), free(call->events.values), free(call->steps.keys), free(call->steps.values);
    call->state = NULL, call->events = call->steps = (taylor_log){0};
}

/* Take up to so many steps. An unfinished call can be made again; any call must be released. */
FPC_OUTLINE int cy_integrate(taylor_call *call, size_t steps) {
    if (!call->state && !(call->state = cy_embark(call))) return TAYLOR_NO_MEMORY;
    cy_voyage *voyage = call->state;
    cy_work *work = voyage->work;
    cy_Method *method = voyage->method;
    const cy_Trajectories *run = method->run;
    for (int eventful = 1; !work->stopped; eventful = cy_Method_advance(method)) {
        if (eventful && (!voyage->admitted || vm_any(voyage->busy & ~run->live))) {
            call->stiff |= vm_any(run->stiff);
            cy_change_members(voyage);
            if (!vm_any(voyage->busy)) break;
        }
        if (!steps--) break;
    }
    call->stiff |= vm_any(run->stiff);
    call->progress = (double)voyage->retired;
    FPC_EACH_LANE(lane) if (FPC_LANE(voyage->busy, lane))
        call->progress += (double)((FPC_LANE(run->time, lane) - work->first) / (work->last - work->first));
    call->progress /= (double)call->count;
    if (work->stopped) return work->stopped;
    return vm_any(voyage->busy) ? TAYLOR_UNFINISHED : voyage->failed ? TAYLOR_BAD_POINT : 0;
}
