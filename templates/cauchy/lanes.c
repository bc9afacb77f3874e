/* What the solvers use of real lanes, besides arithmetic. */

typedef struct { const int *at; int count; } taylor_ints;
typedef struct { const fpc_real *at; int count; } taylor_floats;

#define TAYLOR_MIN(a, b) ((a) < (b) ? (a) : (b))
#define TAYLOR_MAX(a, b) ((a) > (b) ? (a) : (b))

FPC_INLINE vreal taylor_sign(vreal x) {
    return vr_select(VM(x > 0), vr_all(1), vr_select(VM(x < 0), vr_all(-1), x + 0));
}

FPC_OUTLINE vreal taylor_floor(vreal x) {
    FPC_EACH_LANE(lane) FPC_LANE(x, lane) = FPC_LIBM(floor)(FPC_LANE(x, lane));
    return x;
}

#if FPC_PRECISION == 80
FPC_INLINE vreal taylor_power_of_two(vreal x) { return ldexpl(1, ilogbl(x)); }

FPC_INLINE double taylor_rough_log2(vreal x) {
    int exponent = 0;
    const double mantissa = (double)frexpl(x, &exponent);
    return x == 0 ? -16000 : x < INFINITY ? exponent + 2 * mantissa : 16000;
}

FPC_INLINE vreal taylor_rough_root(vreal a, vreal b, int degree) {
    return exp2(fmin(1000, (taylor_rough_log2(a) - taylor_rough_log2(b)) / degree));
}
#else
/* Logarithms and powers of 2 are read off the bits, which is close enough for a step's length. */
#if FPC_PRECISION == 64
typedef uint64_t taylor_word;
#else
typedef uint32_t taylor_word;
#endif
#if FPC_LANES == 1
typedef taylor_word taylor_bits;
#else
typedef taylor_word taylor_bits __attribute__((vector_size(sizeof(vreal))));
#endif
typedef union { vreal real; taylor_bits bits; } taylor_both;
#define TAYLOR_BITS(x) ((taylor_both){.real = x}.bits)
#define TAYLOR_REAL(x) ((taylor_both){.bits = x}.real)
#define TAYLOR_SHIFT (FPC_PRECISION - FPC_MANTISSA_BITS + 1)

FPC_INLINE vreal taylor_power_of_two(vreal x) {
    return TAYLOR_REAL(TAYLOR_BITS(x) & TAYLOR_BITS(vr_all(INFINITY)));
}

/* The logarithm in units of `TAYLOR_OCTAVE`, plus a constant. */
#define TAYLOR_OCTAVE (1 / FPC_EPSILON / (1 << TAYLOR_SHIFT))
FPC_INLINE vreal taylor_rough_log2(vreal x) {
    return TAYLOR_REAL(TAYLOR_BITS(x) >> TAYLOR_SHIFT | TAYLOR_BITS(vr_all(1 / FPC_EPSILON)));
}

FPC_INLINE vreal taylor_rough_root(vreal a, vreal b, int degree) {
    const vreal one = vr_all((FPC_MAX_EXPONENT - 1) * TAYLOR_OCTAVE + 1 / FPC_EPSILON);
    const vreal power = vr_fma(taylor_rough_log2(a) - taylor_rough_log2(b), vr_all((fpc_real)1 / degree), one);
    return TAYLOR_REAL(TAYLOR_BITS(power) << TAYLOR_SHIFT);
}
#endif
