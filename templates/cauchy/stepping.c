/* The choice of a step's length, for each lane by itself. Lengths are positive in both directions. */

typedef struct {
    vreal time, unit, due; /* `unit` is the last step's length, and `due` the next time to report */
    vreal strikes;         /* a fading count of the steps that had to be cut */
    vmask live;
    size_t point[FPC_LANES], moment[FPC_LANES], admitted;
    int failed;
} taylor_lanes;

FPC_INLINE int taylor_order_for(double tolerance) {
    return (int)fmax(4, ceil(1 - log(fmax(tolerance, 1e-18)) / 2));
}

FPC_OUTLINE int taylor_can_integrate(size_t moments, const double *times, double tolerance) {
    if (!moments || !(tolerance > 0 && tolerance < 1)) return 0;
    const double span = times[moments - 1] - times[0];
    for (size_t i = 1; i < moments; i++)
        if (!(span < 0 ? times[i] <= times[i - 1] : times[i] >= times[i - 1])) return 0;
    return isfinite(span) && TAYLOR_ORDER_FITS(1, taylor_order_for(tolerance));
}

/* Logarithms and powers of 2 read off the bits, which is close enough for a step's length. */
typedef uint64_t vbits __attribute__((vector_size(8 * FPC_LANES)));

FPC_INLINE vreal taylor_rough_log2(vreal x) {
    return ((vreal)((vbits)x >> 12 | (vbits)vr_all(0x1p52)) - 0x1p52) * 0x1p-40 - 1023.0;
}

FPC_INLINE vreal taylor_rough_exp2(vreal x) {
    return 0.97 * (vreal)((vbits)((x + 1023.0) * 0x1p40 + 0x1p52) << 12);
}

/* Jorba and Zou's step, from the sizes of the state and of the last two coefficients. */
FPC_INLINE vreal taylor_step_ratio(int order, vreal size, vreal last_but_one, vreal last) {
    const vreal base = taylor_rough_log2(size);
    const vreal radius = vr_smaller((base - taylor_rough_log2(last_but_one)) * (1.0 / (order - 1)),
                                    (base - taylor_rough_log2(last)) * (1.0 / order));
    return taylor_rough_exp2(radius - (2 + 0.7 / (order - 1)) * 1.4426950408889634);
}

/* Whether a step stands, given by how much its end misses the equation. A miss that halving the
   step did not shrink is the equation's own rounding, and a looser bound applies. */
FPC_INLINE vmask taylor_step_stands(double tolerance, vreal length, vreal size, vreal miss, vreal miss_before) {
    const vmask rounding = VM(miss * 12.0 > miss_before) & VM(miss <= 1e-8 * size + 64 * TAYLOR_EPSILON * length);
    return vm_finite(size) & (VM(miss <= 64 * tolerance * size) | rounding);
}

/* Keep the earliest point among those that fail, and drop all that come after it. */
FPC_OUTLINE void taylor_drop_lanes(taylor_lanes *lanes, taylor_call *call, vmask faults) {
    FPC_EACH_LANE(lane) {
        if (!faults[lane] || !lanes->live[lane]) continue;
        call->point = lanes->point[lane];
        call->cause = (int)faults[lane] - 1;
        call->time = lanes->time[lane];
        lanes->failed = 1;
        lanes->admitted = call->count;
        FPC_EACH_LANE(other) if (lanes->point[other] >= call->point) lanes->live[other] = 0;
    }
}

/* Give each idle lane the next point that is waiting. Tells which lanes start afresh. */
FPC_OUTLINE vmask taylor_admit(taylor_lanes *lanes, const taylor_call *call) {
    const double start = call->times[0], span = fabs(call->times[call->moments - 1] - start);
    const int at_first = !lanes->admitted;
    vmask fresh = {0};
    FPC_EACH_LANE(lane) {
        const int waiting = lanes->admitted < call->count;
        /* A lane with nothing to do follows another point, so that it computes on sound numbers. */
        if (lanes->live[lane] || !(waiting || at_first)) continue;
        fresh[lane] = -1;
        lanes->live[lane] = -waiting;
        lanes->point[lane] = waiting ? lanes->admitted++ : 0;
        lanes->moment[lane] = 0;
        lanes->time[lane] = lanes->due[lane] = start;
        lanes->unit[lane] = span ? span : 1;
        lanes->strikes[lane] = 0;
    }
    return fresh;
}
