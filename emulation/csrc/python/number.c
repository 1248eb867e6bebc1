/* Real and Integer: one number of a machine, which knows whether it is stored or computed. */
#include "operators.h"

#include <float.h>

enum { SPARE_NUMBERS = 64 };
static Number *spare_numbers[SPARE_NUMBERS];
static int spare_count;

PyObject *witness;

static __attribute__((cold, noinline)) void tell_witness(PyObject *number)
{
    if (PyList_Append(witness, number) < 0)
        PyErr_Clear();
}

PyObject *new_number(NumberType *type, Value value, bool computed)
{
    Number *number = spare_count ? spare_numbers[--spare_count] : PyObject_Malloc(sizeof(Number));
    if (!number)
        return PyErr_NoMemory();
    PyObject_Init((PyObject *)number, type->format ? &Real_Type : &Integer_Type);
    number->type = (NumberType *)Py_NewRef(type);
    number->computed = computed;
    number->is_copy = false;
    number->value = value;
    if (RARELY(witness) && computed)
        tell_witness((PyObject *)number);
    return (PyObject *)number;
}

static void free_number(Number *number)
{
    NumberType *type = number->type;
    if (spare_count < SPARE_NUMBERS)
        spare_numbers[spare_count++] = number;
    else
        PyObject_Free(number);
    Py_DECREF(type);
}

INLINE bool is_number(PyObject *object) { return Py_IS_TYPE(object, &Real_Type) || Py_IS_TYPE(object, &Integer_Type); }

INLINE Term term_of(const Number *number) { return (Term){number->type->rank, number->computed, number->value}; }

static PyObject *owner_of(PyObject *number) { return ((Number *)number)->type->numbers->owner; }

/* Has the machine convert a value that C cannot. Returns 1, 0 if it is not a number, or -1. */
static int convert_in_python(NumberType *type, const char *method, PyObject *object, Term *term)
{
    PyObject *result = PyObject_CallMethod(type->numbers->owner, method, "OO", object, type);
    if (!result)
        return -1;
    bool found = is_number(result);
    if (found)
        *term = term_of((Number *)result);
    Py_DECREF(result);
    return found;
}

static int convert_float(NumberType *type, PyObject *object, Term *term)
{
    uint64_t bits;
    memcpy(&bits, &((PyFloatObject *)object)->ob_fval, sizeof bits);
    __auto_type slot = &type->constants[(bits * 0x9E3779B97F4A7C15 >> 32) % CONSTANT_CACHE_SIZE];
    if (slot->known && slot->float_bits == bits) {
        *term = (Term){type->rank, false, slot->value};
        return 1;
    }
    *term = (Term){type->rank, false, 0};
    bool usual = convert_usual_float(type->format, PyFloat_AS_DOUBLE(object), &term->value);
    int found = usual ? 1 : convert_in_python(type, "_assigned", object, term);
    /* A constant that may be out of range is converted each time, so that each use reports it. */
    double size = fabs(PyFloat_AS_DOUBLE(object));
    if (usual || (found == 1 && type->format->word_bits > 64 && size < 1e30 && (size > 1e-30 || size == 0))) {
        slot->known = true;
        slot->float_bits = bits;
        slot->value = term->value;
    }
    return found;
}

/* An int that fits is an INTEGER; any other plain number is a REAL constant. Returns as convert_in_python does. */
INLINE int read_term(Numbers *numbers, PyObject *object, Term *term)
{
    if (is_number(object) && ((Number *)object)->type->numbers == numbers) {
        *term = term_of((Number *)object);
        return 1;
    }
    if (PyFloat_Check(object))
        return convert_float(numbers->types[REAL_RANK], object, term);
    if (PyLong_Check(object)) {
        int overflow;
        long long value = PyLong_AsLongLongAndOverflow(object, &overflow);
        *term = (Term){INTEGER_RANK, false, value};
        if (!overflow && value >= numbers->integers->smallest && value <= numbers->integers->largest)
            return 1;
    }
    return convert_in_python(numbers->types[REAL_RANK], "_operand", object, term);
}

