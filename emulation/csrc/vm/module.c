/* fanfold.emulation._engine: a Vm as a Python object. _engine.pyi describes it. */
#include "vm_object.h"

#include <structmember.h>

#include "io/fast_path.h"

enum { MOST_CELLS = INT32_MAX / sizeof(Cell) - 2 * SPARE_CELLS, MOST_INSTRUCTIONS = INT32_MAX / sizeof(Instruction) };

PyObject *int_from(Cell cell)
{
    if (!cell.high)
        return PyLong_FromUnsignedLongLong(cell.low);
    char digits[33];
    snprintf(digits, sizeof digits, "%" PRIx64 "%016" PRIx64, cell.high, cell.low);
    return PyLong_FromString(digits, NULL, 16);
}

/* Takes the low 128 bits, in two's complement. */
bool cell_from(PyObject *number, Cell *cell)
{
    int overflow;
    long long small = PyLong_AsLongLongAndOverflow(number, &overflow);
    if (small == -1 && PyErr_Occurred())
        return false;
    if (!overflow) {
        set_value(cell, (int128)small);
        return true;
    }
    PyObject *bits = PyLong_FromLong(64), *high = bits ? PyNumber_Rshift(number, bits) : NULL;
    Py_XDECREF(bits);
    if (!high)
        return false;
    cell->low = PyLong_AsUnsignedLongLongMask(number);
    cell->high = PyLong_AsUnsignedLongLongMask(high);
    Py_DECREF(high);
    return !PyErr_Occurred();
}

static void vm_dealloc(ProcessorObject *self)
{
    free(self->allocation);
    free(self->vm.code);
    free(self->vm.opcodes);
    free(self->vm.complete_steps);
    free(self->vm.overrun_seen);
    free(self->vm.pointers);
    free(self->vm.tallies);
    free(self->vm.marks);
    free(self->vm.events);
    free(self->vm.watches);
    Py_XDECREF(self->arithmetic);
    Py_XDECREF(self->integers);
    Py_TYPE(self)->tp_free(self);
}

static bool allocate(ProcessorObject *self, bool traced)
{
    Vm *p = &self->vm;
    self->allocation = calloc((size_t)p->register_cells + p->storage_cells + 2 * SPARE_CELLS, sizeof(Cell));
    p->code = calloc(p->length, sizeof(Instruction));
    p->opcodes = calloc(p->length, 1);
    p->complete_steps = calloc(p->length, sizeof(Step *));
    p->overrun_seen = calloc(p->length, 1);
    p->pointers = calloc(p->length, sizeof(InductionPointer));
    p->tallies = calloc(p->length, sizeof(Tally));
    p->marks = calloc(p->storage_cells, 1);
    p->events = traced ? malloc(EVENT_CAPACITY * sizeof(Event)) : NULL;
    if (!self->allocation || !p->code || !p->opcodes || !p->complete_steps || !p->overrun_seen || !p->pointers ||
        !p->tallies || !p->marks || (traced && !p->events))
        return PyErr_NoMemory(), false;
    p->storage = self->allocation + p->register_cells + SPARE_CELLS;
    return true;
}

static bool take_formats(ProcessorObject *self)
{
    Vm *p = &self->vm;
    p->arithmetic = PyCapsule_GetPointer(self->arithmetic, "fanfold.Arithmetic");
    p->integers = p->arithmetic ? PyCapsule_GetPointer(self->integers, "fanfold.IntegerFormat") : NULL;
    p->lanes = p->integers ? PyCapsule_Import(FASTEST_LANES, false) : NULL;
    if (!p->lanes)
        return false;
    p->plain_limit = p->integers->plain_limit;
    p->plain_span = 2 * p->plain_limit;
    p->integer_spare_bits = 64 - p->integers->word_bits;
    p->integer_mask = UINT64_MAX >> p->integer_spare_bits;
    p->minus_zero = p->integers->minus_zero.word;
    return true;
}

