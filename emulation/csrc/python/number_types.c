/* RealType and IntegerType: m.real, m.double and m.integer. */
#include <stddef.h>

#include "core.h"
#include "structmember.h"

static int traverse(NumberType *self, visitproc visit, void *arg)
{
    Py_VISIT(self->numbers);
    return 0;
}

static void dealloc(NumberType *self)
{
    PyObject_GC_UnTrack(self);
    Py_XDECREF(self->numbers);
    PyObject_GC_Del(self);
}

static const char *name_of(const NumberType *self) { return (const char *[]){"integer", "real", "double"}[self->rank]; }

static PyObject *get_name(NumberType *self, UNUSED void *closure) { return PyUnicode_FromString(name_of(self)); }

static PyObject *get_machine(NumberType *self, UNUSED void *closure) { return Py_NewRef(self->numbers->owner); }

static PyObject *get_wide_register(NumberType *self, UNUSED void *closure)
{
    return PyBool_FromLong(self->format->wide_register);
}

static PyObject *get_capsule(NumberType *self, UNUSED void *closure)
{
    return PyCapsule_New((void *)self->numbers->integers, "fanfold.IntegerFormat", NULL);
}

static PyObject *get_limits(NumberType *self, UNUSED void *closure)
{
    return Py_BuildValue("LL", (long long)self->numbers->integers->smallest,
                         (long long)self->numbers->integers->largest);
}

static PyObject *represent(NumberType *self)
{
    return PyUnicode_FromFormat("%S.%s", self->numbers->owner, name_of(self));
}

static PyObject *reduce(NumberType *self, UNUSED PyObject *none)
{
    return Py_BuildValue("O(Os)", PyDict_GetItemString(PyEval_GetBuiltins(), "getattr"), self->numbers->owner,
                         name_of(self));
}

static PyObject *from_word(NumberType *self, PyObject *word)
{
    Value value;
    if (value_from_long(word, self->storage_bits, &value) < 0)
        return NULL;
    const IntegerFormat *integers = self->numbers->integers;
    return new_number(self, self->format ? value : integer_of_word(integers, value), false);
}

static PyObject *from_register(NumberType *self, PyObject *bits)
{
    Value value;
    PyObject *number = value_from_long(bits, 128, &value) < 0 ? NULL : new_number(self, value, true);
    if (number)
        ((Number *)number)->is_copy = true;
    return number;
}

static PyObject *integer_from_register(NumberType *self, PyObject *bits)
{
    Value value;
    if (value_from_long(bits, 128, &value) < 0)
        return NULL;
    return new_number(self, integer_in_register(self->numbers->integers, value), false);
}

static PyObject *pack(NumberType *self, PyObject *arguments)
{
    int kind, negative;
    PyObject *digits;
    Parts parts;
    if (!PyArg_ParseTuple(arguments, "ipOi", &kind, &negative, &digits, &parts.exponent) ||
        value_from_long(digits, 126, &parts.digits) < 0)
        return NULL;
    parts.kind = kind;
    parts.negative = negative;
    unsigned faults = 0;
    Value value = self->format->pack(self->format, parts, &faults);
    return Py_BuildValue("NI", new_number(self, value, false), faults);
}

static PyObject *operate(NumberType *self, PyObject *arguments)
{
    unsigned operation, faults = 0;
    PyObject *left, *right;
    Value a, b;
    if (!PyArg_ParseTuple(arguments, "IOO", &operation, &left, &right) ||
        value_from_long(left, self->storage_bits, &a) < 0 || value_from_long(right, self->storage_bits, &b) < 0)
        return NULL;
    if (operation >= BINARY_COUNT)
        return PyErr_Format(PyExc_ValueError, "no operation %u", operation);
    Value result =
        self->format->store(self->format, self->format->binary[operation](self->format, a, b, &faults), &faults);
    return Py_BuildValue("NI", long_from_value(result), faults);
}

PyDoc_STRVAR(
    real_type_doc,
    "Stands for the type REAL or DOUBLE PRECISION of one machine: its `real` or its `double`.\n"
    "\n"
    "Calling it with a value is an assignment to a variable of the type, and returns a `Real`. A string is\n"
    "converted as READ converts a field, a float as the compiler converts a constant, and an int as by FLOAT. A\n"
    "Fraction or another machine's number is converted from its exact value. Anything else raises\n"
    "`fanfold.Error`.\n"
    "\n"
    "Examples\n"
    "--------\n"
    ">>> m = fanfold.machine(\"ibm360\")\n"
    ">>> hex(m.real(\"0.1\").word), hex(m.double(\"0.1\").word)\n"
    "('0x40199999', '0x4019999999999999')");

