/* The kernel with vectors of four doubles. Nothing else in the extension needs AVX2. */
#if defined(__GNUC__) && defined(__x86_64__)

#define CC_VECTOR_BYTES 32

/* Under GCC, `flatten` inlines the whole kernel, which then takes on the target. Clang's goes just
 * one call deep, so there every function of the kernel is given the target, but none of libc's. */
#define ON_AVX2 __attribute__((flatten, target("avx2,fma")))

#ifdef __clang__
#include <math.h>
#include <stdint.h>
#include <string.h>
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#include "arrays.h"
#pragma clang attribute pop
#endif
#include "variant.h"

ON_AVX2 static double value(const cc_table *table, double first, double second, double alpha) {
    return cc_value(table, first, second, alpha);
}

ON_AVX2 static double tail(const cc_table *table, double first, double second, double x) {
    return cc_tail(table, first, second, x);
}

ON_AVX2 static void fill(const cc_table *table, int is_tail, const cc_points *points,
                         cc_scratch *scratch, double *results) {
    cc_fill(table, is_tail, points, scratch, results);
}

const cc_variant *cc_avx2(void) {
    static const cc_variant variant = {"avx2", value, tail, fill};
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? &variant : NULL;
}

#else

#include "variant.h"

const cc_variant *cc_avx2(void) { return NULL; }

#endif
