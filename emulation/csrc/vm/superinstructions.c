/* Steps for the commonest instructions and pairs of instructions. A pair's step saves a dispatch, and its second
 * instruction keeps a step of its own, for any jump to it.
 *
 * Only the usual case is done here, which is the same on every machine. For anything else, the instruction at hand is
 * given to its complete step. */
#include "access.h"
#include "jumps.h"

#define UNLESS(unusual)                                                                                                \
    if (RARELY(unusual))                                                                                               \
    OBEY(p->complete_steps[ip - p->code], ip)

#define DO_MOVE copy_cell(CELL(0), CELL(1))

#define ACCESS_OF(rank, action)                                                                                        \
    {                                                                                                                  \
        uint64_t cell = ARRAY->cell + OFFSET_##rank;                                                                   \
        UNLESS(IS_OUTSIDE_ITS_BLOCK);                                                                                  \
        action;                                                                                                        \
    }

#define FIXED_ACCESS_OF(action)                                                                                        \
    {                                                                                                                  \
        uint64_t cell = CELL(AT_I)->low + NUMBER(AT_BIAS);                                                             \
        UNLESS(cell >= (uint32_t)NUMBER(AT_SPAN));                                                                     \
        cell += (uint32_t)NUMBER(AT_LOW);                                                                              \
        action;                                                                                                        \
    }

#define DO_LOAD_WORD_FIXED FIXED_ACCESS_OF(copy_cell(VALUE, ELEMENT))
#define DO_STORE_WORD_FIXED FIXED_ACCESS_OF(copy_cell(ELEMENT, VALUE))
#define DO_LOAD_WORD_0 ACCESS_OF(0, copy_cell(VALUE, ELEMENT))
#define DO_LOAD_WORD_1 ACCESS_OF(1, copy_cell(VALUE, ELEMENT))
#define DO_LOAD_WORD_2 ACCESS_OF(2, copy_cell(VALUE, ELEMENT))
#define DO_STORE_WORD_0 ACCESS_OF(0, copy_cell(ELEMENT, VALUE))
#define DO_STORE_WORD_1 ACCESS_OF(1, copy_cell(ELEMENT, VALUE))
#define DO_STORE_WORD_2 ACCESS_OF(2, copy_cell(ELEMENT, VALUE))

/* In every binary representation, a positive INTEGER's word is its value. A zero in a register may be minus zero. */
#define LOAD_WHOLE(from)                                                                                               \
    {                                                                                                                  \
        uint64_t word = (from)->low;                                                                                   \
        UNLESS(word > p->plain_limit);                                                                                 \
        set_value(CELL(0), word);                                                                                      \
    }
#define STORE_WHOLE(to)                                                                                                \
    {                                                                                                                  \
        uint64_t whole = CELL(0)->low;                                                                                 \
        UNLESS(whole - 1 >= p->plain_limit);                                                                           \
        set_value(to, whole);                                                                                          \
    }

#define DO_FETCH_INTEGER LOAD_WHOLE(CELL(1))
#define DO_LOAD_INTEGER_0 ACCESS_OF(0, LOAD_WHOLE(ELEMENT))
#define DO_LOAD_INTEGER_1 ACCESS_OF(1, LOAD_WHOLE(ELEMENT))
#define DO_LOAD_INTEGER_FIXED FIXED_ACCESS_OF(LOAD_WHOLE(ELEMENT))
#define DO_STORE_INTEGER_FIXED FIXED_ACCESS_OF(STORE_WHOLE(ELEMENT))
#define DO_PUT_INTEGER STORE_WHOLE(CELL(1))
#define DO_STORE_INTEGER_0 ACCESS_OF(0, STORE_WHOLE(ELEMENT))
#define DO_STORE_INTEGER_1 ACCESS_OF(1, STORE_WHOLE(ELEMENT))

