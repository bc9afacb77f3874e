/* The operations that an ordinary differential equation's tables list. */

FPC_INLINE void cy_run(cy_work *work, int phase, int k);

typedef struct { ptrdiff_t left, right; int flags; fpc_real bias; } cy_Convolution;
enum { CY_MOST_PASTS = 6 };

/* For each convolution, the sum over 0 < j < k of left[j] * right[k - j], weighted by j + bias*(k - j)
   unless the bias is 1. It goes from the middle outwards, so that the newest coefficients are needed last.
   Several share one loop, which is too short to fill the processor with one. */
#define CY_PAIR(own, other) (bias == 1 ? left[(own) * row] : cy_times(left[(own) * row], (own) + bias * (other))), right[(other) * row]
#define CY_EACH_SUM(...) TAYLOR_UNROLLED for (int n = 0; n < count; n++) { \
        const cy_number *const left = s + each[n].left, *const right = s + each[n].right; \
        const int square = each[n].flags & CY_FLAG_SQUARE; \
        const fpc_real bias = each[n].bias; \
        __VA_ARGS__ \
    }
#define CY_OUTWARDS for (int j = (k - 1) / 2; j > 0; j--) CY_EACH_SUM( \
        sum[n] = cy_add_pair(sum[n], CY_PAIR(j, k - j)); \
        if (!square) other[n] = cy_add_pair(other[n], CY_PAIR(k - j, j));)
FPC_INLINE cy_number cy_add_pair(cy_number sum, cy_number a, cy_number b) { return cy_add_product(sum, a, b); }

FPC_INLINE void cy_pasts(const cy_number *s, ptrdiff_t row, int k, const cy_Convolution *each, int count, int unrolled, cy_number *pasts) {
    cy_number sum[CY_MOST_PASTS], other[CY_MOST_PASTS];
    TAYLOR_UNROLLED for (int n = 0; n < count; n++) sum[n] = other[n] = cy_all(0, 0);
    if (k % 2 == 0) CY_EACH_SUM(
        sum[n] = cy_multiply(CY_PAIR(k / 2, k / 2));
        if (square) sum[n] = cy_times(sum[n], FPC_R(0.5));)
    if (unrolled) TAYLOR_UNROLLED CY_OUTWARDS
    else CY_OUTWARDS
    TAYLOR_UNROLLED for (int n = 0; n < count; n++) pasts[n] = each[n].flags & CY_FLAG_SQUARE || k < 3 ? sum[n] : cy_add(sum[n], other[n]);
}

/* Coefficient k, above 0, of a product whose past is `sum`. */
FPC_INLINE cy_number cy_completed(const cy_number *s, ptrdiff_t row, int k, cy_Convolution one, cy_number sum) {
    const cy_number *const left = s + one.left, *const right = s + one.right;
    if (one.bias != 1) sum = cy_times(sum, (fpc_real)1 / k);
    if (one.bias != 0 && !(one.flags & CY_FLAG_SQUARE)) sum = cy_add_product(sum, one.bias == 1 ? *left : cy_times(*left, one.bias), right[k * row]);
    return one.flags & CY_FLAG_DIVIDING ? sum : cy_add_product(sum, left[k * row], *right);
}

FPC_INLINE cy_number cy_convolve(const cy_number *s, ptrdiff_t row, int k, cy_Convolution one, int left_degree, int right_degree, int unrolled) {
    const cy_number *const left = s + one.left, *const right = s + one.right;
    const fpc_real bias = one.bias;
    cy_number sum = cy_all(0, 0);
    if (left_degree >= k - 1 && right_degree >= k - 1) {
        cy_pasts(s, row, k, &one, 1, unrolled, &sum);
    } else {
        for (int j = TAYLOR_MAX(1, k - right_degree); j < k && j <= left_degree; j++) sum = cy_add_pair(sum, CY_PAIR(j, k - j));
    }
    return cy_completed(s, row, k, one, sum);
}
#undef CY_PAIR
#undef CY_EACH_SUM
#undef CY_OUTWARDS

#if !CY_COMPLEX && FPC_LANES == 1 && FPC_PRECISION != 80
/* With a single lane, a run of neighbouring slots fills the vectors. Gives how many are done. */
#if defined __AVX512F__
typedef fpc_real cy_pack __attribute__((vector_size(64), aligned(4), may_alias));
#else
typedef fpc_real cy_pack __attribute__((vector_size(32), aligned(4), may_alias));
#endif
enum { CY_PACK = sizeof(cy_pack) / sizeof(fpc_real) };
#define CY_PACK_AT(p) (*(cy_pack *)((p) + n))

