/* The Python type Kernel: a table, evaluated on arrays. */
#ifndef CC_KERNEL_TYPE_H
#define CC_KERNEL_TYPE_H

#include "load.h"
#include "variant.h"

/* A method table holds every kind of function under one type. */
#define AS_METHOD(function) ((PyCFunction)(void (*)(void))(function))

static const cc_variant baseline = {"baseline", cc_value, cc_tail, cc_fill};

static void release(PyObject *self) {
    PyObject *type = (PyObject *)Py_TYPE(self);
    PyObject_Free(self);
    Py_DECREF(type);
}

static int takes(Py_ssize_t given, Py_ssize_t wanted) {
    if (given != wanted) {
        PyErr_Format(PyExc_TypeError, "expected %zd arguments", wanted);
    }
    return given == wanted;
}

typedef struct {
    PyObject ob_base;
    const cc_variant *variant;
    cc_table table;
} Kernel;

static int choose_variant(const char *name, const cc_variant **variant) {
    *variant = strcmp(name, baseline.name) == 0 ? &baseline : cc_avx2();
    return (*variant && strcmp(name, (*variant)->name) == 0) ||
           refuse("this processor lacks those instructions");
}

static int has_tails(const Kernel *kernel) {
    return kernel->table.bulk.starts || refuse("this kernel has no fits for p-values");
}

static PyObject *kernel_new(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    const char *instructions = NULL;
    const char *transform = NULL;
    PyObject *parameters[2];
    PyObject *fits[4] = {NULL, NULL, NULL, NULL};
    double alpha_min = 0;
    double far_scale = 0;
    (void)keywords;
    if (!PyArg_ParseTuple(arguments, "s(OO)sddO|OOO", &instructions, &parameters[0], &parameters[1],
                          &transform, &alpha_min, &far_scale, &fits[0], &fits[1], &fits[2],
                          &fits[3])) {
        return NULL;
    }
    Kernel *self = (Kernel *)PyType_GenericAlloc(type, 0);
    if (!self) {
        return NULL;
    }
    cc_table *table = &self->table;
    table->alpha_min = alpha_min;
    table->far_scale = fits[3] ? far_scale : 0;
    if (choose_variant(instructions, &self->variant) &&
        load_parameter(parameters[0], &table->parameters[0]) &&
        load_parameter(parameters[1], &table->parameters[1]) &&
        load_transform(transform, &table->transform) && load_fit(fits[0], &table->quantile) &&
        (!fits[2] || (load_fit(fits[1], &table->marks) && load_fit(fits[2], &table->bulk) &&
                      check_marks(table))) &&
        (!fits[3] || load_fit(fits[3], &table->far_tail))) {
        return (PyObject *)self;
    }
    Py_DECREF(self);
    return NULL;
}

static void kernel_dealloc(PyObject *self) {
    cc_table *table = &((Kernel *)self)->table;
    free_fit(&table->quantile);
    free_fit(&table->marks);
    free_fit(&table->bulk);
    free_fit(&table->far_tail);
    release(self);
}

static int fill(const Kernel *kernel, int is_tail, const cc_points *points, double *results) {
    const cc_table *table = &kernel->table;
    if (points->count == 1) { /* through the very code of a path, so that every bit agrees */
        const cc_scalar function = is_tail ? kernel->variant->tail : kernel->variant->value;
        *results = function(table, *points->values[0], *points->values[1], *points->values[2]);
        return 1;
    }
    const size_t cells = (size_t)cc_cell_count(&table->quantile) +
                         (size_t)cc_cell_count(&table->bulk) +
                         (size_t)cc_cell_count(&table->far_tail);
    /* Vectors load fastest from whole cache lines, so the scratch starts at one. */
    const size_t line = 64;
    char *memory = PyMem_Malloc(line + sizeof(cc_scratch) + cells * sizeof(int));
    if (!memory) {
        return PyErr_NoMemory() != NULL;
    }
    cc_scratch *scratch = (cc_scratch *)(memory + line - (uintptr_t)memory % line);
    PyThreadState *thread = PyEval_SaveThread();
    kernel->variant->fill(table, is_tail, points, scratch, results);
    PyEval_RestoreThread(thread);
    PyMem_Free(memory);
    return 1;
}

/* Take three arrays of arguments, and fill a fourth with the results. */
static PyObject *on_arrays(PyObject *self, PyObject *const *arrays, Py_ssize_t given, int is_tail) {
    Py_buffer views[4];
    int held = 0;
    int good = takes(given, 4) && (!is_tail || has_tails((Kernel *)self));
    while (good && held < 4) {
        good = view_doubles(arrays[held], 1, held == 3 ? PyBUF_WRITABLE : 0, &views[held]);
        held += good;
    }
    cc_points points = {.count = good ? (size_t)views[3].shape[0] : 0};
    for (int n = 0; n < 3 && good; n++) {
        points.values[n] = views[n].buf;
        points.steps[n] = views[n].shape[0] != 1;
        good = !points.steps[n] || views[n].shape[0] == views[3].shape[0] ||
               refuse("each array must hold one value, or one for each result");
    }
    good = good && fill((Kernel *)self, is_tail, &points, views[3].buf);
    while (held > 0) {
        PyBuffer_Release(&views[--held]);
    }
    return good ? Py_NewRef(Py_None) : NULL;
}

static PyObject *kernel_values(PyObject *self, PyObject *const *arrays, Py_ssize_t given) {
    return on_arrays(self, arrays, given, 0);
}

static PyObject *kernel_tails(PyObject *self, PyObject *const *arrays, Py_ssize_t given) {
    return on_arrays(self, arrays, given, 1);
}

static PyMethodDef kernel_methods[] = {
    {"values", AS_METHOD(kernel_values), METH_FASTCALL, NULL},
    {"tails", AS_METHOD(kernel_tails), METH_FASTCALL, NULL},
    {NULL, NULL, 0, NULL},
};

static PyType_Slot kernel_slots[] = {
    {Py_tp_new, kernel_new},
    {Py_tp_dealloc, kernel_dealloc},
    {Py_tp_methods, kernel_methods},
    {0, NULL},
};

#endif
