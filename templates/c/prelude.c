/* Real arithmetic on vectors. A lane is one point of the batch. */

#include <float.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* The bits in a real number: 32, 64, or 80 for long double. */
#ifndef FPC_PRECISION
#define FPC_PRECISION 64
#endif

#if FPC_PRECISION == 32
typedef float fpc_real;
typedef int32_t fpc_whole;
#define FPC_R(literal) literal##f
#define FPC_LIBM(name) name##f
#define FPC_LIMIT(name) FLT_##name
#define FPC_PACKED "ps"
#elif FPC_PRECISION == 64
typedef double fpc_real;
typedef int64_t fpc_whole;
#define FPC_R(literal) literal
#define FPC_LIBM(name) name
#define FPC_LIMIT(name) DBL_##name
#define FPC_PACKED "pd"
#elif FPC_PRECISION == 80
typedef long double fpc_real;
typedef int64_t fpc_whole;
#define FPC_R(literal) literal##L
#define FPC_LIBM(name) name##l
#define FPC_LIMIT(name) LDBL_##name
#else
#error "FPC_PRECISION must be 32, 64 or 80"
#endif

#define FPC_EPSILON FPC_LIMIT(EPSILON)
#define FPC_SMALLEST FPC_LIMIT(MIN)
#define FPC_LARGEST FPC_LIMIT(MAX)
#define FPC_MANTISSA_BITS FPC_LIMIT(MANT_DIG)
#define FPC_MAX_EXPONENT FPC_LIMIT(MAX_EXP)

#if FPC_PRECISION == 80
#undef FPC_LANES
#define FPC_LANES 1
#elif defined FPC_LANES
#elif defined __AVX512F__
#define FPC_LANES (512 / FPC_PRECISION)
#elif defined __AVX__
#define FPC_LANES (256 / FPC_PRECISION)
#else
#define FPC_LANES (128 / FPC_PRECISION)
#endif

/* Where a vector fills a register of x86, its constraint in assembly. Assembly needs no header,
   and unlike the compilers' built-in functions it is the same for all of them. */
#define FPC_BITS (FPC_LANES * FPC_PRECISION)
#if !defined __x86_64__
#elif FPC_BITS == 512 && defined __AVX512F__
#define FPC_REGISTER "v"
#elif (FPC_BITS == 256 || FPC_BITS == 128) && defined __AVX512VL__
#define FPC_REGISTER "v"
#elif FPC_BITS == 128 || (FPC_BITS == 256 && defined __AVX__)
#define FPC_REGISTER "x"
#endif

/* Unless told, clang may compute a wide vector in halves. */
#if defined __clang__ && defined FPC_REGISTER
#define FPC_WIDE __attribute__((min_vector_width(FPC_BITS)))
#else
#define FPC_WIDE
#endif
#define FPC_INLINE static inline __attribute__((always_inline, unused)) FPC_WIDE
#define FPC_OUTLINE static __attribute__((noinline, unused)) FPC_WIDE
#define FPC_EACH_LANE(lane) for (int lane = 0; lane < FPC_LANES; lane++)

/* The call of a declared function, which a host may wrap. A result other than 0 is a failure. */
#ifndef FPC_CALL
#define FPC_CALL(function, ...) (function)(__VA_ARGS__)
#endif

/* + - * / are C's own. VM(a < b) is a mask: -1 in the lanes where that holds, and 0 elsewhere. */
#if FPC_LANES == 1
typedef fpc_real vreal;
typedef fpc_whole vmask;
#define FPC_LANE(vector, lane) (vector)
#define VM(comparison) (-(vmask)(comparison))

FPC_INLINE vreal vr_all(fpc_real x) { return x; }
FPC_INLINE vreal vr_abs(vreal x) { return FPC_LIBM(fabs)(x); }
FPC_INLINE vreal vr_select(vmask mask, vreal yes, vreal no) { return mask ? yes : no; }
#else
typedef fpc_real vreal __attribute__((vector_size(FPC_BITS / 8), may_alias));
typedef fpc_whole vmask __attribute__((vector_size(FPC_BITS / 8)));
#define FPC_LANE(vector, lane) (vector)[lane]
#define VM(comparison) ((vmask)(comparison))

