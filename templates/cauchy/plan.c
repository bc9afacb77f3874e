/* A call first lists the steps that its order takes, with every address worked out and every known
   zero left out. Each vector of points then only runs down that list. */

enum {
    TAYLOR_SUM,                        /* and on, by its number of terms: coefficients from feeds */
    TAYLOR_MOST_FEEDS = 4,
    TAYLOR_SCALED_SUM,                 /* likewise of `column` feeds, the last with the step's scale */
    TAYLOR_START, TAYLOR_DIVIDE,       /* values at the point */
    TAYLOR_FIND_ROOT, TAYLOR_CORRECT,  /* a system at the point, and in a higher coefficient */
    TAYLOR_DOT, TAYLOR_SPARSE_ROW,     /* a convolution: one coefficient, or a row from short rows */
    TAYLOR_PLANE,                      /* a whole slice in two space variables */
    TAYLOR_TILE                        /* and on, by its width: part of a row, from whole rows */
};

enum { TAYLOR_PLANE_DEPTH = 6 };

typedef struct { void *from; fpc_real weight; } taylor_feed;

/* A convolution adds scale * sum to `from`. One that divides solves for `out`, and then `factor`
   is the inverse of the divisor's value. A square has only the first half of its pairs, and if
   `halved` the next pair is its own cofactor. */
typedef struct {
    unsigned char action, dividing, square, halved;
    int count;         /* of coefficients, or pairs, or the steps that evaluate a system */
    int column, index; /* the latter: a series, a system, a term's mode, or the |n| of a convolution's weights */
    void *out, *from;
    const void *factor;
    fpc_real re, im, bias;
    union {
        size_t first_feed;
        struct { const taylor_row *left, *right; const taylor_pair *pair, *cofactor; };
    };
} taylor_step;

typedef struct {
    taylor_plan *plan;
    int tile;      /* the widest, or 0 if there are none */
    int planes;    /* whether shallow slices can be multiplied whole */
    size_t later;  /* the first step past slice 0 */
    char *inverted;
    struct { void *items; size_t count, room; } steps, feeds;
} taylor_program;

/* The coefficients from `column` on in a row of slice k: the whole slice if `row` is negative. */
typedef struct { int series, k, row, column; } taylor_place;

#define TAYLOR_APPEND(program, list, type, item) do { \
        if (program->list.count == program->list.room && !program->plan->failed) { \
            void *grown = realloc(program->list.items, (2 * program->list.room + 256) * sizeof(type)); \
            if (grown) program->list.items = grown, program->list.room = 2 * program->list.room + 256; \
            program->plan->failed = !grown; \
        } \
        if (!program->plan->failed) ((type *)program->list.items)[program->list.count++] = item; \
    } while (0)

TAYLOR_SETUP void taylor_add_step(taylor_program *program, taylor_step step) {
    TAYLOR_APPEND(program, steps, taylor_step, step);
}

TAYLOR_SETUP void taylor_add_feed(taylor_program *program, void *from, fpc_real weight) {
    TAYLOR_APPEND(program, feeds, taylor_feed, ((taylor_feed){from, weight}));
}

FPC_INLINE void *taylor_at(const taylor_plan *plan, taylor_place at) {
    return taylor_coefficient(plan, at.series, at.k, at.row < 0 ? 0 : at.row, at.column);
}

/* What a series is multiplied by, on its way into an integral. */
FPC_INLINE fpc_real taylor_share(const taylor_plan *plan, taylor_place at) {
    return plan->scheme->series[at.series].integral < 0 ? 1 : (fpc_real)1 / (at.k + 1);
}

/* The source of a term's coefficient in slice k. */
TAYLOR_SETUP void taylor_feed_term(taylor_program *program, const taylor_term *term, int k, int row, int column, fpc_real share) {
    const taylor_plan *plan = program->plan;
    const int between = plan->scheme->variables - 2;
    fpc_real weight = term->im != 0 ? 1 : term->re;
    if (term->axis == between) {
        weight *= ++column;
    } else if (term->axis >= 0) {
        int raised[between];
        memcpy(raised, plan->powers + row * between, sizeof raised);
        weight *= ++raised[term->axis];
        row = (int)taylor_rank(between, raised);
    }
    taylor_add_feed(program, taylor_coefficient(plan, term->series, k, row, column), weight * share);
}

