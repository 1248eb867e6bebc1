/* The steps that compute, by any machine's kernels. */
#include "dispatch.h"

/* The result may take an operand's cell, so the operands of a fault are kept first. */
#define FINISH(assignment, left, right)                                                                                \
    if (RARELY(p->faults) && is_news(p, ip)) {                                                                         \
        p->operands[0] = *CELL(left);                                                                                  \
        p->operands[1] = *CELL(right);                                                                                 \
        assignment;                                                                                                    \
        return leave(p, FAULTED, ip, ip + 1);                                                                          \
    }                                                                                                                  \
    assignment;                                                                                                        \
    NEXT

#define PLAIN_STEP(name, assignment)                                                                                   \
    STEP(step_##name)                                                                                                  \
    {                                                                                                                  \
        assignment;                                                                                                    \
        NEXT;                                                                                                          \
    }

PLAIN_STEP(MOVE, copy_cell(CELL(0), CELL(1)))
PLAIN_STEP(INDEX, CELL(0)->low = CELL(1)->low + CELL(2)->low * CELL(3)->low)
PLAIN_STEP(TO_WORD, set_value(CELL(0), word_of_integer(p->integers, cell_value(CELL(1)))))
PLAIN_STEP(FROM_WORD, set_value(CELL(0), integer_of_word(p->integers, CELL(1)->low)))
PLAIN_STEP(AND, set_value(CELL(0), cell_value(CELL(1)) & cell_value(CELL(2))))
PLAIN_STEP(OR, set_value(CELL(0), cell_value(CELL(1)) | cell_value(CELL(2))))
PLAIN_STEP(XOR, set_value(CELL(0), cell_value(CELL(1)) ^ cell_value(CELL(2))))

INLINE uint64_t shifted(uint64_t word, int64_t left)
{
    return left <= -64 || left >= 64 ? 0 : left < 0 ? word >> -left : word << left;
}

PLAIN_STEP(SHIFT, set_value(CELL(0), shifted(CELL(1)->low, WHOLE(2))))

/* INTEGERs. The machine's kernel is needed only for a large result. */

#define BY_KERNEL(name, kernel_call)                                                                                   \
    __attribute__((noinline)) STEP(name)                                                                               \
    {                                                                                                                  \
        Value result = kernel_call;                                                                                    \
        FINISH(set_value(CELL(0), result), 1, 2);                                                                      \
    }

#define LARGE(operation) integer_result(p->integers, operation, cell_value(CELL(1)), cell_value(CELL(2)), &p->faults)

#define INTEGER_STEP(name, is_large, large, plain_result, finish)                                                      \
    STEP(name)                                                                                                         \
    {                                                                                                                  \
        UNUSED int64_t result;                                                                                         \
        if (RARELY(is_large))                                                                                          \
            OBEY(large, ip);                                                                                           \
        int64_t whole = plain_result;                                                                                  \
        finish;                                                                                                        \
        NEXT;                                                                                                          \
    }

/* An operation has three steps. With a minus zero, a result must also clear the mark that its cell may have held; and
 * if the operation can make one, a zero result is left to a step that works out its sign. */
/* clang-format off */
#define INTEGER_STEPS(operation, is_large, plain_result)                                                               \
    static BY_KERNEL(large_##operation, LARGE(operation))                                                              \
    static __attribute__((noinline)) STEP(zero_##operation)                                                            \
    {                                                                                                                  \
        set_value(CELL(0), zero_result(p->integers, operation, cell_value(CELL(1)), cell_value(CELL(2))));             \
        NEXT;                                                                                                          \
    }                                                                                                                  \
    INTEGER_STEP(step_INTEGER_##operation, is_large, large_##operation, plain_result, WHOLE(0) = whole)                \
    static INTEGER_STEP(clearing_##operation, is_large, large_##operation, plain_result, SET_WHOLE)                    \
    static INTEGER_STEP(signed_##operation, is_large, large_##operation, plain_result,                                 \
                        if (RARELY(!whole)) OBEY(zero_##operation, ip); SET_WHOLE)
/* clang-format on */

#define SET_WHOLE set_value(CELL(0), (uint64_t)whole)
#define IS_LONG_DIVISION ((CELL(1)->low | CELL(2)->low) > INT32_MAX || !WHOLE(2) || CELL(1)->low > p->plain_limit)

INTEGER_STEPS(ADD, IS_LARGE(__builtin_add_overflow), result)
INTEGER_STEPS(SUBTRACT, IS_LARGE(__builtin_sub_overflow), result)
INTEGER_STEPS(MULTIPLY, IS_LARGE(__builtin_mul_overflow), result)
INTEGER_STEPS(DIVIDE, IS_LONG_DIVISION, (uint32_t)WHOLE(1) / (uint32_t)WHOLE(2))
INTEGER_STEPS(MODULO, IS_LONG_DIVISION, (uint32_t)WHOLE(1) % (uint32_t)WHOLE(2))
BY_KERNEL(step_INTEGER_POWER, LARGE(POWER))

STEP(step_INTEGER_NEGATE) { OBEY(step_INTEGER_SUBTRACT, ip); }

static STEP(signed_NEGATE)
{
    if (WHOLE(2))
        OBEY(signed_SUBTRACT, ip);
    set_value(CELL(0), negated_integer(p->integers, cell_value(CELL(2)), &p->faults));
    NEXT;
}

Step *signed_zero_arithmetic_step(const Vm *vm, Opcode opcode)
{
#define CHOOSE_STEP(operation)                                                                                         \
    if (opcode == OP_INTEGER_##operation)                                                                              \
        return vm->integers->minus_zero.results[operation] ? signed_##operation : clearing_##operation;
    CHOOSE_STEP(ADD)
    CHOOSE_STEP(SUBTRACT)
    CHOOSE_STEP(MULTIPLY)
    CHOOSE_STEP(DIVIDE)
    CHOOSE_STEP(MODULO)
    return opcode == OP_INTEGER_NEGATE ? signed_NEGATE : NULL;
}

/* REAL and DOUBLE PRECISION */

#define REAL_STEP(name, last_operand, kernel_call)                                                                     \
    STEP(step_##name)                                                                                                  \
    {                                                                                                                  \
        const RealFormat *format = ip->format;                                                                         \
        Value result = kernel_call;                                                                                    \
        FINISH(set_value(CELL(0), result), 1, last_operand);                                                           \
    }
#define BINARY_RESULT ip->binary(format, cell_value(CELL(1)), cell_value(CELL(2)), &p->faults)

REAL_STEP(BINARY, 2, BINARY_RESULT)
REAL_STEP(BINARY_STORED, 2, format->store(format, BINARY_RESULT, &p->faults))
REAL_STEP(UNARY, 1, ip->unary(format, cell_value(CELL(1)), &p->faults))
REAL_STEP(POWER, 2, raised_real(format, p->integers, ip->power, cell_value(CELL(1)), cell_value(CELL(2)), &p->faults))
REAL_STEP(FLOAT, 1, floated_integer(format, p->integers, cell_value(CELL(1)), &p->faults))

STEP(step_FIX)
{
    Value result = fixed_real(ip->format, p->integers, cell_value(CELL(1)), &p->faults);
    FINISH(set_value(CELL(0), result), 1, 1);
}

STEP(step_COMPLEX)
{
    Complex a = {cell_value(CELL(2)), cell_value(CELL(3))}, b = {cell_value(CELL(4)), cell_value(CELL(5))};
    Complex z = ip->complex_kernel(ip->format, a, b, &p->faults);
    bool has_news = RARELY(p->faults) && is_news(p, ip);
    for (int index = 0; has_news && index < 4; index++)
        p->operands[index] = *CELL(2 + index);
    set_value(CELL(0), z.real);
    set_value(CELL(1), z.imaginary);
    if (has_news)
        return leave(p, FAULTED, ip, ip + 1);
    NEXT;
}