FPC_INLINE vreal vr_all(fpc_real x) { return x - (vreal){0}; }
FPC_INLINE vreal vr_abs(vreal x) { return (vreal)((vmask)x & ~(vmask)vr_all(-FPC_R(0.0))); }
FPC_INLINE vreal vr_select(vmask mask, vreal yes, vreal no) {
    return (vreal)((mask & (vmask)yes) | (~mask & (vmask)no));
}
#endif

FPC_INLINE vreal vr_square(vreal x) { return x * x; }
FPC_INLINE vmask vm_of(fpc_whole x) { return x - (vmask){0}; }
FPC_INLINE vmask vm_finite(vreal x) { return VM(vr_abs(x) < vr_all(INFINITY)); }

/* Whether any lane is not 0. */
FPC_INLINE int vm_any(vmask mask) {
#if defined FPC_REGISTER && FPC_BITS == 512
    unsigned short lanes;
    __asm__("vptestmd %1, %1, %0" : "=k"(lanes) : "v"(mask));
    return lanes != 0;
#elif defined FPC_REGISTER && defined __AVX__
    int any;
    __asm__("vptest %1, %1" : "=@ccnz"(any) : "x"(mask));
    return any;
#else
    fpc_whole any = 0;
    FPC_EACH_LANE(lane) any |= FPC_LANE(mask, lane);
    return any != 0;
#endif
}

FPC_INLINE int vm_all(vmask mask) { return !vm_any(~mask); }

FPC_INLINE vreal vr_sqrt(vreal x) {
#if defined FPC_REGISTER && defined __AVX__
    __asm__("vsqrt" FPC_PACKED " %0, %0" : "+" FPC_REGISTER(x));
#elif defined FPC_REGISTER
    __asm__("sqrt" FPC_PACKED " %0, %0" : "+x"(x));
#else
    FPC_EACH_LANE(lane) FPC_LANE(x, lane) = FPC_LIBM(sqrt)(FPC_LANE(x, lane));
#endif
    return x;
}

/* a*b + c, fused wherever the machine can, whatever the compiler is told about contraction. */
FPC_INLINE vreal vr_fma(vreal a, vreal b, vreal c) {
#if defined __clang__
#pragma STDC FP_CONTRACT ON
    return a * b + c;
#elif defined FPC_REGISTER && (defined __FMA__ || FPC_BITS == 512)
    __asm__("vfmadd231" FPC_PACKED " %2, %1, %0"
            : "+" FPC_REGISTER(c) : "%" FPC_REGISTER(a), FPC_REGISTER "m"(b));
    return c;
#elif defined __FP_FAST_FMA && FPC_PRECISION != 80
    FPC_EACH_LANE(lane)
        FPC_LANE(c, lane) = FPC_LIBM(fma)(FPC_LANE(a, lane), FPC_LANE(b, lane), FPC_LANE(c, lane));
    return c;
#else
    return a * b + c;
#endif
}

/* Keeps a value in a register, where the compiler would load it again for each use. */
FPC_INLINE vreal vr_held(vreal x) {
#ifdef FPC_REGISTER
    __asm__("" : "+" FPC_REGISTER(x));
#endif
    return x;
}

/* Each gives b if either is nan. */
#if defined FPC_REGISTER && defined __AVX__
#define FPC_EXTREME(instruction, comparison) \
    __asm__(instruction FPC_PACKED " %2, %1, %0" : "=" FPC_REGISTER(a) : FPC_REGISTER(a), FPC_REGISTER(b))
#else
#define FPC_EXTREME(instruction, comparison) a = vr_select(VM(comparison), a, b)
#endif
FPC_INLINE vreal vr_larger(vreal a, vreal b) { FPC_EXTREME("vmax", a > b); return a; }
FPC_INLINE vreal vr_smaller(vreal a, vreal b) { FPC_EXTREME("vmin", a < b); return a; }

/* Functions of real vectors. */