/* Beside an Integer, an int that is too large is still an INTEGER: it wraps, unless it is only compared. */
INLINE int read_operand(Numbers *numbers, int operation, PyObject *object, PyObject *other, Term *term)
{
    if (PyLong_Check(object) && (Py_IS_TYPE(other, &Integer_Type) || PyLong_Check(other)) && operation != ATAN2) {
        int overflow;
        long long value = PyLong_AsLongLongAndOverflow(object, &overflow);
        if (overflow)
            return convert_in_python(numbers->types[operation == COMPARISON ? REAL_RANK : INTEGER_RANK], "_assigned",
                                     object, term);
        *term = (Term){INTEGER_RANK, false,
                       operation == COMPARISON ? value : numbers->integers->wrap(numbers->integers, value)};
        return 1;
    }
    return read_term(numbers, object, term);
}

/* `right` is NULL for an operation on one operand. */
static int report(Numbers *numbers, unsigned faults, const char *operation, PyObject *left, PyObject *right)
{
    PyObject *result = right ? PyObject_CallMethod(numbers->owner, "report", "Is(OO)", faults, operation, left, right)
                             : PyObject_CallMethod(numbers->owner, "report", "Is(O)", faults, operation, left);
    Py_XDECREF(result);
    return result ? 0 : -1;
}

INLINE int evaluate(Numbers *numbers, int operation, PyObject *left, PyObject *right, Term *result)
{
    Term a, b;
    int found = read_operand(numbers, operation, left, right, &a);
    if (found == 1)
        found = read_operand(numbers, operation, right, left, &b);
    if (found != 1)
        return found;
    if (RARELY(witness) && operation != COMPARISON && (PyLong_Check(left) || PyLong_Check(right)))
        tell_witness(PyLong_Check(left) ? left : right);
    unsigned faults = 0;
    *result = binary_term(numbers, operation, a, b, &faults);
    return RARELY(faults) && report(numbers, faults, binary_names[operation], left, right) < 0 ? -1 : 1;
}

INLINE PyObject *binary_result(Numbers *numbers, int operation, PyObject *left, PyObject *right)
{
    Term result;
    int found = evaluate(numbers, operation, left, right, &result);
    if (found != 1)
        return found ? NULL : Py_NewRef(Py_NotImplemented);
    return new_number(numbers->types[result.rank], result.value, true);
}

PyObject *apply_binary(Numbers *numbers, int operation, PyObject *left, PyObject *right)
{
    return binary_result(numbers, operation, left, right);
}

PyObject *apply_unary(Numbers *numbers, int operation, PyObject *operand)
{
    Term term;
    int found = read_term(numbers, operand, &term);
    if (found != 1)
        return found ? NULL : Py_NewRef(Py_NotImplemented);
    if (RARELY(witness) && PyLong_Check(operand))
        tell_witness(operand);
    unsigned faults = 0;
    term = unary_term(numbers, operation, term, &faults);
    if (RARELY(faults) && report(numbers, faults, unary_names[operation], operand, NULL) < 0)
        return NULL;
    return new_number(numbers->types[term.rank], term.value, term.computed);
}

static PyObject *assign_integer(NumberType *type, PyObject *source, Term term)
{
    unsigned faults = 0;
    Numbers *numbers = type->numbers;
    if (term.rank != INTEGER_RANK)
        term.value = fixed_real(format_of(numbers, term.rank), numbers->integers, term.value, &faults);
    if (RARELY(faults) && report(numbers, faults, "fix", source, NULL) < 0)
        return NULL;
    if (term.value != MINUS_ZERO)
        term.value = numbers->integers->wrap(numbers->integers, (int64_t)term.value);
    PyObject *whole = new_number(type, term.value, false);
    if (RARELY(witness) && whole)
        tell_witness(whole);
    return whole;
}