static PyObject *vm_new(PyTypeObject *type, PyObject *arguments, PyObject *keywords)
{
    static char *names[] = {"code",      "storage_cells", "register_cells", "arithmetic", "integers",
                            "word_bits", "byte_shift",    "little_endian",  "traced",     NULL};
    Vm p = {0};
    PyObject *arithmetic, *integers;
    const char *rows;
    Py_ssize_t size, row_size = (1 + OPERAND_LIMIT) * sizeof(int32_t);
    int little_endian, traced;
    if (!PyArg_ParseTupleAndKeywords(arguments, keywords, "y#iiOOiipp", names, &rows, &size, &p.storage_cells,
                                     &p.register_cells, &arithmetic, &integers, &p.word_bits, &p.byte_shift,
                                     &little_endian, &traced))
        return NULL;
    if (size == 0 || size % row_size || size / row_size > MOST_INSTRUCTIONS || p.storage_cells < 1 ||
        p.storage_cells > MOST_CELLS || p.register_cells < 0 || p.register_cells > MOST_CELLS || p.word_bits < 1 ||
        p.word_bits > 64 || p.byte_shift < 0 || p.byte_shift > 3)
        return PyErr_Format(PyExc_ValueError, "no vm has these sizes");
    p.length = size / row_size;
    p.little_endian = little_endian;

    ProcessorObject *self = (ProcessorObject *)type->tp_alloc(type, 0);
    if (!self)
        return NULL;
    self->vm = p;
    self->arithmetic = Py_NewRef(arithmetic);
    self->integers = Py_NewRef(integers);
    if (take_formats(self) && allocate(self, traced)) {
        int bad = link_code(&self->vm, (const int32_t *)rows);
        if (bad < 0)
            return (PyObject *)self;
        PyErr_Format(PyExc_ValueError, "instruction %d cannot be linked", bad);
    }
    Py_DECREF(self);
    return NULL;
}

static PyObject *vm_run(ProcessorObject *self, PyObject *const *arguments, Py_ssize_t count)
{
    Vm *p = &self->vm;
    if (count > 1 || (count && !Py_IS_TYPE(arguments[0], &FastPathType)))
        return PyErr_Format(PyExc_TypeError, "run takes a FastPath or nothing");
    if (p->next < 0 || p->next >= p->length || p->event_count == EVENT_CAPACITY)
        return PyErr_Format(PyExc_ValueError, "the vm cannot go on from instruction %d", p->next);
    if ((p->fast_path = count ? (FastPath *)arguments[0] : NULL)) {
        p->fast_path->arithmetic = p->arithmetic;
        p->fast_path->integers = p->integers;
    }
    Status status = execute(p);
    p->fast_path = NULL;
    return PyErr_Occurred() ? NULL : PyLong_FromLong(status);
}

static Cell *cell_at(const Vm *p, PyObject *index)
{
    long cell = PyLong_AsLong(index);
    if (cell == -1 && PyErr_Occurred())
        return NULL;
    if (cell < -p->register_cells - SPARE_CELLS || cell >= p->storage_cells)
        return PyErr_Format(PyExc_IndexError, "there is no cell %ld", cell), NULL;
    return p->storage + cell;
}

static PyObject *vm_get(ProcessorObject *self, PyObject *index)
{
    Cell *cell = cell_at(&self->vm, index);
    return cell ? int_from(*cell) : NULL;
}

static int vm_set(ProcessorObject *self, PyObject *index, PyObject *word)
{
    Cell *cell = cell_at(&self->vm, index);
    if (cell && !word)
        PyErr_SetString(PyExc_TypeError, "a cell cannot be deleted");
    return cell && word && cell_from(word, cell) ? 0 : -1;
}

static PyObject *vm_integer(ProcessorObject *self, PyObject *index)
{
    Cell *cell = cell_at(&self->vm, index);
    return cell ? PyLong_FromLongLong(cell->integer) : NULL;
}

bool elements_exist(const Vm *p, const Elements *e, Py_ssize_t count)
{
    int128 last = e->address + (int128)(count - 1) * e->stride, stop = (int64_t)p->storage_cells << p->byte_shift;
    bool shaped = e->stride > 0 && e->bytes >= 0 && e->bytes <= 2 && e->pieces && abs(e->pieces) <= LONGEST &&
                  e->lead >= 0 && e->lead <= FARTHEST_LEAD && (p->word_bits < 64 || abs(e->pieces) == 1);
    if (shaped && count >= 0 && e->address >= 0 && last < stop)
        return true;
    return PyErr_Format(PyExc_IndexError, "these elements are not all in storage"), false;
}

static PyObject *vm_read(ProcessorObject *self, PyObject *arguments)
{
    Vm *p = &self->vm;
    Elements e;
    Py_ssize_t count;
    if (!PyArg_ParseTuple(arguments, "L(iiii)n", &e.address, &e.stride, &e.bytes, &e.pieces, &e.lead, &count) ||
        !elements_exist(p, &e, count))
        return NULL;
    PyObject *words = PyList_New(count);
    for (Py_ssize_t n = 0; words && n < count; n++, e.address += e.stride) {
        PyObject *word = int_from(read_element(p, &e));
        if (word)
            PyList_SET_ITEM(words, n, word);
        else
            Py_CLEAR(words);
    }
    return words;
}

