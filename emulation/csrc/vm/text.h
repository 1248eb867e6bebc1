/* CHARACTER values in storage. A value is a Pointer with a length. A character takes one address: a byte on a machine
 * that has bytes, and otherwise a whole cell. */
#ifndef FANFOLD_TEXT_H
#define FANFOLD_TEXT_H

#include "kernels.h"
#include "multiword.h"

typedef struct {
    int64_t start, length;
} Text;

INLINE Text text_of(const Vm *p, const Cell *cell)
{
    return (Text){(int64_t)cell->pointer.cell * (1 << p->byte_shift) + cell->pointer.byte, cell->pointer.length};
}

INLINE bool is_in_storage(const Vm *p, Text text)
{
    return !text.length || (text.start >= 0 && text.start + text.length <= (int64_t)p->storage_cells << p->byte_shift);
}

INLINE uint64_t character_at(const Vm *p, int64_t address)
{
    return p->byte_shift ? load_bytes(p, address, 1) : p->storage[address].low & 255;
}

INLINE void set_character(Vm *p, int64_t address, uint64_t code)
{
    if (p->byte_shift)
        store_bytes(p, address, 1, code);
    else
        set_value(&p->storage[address], code);
}

#endif
