/* Converts between binary128 and any machine's format. For a radix that is a power of two nothing is lost on the way.
 */
#include "binary128.h"

static Binary128 whole(int n) { return binary128_round(n < 0, magnitude(n), 0); }

static Binary128 power_of(int radix, int n)
{
    if (n < 0 || n * bit_length(radix) > 112)
        return binary128_function(FUNCTION_POWER, whole(radix), whole(n));
    uint128 exact = 1;
    while (n--)
        exact *= radix;
    return binary128_round(false, exact, 0);
}

Binary128 binary128_from_parts(const RealFormat *format, Parts parts)
{
    int bits = digit_bits(format);
    Binary128 x = binary128_round(parts.negative, parts.digits, parts.exponent * bits);
    if (bits)
        return x;
    return parts.exponent >= 0 ? binary128_multiply(x, power_of(format->radix, parts.exponent))
                               : binary128_divide(x, power_of(format->radix, -parts.exponent));
}

/* The exponent in this radix, which is even and no power of two, of the last digit at or below 2^binary_exponent. */
static int exponent_in_radix(int radix, int binary_exponent)
{
    static const double log2_of[] = {
        [6] = 2.584962500721156, [10] = 3.321928094887362, [12] = 3.584962500721156, [14] = 3.807354922057604};
    return (int)(binary_exponent / log2_of[radix]) - (binary_exponent < 0);
}

Value binary128_to_format(const RealFormat *format, Binary128 x, unsigned *faults)
{
    Parts parts = binary128_unpack(x);
    if (parts.digits == 0)
        return format->pack(format, (Parts){parts.kind, x == (BINARY128_SIGN | BINARY128_INFINITY), 0, 0}, faults);
    parts = shorten(parts, 113, false);
    if (digit_bits(format))
        return pack_binary(format, parts.negative, parts.digits, parts.exponent, faults);
    /* Rounding to 90 bits hides the error of scaling, so that the root of 0.04 does not chop to 0.19999999. The scale
     * comes in two halves, so that neither overflows. */
    int exponent = exponent_in_radix(format->radix, parts.exponent + 113 - 90), half = exponent / 2;
    Binary128 size = binary128_multiply(binary128_abs(x), power_of(format->radix, -half));
    Parts scaled = binary128_unpack(binary128_multiply(size, power_of(format->radix, half - exponent)));
    uint128 digits = ((scaled.digits >> (-scaled.exponent - 1)) + 1) >> 1;
    return format->pack(format, (Parts){FINITE, parts.negative, exponent, digits}, faults);
}
