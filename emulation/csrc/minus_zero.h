/* INTEGER operations that keep the sign of a zero, as the machine's `MinusZero` declares it.
 *
 * An INTEGER in a register or in a Python number is a Value whose low 64 bits are its value. Minus zero is the value 0
 * with bit 64 alone set, so whatever needs only the value (a comparison, a subscript, a DO loop) need not know of it.
 */
#ifndef FANFOLD_MINUS_ZERO_H
#define FANFOLD_MINUS_ZERO_H

#include "kernels.h"

#define MINUS_ZERO ((Value)1 << 64)

INLINE bool has_minus_sign(Value i) { return (int64_t)i < 0 || i == MINUS_ZERO; }

INLINE Value integer_of_word(const IntegerFormat *format, uint64_t word)
{
    word &= UINT64_MAX >> (64 - format->word_bits);
    return word && word == format->minus_zero.word ? MINUS_ZERO : (Value)format->from_word(format, word);
}

/* An engine's register may hold anything above an INTEGER's value. */
INLINE Value integer_in_register(const IntegerFormat *format, Value bits)
{
    return bits == MINUS_ZERO && format->minus_zero.word ? bits : (Value)format->wrap(format, (int64_t)bits);
}

INLINE uint64_t word_of_integer(const IntegerFormat *format, Value i)
{
    return i == MINUS_ZERO ? format->minus_zero.word : format->to_word(format, i);
}

/* The zero that `a operation b` gives. A zero divisor counts as positive, since the division is not done. For a power,
 * what stands for the second sign is whether the exponent is positive and odd. */
INLINE Value zero_result(const IntegerFormat *format, Binary operation, Value a, Value b)
{
    bool second = operation == POWER ? (int64_t)b % 2 == 1 : operation == DIVIDE ? (int64_t)b < 0 : has_minus_sign(b);
    return format->minus_zero.results[operation] >> (2 * has_minus_sign(a) + second) & 1 ? MINUS_ZERO : 0;
}

INLINE Value integer_result(const IntegerFormat *format, Binary operation, Value a, Value b, unsigned *faults)
{
    int64_t result = format->binary[operation](format, a, b, faults);
    return result ? (Value)result : zero_result(format, operation, a, b);
}

INLINE Value negated_integer(const IntegerFormat *format, Value i, unsigned *faults)
{
    if ((int64_t)i == 0 && format->minus_zero.word)
        return i == MINUS_ZERO ? 0 : MINUS_ZERO;
    return format->binary[SUBTRACT](format, 0, i, faults);
}

INLINE Value floated_integer(const RealFormat *format, const IntegerFormat *integers, Value i, unsigned *faults)
{
    Value x = format->from_integer(format, i, faults);
    return RARELY(i == MINUS_ZERO) && integers->minus_zero.in_conversions ? format->unary[NEGATE](format, x, faults)
                                                                          : x;
}

INLINE Value raised_real(const RealFormat *format, const IntegerFormat *integers, PowerKernel *kernel, Value x, Value i,
                         unsigned *faults)
{
    if (RARELY(i == MINUS_ZERO) && integers->minus_zero.word && format->power_minus_zero)
        return format->power_minus_zero(format, x, faults);
    return kernel(format, x, i, faults);
}

INLINE Value fixed_real(const RealFormat *format, const IntegerFormat *integers, Value x, unsigned *faults)
{
    int64_t i = fix(format, integers, x, faults);
    return integers->minus_zero.in_conversions && !i && format->unpack(format, x).negative ? MINUS_ZERO : (Value)i;
}

#endif
