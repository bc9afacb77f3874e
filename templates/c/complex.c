/* Complex vectors. */

#include <complex.h>

typedef struct { vreal re, im; } vcomplex;

FPC_INLINE vcomplex vc_of(vreal re, vreal im) { return (vcomplex){re, im}; }
FPC_INLINE vcomplex vc_real(vreal re) { return vc_of(re, vr_all(0)); }
FPC_INLINE vcomplex vc_all(fpc_real re, fpc_real im) { return vc_of(vr_all(re), vr_all(im)); }
FPC_INLINE vreal vc_re(vcomplex z) { return z.re; }
FPC_INLINE vreal vc_im(vcomplex z) { return z.im; }
FPC_INLINE vcomplex vc_conj(vcomplex z) { return vc_of(z.re, -z.im); }
FPC_INLINE vcomplex vc_negate(vcomplex a) { return vc_of(-a.re, -a.im); }
FPC_INLINE vcomplex vc_scale(vcomplex a, vreal x) { return vc_of(a.re * x, a.im * x); }
FPC_INLINE vcomplex vc_shrink(vcomplex a, vreal x) { return vc_of(a.re / x, a.im / x); }
FPC_INLINE vcomplex vc_add(vcomplex a, vcomplex b) { return vc_of(a.re + b.re, a.im + b.im); }
FPC_INLINE vcomplex vc_subtract(vcomplex a, vcomplex b) { return vc_of(a.re - b.re, a.im - b.im); }

