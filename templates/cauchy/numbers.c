/* The numbers of this arithmetic, for a vector of points. cy_size is within 1.5 of the modulus.
   cy_poison is 0 where a number is finite, and elsewhere it is not. */

#if FPC_LANES == 1
FPC_INLINE vmask cy_part_poison(vreal a) { return ~vm_finite(a); }
#else
FPC_INLINE vmask cy_part_poison(vreal a) { return (vmask)(a - a); }
#endif

#if CY_COMPLEX
#define CY_EITHER(real, complex) (complex)
typedef vcomplex cy_number;
enum { CY_PARTS = 2 };

FPC_INLINE cy_number cy_all(fpc_real re, fpc_real im) { return vc_all(re, im); }
FPC_INLINE cy_number cy_add(cy_number a, cy_number b) { return vc_add(a, b); }
FPC_INLINE cy_number cy_subtract(cy_number a, cy_number b) { return vc_subtract(a, b); }
FPC_INLINE cy_number cy_multiply(cy_number a, cy_number b) { return vc_multiply(a, b); }
FPC_INLINE cy_number cy_divide(cy_number a, cy_number b) { return vc_divide(a, b); }
FPC_INLINE cy_number cy_scale(cy_number a, vreal x) { return vc_scale(a, x); }
FPC_INLINE vreal cy_real_part(cy_number a) { return a.re; }
FPC_INLINE vreal cy_size(cy_number a) { return vr_abs(a.re) + vr_abs(a.im); }
FPC_INLINE cy_number cy_real(vreal x) { return vc_real(x); }
FPC_INLINE cy_number cy_held(cy_number a) { return vc_of(vr_held(a.re), vr_held(a.im)); }
FPC_INLINE vmask cy_poison(cy_number a) { return cy_part_poison(a.re) | cy_part_poison(a.im); }
FPC_INLINE cy_number cy_negate(cy_number a) { return vc_negate(a); }
FPC_INLINE cy_number cy_conjugate(cy_number a) { return vc_of(a.re, -a.im); }

FPC_INLINE cy_number cy_add_scaled(cy_number sum, cy_number a, vreal x) {
    return vc_of(vr_fma(a.re, x, sum.re), vr_fma(a.im, x, sum.im));
}

FPC_INLINE cy_number cy_add_product(cy_number sum, cy_number a, cy_number b) {
    return cy_add_scaled(cy_add_scaled(sum, b, a.re), vc_times_i(b), a.im);
}

FPC_INLINE cy_number cy_select(vmask mask, cy_number yes, cy_number no) {
    return vc_of(vr_select(mask, yes.re, no.re), vr_select(mask, yes.im, no.im));
}

FPC_INLINE void cy_store_lane(fpc_real *p, cy_number a, int lane) {
    (void)lane;
    p[0] = FPC_LANE(a.re, lane);
    p[1] = FPC_LANE(a.im, lane);
}
#else
#define CY_EITHER(real, complex) (real)
typedef vreal cy_number;
enum { CY_PARTS = 1 };

FPC_INLINE cy_number cy_all(fpc_real re, fpc_real im) { return (void)im, vr_all(re); }
FPC_INLINE cy_number cy_add(cy_number a, cy_number b) { return a + b; }
FPC_INLINE cy_number cy_subtract(cy_number a, cy_number b) { return a - b; }
FPC_INLINE cy_number cy_multiply(cy_number a, cy_number b) { return a * b; }
FPC_INLINE cy_number cy_divide(cy_number a, cy_number b) { return a / b; }
FPC_INLINE cy_number cy_scale(cy_number a, vreal x) { return a * x; }
FPC_INLINE vreal cy_real_part(cy_number a) { return a; }
FPC_INLINE vreal cy_size(cy_number a) { return vr_abs(a); }
FPC_INLINE cy_number cy_real(vreal x) { return x; }
FPC_INLINE cy_number cy_held(cy_number a) { return vr_held(a); }
FPC_INLINE vmask cy_poison(cy_number a) { return cy_part_poison(a); }
FPC_INLINE cy_number cy_negate(cy_number a) { return -a; }
FPC_INLINE cy_number cy_conjugate(cy_number a) { return a; }
FPC_INLINE cy_number cy_add_scaled(cy_number sum, cy_number a, vreal x) { return vr_fma(a, x, sum); }
FPC_INLINE cy_number cy_add_product(cy_number sum, cy_number a, cy_number b) { return vr_fma(a, b, sum); }
FPC_INLINE cy_number cy_select(vmask mask, cy_number yes, cy_number no) { return vr_select(mask, yes, no); }
FPC_INLINE void cy_store_lane(fpc_real *p, cy_number a, int lane) { *p = FPC_LANE(a, lane), (void)lane; }
#endif

FPC_INLINE cy_number cy_times(cy_number a, fpc_real x) { return cy_scale(a, vr_all(x)); }
FPC_INLINE cy_number cy_load(const fpc_real *p, ptrdiff_t stride, size_t count) { return CY_EITHER(vr_load, vc_load)(p, stride, count); }
FPC_INLINE void cy_store(fpc_real *p, size_t count, cy_number a) { CY_EITHER(vr_store, vc_store)(p, count, a); }

/* It rounds as adding the product to 0 would. */
FPC_INLINE cy_number cy_product(cy_number a, cy_number b) { return CY_EITHER(a * b, cy_add_product(cy_all(0, 0), a, b)); }

FPC_INLINE cy_number cy_input(const taylor_input *in, size_t row, size_t first, size_t count) {
    const fpc_real *p = in->values + (ptrdiff_t)row * in->row_stride + (ptrdiff_t)first * in->stride;
    /* There may be more rows than the processor follows by itself. */
    __builtin_prefetch((const void *)((uintptr_t)p + 256));
    return in->real ? cy_real(vr_load(p, in->stride, count)) : cy_load(p, in->stride, count);
}

/* 1/cosh^2, by way of an exponential that cannot overflow. */
FPC_INLINE cy_number cy_sech2(cy_number a) {
    vreal away = vr_select(VM(cy_real_part(a) > 0), vr_all(-2), vr_all(2));
    cy_number small = CY_EITHER(vr_exp, vc_exp)(cy_scale(a, away)), sum = cy_add(cy_all(1, 0), small);
    return cy_divide(cy_times(small, 4), cy_multiply(sum, sum));
}

/* 1 where n is the place of a set bit in `members`, and else 0. */
FPC_INLINE cy_number cy_among(cy_number n, cy_number members) {
    vmask found = {0};
    for (int bits = (int)FPC_LANE(cy_real_part(members), 0), place = 0; bits; bits >>= 1, place++)
        if (bits & 1) found |= VM(cy_size(cy_subtract(n, cy_all(place, 0))) == 0);
    return cy_select(found, cy_all(1, 0), cy_all(0, 0));
}
