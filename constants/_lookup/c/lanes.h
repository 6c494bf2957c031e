/* One patch of a fit at many points, which lie across the vector lanes: plain C99.
 *
 * Each coefficient is read once for all the lanes. No number leads out of bounds.
 */
#ifndef CC_LANES_H
#define CC_LANES_H

#include <stdint.h>
#include <string.h>

#include "series.h"

enum {
    CC_LANES = 32, /* eight AVX2 registers: enough sums to hide their latency */
    CC_VECTORS = CC_LANES / CC_WIDTH
};

/* A patch as a series in the axes that vary. Its first index is the term of the fit's third axis,
 * and its last is that of a parameter that varies, if any does. Unused indices have one term. */
typedef struct {
    double bases[2][CC_MAX_TERMS][CC_LANES]; /* of the last two indices */
    double series[CC_MAX_TERMS][CC_LANES];   /* the sum over those two */
    int terms[3];
    int lengths[CC_MAX_TERMS * CC_MAX_TERMS]; /* of each row, without the zeros that end it */
    double coefficients[CC_MAX_TERMS * CC_MAX_TERMS * CC_MAX_TERMS];
} cc_patch;

/* Return log x to rounding, for a normal, positive x. With no call and no branch, a loop of these
 * is vectorised, and takes a quarter of the time of libm's. Any other x gives some number. */
static inline double cc_quick_log(double x) {
    const uint64_t one = 0x3ff0000000000000U;
    const uint64_t root_half = 0x3fe6a09e667f3bcdU;
    const uint64_t two_to_52 = 0x4330000000000000U; /* whose last bits count units */
    uint64_t bits = 0;
    double exponent = 0;
    double mantissa = 0;
    /* NOLINTBEGIN(clang-analyzer-security.insecureAPI.*): C99 has no other way to read the bits. */
    memcpy(&bits, &x, sizeof bits);
    const uint64_t biased = (bits + (one - root_half)) >> 52U;
    const uint64_t counted = two_to_52 | biased;
    bits += one - (biased << 52U);
    memcpy(&exponent, &counted, sizeof bits);
    memcpy(&mantissa, &bits, sizeof bits);
    /* NOLINTEND(clang-analyzer-security.insecureAPI.*) */
    /* log m = 2 atanh s. With m within a factor of root 2 of 1, the first term left out is 2e-17.
     */
    const double s = (mantissa - 1) / (mantissa + 1);
    double series = 0;
    CC_UNROLLED
    for (int n = 19; n > 0; n -= 2) {
        series = series * (s * s) + 2.0 / n;
    }
    return (exponent - 0x1p52 - 1023) * 0.69314718055994531 + s * series;
}

/* Return asinh x to within rounding of 1, likewise. Past 1e154 its size is 710. */
static inline double cc_quick_asinh(double x) {
    return copysign(cc_quick_log(fabs(x) + sqrt(x * x + 1)), x);
}

/* Lay out a cell's patch. Each axis that does not vary is summed at its place, from -1 to 1. */
static inline void cc_lay_out(const cc_fit *fit, int cell, const int *varies, const double *places,
                              cc_patch *patch) {
    static const int inner_first[3] = {1, 0, 2};
    double weights[3][CC_MAX_TERMS];
    int strides[3];
    int size = 1;
    patch->terms[0] = patch->terms[1] = patch->terms[2] = 1;
    for (int i = 0, index = 2; i < 3; i++) {
        const int n = inner_first[i];
        cc_chebyshev(varies[n] ? 1 : places[n], fit->axes[n].terms, weights[n]);
        strides[n] = varies[n] ? size : 0;
        if (varies[n]) {
            patch->terms[n == 2 ? 0 : index--] = fit->axes[n].terms;
            size *= fit->axes[n].terms;
        }
    }
    for (int n = 0; n < size; n++) {
        patch->coefficients[n] = 0;
    }
    const int *starts = fit->starts + (size_t)cell * (size_t)cc_bands(fit);
    for (int first = 0; first < fit->axes[2].terms; first += CC_STRIP, starts++) {
        for (int strip = starts[0]; strip < starts[1]; strip++) {
            const int a = fit->pairs[strip] / CC_MAX_TERMS;
            const int b = fit->pairs[strip] % CC_MAX_TERMS;
            const double *coefficient = &fit->strips[(size_t)strip * CC_STRIP];
            const double weight = weights[0][a] * weights[1][b];
            for (int c = first; c < first + CC_STRIP && c < fit->axes[2].terms; c++) {
                patch->coefficients[a * strides[0] + b * strides[1] + c * strides[2]] +=
                    weight * weights[2][c] * coefficient[c - first];
            }
        }
    }
    for (int row = 0; row < patch->terms[0] * patch->terms[1]; row++) {
        int length = patch->terms[2];
        while (length > 0 && patch->coefficients[row * patch->terms[2] + length - 1] == 0) {
            length--;
        }
        patch->lengths[row] = length;
    }
}

