/* Modelled library functions: the true value, converted as the machine converts a constant.
 *
 * The true value is taken to 113 bits, rounded to nearest. For a short binary format an enclosure of 64 bits is tried
 * first, and is enough when everything in it converts to the same word. */
#include <stdlib.h>

#include "multiprecision/binary128.h"

/* A longer format would seldom settle. A number of a wider range may be outside binary128's, where the rules differ. */
enum { LONGEST_SHORT_FORMAT = 56, WIDEST_EXPONENT = 16000 };

/* A period library goes on with the magnitude of a negative argument. */
INLINE bool needs_positive(Function function)
{
    return function == SQRT || function == LOG || function == LOG10 || function == FUNCTION_POWER;
}

/* Makes the parts binary, and says whether an encloser of 64 bits can take them. */
INLINE bool is_usual(Parts *parts, int bits)
{
    parts->exponent *= bits;
    return parts->kind == FINITE && parts->digits && !(parts->digits >> 64) && abs(parts->exponent) < WIDEST_EXPONENT;
}

/* Converts the true value, unless its enclosure holds a place where the conversion changes: a multiple of half the
 * format's last digit. */
INLINE bool settles(const RealFormat *format, Function function, Parts a, Parts b, Value *result)
{
    int bits = digit_bits(format), precision = format->digits * bits;
    if (!bits || precision > LONGEST_SHORT_FORMAT || !is_usual(&a, bits) ||
        (function >= FUNCTION_POWER && !is_usual(&b, bits)))
        return false;
    Enclosure bounds = enclosers64[function](&a, &b);
    uint64_t low = bounds.low, high = bounds.high;
    if (!high || abs(bounds.exponent) > WIDEST_EXPONENT || ((low - 1) ^ high) >> (bit_length(high) - precision - 1))
        return false;
    unsigned faults = 0;
    *result = pack_binary(format, bounds.negative, low, bounds.exponent, &faults);
    return !faults;
}

static bool holds_indefinite(const RealFormat *format)
{
    unsigned ignored = 0;
    return format->unpack(format, format->pack(format, (Parts){.kind = INDEFINITE}, &ignored)).kind == INDEFINITE;
}

/* Outside the domain, a machine that has an indefinite returns it; the others return the function of the magnitude,
 * the largest number at a pole, or zero. */
static Value evaluate_in_binary128(const RealFormat *format, Function function, Parts a, Parts b, unsigned *faults)
{
    if (a.kind != FINITE || b.kind != FINITE) {
        *faults |= a.kind == INFINITE || b.kind == INFINITE ? FAULT_INFINITE : FAULT_INDEFINITE;
        return format->pack(format, (Parts){.kind = INDEFINITE}, faults);
    }
    if (needs_positive(function) && a.negative && a.digits) {
        *faults |= FAULT_ARGUMENT;
        if (holds_indefinite(format))
            return format->pack(format, (Parts){.kind = INDEFINITE}, faults);
        a.negative = false;
    }
    Binary128 value = binary128_function(function, binary128_from_parts(format, a), binary128_from_parts(format, b));
    if (binary128_is_nan(value) || (!binary128_is_finite(value) && a.digits == 0)) {
        unsigned ignored = 0;
        *faults |= FAULT_ARGUMENT;
        return binary128_to_format(format, value, &ignored);
    }
    return binary128_to_format(format, value, faults);
}

INLINE Value evaluate(const RealFormat *format, Function function, Parts a, Parts b, unsigned *faults)
{
    Value result;
    return settles(format, function, a, b, &result) ? result : evaluate_in_binary128(format, function, a, b, faults);
}

#define MODEL(function, name)                                                                                          \
    UNARY(modelled_##name) { return evaluate(format, function, format->unpack(format, a), (Parts){0}, faults); }
EACH_LIBRARY_FUNCTION(MODEL)

BINARY(modelled_pow)
{
    if (format->sign(format, a) == EQUAL)
        return period_power_integer(format, a, format->sign(format, b), faults);
    return evaluate(format, FUNCTION_POWER, format->unpack(format, a), format->unpack(format, b), faults);
}

BINARY(modelled_atan2)
{
    Parts y = format->unpack(format, a), x = format->unpack(format, b);
    y.negative &= y.digits != 0; /* minus zero is on no side of the axis */
    x.negative &= x.digits != 0;
    if (x.kind == FINITE && y.kind == FINITE && x.digits == 0 && y.digits == 0)
        *faults |= FAULT_ARGUMENT;
    return evaluate(format, FUNCTION_ATAN2, y, x, faults);
}
