/* What the instructions that jump do. Each DO_ macro goes to its target, or falls through if it does not jump. */
#ifndef FANFOLD_JUMPS_H
#define FANFOLD_JUMPS_H

#include "dispatch.h"

/* A backward jump or a call uses up one of the run's steps. */
#define COUNTED_JUMP(target)                                                                                           \
    do {                                                                                                               \
        Instruction *following = target;                                                                               \
        if (RARELY(--p->steps_to_pause < 0))                                                                           \
            return leave(p, PAUSED, ip, following);                                                                    \
        GO_ON_AT(following);                                                                                           \
    } while (0)

#define GO_TO(n)                                                                                                       \
    do {                                                                                                               \
        if (NUMBER(n) <= 0)                                                                                            \
            COUNTED_JUMP(TARGET(n));                                                                                   \
        GO_ON_AT(TARGET(n));                                                                                           \
    } while (0)

#define GO_TO_IF(condition, n)                                                                                         \
    if (condition)                                                                                                     \
    GO_TO(n)

#define BRANCH(less, equal, first)                                                                                     \
    GO_TO_IF(less, first);                                                                                             \
    GO_TO_IF(equal, first + 1);                                                                                        \
    GO_TO(first + 2)

#define DO_JUMP_EQUAL GO_TO_IF(WHOLE(0) == WHOLE(1), 2)
#define DO_JUMP_UNEQUAL GO_TO_IF(WHOLE(0) != WHOLE(1), 2)
#define DO_JUMP_LESS GO_TO_IF(WHOLE(0) < WHOLE(1), 2)
#define DO_JUMP_NOT_GREATER GO_TO_IF(WHOLE(0) <= WHOLE(1), 2)
#define DO_BRANCH_INTEGER BRANCH(WHOLE(0) < 0, WHOLE(0) == 0, 1)

#endif
