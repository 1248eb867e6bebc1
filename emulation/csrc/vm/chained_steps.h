/* Steps for two of the four operations in a row, where the second takes the first one's result.
 *
 * That result goes straight on in a register of the host. It pays only where a kernel is a single instruction. */
#ifndef FANFOLD_CHAINED_STEPS_H
#define FANFOLD_CHAINED_STEPS_H

#include "dispatch.h"

/* Leaves a fault to the instruction's general step. */
#define CHAIN_LINK(kernel, left, right)                                                                                \
    {                                                                                                                  \
        unsigned faults = 0;                                                                                           \
        result = kernel(ip->format, left, right, &faults);                                                             \
        faulted = faults;                                                                                              \
    }                                                                                                                  \
    if (RARELY(faulted))                                                                                               \
        OBEY(p->general_steps[OP_BINARY], ip);                                                                         \
    set_value(CELL(0), result)

#define CHAINED_STEP(name, first, second, left, right)                                                                 \
    static __attribute__((flatten)) STEP(name)                                                                         \
    {                                                                                                                  \
        Value result;                                                                                                  \
        bool faulted;                                                                                                  \
        CHAIN_LINK(first, cell_value(CELL(1)), cell_value(CELL(2)));                                                   \
        ip++;                                                                                                          \
        CHAIN_LINK(second, left, right);                                                                               \
        NEXT;                                                                                                          \
    }

/* clang-format off */
#define EACH_SECOND(X, k, first) X(k, first, add) X(k, first, subtract) X(k, first, multiply) X(k, first, divide)
#define EACH_CHAIN(X, k)                                                                                               \
    EACH_SECOND(X, k, add) EACH_SECOND(X, k, subtract) EACH_SECOND(X, k, multiply) EACH_SECOND(X, k, divide)
/* clang-format on */

#define DEFINE_CHAINS(k, first, second)                                                                                \
    CHAINED_STEP(k##first##_left_of_##second, k##first, k##second, result, cell_value(CELL(2)))                        \
    CHAINED_STEP(k##first##_right_of_##second, k##first, k##second, cell_value(CELL(1)), result)
#define LIST_CHAINS(k, first, second) {k##first##_left_of_##second, k##first##_right_of_##second},

/* Defines the ChainedSteps `name` from the kernels PREFIXadd, PREFIXsubtract and so on. */
#define CHAINED_STEPS(name, prefix)                                                                                    \
    EACH_CHAIN(DEFINE_CHAINS, prefix)                                                                                  \
    static const ChainedSteps name = {{EACH_CHAIN(LIST_CHAINS, prefix)}};

struct ChainedSteps {
    Step *step[(DIVIDE + 1) * (DIVIDE + 1)][2]; /* by the two operations, and by whether the result is on the right */
};

#endif