FPC_INLINE int taylor_is_scaled(const taylor_term *term) { return term->im != 0 || term->factor >= 0 || term->mode; }

/* Set a whole slice, or one coefficient, to the sum of terms in slice k. */
TAYLOR_SETUP void taylor_list_sum(taylor_program *program, taylor_place at, const taylor_term *terms, int count, int k) {
    const taylor_plan *plan = program->plan;
    const taylor_slice *slice = taylor_slice_of(plan, at.series, at.k);
    const int whole = at.row < 0;
    for (int done = 0, taken = 0; done < count || !done; done += taken ? taken : 1) {
        const taylor_term *term = terms + done;
        const int carried = done || (count && taylor_is_scaled(term));
        int scaled = 0;
        for (taken = 0; !scaled && done + taken < count && carried + taken < TAYLOR_MOST_FEEDS; taken++)
            scaled = taylor_is_scaled(term + taken);
        taylor_step step = {.action = (unsigned char)(scaled ? TAYLOR_SCALED_SUM : TAYLOR_SUM + carried + taken),
                            .count = whole ? slice->size : 1, .out = taylor_at(plan, at), .first_feed = program->feeds.count};
        if (scaled) {
            const taylor_term *last = term + taken - 1;
            step.factor = last->factor < 0 ? NULL : plan->slices[last->factor].first;
            step.re = last->im != 0 ? last->re : 1, step.im = last->im, step.index = last->mode, step.column = carried + taken;
        }
        taylor_add_step(program, step);
        for (int r = whole ? 0 : at.row; r < (whole ? slice->row_count : at.row + 1); r++)
            for (int c = at.column; c < (whole ? slice->rows[r].length : at.column + 1); c++) {
                if (carried) taylor_add_feed(program, done ? taylor_coefficient(plan, at.series, at.k, r, c) : plan->zeros, 1);
                for (int t = 0; t < taken; t++) taylor_feed_term(program, term + t, k, r, c, taylor_share(plan, at));
            }
    }
}

TAYLOR_SETUP void taylor_list_copy(taylor_program *program, taylor_place at, int source, int k, fpc_real weight) {
    taylor_list_sum(program, at, &(const taylor_term){weight, 0, -1, source, -1, 0}, 1, k);
}

/* Give a convolution's step the pairs of rows whose products fall in row r of slice k. */
TAYLOR_SETUP void taylor_choose_pairs(const taylor_plan *plan, taylor_step *step, const taylor_product *product, int k, int r) {
    const size_t *starts = plan->pair_starts + (size_t)k * (size_t)plan->row_count + r;
    const int each = (int)(plan->pair_starts[r + 1] - plan->pair_starts[r]), all = each * (k + 1);
    const int left_degree = taylor_degrees(plan, product->left)[0], right_degree = taylor_degrees(plan, product->right)[0];
    int first = each * (k > right_degree ? k - right_degree : k && !product->bias);
    int end = each * (1 + (k < left_degree ? k : left_degree));
    if (step->dividing && step->action >= TAYLOR_TILE) { /* the row itself is left to the tile */
        end--;
        if (step->square) first = 1;
    }
    step->halved = step->square && all % 2 && first < end;
    if (step->square) end = all / 2;
    step->pair = plan->pairs + starts[0] + first;
    step->cofactor = plan->pairs + starts[1] - 1 - first;
    step->count = end > first ? end - first : 0;
}

/* The step's `out` becomes the slice's rows, its `index` the depth, and its `column` the distance
   between the rows of two slices. It has a `from` only if the slice holds a sum so far. */
TAYLOR_SETUP void taylor_list_plane(taylor_program *program, taylor_place at, const taylor_product *product, taylor_step step, int blank) {
    const taylor_plan *plan = program->plan;
    const taylor_slice *slice = taylor_slice_of(plan, at.series, at.k);
    const int first = TAYLOR_MAX(0, at.k - taylor_degrees(plan, product->right)[0]);
    const int last = TAYLOR_MIN(at.k, taylor_degrees(plan, product->left)[0]);
    step.action = TAYLOR_PLANE, step.count = TAYLOR_MAX(0, last + 1 - first);
    step.column = plan->row_count, step.left += first * step.column, step.right += (at.k - first) * step.column;
    step.out = slice->rows, step.index = slice->depth, step.from = blank ? NULL : slice->first;
    if (step.dividing) step.re = step.square ? -0.5 : -1;
    else if (step.square) step.re /= 2, step.im /= 2; /* it takes both halves of the pairs */
    taylor_add_step(program, step);
}

