/* Products of series, as sums of products of rows. A tile of one row's coefficients stays in
   registers while all the pairs of rows that add to it go by. */

#ifndef CY_TILES
#define CY_TILES 1
#endif

#if defined __AVX512VL__ || defined __aarch64__
enum { CY_TILE = 8 / CY_PARTS };
#else
enum { CY_TILE = 4 / CY_PARTS };
#endif

FPC_INLINE cy_number cy_scale_of(const taylor_step *step) {
    const cy_number number = cy_all(step->re, step->im);
    return step->factor ? cy_multiply(number, *(const cy_number *)step->factor) : number;
}

/* Add columns `column` on of the product of rows a and b, as far as they hold a[0] to a[column - 1]. */
FPC_INLINE void cy_rectangle(cy_number *sums, const cy_number *a, const cy_number *b, int column) {
    int i = 0;
    for (b += column; i + 1 < column; i += 2, b -= 2) {
        const cy_number first = a[i], second = a[i + 1];
        cy_number lower = cy_held(b[-1]);
        TAYLOR_UNROLLED for (int w = 0; w < CY_TILE; w++) {
            const cy_number upper = cy_held(b[w]);
            sums[w] = cy_add(sums[w], cy_add_product(cy_multiply(second, lower), first, upper));
            lower = upper;
        }
    }
    if (i < column) TAYLOR_UNROLLED for (int w = 0; w < CY_TILE; w++) sums[w] = cy_add_product(sums[w], a[i], b[w]);
}

/* Add the first columns of the product of rows a and b. Each pair of rows has a sum of its own,
   because one long chain of multiply-adds would wait on their latency. */
FPC_INLINE void cy_triangle(int width, cy_number *sums, const cy_number *a, const cy_number *b) {
    cy_number left[CY_TILE], right[CY_TILE];
    TAYLOR_UNROLLED for (int w = 0; w < width; w++) {
        left[w] = w + 1 < width ? cy_held(a[w]) : a[w];
        right[w] = w + 1 < width ? cy_held(b[w]) : b[w];
        cy_number sum = cy_multiply(left[0], right[w]);
        TAYLOR_UNROLLED for (int i = 1; i <= w; i++) sum = cy_add_product(sum, left[i], right[w - i]);
        sums[w] = cy_add(sums[w], sum);
    }
}

FPC_INLINE void cy_add_pair(int width, cy_number *sums, const cy_number *a, const cy_number *b, int column) {
    if (width == CY_TILE) cy_rectangle(sums, a, b, column);
    cy_triangle(width, sums, a + column, b);
}

/* Finish a tile of a quotient: what is left to divide by is the divisor's first row. */
FPC_INLINE void cy_divide_tile(int width, const taylor_step *step, cy_number *sums, int column) {
    const cy_number *divisor = step->right->first, inverse = cy_times(*(const cy_number *)step->factor, -1);
    cy_number *out = step->out;
    if (width == CY_TILE) cy_rectangle(sums, out - column, divisor, column);
    TAYLOR_UNROLLED for (int w = 0; w < width; w++) {
        const cy_number rest = cy_add_scaled(sums[w], out[w], vr_all(step->square ? -0.5 : -1));
        const cy_number found = out[w] = cy_multiply(rest, inverse);
        TAYLOR_UNROLLED for (int i = w + 1; i < width; i++) sums[i] = cy_add_product(sums[i], found, divisor[i - w]);
    }
}

FPC_INLINE void cy_tile(int width, const taylor_step *step) {
    const taylor_pair *pair = step->pair, *cofactor = step->cofactor, *end = pair + step->count;
    const taylor_row *left = step->left, *right = step->right;
    const int column = width == CY_TILE ? step->column : 0;
    cy_number sums[CY_TILE];
    TAYLOR_UNROLLED for (int w = 0; w < width; w++) sums[w] = cy_all(0, 0);
    if (CY_SQUARING && step->halved) {
        cy_add_pair(width, sums, left[end->row].first, left[end->row].first, column);
        TAYLOR_UNROLLED for (int w = 0; w < width; w++) sums[w] = cy_times(sums[w], 0.5);
    }
    if (CY_WEIGHTED && step->bias != 1) {
        for (const fpc_real share = (fpc_real)1 / step->index; pair < end; pair++, cofactor--) {
            const vreal weight = vr_all((pair->time + step->bias * cofactor->time) * share);
            cy_number part[CY_TILE];
            TAYLOR_UNROLLED for (int w = 0; w < width; w++) part[w] = cy_all(-0.0, -0.0);
            cy_add_pair(width, part, left[pair->row].first, right[cofactor->row].first, column);
            TAYLOR_UNROLLED for (int w = 0; w < width; w++) sums[w] = cy_add_scaled(sums[w], part[w], weight);
        }
    }
    for (; pair < end; pair++, cofactor--) cy_add_pair(width, sums, left[pair->row].first, right[cofactor->row].first, column);
    if (CY_DIVIDING && step->dividing) {
        cy_divide_tile(width, step, sums, column);
        return;
    }
    const cy_number scale = cy_scale_of(step), *from = step->from;
    cy_number *out = step->out;
    TAYLOR_UNROLLED for (int w = 0; w < width; w++) out[w] = cy_add_product(from[w], scale, sums[w]);
}