#define INTEGER_OPERATION(overflows)                                                                                   \
    {                                                                                                                  \
        int64_t result;                                                                                                \
        UNLESS(IS_LARGE(overflows) || (!result && p->minus_zero));                                                     \
        set_value(CELL(0), (uint64_t)result);                                                                          \
    }

#define DO_INTEGER_ADD INTEGER_OPERATION(__builtin_add_overflow)
#define DO_INTEGER_SUBTRACT INTEGER_OPERATION(__builtin_sub_overflow)
#define DO_INTEGER_MULTIPLY INTEGER_OPERATION(__builtin_mul_overflow)

#define FIXED_STEP(name)                                                                                               \
    STEP(step_##name##_FIXED)                                                                                          \
    {                                                                                                                  \
        DO_##name##_FIXED;                                                                                             \
        NEXT;                                                                                                          \
    }
FIXED_STEP(LOAD_WORD)
FIXED_STEP(LOAD_INTEGER)
FIXED_STEP(STORE_WORD)
FIXED_STEP(STORE_INTEGER)

/* clang-format off */
#define THEN_USE_AN_INTEGER(X, first)                                                                                  \
    X(first, INTEGER_ADD) X(first, INTEGER_SUBTRACT) X(first, JUMP_EQUAL) X(first, JUMP_UNEQUAL) X(first, JUMP_LESS)   \
    X(first, JUMP_NOT_GREATER) X(first, BRANCH_INTEGER) X(first, PUT_INTEGER) X(first, STORE_INTEGER_0)                \
    X(first, STORE_INTEGER_1) X(first, STORE_INTEGER_FIXED) X(first, LOAD_INTEGER_1) X(first, LOAD_INTEGER_FIXED)      \
    X(first, LOAD_WORD_1) X(first, LOAD_WORD_FIXED)
#define THEN_ACCESS_A_WORD(X, first)                                                                                   \
    X(first, LOAD_WORD_0) X(first, LOAD_WORD_1) X(first, LOAD_WORD_2) X(first, LOAD_WORD_FIXED)                        \
    X(first, STORE_WORD_0) X(first, STORE_WORD_1) X(first, STORE_WORD_2) X(first, STORE_WORD_FIXED)
#define PAIRS(X)                                                                                                       \
    THEN_USE_AN_INTEGER(X, FETCH_INTEGER) THEN_USE_AN_INTEGER(X, LOAD_INTEGER_0)                                       \
    THEN_USE_AN_INTEGER(X, LOAD_INTEGER_1) THEN_USE_AN_INTEGER(X, LOAD_INTEGER_FIXED)                                  \
    THEN_USE_AN_INTEGER(X, INTEGER_ADD) THEN_USE_AN_INTEGER(X, INTEGER_SUBTRACT)                                       \
    THEN_USE_AN_INTEGER(X, INTEGER_MULTIPLY) THEN_ACCESS_A_WORD(X, LOAD_WORD_0) THEN_ACCESS_A_WORD(X, LOAD_WORD_1)     \
    THEN_ACCESS_A_WORD(X, LOAD_WORD_2) THEN_ACCESS_A_WORD(X, LOAD_WORD_FIXED) X(MOVE, MOVE)
/* clang-format on */

#define PAIR_STEP(first, second)                                                                                       \
    static STEP(first##_then_##second)                                                                                 \
    {                                                                                                                  \
        DO_##first;                                                                                                    \
        ip++;                                                                                                          \
        DO_##second;                                                                                                   \
        NEXT;                                                                                                          \
    }
PAIRS(PAIR_STEP)

Step *superinstruction(Opcode first, Opcode second)
{
#define CHOOSE_PAIR(first, second)                                                                                     \
    case OP_##first *OPCODE_COUNT + OP_##second:                                                                       \
        return first##_then_##second;
    switch (first * OPCODE_COUNT + second) {
        PAIRS(CHOOSE_PAIR)
    default:
        return NULL;
    }
}