static PyObject *vm_write(ProcessorObject *self, PyObject *arguments)
{
    Vm *p = &self->vm;
    Elements e;
    PyObject *words;
    int repeats = 1;
    if (!PyArg_ParseTuple(arguments, "L(iiii)O!|i", &e.address, &e.stride, &e.bytes, &e.pieces, &e.lead, &PyTuple_Type,
                          &words, &repeats) ||
        !elements_exist(p, &e, PyTuple_GET_SIZE(words) * repeats))
        return NULL;
    for (int repeat = 0; repeat < repeats; repeat++)
        for (Py_ssize_t n = 0; n < PyTuple_GET_SIZE(words); n++, e.address += e.stride) {
            Cell value;
            if (!cell_from(PyTuple_GET_ITEM(words, n), &value))
                return NULL;
            write_element(p, &e, value);
        }
    Py_RETURN_NONE;
}

static PyObject *vm_clear(ProcessorObject *self, PyObject *arguments)
{
    Vm *p = &self->vm;
    int first, stop;
    unsigned long long word = 0;
    if (!PyArg_ParseTuple(arguments, "ii|K", &first, &stop, &word))
        return NULL;
    if (first < 0 || stop < first || stop > p->storage_cells)
        return PyErr_Format(PyExc_IndexError, "these cells are not all in storage");
    for (int cell = first; cell < stop; cell++)
        set_value(p->storage + cell, word);
    memset(p->marks + first, 0, stop - first);
    Py_RETURN_NONE;
}

static PyObject *vm_forget_overruns(ProcessorObject *self, PyObject *Py_UNUSED(ignored))
{
    memset(self->vm.overrun_seen, 0, self->vm.length);
    Py_RETURN_NONE;
}

static PyObject *vm_tally(ProcessorObject *self, PyObject *arguments)
{
    int at;
    unsigned faults;
    if (!PyArg_ParseTuple(arguments, "iI", &at, &faults))
        return NULL;
    if (at < 0 || at >= self->vm.length)
        return PyErr_Format(PyExc_IndexError, "there is no instruction %d", at);
    uint64_t count = self->vm.tallies[at].count;
    self->vm.tallies[at] = (Tally){0, faults};
    return PyLong_FromUnsignedLongLong(count);
}

static PyObject *vm_watch(ProcessorObject *self, PyObject *arguments)
{
    Vm *p = &self->vm;
    PyObject *cells;
    if (!PyArg_ParseTuple(arguments, "O!", &PyTuple_Type, &cells))
        return NULL;
    Watch *watches = realloc(p->watches, (PyTuple_GET_SIZE(cells) + 1) * sizeof(Watch));
    if (!watches)
        return PyErr_NoMemory();
    p->watches = watches;
    for (p->watch_count = 0; p->watch_count < PyTuple_GET_SIZE(cells); p->watch_count++) {
        const Cell *cell = cell_at(p, PyTuple_GET_ITEM(cells, p->watch_count));
        if (!cell)
            return NULL;
        watches[p->watch_count] = (Watch){cell, *cell};
    }
    Py_RETURN_NONE;
}

static PyObject *vm_operands(ProcessorObject *self, PyObject *Py_UNUSED(ignored))
{
    const Cell *cells = self->vm.operands;
    return Py_BuildValue("NNNN", int_from(cells[0]), int_from(cells[1]), int_from(cells[2]), int_from(cells[3]));
}

static PyObject *vm_take_events(ProcessorObject *self, PyObject *Py_UNUSED(ignored))
{
    Py_ssize_t size = self->vm.event_count * sizeof(Event);
    self->vm.event_count = 0;
    return PyBytes_FromStringAndSize((const char *)self->vm.events, size);
}

