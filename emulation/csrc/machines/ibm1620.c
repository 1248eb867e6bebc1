/* IBM 1620: decimal, chopped, with no guard digit. Each digit takes four bits here, and its two sign flags lead:
 *
 *     | mantissa's sign | exponent's sign | mantissa, 8 digits | exponent e, 2 digits |      value = 0.dddddddd * 10^e
 *
 * The REAL operations are verified against two simulators. The machine had no DOUBLE PRECISION: its 16-digit mantissa
 * stands in for one. An INTEGER is a sign flag and four digits. */
#include "ibm1620.h"
#include "integers.h"
#include "positional.h"
#include "registry.h"
#include "vm/dispatch.h"

/* For a value of up to 16 digits. */
INLINE uint64_t to_decimal_digits(uint64_t value)
{
    uint64_t digits = 0;
    for (int place = 0; value; place += 16, value /= 10000)
        digits |= (uint64_t)dec_digits(value % 10000) << place;
    return digits;
}

/* Neighbours are joined in pairs, then in fours, and so on. */
INLINE uint64_t from_decimal_digits(uint64_t x)
{
    x = (x & 0x0F0F0F0F0F0F0F0F) + (x >> 4 & 0x0F0F0F0F0F0F0F0F) * 10;
    x = (x & 0x00FF00FF00FF00FF) + (x >> 8 & 0x00FF00FF00FF00FF) * 100;
    x = (x & 0x0000FFFF0000FFFF) + (x >> 16 & 0x0000FFFF0000FFFF) * 10000;
    return (x & 0xFFFFFFFF) + (x >> 32) * 100000000;
}

static Value encode(const Positional *system, Parts x)
{
    int n = system->format.digits, e = x.digits ? x.exponent + n : system->min_exponent;
    Value flags = x.negative << 1 | (e < 0);
    return (flags << 4 * n | to_decimal_digits(x.digits)) << 8 | to_decimal_digits(magnitude(e));
}

static UNPACK(unpack)
{
    int n = format->digits, e = from_decimal_digits(a & 0xFF), flags = a >> (4 * n + 8) & 3;
    uint64_t mantissa = from_decimal_digits(a >> 8 & UINT64_MAX >> (64 - 4 * n));
    return (Parts){FINITE, flags >> 1, (flags & 1 ? -e : e) - n, mantissa};
}

#define USUALLY(name, usual)                                                                                           \
    static BINARY(single_##name)                                                                                       \
    {                                                                                                                  \
        uint32_t unusual;                                                                                              \
        Value result = usual;                                                                                          \
        return RARELY(unusual) ? positional_##name(format, a, b, faults) : result;                                     \
    }
USUALLY(add, dec_sum(a, b, false, 0, &unusual))
USUALLY(subtract, dec_sum(a, b, true, 0, &unusual))
USUALLY(multiply, dec_product(a, b, 0, &unusual))
USUALLY(divide, dec_ratio(a, b, 0, &unusual))
KERNEL_STEPS_OF(single_steps, single_, , positional_negate, KEPT)

#define FORMAT(n, family, its_steps)                                                                                   \
    {                                                                                                                  \
        .format = {.word_bits = 4 * n + 10,                                                                            \
                   .radix = 10,                                                                                        \
                   .digits = n,                                                                                        \
                   .unpack = unpack,                                                                                   \
                   .steps = its_steps,                                                                                 \
                   POSITIONAL_KERNELS(family)},                                                                        \
        .min_exponent = -99,                                                                                           \
        .max_exponent = 99,                                                                                            \
        .guard_digits = 0,                                                                                             \
        .room = 38,                                                                                                    \
        .rounding = CHOP,                                                                                              \
        .encode = encode,                                                                                              \
    }

static const Positional single = FORMAT(8, single, &single_steps), twice = FORMAT(16, positional, NULL);

static UNARY(widen) { return positional_result(format, unpack(&single.format, a), faults); }
static UNARY(narrow) { return positional_result(format, unpack(&twice.format, a), faults); }

const Arithmetic ibm1620_arithmetic = {&single.format, &twice.format, widen, narrow, never_spill};

static int64_t wrap(UNUSED const IntegerFormat *format, int128 value) { return value % 10000; }

static uint64_t to_word(UNUSED const IntegerFormat *format, int64_t value)
{
    return (uint64_t)(value < 0) << 16 | to_decimal_digits(magnitude(value));
}

static int64_t from_word(UNUSED const IntegerFormat *format, uint64_t word)
{
    int64_t size = (uint32_t)from_decimal_digits(word & 0xFFFF) % 10000;
    return word >> 16 & 1 ? -size : size;
}

const IntegerFormat ibm1620_integers = {
    .word_bits = 17,
    .smallest = -9999,
    .largest = 9999,
    .plain_limit = 9999,
    .wrap = wrap,
    .to_word = to_word,
    .from_word = from_word,
    .minus_zero = {.word = 1 << 16},
    .binary = {integer_add, integer_subtract, integer_multiply, integer_divide, period_integer_power, integer_modulo},
};
