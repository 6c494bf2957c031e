/* Many quantiles or p-values at once, in plain C99.
 *
 * Each point has a task on one fit. A sweep sorts the points with one task by patch, and does it
 * for CC_LANES of them at a time. Quantiles take one sweep. P-values take one over the marks, which
 * gives each point its next task: to invert the quantile, or to evaluate the bulk or the far fit.
 * A result that the sweeps leave as NaN is found by the code for one point.
 */
#ifndef CC_ARRAYS_H
#define CC_ARRAYS_H

#include "kernel.h"
#include "lanes.h"

enum {
    CC_BLOCK = 32768,     /* points sorted together: many to a patch, and still within the cache */
    CC_SHORT_RUN = 8,     /* for fewer points than this, laying out their patch costs too much */
    CC_FEWEST_TAILS = 512 /* likewise for sweeps over p-values, each of which needs two patches */
};

typedef enum { CC_NO_TASK, CC_VALUE, CC_MARKS, CC_INVERT, CC_BULK, CC_FAR } cc_task;

/* The two parameters, then alpha or x. A step of 0 gives every point the same value. */
typedef struct {
    const double *values[3];
    size_t steps[3];
    size_t count;
} cc_points;

typedef struct {
    cc_patch patch;
    double coordinates[3][CC_BLOCK], ys[CC_BLOCK]; /* for CC_FAR, cc_past in place of y */
    int chosen[CC_BLOCK], cells[CC_BLOCK], order[CC_BLOCK];
    unsigned char tasks[CC_BLOCK];
    int ends[]; /* one for each cell of the largest fit */
} cc_scratch;

static inline double cc_element(const cc_points *points, int axis, size_t index) {
    return points->values[axis][index * points->steps[axis]];
}

/* Fill places with the coordinates of one axis, which are arbitrary where it does not reach. */
static inline void cc_coordinates(const cc_table *table, int axis, const double *values,
                                  size_t count, double *places) {
    const cc_map map = axis < 2 ? table->parameters[axis].map : CC_LOG_LOG;
    const double sign = axis < 2 ? 1 : -1;
    if (map == CC_LOG_LOG) {
        for (size_t i = 0; i < count; i++) {
            places[i] = cc_quick_log(sign * cc_quick_log(values[i]));
        }
    } else if (map == CC_LOG1P_RATIO) {
        for (size_t i = 0; i < count; i++) {
            places[i] = cc_quick_log(1 + 100 / values[i]);
        }
    } else {
        for (size_t i = 0; i < count; i++) {
            places[i] = cc_coordinate(map, values[i]);
        }
    }
}

/* Fill ys with the transformed statistics. That of an infinite one may be NaN. */
static inline void cc_transform_points(cc_transform transform, const cc_points *points,
                                       double *ys) {
    if (transform == CC_Y_ASINH && points->steps[2]) {
        const double *xs = points->values[2];
        for (size_t i = 0; i < points->count; i++) {
            ys[i] = cc_quick_asinh(xs[i]) + 0 * xs[i]; /* the product keeps a NaN */
        }
        return;
    }
    for (size_t i = 0; i < points->count; i++) {
        ys[i] = cc_transformed(transform, cc_element(points, 2, i), cc_element(points, 1, i));
    }
}

/* Give this task and their coordinates to the points that the table covers on its first `axes`. */
static inline void cc_start_points(const cc_table *table, const cc_points *points, int axes,
                                   cc_task task, cc_scratch *scratch) {
    unsigned char *tasks = scratch->tasks;
    const size_t count = points->count;
    for (size_t i = 0; i < count; i++) {
        tasks[i] = (unsigned char)task;
    }
    for (int n = 0; n < axes; n++) {
        const size_t distinct = points->steps[n] ? count : 1;
        const double *values = points->values[n];
        cc_coordinates(table, n, values, distinct, scratch->coordinates[n]);
        for (size_t i = 0; i < distinct; i++) {
            if (n < 2 ? cc_covers(&table->parameters[n], values[i])
                      : cc_covers_level(table, values[i])) {
                continue;
            }
            for (size_t j = i; j < (points->steps[n] ? i + 1 : count); j++) {
                tasks[j] = CC_NO_TASK;
            }
        }
    }
}