/* One coefficient of the product of two rows of any lengths. The first has the degree `height` in
   space; if `grade` is not 0, that weights the terms. */
FPC_INLINE cy_number cy_row_dot(taylor_row a, taylor_row b, int column, int height, int grade, fpc_real bias) {
    const cy_number *left = a.first, *right = b.first;
    const int end = column < a.length ? column + 1 : a.length;
    int i = column < b.length ? 0 : column + 1 - b.length;
    cy_number sum = cy_all(0, 0);
    if (!grade) {
        for (; i < end; i++) sum = cy_add_product(sum, left[i], right[column - i]);
        return sum;
    }
    /* A coefficient of weight 0 may be one that is not known yet. */
    if (!bias && !height && !i) i++;
    for (; i < end; i++)
        sum = cy_add_product(sum, cy_times(left[i], height + i + bias * (grade - height - i)), right[column - i]);
    return sum;
}

/* The weights count powers of time or, where the step's index is negative, degrees in space. */
FPC_INLINE void cy_dot(const taylor_step *step) {
    const taylor_pair *pair = step->pair, *cofactor = step->cofactor;
    const int weighted = step->bias != 1, grade = weighted && step->index < 0 ? -step->index : 0;
    cy_number *out = step->out, sum = cy_all(0, 0);
    const cy_number known = *(const cy_number *)step->from;
    if (step->dividing) *out = cy_all(0, 0); /* which leaves it out of the sum */
    for (const taylor_pair *end = pair + step->count + step->halved; pair < end; pair++, cofactor--) {
        const cy_number part = cy_row_dot(step->left[pair->row], step->right[cofactor->row], step->column, pair->height, grade, step->bias);
        if (weighted && !grade) sum = cy_add_scaled(sum, part, vr_all(pair->time + step->bias * cofactor->time));
        else sum = cy_add(sum, step->halved && pair == cofactor ? cy_times(part, 0.5) : part);
    }
    if (weighted) sum = cy_times(sum, (fpc_real)1 / abs(step->index));
    if (!step->dividing) *out = cy_add_product(known, cy_scale_of(step), sum);
    else *out = cy_multiply(cy_subtract(step->square ? cy_times(known, 0.5) : known, sum), *(const cy_number *)step->factor);
}

/* A row of `column` coefficients, to which each coefficient of the shorter row adds in turn. */
FPC_INLINE void cy_sparse_row(const taylor_step *step) {
    const taylor_pair *pair = step->pair, *cofactor = step->cofactor;
    const cy_number scale = cy_scale_of(step);
    const int length = step->column;
    cy_number *out = step->out;
    if (step->from != out) memset(out, 0, sizeof *out * (size_t)length);
    for (const taylor_pair *end = pair + step->count; pair < end; pair++, cofactor--) {
        const taylor_row a = step->left[pair->row], b = step->right[cofactor->row];
        const taylor_row few = a.length < b.length ? a : b, many = a.length < b.length ? b : a;
        const fpc_real weight = step->bias == 1 ? 1 : (pair->time + step->bias * cofactor->time) / step->index;
        for (int i = 0; i < few.length && i < length; i++) {
            const cy_number each = cy_multiply(cy_times(scale, weight), ((const cy_number *)few.first)[i]);
            const int count = many.length < length - i ? many.length : length - i;
            for (int j = 0; j < count; j++) out[i + j] = cy_add_product(out[i + j], each, ((const cy_number *)many.first)[j]);
        }
    }
}
