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

FPC_SINCE_222_2(vr_power, pow)

#if defined FPC_REGISTER && FPC_BITS == 512
#define FPC_ROUNDING(name, libm, mode) \
    FPC_INLINE vreal name(vreal x) { \
        __asm__("vrndscale" FPC_PACKED " %1, %0, %0" : "+v"(x) : "i"(mode)); \
        return x; \
    }
#elif defined FPC_REGISTER && defined __AVX__
#define FPC_ROUNDING(name, libm, mode) \
    FPC_INLINE vreal name(vreal x) { \
        __asm__("vround" FPC_PACKED " %1, %0, %0" : "+x"(x) : "i"(mode)); \
        return x; \
    }
#else
#define FPC_ROUNDING(name, libm, mode) FPC_BY_LANE_1(name, libm)
#endif

FPC_ROUNDING(vr_floor, floor, 9)
FPC_ROUNDING(vr_ceil, ceil, 10)
FPC_ROUNDING(vr_trunc, trunc, 11)
