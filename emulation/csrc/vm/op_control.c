/* The steps that jump, call and return, and the way in. */
#include "jumps.h"

#define JUMP_STEP(name, action)                                                                                        \
    STEP(step_##name)                                                                                                  \
    {                                                                                                                  \
        action;                                                                                                        \
        NEXT;                                                                                                          \
    }

INLINE bool is_marked(const Vm *p, int32_t cell) { return cell < 0 || cell >= p->storage_cells || p->marks[cell]; }

JUMP_STEP(JUMP, GO_TO(0))
JUMP_STEP(JUMP_EQUAL, DO_JUMP_EQUAL)
JUMP_STEP(JUMP_UNEQUAL, DO_JUMP_UNEQUAL)
JUMP_STEP(JUMP_LESS, DO_JUMP_LESS)
JUMP_STEP(JUMP_NOT_GREATER, DO_JUMP_NOT_GREATER)
JUMP_STEP(JUMP_PLUS, GO_TO_IF(WHOLE(0) >= 0 && !(cell_value(CELL(0)) == MINUS_ZERO && p->minus_zero), 1))
JUMP_STEP(JUMP_REAL_PLUS, GO_TO_IF(!ip->format->unpack(ip->format, cell_value(CELL(0))).negative, 1))
JUMP_STEP(JUMP_MARKED, GO_TO_IF(is_marked(p, CELL(0)->pointer.cell), 1))

STEP(step_JUMP_ORDER)
{
    Order order = ip->format->compare(ip->format, cell_value(CELL(0)), cell_value(CELL(1)), &p->faults);
    bool taken = NUMBER(3) >> (order + 1) & 1;
    if (RARELY(p->faults) && is_news(p, ip)) {
        p->operands[0] = *CELL(0);
        p->operands[1] = *CELL(1);
        p->steps_to_pause -= taken && NUMBER(2) <= 0;
        return leave(p, FAULTED, ip, taken ? TARGET(2) : ip + 1);
    }
    if (taken)
        GO_TO(2);
    NEXT;
}

STEP(step_BRANCH_INTEGER) { DO_BRANCH_INTEGER; }

STEP(step_BRANCH_REAL)
{
    Order sign = ip->format->sign(ip->format, cell_value(CELL(0)));
    BRANCH(sign == LESS, sign == EQUAL, 1);
}

/* Under a borrowed arithmetic, text in a REAL need not compare as a number does. With `bits` positive, numbers are that
 * long and text is longer; with `bits` negative, text is -bits long, and no number but zero is so short. */
INLINE bool holds_text(Value both, int bits) { return bits > 0 ? both >> bits != 0 : both >> -bits == 0; }

STEP(step_BRANCH_TEXT)
{
    Value left = cell_value(CELL(0)), right = cell_value(CELL(1));
    if (!holds_text(left | right, NUMBER(5)))
        NEXT;
    BRANCH(left < right, left == right, 2);
}

STEP(step_SWITCH)
{
    uint64_t chosen = CELL(0)->low - 1;
    ip += chosen < (uint64_t)NUMBER(1) ? chosen : (uint64_t)NUMBER(1);
    NEXT;
}

STEP(step_LOOP)
{
    int64_t index;
    if (RARELY(__builtin_add_overflow(WHOLE(0), WHOLE(1), &index)))
        NEXT;
    if (RARELY(WHOLE(1) < 0) ? index < WHOLE(2) : index > WHOLE(2))
        NEXT;
    WHOLE(0) = index;
    COUNTED_JUMP(TARGET(3));
}

STEP(step_LOOP_BY_ONE)
{
    int64_t index = WHOLE(0);
    if (RARELY(index >= WHOLE(1)))
        NEXT;
    WHOLE(0) = index + 1;
    COUNTED_JUMP(TARGET(2));
}

STEP(step_INIT_POINTER)
{
    const Pointer *start = &CELL(POINTER_START)->pointer;
    int64_t moves, travel, first = start->cell, distance = WHOLE(POINTER_DISTANCE);
    if (__builtin_sub_overflow(WHOLE(POINTER_LIMIT), WHOLE(POINTER_INDEX), &moves) ||
        moves < NUMBER(POINTER_FEWEST) - 1 || __builtin_mul_overflow(moves, distance, &travel) ||
        (uint64_t)first - start->low >= start->span || (uint64_t)first + travel - start->low >= start->span)
        GO_TO(POINTER_OTHERWISE);
    int32_t *operand = &TARGET(POINTER_USER)->operand[NUMBER(POINTER_POSITION)];
    *operand = first * sizeof(Cell);
    p->pointers[NUMBER(POINTER_SLOT)] = (InductionPointer){operand, distance * sizeof(Cell)};
    NEXT;
}

#define POINTER_LOOP_STEP(name, count)                                                                                 \
    STEP(name)                                                                                                         \
    {                                                                                                                  \
        int64_t index = WHOLE(0);                                                                                      \
        if (RARELY(index >= WHOLE(1)))                                                                                 \
            NEXT;                                                                                                      \
        WHOLE(0) = index + 1;                                                                                          \
        const InductionPointer *pointers = p->pointers + (uint32_t)NUMBER(3);                                          \
        __asm__("" : "+r"(pointers)); /* or each pointer's address is worked out afresh */                             \
        for (int n = 0, stop = count; n < stop; n++)                                                                   \
            *pointers[n].operand += pointers[n].distance;                                                              \
        COUNTED_JUMP(TARGET(2));                                                                                       \
    }

POINTER_LOOP_STEP(step_LOOP_POINTERS, NUMBER(4))
#define POINTER_LOOP_COUNTS(X) X(1) X(2) X(3) X(4) X(5) X(6)
#define POINTER_LOOP_OF(count) static POINTER_LOOP_STEP(pointer_loop_##count, count)
POINTER_LOOP_COUNTS(POINTER_LOOP_OF)

Step *pointer_loop_step(int pointers)
{
#define CHOOSE_LOOP(count) pointers == count ? pointer_loop_##count:
    return POINTER_LOOP_COUNTS(CHOOSE_LOOP) step_LOOP_POINTERS;
}

#define ENTER(link, callee)                                                                                            \
    if (RARELY((link)->low))                                                                                           \
        return leave(p, RECURSION, ip, ip);                                                                            \
    (link)->low = (char *)(ip + 1) - (char *)p->code;                                                                  \
    COUNTED_JUMP(callee)

STEP(step_CALL) { ENTER(CELL(0), TARGET(1)); }

STEP(step_CALL_THROUGH)
{
    /* A pointer to data, whose span is never 0, must not pass for a procedure. */
    uint64_t entry = CELL(0)->low;
    if (RARELY(CELL(0)->high || entry >= (uint64_t)p->length || p->code[entry].step != step_PROCEDURE))
        return leave(p, NOT_A_PROCEDURE, ip, ip);
    Cell *link = (Cell *)(storage + p->code[entry].operand[0]);
    ENTER(link, p->code + entry + 1);
}

STEP(step_PROCEDURE) { NEXT; }

STEP(step_RETURN)
{
    Instruction *caller = (Instruction *)((char *)p->code + CELL(0)->low);
    CELL(0)->low = 0;
    GO_ON_AT(caller);
}

STEP(step_RECORD)
{
    Event *event = &p->events[p->event_count++];
    event->site = NUMBER(2);
    event->role = NUMBER(3);
    event->encoding = NUMBER(4);
    event->element = WHOLE(1);
    set_value(&event->word, cell_value(CELL(0)));
    if (RARELY(p->event_count == EVENT_CAPACITY))
        return leave(p, EVENTS_FULL, ip, ip + 1);
    NEXT;
}

STEP(step_YIELD) { return leave(p, YIELDED, ip, ip + 1); }

INLINE bool watched_cell_changed(Vm *p)
{
    bool changed = false;
    for (Watch *watch = p->watches; watch < p->watches + p->watch_count; watch++)
        if (RARELY(cell_value(watch->cell) != cell_value(&watch->seen))) {
            watch->seen = *watch->cell;
            changed = true;
        }
    return changed;
}

STEP(step_TRAP)
{
    if (RARELY(WHOLE(0) | WHOLE(1) | p->watch_count) && (watched_cell_changed(p) || WHOLE(0) || WHOLE(1)))
        return leave(p, YIELDED, ip, ip + 1);
    WHOLE(2) = NUMBER(3);
    NEXT;
}

Status execute(Vm *p)
{
    int64_t allowed = p->steps_to_pause = p->steps < STEPS_BETWEEN_PAUSES ? p->steps : STEPS_BETWEEN_PAUSES;
    p->faults = 0;
    p->resumed = p->code + p->next;
    p->waiting = p->resumed->step;
    Status status;
    do
        status = p->waiting(p->resumed, (char *)p->storage, p);
    while (status == GOING_ON);
    p->at = p->stopped - p->code;
    p->next = p->resumed - p->code;
    p->steps -= allowed - p->steps_to_pause;
    return status;
}
