/* The module `compiled`: the kernel for Python, through the limited API and the buffer protocol.
 * compiled.pyi describes it.
 *
 * Never use Py_RETURN_NONE or the other Py_RETURN macros. In the headers of Python 3.12.1 and
 * 3.13.0 they add no reference, which 3.11 needs, and one wheel serves all of those. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "kernel_type.h"
#include "pointers.h"

static PyObject *kernel_type;
static PyObject *path_type;
static PyObject *numpy_integer;

/* ---- Path: from a public function's own arguments to one number, or else to None ---- */

typedef struct {
    PyObject ob_base;
    Kernel *kernel;
    cc_path path;
} Path;

static PyObject *path_new(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    PyObject *kernel = NULL;
    PyObject *domains = NULL;
    cc_path path = {0};
    cc_source *sources = path.sources;
    (void)keywords;
    if (!PyArg_ParseTuple(arguments, "O!O!((id)(id))dp", kernel_type, &kernel, &PyTuple_Type,
                          &domains, &sources[0].position, &sources[0].shift, &sources[1].position,
                          &sources[1].shift, &path.scale, &path.selects) ||
        !load_domains(domains, &path)) {
        return NULL;
    }
    Path *self = (Path *)PyType_GenericAlloc(type, 0);
    if (self) {
        self->kernel = (Kernel *)Py_NewRef(kernel);
        self->path = path;
    }
    return (PyObject *)self;
}

static void path_dealloc(PyObject *self) {
    Py_XDECREF((PyObject *)((Path *)self)->kernel);
    release(self);
}

/* Return a float or an integer as a double, and anything else, a truth value included, as NaN. */
static double plain_number(PyObject *number) {
    if (PyLong_CheckExact(number)) {
        int overflow = 0;
        const long long whole = PyLong_AsLongLongAndOverflow(number, &overflow);
        return overflow ? NAN : (double)whole;
    }
    const int is_plain = PyFloat_Check(number) || (PyObject *)Py_TYPE(number) == numpy_integer;
    return is_plain ? PyFloat_AsDouble(number) : NAN;
}

static int allows_tables(PyObject *method) {
    return PyUnicode_CheckExact(method) && (PyUnicode_CompareWithASCIIString(method, "auto") == 0 ||
                                            PyUnicode_CompareWithASCIIString(method, "table") == 0);
}

/* Say whether each argument is plain and in its domain, and if so give their numbers. */
static int read_arguments(const cc_path *path, PyObject *arguments, double *numbers) {
    if (!PyTuple_CheckExact(arguments) || PyTuple_Size(arguments) != path->count) {
        return 0;
    }
    for (int n = path->count - 1; n >= 0; n--) { /* those that choose a table come last */
        numbers[n] = plain_number(PyTuple_GetItem(arguments, n));
        if (!cc_admits(&path->domains[n], numbers[n])) {
            return 0;
        }
    }
    return 1;
}

/* As `complement` in _core/level.py: 0.999999999 leaves exactly 1e-9. */
static double complement(double probability) {
    const double decimals = 1e15;
    const double rest = 1 - probability;
    const double decimal = rint(rest * decimals) / decimals;
    return 1 - decimal == probability ? decimal : rest;
}

static PyObject *float_or_none(double number) {
    return isnan(number) ? Py_NewRef(Py_None) : PyFloat_FromDouble(number);
}

static PyObject *path_value(PyObject *self, PyObject *const *given, Py_ssize_t count) {
    const Kernel *kernel = ((Path *)self)->kernel;
    const cc_path *path = &((Path *)self)->path;
    if (!takes(count, 4)) {
        return NULL;
    }
    double alpha = NAN;
    if (given[1] == Py_None) {
        alpha = plain_number(given[2]);
    } else if (given[2] == Py_None) {
        alpha = complement(plain_number(given[1]));
    }
    double numbers[CC_MAX_ARGUMENTS] = {0};
    /* At 1/2 a selection may not beat a guess, which is for Python to say. */
    if (!(alpha < 0.5 && read_arguments(path, given[0], numbers) && allows_tables(given[3]))) {
        return Py_NewRef(Py_None);
    }
    const cc_scalar value = kernel->variant->value;
    return float_or_none(cc_follow(path, &kernel->table, value, 0, numbers, alpha));
}

static PyObject *path_tail(PyObject *self, PyObject *const *given, Py_ssize_t count) {
    const Kernel *kernel = ((Path *)self)->kernel;
    const cc_path *path = &((Path *)self)->path;
    double numbers[CC_MAX_ARGUMENTS] = {0};
    if (!takes(count, 3) || !has_tails(kernel)) {
        return NULL;
    }
    if (!read_arguments(path, given[1], numbers) || !allows_tables(given[2])) {
        return Py_NewRef(Py_None);
    }
    const double x = plain_number(given[0]);
    return float_or_none(cc_follow(path, &kernel->table, kernel->variant->tail, 1, numbers, x));
}