/* Fill a basis with T_0, T_1 and so on. It comes with T_1, which is each lane's place. */
static inline void cc_fill_basis(double (*basis)[CC_LANES], int terms) {
    for (int term = 2; term < terms; term++) {
        for (int lane = 0; lane < CC_LANES; lane++) {
            basis[term][lane] = 2 * basis[1][lane] * basis[term - 1][lane] - basis[term - 2][lane];
        }
    }
}

/* Add to `sums` the series of one row, times its term of the middle index. */
static inline void cc_add_row(const double *coefficients, int length, const cc_patch *patch,
                              int middle, cc_vector *sums) {
    const cc_vector *basis = (const cc_vector *)patch->bases[1];
    const cc_vector *weights = (const cc_vector *)patch->bases[0][middle];
    cc_vector line[CC_VECTORS];
    CC_UNROLLED
    for (int n = 0; n < CC_VECTORS; n++) {
        line[n] = coefficients[0] * basis[n];
    }
    for (int c = 1; c < length; c++) {
        basis += CC_VECTORS;
        CC_UNROLLED
        for (int n = 0; n < CC_VECTORS; n++) {
            line[n] += coefficients[c] * basis[n];
        }
    }
    CC_UNROLLED
    for (int n = 0; n < CC_VECTORS; n++) {
        sums[n] += line[n] * weights[n];
    }
}

/* Sum the patch over the two parameters. That leaves each lane a series in the third axis. */
static inline void cc_sum_parameters(cc_patch *patch) {
    const double *coefficients = patch->coefficients;
    const cc_vector zero = {0};
    cc_fill_basis(patch->bases[0], patch->terms[1]);
    cc_fill_basis(patch->bases[1], patch->terms[2]);
    for (int c = 0, row = 0; c < patch->terms[0]; c++) {
        cc_vector plane[CC_VECTORS];
        CC_UNROLLED
        for (int n = 0; n < CC_VECTORS; n++) {
            plane[n] = zero;
        }
        for (int middle = 0; middle < patch->terms[1]; middle++, row++) {
            if (patch->lengths[row]) {
                cc_add_row(coefficients, patch->lengths[row], patch, middle, plane);
            }
            coefficients += patch->terms[2];
        }
        CC_UNROLLED
        for (int n = 0; n < CC_VECTORS; n++) {
            ((cc_vector *)patch->series[c])[n] = plane[n];
        }
    }
}

/* As cc_series, for each lane. `slopes` may be null. */
static inline void cc_lane_series(const cc_patch *patch, const double *places, double *sums,
                                  double *slopes) {
    const cc_vector zero = {0};
    for (int n = 0; n < CC_VECTORS; n++) {
        const cc_vector t = ((const cc_vector *)places)[n];
        cc_vector b1 = zero;
        cc_vector b2 = zero;
        cc_vector d1 = zero;
        cc_vector d2 = zero;
        for (int c = patch->terms[0] - 1; c > 0; c--) {
            const cc_vector d = (2 * b1 - d2) + 2 * t * d1;
            const cc_vector b = (((const cc_vector *)patch->series[c])[n] - b2) + 2 * t * b1;
            d2 = d1;
            d1 = d;
            b2 = b1;
            b1 = b;
        }
        ((cc_vector *)sums)[n] = (((const cc_vector *)patch->series[0])[n] - b2) + t * b1;
        if (slopes) {
            ((cc_vector *)slopes)[n] = (b1 - d2) + t * d1;
        }
    }
}

/* Move each lane's place to where its series is y, as cc_invert_curve does, or else to NaN. */
static inline void cc_invert_lanes(const cc_patch *patch, const double *ys, double *places) {
    double sums[CC_LANES];
    double slopes[CC_LANES];
    double steps[CC_LANES];
    for (int lane = 0; lane < CC_LANES; lane++) {
        steps[lane] = 1;
    }
    for (int n = 0, moving = 1; moving && n < CC_MAX_NEWTON_STEPS; n++) {
        cc_lane_series(patch, places, sums, slopes);
        moving = 0;
        for (int lane = 0; lane < CC_LANES; lane++) {
            const double is_moving = fabs(steps[lane]) >= CC_LAST_STEP ? 1 : 0;
            steps[lane] = is_moving * (sums[lane] - ys[lane]) / slopes[lane];
            places[lane] -= steps[lane];
            moving |= fabs(steps[lane]) >= CC_LAST_STEP;
        }
    }
    for (int lane = 0; lane < CC_LANES; lane++) {
        places[lane] = fabs(steps[lane]) < CC_LAST_STEP ? places[lane] : NAN;
    }
}

#endif
