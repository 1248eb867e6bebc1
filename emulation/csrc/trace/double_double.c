/* An event's number as host doubles, in which any two machines can be compared. */
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lockstep.h"
#include "multiprecision/binary128.h"

/* Within this, a number's scale is a normal double. */
enum { SAFE_EXPONENT = 850 };

INLINE Approximation middling(uint128 digits, int exponent)
{
    int spare = bit_length(digits) > DBL_MANT_DIG ? bit_length(digits) - DBL_MANT_DIG : 0;
    int dropped = spare > 63 ? spare - 63 : 0;
    int64_t high = digits >> spare, low = (uint64_t)(digits >> dropped) & LOW_BITS(spare - dropped);
    uint64_t powers[2] = {(uint64_t)(1023 + exponent + spare) << 52, (uint64_t)(1023 + exponent + dropped) << 52};
    double scales[2];
    memcpy(scales, powers, sizeof scales);
    return (Approximation){high * scales[0], low * scales[1]};
}

/* Beyond the host's range a number stays finite and not zero, so that a machine's overflow or underflow still shows. */
INLINE Approximation binary(uint128 digits, int exponent)
{
    if (!RARELY(abs(exponent) > SAFE_EXPONENT))
        return middling(digits, exponent);
    Approximation whole = middling(digits, 0);
    double value = ldexp(whole.value, exponent);
    if (value > DBL_MAX || value < DBL_MIN)
        return (Approximation){value > DBL_MAX ? DBL_MAX : DBL_MIN, 0};
    return (Approximation){value, ldexp(whole.residue, exponent)};
}

/* The value is the nearest double, so that a decimal such as 0.1 is shown as it was written. */
static Approximation other_radix(const RealFormat *format, Parts parts)
{
    Parts exact = binary128_unpack(binary128_from_parts(format, parts));
    Approximation size = binary(exact.digits, exact.exponent);
    double nearest = size.value < DBL_MAX ? size.value + size.residue : size.value;
    return (Approximation){nearest, size.residue - (nearest - size.value)};
}

Approximation approximate(const Arithmetic *arithmetic, const Event *event)
{
    if (event->encoding == AS_INTEGER)
        return (Approximation){event->word.integer, 0};
    const RealFormat *format = event->encoding == AS_REAL ? arithmetic->real : arithmetic->double_precision;
    Parts parts = format->unpack(format, cell_value(&event->word));
    Approximation size = {0, 0};
    if (RARELY(parts.kind != FINITE))
        size.value = parts.kind == INFINITE ? INFINITY : NAN;
    else if (parts.digits && format->radix & (format->radix - 1))
        size = other_radix(format, parts);
    else if (parts.digits)
        size = binary(parts.digits, parts.exponent * __builtin_ctz(format->radix));
    double sign = 1 - 2 * parts.negative;
    return (Approximation){sign * size.value, sign * size.residue};
}
