/* The register machine that runs a compiled program. */
#ifndef FANFOLD_VM_H
#define FANFOLD_VM_H

#include <stddef.h>

#include "arithmetic.h"
#include "instructions.h"
#include "simd/lanes.h"
#include "vm/enumerations.h"

/* Names a cell of storage, and the block that owns it: cells `low` to `low + span`. All zeros names nothing.
 * `length` counts the characters of a CHARACTER value, and is otherwise 0. */
typedef struct {
    int32_t cell;
    uint32_t low, span;
    uint32_t byte : 4, length : 28;
} Pointer;

enum { LONGEST_TEXT = (1 << 28) - 1 };

/* A cell of storage holds one word of the machine. Its other bits let a borrowed arithmetic's longer numbers fit.
 * A register holds a number, a pointer, a link or a procedure, and no subscript can reach one. */
typedef union {
    struct {
        uint64_t low, high;
    };
    int64_t integer;
    Pointer pointer;
} Cell;

typedef struct Instruction Instruction;
typedef struct Vm Vm;
typedef Status Step(Instruction *ip, char *storage, Vm *p);

/* Linked: a cell is a byte offset from storage, and a target a byte offset from the instruction itself. */
struct Instruction {
    Step *step;
    union {
        int32_t operand[OPERAND_LIMIT];
        struct {
            int32_t first_operands[6];
            const RealFormat *format;
            union {
                BinaryKernel *binary;
                UnaryKernel *unary;
                PowerKernel *power;
                ComplexKernel *complex_kernel;
            };
        };
    };
};

typedef struct {
    int32_t *operand;
    int32_t distance;
} InductionPointer;

/* Once Python has heard of an instruction's fault often enough, the same fault is only counted. */
typedef struct {
    uint64_t count;
    unsigned faults;
} Tally;

/* A cell that a debugger watches, and what it held at the last TRAP. */
typedef struct {
    const Cell *cell;
    Cell seen;
} Watch;

typedef enum { AS_REAL, AS_DOUBLE, AS_INTEGER, AS_BITS } Encoding;

/* What a traced run records. runtime/trace_events.py explains it. */
typedef struct {
    uint32_t site;
    uint16_t role, encoding;
    int64_t element;
    Cell word;
} Event;

/* A number takes up to LONGEST cells, and only the one at its address is checked. */
enum { LONGEST = 12, FARTHEST_LEAD = 3, SPARE_CELLS = 16 };
enum { EVENT_CAPACITY = 2048, STEPS_BETWEEN_PAUSES = 1 << 16 };

struct Vm {
    Instruction *code;
    Step *const *general_steps; /* by opcode */
    int length;
    uint8_t *opcodes, *overrun_seen; /* one of each of these for each instruction */
    Step **complete_steps;           /* the step that does every case of it, and of it alone */
    InductionPointer *pointers;
    Tally *tallies;

    Cell *storage; /* SPARE_CELLS spare cells lie at either end, and the registers below those */
    int32_t storage_cells, register_cells;
    uint8_t *marks; /* one for each cell of storage */
    int word_bits, byte_shift;
    bool little_endian;

    const Arithmetic *arithmetic;
    const IntegerFormat *integers;
    const Lanes *lanes; /* the table of every arithmetic's */
    uint64_t plain_limit, plain_span;  /* the span is twice the limit */
    uint64_t integer_mask, minus_zero; /* the latter is its word, or 0 */
    int integer_spare_bits;

    int at, next;  /* the instruction that made it return, and the one to go on with */
    int64_t steps; /* backward jumps and calls that may still be taken */
    int64_t steps_to_pause;
    int64_t vector_passes; /* that VECTOR_LOOP has made */
    Instruction *stopped, *resumed; /* `at` and `next`, while it runs */
    Step *waiting;
    unsigned faults, indicators; /* the last instruction's, and all since the program last tested them */
    Cell operands[4];            /* of the operation that faulted */
    unsigned unindicated;        /* those for which the machine has no indicator */

    struct FastPath *fast_path; /* for READ and WRITE, while it runs; may be NULL */

    Event *events;
    int event_count;

    Watch *watches;
    int64_t watch_count;
};

/* Runs from `next`. */
Status execute(Vm *vm);

/* Turns `length` rows of an opcode and OPERAND_LIMIT operands into `code`. Returns the first bad row, or -1. */
int link_code(Vm *vm, const int32_t *rows);

static inline Value cell_value(const Cell *cell) { return (Value)cell->high << 64 | cell->low; }

static inline void set_value(Cell *cell, Value value)
{
    cell->low = (uint64_t)value;
    cell->high = (uint64_t)(value >> 64);
}

/* By halves: a load of all 16 bytes would wait for the two stores that wrote them. */
static inline void copy_cell(Cell *to, const Cell *from)
{
    to->low = from->low;
    __asm__("" ::: "memory");
    to->high = from->high;
}

#endif
