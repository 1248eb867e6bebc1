/* fanfold.emulation._engine.DirectCall: calls one routine of a library without a turn through Python.
 *
 * It lays the arguments out in the workspace just as runtime/interpreter.py does, and runs the Vm. Most small routines
 * then return with no request and no fault. If the Vm stops for any other reason the call is suspended: Python serves
 * it to its end, and then has the results collected here. _engine.pyi describes the methods.
 */
#include "converter.h"

#include <structmember.h>

enum { MOST_RANK = 7, ANY_EXTENT = -1, CALLS_BETWEEN_SIGNALS = 256 };

/* The words of one argument, in memory that is kept from call to call. */
typedef struct {
    Words words;
    Py_ssize_t room, count, shape[MOST_RANK];
} Argument;

typedef struct {
    Converter *converter;
    int pointer_register, anchor, rank;
    long long extents[MOST_RANK]; /* a number, ANY_EXTENT, or ANY_EXTENT - 1 - n for the value of parameter n */
    Elements elements;            /* where the present call has it in the workspace */
    Cell pointer;                 /* to that place */
    bool is_one_cell;
    Argument given, left; /* before the present call, and after the last that was made */
    Py_buffer view;       /* of the caller's array, while `view.obj` is set */
} Parameter;

/* One argument of many calls: `count` words for each. An argument that all the calls share has no stride. */
typedef struct {
    Py_buffer views[2];
    Words given, left;
    Py_ssize_t count, given_stride, left_stride;
} Column;

typedef struct {
    PyObject_HEAD
    ProcessorObject *processor;
    int gate, called_register, procedure_register, result_register, status;
    long long workspace, workspace_end, most_steps, steps_taken;
    Converter *result; /* NULL if the routine gives nothing back */
    Py_ssize_t count;
    Parameter *parameters;
    int spare_count, *spare_registers; /* those for arguments that this routine does not have */
} DirectCall;

#define EACH_PARAMETER(each) for (Parameter *each = self->parameters; each < self->parameters + self->count; each++)

/* ---- One call on the Vm */

/* Gives an argument its place at `*address`, which moves on. Returns false if the workspace is full. */
static bool lay_out(const DirectCall *self, Parameter *parameter, Py_ssize_t count, long long *address)
{
    int shift = self->processor->vm.byte_shift;
    long long first = *address >> shift;
    long long cells = ((long long)count * parameter->elements.stride + (1 << shift) - 1) >> shift;
    if (*address + (cells << shift) > self->workspace_end)
        return false;
    parameter->elements.address = *address + parameter->anchor;
    parameter->pointer.pointer =
        (Pointer){.cell = parameter->elements.address >> shift, .low = first, .span = cells ? cells : 1};
    parameter->is_one_cell = cells == 1 && abs(parameter->elements.pieces) == 1;
    *address += cells << shift;
    return true;
}

INLINE void place(Vm *vm, const Parameter *parameter, Words words, Py_ssize_t count)
{
    const Pointer *pointer = &parameter->pointer.pointer;
    copy_cell(vm->storage + parameter->pointer_register, &parameter->pointer);
    if (parameter->is_one_cell) {
        set_value(vm->storage + pointer->cell, word_at(words, 0));
        vm->marks[pointer->cell] = true;
        return;
    }
    for (uint32_t cell = pointer->low; count && cell < pointer->low + pointer->span; cell++) {
        set_value(vm->storage + cell, 0);
        vm->marks[cell] = false;
    }
    Elements element = parameter->elements;
    for (Py_ssize_t n = 0; n < count; n++, element.address += element.stride) {
        Value word = word_at(words, n);
        write_element(vm, &element, (Cell){.low = word, .high = word >> 64});
    }
}

/* Returns whether the routine has returned. */
INLINE bool enter(DirectCall *self)
{
    Vm *vm = &self->processor->vm;
    for (int n = 0; n < self->spare_count; n++)
        set_value(vm->storage + self->spare_registers[n], 0);
    copy_cell(vm->storage + self->called_register, vm->storage + self->procedure_register);
    vm->next = self->gate;
    vm->steps = self->most_steps;
    self->status = execute(vm);
    self->steps_taken = self->most_steps - vm->steps;
    return self->status == YIELDED && vm->at == self->gate + 1;
}

