/* From Python's arrays to the kernel's structures. Whatever the kernel trusts is checked here, and
 * copied, so that nothing can change it afterwards. Each function returns 0 with an error set. */
#ifndef CC_LOAD_H
#define CC_LOAD_H

#include <Python.h>

#include <limits.h>
#include <stdint.h>
#include <string.h>

#include "strips.h"
#include "path.h"

static int refuse(const char *message) {
    PyErr_SetString(PyExc_ValueError, message);
    return 0;
}

/* Get a view of a contiguous, aligned array of doubles with this many axes. */
static int view_doubles(PyObject *array, int rank, int flags, Py_buffer *view) {
    if (PyObject_GetBuffer(array, view, flags | PyBUF_C_CONTIGUOUS | PyBUF_FORMAT) < 0) {
        return 0;
    }
    if (view->ndim != rank || strcmp(view->format, "d") != 0 ||
        (view->len && (uintptr_t)view->buf % sizeof(double))) {
        PyBuffer_Release(view);
        return refuse("expected an aligned array of doubles with the right number of axes");
    }
    return 1;
}

/* Find a name in a list that ends with null. */
static int find_name(const char *name, const char *const *names, int *index) {
    for (*index = 0; names[*index]; ++*index) {
        if (strcmp(name, names[*index]) == 0) {
            return 1;
        }
    }
    PyErr_Format(PyExc_ValueError, "the kernel does not know %s", name);
    return 0;
}

static int load_parameter(PyObject *description, cc_parameter *parameter) {
    static const char *const maps[] = {"log_log", "log1p_ratio", "log", "inverse_sqrt", "whole", 0};
    const char *name = NULL;
    int map = 0;
    if (!PyArg_Parse(description, "(sdd)", &name, &parameter->low, &parameter->high) ||
        !find_name(name, maps, &map)) {
        return 0;
    }
    parameter->map = (cc_map)map;
    return 1;
}

static int load_transform(const char *name, cc_transform *transform) {
    static const char *const transforms[] = {"log", "asinh", "log_scaled", "log_scaled_log", 0};
    int index = 0;
    if (!find_name(name, transforms, &index)) {
        return 0;
    }
    *transform = (cc_transform)index;
    return 1;
}

static int load_axis(PyObject *breaks, Py_ssize_t patches, Py_ssize_t terms, cc_axis *axis) {
    Py_buffer view;
    if (!view_doubles(breaks, 1, 0, &view)) {
        return 0;
    }
    const int fits =
        patches >= 1 && view.shape[0] == patches + 1 && terms >= 1 && terms <= CC_MAX_TERMS;
    double *copy = fits ? PyMem_Malloc((size_t)view.len) : NULL;
    for (Py_ssize_t n = 0; copy && n <= patches; n++) {
        copy[n] = ((const double *)view.buf)[n];
    }
    PyBuffer_Release(&view);
    if (!copy) {
        return fits ? PyErr_NoMemory() != NULL : refuse("the breaks do not match the coefficients");
    }
    *axis = (cc_axis){(int)patches, (int)terms, copy};
    return 1;
}

/* Load ((breaks, breaks, breaks), coefficients) into a zeroed fit. Free that even on failure. */
static int load_fit(PyObject *description, cc_fit *fit) {
    PyObject *breaks[3];
    PyObject *coefficients = NULL;
    Py_buffer view;
    if (!PyArg_Parse(description, "((OOO)O)", &breaks[0], &breaks[1], &breaks[2], &coefficients) ||
        !view_doubles(coefficients, 6, 0, &view)) {
        return 0;
    }
    const Py_ssize_t count = view.len / (Py_ssize_t)sizeof(double);
    int loaded = (count > 0 && count < INT_MAX / CC_BUNDLE && view.shape[2] <= CC_MAX_LEVELS) ||
                 refuse("a fit is empty, or too large");
    for (int n = 0; n < 3 && loaded; n++) {
        loaded = load_axis(breaks[n], view.shape[n], view.shape[3 + n], &fit->axes[n]);
    }
    loaded = loaded && (cc_pack_strips(view.buf, fit) || PyErr_NoMemory() != NULL);
    PyBuffer_Release(&view);
    return loaded;
}

static int check_marks(const cc_table *table) {
    const cc_axis *marks = table->marks.axes;
    const cc_axis *quantile = table->quantile.axes;
    int match = marks[2].patches == 1 && marks[2].terms == quantile[2].patches + 2;
    for (int n = 0; n < 2; n++) {
        match &= marks[n].patches == quantile[n].patches && marks[n].terms == quantile[n].terms;
    }
    return match || refuse("the marks do not match the quantile's fit");
}

/* Load a tuple of (least, most, whole) into a path that has the rest. */
static int load_domains(PyObject *domains, cc_path *path) {
    const Py_ssize_t count = PyTuple_Size(domains);
    if (count > CC_MAX_ARGUMENTS || path->sources[0].position >= count ||
        path->sources[1].position >= count) {
        return refuse("too many arguments, or a position past the last");
    }
    for (path->count = 0; path->count < count; path->count++) {
        cc_domain *domain = &path->domains[path->count];
        if (!PyArg_Parse(PyTuple_GetItem(domains, path->count), "(ddp)", &domain->least,
                         &domain->most, &domain->whole)) {
            return 0;
        }
    }
    return 1;
}

static void free_fit(cc_fit *fit) {
    for (int n = 0; n < 3; n++) {
        PyMem_Free((void *)fit->axes[n].breaks);
    }
    cc_free_strips(fit);
}

#endif
