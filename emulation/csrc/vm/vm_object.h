/* A Vm as a Python object, and how the code that serves Python reaches its storage. */
#ifndef FANFOLD_VM_OBJECT_H
#define FANFOLD_VM_OBJECT_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "multiword.h"
#include "vm.h"

typedef struct {
    PyObject_HEAD
    Vm vm;
    Cell *allocation;
    PyObject *arithmetic, *integers;
} ProcessorObject;

/* Elements at `address`, `address + stride` and so on, counted in bytes on a machine that has them. */
typedef struct {
    long long address;
    int stride, bytes, pieces, lead;
} Elements;

/* module.c */
extern PyTypeObject VmType;
PyObject *int_from(Cell cell);
bool cell_from(PyObject *number, Cell *cell);
bool elements_exist(const Vm *p, const Elements *e, Py_ssize_t count);

static inline Cell read_element(const Vm *p, const Elements *e)
{
    Cell *top = p->storage + (e->address >> p->byte_shift) + e->lead, value = *top;
    if (e->bytes)
        set_value(&value, load_bytes(p, e->address, e->bytes));
    else if (abs(e->pieces) > 1)
        load_wide(&value, top, e->pieces, p->word_bits);
    return value;
}

static inline void write_element(Vm *p, const Elements *e, Cell value)
{
    int64_t top = (e->address >> p->byte_shift) + e->lead;
    if (e->bytes)
        store_bytes(p, e->address, e->bytes, value.low);
    else if (abs(e->pieces) > 1)
        store_wide(&value, p->storage + top, e->pieces, p->word_bits);
    else
        p->storage[top] = value;
    for (int piece = 0; piece != e->pieces; piece += e->pieces < 0 ? -1 : 1)
        if (top + piece >= 0 && top + piece < p->storage_cells)
            p->marks[top + piece] = true;
}

#endif