PyDoc_STRVAR(
    integer_type_doc,
    "Stands for the type INTEGER of one machine: its `integer`.\n"
    "\n"
    "Calling it with a number or its text is an assignment to an INTEGER variable, and returns an `Integer`. A\n"
    "fraction is dropped, and a value that is too large wraps round. Anything else raises `fanfold.Error`.\n"
    "\n"
    "Examples\n"
    "--------\n"
    ">>> fanfold.machine(\"ibm360\").integer(-2.7)\n"
    "ibm360.integer(-2)");

PyDoc_STRVAR(from_word_doc, "from_word($self, word, /)\n"
                            "--\n"
                            "\n"
                            "Make a number of this type from its bits.\n"
                            "\n"
                            "Parameters\n"
                            "----------\n"
                            "word : int\n"
                            "    The stored word, as a number's `word` gives it.\n"
                            "\n"
                            "Returns\n"
                            "-------\n"
                            "Real or Integer\n"
                            "    The number that the word holds.\n"
                            "\n"
                            "Raises\n"
                            "------\n"
                            "fanfold.Error\n"
                            "    If `word` is negative, or has more bits than the type.\n"
                            "\n"
                            "Examples\n"
                            "--------\n"
                            ">>> m = fanfold.machine(\"ibm360\")\n"
                            ">>> m.real.from_word(0x41180000), m.integer.from_word(0xFFFFFFFF)\n"
                            "(ibm360.real('1.5'), ibm360.integer(-1))");

static PyMemberDef members[] = {
    {"word_bits", T_INT, offsetof(NumberType, word_bits), READONLY, "The bits of a word that hold a number."},
    {"radix", T_INT, offsetof(NumberType, radix), READONLY, NULL},
    {"digits", T_INT, offsetof(NumberType, digits), READONLY, "The precision, in digits of the radix."},
    {0},
};

#define COMMON_ATTRIBUTES                                                                                              \
    {"name", (getter)get_name, NULL, NULL, NULL}, { "machine", (getter)get_machine, NULL, NULL, NULL }
#define COMMON_METHODS                                                                                                 \
    {"from_word", (PyCFunction)from_word, METH_O, from_word_doc},                                                      \
    {                                                                                                                  \
        "__reduce__", (PyCFunction)reduce, METH_NOARGS, NULL                                                           \
    }

static PyGetSetDef real_attributes[] = {
    COMMON_ATTRIBUTES,
    {"wide_register", (getter)get_wide_register, NULL, NULL, NULL},
    {0},
};

static PyGetSetDef integer_attributes[] = {
    COMMON_ATTRIBUTES,
    {"capsule", (getter)get_capsule, NULL, NULL, NULL},
    {"limits", (getter)get_limits, NULL, "The smallest and the largest INTEGER.", NULL},
    {0},
};

static PyMethodDef real_methods[] = {
    COMMON_METHODS,
    {"_from_register", (PyCFunction)from_register, METH_O, NULL},
    {"_pack", (PyCFunction)pack, METH_VARARGS, NULL},
    {"_operate", (PyCFunction)operate, METH_VARARGS, NULL},
    {"_complex", (PyCFunction)call_complex_kernel, METH_VARARGS, NULL},
    {"_has_complex", (PyCFunction)has_complex_kernel, METH_O, NULL},
    {"_list_errors", (PyCFunction)list_errors, METH_VARARGS, NULL},
    {0},
};

static PyMethodDef integer_methods[] = {
    COMMON_METHODS,
    {"_from_register", (PyCFunction)integer_from_register, METH_O, NULL},
    {0},
};

#define TYPE_OF_NUMBERS(name, attributes, methods, doc)                                                                \
    {                                                                                                                  \
        PyVarObject_HEAD_INIT(NULL, 0).tp_name = "fanfold.emulation._core." name,                                      \
        .tp_doc = doc,                                                                                                 \
        .tp_flags =                                                                                                    \
            Py_TPFLAGS_DEFAULT | Py_TPFLAGS_DISALLOW_INSTANTIATION | Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_HAVE_VECTORCALL,  \
        .tp_basicsize = sizeof(NumberType),                                                                            \
        .tp_dealloc = (destructor)dealloc,                                                                             \
        .tp_traverse = (traverseproc)traverse,                                                                         \
        .tp_vectorcall_offset = offsetof(NumberType, call),                                                            \
        .tp_call = PyVectorcall_Call,                                                                                  \
        .tp_repr = (reprfunc)represent,                                                                                \
        .tp_members = members,                                                                                         \
        .tp_getset = attributes,                                                                                       \
        .tp_methods = methods,                                                                                         \
    }

PyTypeObject RealType_Type = TYPE_OF_NUMBERS("RealType", real_attributes, real_methods, real_type_doc);
PyTypeObject IntegerType_Type = TYPE_OF_NUMBERS("IntegerType", integer_attributes, integer_methods, integer_type_doc);
