/* Where the coefficients of a partial differential equation's series stand, for a given order.

   A series is cut into slices, one for each power k of time, and a slice into rows, along which
   only the power of the last variable changes. Rows are numbered by the powers of the variables
   between, in the usual order of terms, and the sum of those powers is a row's height. */

enum { TAYLOR_ONE, TAYLOR_INPUT, TAYLOR_COORDINATE, TAYLOR_INTEGRAL, TAYLOR_RECURRENCE, TAYLOR_SOLVED };
enum { TAYLOR_ANY = 1 << 24 }; /* the degree of a series that is no polynomial */
enum { TAYLOR_NOW, TAYLOR_BEFORE, TAYLOR_COMPANION, TAYLOR_POINT };

/* A term is a number times a constant series times a series, perhaps differentiated. A product
   has in place of that series the sum over j of (j + bias*(n - j))/n * left[j] * right[n - j]. */
typedef struct { fpc_real re, im; int factor, series, axis, mode; } taylor_term;
typedef struct { fpc_real re, im; int factor, left, right; fpc_real bias; } taylor_product;

/* With a divisor, terms and products add up to the product of this series and the divisor.
   A series that is nothing but the rate of an `integral` is computed straight into that. */
typedef struct {
    int kind, position, origin, rate, integral, divisor;
    fpc_real bias;
    int first_term, terms, first_product, products;
    char started, remembered, transient, dense;
} taylor_series;

/* The unknowns make the residuals vanish. */
typedef struct { int size, linear; const int *unknowns, *residuals, *jacobian; } taylor_system;
typedef struct { int reader, test, subject, when; } taylor_check;
typedef struct { int first, last, interleaved, system; } taylor_stage;
typedef struct { int reader, operand, when, deeper; } taylor_read;

typedef struct {
    int variables, count, stages, reads, unknowns;
    const taylor_series *series;
    const int *degrees; /* for each series, a bound in each variable */
    const taylor_term *terms;
    const taylor_product *products;
    const taylor_stage *stage;
    const taylor_system *systems;
    const taylor_read *read;
    const int *unknown;
} taylor_scheme;

typedef struct { void *first; int length; } taylor_row;
typedef struct { int row, time, height; } taylor_pair;

typedef struct {
    void *first;
    taylor_row *rows;
    int depth, row_count, size;
} taylor_slice;

typedef struct {
    const taylor_scheme *scheme;
    int order, row_count, data_depth, deepest;
    size_t number_size, results;
    taylor_slice *slices; /* slice k of series s is at k*count + s */
    int *powers, *heights;
    /* For row r of slice k, from pair_starts[k*row_count + r] on, the rows that divide it. Time
       rises along that list, and read backwards it gives the cofactors. */
    size_t *pair_starts;
    taylor_pair *pairs;
    void *zeros, *inverses; /* a row of zeros; for each series, the inverse of its divisor's value */
    void **data, **result;  /* coefficients in the caller's order */
    void *memory[8];
    int allocations, failed;
} taylor_plan;

#define TAYLOR_SETUP static __attribute__((noinline, unused))

/* The place of a term in the usual order: by rising degree, then by falling powers. */
TAYLOR_SETUP size_t taylor_rank(int variables, const int *powers) {
    size_t rank = 0;
    for (int i = variables - 1, degree = 0; i >= 0; i--)
        rank += taylor_terms(variables - i, (degree += powers[i]) - 1);
    return rank;
}

TAYLOR_SETUP void taylor_next_term(int variables, int *powers) {
    if (!variables) return;
    int last = powers[variables - 1], i = variables - 2;
    powers[variables - 1] = 0;
    while (i >= 0 && !powers[i]) i--;
    if (i >= 0) powers[i]--;
    powers[i + 1] = last + 1;
}

TAYLOR_SETUP void *taylor_allocate(taylor_plan *plan, size_t count, size_t size) {
    void *memory = plan->failed || count > INT32_MAX ? NULL : calloc(count + 64 / size + 1, size);
    plan->failed |= !memory;
    return memory ? v_aligned(plan->memory[plan->allocations++] = memory) : NULL;
}

