/* Exact results, cut to a format of a sign, digits and an exponent. See positional.h. */
#include "positional.h"

static const Positional *system_of(const RealFormat *format) { return (const Positional *)format; }

#define FIVE_DECADES(x) (x), (x) * 10, (x) * 100, (x) * 1000, (x) * 10000
static const uint64_t powers_of_ten[] = {FIVE_DECADES(UINT64_C(1)), FIVE_DECADES(UINT64_C(100000)),
                                         FIVE_DECADES(UINT64_C(10000000000)), FIVE_DECADES(UINT64_C(1000000000000000))};

INLINE uint128 power_of(unsigned radix, int n)
{
    if (radix == 2)
        return (uint128)1 << n;
    if (radix == 10 && (unsigned)n <= 38)
        return n <= 19 ? powers_of_ten[n] : (uint128)powers_of_ten[19] * powers_of_ten[n - 19];
    uint128 result = 1;
    for (uint128 square = radix; n; n >>= 1, square *= square)
        if (n & 1)
            result *= square;
    return result;
}

static int digit_count(unsigned radix, uint128 x)
{
    if (radix == 2)
        return bit_length(x);
    if (radix == 10) {
        int fewest = bit_length(x) * 1233 >> 12; /* 1233 / 4096 is just under log10(2) */
        return fewest + (x >= power_of(10, fewest));
    }
    int count = 0;
    for (uint128 limit = 1; limit <= x; count++)
        if (__builtin_mul_overflow(limit, (uint128)radix, &limit))
            return count + 1;
    return count;
}

/* SplitMix64 */
static uint64_t next_random(uint64_t *state)
{
    uint64_t z = *state += 0x9E3779B97F4A7C15;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
    z = (z ^ z >> 27) * 0x94D049BB133111EB;
    return z ^ z >> 31;
}

/* Whether `kept` goes up by one, when rest / unit is cut from it. */
static bool rounds_up(const Positional *system, Rounding rounding, uint128 kept, uint128 rest, uint128 unit)
{
    if (rest == 0 || rounding == CHOP)
        return false;
    if (rounding == STOCHASTIC)
        return (next_random(system->random_state) >> 11) * 0x1p-53 < (double)rest / (double)unit;
    return rest > unit / 2 || (rest == unit / 2 && (rounding == NEAREST_AWAY || kept & 1));
}

static Value round_parts(const RealFormat *format, Parts x, Rounding rounding, unsigned *faults)
{
    const Positional *system = system_of(format);
    if (x.kind != INFINITE && x.digits == 0)
        return system->encode(system, (Parts){0});
    uint128 limit = power_of(format->radix, format->digits);
    int excess = digit_count(format->radix, x.digits) - format->digits;
    x.exponent += excess;
    if (excess <= 0) {
        x.digits *= power_of(format->radix, -excess);
    } else {
        uint128 unit = power_of(format->radix, excess), kept = x.digits / unit;
        x.digits = kept + rounds_up(system, rounding, kept, x.digits - kept * unit, unit);
        if (x.digits == limit) {
            x.digits /= format->radix;
            x.exponent++;
        }
    }
    if (x.kind == INFINITE || x.exponent + format->digits > system->max_exponent) {
        *faults |= FAULT_OVERFLOW;
        x = (Parts){FINITE, x.negative, system->max_exponent - format->digits, limit - 1};
    } else if (x.exponent + format->digits < system->min_exponent) {
        *faults |= FAULT_UNDERFLOW;
        x = (Parts){0};
    }
    return system->encode(system, x);
}

Value positional_result(const RealFormat *format, Parts parts, unsigned *faults)
{
    return round_parts(format, parts, system_of(format)->rounding, faults);
}

/* A constant must be the same each time, so it is never rounded at random. */
PACK(positional_pack)
{
    Rounding rounding = system_of(format)->rounding;
    return round_parts(format, parts, rounding == STOCHASTIC ? NEAREST_EVEN : rounding, faults);
}

FLOAT(positional_float) { return positional_result(format, integer_parts(i), faults); }

/* The exact sum but for what passes the guard digits. With unlimited guard, that leaves its mark in a further digit. */
static Parts aligned_sum(const RealFormat *format, Parts x, Parts y, int guard)
{
    if (x.digits == 0 || y.digits == 0)
        return x.digits ? x : y;
    if (y.exponent > x.exponent)
        return aligned_sum(format, y, x, guard);
    int most = system_of(format)->room - format->digits - 1, gap = x.exponent - y.exponent;
    int kept = guard == UNLIMITED_GUARD || guard > most ? most : guard;
    if (kept > gap)
        kept = gap;
    uint128 unit = power_of(format->radix, gap - kept < most ? gap - kept : most);
    bool sticky = guard == UNLIMITED_GUARD || guard > most;
    if (guard > most && gap > guard) /* guard digits that reach further than `most` still end somewhere */
        y.digits -= y.digits % power_of(format->radix, gap - guard < most ? gap - guard : most);
    uint128 smaller = y.digits / unit * format->radix + (sticky && y.digits % unit);
    uint128 larger = x.digits * power_of(format->radix, kept + 1);
    if (x.negative == y.negative)
        return (Parts){FINITE, x.negative, x.exponent - kept - 1, larger + smaller};
    return (Parts){FINITE, larger < smaller ? y.negative : x.negative, x.exponent - kept - 1,
                   larger < smaller ? smaller - larger : larger - smaller};
}

static Parts opposite(Parts x)
{
    x.negative = !x.negative;
    return x;
}

BINARY(positional_add)
{
    Parts x = format->unpack(format, a), y = format->unpack(format, b);
    return positional_result(format, aligned_sum(format, x, y, system_of(format)->guard_digits), faults);
}

BINARY(positional_subtract)
{
    Parts x = format->unpack(format, a), y = opposite(format->unpack(format, b));
    return positional_result(format, aligned_sum(format, x, y, system_of(format)->guard_digits), faults);
}

COMPARE(positional_compare)
{
    Parts x = format->unpack(format, a), y = opposite(format->unpack(format, b));
    Parts difference = aligned_sum(format, x, y, UNLIMITED_GUARD);
    return difference.digits == 0 ? EQUAL : difference.negative ? LESS : GREATER;
}

UNARY(positional_negate) { return positional_result(format, opposite(format->unpack(format, a)), faults); }

BINARY(positional_multiply)
{
    Parts x = format->unpack(format, a), y = format->unpack(format, b);
    Parts exact = {FINITE, x.negative != y.negative, x.exponent + y.exponent, x.digits * y.digits};
    return positional_result(format, exact, faults);
}

BINARY(positional_divide)
{
    Parts x = format->unpack(format, a), y = format->unpack(format, b);
    if (y.digits == 0) {
        *faults |= FAULT_DIVIDE;
        return a;
    }
    /* As many digits as fit, so that stochastic rounding sees the true odds. */
    int places = system_of(format)->room - format->digits - 1;
    uint128 scaled = x.digits * power_of(format->radix, places);
    uint128 digits = scaled / y.digits * format->radix + (scaled % y.digits != 0);
    Parts marked = {FINITE, x.negative != y.negative, x.exponent - y.exponent - places - 1, digits};
    return positional_result(format, marked, faults);
}
