/* IBM 1130 floating point, which was all software. The accumulator is an exponent e and a signed 32-bit m:
 *
 *     value = m * 2^(e - 159)        standard word: | top 24 bits of m | e, 8 bits |
 *                                    extended word: | e, 16 bits | all 32 bits of m |
 *
 * It keeps 32 bits in both precisions, and only a store shortens it. Nothing traps. */
#ifndef FANFOLD_IBM1130_H
#define FANFOLD_IBM1130_H

#include "kernels.h"

typedef struct {
    int e;
    int64_t m;
} Accumulator;

typedef enum { STANDARD, EXTENDED } Precision;

#define TWO_TO(n) (INT64_C(1) << (n))
#define ZERO ((Accumulator){0, 0})
#define ONE ((Accumulator){129, TWO_TO(30)})

INLINE Precision precision_of(const RealFormat *format) { return format->word_bits == 48; }
INLINE int64_t high(int64_t m) { return m >> 16; }
INLINE int64_t low(int64_t m) { return m & 0xFFFF; }
INLINE int64_t wrapped(int64_t m) { return (int32_t)m; }
INLINE bool fits(int64_t m) { return m == wrapped(m); }

/* m / 2^places, cut toward zero. */
INLINE int64_t cut(int64_t m, int places)
{
    places = places < 40 ? places : 40;
    return (m + (m >> 63 & (TWO_TO(places) - 1))) >> places;
}

INLINE Accumulator load(Value a, Precision precision)
{
    if (precision == EXTENDED)
        return (Accumulator){(uint16_t)(a >> 32), (int32_t)a};
    return (Accumulator){(uint8_t)a, (int32_t)(((uint32_t)a & ~0xFFu) | (uint8_t)(a >> 64))};
}

INLINE Value value_of(Accumulator x, Precision precision)
{
    if (precision == EXTENDED)
        return (uint64_t)x.e << 32 | (uint32_t)x.m;
    return (Value)(uint8_t)x.m << 64 | ((uint32_t)x.m & ~0xFFu) | (uint8_t)x.e;
}

INLINE Accumulator stored(Accumulator x, Precision precision)
{
    return precision == EXTENDED ? x : (Accumulator){x.e, cut(x.m, 8) * 256};
}

INLINE Accumulator negated(Accumulator x) { return (Accumulator){x.e, -x.m}; }

INLINE Accumulator normalise(int e, int64_t m)
{
    if (RARELY(m == 0))
        return ZERO;
    if (RARELY(magnitude(m) >> 31))
        return (Accumulator){e + 1, m >> 1};
    int places = __builtin_clzll(magnitude(m)) - 33;
    return (Accumulator){e - places, m * TWO_TO(places)};
}

INLINE Accumulator in_range(int e, int64_t m, unsigned *faults)
{
    if (RARELY((unsigned)e > 255)) {
        *faults |= e < 0 ? FAULT_UNDERFLOW : FAULT_OVERFLOW;
        return e < 0 ? ZERO : (Accumulator){255, m < 0 ? 1 - TWO_TO(31) : TWO_TO(31) - 1};
    }
    return (Accumulator){e, m};
}

/* A product or quotient is shifted left at most once. */
INLINE Accumulator finish(int e, int64_t m, unsigned *faults)
{
    if (RARELY(m == 0))
        return ZERO;
    int short_by = magnitude(m) < (uint64_t)TWO_TO(30);
    return in_range(e - short_by, m * (1 + short_by), faults);
}

/* There are no guard bits. */
INLINE Accumulator sum(Accumulator x, Accumulator y, unsigned *faults)
{
    int e = x.e > y.e ? x.e : y.e;
    int64_t m = cut(x.m, e - x.e) + cut(y.m, e - y.e);
    Accumulator z = fits(m) ? normalise(e, m) : (Accumulator){e + 1, m >> 1};
    return in_range(z.e, z.m, faults);
}

/* The product of two fractions from 16-bit multiplies. The order of the factors matters. */
INLINE int64_t fraction_product(int64_t a, int64_t c, Precision precision)
{
    if (precision == STANDARD)
        return 2 * (high(a) * high(c) + ((low(a) >> 1) * high(c) >> 15) + ((low(c) >> 1) * high(a) >> 15));
    bool negative = (a ^ c) < 0;
    a = magnitude(a);
    c = magnitude(c);
    int64_t middle = (low(a) * high(c) >> 1) + (low(c) * high(a) >> 1) + (low(a) * (low(c) >> 1) >> 16);
    int64_t m = 2 * high(a) * high(c) + ((middle + 0x2000) >> 14);
    return negative ? -m : m;
}

INLINE Accumulator product(Accumulator x, Accumulator y, Precision precision, unsigned *faults)
{
    return finish(x.e + y.e - 128, fraction_product(y.m, x.m, precision), faults);
}

/* ibm1130.c */
Accumulator ibm1130_quotient(Accumulator x, Accumulator y, Precision precision, unsigned *faults);

/* ibm1130_library.c */
UnaryKernel ibm1130_sqrt, ibm1130_exp, ibm1130_alog, ibm1130_sin, ibm1130_cos, ibm1130_atan, ibm1130_tanh;
BinaryKernel ibm1130_pow;
PowerKernel ibm1130_power_integer;

#endif