TAYLOR_SETUP void taylor_release(taylor_plan *plan) {
    while (plan->allocations) free(plan->memory[--plan->allocations]);
}

FPC_INLINE taylor_slice *taylor_slice_of(const taylor_plan *plan, int series, int k) {
    return plan->slices + (size_t)k * (size_t)plan->scheme->count + series;
}

FPC_INLINE const int *taylor_degrees(const taylor_plan *plan, int series) {
    return plan->scheme->degrees + series * plan->scheme->variables;
}

TAYLOR_SETUP int taylor_deepen(taylor_plan *plan, int series, int k, int depth) {
    taylor_slice *slice = taylor_slice_of(plan, series, k);
    return slice->depth < depth ? (slice->depth = depth, 1) : 0;
}

/* Pass on what slice k of a reader needs. Tells whether that was news. */
TAYLOR_SETUP int taylor_pass_need(taylor_plan *plan, taylor_read read, int k) {
    int depth = taylor_slice_of(plan, read.reader, k)->depth;
    if (depth < 0 || k > taylor_degrees(plan, read.reader)[0]) return 0;
    if (read.when == TAYLOR_POINT) return taylor_deepen(plan, read.operand, 0, 0);
    if (read.when == TAYLOR_BEFORE || (read.when == TAYLOR_COMPANION && k)) k--;
    return k >= 0 && taylor_deepen(plan, read.operand, k, depth + read.deeper);
}

/* To what degree in space each slice is needed, working back from the results. */
TAYLOR_SETUP int taylor_find_depths(taylor_plan *plan, const taylor_scheme *scheme, int order) {
    *plan = (taylor_plan){.scheme = scheme, .order = order, .data_depth = order};
    size_t slices = ((size_t)order + 1) * (size_t)scheme->count;
    if (!(plan->slices = taylor_allocate(plan, slices, sizeof(taylor_slice)))) return 0;
    for (size_t i = 0; i < slices; i++) plan->slices[i].depth = -1;
    for (int k = order; k >= 0; k--) {
        for (int i = 0; i < scheme->unknowns; i++) taylor_deepen(plan, scheme->unknown[i], k, order - k);
        for (int news = 1; news;) {
            news = 0;
            for (int i = 0; i < scheme->reads; i++) news |= taylor_pass_need(plan, scheme->read[i], k);
        }
    }
    for (int s = 0; s < scheme->count; s++)
        if (scheme->series[s].kind == TAYLOR_INTEGRAL && scheme->series[s].dense
            && plan->slices[s].depth > plan->data_depth)
            plan->data_depth = plan->slices[s].depth;
    return 1;
}

TAYLOR_SETUP void taylor_list_rows(taylor_plan *plan) {
    const int between = plan->scheme->variables - 2;
    int deepest = plan->order;
    for (int s = 0; s < plan->scheme->count; s++)
        if (plan->slices[s].depth > deepest) deepest = plan->slices[s].depth;
    plan->deepest = deepest;
    double rough_count = 1; /* the exact one could overflow */
    for (int i = 1; i <= between + 2; i++) rough_count *= (deepest + i) / (double)i;
    plan->failed |= rough_count > 1e15;
    size_t count = taylor_terms(between, deepest);
    plan->heights = taylor_allocate(plan, count * (size_t)(between + 1), sizeof(int));
    if (plan->failed) return;
    plan->row_count = (int)count;
    plan->powers = plan->heights + count;
    for (size_t r = 1; r < count; r++) {
        int *powers = plan->powers + r * (size_t)between;
        memcpy(powers, powers - between, sizeof(int) * (size_t)between);
        taylor_next_term(between, powers);
        for (int i = 0; i < between; i++) plan->heights[r] += powers[i];
    }
}