/* m.real(x), m.double(x), m.integer(x): FORTRAN's assignment. */
PyObject *call_number_type(PyObject *self, PyObject *const *arguments, size_t count, PyObject *keywords)
{
    NumberType *type = (NumberType *)self;
    if (PyVectorcall_NARGS(count) != 1 || keywords)
        return PyErr_Format(PyExc_TypeError, "%R takes one value", self);
    PyObject *source = arguments[0];
    const IntegerFormat *integers = type->numbers->integers;
    Term term;
    int overflow = 1;
    long long whole = PyLong_Check(source) ? PyLong_AsLongLongAndOverflow(source, &overflow) : 0;
    if (is_number(source) && ((Number *)source)->type->numbers == type->numbers) {
        if (((Number *)source)->type == type && !((Number *)source)->computed)
            return Py_NewRef(source);
        term = term_of((Number *)source);
    } else if (!overflow && (!type->format || (whole >= integers->smallest && whole <= integers->largest))) {
        term = (Term){INTEGER_RANK, false, whole};
    } else if (PyFloat_Check(source) && type->format) {
        return convert_float(type, source, &term) == 1 ? new_number(type, term.value, false) : NULL;
    } else {
        return PyObject_CallMethod(type->numbers->owner, "_assigned", "OO", source, type);
    }
    if (!type->format)
        return assign_integer(type, source, term);
    unsigned faults = 0;
    term = unary_term(type->numbers, type->rank == REAL_RANK ? TO_REAL : TO_DOUBLE, term, &faults);
    if (RARELY(faults) && report(type->numbers, faults, "store", source, NULL) < 0)
        return NULL;
    PyObject *stored = new_number(type, term.value, false);
    if (RARELY(witness) && stored)
        tell_witness(stored);
    return stored;
}

INLINE Numbers *numbers_of(PyObject *a, PyObject *b) { return ((Number *)(is_number(a) ? a : b))->type->numbers; }

static PyObject *add(PyObject *a, PyObject *b) { return binary_result(numbers_of(a, b), ADD, a, b); }
static PyObject *subtract(PyObject *a, PyObject *b) { return binary_result(numbers_of(a, b), SUBTRACT, a, b); }
static PyObject *multiply(PyObject *a, PyObject *b) { return binary_result(numbers_of(a, b), MULTIPLY, a, b); }
static PyObject *divide(PyObject *a, PyObject *b) { return binary_result(numbers_of(a, b), DIVIDE, a, b); }
static PyObject *modulo(PyObject *a, PyObject *b) { return apply_binary(numbers_of(a, b), MODULO, a, b); }
static PyObject *negative(PyObject *a) { return apply_unary(numbers_of(a, a), NEGATE, a); }
static PyObject *absolute(PyObject *a) { return apply_unary(numbers_of(a, a), ABS, a); }
static PyObject *itself(PyObject *a) { return Py_NewRef(a); }

static PyObject *power(PyObject *a, PyObject *b, PyObject *modulus)
{
    return modulus == Py_None ? apply_binary(numbers_of(a, b), POWER, a, b) : Py_NewRef(Py_NotImplemented);
}

static PyObject *divide_integers(PyObject *a, PyObject *b)
{
    return PyIndex_Check(a) && PyIndex_Check(b) ? divide(a, b) : Py_NewRef(Py_NotImplemented);
}

static PyObject *divide_with_remainder(PyObject *a, PyObject *b)
{
    PyObject *quotient = divide_integers(a, b);
    return !quotient || quotient == Py_NotImplemented ? quotient : Py_BuildValue("NN", quotient, modulo(a, b));
}

static Value stored_value(Number *number)
{
    unsigned ignored = 0;
    return stored_term(number->type->numbers, term_of(number), &ignored).value;
}

static Parts parts_of(Number *number)
{
    const RealFormat *format = number->type->format;
    if (format)
        return format->unpack(format, stored_value(number));
    return (Parts){FINITE, has_minus_sign(number->value), 0, magnitude(number->value)};
}

/* Of two results, a compiler stores one before it compares them, and a wide register then makes equal ones differ. That
 * rule is for two evaluations. One result on both sides, or a result and its copy, has no counterpart in FORTRAN. */
INLINE bool is_same_result(const Number *a, const Number *b)
{
    return (a == b || a->is_copy || b->is_copy) && a->computed && b->computed && a->type == b->type &&
           a->value == b->value && a->type->format && a->type->format->wide_register;
}

