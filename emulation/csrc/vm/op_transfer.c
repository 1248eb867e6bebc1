/* The steps of READ and WRITE. Each gives its work to the fast path, and returns to Python if that will not do it. */
#include "io/fast_path.h"

#include "dispatch.h"
#include "text.h"

#define YIELD_UNLESS(is_done)                                                                                          \
    if (RARELY(!p->fast_path || !p->fast_path->statement.site || !(is_done)))                                          \
        return leave(p, YIELDED, ip, ip + 1);                                                                          \
    NEXT

static Start begin(Vm *p, int site, int64_t unit, const Cell *format)
{
    FormatStorage storage = {NULL, 0};
    if (!p->fast_path || (format && (format->pointer.cell < 0 || format->pointer.cell >= p->storage_cells)))
        return LEFT_TO_PYTHON;
    if (format)
        storage = (FormatStorage){(const char *)(p->storage + format->pointer.cell), (int64_t)format->high};
    return begin_statement(p->fast_path, site, unit, storage);
}

STEP(step_BEGIN_TRANSFER)
{
    Start start = begin(p, (int)(ip - p->code), WHOLE(0), NUMBER(2) ? CELL(1) : NULL);
    if (RARELY(start != STARTED))
        return start == NEEDS_PERMIT ? leave(p, UNPERMITTED, ip, ip) : leave(p, YIELDED, ip, ip + 1);
    NEXT;
}

STEP(step_END_TRANSFER) { YIELD_UNLESS(end_statement(p->fast_path)); }

/* A register holds an INTEGER's value, and the fast path deals in words. The moves are kept out of the steps, whose
 * tail calls a local variable with an address would prevent. */

static __attribute__((noinline)) bool take_numbers(Vm *p, ItemKind kind, Cell *first, Cell *second)
{
    ListMark mark = mark_list(p->fast_path);
    Value word, other;
    if (!take_word(p->fast_path, kind, &word) || (second && !take_word(p->fast_path, kind, &other)))
        return take_back(p->fast_path, mark);
    set_value(first, kind == INTEGER_ITEM ? integer_of_word(p->integers, (uint64_t)word) : word);
    if (second)
        set_value(second, other);
    return true;
}

static __attribute__((noinline)) bool put_numbers(Vm *p, ItemKind kind, const Cell *first, const Cell *second)
{
    ListMark mark = mark_list(p->fast_path);
    Value word = cell_value(first);
    if (kind == INTEGER_ITEM)
        word = word_of_integer(p->integers, integer_in_register(p->integers, word));
    return (put_word(p->fast_path, kind, word) && (!second || put_word(p->fast_path, kind, cell_value(second)))) ||
           take_back(p->fast_path, mark);
}

STEP(step_TAKE_ITEM) { YIELD_UNLESS(take_numbers(p, NUMBER(3), CELL(0), NUMBER(2) ? CELL(1) : NULL)); }

STEP(step_PUT_ITEM) { YIELD_UNLESS(put_numbers(p, NUMBER(3), CELL(0), NUMBER(2) ? CELL(1) : NULL)); }

static bool is_in_block(const Vm *p, const Cell *descriptor)
{
    Text text = text_of(p, descriptor);
    int64_t low = descriptor->pointer.low, stop = low + descriptor->pointer.span;
    return is_in_storage(p, text) && text.start >= low << p->byte_shift &&
           text.start + text.length <= stop << p->byte_shift;
}

static bool take_text(Vm *p, const Cell *descriptor)
{
    Text text = text_of(p, descriptor);
    const uint8_t *codes = is_in_block(p, descriptor) ? take_characters(p->fast_path, text.length) : NULL;
    for (int64_t n = 0; codes && n < text.length; n++) {
        set_character(p, text.start + n, codes[n]);
        p->marks[(text.start + n) >> p->byte_shift] = true;
    }
    return codes;
}

static bool put_text(Vm *p, const Cell *descriptor)
{
    Text text = text_of(p, descriptor);
    uint8_t *codes = is_in_block(p, descriptor) ? put_characters(p->fast_path, text.length) : NULL;
    for (int64_t n = 0; codes && n < text.length; n++)
        codes[n] = (uint8_t)character_at(p, text.start + n);
    return codes;
}

STEP(step_TAKE_TEXT) { YIELD_UNLESS(take_text(p, CELL(0))); }

STEP(step_PUT_TEXT) { YIELD_UNLESS(put_text(p, CELL(0))); }