TAYLOR_SETUP int taylor_row_length(const taylor_plan *plan, int series, int k, int row) {
    const int between = plan->scheme->variables - 2, *degrees = taylor_degrees(plan, series);
    for (int i = 0; i < between; i++)
        if (plan->powers[row * between + i] > degrees[1 + i]) return 0;
    int last = taylor_slice_of(plan, series, k)->depth - plan->heights[row];
    return 1 + (last < degrees[1 + between] ? last : degrees[1 + between]);
}

FPC_INLINE void *taylor_after(const taylor_plan *plan, void *number, size_t places) {
    return (char *)number + places * plan->number_size;
}

/* How many numbers all slices hold. Those of a series that is not remembered share one place. */
TAYLOR_SETUP size_t taylor_measure_rows(taylor_plan *plan) {
    const taylor_scheme *scheme = plan->scheme;
    const size_t per_series = ((size_t)plan->order + 1) * (size_t)plan->row_count;
    taylor_row *rows = taylor_allocate(plan, per_series * (size_t)scheme->count, sizeof *rows);
    size_t numbers = 0;
    for (int s = 0; s < scheme->count && !plan->failed; s++)
        for (int k = 0; k <= plan->order; k++, rows += plan->row_count) {
            taylor_slice *slice = taylor_slice_of(plan, s, k);
            slice->rows = rows;
            if (k <= taylor_degrees(plan, s)[0])
                slice->row_count = (int)taylor_terms(scheme->variables - 2, slice->depth);
            for (int r = 0; r < slice->row_count; r++)
                slice->size += rows[r].length = taylor_row_length(plan, s, k, r);
            if (!k || scheme->series[s].remembered) numbers += (size_t)slice->size;
        }
    return numbers;
}

TAYLOR_SETUP void taylor_place_slice(const taylor_plan *plan, taylor_slice *slice, void *first) {
    slice->first = first;
    for (int r = 0; r < slice->row_count; r++) {
        slice->rows[r].first = first;
        first = taylor_after(plan, first, (size_t)slice->rows[r].length);
    }
}

TAYLOR_SETUP void taylor_place_rows(taylor_plan *plan) {
    const taylor_scheme *scheme = plan->scheme;
    const size_t zeros = (size_t)plan->deepest + 1, count = (size_t)scheme->count;
    plan->zeros = taylor_allocate(plan, zeros + count + taylor_measure_rows(plan), plan->number_size);
    if (plan->failed) return;
    plan->inverses = taylor_after(plan, plan->zeros, zeros);
    void *next = taylor_after(plan, plan->inverses, count);
    for (int s = 0; s < scheme->count; s++)
        for (int k = 0; k <= plan->order; k++) {
            taylor_slice *slice = taylor_slice_of(plan, s, k);
            const int integral = scheme->series[s].integral; /* which comes earlier */
            if (integral >= 0 && k < plan->order) {
                taylor_place_slice(plan, slice, taylor_slice_of(plan, integral, k + 1)->first);
            } else if (k && !scheme->series[s].remembered) {
                taylor_place_slice(plan, slice, plan->slices[s].first);
            } else {
                taylor_place_slice(plan, slice, next);
                next = taylor_after(plan, next, (size_t)slice->size);
            }
        }
    /* Data is read straight into the first slice of its unknown, where both have one shape. */
    for (int s = 0; s < scheme->count; s++) {
        const taylor_series *series = scheme->series + s;
        if (series->kind != TAYLOR_INTEGRAL || !series->dense || scheme->series[series->origin].kind != TAYLOR_INPUT) continue;
        taylor_slice *datum = plan->slices + series->origin;
        if (scheme->series[series->origin].dense && datum->size == plan->slices[s].size) taylor_place_slice(plan, datum, plan->slices[s].first);
    }
}

FPC_INLINE void *taylor_coefficient(const taylor_plan *plan, int series, int k, int row, int column) {
    const taylor_row *found = taylor_slice_of(plan, series, k)->rows + row;
    return column < found->length ? taylor_after(plan, found->first, (size_t)column) : plan->zeros;
}