/* Order the points that have a task by their cell, by counting. Cell c then ends at ends[c]. */
static inline void cc_sort_points(const cc_fit *fit, cc_task task, const int *varies, int total,
                                  cc_scratch *scratch) {
    const int cells = cc_cell_count(fit);
    int *ends = scratch->ends;
    int count = 0;
    for (int i = 0; i < total; i++) {
        scratch->chosen[count] = i;
        scratch->cells[count] = 0;
        count += scratch->tasks[i] == task;
    }
    for (int n = 0; n < 3 && count; n++) {
        const cc_axis axis = fit->axes[n];
        const double *coordinates = scratch->coordinates[n];
        const int is_shared = !varies[n] || axis.patches == 1;
        const int shared = varies[n] ? 0 : cc_interval(axis.breaks, axis.patches, coordinates[0]);
        for (int i = 0; i < count; i++) {
            const int patch =
                is_shared ? shared
                          : cc_interval(axis.breaks, axis.patches, coordinates[scratch->chosen[i]]);
            scratch->cells[i] = scratch->cells[i] * axis.patches + patch;
        }
    }
    for (int cell = 0; cell < cells; cell++) {
        ends[cell] = 0;
    }
    for (int i = 0; i < count; i++) {
        ends[scratch->cells[i]]++;
    }
    for (int cell = 0, start = 0; cell < cells; cell++) {
        const int size = ends[cell];
        ends[cell] = start;
        start += size;
    }
    for (int i = 0; i < count; i++) {
        scratch->order[ends[scratch->cells[i]]++] = scratch->chosen[i];
    }
}

/* Give each lane's point its next task and its third coordinate, as cc_distribution_tail would. */
static inline void cc_read_marks(const cc_table *table, const cc_points *points, const int *indices,
                                 int count, const double *ys, cc_scratch *scratch) {
    double (*marks)[CC_LANES] = scratch->patch.series;
    const cc_axis *axis = &table->quantile.axes[2];
    const double bulk_end = table->bulk.axes[2].breaks[0];
    double thirds[CC_LANES];
    for (int lane = 0; lane < CC_LANES; lane++) {
        const double median = marks[1][lane];
        thirds[lane] = cc_quick_asinh((ys[lane] - median) / (marks[0][lane] - median));
    }
    for (int patch = 0; patch < axis->patches; patch++) { /* where Newton's method is to start */
        const double low = axis->breaks[patch];
        const double width = axis->breaks[patch + 1] - low;
        for (int lane = 0; lane < CC_LANES; lane++) {
            const double edge = marks[patch + 1][lane];
            const double start = low + width * (ys[lane] - edge) / (marks[patch + 2][lane] - edge);
            thirds[lane] = ys[lane] >= edge ? start : thirds[lane];
        }
    }
    for (int lane = 0; lane < count; lane++) {
        const size_t i = (size_t)indices[lane];
        const double y = ys[lane];
        const double last = marks[axis->patches + 1][lane];
        const int in_bulk = (y < marks[1][lane]) & (thirds[lane] > bulk_end);
        int task = in_bulk * CC_BULK + ((y >= marks[1][lane]) & (y <= last)) * CC_INVERT;
        if (y > last + CC_EDGE && table->far_scale > 0) {
            const cc_axis *beyond = &table->far_tail.axes[2];
            scratch->ys[i] =
                cc_past(table, cc_element(points, 2, i), last, cc_element(points, 1, i));
            thirds[lane] = log(1 + scratch->ys[i] / CC_FAR_UNIT);
            task = thirds[lane] <= beyond->breaks[beyond->patches] ? CC_FAR : CC_NO_TASK;
        }
        scratch->tasks[i] = (unsigned char)task;
        scratch->coordinates[2][i] = thirds[lane];
    }
}

/* Fill `places` with where the lanes' points lie between two breaks, from -1 to 1. */
static inline void cc_lane_places(const double *coordinates, const int *indices,
                                  const double *breaks, double *places) {
    const double low = breaks[0];
    const double high = breaks[1];
    for (int lane = 0; lane < CC_LANES; lane++) {
        const double x = coordinates[indices[lane]];
        places[lane] = ((x - low) - (high - x)) / (high - low);
    }
}

/* Finish a task for the `count` points in the lanes, whose series in the third axis are ready. */
static inline void cc_finish_lanes(const cc_table *table, cc_task task, const cc_points *points,
                                   const int *indices, int count, const double *breaks,
                                   cc_scratch *scratch, double *results) {
    double places[CC_LANES] = {0};
    double ys[CC_LANES] = {0};
    double sums[CC_LANES];
    for (int lane = 0; lane < CC_LANES && task != CC_VALUE; lane++) {
        ys[lane] = scratch->ys[indices[lane]];
    }
    if (task == CC_MARKS) {
        cc_read_marks(table, points, indices, count, ys, scratch);
        return;
    }
    if (task != CC_VALUE || points->steps[2]) {
        cc_lane_places(scratch->coordinates[2], indices, breaks, places);
    }
    if (task == CC_INVERT) {
        cc_invert_lanes(&scratch->patch, ys, places);
    } else {
        cc_lane_series(&scratch->patch, places, sums, NULL);
    }
    for (int lane = 0; lane < count; lane++) {
        const size_t i = (size_t)indices[lane];
        if (task == CC_VALUE) {
            results[i] = cc_statistic(table->transform, sums[lane], cc_element(points, 1, i));
        } else if (task == CC_INVERT) {
            const double t = places[lane];
            results[i] = exp(-exp(((1 - t) * breaks[0] + (1 + t) * breaks[1]) / 2));
        } else {
            const double tail = task == CC_FAR ? exp(sums[lane] - ys[lane] / 2) : sums[lane];
            results[i] = tail > 1 ? 1 : tail;
        }
    }
}