FPC_OUTLINE int cy_operate_on_packs(cy_number *s, ptrdiff_t row, const cy_Operation *op, int k, vreal share) {
    const int convolving = op->action == CY_ACTION_CONVOLVE, square = op->flags & CY_FLAG_SQUARE;
    if (op->left_stride != 1 || op->base_stride > 1 || op->scale_stride > 1) return 0;
    if (convolving && (op->right_stride != 1 || op->detail >= 0)) return 0;
    if (!convolving && op->action != CY_ACTION_ADD && op->action != CY_ACTION_INTEGRATE) return 0;
    cy_number *out = s + k * row + op->out;
    const cy_number *base = s + k * row + op->base, *scale = s + op->scale, *left = s + op->left, *right = s + op->right;
    int n = 0;
    if (op->action == CY_ACTION_INTEGRATE)
        for (; n + CY_PACK <= op->count; n += CY_PACK) CY_PACK_AT(out) = CY_PACK_AT(left + (k - 1) * row) * share;
    for (; n + CY_PACK <= op->count; n += CY_PACK) {
        cy_pack part = CY_PACK_AT(left + k * row);
        if (convolving) {
            part = op->flags & CY_FLAG_DIVIDING ? (cy_pack){0} : part * CY_PACK_AT(right);
            if (square && k % 2 == 0) part += FPC_R(0.5) * CY_PACK_AT(left + k / 2 * row) * CY_PACK_AT(left + k / 2 * row);
            for (int j = square ? k / 2 + 1 : 0; j < k; j++) part += CY_PACK_AT(left + j * row) * CY_PACK_AT(right + (k - j) * row);
        }
        part = op->scale_stride ? part * CY_PACK_AT(scale) : part * *scale;
        CY_PACK_AT(out) = op->base_stride ? part + CY_PACK_AT(base) : part + *base;
    }
    return n;
}
#undef CY_PACK_AT
#else
enum { CY_PACK = INT32_MAX };
FPC_INLINE int cy_operate_on_packs(cy_number *s, ptrdiff_t row, const cy_Operation *op, int k, vreal share) {
    return (void)s, (void)row, (void)op, (void)k, (void)share, 0;
}
#endif

/* A system has four entries: its size, whether it is linear, whose factors it uses, and the place
   among the members of its unknowns, which its residuals and its Jacobian follow. */
FPC_INLINE const int *cy_system(const cy_work *work, int system) { return cy_tables(work)->systems.at + 4 * system; }
FPC_INLINE const int *cy_members(const cy_work *work, int system) { return cy_tables(work)->members.at + cy_system(work, system)[3]; }

FPC_OUTLINE void cy_set_unknowns(cy_work *work, int system, cy_number *unknowns) {
    for (int i = 0; i < *cy_system(work, system); i++) *cy_at(work, cy_members(work, system)[i]) = unknowns[i];
    cy_run(work, CY_PHASE_JACOBIAN + 1 + system, 0);
}

FPC_OUTLINE void cy_get_equations(cy_work *work, int system, cy_number *residuals, cy_number *jacobian) {
    const int size = *cy_system(work, system), *members = cy_members(work, system) + size;
    for (int i = 0; i < size; i++) residuals[i] = *cy_at(work, members[i]);
    for (int i = 0; i < size * size; i++) jacobian[i] = *cy_at(work, members[size + i]);
}

FPC_OUTLINE void cy_solve(cy_work *work, int system) {
    if (!cy_tables(work)->systems.count) return;
    cy_Equations *equations = work->equations[system];
    for (int i = 0; i < equations->size; i++) equations->unknowns[i] = *cy_at(work, cy_members(work, system)[i]);
    if (cy_system(work, system)[1]) cy_Equations_solve_linear(equations);
    else cy_Equations_solve(equations);
}

FPC_OUTLINE void cy_correct(cy_work *work, int system, cy_number *coefficients) {
    if (!cy_tables(work)->systems.count) return;
    cy_Equations *equations = work->equations[cy_system(work, system)[2]];
    const int size = equations->size, *members = cy_members(work, system);
    for (int i = 0; i < size; i++) equations->residuals[i] = coefficients[members[size + i]];
    cy_Factors_correct(equations->factors, equations->residuals);
    for (int i = 0; i < size; i++) coefficients[members[i]] = equations->residuals[i];
}

/* A call is listed among the members: its function, whether that is real, and its arguments. */
FPC_OUTLINE cy_number cy_call(cy_work *work, int place) {
    if (!cy_tables(work)->members.count) return cy_all(0, 0);
    const int *call = cy_tables(work)->members.at + place;
    cy_number arguments[call[2]];
    for (int i = 0; i < call[2]; i++) arguments[i] = *cy_at(work, call[3 + i]);
    return cy_declared(work, call[0], call[1], call[2], arguments);
}

FPC_OUTLINE cy_number cy_any_function(int number, cy_number a, cy_number b) { return cy_function(number, a, b); }

/* Change values by a few dozen roundings, differently for each slot and each perturbation. */
FPC_OUTLINE __attribute__((cold)) void cy_perturb(cy_work *work, const cy_Operation *op) {
    const fpc_real share = op->flags & CY_FLAG_ROUGH ? (fpc_real)pow(FPC_EPSILON, 0.58) : 64 * FPC_EPSILON;
    for (int slot = op->out; slot < op->out + op->count; slot++)
        *cy_at(work, slot) = cy_times(*cy_at(work, slot), 1 + share * (fpc_real)sin(work->perturbation * (slot + 0.5)));
}