static PyObject *compare(PyObject *a, PyObject *b, int relation)
{
    Numbers *numbers = numbers_of(a, b);
    if (is_number(b)) {
        if (RARELY(is_same_result((Number *)a, (Number *)b)))
            Py_RETURN_RICHCOMPARE(0, 0, relation);
        if (((Number *)b)->type->numbers != numbers && (relation == Py_EQ || relation == Py_NE))
            return PyObject_CallMethod(numbers->owner, "_equal", "OOi", a, b, relation == Py_EQ);
    } else if (PyFloat_Check(b) && !isfinite(PyFloat_AS_DOUBLE(b)) && parts_of((Number *)a).kind == FINITE) {
        Py_RETURN_RICHCOMPARE(0.0, PyFloat_AS_DOUBLE(b), relation); /* most machines have no word for b */
    }
    Term result;
    int found = evaluate(numbers, COMPARISON, a, b, &result);
    if (found != 1)
        return found ? NULL : Py_NewRef(Py_NotImplemented);
    if ((int)result.value == UNORDERED)
        return PyBool_FromLong(relation == Py_NE);
    Py_RETURN_RICHCOMPARE((int)result.value, 0, relation);
}

static int is_true(Number *number)
{
    Parts parts = parts_of(number);
    return parts.kind != FINITE || parts.digits != 0;
}

static PyObject *to_int(Number *number)
{
    if (!number->type->format)
        return PyLong_FromLongLong(number->value);
    PyObject *fixed = assign_integer(number->type->numbers->types[INTEGER_RANK], (PyObject *)number, term_of(number));
    if (fixed)
        Py_SETREF(fixed, to_int((Number *)fixed));
    return fixed;
}

static PyObject *to_float(Number *number)
{
    Parts parts = number->type->format ? parts_of(number) : integer_parts(number->value);
    int radix = number->type->radix;
    if (parts.kind == FINITE && radix & (radix - 1))
        return PyObject_CallMethod(owner_of((PyObject *)number), "_float", "O", number);
    double size = parts.kind == FINITE     ? ldexp(parts.digits, parts.exponent * __builtin_ctz(radix))
                  : parts.kind == INFINITE ? INFINITY
                                           : NAN;
    return PyFloat_FromDouble(parts.negative ? -size : size);
}

/* Whether to_float is sure to lose nothing. */
static bool fits_a_double(Number *number)
{
    Parts parts = parts_of(number);
    int radix = number->type->radix;
    return parts.kind != FINITE || (!(radix & (radix - 1)) && bit_length(parts.digits) <= DBL_MANT_DIG &&
                                    abs(parts.exponent * __builtin_ctz(radix)) < DBL_MAX_EXP - DBL_MANT_DIG);
}

/* Python's numbers hash by their exact values, whatever their types. */
static Py_hash_t hash(Number *number)
{
    PyObject *self = (PyObject *)number;
    PyObject *plain = !number->type->format   ? to_int(number)
                      : fits_a_double(number) ? to_float(number)
                                              : PyObject_CallMethod(owner_of(self), "_exact", "O", self);
    if (!plain)
        return -1;
    Py_hash_t result = PyFloat_Check(plain) && isnan(PyFloat_AS_DOUBLE(plain)) ? 0 : PyObject_Hash(plain);
    Py_DECREF(plain);
    return result;
}

static PyObject *get_word(Number *number, UNUSED void *closure)
{
    const IntegerFormat *integers = number->type->numbers->integers;
    return long_from_value(number->type->format ? stored_value(number) : word_of_integer(integers, number->value));
}

static PyObject *get_type(Number *number, UNUSED void *closure) { return Py_NewRef(number->type); }

static PyObject *get_register(Number *number, UNUSED void *closure)
{
    return Py_BuildValue("NO", long_from_value(number->value), number->computed ? Py_True : Py_False);
}