static PyMethodDef path_methods[] = {
    {"value", AS_METHOD(path_value), METH_FASTCALL, NULL},
    {"tail", AS_METHOD(path_tail), METH_FASTCALL, NULL},
    {NULL, NULL, 0, NULL},
};

static PyType_Slot path_slots[] = {
    {Py_tp_new, path_new},
    {Py_tp_dealloc, path_dealloc},
    {Py_tp_methods, path_methods},
    {0, NULL},
};

/* ---- Pointers: C functions of doubles, which follow some paths ---- */

double cc_call(cc_slot *slot, const double *numbers) {
    const double *arguments = numbers + slot->is_tail;
    const double last = numbers[slot->is_tail ? 0 : slot->count];
    double result = NAN;
    for (const cc_target *to = cc_read_shared(&slot->targets); to && to->path && isnan(result);
         to++) {
        if (cc_takes(to->path, arguments)) {
            result = cc_follow(to->path, to->table, to->function, slot->is_tail, arguments, last);
        }
    }
    return result;
}

static PyObject *new_pointer(PyObject *module, PyObject *arguments) {
    int count = 0;
    int is_tail = 0;
    (void)module;
    if (!PyArg_ParseTuple(arguments, "ip", &count, &is_tail)) {
        return NULL;
    }
    const uintptr_t address = cc_new_pointer(count, is_tail);
    return address || refuse("no function with that many arguments is left")
               ? PyLong_FromUnsignedLongLong(address)
               : NULL;
}

static int load_target(PyObject *object, const cc_slot *slot, cc_target *target) {
    if ((PyObject *)Py_TYPE(object) != path_type ||
        ((Path *)object)->path.count != slot->count) {
        return refuse("expected a path with the function's arguments");
    }
    const Kernel *kernel = ((Path *)object)->kernel;
    const cc_scalar function = slot->is_tail ? kernel->variant->tail : kernel->variant->value;
    *target = (cc_target){&((Path *)object)->path, &kernel->table, function};
    return !slot->is_tail || has_tails(kernel);
}

static PyObject *set_paths(PyObject *module, PyObject *arguments) {
    unsigned long long address = 0;
    PyObject *paths = NULL;
    (void)module;
    if (!PyArg_ParseTuple(arguments, "KO!", &address, &PyTuple_Type, &paths)) {
        return NULL;
    }
    const Py_ssize_t count = PyTuple_Size(paths);
    cc_slot *slot = cc_slot_of((uintptr_t)address);
    cc_target *targets = PyMem_Calloc((size_t)count + 1, sizeof(cc_target));
    if (!targets) {
        return PyErr_NoMemory();
    }
    int good = slot || refuse("no function has that address");
    for (Py_ssize_t n = 0; n < count && good; n++) {
        good = load_target(PyTuple_GetItem(paths, n), slot, &targets[n]);
    }
    if (!good) {
        PyMem_Free(targets);
        return NULL;
    }
    Py_INCREF(paths); /* for ever, like the targets: a thread may follow them at any time */
    cc_replace_shared(&slot->targets, slot->targets, targets);
    return Py_NewRef(Py_None);
}

/* ---- The module ---- */

static PyType_Spec kernel_spec = {"compiled.Kernel", sizeof(Kernel), 0, Py_TPFLAGS_DEFAULT,
                                  kernel_slots};
static PyType_Spec path_spec = {"compiled.Path", sizeof(Path), 0, Py_TPFLAGS_DEFAULT,
                                    path_slots};

static PyObject *instructions(PyObject *module, PyObject *unused) {
    (void)module;
    (void)unused;
    return cc_avx2() ? Py_BuildValue("[ss]", cc_avx2()->name, baseline.name)
                     : Py_BuildValue("[s]", baseline.name);
}

static PyMethodDef functions[] = {
    {"instructions", instructions, METH_NOARGS, NULL},
    {"new_pointer", new_pointer, METH_VARARGS, NULL},
    {"set_paths", set_paths, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "compiled", .m_size = -1,
                                 .m_methods = functions};

PyMODINIT_FUNC PyInit_compiled(void) {
    PyObject *numpy = PyImport_ImportModule("numpy");
    numpy_integer = numpy ? PyObject_GetAttrString(numpy, "int64") : NULL;
    if (numpy_integer && !path_type) { /* one of each type, also if imported under two names */
        kernel_type = PyType_FromSpec(&kernel_spec);
        path_type = kernel_type ? PyType_FromSpec(&path_spec) : NULL;
    }
    PyObject *module = numpy_integer && path_type ? PyModule_Create(&definition) : NULL;
    if (module && (PyModule_AddObjectRef(module, "Kernel", kernel_type) < 0 ||
                   PyModule_AddObjectRef(module, "Path", path_type) < 0)) {
        Py_CLEAR(module);
    }
    Py_XDECREF(numpy);
    return module;
}