INLINE void read_back(const DirectCall *self, const Parameter *parameter, Words words, Py_ssize_t count)
{
    const Cell *only = self->processor->vm.storage + parameter->pointer.pointer.cell;
    if (parameter->is_one_cell) {
        set_word(words, 0, cell_value(only) & parameter->converter->mask);
        return;
    }
    Elements element = parameter->elements;
    for (Py_ssize_t n = 0; n < count; n++, element.address += element.stride) {
        Cell cell = read_element(&self->processor->vm, &element);
        set_word(words, n, cell_value(&cell) & parameter->converter->mask);
    }
}

/* An INTEGER is in its register as a value, or as minus zero. */
INLINE Value result_word(const DirectCall *self)
{
    const IntegerFormat *integers = self->result->integers;
    Value value = cell_value(self->processor->vm.storage + self->result_register);
    if (self->result->type != INTEGER_WORD)
        return value & self->result->mask;
    bool is_minus_zero = value == MINUS_ZERO && integers->minus_zero.word;
    return word_of_integer(integers, is_minus_zero ? value : (Value)integers->wrap(integers, (int64_t)value));
}

/* ---- A call with Python's values */

static bool make_room(Argument *argument, Py_ssize_t count)
{
    if (count > argument->room) {
        char *data = PyMem_Realloc(argument->words.data, count * sizeof(Value));
        if (!data)
            return false;
        argument->words = (Words){data, sizeof(Value)};
        argument->room = count;
    }
    return true;
}

static bool set_count(Parameter *parameter, Py_ssize_t count, Py_ssize_t most)
{
    parameter->given.count = count;
    return count && count <= most && make_room(&parameter->given, count) && make_room(&parameter->left, count);
}

static bool take_list(Parameter *parameter, PyObject *list, Py_ssize_t most)
{
    Py_ssize_t count = parameter->given.shape[0] = PySequence_Fast_GET_SIZE(list);
    bool taken = set_count(parameter, count, most);
    for (Py_ssize_t n = 0; taken && n < count; n++) {
        if (PySequence_Fast_GET_SIZE(list) != count) /* a conversion may let another thread run */
            return false;
        PyObject *item = Py_NewRef(PySequence_Fast_GET_ITEM(list, n));
        Value word = 0;
        taken = word_of(parameter->converter, item, &word);
        set_word(parameter->given.words, n, word);
        Py_DECREF(item);
    }
    return taken;
}

/* Converts one argument, or declines it. */
static bool take(Parameter *parameter, PyObject *value, Py_ssize_t most)
{
    Argument *given = &parameter->given;
    Py_buffer *view = &parameter->view;
    Value word;
    if (!parameter->rank && word_of(parameter->converter, value, &word))
        return set_count(parameter, 1, most) && (set_word(given->words, 0, word), true);
    if (parameter->rank == 1 && (PyList_CheckExact(value) || PyTuple_CheckExact(value)))
        return take_list(parameter, value, most);
    if (!get_array(parameter->converter, value, view))
        return false;
    Py_ssize_t count = view->len / view->itemsize;
    if (parameter->rank ? view->ndim != parameter->rank : view->ndim > 1 || count != 1)
        return false;
    for (int axis = 0; axis < parameter->rank; axis++)
        given->shape[axis] = view->shape[axis];
    return set_count(parameter, count, most) && convert_array(parameter->converter, view, given->words, 0) == count;
}

static bool has_declared_shape(const DirectCall *self, const Parameter *parameter)
{
    for (int axis = 0; axis < parameter->rank; axis++) {
        long long extent = parameter->extents[axis], length = parameter->given.shape[axis];
        if (extent == ANY_EXTENT)
            continue;
        if (extent < 0) {
            const Parameter *other = &self->parameters[ANY_EXTENT - 1 - extent];
            extent = (int64_t)integer_of_word(other->converter->integers, word_at(other->given.words, 0));
        }
        if (extent < 0 || (axis < parameter->rank - 1 ? length != extent : length < extent))
            return false;
    }
    return true;
}

static void bounds_of(const Py_buffer *view, uintptr_t *start, uintptr_t *stop)
{
    *start = (uintptr_t)view->buf;
    *stop = *start + view->itemsize;
    for (int axis = 0; axis < view->ndim; axis++)
        *(view->strides[axis] < 0 ? start : stop) += (view->shape[axis] - 1) * view->strides[axis];
}

static bool may_overlap_an_earlier(const DirectCall *self, const Parameter *parameter)
{
    uintptr_t start, stop, other_start, other_stop;
    if (!parameter->view.obj)
        return false;
    bounds_of(&parameter->view, &start, &stop);
    for (const Parameter *other = self->parameters; other < parameter; other++) {
        if (!other->view.obj)
            continue;
        bounds_of(&other->view, &other_start, &other_stop);
        if (start < other_stop && other_start < stop)
            return true;
    }
    return false;
}