FPC_INLINE vcomplex vc_multiply(vcomplex a, vcomplex b) {
    return vc_of(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
}

FPC_INLINE vcomplex vc_square(vcomplex a) { return vc_multiply(a, a); }

FPC_INLINE vcomplex vc_select(vmask mask, vcomplex yes, vcomplex no) {
    return vc_of(vr_select(mask, yes.re, no.re), vr_select(mask, yes.im, no.im));
}

/* Smith's method, which overflows only near where the quotient does. */
FPC_OUTLINE vcomplex vc_divide(vcomplex a, vcomplex b) {
    vmask flat = VM(vr_abs(b.re) >= vr_abs(b.im));
    vreal large = vr_select(flat, b.re, b.im), small = vr_select(flat, b.im, b.re);
    vreal ratio = small / vr_select(VM(large == 0), vr_all(1), large);
    vreal scale = large + small * ratio;
    vreal re = vr_select(flat, a.re + a.im * ratio, a.re * ratio + a.im);
    vreal im = vr_select(flat, a.im - a.re * ratio, a.im * ratio - a.re);
    return vc_of(re / scale, im / scale);
}

typedef __typeof__(FPC_LIBM(conj)(0)) fpc_complex;
typedef fpc_complex v_library(fpc_complex);

/* `value` in the lanes that are `sound`, and the C library's `function` of z in the rest. */
FPC_OUTLINE vcomplex vc_mend(vcomplex value, vmask sound, vcomplex z, v_library *function) {
    FPC_EACH_LANE(lane) {
        if (FPC_LANE(sound, lane)) continue;
        union { fpc_real parts[2]; fpc_complex whole; } number;
        number.parts[0] = FPC_LANE(z.re, lane);
        number.parts[1] = FPC_LANE(z.im, lane);
        number.whole = function(number.whole);
        FPC_LANE(value.re, lane) = number.parts[0];
        FPC_LANE(value.im, lane) = number.parts[1];
    }
    return value;
}

FPC_INLINE vcomplex vc_checked(vcomplex value, vmask sound, vcomplex z, v_library *function) {
    return vm_all(sound) ? value : vc_mend(value, sound, z, function);
}

/* Where exponentials of the parts are far from overflow. */
FPC_INLINE vmask vm_moderate(vreal growth, vreal angle) {
    return VM(vr_abs(growth) < vr_all(FPC_MAX_EXPONENT * FPC_R(0.29))) & vm_finite(angle);
}

/* Where a sum of squares has lost nothing to underflow, and is far from overflow. */
FPC_INLINE vmask vm_in_range(vreal norm) {
    fpc_real least = FPC_SMALLEST / FPC_EPSILON;
    return VM(norm > vr_all(least)) & VM(norm < vr_all(1 / least));
}

/* Adding 0 turns -0 into 0, so that the cut on the negative axis is met from above. */
FPC_INLINE vcomplex vc_from_above(vcomplex z) { return vc_of(z.re + 0, z.im + 0); }

FPC_OUTLINE vcomplex vc_sqrt(vcomplex z) {
    z = vc_from_above(z);
    vreal norm = z.re * z.re + z.im * z.im;
    vreal large = vr_sqrt(FPC_R(0.5) * (vr_sqrt(norm) + vr_abs(z.re)));
    vreal small = FPC_R(0.5) * z.im / large;
    vmask right = VM(z.re >= 0);
    vreal signed_large = vr_select(VM(z.im < 0), -large, large);
    vcomplex root = vc_of(vr_select(right, large, vr_abs(small)), vr_select(right, small, signed_large));
    return vc_checked(root, vm_in_range(norm), z, FPC_LIBM(csqrt));
}

/* At most the first half of the bits, so that the square is exact. */
FPC_INLINE vreal vr_head(vreal x) {
#if FPC_PRECISION == 80
    return (float)x;
#else
    vmask bits;
    memcpy(&bits, &x, sizeof x);
    bits &= -((fpc_whole)1 << (FPC_MANTISSA_BITS + 1) / 2);
    memcpy(&x, &bits, sizeof x);
    return x;
#endif
}

/* Near the unit circle the rounding of the norm would swamp its logarithm, so it is made good. */
FPC_OUTLINE vcomplex vc_ln(vcomplex z) {
    z = vc_from_above(z);
    vmask flat = VM(vr_abs(z.re) >= vr_abs(z.im));
    vreal x = vr_select(flat, z.re, z.im), y = vr_select(flat, z.im, z.re), norm = x * x + y * y;
    vreal a = vr_head(x), b = vr_head(y), x_tail = (x + a) * (x - a), y_tail = (y + b) * (y - b);
    vreal excess = a * a - 1 + b * b + (x_tail + y_tail), tails = vr_abs(x_tail) + vr_abs(y_tail);
    vmask near = VM(norm > FPC_R(0.5)) & VM(norm < 2);
    vreal lost = vr_select(near, (excess - (norm - 1)) / norm, vr_all(0));
    vcomplex value = vc_of(FPC_R(0.5) * (vr_ln(norm) + lost), vr_atan2(z.im, z.re));
    return vc_checked(value, vm_in_range(norm) & VM(vr_abs(excess) >= 4 * tails), z, FPC_LIBM(clog));
}

FPC_OUTLINE vcomplex vc_exp(vcomplex z) {
    vcomplex value = vc_scale(vc_of(vr_cos(z.im), vr_sin(z.im)), vr_exp(z.re));
    return vc_checked(value, vm_moderate(z.re, z.im), z, FPC_LIBM(cexp));
}

FPC_OUTLINE vcomplex vc_sinh(vcomplex z) {
    vcomplex value = vc_of(vr_sinh(z.re) * vr_cos(z.im), vr_cosh(z.re) * vr_sin(z.im));
    return vc_checked(value, vm_moderate(z.re, z.im), z, FPC_LIBM(csinh));
}

FPC_OUTLINE vcomplex vc_cosh(vcomplex z) {
    vcomplex value = vc_of(vr_cosh(z.re) * vr_cos(z.im), vr_sinh(z.re) * vr_sin(z.im));
    return vc_checked(value, vm_moderate(z.re, z.im), z, FPC_LIBM(ccosh));
}

FPC_OUTLINE vcomplex vc_tanh(vcomplex z) {
    vreal rise = vr_sinh(z.re), cosine = vr_cos(z.im), norm = rise * rise + cosine * cosine;
    vcomplex value = vc_of(rise * vr_cosh(z.re) / norm, vr_sin(z.im) * cosine / norm);
    return vc_checked(value, vm_moderate(z.re, z.im), z, FPC_LIBM(ctanh));
}

FPC_INLINE vcomplex vc_times_i(vcomplex z) { return vc_of(-z.im, z.re); }
FPC_INLINE vcomplex vc_over_i(vcomplex z) { return vc_of(z.im, -z.re); }
FPC_INLINE vcomplex vc_sin(vcomplex z) { return vc_over_i(vc_sinh(vc_times_i(z))); }
FPC_INLINE vcomplex vc_cos(vcomplex z) { return vc_cosh(vc_times_i(z)); }
FPC_INLINE vcomplex vc_tan(vcomplex z) { return vc_over_i(vc_tanh(vc_times_i(z))); }

/* The cut below -1 is met from above, and that above 1 from below. */
FPC_INLINE vcomplex vc_off_real_cuts(vcomplex z) {
    z = vc_from_above(z);
    return vc_of(z.re, vr_select(VM(z.im == 0) & VM(z.re > 1), -z.im, z.im));
}

/* Where squares of the parts are far from overflow. */
FPC_INLINE vmask vm_small(vcomplex z) { return vm_in_range(1 + z.re * z.re + z.im * z.im); }

/* Kahan's method: products of the roots of 1 - z and 1 + z neither cancel nor cross a cut. */
FPC_OUTLINE vcomplex vc_arcsin(vcomplex z) {
    vcomplex a = vc_sqrt(vc_of(1 - z.re, -z.im)), b = vc_sqrt(vc_of(1 + z.re, z.im));
    vreal re = vr_atan2(z.re, a.re * b.re - a.im * b.im);
    vcomplex value = vc_of(re, vr_asinh(a.re * b.im - a.im * b.re));
    return vc_checked(value, vm_small(z), vc_off_real_cuts(z), FPC_LIBM(casin));
}

FPC_OUTLINE vcomplex vc_arccos(vcomplex z) {
    vcomplex a = vc_sqrt(vc_of(1 - z.re, -z.im)), b = vc_sqrt(vc_of(1 + z.re, z.im));
    vcomplex value = vc_of(2 * vr_atan2(a.re, b.re), vr_asinh(a.im * b.re - a.re * b.im));
    return vc_checked(value, vm_small(z), vc_off_real_cuts(z), FPC_LIBM(cacos));
}

FPC_OUTLINE vcomplex vc_acosh(vcomplex z) {
    vcomplex a = vc_sqrt(vc_of(z.re - 1, z.im)), b = vc_sqrt(vc_of(z.re + 1, z.im));
    vcomplex value = vc_of(vr_asinh(a.re * b.re + a.im * b.im), 2 * vr_atan2(a.im, b.re));
    return vc_checked(value, vm_small(z), vc_from_above(z), FPC_LIBM(cacosh));
}

FPC_INLINE vcomplex vc_asinh(vcomplex z) { return vc_over_i(vc_arcsin(vc_times_i(z))); }

/* The cut above i is met from the right, and that below -i from the left. */
FPC_INLINE vcomplex vc_off_imaginary_cuts(vcomplex z) {
    return vc_over_i(vc_off_real_cuts(vc_times_i(z)));
}

/* On a cut, the sign of the real part's zero chooses the side. */
FPC_OUTLINE vcomplex vc_signed_arctan(vcomplex z) {
    vreal x = z.re, y = vr_abs(z.im), to_pole = x * x + (1 - y) * (1 - y);
    vreal re = FPC_R(0.5) * vr_atan2(2 * x, (1 - y) * (1 + y) - x * x);
    vreal im = FPC_R(0.25) * vr_log1p(4 * y / to_pole);
    vcomplex value = vc_of(re, vr_select(VM(z.im < 0), -im, im));
    return vc_checked(value, vm_small(z) & vm_in_range(to_pole), z, FPC_LIBM(catan));
}

FPC_INLINE vcomplex vc_arctan(vcomplex z) { return vc_signed_arctan(vc_off_imaginary_cuts(z)); }

FPC_INLINE vcomplex vc_atanh(vcomplex z) {
    return vc_over_i(vc_signed_arctan(vc_times_i(vc_from_above(z))));
}

FPC_OUTLINE vcomplex vc_power(vcomplex z, vcomplex w) {
    vcomplex value = vc_exp(vc_multiply(w, vc_ln(z)));
    vmask zero = VM(z.re == 0) & VM(z.im == 0);
    vmask one = VM(w.re == 0) & VM(w.im == 0);
    vreal at_zero = vr_select(VM(w.re > 0), vr_all(0), vr_all(NAN));
    return vc_of(vr_select(one, vr_all(1), vr_select(zero, at_zero, value.re)),
                 vr_select(one, vr_all(0), vr_select(zero, at_zero, value.im)));
}

/* By squaring, which is exact for -1 and i where a logarithm is not. */
FPC_OUTLINE vcomplex vc_whole_power(vcomplex z, double exponent) {
    vcomplex power = z;
    for (int bit = ilogb(exponent) - 1; bit >= 0; bit--) {
        power = vc_square(power);
        if (fmod(ldexp(exponent, -bit), 2) >= 1) power = vc_multiply(power, z);
    }
    return power;
}
