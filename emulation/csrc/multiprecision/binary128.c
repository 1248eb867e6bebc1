/* The basic operations of binary128. Each finds the exact result to at least 115 bits, sets the last of those if
 * anything is left over (the sticky bit), and rounds once. */
#include "binary128.h"

/* The parts of a finite number that is not zero, with all 113 digits even if it is subnormal. */
INLINE Parts normal_parts(Binary128 x)
{
    Parts parts = binary128_unpack(x);
    return RARELY(!(parts.digits >> 112)) ? shorten(parts, 113, false) : parts;
}

INLINE bool are_finite_and_not_zero(Binary128 x, Binary128 y)
{
    return binary128_abs(x) - 1 < BINARY128_INFINITY - 1 && binary128_abs(y) - 1 < BINARY128_INFINITY - 1;
}

INLINE bool has_nan(Binary128 x, Binary128 y) { return binary128_is_nan(x) || binary128_is_nan(y); }

/* Of two NaNs it gives that with the larger payload, or else the right one. */
Binary128 binary128_nan_of(Binary128 x, Binary128 y)
{
    return (!has_nan(x, y) ? BINARY128_NAN : binary128_abs(x) > binary128_abs(y) ? x : y) | BINARY128_QUIET_BIT;
}

Binary128 binary128_add(Binary128 x, Binary128 y)
{
    enum { GUARD_BITS = 13 };
    bool swaps = binary128_abs(x) < binary128_abs(y), subtracts = binary128_is_negative(x ^ y);
    Binary128 larger = swaps ? y : x, smaller = swaps ? x : y;
    if (RARELY(!binary128_is_finite(larger)))
        return has_nan(x, y) || (x ^ y) == BINARY128_SIGN ? binary128_nan_of(x, y) : larger;
    Parts a = binary128_unpack(larger), b = binary128_unpack(smaller);
    int gap = a.exponent - b.exponent < 127 ? a.exponent - b.exponent : 127;
    uint128 aligned = b.digits << GUARD_BITS >> gap;
    aligned |= aligned << gap != b.digits << GUARD_BITS;
    uint128 sum = (a.digits << GUARD_BITS) + (subtracts ? -aligned : aligned);
    return binary128_round(a.negative && (sum || !subtracts), sum, a.exponent - GUARD_BITS);
}

Binary128 binary128_subtract(Binary128 x, Binary128 y)
{
    return binary128_add(x, binary128_is_nan(y) ? y : y ^ BINARY128_SIGN);
}

Binary128 binary128_multiply(Binary128 x, Binary128 y)
{
    Binary128 sign = (x ^ y) & BINARY128_SIGN;
    if (RARELY(!are_finite_and_not_zero(x, y))) {
        if (binary128_is_finite(x) && binary128_is_finite(y))
            return sign;
        bool is_invalid = has_nan(x, y) || binary128_is_zero(x) || binary128_is_zero(y);
        return is_invalid ? binary128_nan_of(x, y) : sign | BINARY128_INFINITY;
    }
    Parts a = normal_parts(x), b = normal_parts(y);
    uint128 p = a.digits << 14, q = b.digits << 14;
    return binary128_round(sign, high_half_of_product(p, q) | (p * q != 0), a.exponent + b.exponent + 100);
}

enum { QUOTIENT_BITS = 58 };

/* One step of long division by a divisor of 113 bits: brings down up to QUOTIENT_BITS zeros, and returns so many more
 * bits of the quotient. The guess from the divisor's first 63 bits is right, or too small by one. */
INLINE uint64_t divide_further(uint128 *remainder, uint128 divisor, int places)
{
    uint64_t guess = (*remainder << 8 >> (QUOTIENT_BITS - places)) / ((uint64_t)(divisor >> 50) + 1);
    *remainder = (*remainder << places) - guess * divisor;
    bool is_short = *remainder >= divisor;
    *remainder -= is_short ? divisor : 0;
    return guess + is_short;
}

Binary128 binary128_divide(Binary128 x, Binary128 y)
{
    Binary128 sign = (x ^ y) & BINARY128_SIGN;
    if (RARELY(!are_finite_and_not_zero(x, y))) {
        if (has_nan(x, y) || binary128_abs(x) == binary128_abs(y))
            return binary128_nan_of(x, y);
        return binary128_abs(x) < binary128_abs(y) ? sign : sign | BINARY128_INFINITY;
    }
    Parts a = normal_parts(x), b = normal_parts(y);
    uint128 quotient = (uint128)divide_further(&a.digits, b.digits, QUOTIENT_BITS) << QUOTIENT_BITS;
    quotient |= divide_further(&a.digits, b.digits, QUOTIENT_BITS);
    return binary128_round(sign, quotient | (a.digits != 0), a.exponent - b.exponent - 2 * QUOTIENT_BITS);
}

Binary128 binary128_modulo(Binary128 x, Binary128 y)
{
    if (!binary128_is_finite(x) || binary128_is_nan(y) || binary128_is_zero(y))
        return binary128_nan_of(x, y);
    if (binary128_abs(x) < binary128_abs(y))
        return x;
    Parts a = normal_parts(x), b = normal_parts(y);
    for (int gap = a.exponent - b.exponent; gap >= 0; gap -= QUOTIENT_BITS)
        divide_further(&a.digits, b.digits, gap < QUOTIENT_BITS ? gap : QUOTIENT_BITS);
    return binary128_round(a.negative, a.digits, b.exponent);
}

Binary128 binary128_truncate(Binary128 x)
{
    if (binary128_abs(x) < BINARY128_ONE)
        return x & BINARY128_SIGN;
    int places = -binary128_unpack(x).exponent;
    return binary128_is_nan(x) ? binary128_nan_of(x, x) : places > 0 ? x >> places << places : x;
}

/* Numbers are in the order of these integers. */
INLINE int128 rank(Binary128 x) { return binary128_is_negative(x) ? -(int128)binary128_abs(x) : (int128)x; }

Order binary128_compare(Binary128 x, Binary128 y)
{
    return RARELY(has_nan(x, y)) ? UNORDERED : (rank(x) > rank(y)) - (rank(x) < rank(y));
}