/* The name of glibc's version of a function for vectors that fill a register. */
#if !defined FPC_REGISTER || !defined __GLIBC__ || defined FPC_NO_LIBMVEC
#elif FPC_BITS == 512 && FPC_PRECISION == 64
#define FPC_VECTOR(name) _ZGVeN8##name
#elif FPC_BITS == 512
#define FPC_VECTOR(name) _ZGVeN16##name##f
#elif FPC_BITS == 256 && FPC_PRECISION == 64 && defined __AVX2__
#define FPC_VECTOR(name) _ZGVdN4##name
#elif FPC_BITS == 256 && defined __AVX2__
#define FPC_VECTOR(name) _ZGVdN8##name##f
#elif FPC_BITS == 256 && FPC_PRECISION == 64
#define FPC_VECTOR(name) _ZGVcN4##name
#elif FPC_BITS == 256
#define FPC_VECTOR(name) _ZGVcN8##name##f
#elif FPC_PRECISION == 64
#define FPC_VECTOR(name) _ZGVbN2##name
#else
#define FPC_VECTOR(name) _ZGVbN4##name##f
#endif

#ifdef __cplusplus
#define FPC_EXTERN extern "C"
#else
#define FPC_EXTERN extern
#endif

#define FPC_BY_LANE_1(name, libm) \
    FPC_OUTLINE vreal name(vreal x) { \
        FPC_EACH_LANE(lane) FPC_LANE(x, lane) = FPC_LIBM(libm)(FPC_LANE(x, lane)); \
        return x; \
    }

#define FPC_BY_LANE_2(name, libm) \
    FPC_OUTLINE vreal name(vreal x, vreal y) { \
        FPC_EACH_LANE(lane) FPC_LANE(x, lane) = FPC_LIBM(libm)(FPC_LANE(x, lane), FPC_LANE(y, lane)); \
        return x; \
    }

