/* IEEE 754's binary formats as Parts, their rounding and their faults. A format is its width and its precision. */
#ifndef FANFOLD_IEEE_ENCODING_H
#define FANFOLD_IEEE_ENCODING_H

#include "kernels.h"

INLINE int ieee_top_field(int bits, int precision) { return LOW_BITS(bits - precision); }

/* The exponent of a subnormal's last bit. */
INLINE int ieee_least_exponent(int bits, int precision) { return 2 - ieee_top_field(bits, precision) / 2 - precision; }

INLINE Parts ieee_unpack(int bits, int precision, Value a)
{
    uint128 hidden = (uint128)1 << (precision - 1), fraction = a & (hidden - 1);
    int top = ieee_top_field(bits, precision), field = a >> (precision - 1) & top;
    bool negative = a >> (bits - 1) & 1;
    if (field == top)
        return (Parts){fraction ? INDEFINITE : INFINITE, negative, 0, 0};
    return (Parts){FINITE, negative, ieee_least_exponent(bits, precision) + (field ? field - 1 : 0),
                   field ? hidden | fraction : fraction};
}

/* The digits must be below 2^127. */
INLINE Value ieee_pack(int bits, int precision, Parts parts, unsigned *faults)
{
    int top = ieee_top_field(bits, precision), least = ieee_least_exponent(bits, precision);
    Value sign = (Value)parts.negative << (bits - 1), infinity = (Value)top << (precision - 1);
    if (parts.kind != FINITE)
        return sign | infinity | (Value)(parts.kind == INDEFINITE) << (precision - 2);
    if (parts.digits == 0)
        return sign;
    int last = parts.exponent + bit_length(parts.digits) - precision;
    last = last > least ? last : least;
    int excess = last - parts.exponent, field = last - least;
    uint128 kept = excess <= 0 ? parts.digits << -excess : excess < 128 ? parts.digits >> excess : 0;
    if (excess > 0 && excess < 128) {
        uint128 rest = parts.digits << (128 - excess);
        kept += (rest | (kept & 1)) > (uint128)1 << 127;
    }
    /* The hidden bit, and a carry from rounding, add themselves to the exponent field. */
    Value size = field < top ? ((Value)field << (precision - 1)) + kept : infinity;
    *faults |= size >= infinity ? FAULT_OVERFLOW : size == 0 ? FAULT_UNDERFLOW : 0;
    return sign | (size < infinity ? size : infinity);
}

/* The fault of an operation on finite numbers whose result is not finite. `pole` is its fault at a pole, or 0. */
INLINE unsigned ieee_fault(unsigned pole, bool is_nan)
{
    return pole ? pole : is_nan ? FAULT_ARGUMENT : FAULT_OVERFLOW;
}

#endif