/* Add a product to a slice or a coefficient that is still `blank`, or else holds a sum so far. */
TAYLOR_SETUP void taylor_list_product(taylor_program *program, taylor_place at, const taylor_product *product, int dividing, int blank) {
    const taylor_plan *plan = program->plan;
    const taylor_series *series = plan->scheme->series;
    const taylor_slice *slice = taylor_slice_of(plan, at.series, at.k);
    const int dense = series[product->left].dense && series[product->right].dense;
    const int square = product->left == product->right && product->bias == 1;
    const fpc_real share = taylor_share(plan, at) * (1 + square);
    taylor_step step = {.dividing = (unsigned char)dividing, .square = (unsigned char)square, .index = at.k,
                        .re = product->re * share, .im = product->im * share, .bias = product->bias,
                        .left = plan->slices[product->left].rows, .right = plan->slices[product->right].rows};
    if (product->factor >= 0) step.factor = plan->slices[product->factor].first;
    if (dividing) step.factor = taylor_after(plan, plan->inverses, (size_t)at.series);
    if (program->planes && at.row < 0 && dense && slice->depth <= TAYLOR_PLANE_DEPTH) {
        taylor_list_plane(program, at, product, step, blank);
        return;
    }
    for (int r = at.row < 0 ? 0 : at.row; r < (at.row < 0 ? slice->row_count : at.row + 1); r++) {
        const int length = at.row < 0 ? slice->rows[r].length : at.column + 1;
        for (int width = 1, column = at.column; column < length; column += width) {
            step.action = TAYLOR_DOT, step.column = column;
            if (at.row < 0 && dense && program->tile) { /* the narrow tile goes first, where it is a small triangle */
                width = (length - column - 1) % program->tile + 1;
                step.action = (unsigned char)(TAYLOR_TILE + width - 1);
            } else if (at.row < 0 && !dividing && !square) {
                step.action = TAYLOR_SPARSE_ROW, step.column = width = length;
            }
            if (!at.k) step.index = -(plan->heights[r] + column);
            step.out = taylor_coefficient(plan, at.series, at.k, r, column);
            step.from = blank ? plan->zeros : step.out;
            taylor_choose_pairs(plan, &step, product, at.k, r);
            taylor_add_step(program, step);
        }
    }
}

TAYLOR_SETUP void taylor_list_recurrence(taylor_program *program, taylor_place at) {
    const taylor_plan *plan = program->plan;
    const taylor_scheme *scheme = plan->scheme;
    const taylor_series *series = scheme->series + at.series;
    const int at_point = !at.k && !at.row && !at.column;
    if (at_point && series->started) {
        taylor_add_step(program, (taylor_step){.action = TAYLOR_START, .index = at.series, .out = taylor_at(plan, at)});
        return;
    }
    if (series->terms || !series->products)
        taylor_list_sum(program, at, scheme->terms + series->first_term, series->terms, at.k);
    for (int p = 0; p < series->products; p++)
        taylor_list_product(program, at, scheme->products + series->first_product + p, 0, !series->terms && !p);
    if (series->divisor < 0) return;
    taylor_step step = {.action = TAYLOR_DIVIDE, .out = taylor_at(plan, at), .from = taylor_at(plan, at),
                        .factor = plan->slices[series->divisor].first};
    if (!at_point) step.out = taylor_after(plan, plan->inverses, (size_t)at.series), step.from = NULL;
    if (at_point || !program->inverted[at.series]) taylor_add_step(program, step);
    if (at_point) return;
    program->inverted[at.series] = 1;
    taylor_list_product(program, at, &(const taylor_product){1, 0, -1, at.series, series->divisor, series->bias}, 1, 0);
}