/* The most rows that a convolution computes in slice k. */
TAYLOR_SETUP int taylor_rows_convolved(const taylor_plan *plan, int k) {
    int most = 0;
    for (int s = 0; s < plan->scheme->count; s++) {
        const taylor_series *series = plan->scheme->series + s;
        const int count = taylor_slice_of(plan, s, k)->row_count;
        if ((series->products || series->divisor >= 0) && count > most) most = count;
    }
    return most;
}

TAYLOR_SETUP void taylor_list_pairs(taylor_plan *plan) {
    const int between = plan->scheme->variables - 2;
    const size_t lists = ((size_t)plan->order + 1) * (size_t)plan->row_count;
    size_t *start = plan->pair_starts = taylor_allocate(plan, lists + 1, sizeof *start);
    for (int k = 0; k <= plan->order && start; k++)
        for (int r = 0, used = taylor_rows_convolved(plan, k); r < plan->row_count; r++, start++) {
            size_t count = r < used ? (size_t)k + 1 : 0;
            for (int i = 0; i < between; i++) count *= (size_t)plan->powers[r * between + i] + 1;
            start[1] = start[0] + count;
        }
    taylor_pair *pair = plan->pairs = taylor_allocate(plan, start ? *start : 0, sizeof *pair);
    for (size_t list = 0; list < lists && pair; list++) {
        const int r = (int)(list % (size_t)plan->row_count), *powers = plan->powers + r * between;
        const size_t in_slice = plan->pair_starts[r + 1] - plan->pair_starts[r];
        for (size_t i = 0; i < plan->pair_starts[list + 1] - plan->pair_starts[list]; i++, pair++) {
            if (i >= in_slice) {
                *pair = (taylor_pair){(pair - in_slice)->row + plan->row_count, (pair - in_slice)->time + 1,
                                      (pair - in_slice)->height};
                continue;
            }
            int digits[between + 1];
            for (int j = 0, rest = (int)i; j < between; rest /= powers[j++] + 1) digits[j] = rest % (powers[j] + 1);
            const int row = (int)taylor_rank(between, digits);
            *pair = (taylor_pair){row, 0, plan->heights[row]};
        }
    }
}

/* The coefficients of `series` in the usual order of terms, in time and space or in space alone. */
TAYLOR_SETUP void **taylor_list_terms(const taylor_plan *plan, int series, int in_time, size_t count, void **list) {
    const int variables = plan->scheme->variables;
    int powers[variables];
    memset(powers, 0, sizeof powers);
    for (; count--; taylor_next_term(variables - !in_time, powers + !in_time)) {
        const int row = (int)taylor_rank(variables - 2, powers + 1);
        *list++ = taylor_coefficient(plan, series, powers[0], row, powers[variables - 1]);
    }
    return list;
}

/* Gives 0 if memory ran out. Either way the plan must be released. */
TAYLOR_SETUP int taylor_lay_out(taylor_plan *plan, const taylor_scheme *scheme, int order, size_t number_size) {
    if (!taylor_find_depths(plan, scheme, order)) return 0;
    plan->number_size = number_size;
    taylor_list_rows(plan);
    taylor_place_rows(plan);
    taylor_list_pairs(plan);
    size_t terms = taylor_terms(scheme->variables, order), data = 0;
    for (int s = 0; s < scheme->count; s++)
        if (scheme->series[s].kind == TAYLOR_INPUT) data += (size_t)plan->slices[s].size;
    plan->results = terms * (size_t)scheme->unknowns;
    void **list = plan->result = taylor_allocate(plan, plan->results + data, sizeof *list);
    if (plan->failed) return 0;
    for (int i = 0; i < scheme->unknowns; i++) list = taylor_list_terms(plan, scheme->unknown[i], 1, terms, list);
    plan->data = list;
    for (int s = 0; s < scheme->count; s++)
        if (scheme->series[s].kind == TAYLOR_INPUT)
            list = taylor_list_terms(plan, s, 0, (size_t)plan->slices[s].size, list);
    return 1;
}
