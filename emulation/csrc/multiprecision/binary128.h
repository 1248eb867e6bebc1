/* IEEE 754's binary128 in integers, rounded to nearest. It is the `exact` machine's arithmetic, and it holds the true
 * values of the modelled library. */
#ifndef FANFOLD_BINARY128_H
#define FANFOLD_BINARY128_H

#include "enclosure.h"
#include "ieee_encoding.h"

typedef uint128 Binary128;

#define BINARY128_SIGN ((Binary128)1 << 127)
#define BINARY128_ONE ((Binary128)0x3FFF << 112)
#define BINARY128_INFINITY ((Binary128)0x7FFF << 112)
#define BINARY128_QUIET_BIT ((Binary128)1 << 111)
/* What an invalid operation gives. The standard leaves its sign open, and this is x86's choice. */
#define BINARY128_NAN (BINARY128_SIGN | BINARY128_INFINITY | BINARY128_QUIET_BIT)

INLINE Binary128 binary128_abs(Binary128 x) { return x & ~BINARY128_SIGN; }
INLINE bool binary128_is_negative(Binary128 x) { return x >> 127; }
INLINE bool binary128_is_zero(Binary128 x) { return !binary128_abs(x); }
INLINE bool binary128_is_finite(Binary128 x) { return binary128_abs(x) < BINARY128_INFINITY; }
INLINE bool binary128_is_nan(Binary128 x) { return binary128_abs(x) > BINARY128_INFINITY; }

INLINE Parts binary128_unpack(Binary128 x) { return ieee_unpack(128, 113, x); }

/* Rounds digits * 2^exponent. The digits must be below 2^127. */
INLINE Binary128 binary128_round(bool negative, uint128 digits, int exponent)
{
    unsigned ignored = 0;
    return ieee_pack(128, 113, (Parts){FINITE, negative, exponent, digits}, &ignored);
}

/* binary128.c. `modulo` is C's fmod, and is exact. `nan_of` gives the NaN that an operation passes on or makes. */
typedef Binary128 Binary128Operation(Binary128 x, Binary128 y);
Binary128Operation binary128_add, binary128_subtract, binary128_multiply, binary128_divide, binary128_modulo,
    binary128_nan_of;
Binary128 binary128_truncate(Binary128 x);
Order binary128_compare(Binary128 x, Binary128 y);

/* binary128_functions.c: the true value rounded, with the special cases of C's Annex F. A function of one argument does
 * not look at the second. */
Binary128 binary128_function(Function function, Binary128 x, Binary128 y);

/* binary128_conversion.c: from and to the finite numbers of any format. */
Binary128 binary128_from_parts(const RealFormat *format, Parts parts);
Value binary128_to_format(const RealFormat *format, Binary128 x, unsigned *faults);

#endif