static bool take_all(DirectCall *self, PyObject *values)
{
    long long address = self->workspace;
    Py_ssize_t most = (self->workspace_end - self->workspace) >> self->processor->vm.byte_shift;
    EACH_PARAMETER (each)
        if (!take(each, PyTuple_GET_ITEM(values, each - self->parameters), most))
            return false;
    EACH_PARAMETER (each)
        if (!has_declared_shape(self, each) || may_overlap_an_earlier(self, each) ||
            !lay_out(self, each, each->given.count, &address))
            return false;
    EACH_PARAMETER (each)
        place(&self->processor->vm, each, each->given.words, each->given.count);
    return true;
}

static PyObject *release_arrays(DirectCall *self, PyObject *Py_UNUSED(ignored))
{
    EACH_PARAMETER (each)
        if (each->view.obj)
            PyBuffer_Release(&each->view);
    Py_RETURN_NONE;
}

/* Reads the arguments back, and updates the caller's arrays. Returns whether all of that could be done here. */
static bool collect(DirectCall *self)
{
    bool is_whole = true;
    EACH_PARAMETER (each) {
        each->left.count = each->given.count;
        memcpy(each->left.shape, each->given.shape, sizeof each->left.shape);
        read_back(self, each, each->left.words, each->left.count);
        if (each->view.obj && !each->view.readonly)
            is_whole = is_whole && update_array(each->converter, &each->view, each->given.words, each->left.words);
    }
    return is_whole;
}

static PyObject *direct_result(DirectCall *self, PyObject *Py_UNUSED(ignored))
{
    return self->result ? value_of(self->result, result_word(self)) : Py_NewRef(Py_None);
}

static PyObject *direct_call(DirectCall *self, PyObject *values)
{
    if (!PyTuple_Check(values))
        return PyErr_Format(PyExc_TypeError, "the arguments must be in a tuple");
    bool is_taken = PyTuple_GET_SIZE(values) == self->count && take_all(self, values);
    if (is_taken && !(enter(self) && collect(self)) && !PyErr_Occurred())
        return Py_NewRef(Py_Ellipsis);
    Py_DECREF(release_arrays(self, NULL));
    return PyErr_Occurred() ? NULL : is_taken ? direct_result(self, NULL) : Py_NewRef(Py_NotImplemented);
}

static PyObject *direct_collect(DirectCall *self, PyObject *Py_UNUSED(ignored))
{
    return PyBool_FromLong(collect(self));
}

static PyObject *describe(const Argument *argument, int rank)
{
    PyObject *shape = PyTuple_New(rank);
    for (int axis = 0; shape && axis < rank; axis++) {
        PyObject *extent = PyLong_FromSsize_t(argument->shape[axis]);
        if (!extent || PyTuple_SetItem(shape, axis, extent) < 0)
            Py_CLEAR(shape);
    }
    const char *data = argument->count ? argument->words.data : "";
    return Py_BuildValue("Ny#", shape, data, argument->count * (Py_ssize_t)sizeof(Value));
}

static PyObject *direct_argument(DirectCall *self, PyObject *arguments)
{
    Py_ssize_t n;
    int is_before;
    if (!PyArg_ParseTuple(arguments, "np", &n, &is_before))
        return NULL;
    if (n < 0 || n >= self->count)
        return PyErr_Format(PyExc_IndexError, "there is no argument %zd", n);
    const Parameter *parameter = &self->parameters[n];
    if (parameter->given.count > parameter->given.room && is_before)
        return PyErr_Format(PyExc_ValueError, "the last call was declined");
    return describe(is_before ? &parameter->given : &parameter->left, parameter->rank);
}

/* ---- Many calls, with words */

static Words row_of(Words words, Py_ssize_t first) { return (Words){words.data + first * words.width, words.width}; }

static bool get_column(PyObject *description, Py_ssize_t rows, Column *column)
{
    PyObject *given, *left;
    if (!PyArg_ParseTuple(description, "OO", &given, &left) || !get_words(given, &column->views[0], &column->given) ||
        !get_words(left, &column->views[1], &column->left))
        return false;
    const Py_buffer *in = &column->views[0], *out = &column->views[1];
    if (in->ndim != 2 || out->ndim != 2 || in->shape[1] != out->shape[1] ||
        (in->shape[0] != 1 && in->shape[0] != rows) || (out->shape[0] != 1 && out->shape[0] != rows))
        return PyErr_Format(PyExc_ValueError, "a column has one row, or one for each call"), false;
    column->count = in->shape[1];
    column->given_stride = in->shape[0] == 1 ? 0 : column->count;
    column->left_stride = out->shape[0] == 1 ? 0 : column->count;
    return true;
}

