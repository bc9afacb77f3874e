/* Real and complex arithmetic on vectors. A lane is one point of the batch. */

#include <complex.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#ifndef FPC_LANES
#if defined __AVX512F__
#define FPC_LANES 8
#elif defined __AVX__
#define FPC_LANES 4
#else
#define FPC_LANES 2
#endif
#endif

#ifdef __cplusplus
#define FPC_EXTERN extern "C"
#else
#define FPC_EXTERN extern
#endif
#define FPC_INLINE static inline __attribute__((always_inline, unused))
#define FPC_OUTLINE static __attribute__((noinline, unused))
#define FPC_EACH_LANE(lane) for (int lane = 0; lane < FPC_LANES; lane++)

typedef double vreal __attribute__((vector_size(8 * FPC_LANES), may_alias));
typedef int64_t vmask __attribute__((vector_size(8 * FPC_LANES)));
typedef struct { vreal re, im; } vcomplex;

/* The name of glibc's version of a function for vectors that fill a register. */
#if defined __x86_64__ && FPC_LANES == 8 && defined __AVX512F__
#define FPC_VECTOR(name) _ZGVeN8##name
#elif defined __x86_64__ && FPC_LANES == 4 && defined __AVX2__
#define FPC_VECTOR(name) _ZGVdN4##name
#elif defined __x86_64__ && FPC_LANES == 4 && defined __AVX__
#define FPC_VECTOR(name) _ZGVcN4##name
#elif defined __x86_64__ && FPC_LANES == 2
#define FPC_VECTOR(name) _ZGVbN2##name
#endif

#if defined FPC_VECTOR && defined __GLIBC__ && !defined FPC_NO_LIBMVEC
#define FPC_GLIBC (100 * __GLIBC__ + __GLIBC_MINOR__)
#else
#define FPC_GLIBC 0
#endif

/* Real numbers: + - * / are C's own. */

FPC_INLINE vreal vr_all(double x) { return x - (vreal){0}; }
FPC_INLINE vreal vr_square(vreal x) { return x * x; }
FPC_INLINE vreal vr_abs(vreal x) { return (vreal)((vmask)x & INT64_MAX); }

FPC_INLINE vreal vr_select(vmask mask, vreal yes, vreal no) {
    return (vreal)((mask & (vmask)yes) | (~mask & (vmask)no));
}

FPC_INLINE int vm_all(vmask mask) {
    int64_t all = -1;
    FPC_EACH_LANE(lane) all &= mask[lane];
    return all != 0;
}

FPC_INLINE vreal vr_sqrt(vreal x) {
#if defined FPC_VECTOR && defined __AVX__
    __asm__("vsqrtpd %0, %0" : "+x"(x));
#elif defined FPC_VECTOR
    __asm__("sqrtpd %0, %0" : "+x"(x));
#else
    FPC_EACH_LANE(lane) x[lane] = sqrt(x[lane]);
#endif
    return x;
}

#define FPC_BY_LANE(name, libm) \
    FPC_OUTLINE vreal vr_##name(vreal x) { \
        FPC_EACH_LANE(lane) x[lane] = libm(x[lane]); \
        return x; \
    }
#define FPC_BY_LANE_2(name, libm) \
    FPC_OUTLINE vreal vr_##name(vreal x, vreal y) { \
        FPC_EACH_LANE(lane) x[lane] = libm(x[lane], y[lane]); \
        return x; \
    }
