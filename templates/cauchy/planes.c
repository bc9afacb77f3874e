/* Products in two space variables, where the slices are small triangles. Their rows are too short
   to pay for a loop, so the terms of one degree stay in registers while the pairs of slices go by. */

#ifndef CY_PLANES
#define CY_PLANES CY_PLANAR
#endif

FPC_INLINE cy_number *cy_term(const taylor_row *rows, int degree, int row) { return (cy_number *)rows[row].first + (degree - row); }

/* Add the product of the terms of degree p in one slice and those of degree q in another. */
FPC_INLINE void cy_add_forms(cy_number *sums, const taylor_row *few, int p, const taylor_row *many, int q) {
    cy_number held[TAYLOR_PLANE_DEPTH / 2 + 1];
    TAYLOR_UNROLLED for (int i = 0; i <= p; i++) held[i] = cy_held(*cy_term(few, p, i));
    TAYLOR_UNROLLED for (int j = 0; j <= q; j++) {
        const cy_number term = p ? cy_held(*cy_term(many, q, j)) : *cy_term(many, q, j);
        TAYLOR_UNROLLED for (int i = 0; i <= p; i++) sums[i + j] = cy_add_product(sums[i + j], held[i], term);
    }
}

#define CY_FORMS(p) \
    if (2 * p <= degree) cy_add_forms(sums, left, p, right, degree - p); \
    if (2 * p < degree) cy_add_forms(sums, right, p, left, degree - p)

/* A quotient is a product of itself in which the terms being sought are 0. */
FPC_INLINE void cy_plane_degree(int degree, const taylor_step *step, cy_number scale) {
    const taylor_row *left = step->left, *right = step->right, *out = step->out;
    const int dividing = CY_DIVIDING && step->dividing;
    cy_number sums[TAYLOR_PLANE_DEPTH + 1];
    TAYLOR_UNROLLED for (int i = 0; i <= degree; i++) sums[i] = cy_all(0, 0);
    if (dividing) TAYLOR_UNROLLED for (int i = 0; i <= degree; i++)
        sums[i] = cy_negate(*cy_term(out, degree, i)), *cy_term(out, degree, i) = cy_all(0, 0);
    for (int pairs = step->count; pairs--; left += step->column, right -= step->column) {
        CY_FORMS(0); CY_FORMS(1); CY_FORMS(2); CY_FORMS(3);
    }
    if (dividing || !step->from) TAYLOR_UNROLLED for (int i = 0; i <= degree; i++) *cy_term(out, degree, i) = cy_multiply(scale, sums[i]);
    else TAYLOR_UNROLLED for (int i = 0; i <= degree; i++) *cy_term(out, degree, i) = cy_add_product(*cy_term(out, degree, i), scale, sums[i]);
}

#define CY_DEGREE(degree) if (degree <= step->index) cy_plane_degree(degree, step, scale)

FPC_OUTLINE void cy_plane(const taylor_step *shared) {
    const taylor_step copy = *shared, *step = &copy;
    const cy_number scale = cy_scale_of(step);
    CY_DEGREE(0); CY_DEGREE(1); CY_DEGREE(2); CY_DEGREE(3); CY_DEGREE(4); CY_DEGREE(5); CY_DEGREE(6);
}
#undef CY_FORMS
#undef CY_DEGREE
