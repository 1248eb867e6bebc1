/* The module, and Numbers: an arithmetic paired with an INTEGER. */
#include <stddef.h>

#include "core.h"
#include "registry.h"
#include "structmember.h"

static const Arithmetic *find_arithmetic(Numbers *self, PyObject *choice)
{
    if (PyTuple_Check(choice)) {
        CustomOrder order;
        int rounding;
        unsigned long long seed;
        if (!PyArg_ParseTuple(choice, "iiiiiiiK", &order.radix, &order.digits, &order.double_digits,
                              &order.min_exponent, &order.max_exponent, &order.guard_digits, &rounding, &seed))
            return NULL;
        order.rounding = rounding;
        build_custom_arithmetic(&self->custom, order);
        self->custom.random_state = self->seed = seed;
        return &self->custom.arithmetic;
    }
#define MATCH_ARITHMETIC(name)                                                                                         \
    if (PyUnicode_Check(choice) && PyUnicode_CompareWithASCIIString(choice, #name) == 0)                               \
        return &name##_arithmetic;
    EACH_ARITHMETIC(MATCH_ARITHMETIC)
    PyErr_Format(PyExc_LookupError, "no kernels for the arithmetic %R", choice);
    return NULL;
}

static const IntegerFormat *find_integers(const char *choice)
{
#define MATCH_INTEGERS(name)                                                                                           \
    if (strcmp(choice, #name) == 0)                                                                                    \
        return &name##_integers;
    EACH_INTEGER(MATCH_INTEGERS)
    PyErr_Format(PyExc_LookupError, "no kernels for the INTEGER '%s'", choice);
    return NULL;
}

static NumberType *new_type(Numbers *numbers, Rank rank, const RealFormat *format, int storage_bits)
{
    NumberType *type = (NumberType *)PyType_GenericAlloc(format ? &RealType_Type : &IntegerType_Type, 0);
    if (!type)
        return NULL;
    type->call = call_number_type;
    type->numbers = (Numbers *)Py_NewRef(numbers);
    type->rank = rank;
    type->format = format;
    type->word_bits = format ? format->word_bits : numbers->integers->word_bits;
    type->storage_bits = storage_bits > type->word_bits ? storage_bits : type->word_bits;
    type->radix = format ? format->radix : 2;
    type->digits = format ? format->digits : bit_length(numbers->integers->largest);
    return type;
}

static PyObject *new_numbers(PyTypeObject *class, PyObject *arguments, UNUSED PyObject *keywords)
{
    PyObject *owner, *arithmetic;
    const char *integers;
    int real_bits, double_bits;
    if (!PyArg_ParseTuple(arguments, "OOsii", &owner, &arithmetic, &integers, &real_bits, &double_bits))
        return NULL;
    Numbers *self = (Numbers *)PyType_GenericAlloc(class, 0);
    if (!self)
        return NULL;
    self->owner = Py_NewRef(owner);
    if (!(self->arithmetic = find_arithmetic(self, arithmetic)) || !(self->integers = find_integers(integers)) ||
        !(self->types[INTEGER_RANK] = new_type(self, INTEGER_RANK, NULL, 0)) ||
        !(self->types[REAL_RANK] = new_type(self, REAL_RANK, self->arithmetic->real, real_bits)) ||
        !(self->types[DOUBLE_RANK] = new_type(self, DOUBLE_RANK, self->arithmetic->double_precision, double_bits))) {
        Py_DECREF(self);
        return NULL;
    }
    for (int row = 0; row < SPILL_ROWS; row++)
        for (Operand left = LEAF; left < OPERAND_COUNT; left++)
            for (Operand right = LEAF; right < OPERAND_COUNT; right++)
                self->spills[row][left][right] = self->arithmetic->spill(row, left, right);
    return (PyObject *)self;
}

static int traverse(Numbers *self, visitproc visit, void *arg)
{
    Py_VISIT(self->owner);
    for (Rank rank = INTEGER_RANK; rank < RANK_COUNT; rank++)
        Py_VISIT(self->types[rank]);
    return 0;
}

static int clear(Numbers *self)
{
    Py_CLEAR(self->owner);
    for (Rank rank = INTEGER_RANK; rank < RANK_COUNT; rank++)
        Py_CLEAR(self->types[rank]);
    return 0;
}

static void dealloc(Numbers *self)
{
    PyObject_GC_UnTrack(self);
    clear(self);
    PyObject_GC_Del(self);
}

static PyObject *get_capsule(Numbers *self, UNUSED void *closure)
{
    return PyCapsule_New((void *)self->arithmetic, "fanfold.Arithmetic", NULL);
}

static PyObject *spill(Numbers *self, PyObject *arguments)
{
    unsigned row, left, right;
    if (!PyArg_ParseTuple(arguments, "III", &row, &left, &right))
        return NULL;
    if (row >= SPILL_ROWS || left >= OPERAND_COUNT || right >= OPERAND_COUNT)
        return PyErr_Format(PyExc_ValueError, "no spill rule (%u, %u, %u)", row, left, right);
    return PyLong_FromLong(self->spills[row][left][right]);
}

static PyObject *apply(Numbers *self, PyObject *const *arguments, Py_ssize_t count)
{
    long operation = count == 2 || count == 3 ? PyLong_AsLong(arguments[0]) : -1;
    if (operation < 0 || operation >= (count == 2 ? (int)UNARY_OPERATION_COUNT : (int)BINARY_OPERATION_COUNT))
        return PyErr_Format(PyExc_TypeError, "apply takes an operation and its one or two operands");
    return count == 2 ? apply_unary(self, operation, arguments[1])
                      : apply_binary(self, operation, arguments[1], arguments[2]);
}

static PyObject *reseed(Numbers *self, UNUSED PyObject *none)
{
    self->custom.random_state = self->seed;
    Py_RETURN_NONE;
}

static PyMemberDef members[] = {
    {"integer", T_OBJECT_EX, offsetof(Numbers, types[INTEGER_RANK]), READONLY, NULL},
    {"real", T_OBJECT_EX, offsetof(Numbers, types[REAL_RANK]), READONLY, NULL},
    {"double", T_OBJECT_EX, offsetof(Numbers, types[DOUBLE_RANK]), READONLY, NULL},
    {"random_state", T_ULONGLONG, offsetof(Numbers, custom.random_state), 0, NULL},
    {0},
};

static PyGetSetDef attributes[] = {{"capsule", (getter)get_capsule, NULL, NULL, NULL}, {0}};

static PyMethodDef methods[] = {
    {"apply", (PyCFunction)(void (*)(void))apply, METH_FASTCALL, NULL},
    {"spill", (PyCFunction)spill, METH_VARARGS, NULL},
    {"reseed", (PyCFunction)reseed, METH_NOARGS, NULL},
    {"map_binary", (PyCFunction)map_binary, METH_VARARGS, NULL},
    {"map_unary", (PyCFunction)map_unary, METH_VARARGS, NULL},
    {"fold", (PyCFunction)fold, METH_VARARGS, NULL},
    {0},
};

PyTypeObject Numbers_Type = {
    PyVarObject_HEAD_INIT(NULL, 0).tp_name = "fanfold.emulation._core.Numbers",
    .tp_basicsize = sizeof(Numbers),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC,
    .tp_new = new_numbers,
    .tp_dealloc = (destructor)dealloc,
    .tp_traverse = (traverseproc)traverse,
    .tp_clear = (inquiry)clear,
    .tp_members = members,
    .tp_getset = attributes,
    .tp_methods = methods,
};

static PyObject *set_witness(UNUSED PyObject *module, PyObject *list)
{
    if (list != Py_None && !PyList_Check(list))
        return PyErr_Format(PyExc_TypeError, "the witness is a list or None");
    Py_XSETREF(witness, list == Py_None ? NULL : Py_NewRef(list));
    Py_RETURN_NONE;
}

static PyMethodDef functions[] = {{"witness", set_witness, METH_O, NULL}, {0}};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "fanfold.emulation._core", .m_size = -1,
                                        .m_methods = functions};

PyMODINIT_FUNC PyInit__core(void)
{
    PyObject *module = PyModule_Create(&definition);
    if (module &&
        (PyModule_AddType(module, &Real_Type) < 0 || PyModule_AddType(module, &Integer_Type) < 0 ||
         PyModule_AddType(module, &RealType_Type) < 0 || PyModule_AddType(module, &IntegerType_Type) < 0 ||
         PyModule_AddType(module, &Numbers_Type) < 0 ||
         PyModule_AddObject(module, "FASTEST_LANES", fastest_lanes()) < 0 ||
         PyModule_AddObject(module, "INSTRUCTION_SETS", instruction_set_names()) < 0 || add_enumerations(module) < 0))
        Py_CLEAR(module);
    return module;
}
