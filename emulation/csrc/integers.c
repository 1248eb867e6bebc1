/* INTEGER words and operations, in two's and in ones' complement. See integers.h. */
#include "integers.h"

int64_t twos_complement_wrap(const IntegerFormat *format, int128 value)
{
    return sign_extend(value, format->word_bits);
}

uint64_t twos_complement_word(const IntegerFormat *format, int64_t value)
{
    return value & UINT64_MAX >> (64 - format->word_bits);
}

int64_t twos_complement_value(const IntegerFormat *format, uint64_t word)
{
    return sign_extend(word, format->word_bits);
}

int64_t ones_complement_wrap(const IntegerFormat *format, int128 value)
{
    if (value >= format->smallest && value <= format->largest)
        return value;
    int64_t modulus = LOW_BITS(format->word_bits), rest = value % modulus;
    return rest > format->largest ? rest - modulus : rest < format->smallest ? rest + modulus : rest;
}

uint64_t ones_complement_word(const IntegerFormat *format, int64_t value)
{
    return twos_complement_word(format, value - (value < 0));
}

int64_t ones_complement_value(const IntegerFormat *format, uint64_t word)
{
    int64_t value = sign_extend(word, format->word_bits);
    return value + (value < 0);
}

INTEGER(integer_add) { return format->wrap(format, (int128)a + b); }

INTEGER(integer_subtract) { return format->wrap(format, (int128)a - b); }

INTEGER(integer_multiply) { return format->wrap(format, (int128)a * b); }

/* A division that cannot be done leaves the dividend. */
INTEGER(integer_divide)
{
    if (b == 0 || (b == -1 && a < -format->largest)) {
        *faults |= FAULT_INTEGER_DIVIDE;
        return a;
    }
    return a / b;
}

INTEGER(integer_modulo)
{
    int64_t quotient = format->binary[DIVIDE](format, a, b, faults);
    return integer_subtract(format, a, format->binary[MULTIPLY](format, quotient, b, faults), faults);
}

INTEGER(integer_power)
{
    if (b < 0 && a == 0)
        *faults |= FAULT_INTEGER_DIVIDE;
    if (b < 0 && a != 1 && a != -1)
        return 0;
    int64_t result = 1;
    for (uint64_t bits = magnitude(b); bits;) {
        if (bits & 1)
            result = format->binary[MULTIPLY](format, result, a, faults);
        if (bits >>= 1)
            a = format->binary[MULTIPLY](format, a, a, faults);
    }
    return result;
}

INTEGER(period_integer_power)
{
    if (a != 0)
        return integer_power(format, a, b, faults);
    if (b <= 0)
        *faults |= FAULT_ARGUMENT;
    return 0;
}
