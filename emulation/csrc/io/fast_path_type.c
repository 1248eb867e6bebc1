/* The fast path as a Python object, which is lent records and gives them back. _engine.pyi describes it. */
#include "fast_path.h"

#include <structmember.h>

static bool take_form(PyObject *given, ItemForm *form, int character_bits)
{
    PyObject *mask;
    Value bits;
    if (!PyArg_ParseTuple(given, "Oii", &mask, &form->characters, &form->size) || value_from_long(mask, 128, &bits) < 0)
        return false;
    form->mask_low = (uint64_t)bits;
    form->mask_high = (uint64_t)(bits >> 64);
    return form->characters > 0 && form->characters <= 128 / character_bits && form->size >= 0;
}

/* The argument is a `MachineTables` of fast_plans.py. */
static bool take_tables(FastPath *path, PyObject *tables)
{
    CharacterCode *code = &path->code;
    RecordLayout *layout = &path->layout;
    PyObject *forms;
    const char *codes, *characters;
    Py_ssize_t sizes[2];
    if (!PyArg_ParseTuple(tables, "O!(y#y#ip)(iippp)n(LL)", &PyTuple_Type, &forms, &codes, sizes, &characters,
                          sizes + 1, &code->bits, &code->first_lowest, &layout->word_size, &layout->half_bits,
                          &layout->has_bytes, &layout->low_end_first, &layout->little_endian, &path->most_items,
                          &path->most_fields.all, &path->most_fields.slow))
        return false;
    bool fits = PyTuple_GET_SIZE(forms) == ITEM_KIND_COUNT && sizes[0] == sizeof code->codes && sizes[1] == sizes[0] &&
                code->bits > 0 && code->bits <= 8 && layout->half_bits >= 0 && layout->half_bits < 128;
    for (int kind = 0; fits && kind < ITEM_KIND_COUNT; kind++)
        fits = take_form(PyTuple_GET_ITEM(forms, kind), &path->forms[kind], code->bits);
    if (!fits)
        return PyErr_Format(PyExc_ValueError, "these are no machine's tables"), false;
    memcpy(code->codes, codes, sizeof code->codes);
    memcpy(code->characters, characters, sizeof code->characters);
    path->most_items = path->most_items < INT32_MAX ? path->most_items : INT32_MAX;
    return true;
}

static PyObject *new_path(PyTypeObject *type, PyObject *arguments, UNUSED PyObject *keywords)
{
    PyObject *planner, *tables;
    if (!PyArg_ParseTuple(arguments, "OO!", &planner, &PyTuple_Type, &tables))
        return NULL;
    FastPath *path = (FastPath *)type->tp_alloc(type, 0);
    if (!path)
        return NULL;
    path->planner = Py_NewRef(planner);
    path->term = 1;
    path->last_permit = path->last_formatted_write = path->asker.site = -1;
    if (!take_tables(path, tables))
        Py_CLEAR(path);
    return (PyObject *)path;
}

static void end_loans(FastPath *path)
{
    close_statement(path);
    path->term++;
    path->is_lent = false;
    for (Loan *loan = path->loans; loan < path->loans + MOST_LOANS; loan++) {
        Py_CLEAR(loan->records);
        Py_CLEAR(loan->notes);
    }
}

static int traverse(FastPath *path, visitproc visit, void *arg)
{
    Py_VISIT(path->planner);
    return 0;
}

static void dealloc(FastPath *path)
{
    PyObject_GC_UnTrack(path);
    end_loans(path);
    for (size_t n = 0; n < path->site_count; n++)
        if (path->sites[n]) {
            Py_XDECREF(path->sites[n]->guard);
            Py_XDECREF(path->sites[n]->plan);
            free(path->sites[n]);
        }
    free(path->sites);
    free(path->statement.items);
    free_conversions(path);
    Py_XDECREF(path->planner);
    Py_TYPE(path)->tp_free(path);
}

/* The argument is a `Loan` of lending.py. */
static bool take_loan(PyObject *given, Loan *loan)
{
    PyObject *records;
    if (!PyArg_ParseTuple(given, "Opnniip(LL)", &records, &loan->is_partial, &loan->position, &loan->first_new,
                          &loan->width, &loan->longest, &loan->keeps_blanks, &loan->fields.all, &loan->fields.slow))
        return false;
    if (!(records == Py_None || PyList_Check(records)) || loan->position < 0)
        return PyErr_Format(PyExc_ValueError, "this is no loan"), false;
    loan->last_formatted = -1;
    Py_XSETREF(loan->notes, records == Py_None ? PyList_New(0) : NULL);
    Py_XSETREF(loan->records, records == Py_None ? PyList_New(0) : Py_NewRef(records));
    return !PyErr_Occurred();
}