static bool start_row(DirectCall *self, const Column *column, Py_ssize_t row)
{
    EACH_PARAMETER (each) {
        place(&self->processor->vm, each, row_of(column->given, row * column->given_stride), column->count);
        column++;
    }
    return (row % CALLS_BETWEEN_SIGNALS || PyErr_CheckSignals() == 0) && enter(self);
}

static void collect_row(DirectCall *self, const Column *columns, Words results, Py_ssize_t row)
{
    const Column *column = columns;
    EACH_PARAMETER (each) {
        read_back(self, each, row_of(column->left, row * column->left_stride), column->count);
        column++;
    }
    if (self->result)
        set_word(results, row, result_word(self));
}

static PyObject *direct_call_rows(DirectCall *self, PyObject *arguments)
{
    PyObject *descriptions, *array;
    Py_ssize_t row;
    int has_returned;
    Py_buffer view;
    Words results;
    if (!PyArg_ParseTuple(arguments, "O!Onp", &PyTuple_Type, &descriptions, &array, &row, &has_returned) ||
        !get_words(array, &view, &results))
        return NULL;
    Py_ssize_t rows = view.len / view.itemsize;
    Column *columns = PyMem_Calloc(self->count + 1, sizeof(Column));
    bool is_ready = columns && PyTuple_GET_SIZE(descriptions) == self->count && row >= 0 && row < rows;
    if (!is_ready)
        PyErr_Format(columns ? PyExc_ValueError : PyExc_MemoryError, "these calls cannot be made");
    for (Py_ssize_t n = 0; is_ready && n < self->count; n++)
        is_ready = get_column(PyTuple_GET_ITEM(descriptions, n), rows, &columns[n]);
    long long address = self->workspace;
    for (Py_ssize_t n = 0; is_ready && n < self->count; n++)
        if (!(is_ready = lay_out(self, &self->parameters[n], columns[n].count, &address)))
            PyErr_Format(PyExc_OverflowError, "the arguments do not fit in the workspace");
    if (is_ready && has_returned)
        collect_row(self, columns, results, row++);
    while (is_ready && row < rows && start_row(self, columns, row))
        collect_row(self, columns, results, row++);
    for (Py_ssize_t n = 0; columns && n < self->count; n++) {
        PyBuffer_Release(&columns[n].views[0]);
        PyBuffer_Release(&columns[n].views[1]);
    }
    PyMem_Free(columns);
    PyBuffer_Release(&view);
    return PyErr_Occurred() ? NULL : PyLong_FromSsize_t(row);
}

/* ---- The Python type */

static void direct_dealloc(DirectCall *self)
{
    Py_DECREF(release_arrays(self, NULL));
    EACH_PARAMETER (each) {
        Py_XDECREF(each->converter);
        PyMem_Free(each->given.words.data);
        PyMem_Free(each->left.words.data);
    }
    PyMem_Free(self->parameters);
    PyMem_Free(self->spare_registers);
    Py_XDECREF(self->processor);
    Py_XDECREF(self->result);
    Py_TYPE(self)->tp_free(self);
}

static bool is_register(const Vm *vm, int cell) { return cell < 0 && cell >= -vm->register_cells - SPARE_CELLS; }

static bool get_parameter(DirectCall *self, PyObject *description, Parameter *parameter)
{
    const Vm *vm = &self->processor->vm;
    PyObject *converter, *extents;
    Elements *e = &parameter->elements;
    if (!PyArg_ParseTuple(description, "O!i(iiii)iO!", &ConverterType, &converter, &parameter->pointer_register,
                          &e->stride, &e->bytes, &e->pieces, &e->lead, &parameter->anchor, &PyTuple_Type, &extents) ||
        !elements_exist(vm, e, 1))
        return false;
    parameter->converter = (Converter *)Py_NewRef(converter);
    bool is_valid = PyTuple_GET_SIZE(extents) <= MOST_RANK && is_register(vm, parameter->pointer_register) &&
                    parameter->anchor >= 0 && parameter->anchor < e->stride && !e->bytes;
    for (; is_valid && parameter->rank < PyTuple_GET_SIZE(extents); parameter->rank++) {
        long long extent = PyLong_AsLongLong(PyTuple_GET_ITEM(extents, parameter->rank));
        is_valid = !PyErr_Occurred() && extent >= ANY_EXTENT - self->count;
        parameter->extents[parameter->rank] = extent;
    }
    return is_valid || (PyErr_Format(PyExc_ValueError, "no parameter is so described"), false);
}

