/* fanfold.emulation._engine.Converter, which converter.h and _engine.pyi describe. */
#include "converter.h"

#include <float.h>

enum { SHORT_WORD_BITS = 32, ROUNDING_BITS = 36, FARTHEST_POWER = 60 };

static PyObject *word_name, *type_name;

/* ---- Into words */

/* Has the number type assign the value. */
static bool assigned_word(const Converter *self, PyObject *value, Value *word)
{
    PyObject *number = PyObject_CallOneArg(self->kind, value);
    PyObject *whole = number ? PyObject_GetAttr(number, word_name) : NULL;
    Cell cell;
    bool done = whole && cell_from(whole, &cell);
    Py_XDECREF(number);
    Py_XDECREF(whole);
    if (!done)
        return PyErr_Clear(), false;
    *word = cell_value(&cell);
    return true;
}

static bool assigned_double(const Converter *self, double x, Value *word)
{
    PyObject *value = PyFloat_FromDouble(x);
    bool done = value && assigned_word(self, value, word);
    Py_XDECREF(value);
    return done || (PyErr_Clear(), false);
}

/* The nearest double to a word, as float() gives it. */
static bool double_of(const Converter *self, Value word, double *x)
{
    Parts parts = self->format->unpack(self->format, word);
    int bits = digit_bits(self->format);
    *x = ldexp(parts.negative ? -(double)parts.digits : (double)parts.digits, parts.exponent * bits);
    return bits && parts.kind == FINITE;
}

/* As pack_binary, but with no division. */
INLINE Value packed(const RealFormat *format, bool negative, uint64_t digits, int exponent, unsigned *faults)
{
    if (format->radix != 16)
        return pack_binary(format, negative, digits, exponent, faults);
    return format->pack(format, (Parts){FINITE, negative, exponent >> 2, digits << (exponent & 3)}, faults);
}

/* A float stands for its shortest decimal, which is slow to find, but lies within half a unit of its last place. If the
 * ends of that interval give one word, so does the decimal. IBM's hexadecimal library is some units out in its
 * conversions, and far more at the ends of its range, so the interval is wider for it and those ends are declined. */
INLINE bool word_of_double(const Converter *self, double x, Value *word)
{
    const RealFormat *format = self->format;
    uint64_t bits = SAME_BITS(double, uint64_t, x);
    bool negative = bits >> 63;
    if (x == 0)
        return *word = self->zeros[negative], true;
    if (self->is_host && format->digits == DBL_MANT_DIG)
        return *word = bits, isnormal(x);
    if (!(fabs(x) > 1e-60 && fabs(x) < 1e60))
        return false;
    if (!self->is_binary)
        return self->is_decimal && assigned_double(self, x, word);
    uint64_t halves = ((bits & LOW_BITS(52)) | UINT64_C(1) << 52) << 1, margin = format->radix == 16 ? 128 : 1;
    int exponent = (int)(bits >> 52 & 0x7FF) - 1076;
    unsigned faults = 0;
    /* Both ends of the interval round alike if no bit that a short word's rounding looks at lies between them. */
    bool is_clear =
        self->is_short && (halves - margin - 1) >> (54 - ROUNDING_BITS) == (halves + margin) >> (54 - ROUNDING_BITS);
    if (is_clear && self->is_host && fabs(x) >= FLT_MIN && fabs(x) <= FLT_MAX)
        return *word = SAME_BITS(float, uint32_t, x), true;
    *word = packed(format, negative, halves + margin, exponent, &faults);
    bool is_sure = is_clear || *word == packed(format, negative, halves - margin, exponent, &faults);
    if (is_sure || faults)
        return !faults;
    double back;
    *word = packed(format, negative, halves, exponent, &faults);
    return (self->is_narrower && double_of(self, *word, &back) && back == x) || assigned_double(self, x, word);
}

