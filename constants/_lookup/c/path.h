/* From a constant's own arguments to a table: plain C99 that needs libm alone. */
#ifndef CC_WAYS_H
#define CC_WAYS_H

#include "kernel.h"

enum { CC_MAX_ARGUMENTS = 8 };

/* cc_value or cc_tail, on some set of vector instructions. */
typedef double (*cc_scalar)(const cc_table *, double, double, double);

typedef struct {
    double least, most;
    int whole;
} cc_domain;

/* A table's parameter is an argument plus a shift; with a negative position, the shift alone. */
typedef struct {
    int position;
    double shift;
} cc_source;

typedef struct {
    int count;
    cc_domain domains[CC_MAX_ARGUMENTS]; /* an argument that chooses the table has just one value */
    cc_source sources[2];
    double scale; /* the constant over the table's quantile */
    int selects;  /* the first argument is k, and 1 - alpha must beat a guess, which is 1/k */
} cc_way;

static inline int cc_admits(const cc_domain *domain, double number) {
    return number >= domain->least && number <= domain->most &&
           (!domain->whole || number == floor(number));
}

static inline int cc_takes(const cc_way *way, const double *arguments) {
    for (int n = way->count - 1; n >= 0; n--) { /* those that choose a table come last */
        if (!cc_admits(&way->domains[n], arguments[n])) {
            return 0;
        }
    }
    return 1;
}

static inline double cc_drawn(const cc_source *source, const double *arguments) {
    return source->shift + (source->position < 0 ? 0 : arguments[source->position]);
}

/* Return the constant, for arguments that the way takes. */
static inline double cc_way_value(const cc_way *way, const cc_table *table, cc_scalar value,
                                  const double *arguments, double alpha) {
    if (way->selects && alpha >= (arguments[0] - 1) / arguments[0]) {
        return NAN;
    }
    return way->scale * value(table, cc_drawn(&way->sources[0], arguments),
                              cc_drawn(&way->sources[1], arguments), alpha);
}

/* Return the alpha at which the constant is x, for arguments that the way takes. */
static inline double cc_way_tail(const cc_way *way, const cc_table *table, cc_scalar tail,
                                 const double *arguments, double x) {
    return tail(table, cc_drawn(&way->sources[0], arguments), cc_drawn(&way->sources[1], arguments),
                x / way->scale);
}

#endif