static bool get_spare_registers(DirectCall *self, PyObject *registers)
{
    if (!(self->spare_registers = PyMem_Calloc(PyTuple_GET_SIZE(registers) + 1, sizeof(int))))
        return PyErr_NoMemory(), false;
    for (; self->spare_count < PyTuple_GET_SIZE(registers); self->spare_count++) {
        int *cell = &self->spare_registers[self->spare_count];
        if (!PyArg_Parse(PyTuple_GET_ITEM(registers, self->spare_count), "i", cell) ||
            !is_register(&self->processor->vm, *cell))
            return PyErr_Format(PyExc_ValueError, "there is no such register"), false;
    }
    return true;
}

static bool set_up(DirectCall *self, PyObject *arguments)
{
    PyObject *processor, *spare, *descriptions, *result;
    if (!PyArg_ParseTuple(arguments, "O!(iiii)O!(LL)LO!O", &VmType, &processor, &self->gate, &self->called_register,
                          &self->procedure_register, &self->result_register, &PyTuple_Type, &spare, &self->workspace,
                          &self->workspace_end, &self->most_steps, &PyTuple_Type, &descriptions, &result))
        return false;
    self->processor = (ProcessorObject *)Py_NewRef(processor);
    const Vm *vm = &self->processor->vm;
    if (vm->events || self->gate < 0 || self->gate >= vm->length || !is_register(vm, self->called_register) ||
        !is_register(vm, self->procedure_register) || !is_register(vm, self->result_register) || self->workspace < 0 ||
        self->workspace_end > (long long)vm->storage_cells << vm->byte_shift ||
        (result != Py_None && !Py_IS_TYPE(result, &ConverterType)))
        return PyErr_Format(PyExc_ValueError, "this vm cannot be called so"), false;
    self->result = result == Py_None ? NULL : (Converter *)Py_NewRef(result);
    if (!(self->parameters = PyMem_Calloc(PyTuple_GET_SIZE(descriptions) + 1, sizeof(Parameter))))
        return PyErr_NoMemory(), false;
    self->count = PyTuple_GET_SIZE(descriptions);
    EACH_PARAMETER (each)
        if (!get_parameter(self, PyTuple_GET_ITEM(descriptions, each - self->parameters), each))
            return false;
    return get_spare_registers(self, spare);
}

static PyObject *direct_new(PyTypeObject *type, PyObject *arguments, UNUSED PyObject *keywords)
{
    DirectCall *self = (DirectCall *)type->tp_alloc(type, 0);
    if (self && !set_up(self, arguments))
        Py_CLEAR(self);
    return (PyObject *)self;
}

static PyMethodDef direct_methods[] = {
    {"call", (PyCFunction)direct_call, METH_O, NULL},
    {"collect", (PyCFunction)direct_collect, METH_NOARGS, NULL},
    {"result", (PyCFunction)direct_result, METH_NOARGS, NULL},
    {"release_arrays", (PyCFunction)release_arrays, METH_NOARGS, NULL},
    {"argument", (PyCFunction)direct_argument, METH_VARARGS, NULL},
    {"call_rows", (PyCFunction)direct_call_rows, METH_VARARGS, NULL},
    {0},
};

static PyMemberDef direct_members[] = {
    {"status", T_INT, offsetof(DirectCall, status), READONLY, NULL},
    {"steps_taken", T_LONGLONG, offsetof(DirectCall, steps_taken), READONLY, NULL},
    {0},
};

static PyTypeObject DirectCallType = {
    PyVarObject_HEAD_INIT(NULL, 0).tp_name = "fanfold.emulation._engine.DirectCall",
    .tp_basicsize = sizeof(DirectCall),
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_new = direct_new,
    .tp_dealloc = (destructor)direct_dealloc,
    .tp_methods = direct_methods,
    .tp_members = direct_members,
};

int add_direct_calls(PyObject *module)
{
    return PyModule_AddType(module, &ConverterType) < 0 ? -1 : PyModule_AddType(module, &DirectCallType);
}