/* A float32 has another shortest decimal than the double of the same value, so only one that fits exactly is taken. */
static bool word_of_single(const Converter *self, float x, Value *word)
{
    double back;
    return (self->is_narrower || self->is_host) && word_of_double(self, x, word) && double_of(self, *word, &back) &&
           back == x;
}

static bool word_of_whole(const Converter *self, int64_t whole, Value *word)
{
    if (whole < self->integers->smallest || whole > self->integers->largest)
        return false;
    return *word = self->integers->to_word(self->integers, whole), true;
}

static bool is_own_number(const Converter *self, PyObject *value)
{
    PyObject *kind = Py_IS_TYPE(value, self->number_class) ? PyObject_GetAttr(value, type_name) : NULL;
    Py_XDECREF(kind);
    return kind == self->kind;
}

bool word_of(const Converter *self, PyObject *value, Value *word)
{
    if (self->type == LOGICAL_WORD)
        return *word = value == Py_True, PyBool_Check(value);
    if (self->format && PyFloat_Check(value))
        return word_of_double(self, PyFloat_AS_DOUBLE(value), word);
    if (PyLong_CheckExact(value) || (!self->format && PyObject_TypeCheck(value, self->whole_class))) {
        long long whole = PyLong_AsLongLong(value);
        if (whole == -1 && PyErr_Occurred())
            return PyErr_Clear(), false;
        return word_of_whole(self, whole, word) && (!self->format || assigned_word(self, value, word));
    }
    return is_own_number(self, value) && assigned_word(self, value, word);
}

/* ---- Out of words */

PyObject *value_of(const Converter *self, Value word)
{
    if (self->type == LOGICAL_WORD)
        return PyBool_FromLong(word != 0);
    if (self->type == INTEGER_WORD && integer_of_word(self->integers, word) != MINUS_ZERO)
        return PyLong_FromLongLong(integer_of_word(self->integers, word));
    PyObject *whole = int_of_word(word), *number = whole ? PyObject_CallOneArg(self->from_word, whole) : NULL;
    Py_XDECREF(whole);
    return number;
}

/* ---- Arrays */

#define ELEMENT(Type, address) (*(Type *)memcpy(&(Type){0}, address, sizeof(Type)))
#define SET_ELEMENT(Type, address, value) memcpy(address, &(Type){value}, sizeof(Type))

bool get_array(const Converter *self, PyObject *array, Py_buffer *view)
{
    static const char *const codes[] = {
        [INTEGER_WORD] = "ilq", [LOGICAL_WORD] = "?", [REAL_WORD] = "fd", [DOUBLE_WORD] = "d"};
    if (!Py_IS_TYPE(array, self->array_class) || PyObject_GetBuffer(array, view, PyBUF_RECORDS_RO) < 0)
        return PyErr_Clear(), false;
    if (view->format[0] && !view->format[1] && strchr(codes[self->type], view->format[0]))
        return true;
    return PyBuffer_Release(view), false;
}

/* Counts as FORTRAN does, with the first subscript running fastest. */
INLINE char *element_at(const Py_buffer *view, Py_ssize_t n)
{
    char *address = view->buf;
    for (int axis = 0; axis < view->ndim - 1; n /= view->shape[axis++])
        address += n % view->shape[axis] * view->strides[axis];
    return view->ndim ? address + n * view->strides[view->ndim - 1] : address;
}

INLINE bool convert_element(const Converter *self, const char *address, Py_ssize_t size, Value *word)
{
    if (self->type == LOGICAL_WORD)
        return *word = *address != 0, true;
    if (self->type == INTEGER_WORD)
        return word_of_whole(self, size == 4 ? ELEMENT(int32_t, address) : ELEMENT(int64_t, address), word);
    return size == 4 ? word_of_single(self, ELEMENT(float, address), word)
                     : word_of_double(self, ELEMENT(double, address), word);
}

Py_ssize_t convert_array(const Converter *self, const Py_buffer *view, Words words, Py_ssize_t n)
{
    Value word;
    for (Py_ssize_t count = view->len / view->itemsize; n < count; n++) {
        if (!convert_element(self, element_at(view, n), view->itemsize, &word))
            break;
        set_word(words, n, word);
    }
    return n;
}

