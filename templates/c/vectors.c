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
