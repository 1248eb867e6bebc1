/* The steps that reach storage through a pointer. Every use of a cell is checked. */
#include "access.h"
#include "multiword.h"

#define BYTE_ADDRESS (((uint64_t)ARRAY->cell << p->byte_shift) + ARRAY->byte + OFFSET_2)

/* A cell outside its block but inside storage is used, as it was of old, once Python has heard of it. */
#define ACCESS_STEP(name, place, action)                                                                               \
    static __attribute__((cold, noinline)) STEP(outside_##name)                                                        \
    {                                                                                                                  \
        uint64_t cell = place;                                                                                         \
        if (cell >= (uint64_t)p->storage_cells || ARRAY->span == 0)                                                    \
            return leave(p, WILD, ip, ip);                                                                             \
        if (!p->overrun_seen[ip - p->code]) {                                                                          \
            p->overrun_seen[ip - p->code] = true;                                                                      \
            return leave(p, OVERRUN, ip, ip);                                                                          \
        }                                                                                                              \
        action;                                                                                                        \
        NEXT;                                                                                                          \
    }                                                                                                                  \
    STEP(step_##name)                                                                                                  \
    {                                                                                                                  \
        uint64_t cell = place;                                                                                         \
        if (RARELY(IS_OUTSIDE_ITS_BLOCK))                                                                              \
            OBEY(outside_##name, ip);                                                                                  \
        action;                                                                                                        \
        NEXT;                                                                                                          \
    }

#define ACCESS_STEPS(name, action)                                                                                     \
    ACCESS_STEP(name##_0, ARRAY->cell + OFFSET_0, action)                                                              \
    ACCESS_STEP(name##_1, ARRAY->cell + OFFSET_1, action)                                                              \
    ACCESS_STEP(name##_2, ARRAY->cell + OFFSET_2, action)

INLINE int64_t integer_in(const Vm *p, const Cell *cell)
{
    return (int64_t)(cell->low << p->integer_spare_bits) >> p->integer_spare_bits;
}

INLINE void set_integer(const Vm *p, Cell *cell, uint64_t value) { set_value(cell, value & p->integer_mask); }

ACCESS_STEPS(LOAD_WORD, copy_cell(VALUE, ELEMENT))
ACCESS_STEPS(STORE_WORD, copy_cell(ELEMENT, VALUE))
ACCESS_STEPS(LOAD_INTEGER, VALUE->integer = integer_in(p, ELEMENT))
ACCESS_STEPS(STORE_INTEGER, set_integer(p, ELEMENT, VALUE->low))
ACCESS_STEPS(LOAD_WIDE, load_wide(VALUE, ELEMENT + NUMBER(AT_LEAD), NUMBER(AT_PIECES), p->word_bits))
ACCESS_STEPS(STORE_WIDE, store_wide(VALUE, ELEMENT + NUMBER(AT_LEAD), NUMBER(AT_PIECES), p->word_bits))
ACCESS_STEP(LOAD_PART, BYTE_ADDRESS >> p->byte_shift,
            set_value(VALUE, (uint64_t)(int16_t)load_bytes(p, BYTE_ADDRESS, NUMBER(AT_PIECES))))
ACCESS_STEP(STORE_PART, BYTE_ADDRESS >> p->byte_shift, store_bytes(p, BYTE_ADDRESS, NUMBER(AT_PIECES), VALUE->low))

/* The compiler, or INIT_POINTER, has checked these cells already. */

STEP(step_FETCH_INTEGER)
{
    WHOLE(0) = integer_in(p, CELL(1));
    NEXT;
}

STEP(step_PUT_INTEGER)
{
    set_integer(p, CELL(1), WHOLE(0));
    NEXT;
}

/* With a minus zero, a binary word is in ones' complement or in sign and magnitude. */

INLINE void load_ones_complement(const Vm *p, Cell *to, const Cell *cell)
{
    int64_t word = integer_in(p, cell);
    to->low = word - (word >> 63);
    to->high = word == -1;
}

INLINE uint64_t ones_complement_of(const Vm *p, int64_t value) { return (value + (value >> 63)) & p->integer_mask; }

INLINE void load_sign_and_magnitude(const Vm *p, Cell *to, const Cell *cell)
{
    uint64_t word = cell->low & p->integer_mask, size = word & (p->minus_zero - 1);
    to->low = word == size ? size : -size;
    to->high = word == p->minus_zero;
}

INLINE uint64_t sign_and_magnitude_of(const Vm *p, int64_t value)
{
    return (value < 0 ? p->minus_zero - value : (uint64_t)value) & p->integer_mask;
}

#define STORE_SIGNED(code, cell, from)                                                                                 \
    set_value(cell, RARELY((from)->high == 1) && !(from)->low ? p->minus_zero : code##_of(p, (from)->integer))

#define SIGNED_ZERO_STEPS(code)                                                                                        \
    ACCESS_STEPS(load_##code, load_##code(p, VALUE, ELEMENT))                                                          \
    ACCESS_STEPS(store_##code, STORE_SIGNED(code, ELEMENT, VALUE))                                                     \
    static STEP(fetch_##code)                                                                                          \
    {                                                                                                                  \
        load_##code(p, CELL(0), CELL(1));                                                                              \
        NEXT;                                                                                                          \
    }                                                                                                                  \
    static STEP(put_##code)                                                                                            \
    {                                                                                                                  \
        STORE_SIGNED(code, CELL(1), CELL(0));                                                                          \
        NEXT;                                                                                                          \
    }                                                                                                                  \
    static Step *const code##_steps[OPCODE_COUNT] = {                                                                  \
        [OP_LOAD_INTEGER_0] = step_load_##code##_0,                                                                    \
        step_load_##code##_1,                                                                                          \
        step_load_##code##_2,                                                                                          \
        [OP_STORE_INTEGER_0] = step_store_##code##_0,                                                                  \
        step_store_##code##_1,                                                                                         \
        step_store_##code##_2,                                                                                         \
        [OP_FETCH_INTEGER] = fetch_##code,                                                                             \
        [OP_PUT_INTEGER] = put_##code,                                                                                 \
    };

SIGNED_ZERO_STEPS(ones_complement)
SIGNED_ZERO_STEPS(sign_and_magnitude)

Step *signed_zero_memory_step(const Vm *vm, Opcode opcode)
{
    return (vm->minus_zero == vm->integer_mask ? ones_complement_steps : sign_and_magnitude_steps)[opcode];
}

#define WIDE_STEPS(linkage, fetch, put, pieces, bits)                                                                  \
    linkage STEP(fetch)                                                                                                \
    {                                                                                                                  \
        load_wide(CELL(0), CELL(1) + NUMBER(3), pieces, bits);                                                         \
        NEXT;                                                                                                          \
    }                                                                                                                  \
    linkage STEP(put)                                                                                                  \
    {                                                                                                                  \
        store_wide(CELL(0), CELL(1) + NUMBER(3), pieces, bits);                                                        \
        NEXT;                                                                                                          \
    }

WIDE_STEPS(extern, step_FETCH_WIDE, step_PUT_WIDE, NUMBER(2), p->word_bits)

/* The commonest shapes have steps of their own: a name, the pieces, and the bits of each. */
#define COMMON_SHAPES(X)                                                                                               \
    X(up_8, 2, 8)                                                                                                      \
    X(five_8, 5, 8) X(ten_8, 10, 8) X(up_32, 2, 32) X(up_36, 2, 36) X(up_60, 2, 60) X(down_32, -2, 32)                 \
        X(down_16, -2, 16) X(three_16, -3, 16) X(four_16, -4, 16) X(six_16, -6, 16)
#define SHAPED_STEPS(name, pieces, bits) WIDE_STEPS(static, fetch_##name, put_##name, pieces, bits)
COMMON_SHAPES(SHAPED_STEPS)

Step *wide_step(bool fetches, int pieces, int bits)
{
#define CHOOSE_SHAPE(name, its_pieces, its_bits)                                                                       \
    if (pieces == its_pieces && bits == its_bits)                                                                      \
        return fetches ? fetch_##name : put_##name;
    COMMON_SHAPES(CHOOSE_SHAPE)
    return fetches ? step_FETCH_WIDE : step_PUT_WIDE;
}

/* So has the commonest INTEGER, of 32 bits in two's complement. */
ACCESS_STEPS(LOAD_INT32, VALUE->integer = (int32_t)ELEMENT->low)
ACCESS_STEPS(STORE_INT32, set_value(ELEMENT, (uint32_t)VALUE->low))

Step *int32_step(bool loads, int rank)
{
    static Step *const steps[2][3] = {{step_STORE_INT32_0, step_STORE_INT32_1, step_STORE_INT32_2},
                                      {step_LOAD_INT32_0, step_LOAD_INT32_1, step_LOAD_INT32_2}};
    return steps[loads][rank];
}

/* Pointing is harmless, however far; only a use is checked. */
#define POINT_STEP(name, place, byte)                                                                                  \
    STEP(step_##name)                                                                                                  \
    {                                                                                                                  \
        int64_t cell = place;                                                                                          \
        VALUE->pointer = (Pointer){cell == (int32_t)cell ? cell : INT32_MIN, ARRAY->low, ARRAY->span, byte, 0};        \
        NEXT;                                                                                                          \
    }

POINT_STEP(POINT_0, ARRAY->cell + OFFSET_0, 0)
POINT_STEP(POINT_1, ARRAY->cell + OFFSET_1, 0)
POINT_STEP(POINT_2, ARRAY->cell + OFFSET_2, 0)
POINT_STEP(POINT_PART, (int64_t)BYTE_ADDRESS >> p->byte_shift, BYTE_ADDRESS &LOW_BITS(p->byte_shift))

STEP(step_MARK)
{
    int64_t first = CELL(0)->pointer.cell;
    for (int64_t cell = first; cell < first + NUMBER(1); cell++)
        if (cell >= 0 && cell < p->storage_cells)
            p->marks[cell] = true;
    NEXT;
}
