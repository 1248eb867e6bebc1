/* Runs the passes of an innermost loop a block at a time, on the lane kernels, if they are independent.
 *
 * The dependence test is made at run time, on the addresses that INIT_POINTER has just checked, so it is exact whatever
 * the arguments alias. Nothing is stored until a whole block has been computed without an unusual element. The loop's
 * own instructions then do the passes that are left, and so they meet any fault, in its proper order. */
#include <stdlib.h>

#include "dispatch.h"
#include "multiword.h"

enum {
    BLOCK = 128,
    WIDEST_VECTOR = 16, /* elements; a block is padded to a multiple, so that no kernel ends in scalar code */
    FEWEST_PASSES = 12, /* that repay the dependence test */
    MOST_STREAMS = 32,
    MOST_BUFFERS = 32,
    NO_BUFFER = -1,
};

/* The cells that an operand names in successive passes. A register or an invariant element has a distance of 0. */
typedef struct {
    int64_t top, distance;
    int pieces;
    int gathered, latest; /* the buffers that hold its values before a pass, and after the instructions so far */
    bool is_written;
} Stream;

typedef struct {
    const Instruction *instruction;
    LaneKernel *kernel; /* NULL for a change of sign */
    int left, right, result;
} Operation;

typedef struct {
    Vm *vm;
    Instruction *end; /* the LOOP_POINTERS */
    const RealFormat *format;
    const Lanes *lanes;
    int stream_count, operation_count, buffer_count;
    Stream streams[MOST_STREAMS];
    Operation operations[MOST_BUFFERS];
} Plan;

typedef union {
    _Alignas(64) uint32_t narrow[BLOCK];
    uint64_t wide[BLOCK];
} Buffer;

/* ---- Planning */

static InductionPointer *pointers_of(const Plan *plan) { return plan->vm->pointers + plan->end->operand[3]; }

/* Returns NULL if the operand is the loop's count or limit, or if there are too many. */
INLINE Stream *stream_of(Plan *plan, const int32_t *operand, int pieces, int lead)
{
    if (*operand == plan->end->operand[0] || *operand == plan->end->operand[1])
        return NULL;
    int32_t top = *operand / (int)sizeof(Cell) + lead, distance = 0;
    bool is_in_storage = top >= 0;
    for (int n = 0; is_in_storage && n < plan->end->operand[4]; n++)
        if (pointers_of(plan)[n].operand == operand)
            distance = pointers_of(plan)[n].distance / (int)sizeof(Cell);
    Stream *stream = plan->streams, *stop = stream + plan->stream_count;
    for (; stream < stop; stream++)
        if (stream->top == top && stream->distance == distance && stream->pieces == pieces)
            return stream;
    if (plan->stream_count == MOST_STREAMS)
        return NULL;
    plan->stream_count++;
    *stream = (Stream){top, distance, pieces, NO_BUFFER, NO_BUFFER, false};
    return stream;
}

static int new_buffer(Plan *plan) { return plan->buffer_count < MOST_BUFFERS ? plan->buffer_count++ : NO_BUFFER; }

INLINE int plan_read(Plan *plan, const int32_t *operand, int pieces, int lead)
{
    Stream *stream = stream_of(plan, operand, pieces, lead);
    if (stream && stream->latest == NO_BUFFER)
        stream->gathered = stream->latest = new_buffer(plan);
    return stream ? stream->latest : NO_BUFFER;
}

INLINE bool plan_write(Plan *plan, const int32_t *operand, int pieces, int lead, int buffer)
{
    Stream *stream = stream_of(plan, operand, pieces, lead);
    if (!stream || buffer == NO_BUFFER)
        return false;
    stream->latest = buffer;
    return stream->is_written = true;
}

/* A format whose register is wider than its word will not do, for the lane kernels take only stored words. */
static bool plan_operation(Plan *plan, const Instruction *instruction, bool is_binary)
{
    const RealFormat *format = instruction->format;
    if (!plan->format) {
        plan->format = format;
        plan->lanes = find_lanes(plan->vm->lanes, plan->vm->arithmetic, format);
    }
    if (format != plan->format || !plan->lanes || format->wide_register)
        return false;
    LaneKernel *kernel = NULL;
    for (int which = ADD; is_binary && which <= DIVIDE; which++)
        kernel = instruction->binary == format->binary[which] ? plan->lanes->kernels[which] : kernel;
    int left = plan_read(plan, &instruction->operand[1], 1, 0);
    int right = is_binary ? plan_read(plan, &instruction->operand[2], 1, 0) : left, result = new_buffer(plan);
    if (!(is_binary ? kernel != NULL : instruction->unary == format->unary[NEGATE]) || result == NO_BUFFER ||
        left == NO_BUFFER || right == NO_BUFFER)
        return false;
    plan->operations[plan->operation_count++] = (Operation){instruction, kernel, left, right, result};
    return plan_write(plan, &instruction->operand[0], 1, 0, result);
}

