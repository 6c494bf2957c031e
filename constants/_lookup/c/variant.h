/* The kernel, compiled once for each set of vector instructions, so that one wheel serves every
 * processor. Compilers other than GCC and Clang on x86-64 get the platform's baseline alone. */
#ifndef CC_VARIANT_H
#define CC_VARIANT_H

#include "arrays.h"
#include "path.h"

typedef struct {
    const char *name;
    cc_scalar value, tail;
    void (*fill)(const cc_table *, int, const cc_points *, cc_scratch *, double *);
} cc_variant;

/* Return the variant for AVX2, or null if the compiler or the processor lacks it. */
const cc_variant *cc_avx2(void);

#endif
