/* What the machines' kernels share. */
#ifndef FANFOLD_KERNELS_H
#define FANFOLD_KERNELS_H

#include "arithmetic.h"

#define INLINE static inline __attribute__((always_inline))
#define RARELY(condition) __builtin_expect(!!(condition), 0)
#define UNUSED __attribute__((unused))
#define LOW_BITS(count) ((UINT64_C(1) << (count)) - 1)

/* The value, converted to one type, and its bits then read as another of the same size. */
// clang-format off
#define SAME_BITS(From, To, value) (((union { From from; To to; }){.from = (value)}).to)
// clang-format on

/* The heads of kernels, which name their parameters alike. */
#define UNARY(name) Value name(UNUSED const RealFormat *format, Value a, UNUSED unsigned *faults)
#define BINARY(name) Value name(UNUSED const RealFormat *format, Value a, Value b, UNUSED unsigned *faults)
#define RAISE(name) Value name(UNUSED const RealFormat *format, Value a, int64_t n, UNUSED unsigned *faults)
#define COMPLEX(name)                                                                                                  \
    Complex name(UNUSED const RealFormat *format, Complex a, UNUSED Complex b, UNUSED unsigned *faults)
#define COMPARE(name) Order name(UNUSED const RealFormat *format, Value a, Value b, UNUSED unsigned *faults)
#define SIGN(name) Order name(UNUSED const RealFormat *format, Value a)
#define FLOAT(name) Value name(UNUSED const RealFormat *format, int64_t i, UNUSED unsigned *faults)
#define FIX(name) int64_t name(UNUSED const RealFormat *format, Value a, UNUSED unsigned *faults)
#define UNPACK(name) Parts name(UNUSED const RealFormat *format, Value a)
#define PACK(name) Value name(UNUSED const RealFormat *format, Parts parts, UNUSED unsigned *faults)

INLINE int bit_length(uint128 x)
{
    uint64_t high = x >> 64, low = x;
    return high ? 128 - __builtin_clzll(high) : low ? 64 - __builtin_clzll(low) : 0;
}

/* The upper 128 bits of the product. */
INLINE uint128 high_half_of_product(uint128 a, uint128 b)
{
    uint64_t a1 = a >> 64, a0 = a, b1 = b >> 64, b0 = b;
    uint128 first = (uint128)a1 * b0 + ((uint128)a0 * b0 >> 64), second = (uint128)a0 * b1 + (uint64_t)first;
    return (uint128)a1 * b1 + (first >> 64) + (second >> 64);
}

INLINE uint64_t magnitude(int64_t i) { return i < 0 ? -(uint64_t)i : (uint64_t)i; }

INLINE int64_t sign_extend(uint64_t word, int bits) { return (int64_t)(word << (64 - bits)) >> (64 - bits); }

INLINE Order order_of(int128 difference) { return (difference > 0) - (difference < 0); }

INLINE Parts integer_parts(int64_t i) { return (Parts){FINITE, i < 0, 0, magnitude(i)}; }

/* Gives binary parts, which must not be zero, exactly `bits` digits: chopped, or nearest with ties away from zero. */
INLINE Parts shorten(Parts parts, int bits, bool nearest)
{
    int excess = bit_length(parts.digits) - bits;
    parts.exponent += excess;
    if (excess <= 0) {
        parts.digits <<= -excess;
        return parts;
    }
    parts.digits = (parts.digits >> excess) + (nearest & parts.digits >> (excess - 1));
    if (parts.digits >> bits) {
        parts.digits >>= 1;
        parts.exponent++;
    }
    return parts;
}

/* log2 of the radix, or 0 if that is not whole. */
INLINE int digit_bits(const RealFormat *format)
{
    return format->radix & (format->radix - 1) ? 0 : __builtin_ctz(format->radix);
}

/* Converts digits * 2^exponent, for a radix that is a power of two. */
INLINE Value pack_binary(const RealFormat *format, bool negative, uint128 digits, int exponent, unsigned *faults)
{
    if (format->radix == 2) /* spares three divisions */
        return format->pack(format, (Parts){FINITE, negative, exponent, digits}, faults);
    int bits = digit_bits(format), spare = (exponent % bits + bits) % bits;
    return format->pack(format, (Parts){FINITE, negative, (exponent - spare) / bits, digits << spare}, faults);
}

/* generic_kernels.c: kernels that are made of a format's other kernels. */
UnaryKernel unchanged, abs_by_sign, aint_by_parts;
BinaryKernel modulo_by_definition;
PowerKernel power_by_squaring, period_power_integer;
COMPARE(compare_binary_parts);
SIGN(sign_by_parts);
FLOAT(float_by_parts);
FIX(fix_by_parts);
unsigned never_spill(int row, Operand left, Operand right);

/* The library's functions of one argument: the Unary, and C's name. */
// clang-format off
#define EACH_LIBRARY_FUNCTION(X)                                                                                       \
    X(SQRT, sqrt) X(EXP, exp) X(LOG, log) X(LOG10, log10) X(SIN, sin) X(COS, cos) X(TAN, tan) X(COTAN, cotan)          \
    X(ASIN, asin) X(ACOS, acos) X(ATAN, atan) X(SINH, sinh) X(COSH, cosh) X(TANH, tanh) X(ERF, erf) X(ERFC, erfc)      \
    X(GAMMA, tgamma) X(LOG_GAMMA, lgamma)
// clang-format on

/* modelled_library.c: library functions for which there is no evidence, as the true value converted by `pack`. */
#define DECLARE_MODELLED(function, name) UnaryKernel modelled_##name;
EACH_LIBRARY_FUNCTION(DECLARE_MODELLED)
BinaryKernel modelled_pow, modelled_atan2;

#define MODELLED_RARE_FUNCTIONS                                                                                        \
    [TAN] = modelled_tan, [COTAN] = modelled_cotan, [ASIN] = modelled_asin, [ACOS] = modelled_acos,                    \
    [SINH] = modelled_sinh, [COSH] = modelled_cosh, [ERF] = modelled_erf, [ERFC] = modelled_erfc,                      \
    [GAMMA] = modelled_tgamma, [LOG_GAMMA] = modelled_lgamma

/* The rest of `unary`, after NEGATE, and of `binary`, after the four operations, where the whole library is a model. */
#define MODELLED_UNARY                                                                                                 \
    [ABS] = abs_by_sign, [AINT] = aint_by_parts, [SQRT] = modelled_sqrt, [EXP] = modelled_exp, [LOG] = modelled_log,   \
    [LOG10] = modelled_log10, [SIN] = modelled_sin, [COS] = modelled_cos, [ATAN] = modelled_atan,                      \
    [TANH] = modelled_tanh, MODELLED_RARE_FUNCTIONS
#define MODELLED_BINARY [POWER] = modelled_pow, [MODULO] = modulo_by_definition, [ATAN2] = modelled_atan2

#endif