static bool plan_instruction(Plan *plan, const Instruction *instruction)
{
    const int32_t *operand = instruction->operand;
    Opcode opcode = plan->vm->opcodes[instruction - plan->vm->code];
    switch (opcode) {
    case OP_MOVE:
        return plan_write(plan, operand, 1, 0, plan_read(plan, operand + 1, 1, 0));
    case OP_FETCH_WIDE:
        return plan_write(plan, operand, 1, 0, plan_read(plan, operand + 1, operand[2], operand[3]));
    case OP_PUT_WIDE:
        return plan_write(plan, operand + 1, operand[2], operand[3], plan_read(plan, operand, 1, 0));
    case OP_BINARY:
    case OP_UNARY:
        return plan_operation(plan, instruction, opcode == OP_BINARY);
    default:
        return false;
    }
}

/* ---- The dependence test */

static int64_t lowest_cell(const Stream *stream) { return stream->top + (stream->pieces < 0 ? stream->pieces + 1 : 0); }

static bool lies_below(const Stream *a, const Stream *b, int64_t moves)
{
    return lowest_cell(a) + abs(a->pieces) + (a->distance > 0 ? moves * a->distance : 0) <=
           lowest_cell(b) + (b->distance < 0 ? moves * b->distance : 0);
}

/* Streams share no cell if one lies below the other, or if they interleave as two rows of a matrix do. */
static bool are_disjoint(const Stream *a, const Stream *b, int64_t moves)
{
    if (lies_below(a, b, moves) || lies_below(b, a, moves))
        return true;
    if (a->distance != b->distance || !a->distance)
        return false;
    int32_t period = magnitude(a->distance), phase = (int32_t)(lowest_cell(b) - lowest_cell(a)) % period;
    phase += phase < 0 ? period : 0;
    return phase >= abs(a->pieces) && phase + abs(b->pieces) <= period;
}

static bool passes_are_independent(const Plan *plan, int64_t moves)
{
    const Stream *stop = plan->streams + plan->stream_count;
    for (const Stream *written = plan->streams; written < stop; written++) {
        if (!written->is_written)
            continue;
        bool carries_a_value = !written->distance && written->gathered != NO_BUFFER;
        if (carries_a_value || (written->distance && magnitude(written->distance) < magnitude(written->pieces)))
            return false;
        for (const Stream *other = plan->streams; other < stop; other++)
            if (other != written && !are_disjoint(written, other, moves))
                return false;
    }
    return true;
}

/* ---- Running a block */

#define ELEMENT(buffer, is_narrow, n) ((is_narrow) ? (buffer)->narrow[n] : (buffer)->wide[n])

INLINE void set_element(Buffer *buffer, bool is_narrow, int n, uint64_t word)
{
    if (is_narrow)
        buffer->narrow[n] = word;
    else
        buffer->wide[n] = word;
}

/* Returns false if a cell holds more than a number, as it may if it holds text. */
INLINE bool gather(const Plan *plan, const Stream *stream, Buffer *buffer, int count, bool is_narrow, int pieces)
{
    const Cell *cell = plan->vm->storage + stream->top;
    int64_t distance = stream->distance;
    int bits = plan->vm->word_bits, loaded = distance ? count : 1;
    uint64_t any_low = 0, any_high = 0;
    for (int n = 0; n < loaded; n++) {
        Cell value;
        load_wide(&value, cell + n * distance, pieces, bits);
        set_element(buffer, is_narrow, n, value.low);
        any_low |= value.low;
        any_high |= value.high;
    }
    uint64_t first = ELEMENT(buffer, is_narrow, 0);
    for (int n = loaded, padded = (count + WIDEST_VECTOR - 1) & -WIDEST_VECTOR; n < padded; n++)
        set_element(buffer, is_narrow, n, first);
    return !any_high && !(any_low >> (plan->format->word_bits - 1) >> 1);
}

INLINE bool scatter(const Plan *plan, const Stream *stream, Buffer *buffer, int count, bool is_narrow, int pieces)
{
    Cell *cell = plan->vm->storage + stream->top;
    int64_t distance = stream->distance;
    int bits = plan->vm->word_bits;
    for (int n = distance ? 0 : count - 1; n < count; n++)
        store_wide(&(Cell){.low = ELEMENT(buffer, is_narrow, n)}, cell + n * distance, pieces, bits);
    return true;
}