static PyMethodDef vm_methods[] = {
    {"run", (PyCFunction)(void (*)(void))vm_run, METH_FASTCALL, NULL},
    {"integer", (PyCFunction)vm_integer, METH_O, NULL},
    {"read", (PyCFunction)vm_read, METH_VARARGS, NULL},
    {"write", (PyCFunction)vm_write, METH_VARARGS, NULL},
    {"clear", (PyCFunction)vm_clear, METH_VARARGS, NULL},
    {"forget_overruns", (PyCFunction)vm_forget_overruns, METH_NOARGS, NULL},
    {"tally", (PyCFunction)vm_tally, METH_VARARGS, NULL},
    {"watch", (PyCFunction)vm_watch, METH_VARARGS, NULL},
    {"operands", (PyCFunction)vm_operands, METH_NOARGS, NULL},
    {"take_events", (PyCFunction)vm_take_events, METH_NOARGS, NULL},
    {0},
};

static PyMemberDef vm_members[] = {
    {"at", T_INT, offsetof(ProcessorObject, vm.at), 0, NULL},
    {"next", T_INT, offsetof(ProcessorObject, vm.next), 0, NULL},
    {"steps", T_LONGLONG, offsetof(ProcessorObject, vm.steps), 0, NULL},
    {"vector_passes", T_LONGLONG, offsetof(ProcessorObject, vm.vector_passes), READONLY, NULL},
    {"unindicated", T_UINT, offsetof(ProcessorObject, vm.unindicated), 0, NULL},
    {"indicators", T_UINT, offsetof(ProcessorObject, vm.indicators), 0, NULL},
    {"faults", T_UINT, offsetof(ProcessorObject, vm.faults), READONLY, NULL},
    {0},
};

static PyMappingMethods vm_cells = {
    .mp_subscript = (binaryfunc)vm_get,
    .mp_ass_subscript = (objobjargproc)vm_set,
};

PyTypeObject VmType = {
    PyVarObject_HEAD_INIT(NULL, 0).tp_name = "fanfold.emulation._engine.Vm",
    .tp_basicsize = sizeof(ProcessorObject),
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_new = vm_new,
    .tp_dealloc = (destructor)vm_dealloc,
    .tp_methods = vm_methods,
    .tp_members = vm_members,
    .tp_as_mapping = &vm_cells,
};

int add_lockstep(PyObject *module);
int add_direct_calls(PyObject *module);

static int add_names(PyObject *module, const char *list, const char *const names[], size_t count)
{
    PyObject *tuple = PyTuple_New(count);
    for (size_t n = 0; tuple && n < count; n++) {
        PyObject *name = PyUnicode_FromString(names[n]);
        if (!name || PyTuple_SetItem(tuple, n, name) < 0)
            Py_CLEAR(tuple);
    }
    int status = PyModule_AddObjectRef(module, list, tuple);
    Py_XDECREF(tuple);
    return status;
}

static int add_enumerations(PyObject *module)
{
#define NAME(identifier, name) name,
#define ONE(identifier, name) +1
#define FAILS(list) (add_names(module, #list, (const char *const[]){list(NAME)}, 0 list(ONE)) < 0)
    bool failed = FAILS(VM_STATUSES) || FAILS(SITE_KINDS) || FAILS(EVENT_ROLES) || FAILS(LOCKSTEP_FINDINGS) ||
                  FAILS(OPERATION_FAMILIES) || FAILS(LOSS_CAUSES) || FAILS(ITEM_KINDS) || FAILS(CONVERSION_METHODS) ||
                  FAILS(READ_STEPS);
    return failed ? -1 : 0;
}

static struct PyModuleDef module_definition = {PyModuleDef_HEAD_INIT, .m_name = "_engine", .m_size = -1};

PyMODINIT_FUNC PyInit__engine(void)
{
#define DESCRIPTION(name, signature) #name ":" signature " "
    PyObject *module = PyModule_Create(&module_definition);
    if (module && (PyModule_AddType(module, &VmType) < 0 || add_lockstep(module) < 0 || add_enumerations(module) < 0 ||
                   add_direct_calls(module) < 0 || PyModule_AddType(module, &FastPathType) < 0 ||
                   PyModule_AddIntMacro(module, MOST_LOANS) < 0 ||
                   PyModule_AddIntConstant(module, "CELL_BYTES", sizeof(Cell)) < 0 ||
                   PyModule_AddStringConstant(module, "INSTRUCTIONS", INSTRUCTIONS(DESCRIPTION)) < 0 ||
                   PyModule_AddIntConstant(module, "INSTRUCTION_BYTES", sizeof(Instruction)) < 0 ||
                   PyModule_AddIntMacro(module, OPERAND_LIMIT) < 0 || PyModule_AddIntMacro(module, SPARE_CELLS) < 0 ||
                   PyModule_AddIntMacro(module, MOST_CELLS) < 0))
        Py_CLEAR(module);
    return module;
}
