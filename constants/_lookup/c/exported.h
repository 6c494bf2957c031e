/* Tables as text in a source file, each unpacked at its first use: C99 that needs libm alone.
 *
 * As numbers, the coefficients would be several times as long, and far slower to compile.
 */
#ifndef CC_EXPORTED_H
#define CC_EXPORTED_H

#include "shared.h"
#include "strips.h"
#include "path.h"

/* Each coefficient is a whole number of units: 2n stands for n, and 2n - 1 for -n. Its digits are
 * the CC_BASE characters from CC_DIGIT, but those from CC_LAST_DIGIT for the last. A character from
 * CC_ZEROS stands for 1 to CC_BASE zeros. None of these needs an escape or starts a trigraph. */
enum { CC_BASE = 28, CC_ZEROS = '#', CC_LAST_DIGIT = '@', CC_DIGIT = ']' };

typedef struct {
    cc_axis axes[3];
    double unit;
    const char *const *lines; /* up to a null one */
} cc_packed_fit;

typedef struct {
    cc_parameter parameters[2];
    cc_transform transform;
    double alpha_min, far_scale;
    const cc_packed_fit *fits[4]; /* as in cc_table; the last may be null */
    cc_shared unpacked;
} cc_packed_table;

/* A constant has a list of these, which are tried in order. */
typedef struct {
    cc_packed_table *table;
    cc_path path;
} cc_choice;

static inline void cc_read_coefficients(const cc_packed_fit *packed, double *dense, size_t count) {
    uint64_t number = 0;
    size_t next = 0;
    for (const char *const *line = packed->lines; *line; line++) {
        for (const char *letter = *line; *letter && next < count; letter++) {
            if (*letter >= CC_DIGIT) {
                number = number * CC_BASE + (uint64_t)(*letter - CC_DIGIT);
            } else if (*letter >= CC_LAST_DIGIT) {
                number = number * CC_BASE + (uint64_t)(*letter - CC_LAST_DIGIT);
                const uint64_t size = (number + 1) / 2;
                dense[next++] = (double)size * (number % 2 ? -packed->unit : packed->unit);
                number = 0;
            } else {
                next += (size_t)(*letter - CC_ZEROS) + 1;
            }
        }
    }
}

static inline int cc_unpack_fit(const cc_packed_fit *packed, cc_fit *fit) {
    size_t count = 1;
    for (int n = 0; n < 3; n++) {
        fit->axes[n] = packed->axes[n];
        count *= (size_t)fit->axes[n].patches * (size_t)fit->axes[n].terms;
    }
    double *dense = (double *)calloc(count, sizeof(double));
    if (!dense) {
        return 0;
    }
    cc_read_coefficients(packed, dense, count);
    const int done = cc_pack_strips(dense, fit);
    free(dense);
    return done;
}

/* Threads that race each unpack the table, and all keep the first copy. So nothing ever waits. */
static inline void cc_unpack(cc_packed_table *packed) {
    cc_table *table = (cc_table *)calloc(1, sizeof(cc_table));
    if (!table) {
        return;
    }
    cc_fit *const fits[4] = {&table->quantile, &table->marks, &table->bulk, &table->far_tail};
    int done = 1;
    table->parameters[0] = packed->parameters[0];
    table->parameters[1] = packed->parameters[1];
    table->transform = packed->transform;
    table->alpha_min = packed->alpha_min;
    table->far_scale = packed->far_scale;
    for (int n = 0; n < 4 && done && packed->fits[n]; n++) {
        done = cc_unpack_fit(packed->fits[n], fits[n]);
    }
    if (!done || !cc_replace_shared(&packed->unpacked, NULL, table)) {
        for (int n = 0; n < 4; n++) {
            cc_free_strips(fits[n]);
        }
        free(table);
    }
}

/* Return the constant at alpha = last, or its tail at x = last. NaN also if memory runs out. */
static inline double cc_look_up(const cc_choice *choices, int count, int is_tail,
                                const double *arguments, double last) {
    double result = NAN;
    for (const cc_choice *choice = choices; choice < choices + count && isnan(result); choice++) {
        if (!cc_takes(&choice->path, arguments)) {
            continue;
        }
        if (!cc_read_shared(&choice->table->unpacked)) {
            cc_unpack(choice->table);
        }
        const cc_table *table = (const cc_table *)cc_read_shared(&choice->table->unpacked);
        if (!table) {
            break;
        }
        const cc_scalar function = is_tail ? cc_tail : cc_value;
        result = cc_follow(&choice->path, table, function, is_tail, arguments, last);
    }
    return result;
}

#endif