/* The argument is a `Permit` of lending.py. */
static bool take_permit(FastPath *path, PyObject *given, Site *site)
{
    int slot, ends_others;
    PyObject *loan, *plan;
    Py_ssize_t guard_size;
    site->term = 0;
    if (!PyArg_ParseTuple(given, "ippiOOp(nn)LL", &site->permit, &site->reads, &ends_others, &slot, &loan, &plan,
                          &site->takes_characters, &site->guard_offset, &guard_size, &path->records_left,
                          &path->characters_left))
        return false;
    if (ends_others)
        end_loans(path);
    if (slot < 0 || slot >= MOST_LOANS || guard_size < 0 || (guard_size && !path->asker.format.address) ||
        !(plan == Py_None || (site->reads ? PyBytes_Check(plan) && PyBytes_GET_SIZE(plan) : PyTuple_Check(plan))))
        return PyErr_Format(PyExc_ValueError, "this is no permit"), false;
    site->loan = &path->loans[slot];
    path->is_lent = true;
    if (loan != Py_None && !take_loan(loan, site->loan))
        return false;
    if (!site->loan->records || site->reads != !site->loan->notes)
        return PyErr_Format(PyExc_ValueError, "the permit has no loan"), false;
    site->unit = path->asker.unit;
    site->format = path->asker.format;
    site->planned = -1;
    Py_XSETREF(site->plan, Py_NewRef(plan));
    const char *guarded = guard_size ? site->format.address + site->guard_offset : "";
    Py_XSETREF(site->guard, PyBytes_FromStringAndSize(guarded, guard_size));
    site->term = site->guard ? path->term : 0;
    return site->guard;
}

static PyObject *answer(FastPath *path, PyObject *permit)
{
    if (path->asker.site < 0 || path->statement.site)
        return PyErr_Format(PyExc_ValueError, "no statement has asked for a permit");
    Site *site = path->sites[path->asker.site];
    path->asker.site = -1;
    if (permit != Py_None)
        return take_permit(path, permit, site) ? Py_NewRef(Py_None) : NULL;
    note_failure(&site->backoff, MOST_SITE_FAILURES);
    site->backoff.rest++; /* for this time, since it is about to ask again */
    Py_RETURN_NONE;
}

/* Returns a `LoanReport` of lending.py. The loan goes on, with no records made yet. */
static PyObject *report_loan(Loan *loan, int slot)
{
    PyObject *records = loan->notes ? PyList_GetSlice(loan->records, 0, PY_SSIZE_T_MAX) : PyList_New(0);
    PyObject *notes = loan->notes ? PyList_GetSlice(loan->notes, 0, PY_SSIZE_T_MAX) : PyList_New(0);
    PyObject *report = Py_BuildValue("inNN(LL)i", slot, loan->position, records, notes, loan->fields.all,
                                     loan->fields.slow, loan->last_formatted);
    if (report && loan->notes) {
        PyList_SetSlice(loan->records, 0, PY_SSIZE_T_MAX, NULL);
        PyList_SetSlice(loan->notes, 0, PY_SSIZE_T_MAX, NULL);
    }
    return report;
}

static PyObject *report(FastPath *path, UNUSED PyObject *none)
{
    if (path->last_permit < 0)
        Py_RETURN_NONE;
    PyObject *loans = PyList_New(0);
    for (int slot = 0; loans && slot < MOST_LOANS; slot++)
        if (path->loans[slot].records) {
            PyObject *loan = report_loan(&path->loans[slot], slot);
            if (!loan || PyList_Append(loans, loan) < 0)
                Py_CLEAR(loans);
            Py_XDECREF(loan);
        }
    PyObject *done = Py_BuildValue("iiN", path->last_permit, path->last_formatted_write, loans);
    path->last_permit = path->last_formatted_write = -1;
    return done;
}

static PyObject *give_up(FastPath *path, UNUSED PyObject *none)
{
    const Statement *statement = &path->statement;
    Site *site = statement->site;
    /* A long WRITE has gained even if it fails, since Python is given its items all at once. */
    if (site && (site->reads || statement->count < PERMIT_COST))
        note_failure(&site->backoff, MOST_SITE_FAILURES);
    if (!site && path->gain < PERMIT_COST)
        note_failure(&path->backoff, MOST_TERM_FAILURES);
    else if (!site)
        path->backoff.failures = 0;
    path->gain = 0;
    const char *items = statement->used ? statement->items : "";
    PyObject *unfinished =
        site ? Py_BuildValue("iy#", site->permit, items, (Py_ssize_t)statement->used) : Py_NewRef(Py_None);
    end_loans(path);
    return unfinished;
}

static PyObject *serve_compiled(FastPath *path, PyObject *arguments)
{
    unsigned long long reader, writer;
    if (!PyArg_ParseTuple(arguments, "KK", &reader, &writer))
        return NULL;
    path->read_field = (FieldReader *)(uintptr_t)reader;
    path->write_field = (FieldWriter *)(uintptr_t)writer;
    return Py_BuildValue("NN", PyLong_FromVoidPtr((void *)&compiled_calls), PyLong_FromVoidPtr(path));
}

static PyMethodDef methods[] = {
    {"answer", (PyCFunction)answer, METH_O, NULL},
    {"report", (PyCFunction)report, METH_NOARGS, NULL},
    {"give_up", (PyCFunction)give_up, METH_NOARGS, NULL},
    {"serve_compiled", (PyCFunction)serve_compiled, METH_VARARGS, NULL},
    {0},
};

static PyMemberDef members[] = {
    {"is_lent", T_BOOL, offsetof(FastPath, is_lent), READONLY, NULL},
    {0},
};

PyTypeObject FastPathType = {
    PyVarObject_HEAD_INIT(NULL, 0).tp_name = "fanfold.emulation._engine.FastPath",
    .tp_basicsize = sizeof(FastPath),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC,
    .tp_new = new_path,
    .tp_dealloc = (destructor)dealloc,
    .tp_traverse = (traverseproc)traverse,
    .tp_methods = methods,
    .tp_members = members,
};
