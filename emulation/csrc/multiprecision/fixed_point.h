/* Fractions of PRECISION bits, from 0 up to 1. Sums and differences wrap round. A unit is 2^-PRECISION. */
#ifndef FANFOLD_FIXED_POINT_H
#define FANFOLD_FIXED_POINT_H

#include "kernels.h"

#if PRECISION == 64

typedef uint64_t Fraction;
#define FRACTION(a) (uint64_t)(a)
enum { PRODUCT_ERROR = 1 }; /* `high_product` is too small by less than so many units */

INLINE Fraction high_product(Fraction a, Fraction b) { return (uint128)a * b >> 64; }
INLINE int leading_zeros(Fraction a) { return __builtin_clzll(a); }

#elif PRECISION == 128

typedef uint128 Fraction;
#define FRACTION(a, b) ((uint128)(a) << 64 | (uint64_t)(b))
enum { PRODUCT_ERROR = 1 };

INLINE Fraction high_product(Fraction a, Fraction b) { return high_half_of_product(a, b); }
INLINE int leading_zeros(Fraction a) { return 128 - bit_length(a); }

#endif
#if PRECISION <= 128

INLINE Fraction units(uint128 count) { return count; }
INLINE bool is_less(Fraction a, Fraction b) { return a < b; }
INLINE Fraction plus(Fraction a, Fraction b) { return a + b; }
INLINE Fraction minus(Fraction a, Fraction b) { return a - b; }
INLINE Fraction low_product(Fraction a, Fraction b) { return a * b; }
INLINE Fraction shift_left(Fraction a, int places) { return places < PRECISION ? a << places : 0; }
INLINE Fraction shift_right(Fraction a, int places) { return places < PRECISION ? a >> places : 0; }
INLINE uint128 last_bits(Fraction a) { return a; }

#else

typedef struct {
    uint128 high, low;
} Fraction;
#define FRACTION(a, b, c, d) {(uint128)(a) << 64 | (uint64_t)(b), (uint128)(c) << 64 | (uint64_t)(d)}
enum { PRODUCT_ERROR = 3 };

INLINE Fraction units(uint128 count) { return (Fraction){0, count}; }
INLINE bool is_less(Fraction a, Fraction b) { return a.high != b.high ? a.high < b.high : a.low < b.low; }
INLINE Fraction plus(Fraction a, Fraction b) { return (Fraction){a.high + b.high + (a.low > ~b.low), a.low + b.low}; }
INLINE Fraction minus(Fraction a, Fraction b) { return (Fraction){a.high - b.high - (a.low < b.low), a.low - b.low}; }
INLINE int leading_zeros(Fraction a) { return a.high ? 128 - bit_length(a.high) : 256 - bit_length(a.low); }
INLINE uint128 last_bits(Fraction a) { return a.low; }

static Fraction high_product(Fraction a, Fraction b)
{
    Fraction sum = {high_half_of_product(a.high, b.high), a.high * b.high};
    sum = plus(sum, units(high_half_of_product(a.high, b.low)));
    return plus(sum, units(high_half_of_product(a.low, b.high)));
}

INLINE Fraction low_product(Fraction a, Fraction b)
{
    return (Fraction){high_half_of_product(a.low, b.low) + a.high * b.low + a.low * b.high, a.low * b.low};
}

INLINE Fraction shift_left(Fraction a, int places)
{
    if (places >= 128)
        return (Fraction){places < 256 ? a.low << (places - 128) : 0, 0};
    return (Fraction){a.high << places | a.low >> 1 >> (127 - places), a.low << places};
}

INLINE Fraction shift_right(Fraction a, int places)
{
    if (places >= 128)
        return units(places < 256 ? a.high >> (places - 128) : 0);
    return (Fraction){a.high >> places, a.low >> places | a.high << 1 << (127 - places)};
}

#endif

INLINE bool is_zero(Fraction a) { return is_less(a, units(1)); }

/* The first `count` bits, at most 64, as a whole number; and the fraction that starts with those bits. */
INLINE uint64_t first_bits(Fraction a, int count) { return last_bits(shift_right(a, PRECISION - count)); }
INLINE Fraction starting_with(uint64_t bits, int count) { return shift_left(units(bits), PRECISION - count); }

/* To about 53 bits. The double must be from 0 up to 1. */
INLINE double fraction_to_double(Fraction a) { return (int64_t)first_bits(a, 63) * 0x1p-63; }
INLINE Fraction fraction_from_double(double x) { return starting_with((int64_t)(x * 0x1p63), 63); }

/* The fraction that starts `skipped` bits into a longer one, whose words are in order from the first. */
INLINE Fraction fraction_within(const uint64_t *words, unsigned skipped)
{
    Fraction result = units(0);
    words += skipped / 64;
    for (int n = 0; n < PRECISION / 64; n++) {
        uint64_t word = words[n] << skipped % 64 | words[n + 1] >> 1 >> (63 - skipped % 64);
        result = plus(shift_left(result, 64), units(word));
    }
    return result;
}

#endif
