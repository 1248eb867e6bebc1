/* Univac 1108. A negative number is the complement of the whole positive one. Nothing rounds; there is no guard bit.
 *
 *     REAL              | sign | k, 8 bits  | c, 27 bits |      value = c * 2^(k - 128 - 27)
 *     DOUBLE PRECISION  | sign | k, 11 bits | c, 60 bits |      value = c * 2^(k - 1024 - 60)
 *
 * The formats are published; the arithmetic is a model, with no simulator to check it. */
#include "integers.h"
#include "registry.h"
#include "vm/dispatch.h"

enum { SINGLE = 27, DOUBLE = 60 };

INLINE int word_bits(int n) { return n == SINGLE ? 36 : 72; }
INLINE int bias(int n) { return n == SINGLE ? 128 : 1024; }
INLINE Value all_ones(int n) { return ((Value)1 << word_bits(n)) - 1; }

INLINE Parts split(Value a, int n)
{
    bool negative = a >> (word_bits(n) - 1) & 1;
    a = (a ^ -(Value)negative) & all_ones(n);
    return (Parts){FINITE, negative, (int)(a >> n) - bias(n) - n, (uint64_t)a & LOW_BITS(n)};
}

/* Both overflow and underflow go on with zero. */
INLINE Value assemble(Parts x, int n, unsigned *faults)
{
    if (RARELY(x.digits == 0))
        return 0;
    x = shorten(x, n, false);
    int k = x.exponent + n + bias(n);
    if (RARELY(k < 0 || k >= 2 * bias(n))) {
        *faults |= k < 0 ? FAULT_UNDERFLOW : FAULT_OVERFLOW;
        return 0;
    }
    return (((Value)k << n | x.digits) ^ -(Value)x.negative) & all_ones(n);
}

INLINE int64_t aligned(Parts x, int exponent)
{
    int64_t c = (uint64_t)x.digits >> (exponent - x.exponent < 63 ? exponent - x.exponent : 63);
    return x.negative ? -c : c;
}

INLINE Value sum(Parts x, Parts y, int n, unsigned *faults)
{
    int exponent = x.exponent > y.exponent ? x.exponent : y.exponent;
    int64_t c = aligned(x, exponent) + aligned(y, exponent);
    return assemble((Parts){FINITE, c < 0, exponent, magnitude(c)}, n, faults);
}

INLINE Value product(Parts x, Parts y, int n, unsigned *faults)
{
    uint128 c = n == SINGLE ? (uint64_t)x.digits * (uint64_t)y.digits : x.digits * y.digits;
    return assemble((Parts){FINITE, x.negative != y.negative, x.exponent + y.exponent, c}, n, faults);
}

INLINE Value quotient(Parts x, Parts y, int n, unsigned *faults)
{
    if (RARELY(y.digits == 0))
        *faults |= FAULT_DIVIDE;
    if (RARELY(y.digits == 0 || x.digits == 0))
        return 0;
    x = shorten(x, n, false);
    uint128 c = n == SINGLE ? (uint64_t)(x.digits << n) / (uint64_t)y.digits : (x.digits << n) / y.digits;
    return assemble((Parts){FINITE, x.negative != y.negative, x.exponent - y.exponent - n, c}, n, faults);
}

#define OPERATIONS(name, n)                                                                                            \
    static BINARY(add_##name) { return sum(split(a, n), split(b, n), n, faults); }                                     \
    static BINARY(subtract_##name) { return sum(split(a, n), split(~b, n), n, faults); }                               \
    static BINARY(multiply_##name) { return product(split(a, n), split(b, n), n, faults); }                            \
    static BINARY(divide_##name) { return quotient(split(a, n), split(b, n), n, faults); }                             \
    static UNARY(negate_##name) { return ~a & all_ones(n); }                                                           \
    static FLOAT(float_##name) { return assemble(integer_parts(i), n, faults); }                                       \
    static UNPACK(unpack_##name) { return split(a, n); }
OPERATIONS(single, SINGLE)
OPERATIONS(double, DOUBLE)
KERNEL_STEPS(single_steps, single, negate_single, KEPT)
KERNEL_STEPS(double_steps, double, negate_double, KEPT)

static PACK(pack)
{
    if (parts.kind == INFINITE)
        *faults |= FAULT_OVERFLOW;
    if (parts.kind == FINITE && parts.digits == 0 && parts.negative)
        return all_ones(format->digits);
    return parts.kind == FINITE ? assemble(parts, format->digits, faults) : 0;
}

static UNARY(widen) { return assemble(split(a, SINGLE), DOUBLE, faults); }
static UNARY(narrow) { return assemble(split(a, DOUBLE), SINGLE, faults); }

#define FORMAT(name, n, bits)                                                                                          \
    {                                                                                                                  \
        .word_bits = bits,                                                                                             \
        .radix = 2,                                                                                                    \
        .digits = n,                                                                                                   \
        .store = unchanged,                                                                                            \
        .power_integer = period_power_integer,                                                                         \
        .power_constant = period_power_integer,                                                                        \
        .compare = compare_binary_parts,                                                                               \
        .sign = sign_by_parts,                                                                                         \
        .from_integer = float_##name,                                                                                  \
        .to_integer = fix_by_parts,                                                                                    \
        .unpack = unpack_##name,                                                                                       \
        .steps = &name##_steps,                                                                                        \
        .pack = pack,                                                                                                  \
        .binary = {add_##name, subtract_##name, multiply_##name, divide_##name, MODELLED_BINARY},                      \
        .unary = {negate_##name, MODELLED_UNARY},                                                                      \
    }

static const RealFormat single_format = FORMAT(single, SINGLE, 36), double_format = FORMAT(double, DOUBLE, 72);

const Arithmetic univac1108_arithmetic = {&single_format, &double_format, widen, narrow, never_spill};

/* The low word of the one's-complement product. */
static INTEGER(multiply_integers)
{
    uint64_t word = magnitude(a) * magnitude(b);
    return ones_complement_value(format, (a < 0) != (b < 0) ? ~word : word);
}

const IntegerFormat univac1108_integers = {
    ONES_COMPLEMENT(36, 35),
    .binary = {integer_add, integer_subtract, multiply_integers, integer_divide, period_integer_power, integer_modulo},
};
