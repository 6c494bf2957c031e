/* One quantile or p-value from a table: plain C99 that needs libm alone.
 *
 * A table has two parameters, such as k and df, and holds fits over their coordinates and a third.
 * With y the transformed statistic:
 *
 *   quantile  gives y from log(-log alpha), for alpha up to 1/2; inverted, the p-values up to 1/2.
 *   bulk      gives the larger p-values from asinh((y - median) / (upper decile - median)).
 *   far       if there is one, gives the p-values past the last quantile; see cc_far_tail.
 *   marks     has, in place of terms, y at the decile and at each break of the quantile's level.
 */
#ifndef CC_KERNEL_H
#define CC_KERNEL_H

#include "series.h"

/* A statistic this close to the last quantile is on the table's edge, within the table's error. */
#define CC_EDGE 1e-10
/* Past a bulk that reaches this, a p-value is 1. Past a shorter one it is not known. */
#define CC_BULK_END (-4)
/* About where cc_normal_square lies at the last quantile. */
#define CC_FAR_UNIT 40

typedef enum { CC_LOG_LOG, CC_LOG1P_RATIO, CC_LOG, CC_INVERSE_SQRT, CC_WHOLE } cc_map;
typedef enum { CC_Y_LOG, CC_Y_ASINH, CC_Y_LOG_SCALED, CC_Y_LOG_SCALED_LOG } cc_transform;

typedef struct {
    cc_map map;
    double low, high;
} cc_parameter;

typedef struct {
    cc_parameter parameters[2];
    cc_transform transform;
    double alpha_min;
    double far_scale; /* 0 if there is no far fit */
    cc_fit quantile, marks, bulk, far_tail;
} cc_table;

/* ---- Coordinates ---- */

static inline int cc_covers(const cc_parameter *parameter, double value) {
    return value >= parameter->low && value <= parameter->high &&
           (parameter->map != CC_WHOLE || value == floor(value));
}

static inline double cc_coordinate(cc_map map, double value) {
    switch (map) {
    case CC_LOG_LOG:
        return log(log(value));
    case CC_LOG1P_RATIO: /* only the absolute error matters, so log serves, and is faster */
        return log(1 + 100 / value);
    case CC_LOG:
        return log(value);
    case CC_INVERSE_SQRT:
        return 1 / sqrt(value);
    default:
        return value;
    }
}

static inline double cc_level(double alpha) { return log(-log(alpha)); }

/* Return the y of a statistic: minus infinity, if it lies below all that can occur. */
static inline double cc_transformed(cc_transform transform, double x, double second) {
    if (transform == CC_Y_ASINH) {
        return asinh(x);
    }
    const double inner = transform == CC_Y_LOG_SCALED_LOG && x > 0 ? log(x) : x;
    return inner > 0 ? log(transform == CC_Y_LOG ? inner : inner * sqrt(second)) : -INFINITY;
}

/* Return the statistic whose transform is y. Below 1 its error is absolute, so sinh may cancel. */
static inline double cc_statistic(cc_transform transform, double y, double second) {
    const double grown = exp(y);
    switch (transform) {
    case CC_Y_ASINH:
        return (grown - 1 / grown) / 2;
    case CC_Y_LOG_SCALED:
        return grown / sqrt(second);
    case CC_Y_LOG_SCALED_LOG:
        return exp(grown / sqrt(second));
    default:
        return grown;
    }
}

/* ---- Tables: every result is NaN where the table does not reach ---- */

/* Say whether a table covers these parameters, and if so give their coordinates. */
static inline int cc_place(const cc_table *table, double first, double second, double place[2]) {
    if (!cc_covers(&table->parameters[0], first) || !cc_covers(&table->parameters[1], second)) {
        return 0;
    }
    place[0] = cc_coordinate(table->parameters[0].map, first);
    place[1] = cc_coordinate(table->parameters[1].map, second);
    return 1;
}

static inline int cc_covers_level(const cc_table *table, double alpha) {
    return alpha >= table->alpha_min && alpha <= 0.5;
}