/* Do a task on its fit, for all the points that have it. */
static inline void cc_sweep(const cc_table *table, const cc_fit *fit, cc_task task,
                            const cc_points *points, cc_scratch *scratch, double *results) {
    const int varies[3] = {points->steps[0] != 0, points->steps[1] != 0,
                           points->steps[2] != 0 || task != CC_VALUE};
    cc_patch *patch = &scratch->patch;
    cc_sort_points(fit, task, varies, (int)points->count, scratch);
    for (int cell = 0, first = 0; cell < cc_cell_count(fit); first = scratch->ends[cell++]) {
        const int end = scratch->ends[cell];
        if (end - first < CC_SHORT_RUN) {
            continue;
        }
        const double *breaks[3];
        double places[3] = {0};
        for (int n = 2, rest = cell; n >= 0; rest /= fit->axes[n--].patches) {
            breaks[n] = fit->axes[n].breaks + rest % fit->axes[n].patches;
            if (!varies[n]) {
                cc_locate(&fit->axes[n], scratch->coordinates[n][0], &places[n]);
            }
        }
        cc_lay_out(fit, cell, varies, places, patch);
        for (; first < end; first += CC_LANES) {
            const int count = end - first < CC_LANES ? end - first : CC_LANES;
            int indices[CC_LANES];
            for (int lane = 0; lane < CC_LANES; lane++) { /* spare lanes repeat the first point */
                indices[lane] = scratch->order[first + (lane < count ? lane : 0)];
            }
            for (int n = 1, basis = 1; n >= 0; n--) {
                if (varies[n]) {
                    cc_lane_places(scratch->coordinates[n], indices, breaks[n],
                                   patch->bases[basis--][1]);
                }
            }
            cc_sum_parameters(patch);
            cc_finish_lanes(table, task, points, indices, count, breaks[2], scratch, results);
        }
    }
}

static inline void cc_values(const cc_table *table, const cc_points *points, cc_scratch *scratch,
                             double *results) {
    cc_start_points(table, points, 3, CC_VALUE, scratch);
    cc_sweep(table, &table->quantile, CC_VALUE, points, scratch, results);
    for (size_t i = 0; i < points->count; i++) {
        if (isnan(results[i])) {
            results[i] = cc_value(table, cc_element(points, 0, i), cc_element(points, 1, i),
                                  cc_element(points, 2, i));
        }
    }
}

static inline void cc_tails(const cc_table *table, const cc_points *points, cc_scratch *scratch,
                            double *results) {
    if (points->count >= CC_FEWEST_TAILS) {
        cc_start_points(table, points, 2, CC_MARKS, scratch);
        cc_transform_points(table->transform, points, scratch->ys);
        cc_sweep(table, &table->marks, CC_MARKS, points, scratch, results);
        cc_sweep(table, &table->quantile, CC_INVERT, points, scratch, results);
        cc_sweep(table, &table->bulk, CC_BULK, points, scratch, results);
        cc_sweep(table, &table->far_tail, CC_FAR, points, scratch, results);
    }
    cc_distribution one; /* which neighbours with equal parameters share */
    double first = NAN;
    double second = NAN;
    one.table = NULL;
    for (size_t i = 0; i < points->count; i++) {
        if (!isnan(results[i])) {
            continue;
        }
        if (cc_element(points, 0, i) != first || cc_element(points, 1, i) != second) {
            first = cc_element(points, 0, i);
            second = cc_element(points, 1, i);
            cc_start_distribution(&one, table, first, second);
        }
        results[i] = cc_distribution_tail(&one, cc_element(points, 2, i));
    }
}

/* Fill results with the upper alpha points, or with the p-values. */
static inline void cc_fill(const cc_table *table, int is_tail, const cc_points *points,
                           cc_scratch *scratch, double *results) {
    for (int lane = 0; lane < CC_LANES; lane++) {
        scratch->patch.bases[0][0][lane] = scratch->patch.bases[1][0][lane] = 1;
    }
    for (size_t start = 0; start < points->count; start += CC_BLOCK) {
        cc_points block = *points;
        block.count = points->count - start < CC_BLOCK ? points->count - start : CC_BLOCK;
        for (int n = 0; n < 3; n++) {
            block.values[n] += start * block.steps[n];
        }
        for (size_t i = 0; i < block.count; i++) {
            results[start + i] = NAN;
        }
        if (is_tail) {
            cc_tails(table, &block, scratch, results + start);
        } else {
            cc_values(table, &block, scratch, results + start);
        }
    }
}

#endif
