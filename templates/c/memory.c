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
