/* Bounds on the true values of the library functions, which are the same on every host.
 *
 * The functions are written once, and compiled for 64, 128 and 256 bits. A caller tries the precisions in turn until
 * every number between the bounds rounds to the same word (Ziv's strategy). */
#ifndef FANFOLD_ENCLOSURE_H
#define FANFOLD_ENCLOSURE_H

#include "arithmetic.h"

/* A function is a Unary from SQRT on, or one of these. */
typedef int Function;
enum { FUNCTION_POWER = UNARY_COUNT, FUNCTION_ATAN2, FUNCTION_COUNT };

/* The true magnitude lies strictly between low * 2^exponent and high * 2^exponent, and high is at most 2^126. A value
 * that is exactly zero has both bounds 0. There are no bounds at a pole, outside the domain, or when too many bits are
 * lost. */
typedef struct {
    uint128 low, high;
    int exponent;
    bool negative, is_bounded;
} Enclosure;

/* The arguments are binary, finite and not zero, and no longer than the precision. An angle is below 2^16384. A
 * function of one argument does not look at the second. */
typedef Enclosure Encloser(const Parts *a, const Parts *b);

extern Encloser *const enclosers64[FUNCTION_COUNT], *const enclosers128[FUNCTION_COUNT],
                                                        *const enclosers256[FUNCTION_COUNT];

#endif