/* Slice k of a series: its terms of one degree in space, or all if `degree` is negative. */
TAYLOR_SETUP void taylor_list_series(taylor_program *program, int s, int k, int degree) {
    const taylor_plan *plan = program->plan;
    const taylor_series *series = plan->scheme->series + s;
    const taylor_slice *slice = taylor_slice_of(plan, s, k);
    taylor_place at = {s, k, slice->size == 1 ? 0 : -1, 0};
    if (!slice->size) return;
    if (series->kind == TAYLOR_COORDINATE) taylor_list_copy(program, (taylor_place){s, 0, 0, 0}, series->origin, 0, 1);
    if (series->kind == TAYLOR_INTEGRAL && !k && slice->first != plan->slices[series->origin].first) taylor_list_copy(program, at, series->origin, 0, 1);
    if (series->kind == TAYLOR_INTEGRAL && k && plan->scheme->series[series->rate].integral < 0)
        taylor_list_copy(program, at, series->rate, k - 1, (fpc_real)1 / k);
    if (series->kind != TAYLOR_RECURRENCE) return;
    if (degree < 0) taylor_list_recurrence(program, k ? (taylor_place){s, k, -1, 0} : at);
    for (at.row = 0; at.row < slice->row_count && plan->heights[at.row] <= degree; at.row++)
        if ((at.column = degree - plan->heights[at.row]) < slice->rows[at.row].length) taylor_list_recurrence(program, at);
}

/* Once a system is `solved` in this degree, its transient series are of no more use. */
TAYLOR_SETUP void taylor_list_stage(taylor_program *program, const taylor_stage *stage, int k, int degree, int solved) {
    for (int s = stage->first; s < stage->last; s++)
        if (!solved || !program->plan->scheme->series[s].transient) taylor_list_series(program, s, k, degree);
}

/* Away from the point, a coefficient of the residuals is the Jacobian at the point times the
   same coefficient of the unknowns, plus what it would be if that were 0. */
TAYLOR_SETUP void taylor_list_system(taylor_program *program, const taylor_stage *stage, int k) {
    const taylor_plan *plan = program->plan;
    const taylor_system *system = plan->scheme->systems + stage->system;
    const taylor_slice *slice = taylor_slice_of(plan, system->unknowns[0], k);
    if (!slice->size) return;
    for (int i = 0; i < system->size; i++) {
        const int s = system->unknowns[i];
        taylor_list_sum(program, (taylor_place){s, k, -1, 0}, plan->scheme->terms, 0, k);
        if (!k) taylor_list_copy(program, (taylor_place){s, 0, 0, 0}, plan->scheme->series[s].origin, 0, 1);
    }
    if (!k) {
        const size_t head = program->steps.count;
        taylor_add_step(program, (taylor_step){.action = TAYLOR_FIND_ROOT, .index = stage->system});
        taylor_list_stage(program, stage, 0, 0, 0);
        if (!plan->failed) ((taylor_step *)program->steps.items)[head].count = (int)(program->steps.count - head - 1);
    }
    for (int degree = !k; degree <= slice->depth; degree++) {
        taylor_list_stage(program, stage, k, degree, 0);
        for (int r = 0; r < slice->row_count && plan->heights[r] <= degree; r++) {
            taylor_add_step(program, (taylor_step){.action = TAYLOR_CORRECT, .index = stage->system, .first_feed = program->feeds.count});
            for (int i = 0; i < 2 * system->size; i++) /* the residuals follow the unknowns */
                taylor_add_feed(program, taylor_coefficient(plan, system->unknowns[i], k, r, degree - plan->heights[r]), 1);
        }
        taylor_list_stage(program, stage, k, degree, 1);
    }
}

/* Gives 0 if memory ran out. Either way the program must be released. */
TAYLOR_SETUP int taylor_list_steps(taylor_program *program, taylor_plan *plan, int tile, int planes) {
    const taylor_scheme *scheme = plan->scheme;
    *program = (taylor_program){.plan = plan, .tile = tile, .planes = planes, .inverted = taylor_allocate(plan, (size_t)scheme->count, 1)};
    for (int k = 0; k <= plan->order && !plan->failed; k++) {
        for (const taylor_stage *stage = scheme->stage; stage < scheme->stage + scheme->stages; stage++) {
            if (stage->system >= 0) taylor_list_system(program, stage, k);
            else if (k || !stage->interleaved) taylor_list_stage(program, stage, k, -1, 0);
            else for (int degree = 0; degree <= plan->deepest; degree++) taylor_list_stage(program, stage, 0, degree, 0);
        }
        if (!k) program->later = program->steps.count;
    }
    return !plan->failed;
}

TAYLOR_SETUP void taylor_release_program(taylor_program *program) {
    free(program->steps.items);
    free(program->feeds.items);
}