static bool update_element(const Converter *self, char *address, Py_ssize_t size, Value word)
{
    if (self->type == LOGICAL_WORD)
        return *address = word != 0, true;
    if (self->type == INTEGER_WORD) {
        Value whole = integer_of_word(self->integers, word);
        if (whole == MINUS_ZERO || (size == 4 && (int64_t)whole != (int32_t)whole))
            return false;
        return size == 4 ? SET_ELEMENT(int32_t, address, whole) : SET_ELEMENT(int64_t, address, whole), true;
    }
    double x;
    if (!double_of(self, word, &x) || !(fabs(x) <= (size == 4 ? FLT_MAX : DBL_MAX)))
        return false;
    return size == 4 ? SET_ELEMENT(float, address, x) : SET_ELEMENT(double, address, x), true;
}

bool update_array(const Converter *self, const Py_buffer *view, Words before, Words after)
{
    for (Py_ssize_t n = 0, count = view->len / view->itemsize; n < count; n++)
        if (word_at(after, n) != word_at(before, n) &&
            !update_element(self, element_at(view, n), view->itemsize, word_at(after, n)))
            return false;
    return true;
}

bool get_words(PyObject *array, Py_buffer *view, Words *words)
{
    if (PyObject_GetBuffer(array, view, PyBUF_CONTIG) < 0)
        return false;
    *words = (Words){view->buf, view->itemsize};
    if (words->width == 4 || words->width == 8 || words->width == 16)
        return true;
    PyBuffer_Release(view);
    return PyErr_Format(PyExc_ValueError, "a word has 4, 8 or 16 bytes"), false;
}

/* ---- The Python type */

static bool get_words_for(const Py_buffer *elements, PyObject *array, Py_buffer *view, Words *words)
{
    if (!get_words(array, view, words))
        return false;
    return view->len / view->itemsize == elements->len / elements->itemsize ||
           (PyErr_Format(PyExc_ValueError, "there is not a word for each element"), false);
}

static PyObject *converter_word(Converter *self, PyObject *value)
{
    Value word;
    return word_of(self, value, &word) ? int_of_word(word) : Py_NewRef(Py_None);
}

static PyObject *converter_convert(Converter *self, PyObject *arguments)
{
    PyObject *array, *destination;
    Py_ssize_t n;
    Py_buffer view, out = {0};
    Words words;
    if (!PyArg_ParseTuple(arguments, "OOn", &array, &destination, &n))
        return NULL;
    if (n < 0 || !get_array(self, array, &view))
        Py_RETURN_NONE;
    bool done = get_words_for(&view, destination, &out, &words);
    n = done ? convert_array(self, &view, words, n) : 0;
    PyBuffer_Release(&view);
    PyBuffer_Release(&out);
    return done ? PyLong_FromSsize_t(n) : NULL;
}

static PyObject *converter_update(Converter *self, PyObject *arguments)
{
    PyObject *array, *old, *new;
    Py_buffer view, old_view = {0}, new_view = {0};
    Words before, after;
    if (!PyArg_ParseTuple(arguments, "OOO", &array, &old, &new))
        return NULL;
    if (!get_array(self, array, &view))
        Py_RETURN_FALSE;
    bool fits = get_words_for(&view, old, &old_view, &before) && get_words_for(&view, new, &new_view, &after);
    bool done = fits && !view.readonly && update_array(self, &view, before, after);
    PyBuffer_Release(&view);
    PyBuffer_Release(&old_view);
    PyBuffer_Release(&new_view);
    return fits ? PyBool_FromLong(done) : NULL;
}

static void converter_dealloc(Converter *self)
{
    Py_XDECREF(self->kind);
    Py_XDECREF(self->from_word);
    Py_XDECREF(self->number_class);
    Py_XDECREF(self->array_class);
    Py_XDECREF(self->whole_class);
    Py_TYPE(self)->tp_free(self);
}

