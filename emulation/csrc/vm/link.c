/* Checks the assembler's rows, and turns their operands into the offsets and kernels that the loop uses. */
#include <string.h>

#include "chained_steps.h"
#include "io/enumerations.h"

enum { ROW = 1 + OPERAND_LIMIT };

#define SIGNATURE(name, signature) signature,
static const char *const signatures[] = {INSTRUCTIONS(SIGNATURE)};

#define GENERAL_STEP(name, signature) step_##name,
static Step *const general_steps[] = {INSTRUCTIONS(GENERAL_STEP)};

static bool within(int64_t value, int64_t first, int64_t stop) { return first <= value && value < stop; }

static UnaryKernel *unary_kernel(const Vm *vm, const RealFormat *format, int which)
{
    switch (which) {
    case UNARY_STORE:
        return format->store;
    case UNARY_WIDEN:
        return vm->arithmetic->widen;
    case UNARY_NARROW:
        return vm->arithmetic->narrow;
    default:
        return format->unary[which];
    }
}

static bool link_operand(const Vm *vm, Instruction *instruction, int position, char kind, int value)
{
    switch (kind) {
    case 'c':
        if (!within(value, -vm->register_cells - SPARE_CELLS, vm->storage_cells))
            return false;
        instruction->operand[position] = value * (int)sizeof(Cell);
        return true;
    case 't':
        if (!within(value, 0, vm->length))
            return false;
        instruction->operand[position] = (value - (int)(instruction - vm->code)) * (int)sizeof(Instruction);
        return true;
    case 'f':
        instruction->format = value ? vm->arithmetic->double_precision : vm->arithmetic->real;
        return true;
    case 'b':
        return within(value, 0, BINARY_COUNT) && (instruction->binary = instruction->format->binary[value]);
    case 'u':
        return within(value, 0, UNARY_LIMIT) && (instruction->unary = unary_kernel(vm, instruction->format, value));
    case 'z':
        return within(value, 0, COMPLEX_COUNT) &&
               (instruction->complex_kernel = instruction->format->complex_kernels[value]);
    case 'p':
        instruction->power = value ? instruction->format->power_constant : instruction->format->power_integer;
        return true;
    default:
        instruction->operand[position] = value;
        return true;
    }
}

static bool is_a_shape(const Vm *vm, int pieces, int lead)
{
    return vm->word_bits < 64 && pieces && within(pieces, -LONGEST, LONGEST + 1) && within(lead, 0, FARTHEST_LEAD + 1);
}

static bool is_a_cell_operand(const Vm *vm, const int32_t *rows, int at, int position)
{
    int opcode = within(at, 0, vm->length) ? rows[(size_t)at * ROW] : -1;
    return within(opcode, 0, OPCODE_COUNT) && within(position, 0, strlen(signatures[opcode])) &&
           signatures[opcode][position] == 'c';
}

/* The numbers that the steps use as counts or as offsets without looking at them again. */
static bool numbers_are_safe(const Vm *vm, const int32_t *rows, int at)
{
    const int32_t *operand = rows + (size_t)at * ROW + 1;
    switch (operand[-1]) {
    case OP_LOAD_WIDE_0 ... OP_LOAD_WIDE_2:
    case OP_STORE_WIDE_0 ... OP_STORE_WIDE_2:
        return is_a_shape(vm, operand[AT_PIECES], operand[AT_LEAD]);
    case OP_FETCH_WIDE:
    case OP_PUT_WIDE:
        return operand[1] >= 0 && is_a_shape(vm, operand[2], operand[3]);
    case OP_LOAD_PART:
    case OP_STORE_PART:
        return within(operand[AT_PIECES], 1, 3);
    case OP_INIT_POINTER:
        return is_a_cell_operand(vm, rows, operand[POINTER_USER], operand[POINTER_POSITION]) &&
               within(operand[POINTER_SLOT], 0, vm->length) && operand[POINTER_FEWEST] > 1;
    case OP_LOOP_POINTERS:
        return within(operand[3], 0, vm->length) && within(operand[4], 0, vm->length - operand[3]);
    case OP_LOAD_WORD_FIXED ... OP_STORE_INTEGER_FIXED:
        return within(operand[AT_LOW], 0, vm->storage_cells) &&
               within(operand[AT_SPAN], 0, vm->storage_cells - operand[AT_LOW] + 1);
    case OP_VECTOR_LOOP:
        return within(operand[0], at + 1, vm->length) && rows[(size_t)operand[0] * ROW] == OP_LOOP_POINTERS &&
               rows[(size_t)operand[0] * ROW + 3] == at + 1;
    case OP_SWITCH:
        return within(operand[1], 0, vm->length - at - 1);
    case OP_BRANCH_TEXT:
        return within(operand[5], -127, 128);
    case OP_TAKE_ITEM:
    case OP_PUT_ITEM:
        return within(operand[3], 0, CHARACTER_ITEM);
    case OP_RECORD:
        return vm->events != NULL;
    default:
        return true;
    }
}

