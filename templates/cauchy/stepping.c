/* The choice of a step's length, for each lane by itself. Times here are multiplied by the
   direction, so that they rise. */

typedef struct {
    vreal time, horizon; /* the latter is the last time or, in a lane that is not live, its own */
    vreal unit;          /* a power of 2 near the last step's length */
    vreal due;           /* the next time to report */
    vreal strikes, since; /* how many steps had to be cut hard, since that time */
    vmask live;
    size_t point[FPC_LANES], moment[FPC_LANES], admitted;
    int failed;
} taylor_lanes;

/* The largest of the fields' coefficients 0, 1, order/2, order - 1 and order. */
typedef struct { vreal state, rate, middle, last_but_one, last; } taylor_norms;

FPC_INLINE double taylor_direction(const taylor_call *call) { return call->times[call->moments - 1] < call->times[0] ? -1 : 1; }
FPC_INLINE double taylor_span(const taylor_call *call) { return fabs(call->times[call->moments - 1] - call->times[0]); }
FPC_INLINE vreal taylor_shortest(vreal time) { return vr_larger(4 * TAYLOR_EPSILON * vr_abs(time), vr_all(1e-300)); }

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

/* 2^40 times the logarithm, plus a constant. */
FPC_INLINE vreal taylor_rough_log2(vreal x) { return (vreal)((vbits)x >> 12 | (vbits)vr_all(0x1p52)); }

/* The root of the given degree of a/b, times 2^shift, in the form that taylor_rough_exp2 takes. */
FPC_INLINE vreal taylor_rough_root(vreal a, vreal b, int degree, double shift) {
    return vr_fma(taylor_rough_log2(a) - taylor_rough_log2(b), vr_all(1.0 / degree), vr_all((shift + 1023) * 0x1p40 + 0x1p52));
}

FPC_INLINE vreal taylor_rough_exp2(vreal x) { return (vreal)((vbits)x << 12); }
FPC_INLINE vreal taylor_unit_for(vreal length) { return (vreal)((vbits)length & (vbits)vr_all(INFINITY)); }

/* What errors are measured against. A state of 0 has no scale of its own. */
FPC_INLINE vreal taylor_size(taylor_norms norms) {
    const vreal size = vr_larger(norms.state, TAYLOR_EPSILON * norms.rate);
    return vr_select(VM(size > 0.0), vr_larger(size, vr_all(1e-280)), vr_all(1e-30));
}

/* Jorba and Zou's step, in units. */
FPC_INLINE vreal taylor_step_ratio(int order, taylor_norms norms, vreal size) {
    const double safety = -0.044 - (2 + 0.7 / (order - 1)) * 1.4426950408889634;
    return taylor_rough_exp2(vr_smaller(taylor_rough_root(size, norms.last_but_one, order - 1, safety),
                                        taylor_rough_root(size, norms.last, order, safety)));
}

/* Small last terms prove nothing while the terms still grow, as they do on the way to a pulse.
   Within so many units they are below the middle one. */
FPC_INLINE vreal taylor_falling_ratio(int order, taylor_norms norms) {
    const vreal middle = vr_select(VM(norms.middle > 0.0), norms.middle, vr_all(INFINITY));
    return taylor_rough_exp2(taylor_rough_root(middle, norms.last, order - order / 2, 0));
}

/* Caution cuts the `usual` step no further, or it would never pass a zero of high order. */
FPC_INLINE vreal taylor_floor(const taylor_lanes *lanes, vreal usual, double span) {
    return vr_larger(0x1p-30 * vr_smaller(usual, vr_all(span)), 4 * taylor_shortest(lanes->time));
}

/* Coefficients that promise far more than the whole span are probed at a few odd places, and
   coefficients that vanish, at many. */
FPC_OUTLINE vreal taylor_probe(const taylor_lanes *lanes, const taylor_call *call, vreal length, vmask vanishing) {
    const double span = taylor_span(call), start = call->times[0] * taylor_direction(call);
    const vreal probe = 0.0381966 * span + vr_select(vanishing, vr_all(0), lanes->time - start);
    return vr_select(vanishing | VM(length > 4 * span), vr_larger(probe, 4 * taylor_shortest(lanes->time)), length);
}

/* A miss is the equation's own rounding, which no shorter step would cure, if it changes much
   when all values at the point are shaken by a few dozen roundings. */
FPC_INLINE vmask taylor_is_rounding(vreal miss, vreal shaken) {
    return vm_finite(shaken) & VM(4.0 * vr_abs(shaken - miss) > miss);
}

/* The lanes whose steps are cut hard again and again while they get nowhere. */
FPC_INLINE vmask taylor_crawling(taylor_lanes *lanes, const taylor_call *call, vmask struck) {
    lanes->since = vr_select(VM(lanes->strikes == 0.0), lanes->time, lanes->since);
    lanes->strikes += vr_select(struck, vr_all(1), vr_all(0));
    const vmask counted = VM(lanes->strikes >= 200.0);
    lanes->strikes = vr_select(counted, vr_all(0), lanes->strikes);
    return counted & VM(lanes->time - lanes->since < 1e-4 * taylor_span(call));
}

/* Keep the earliest point among those that fail, and drop all that come after it. */
FPC_OUTLINE void taylor_drop_lanes(taylor_lanes *lanes, taylor_call *call, vmask faults) {
    FPC_EACH_LANE(lane) {
        if (!faults[lane] || !lanes->live[lane]) continue;
        call->point = lanes->point[lane];
        call->cause = (int)faults[lane] - 1;
        call->time = lanes->time[lane] * taylor_direction(call);
        lanes->failed = 1;
        lanes->admitted = call->count;
        FPC_EACH_LANE(other) if (lanes->point[other] >= call->point) lanes->live[other] = 0;
    }
    lanes->horizon = vr_select(lanes->live, lanes->horizon, lanes->time);
}

/* Give each idle lane the next point that is waiting. Tells which lanes start afresh. */
FPC_OUTLINE vmask taylor_admit(taylor_lanes *lanes, const taylor_call *call) {
    const double direction = taylor_direction(call), start = call->times[0] * direction;
    const vreal unit = taylor_unit_for(vr_all(fmax(taylor_span(call), 1e-300)));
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
        lanes->horizon[lane] = waiting ? call->times[call->moments - 1] * direction : start;
        lanes->unit[lane] = unit[lane];
        lanes->strikes[lane] = 0;
    }
    return fresh;
}