/* A float that came out of a word of up to DBL_DIG decimal digits has that word as its shortest decimal. */
static bool is_decimal(const Converter *self)
{
    const RealFormat *format = self->format;
    unsigned faults = 0;
    format->pack(format, (Parts){FINITE, false, FARTHEST_POWER + 1, 1}, &faults);
    format->pack(format, (Parts){FINITE, false, -FARTHEST_POWER - 1, 1}, &faults);
    return format->radix == 10 && (format->digits <= DBL_DIG || !self->is_narrower) && !faults;
}

static bool take_formats(Converter *self, PyObject *arithmetic_capsule, PyObject *integers_capsule)
{
    const Arithmetic *arithmetic = PyCapsule_GetPointer(arithmetic_capsule, "fanfold.Arithmetic");
    if (!arithmetic || !(self->integers = PyCapsule_GetPointer(integers_capsule, "fanfold.IntegerFormat")))
        return false;
    if (self->type < REAL_WORD)
        return true;
    self->format = self->type == REAL_WORD ? arithmetic->real : arithmetic->double_precision;
    self->is_binary = digit_bits(self->format) != 0;
    self->is_decimal = !self->is_binary && is_decimal(self);
    self->is_short = self->format->digits * digit_bits(self->format) <= SHORT_WORD_BITS;
    return (assigned_double(self, 0.0, &self->zeros[0]) && assigned_double(self, -0.0, &self->zeros[1])) ||
           (PyErr_Format(PyExc_TypeError, "%R is no type of real numbers", self->kind), false);
}

static PyObject *converter_new(PyTypeObject *type, PyObject *arguments, UNUSED PyObject *keywords)
{
    PyObject *kind, *arithmetic, *integers, *classes[3];
    int word_type, bits, is_host, is_narrower;
    if (!PyArg_ParseTuple(arguments, "iOOOipp(O!O!O!)", &word_type, &kind, &arithmetic, &integers, &bits, &is_host,
                          &is_narrower, &PyType_Type, &classes[0], &PyType_Type, &classes[1], &PyType_Type,
                          &classes[2]))
        return NULL;
    if (word_type < INTEGER_WORD || word_type > DOUBLE_WORD || bits < 1 || bits > 128)
        return PyErr_Format(PyExc_ValueError, "there is no such word");
    if (!type_name &&
        !((word_name = PyUnicode_InternFromString("word")) && (type_name = PyUnicode_InternFromString("type"))))
        return NULL;
    Converter *self = (Converter *)type->tp_alloc(type, 0);
    if (!self)
        return NULL;
    self->type = word_type;
    self->kind = Py_NewRef(kind);
    self->number_class = (PyTypeObject *)Py_NewRef(classes[0]);
    self->array_class = (PyTypeObject *)Py_NewRef(classes[1]);
    self->whole_class = (PyTypeObject *)Py_NewRef(classes[2]);
    self->mask = ~(Value)0 >> (128 - bits);
    self->is_host = is_host;
    self->is_narrower = is_narrower;
    if (!(self->from_word = PyObject_GetAttrString(kind, "from_word")) || !take_formats(self, arithmetic, integers))
        Py_CLEAR(self);
    return (PyObject *)self;
}

static PyMethodDef converter_methods[] = {
    {"word", (PyCFunction)converter_word, METH_O, NULL},
    {"convert", (PyCFunction)converter_convert, METH_VARARGS, NULL},
    {"update", (PyCFunction)converter_update, METH_VARARGS, NULL},
    {0},
};

PyTypeObject ConverterType = {
    PyVarObject_HEAD_INIT(NULL, 0).tp_name = "fanfold.emulation._engine.Converter",
    .tp_basicsize = sizeof(Converter),
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_new = converter_new,
    .tp_dealloc = (destructor)converter_dealloc,
    .tp_methods = converter_methods,
};