/* Return the upper alpha point. */
static inline double cc_value(const cc_table *table, double first, double second, double alpha) {
    double place[2];
    cc_curve curve;
    if (!cc_covers_level(table, alpha) || !cc_place(table, first, second, place)) {
        return NAN;
    }
    cc_start_curve(&curve, &table->quantile, place[0], place[1]);
    return cc_statistic(table->transform, cc_curve_at(&curve, cc_level(alpha)), second);
}

/* One distribution of a table. It keeps what it has summed, for the next statistic. */
typedef struct {
    const cc_table *table; /* null if it does not cover the parameters */
    double place[2], second;
    double marks[CC_MAX_TERMS];
    cc_curve quantile, bulk, far_tail;
} cc_distribution;

static inline void cc_start_distribution(cc_distribution *one, const cc_table *table, double first,
                                         double second) {
    one->table = cc_place(table, first, second, one->place) ? table : NULL;
    if (one->table) {
        cc_start_curve(&one->quantile, &table->quantile, one->place[0], one->place[1]);
        one->quantile.fit = &table->marks; /* whose first two axes are the quantile's */
        cc_sum_patch(&one->quantile, 0, one->marks);
        one->quantile.fit = &table->quantile;
        one->bulk.fit = one->far_tail.fit = NULL;
        one->second = second;
    }
}

static inline double cc_large_tail(cc_distribution *one, double y) {
    const double decile = one->marks[0];
    const double median = one->marks[1];
    const double third = asinh((y - median) / (decile - median));
    const double end = one->table->bulk.axes[2].breaks[0];
    if (third <= end) {
        return end <= CC_BULK_END || isinf(y) ? 1 : NAN;
    }
    if (!one->bulk.fit) {
        cc_start_curve(&one->bulk, &one->table->bulk, one->place[0], one->place[1]);
    }
    const double tail = cc_curve_at(&one->bulk, third);
    return tail > 1 ? 1 : tail;
}

/* Return df log(1 + t^2 / df). A far tail of Student's t is near exp(-half of this). */
static inline double cc_normal_square(double t, double df) {
    const double finite = df < 1e30 ? df : 1e30;
    const double ratio = t / sqrt(finite);
    return finite * (ratio < 1e100 ? log1p(ratio * ratio) : 2 * log(ratio));
}

/* Return the normal square of x / far_scale, minus that of the last quantile, whose y is `last`. */
static inline double cc_past(const cc_table *table, double x, double last, double second) {
    const double edge = cc_statistic(table->transform, last, second);
    return cc_normal_square(x / table->far_scale, second) -
           cc_normal_square(edge / table->far_scale, second);
}

/* With d from cc_past, the far fit gives log p + d / 2 from log(1 + d / CC_FAR_UNIT). It ends where
 * p is about to underflow. */
static inline double cc_far_tail(cc_distribution *one, double x, double last) {
    const cc_table *table = one->table;
    const cc_axis *axis = &table->far_tail.axes[2];
    const double past = cc_past(table, x, last, one->second);
    const double third = log(1 + past / CC_FAR_UNIT);
    if (third > axis->breaks[axis->patches]) {
        return 0;
    }
    if (!one->far_tail.fit) {
        cc_start_curve(&one->far_tail, &table->far_tail, one->place[0], one->place[1]);
    }
    const double tail = exp(cc_curve_at(&one->far_tail, third) - past / 2);
    return tail > 1 ? 1 : tail;
}

/* Return P(X > x). */
static inline double cc_distribution_tail(cc_distribution *one, double x) {
    const cc_table *table = one->table;
    if (!table || isnan(x)) {
        return NAN;
    }
    const double y = cc_transformed(table->transform, x, one->second);
    const double *edges = one->marks + 1;
    if (y < edges[0]) {
        return cc_large_tail(one, y);
    }
    const double last = edges[table->quantile.axes[2].patches];
    if (y > last + CC_EDGE) {
        if (isinf(x)) {
            return 0;
        }
        return table->far_scale > 0 ? cc_far_tail(one, x, last) : NAN;
    }
    return exp(-exp(cc_invert_curve(&one->quantile, edges, y)));
}

static inline double cc_tail(const cc_table *table, double first, double second, double x) {
    cc_distribution one;
    cc_start_distribution(&one, table, first, second);
    return cc_distribution_tail(&one, x);
}

#endif