static PyObject *get_parts(Number *number, UNUSED void *closure)
{
    Parts parts = parts_of(number);
    return Py_BuildValue("iONi", parts.kind, parts.negative ? Py_True : Py_False, long_from_value(parts.digits),
                         parts.exponent);
}

/* Calls a method of the exact value, which is a Fraction or, if it is not finite, a float. */
static PyObject *ask_exact_value(PyObject *self, const char *method)
{
    PyObject *exact = PyObject_CallMethod(owner_of(self), "_exact", "O", self);
    if (exact)
        Py_SETREF(exact, PyObject_CallMethod(exact, method, NULL));
    return exact;
}

static PyObject *as_integer_ratio(PyObject *self, UNUSED PyObject *none)
{
    return ask_exact_value(self, "as_integer_ratio");
}
static PyObject *to_floor(PyObject *self, UNUSED PyObject *none) { return ask_exact_value(self, "__floor__"); }
static PyObject *to_ceiling(PyObject *self, UNUSED PyObject *none) { return ask_exact_value(self, "__ceil__"); }
static PyObject *to_truncated(PyObject *self, UNUSED PyObject *none) { return ask_exact_value(self, "__trunc__"); }
static PyObject *copy(PyObject *self, UNUSED PyObject *memo) { return Py_NewRef(self); }

static PyObject *round_number(PyObject *self, PyObject *arguments)
{
    PyObject *places = Py_None;
    if (!PyArg_ParseTuple(arguments, "|O:__round__", &places))
        return NULL;
    return places == Py_None ? ask_exact_value(self, "__round__")
                             : PyObject_CallMethod(owner_of(self), "_rounded", "OO", self, places);
}

static PyObject *format_number(PyObject *self, PyObject *specification)
{
    return PyObject_CallMethod(owner_of(self), "_text", "OO", self, specification);
}

static PyObject *to_str(PyObject *self) { return PyObject_CallMethod(owner_of(self), "_text", "Os", self, ""); }

static PyObject *represent(PyObject *self)
{
    Number *number = (Number *)self;
    if (!number->type->format && number->value == MINUS_ZERO)
        return PyUnicode_FromFormat("%R('-0')", number->type);
    return PyUnicode_FromFormat(number->type->format ? "%R('%S')" : "%R(%S)", number->type, self);
}

/* A copy of a computed number is still in the register. */
static PyObject *reduce(Number *self, UNUSED PyObject *none)
{
    bool in_register = self->computed && self->type->format;
    PyObject *maker = PyObject_GetAttrString((PyObject *)self->type, in_register ? "_from_register" : "from_word");
    return Py_BuildValue("N(N)", maker, in_register ? long_from_value(self->value) : get_word(self, NULL));
}

static PyObject *array_ufunc(PyObject *self, PyObject *arguments, PyObject *keywords)
{
    return PyObject_CallMethod(owner_of(self), "_ufunc", "OO", arguments, keywords ? keywords : Py_None);
}

PyDoc_STRVAR(
    real_doc,
    "Holds a REAL or DOUBLE PRECISION number of one machine. Get one from `Machine.real` or `Machine.double`.\n"
    "\n"
    "The operators ``+ - * / ** %``, `abs` and the comparisons follow FORTRAN's rules. An int acts as an\n"
    "INTEGER, and a float as a REAL constant. On some machines a result has more bits than a word until it is\n"
    "assigned. `float` gives the nearest float, `int` is IFIX, and `str` gives the shortest decimal that reads\n"
    "back as the same word. Two machines' numbers cannot be mixed.\n"
    "\n"
    "Examples\n"
    "--------\n"
    ">>> m = fanfold.machine(\"ge635\")\n"
    ">>> one, tiny = m.real(1), m.real(\"1E-12\")\n"
    ">>> one + tiny - one > 0, m.real(one + tiny) - one > 0\n"
    "(True, False)");