#define CY_FOR_RUN for (; out < end; out++, base += op->base_stride, scale += op->scale_stride, left += op->left_stride, right += op->right_stride)

/* The operations from `first` to before `last`. An integral is its rate times `share`. */
FPC_OUTLINE void cy_operate(cy_work *work, int first, int last, int k, vreal share) {
    const cy_Tables *tables = cy_tables(work);
    const cy_Operation *operations = (const cy_Operation *)tables->operations.at;
    const ptrdiff_t row = tables->slots, here = k * row;
    cy_number *const s = cy_values(work);
    for (const cy_Operation *op = operations + first; op < operations + last; op++) {
        if (k > op->degree) continue;
        const int done = op->count < CY_PACK ? 0 : cy_operate_on_packs(s, row, op, k, share);
        cy_number *out = s + here + op->out + done, *const end = s + here + op->out + op->count;
        const cy_number *base = s + here + op->base + done * op->base_stride, *scale = s + op->scale + done * op->scale_stride;
        const cy_number *left = s + op->left + done * op->left_stride, *right = s + op->right + done * op->right_stride;
        switch (op->action) {
        case CY_ACTION_ADD: CY_FOR_RUN *out = cy_add_product(*base, *scale, left[here]); break;
        case CY_ACTION_GATE: CY_FOR_RUN *out = cy_select(VM(cy_size(*scale) != 0), cy_add(*base, left[here]), *base); break;
        case CY_ACTION_CONJUGATE: CY_FOR_RUN *out = cy_add_product(*base, *scale, cy_conjugate(left[here])); break;
        case CY_ACTION_MULTIPLY: CY_FOR_RUN *out = cy_add_product(*base, *scale, cy_multiply(*left, *right)); break;
        case CY_ACTION_CONVOLVE:
#define CY_PRODUCT(flags, bias) CY_FOR_RUN *out = cy_add_product(*base, *scale, cy_convolve(s, row, k, (cy_Convolution){left - s, right - s, flags, bias}, op->left_degree, op->right_degree, 0))
            if (op->detail >= 0 && tables->biases.count) CY_PRODUCT(op->flags & CY_FLAG_DIVIDING, tables->biases.at[op->detail]);
            else if (op->flags & CY_FLAG_SQUARE) CY_PRODUCT(op->flags | CY_FLAG_SQUARE, 1);
            else CY_PRODUCT(op->flags & CY_FLAG_DIVIDING, 1);
#undef CY_PRODUCT
            break;
        case CY_ACTION_DIVIDE: CY_FOR_RUN *out = cy_divide(*base, *left); break;
        case CY_ACTION_INTEGRATE: CY_FOR_RUN *out = cy_scale(left[here - row], share); break;
        case CY_ACTION_START: CY_FOR_RUN *out = cy_any_function(op->detail, *left, *right); break;
        case CY_ACTION_LATCH:
            if (work->entering) CY_FOR_RUN *out = cy_select(work->fresh, cy_any_function(op->detail, *left, *right), *out);
            break;
        case CY_ACTION_CALL: *out = cy_call(work, op->detail); break;
        case CY_ACTION_SOLVE: cy_solve(work, op->detail); break;
        case CY_ACTION_CORRECT: cy_correct(work, op->detail, s + here); break;
        }
        if (work->perturbation && op->flags & (CY_FLAG_ROUNDED | CY_FLAG_ROUGH)) cy_perturb(work, op);
    }
}
#undef CY_FOR_RUN

FPC_INLINE void cy_listed(cy_work *work, int phase, int k, vreal share) {
    cy_operate(work, cy_tables(work)->phases.at[phase], cy_tables(work)->phases.at[phase + 1], k, share);
}

FPC_INLINE void cy_run(cy_work *work, int phase, int k) { cy_listed(work, phase, k, vr_all(0)); }

/* For a problem's own statements. */
#define CY_SERIES cy_number(*const s)[cy_tables(work)->slots] = (void *)cy_values(work); (void)s, (void)k, (void)share
#define CY_CONVOLVE(left, right, flags, bias, ...) cy_convolve(*s, cy_tables(work)->slots, k, (cy_Convolution){left, right, flags, bias}, __VA_ARGS__, CY_UNROLLED)
#define CY_PASTS(name, ...) \
    const cy_Convolution name[] = {__VA_ARGS__}; \
    cy_number name##_pasts[CY_MOST_PASTS]; \
    cy_pasts(*s, cy_tables(work)->slots, k, name, sizeof name / sizeof *name, 0, name##_pasts)
#define CY_COMPLETED(name, n) cy_completed(*s, cy_tables(work)->slots, k, name[n], name##_pasts[n])
#ifdef FPC_ORDER
#define CY_UNROLLED CY_UNROLL
#else
#define CY_UNROLLED 0
#endif