/* Calls one of those two with constants for the commonest shapes, so that its loop is compiled for each. */
#define BY_SHAPE(move, buffer)                                                                                         \
    (stream->pieces == 1 && is_narrow     ? move(plan, stream, buffer, count, true, 1)                                 \
     : stream->pieces == 1                ? move(plan, stream, buffer, count, false, 1)                                \
     : stream->pieces == 2 && !is_narrow  ? move(plan, stream, buffer, count, false, 2)                                \
     : stream->pieces == -2 && !is_narrow ? move(plan, stream, buffer, count, false, -2)                               \
     : stream->pieces == 5 && !is_narrow  ? move(plan, stream, buffer, count, false, 5)                                \
     : stream->pieces == -3 && !is_narrow ? move(plan, stream, buffer, count, false, -3)                               \
                                          : move(plan, stream, buffer, count, is_narrow, stream->pieces))

static bool compute(const Plan *plan, const Operation *operation, Buffer *buffers, int count, bool is_narrow)
{
    Buffer *left = buffers + operation->left, *result = buffers + operation->result;
    if (operation->kernel)
        return operation->kernel(left, buffers + operation->right, result, count);
    unsigned faults = 0;
    for (int n = 0; n < count; n++)
        set_element(result, is_narrow, n,
                    operation->instruction->unary(plan->format, ELEMENT(left, is_narrow, n), &faults));
    return !faults;
}

/* Returns false, having changed nothing, if any element was unusual. */
static bool run_block(Plan *plan, int count)
{
    Buffer buffers[MOST_BUFFERS];
    Stream *stop = plan->streams + plan->stream_count;
    bool is_narrow = plan->lanes->operand_size == sizeof(uint32_t);
    for (const Stream *stream = plan->streams; stream < stop; stream++)
        if (stream->gathered != NO_BUFFER && !BY_SHAPE(gather, buffers + stream->gathered))
            return false;
    for (int n = 0; n < plan->operation_count; n++)
        if (!compute(plan, plan->operations + n, buffers, (count + WIDEST_VECTOR - 1) & -WIDEST_VECTOR, is_narrow))
            return false;
    for (Stream *stream = plan->streams; stream < stop; stream++) {
        if (stream->is_written)
            (void)BY_SHAPE(scatter, buffers + stream->latest);
        stream->top += count * stream->distance;
    }
    for (int n = 0; n < plan->end->operand[4]; n++)
        *pointers_of(plan)[n].operand += count * pointers_of(plan)[n].distance;
    return true;
}

/* ---- The instruction */

typedef enum { DONE, NEVER, WANTS_A_PAUSE } Outcome;

/* The last pass is always left to the loop's own instructions, so the passes here all end in a counted jump. */
static __attribute__((noinline)) Outcome run_blocks(Vm *p, Instruction *ip, Instruction *end, Cell *index,
                                                    int64_t moves)
{
    Plan plan;
    plan.vm = p, plan.end = end, plan.format = NULL;
    plan.stream_count = plan.operation_count = plan.buffer_count = 0;
    for (const Instruction *instruction = ip + 1; instruction < end; instruction++)
        if (!plan_instruction(&plan, instruction))
            return NEVER;
    if (!plan.format || !passes_are_independent(&plan, moves))
        return NEVER;
    while (moves >= FEWEST_PASSES) {
        int count = moves < BLOCK ? moves : BLOCK;
        if (count > p->steps_to_pause)
            return p->steps > STEPS_BETWEEN_PAUSES ? WANTS_A_PAUSE : DONE;
        if (!run_block(&plan, count))
            break;
        index->integer += count;
        p->steps_to_pause -= count;
        p->vector_passes += count;
        moves -= count;
    }
    return DONE;
}

static STEP(step_never_vector) { NEXT; }

STEP(step_VECTOR_LOOP)
{
    Instruction *end = TARGET(0);
    Cell *index = (Cell *)(storage + end->operand[0]), *limit = (Cell *)(storage + end->operand[1]);
    int32_t moves;
    if (__builtin_sub_overflow(limit->integer, index->integer, &moves) || moves < FEWEST_PASSES)
        NEXT;
    Outcome outcome = run_blocks(p, ip, end, index, moves);
    if (outcome == WANTS_A_PAUSE)
        return leave(p, PAUSED, ip, ip);
    if (outcome == NEVER) /* a loop that carries a value once nearly always does, and should not pay for each test */
        ip->step = step_never_vector;
    NEXT;
}