PyDoc_STRVAR(integer_doc,
             "Holds an INTEGER of one machine. Get one from `Machine.integer`.\n"
             "\n"
             "Its operators follow FORTRAN's rules: both ``/`` and ``//`` truncate toward zero, ``%`` is MOD, and a\n"
             "result that is too large wraps round as it did on the machine. It can be used as an index.\n"
             "\n"
             "Examples\n"
             "--------\n"
             ">>> m = fanfold.machine(\"ibm1130\")\n"
             ">>> m.integer(-7) / 2, m.integer(200) * 200\n"
             "(ibm1130.integer(-3), ibm1130.integer(-25536))");

PyDoc_STRVAR(ratio_doc, "as_integer_ratio($self, /)\n"
                        "--\n"
                        "\n"
                        "Return the stored value exactly, as a fraction in lowest terms.\n"
                        "\n"
                        "Returns\n"
                        "-------\n"
                        "tuple of int\n"
                        "    The numerator and the denominator, which is positive.\n"
                        "\n"
                        "Raises\n"
                        "------\n"
                        "OverflowError, ValueError\n"
                        "    If the number is infinite, or is a NaN or indefinite.\n"
                        "\n"
                        "Examples\n"
                        "--------\n"
                        ">>> fanfold.machine(\"ibm360\").real(\"0.1\").as_integer_ratio()\n"
                        "(1677721, 16777216)");

static PyGetSetDef attributes[] = {
    {"word", (getter)get_word, NULL, "The stored word, as an int.", NULL},
    {"type", (getter)get_type, NULL, "The number's type, which is the machine's `real`, `double` or `integer`.", NULL},
    {"_register", (getter)get_register, NULL, NULL, NULL},
    {"_parts", (getter)get_parts, NULL, NULL, NULL},
    {0},
};

static PyMethodDef methods[] = {
    {"as_integer_ratio", as_integer_ratio, METH_NOARGS, ratio_doc},
    {"__floor__", to_floor, METH_NOARGS, NULL},
    {"__ceil__", to_ceiling, METH_NOARGS, NULL},
    {"__trunc__", to_truncated, METH_NOARGS, NULL},
    {"__round__", round_number, METH_VARARGS, NULL},
    {"__copy__", copy, METH_NOARGS, NULL},
    {"__deepcopy__", copy, METH_O, NULL},
    {"__format__", format_number, METH_O, NULL},
    {"__reduce__", (PyCFunction)reduce, METH_NOARGS, NULL},
    {"__array_ufunc__", (PyCFunction)(void (*)(void))array_ufunc, METH_VARARGS | METH_KEYWORDS, NULL},
    {0},
};

#define OPERATORS                                                                                                      \
    .nb_add = add, .nb_subtract = subtract, .nb_multiply = multiply, .nb_true_divide = divide, .nb_remainder = modulo, \
    .nb_power = power, .nb_negative = negative, .nb_positive = itself, .nb_absolute = absolute,                        \
    .nb_bool = (inquiry)is_true, .nb_int = (unaryfunc)to_int, .nb_float = (unaryfunc)to_float

static PyNumberMethods real_operators = {OPERATORS};
static PyNumberMethods integer_operators = {OPERATORS, .nb_floor_divide = divide_integers,
                                            .nb_divmod = divide_with_remainder, .nb_index = (unaryfunc)to_int};

#define NUMBER_TYPE(name, operators, doc)                                                                              \
    {                                                                                                                  \
        PyVarObject_HEAD_INIT(NULL, 0).tp_name = "fanfold.emulation._core." name,                                      \
        .tp_doc = doc,                                                                                                 \
        .tp_basicsize = sizeof(Number),                                                                                \
        .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_DISALLOW_INSTANTIATION,                                            \
        .tp_dealloc = (destructor)free_number,                                                                         \
        .tp_as_number = &operators,                                                                                    \
        .tp_richcompare = compare,                                                                                     \
        .tp_hash = (hashfunc)hash,                                                                                     \
        .tp_repr = represent,                                                                                          \
        .tp_str = to_str,                                                                                              \
        .tp_getset = attributes,                                                                                       \
        .tp_methods = methods,                                                                                         \
    }

PyTypeObject Real_Type = NUMBER_TYPE("Real", real_operators, real_doc);
PyTypeObject Integer_Type = NUMBER_TYPE("Integer", integer_operators, integer_doc);
