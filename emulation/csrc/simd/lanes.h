/* Branch-free + - * / over blocks of stored words, for the compiler to vectorise. They do the usual case only, and say
 * when a block holds anything else (a fault, an unnormalised word), which the scalar kernels then do again. */
#ifndef FANFOLD_LANES_H
#define FANFOLD_LANES_H

#include <stddef.h>

#include "arithmetic.h"

/* Returns true if every element was usual. */
typedef bool LaneKernel(const void *left, const void *right, void *out, size_t count);

typedef struct {
    const Arithmetic *arithmetic; /* NULL ends a table */
    bool is_double;
    int operand_size, result_size;
    LaneKernel *kernels[DIVIDE + 1];
} Lanes;

/* lanes.c is compiled once for each instruction set. */
extern const Lanes portable_lanes[], avx2_lanes[], avx512_lanes[];

/* The name under which _core gives the engine the fastest table that the host can run. */
#define FASTEST_LANES "fanfold.emulation._core.FASTEST_LANES"

/* Returns a table's kernels for one of an arithmetic's two formats, or NULL if it has none. */
static inline const Lanes *find_lanes(const Lanes *table, const Arithmetic *arithmetic, const RealFormat *format)
{
    for (; table->arithmetic; table++)
        if (table->arithmetic == arithmetic &&
            format == (table->is_double ? arithmetic->double_precision : arithmetic->real))
            return table;
    return NULL;
}

#endif
