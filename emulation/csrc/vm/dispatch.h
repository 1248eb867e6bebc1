/* What the steps are made of. A step obeys one instruction, and ends by going to the next instruction's step.
 *
 * That is a tail call, so each step has the host's registers to itself. A build that might not turn it into a jump
 * returns to `execute` after every step instead. */
#ifndef FANFOLD_STEPS_H
#define FANFOLD_STEPS_H

#include "minus_zero.h"
#include "vm.h"

#define STEP(name) Status name(Instruction *ip, UNUSED char *storage, UNUSED Vm *p)

#define CELL(n) ((Cell *)(storage + ip->operand[n]))
#define WHOLE(n) (CELL(n)->integer)
#define NUMBER(n) (ip->operand[n])
#define TARGET(n) ((Instruction *)((char *)ip + ip->operand[n]))

/* Works out an INTEGER `result`, and says whether it needs the machine's own kernel. */
#define IS_LARGE(overflows)                                                                                            \
    (overflows(WHOLE(1), WHOLE(2), &result) || (uint64_t)result + p->plain_limit > p->plain_span)

#if defined(__clang__)
#define OBEY(step, instruction) __attribute__((musttail)) return (step)(instruction, storage, p)
#elif defined(__OPTIMIZE__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#define OBEY(step, instruction) return (step)(instruction, storage, p)
#else
#define OBEY(step, instruction) return (p->waiting = (step), p->resumed = (instruction), GOING_ON)
#endif

#define GO_ON_AT(instruction) OBEY((instruction)->step, instruction)
#define NEXT GO_ON_AT(ip + 1)

INLINE Status leave(Vm *p, Status why, Instruction *at, Instruction *next)
{
    p->stopped = at;
    p->resumed = next;
    return why;
}

/* Whether Python must hear of the fault just made. Of an overflow and an underflow, the later stays indicated. */
INLINE bool is_news(Vm *p, const Instruction *ip)
{
    unsigned range = FAULT_OVERFLOW | FAULT_UNDERFLOW, indicated = p->faults & ~p->unindicated;
    p->indicators = (indicated & range ? p->indicators & ~range : p->indicators) | indicated;
    Tally *tally = &p->tallies[ip - p->code];
    if (tally->faults != p->faults)
        return true;
    tally->count++;
    p->faults = 0;
    return false;
}

/* A step for one format's kernel, with the kernel in line. It leaves faults to the instruction's general step. */
#define KERNEL_STEP(name, attributes, general, result)                                                                 \
    static attributes __attribute__((flatten)) STEP(name)                                                              \
    {                                                                                                                  \
        bool faulted;                                                                                                  \
        {                                                                                                              \
            unsigned faults = 0;                                                                                       \
            Value a = cell_value(CELL(1)), c = result;                                                                 \
            if (!RARELY(faulted = faults))                                                                             \
                set_value(CELL(0), c);                                                                                 \
        }                                                                                                              \
        if (RARELY(faulted))                                                                                           \
            OBEY(p->general_steps[general], ip);                                                                       \
        NEXT;                                                                                                          \
    }

#define STEP_PAIR(name, attributes, kernel, store)                                                                     \
    KERNEL_STEP(name, attributes, OP_BINARY, kernel(ip->format, a, cell_value(CELL(2)), &faults))                      \
    KERNEL_STEP(name##_stored, attributes, OP_BINARY_STORED,                                                           \
                store(ip->format, kernel(ip->format, a, cell_value(CELL(2)), &faults), &faults))

#define FOUR_OPERATIONS(name, attributes, prefix, suffix, negate, store)                                               \
    KERNEL_STEP(name##_negate, attributes, OP_UNARY, negate(ip->format, a, &faults))                                   \
    STEP_PAIR(name##_add, attributes, prefix##add##suffix, store)                                                      \
    STEP_PAIR(name##_subtract, attributes, prefix##subtract##suffix, store)                                            \
    STEP_PAIR(name##_multiply, attributes, prefix##multiply##suffix, store)                                            \
    STEP_PAIR(name##_divide, attributes, prefix##divide##suffix, store)

#define FOUR_STEPS(name, suffix)                                                                                       \
    {name##_add##suffix, name##_subtract##suffix, name##_multiply##suffix, name##_divide##suffix}

#if defined(__x86_64__)
#define FOR_RECENT_HOSTS __attribute__((target("bmi,bmi2,lzcnt")))
#else
#define FOR_RECENT_HOSTS
#endif

/* Defines the KernelSteps `name` from the four kernels add_KERNELS, subtract_KERNELS and so on. KERNEL_STEPS_OF takes
 * the text before and after the operation in their names. */
#define KERNEL_STEPS(name, kernels, negate, store) KERNEL_STEPS_OF(name, , _##kernels, negate, store)
#define KERNEL_STEPS_OF(name, prefix, suffix, negate, store)                                                           \
    FOUR_OPERATIONS(name##_any, , prefix, suffix, negate, store)                                                       \
    FOUR_OPERATIONS(name##_recent, FOR_RECENT_HOSTS, prefix, suffix, negate, store)                                    \
    static const KernelSteps name = {{{FOUR_STEPS(name##_any, ), FOUR_STEPS(name##_any, _stored)},                     \
                                      {FOUR_STEPS(name##_recent, ), FOUR_STEPS(name##_recent, _stored)}},              \
                                     {name##_any_negate, name##_recent_negate}};

/* The `store` of a format whose register is no wider than its word. */
#define KEPT(format, value, faults) (value)

struct KernelSteps {
    Step *step[2][2][DIVIDE + 1]; /* by whether the host is recent, whether the result is stored, and the operation */
    Step *negate[2];
};

/* Steps that are made for one count or shape. The first two give the general step if they have no better. */
Step *pointer_loop_step(int pointers), *wide_step(bool fetches, int pieces, int bits),
    *int32_step(bool loads, int rank);

/* The step that keeps the sign of an INTEGER zero, or NULL if the general one does. Only a machine with a minus zero
 * pays for these. */
Step *signed_zero_arithmetic_step(const Vm *vm, Opcode opcode), *signed_zero_memory_step(const Vm *vm, Opcode opcode);

/* The step that obeys both of two instructions in a row, or NULL. */
Step *superinstruction(Opcode first, Opcode second);

#define DECLARE_STEP(name, signature) Step step_##name;
INSTRUCTIONS(DECLARE_STEP)

#endif