static bool host_is_recent(void)
{
#if defined(__x86_64__)
    return __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("avx2"); /* which came with or after LZCNT */
#else
    return false;
#endif
}

static Step *best_step(const Vm *vm, const Instruction *instruction, Opcode opcode, const int32_t *operand)
{
    Step *step;
    if (vm->minus_zero &&
        ((step = signed_zero_arithmetic_step(vm, opcode)) || (step = signed_zero_memory_step(vm, opcode))))
        return step;
    bool is_int32 = vm->integer_spare_bits == 32;
    switch (opcode) {
    case OP_BINARY:
    case OP_BINARY_STORED:
        if (!instruction->format->steps || operand[4] > DIVIDE)
            return general_steps[opcode];
        return instruction->format->steps->step[host_is_recent()][opcode == OP_BINARY_STORED][operand[4]];
    case OP_UNARY:
        if (!instruction->format->steps || operand[3] != NEGATE)
            return general_steps[opcode];
        return instruction->format->steps->negate[host_is_recent()];
    case OP_FETCH_WIDE:
    case OP_PUT_WIDE:
        return wide_step(opcode == OP_FETCH_WIDE, operand[2], vm->word_bits);
    case OP_LOAD_INTEGER_0 ... OP_LOAD_INTEGER_2:
        return is_int32 ? int32_step(true, opcode - OP_LOAD_INTEGER_0) : general_steps[opcode];
    case OP_STORE_INTEGER_0 ... OP_STORE_INTEGER_2:
        return is_int32 ? int32_step(false, opcode - OP_STORE_INTEGER_0) : general_steps[opcode];
    case OP_LOOP_POINTERS:
        return pointer_loop_step(operand[4]);
    default:
        return general_steps[opcode];
    }
}

static Opcode unfixed(Opcode opcode)
{
    static const Opcode in_order[] = {OP_LOAD_WORD_1, OP_LOAD_INTEGER_1, OP_STORE_WORD_1, OP_STORE_INTEGER_1};
    bool is_fixed = within(opcode, OP_LOAD_WORD_FIXED, OP_STORE_INTEGER_FIXED + 1);
    return is_fixed ? in_order[opcode - OP_LOAD_WORD_FIXED] : opcode;
}

/* Returns the step that obeys both of two rows, or NULL. `format` is the second's, if it has one. */
static Step *pair_step(const RealFormat *format, const int32_t *first, const int32_t *second)
{
    enum { RESULT_CELL = 1, LEFT_CELL, RIGHT_CELL, FORMAT, KERNEL };
    if (first[0] != OP_BINARY || second[0] != OP_BINARY)
        return superinstruction(first[0], second[0]);
    /* Only a register is known to be the same cell in both: an operand in storage may be an induction pointer. */
    int32_t result = first[RESULT_CELL];
    if (!format->chained_steps || first[FORMAT] != second[FORMAT] || first[KERNEL] > DIVIDE ||
        second[KERNEL] > DIVIDE || result >= 0 || (result != second[LEFT_CELL] && result != second[RIGHT_CELL]))
        return NULL;
    return format->chained_steps->step[first[KERNEL] * (DIVIDE + 1) + second[KERNEL]][result != second[LEFT_CELL]];
}

int link_code(Vm *vm, const int32_t *rows)
{
    vm->general_steps = general_steps;
    for (int at = 0; at < vm->length; at++) {
        const int32_t *row = rows + (size_t)at * ROW;
        bool runs_off_the_end = at == vm->length - 1 && row[0] != OP_JUMP;
        if (!within(row[0], 0, OPCODE_COUNT) || runs_off_the_end || !numbers_are_safe(vm, rows, at))
            return at;
        Instruction *instruction = &vm->code[at];
        const char *signature = signatures[row[0]];
        for (int position = 0; signature[position]; position++)
            if (!link_operand(vm, instruction, position, signature[position], row[1 + position]))
                return at;
        vm->opcodes[at] = row[0];
        Opcode complete = unfixed(row[0]);
        vm->complete_steps[at] = best_step(vm, instruction, complete, row + 1);
        instruction->step = complete == vm->opcodes[at] ? vm->complete_steps[at] : general_steps[row[0]];
        Step *pair = at ? pair_step(instruction->format, row - ROW, row) : NULL;
        if (pair)
            instruction[-1].step = pair;
    }
    return -1;
}