#define FPC_BY_VECTOR(name, libm) \
    FPC_EXTERN vreal FPC_VECTOR(v_##libm)(vreal) __attribute__((const)); \
    FPC_INLINE vreal vr_##name(vreal x) { return FPC_VECTOR(v_##libm)(x); }
#define FPC_BY_VECTOR_2(name, libm) \
    FPC_EXTERN vreal FPC_VECTOR(vv_##libm)(vreal, vreal) __attribute__((const)); \
    FPC_INLINE vreal vr_##name(vreal x, vreal y) { return FPC_VECTOR(vv_##libm)(x, y); }

/* glibc gained its vector functions in two releases. */
#if FPC_GLIBC >= 222
#define FPC_SINCE_222(arity, name, libm) FPC_BY_VECTOR##arity(name, libm)
#else
#define FPC_SINCE_222(arity, name, libm) FPC_BY_LANE##arity(name, libm)
#endif
#if FPC_GLIBC >= 235
#define FPC_SINCE_235(arity, name, libm) FPC_BY_VECTOR##arity(name, libm)
#else
#define FPC_SINCE_235(arity, name, libm) FPC_BY_LANE##arity(name, libm)
#endif

FPC_SINCE_222(, exp, exp)
FPC_SINCE_222(, ln, log)
FPC_SINCE_222(, sin, sin)
FPC_SINCE_222(, cos, cos)
FPC_SINCE_222(_2, power, pow)
FPC_SINCE_235(, tan, tan)
FPC_SINCE_235(, sinh, sinh)
FPC_SINCE_235(, cosh, cosh)
FPC_SINCE_235(, tanh, tanh)
FPC_SINCE_235(, arcsin, asin)
FPC_SINCE_235(, arccos, acos)
FPC_SINCE_235(, arctan, atan)
FPC_SINCE_235(_2, arctan2, atan2)
FPC_SINCE_235(, arsinh, asinh)
FPC_SINCE_235(, ln1p, log1p)

FPC_INLINE vreal vr_whole_power(vreal x, double exponent) { return vr_power(x, vr_all(exponent)); }

/* Complex numbers. */

FPC_INLINE vcomplex vc_of(vreal re, vreal im) { return (vcomplex){re, im}; }
FPC_INLINE vcomplex vc_real(vreal re) { return vc_of(re, vr_all(0)); }
FPC_INLINE vcomplex vc_all(double re, double im) { return vc_of(vr_all(re), vr_all(im)); }
FPC_INLINE vcomplex vc_negate(vcomplex a) { return vc_of(-a.re, -a.im); }
FPC_INLINE vcomplex vc_scale(vcomplex a, vreal x) { return vc_of(a.re * x, a.im * x); }
FPC_INLINE vcomplex vc_shrink(vcomplex a, vreal x) { return vc_of(a.re / x, a.im / x); }
FPC_INLINE vcomplex vc_add(vcomplex a, vcomplex b) { return vc_of(a.re + b.re, a.im + b.im); }
FPC_INLINE vcomplex vc_subtract(vcomplex a, vcomplex b) { return vc_of(a.re - b.re, a.im - b.im); }

FPC_INLINE vcomplex vc_multiply(vcomplex a, vcomplex b) {
    return vc_of(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
}

FPC_INLINE vcomplex vc_square(vcomplex a) { return vc_multiply(a, a); }

/* Smith's method, which overflows only near where the quotient does. */
FPC_OUTLINE vcomplex vc_divide(vcomplex a, vcomplex b) {
    vmask flat = (vmask)(vr_abs(b.re) >= vr_abs(b.im));
    vreal large = vr_select(flat, b.re, b.im), small = vr_select(flat, b.im, b.re);
    vreal ratio = small / vr_select((vmask)(large == 0.0), vr_all(1), large);
    vreal scale = large + small * ratio;
    vreal re = vr_select(flat, a.re + a.im * ratio, a.re * ratio + a.im);
    vreal im = vr_select(flat, a.im - a.re * ratio, a.im * ratio - a.re);
    return vc_of(re / scale, im / scale);
}

/* `value` in the lanes that are `sound`, and the C library's `function` of z in the rest. */
FPC_OUTLINE vcomplex vc_mend(vcomplex value, vmask sound, vcomplex z,
                             double _Complex (*function)(double _Complex)) {
    FPC_EACH_LANE(lane) {
        if (sound[lane]) continue;
        union { double parts[2]; double _Complex whole; } number = {{z.re[lane], z.im[lane]}};
        number.whole = function(number.whole);
        value.re[lane] = number.parts[0];
        value.im[lane] = number.parts[1];
    }
    return value;
}

FPC_INLINE vcomplex vc_checked(vcomplex value, vmask sound, vcomplex z,
                               double _Complex (*function)(double _Complex)) {
    return vm_all(sound) ? value : vc_mend(value, sound, z, function);
}

/* Where exponentials of the parts are far from overflow. */
FPC_INLINE vmask vm_moderate(vreal growth, vreal angle) {
    return (vmask)(vr_abs(growth) < 300.0) & (vmask)(vr_abs(angle) < 1e300);
}

/* Adding 0 turns -0 into 0, so that the cut on the negative axis is met from above. */
FPC_INLINE vcomplex vc_from_above(vcomplex z) { return vc_of(z.re + 0.0, z.im + 0.0); }

FPC_OUTLINE vcomplex vc_sqrt(vcomplex z) {
    z = vc_from_above(z);
    vreal norm = z.re * z.re + z.im * z.im;
    vreal large = vr_sqrt(0.5 * (vr_sqrt(norm) + vr_abs(z.re))), small = 0.5 * z.im / large;
    vmask right = (vmask)(z.re >= 0.0);
    vreal signed_large = vr_select((vmask)(z.im < 0.0), -large, large);
    vcomplex root = vc_of(vr_select(right, large, vr_abs(small)), vr_select(right, small, signed_large));
    return vc_checked(root, (vmask)(norm > 1e-290) & (vmask)(norm < 1e290), z, csqrt);
}

/* The first 26 bits, whose products with each other and with the rest are exact. */
FPC_INLINE vreal vr_head(vreal x) { return (vreal)((vmask)x & -(INT64_C(1) << 27)); }

/* Near the unit circle the rounding of the norm would swamp its logarithm, so it is made good. */
FPC_OUTLINE vcomplex vc_ln(vcomplex z) {
    z = vc_from_above(z);
    vmask flat = (vmask)(vr_abs(z.re) >= vr_abs(z.im));
    vreal x = vr_select(flat, z.re, z.im), y = vr_select(flat, z.im, z.re), norm = x * x + y * y;
    vreal a = vr_head(x), b = vr_head(y), tails = (x + a) * (x - a) + (y + b) * (y - b);
    vreal excess = a * a - 1.0 + b * b + tails;
    vmask near = (vmask)(norm > 0.5) & (vmask)(norm < 2.0);
    vreal lost = vr_select(near, (excess - (norm - 1.0)) / norm, vr_all(0));
    vcomplex value = vc_of(0.5 * (vr_ln(norm) + lost), vr_arctan2(z.im, z.re));
    vmask in_range = (vmask)(norm > 1e-290) & (vmask)(norm < 1e290);
    return vc_checked(value, in_range & (vmask)(vr_abs(excess) >= 4.0 * tails), z, clog);
}

FPC_OUTLINE vcomplex vc_exp(vcomplex z) {
    vcomplex value = vc_scale(vc_of(vr_cos(z.im), vr_sin(z.im)), vr_exp(z.re));
    return vc_checked(value, vm_moderate(z.re, z.im), z, cexp);
}

FPC_OUTLINE vcomplex vc_sinh(vcomplex z) {
    vcomplex value = vc_of(vr_sinh(z.re) * vr_cos(z.im), vr_cosh(z.re) * vr_sin(z.im));
    return vc_checked(value, vm_moderate(z.re, z.im), z, csinh);
}

FPC_OUTLINE vcomplex vc_cosh(vcomplex z) {
    vcomplex value = vc_of(vr_cosh(z.re) * vr_cos(z.im), vr_sinh(z.re) * vr_sin(z.im));
    return vc_checked(value, vm_moderate(z.re, z.im), z, ccosh);
}

FPC_OUTLINE vcomplex vc_tanh(vcomplex z) {
    vreal rise = vr_sinh(z.re), cosine = vr_cos(z.im), norm = rise * rise + cosine * cosine;
    vcomplex value = vc_of(rise * vr_cosh(z.re) / norm, vr_sin(z.im) * cosine / norm);
    return vc_checked(value, vm_moderate(z.re, z.im), z, ctanh);
}

FPC_INLINE vcomplex vc_times_i(vcomplex z) { return vc_of(-z.im, z.re); }
FPC_INLINE vcomplex vc_over_i(vcomplex z) { return vc_of(z.im, -z.re); }
FPC_INLINE vcomplex vc_sin(vcomplex z) { return vc_over_i(vc_sinh(vc_times_i(z))); }
FPC_INLINE vcomplex vc_cos(vcomplex z) { return vc_cosh(vc_times_i(z)); }
FPC_INLINE vcomplex vc_tan(vcomplex z) { return vc_over_i(vc_tanh(vc_times_i(z))); }

/* The cut below -1 is met from above, and that above 1 from below. */
FPC_INLINE vcomplex vc_off_real_cuts(vcomplex z) {
    z = vc_from_above(z);
    return vc_of(z.re, vr_select((vmask)(z.im == 0.0) & (vmask)(z.re > 1.0), -z.im, z.im));
}

/* Where squares of the parts are far from overflow. */
FPC_INLINE vmask vm_small(vcomplex z) { return (vmask)(vr_abs(z.re) + vr_abs(z.im) < 1e100); }

/* Kahan's method: products of the roots of 1 - z and 1 + z neither cancel nor cross a cut. */
FPC_OUTLINE vcomplex vc_arcsin(vcomplex z) {
    vcomplex a = vc_sqrt(vc_of(1.0 - z.re, -z.im)), b = vc_sqrt(vc_of(1.0 + z.re, z.im));
    vreal re = vr_arctan2(z.re, a.re * b.re - a.im * b.im);
    vcomplex value = vc_of(re, vr_arsinh(a.re * b.im - a.im * b.re));
    return vc_checked(value, vm_small(z), vc_off_real_cuts(z), casin);
}

FPC_OUTLINE vcomplex vc_arccos(vcomplex z) {
    vcomplex a = vc_sqrt(vc_of(1.0 - z.re, -z.im)), b = vc_sqrt(vc_of(1.0 + z.re, z.im));
    vcomplex value = vc_of(2.0 * vr_arctan2(a.re, b.re), vr_arsinh(a.im * b.re - a.re * b.im));
    return vc_checked(value, vm_small(z), vc_off_real_cuts(z), cacos);
}

FPC_OUTLINE vcomplex vc_arctan(vcomplex z) {
    z = vc_over_i(vc_off_real_cuts(vc_times_i(z)));
    vreal x = z.re, y = vr_abs(z.im), to_pole = x * x + (1.0 - y) * (1.0 - y);
    vreal re = 0.5 * vr_arctan2(2.0 * x, (1.0 - y) * (1.0 + y) - x * x);
    vreal im = 0.25 * vr_ln1p(4.0 * y / to_pole);
    vcomplex value = vc_of(re, vr_select((vmask)(z.im < 0.0), -im, im));
    return vc_checked(value, vm_small(z) & (vmask)(to_pole > 1e-290), z, catan);
}

FPC_OUTLINE vcomplex vc_power(vcomplex z, vcomplex w) {
    vcomplex value = vc_exp(vc_multiply(w, vc_ln(z)));
    vmask zero = (vmask)(z.re == 0.0) & (vmask)(z.im == 0.0);
    vmask one = (vmask)(w.re == 0.0) & (vmask)(w.im == 0.0);
    vreal at_zero = vr_select((vmask)(w.re > 0.0), vr_all(0), vr_all(NAN));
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

/* Memory. Of the `count` points from `p` on, a vector takes as many as it has lanes, and
   repeats the last in lanes left over. A `stride` counts doubles. */

FPC_OUTLINE vreal vr_gather(const double *p, ptrdiff_t stride, size_t count) {
    vreal x = {0};
    FPC_EACH_LANE(lane) x[lane] = p[stride * ((size_t)lane < count ? lane : (ptrdiff_t)count - 1)];
    return x;
}

FPC_OUTLINE void vr_scatter(double *p, ptrdiff_t stride, size_t count, vreal x) {
    FPC_EACH_LANE(lane) if ((size_t)lane < count) p[stride * lane] = x[lane];
}

FPC_INLINE vreal vr_load(const double *p, ptrdiff_t stride, size_t count) {
    vreal x;
    if (stride != 1 || count < FPC_LANES) return stride ? vr_gather(p, stride, count) : vr_all(*p);
    memcpy(&x, p, sizeof x);
    return x;
}

FPC_INLINE void vr_store(double *p, size_t count, vreal x) {
    if (count < FPC_LANES) vr_scatter(p, 1, count, x);
    else memcpy(p, &x, sizeof x);
}

#if FPC_LANES == 8
#define FPC_EVEN 0, 2, 4, 6, 8, 10, 12, 14
#define FPC_ODD 1, 3, 5, 7, 9, 11, 13, 15
#define FPC_LOW 0, 8, 1, 9, 2, 10, 3, 11
#define FPC_HIGH 4, 12, 5, 13, 6, 14, 7, 15
#elif FPC_LANES == 4
#define FPC_EVEN 0, 2, 4, 6
#define FPC_ODD 1, 3, 5, 7
#define FPC_LOW 0, 4, 1, 5
#define FPC_HIGH 2, 6, 3, 7
#elif FPC_LANES == 2
#define FPC_EVEN 0, 2
#define FPC_ODD 1, 3
#define FPC_LOW 0, 2
#define FPC_HIGH 1, 3
#else
#define FPC_EVEN 0
#define FPC_ODD 1
#define FPC_LOW 0
#define FPC_HIGH 1
#endif
#ifdef __clang__
#define FPC_SHUFFLE(a, b, lanes) __builtin_shufflevector(a, b, lanes)
#else
#define FPC_SHUFFLE(a, b, lanes) __builtin_shuffle(a, b, (vmask){lanes})
#endif

/* In memory a complex number is its real part and then its imaginary part. */
FPC_INLINE vcomplex vc_load(const double *p, ptrdiff_t stride, size_t count) {
    if (stride != 2 || count < FPC_LANES)
        return vc_of(vr_load(p, stride, count), vr_load(p + 1, stride, count));
    vreal low = vr_load(p, 1, count), high = vr_load(p + FPC_LANES, 1, count);
    return vc_of(FPC_SHUFFLE(low, high, FPC_EVEN), FPC_SHUFFLE(low, high, FPC_ODD));
}

FPC_INLINE void vc_store(double *p, size_t count, vcomplex z) {
    if (count < FPC_LANES) {
        vr_scatter(p, 2, count, z.re);
        vr_scatter(p + 1, 2, count, z.im);
    } else {
        vr_store(p, count, FPC_SHUFFLE(z.re, z.im, FPC_LOW));
        vr_store(p + FPC_LANES, count, FPC_SHUFFLE(z.re, z.im, FPC_HIGH));
    }
}

/* The first address from `memory` on where a vector may stand: allocate sizeof(vreal) extra. */
FPC_INLINE void *v_aligned(void *memory) {
    return (char *)memory + (-(uintptr_t)memory & (sizeof(vreal) - 1));
}