#define FPC_BY_VECTOR_1(name, libm) \
    FPC_EXTERN vreal FPC_VECTOR(v_##libm)(vreal) __attribute__((const)); \
    FPC_INLINE vreal name(vreal x) { return FPC_VECTOR(v_##libm)(x); }

#define FPC_BY_VECTOR_2(name, libm) \
    FPC_EXTERN vreal FPC_VECTOR(vv_##libm)(vreal, vreal) __attribute__((const)); \
    FPC_INLINE vreal name(vreal x, vreal y) { return FPC_VECTOR(vv_##libm)(x, y); }

/* glibc gained its first vector functions in release 2.22. */
#if defined FPC_VECTOR && 100 * __GLIBC__ + __GLIBC_MINOR__ >= 222
#define FPC_SINCE_222_1 FPC_BY_VECTOR_1
#define FPC_SINCE_222_2 FPC_BY_VECTOR_2
#else
#define FPC_SINCE_222_1 FPC_BY_LANE_1
#define FPC_SINCE_222_2 FPC_BY_LANE_2
#endif

/* glibc gained more vector functions in release 2.35. */
#if defined FPC_VECTOR && 100 * __GLIBC__ + __GLIBC_MINOR__ >= 235
#define FPC_SINCE_235_1 FPC_BY_VECTOR_1
#define FPC_SINCE_235_2 FPC_BY_VECTOR_2
#else
#define FPC_SINCE_235_1 FPC_BY_LANE_1
#define FPC_SINCE_235_2 FPC_BY_LANE_2
#endif

FPC_SINCE_222_1(vr_exp, exp)
FPC_SINCE_222_1(vr_ln, log)
FPC_SINCE_222_1(vr_sin, sin)
FPC_SINCE_222_1(vr_cos, cos)
FPC_SINCE_222_2(vr_power, pow)
FPC_SINCE_235_1(vr_tan, tan)
FPC_SINCE_235_1(vr_sinh, sinh)
FPC_SINCE_235_1(vr_cosh, cosh)
FPC_SINCE_235_1(vr_tanh, tanh)
FPC_SINCE_235_1(vr_arcsin, asin)
FPC_SINCE_235_1(vr_arccos, acos)
FPC_SINCE_235_1(vr_arctan, atan)
FPC_SINCE_235_2(vr_atan2, atan2)
FPC_SINCE_235_1(vr_asinh, asinh)
FPC_SINCE_235_1(vr_log1p, log1p)

FPC_INLINE vreal vr_whole_power(vreal x, double exponent) {
    return vr_power(x, vr_all((fpc_real)exponent));
}

/* Complex vectors. */

#include <complex.h>

typedef struct { vreal re, im; } vcomplex;

FPC_INLINE vcomplex vc_of(vreal re, vreal im) { return (vcomplex){re, im}; }
FPC_INLINE vcomplex vc_real(vreal re) { return vc_of(re, vr_all(0)); }
FPC_INLINE vcomplex vc_all(fpc_real re, fpc_real im) { return vc_of(vr_all(re), vr_all(im)); }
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

FPC_OUTLINE vcomplex vc_arctan(vcomplex z) {
    z = vc_over_i(vc_off_real_cuts(vc_times_i(z)));
    vreal x = z.re, y = vr_abs(z.im), to_pole = x * x + (1 - y) * (1 - y);
    vreal re = FPC_R(0.5) * vr_atan2(2 * x, (1 - y) * (1 + y) - x * x);
    vreal im = FPC_R(0.25) * vr_log1p(4 * y / to_pole);
    vcomplex value = vc_of(re, vr_select(VM(z.im < 0), -im, im));
    return vc_checked(value, vm_small(z) & vm_in_range(to_pole), z, FPC_LIBM(catan));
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

/* Vectors in memory. Of the `count` points from `p` on, a vector takes as many as it has lanes,
   and repeats the last in lanes left over. A `stride` counts real numbers. */

FPC_OUTLINE vreal vr_gather(const fpc_real *p, ptrdiff_t stride, size_t count) {
    vreal x = {0};
    FPC_EACH_LANE(lane)
        FPC_LANE(x, lane) = p[stride * ((size_t)lane < count ? lane : (ptrdiff_t)count - 1)];
    return x;
}

FPC_OUTLINE void vr_scatter(fpc_real *p, ptrdiff_t stride, size_t count, vreal x) {
    FPC_EACH_LANE(lane) if ((size_t)lane < count) p[stride * lane] = FPC_LANE(x, lane);
}

FPC_INLINE vreal vr_load(const fpc_real *p, ptrdiff_t stride, size_t count) {
    vreal x;
    if (stride != 1 || count < FPC_LANES) return stride ? vr_gather(p, stride, count) : vr_all(*p);
    memcpy(&x, p, sizeof x);
    return x;
}

FPC_INLINE void vr_store(fpc_real *p, size_t count, vreal x) {
    if (count < FPC_LANES) vr_scatter(p, 1, count, x);
    else memcpy(p, &x, sizeof x);
}

/* The lanes of two vectors that hold real parts and imaginary parts, and the way back. */
#if FPC_LANES == 16
#define FPC_EVEN 0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30
#define FPC_ODD 1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31
#define FPC_LOW 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23
#define FPC_HIGH 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31
#elif FPC_LANES == 8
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
#if FPC_LANES == 1
#define FPC_SHUFFLE(a, b, lanes) (lanes ? b : a)
#elif defined __clang__
#define FPC_SHUFFLE(a, b, lanes) __builtin_shufflevector(a, b, lanes)
#else
#define FPC_SHUFFLE(a, b, lanes) __builtin_shuffle(a, b, (vmask){lanes})
#endif

/* In memory a complex number is its real part and then its imaginary part. */
FPC_INLINE vcomplex vc_load(const fpc_real *p, ptrdiff_t stride, size_t count) {
    if (stride != 2 || count < FPC_LANES)
        return vc_of(vr_load(p, stride, count), vr_load(p + 1, stride, count));
    vreal low = vr_load(p, 1, count), high = vr_load(p + FPC_LANES, 1, count);
    return vc_of(FPC_SHUFFLE(low, high, FPC_EVEN), FPC_SHUFFLE(low, high, FPC_ODD));
}

FPC_INLINE void vc_store(fpc_real *p, size_t count, vcomplex z) {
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
