/* The reference for counting correct digits: IEEE binary128, with the faults of the other IEEE machines. */
#include "multiprecision/binary128.h"
#include "registry.h"

/* Lists the operation that makes an infinity or a NaN, and not those that pass one on. */
INLINE Value checked(Binary128 z, Binary128 x, Binary128 y, unsigned pole, unsigned *faults)
{
    if (RARELY(!binary128_is_finite(z)) && binary128_is_finite(x) && binary128_is_finite(y))
        *faults |= ieee_fault(pole, binary128_is_nan(z));
    return z;
}

/* Likewise, for an operation whose result can vanish. */
INLINE Value checked_for_underflow(Binary128 z, Binary128 x, Binary128 y, unsigned pole, unsigned *faults)
{
    if (RARELY(binary128_is_zero(z)) && !binary128_is_zero(x) && !binary128_is_zero(y) && binary128_is_finite(y))
        *faults |= FAULT_UNDERFLOW;
    return checked(z, x, y, pole, faults);
}

static BINARY(add) { return checked(binary128_add(a, b), a, b, 0, faults); }
static BINARY(subtract) { return checked(binary128_subtract(a, b), a, b, 0, faults); }
static BINARY(multiply) { return checked_for_underflow(binary128_multiply(a, b), a, b, 0, faults); }
static BINARY(modulo) { return checked(binary128_modulo(a, b), a, b, FAULT_DIVIDE, faults); }

static BINARY(divide)
{
    return checked_for_underflow(binary128_divide(a, b), a, b, binary128_is_zero(b) ? FAULT_DIVIDE : 0, faults);
}

static UNARY(negate) { return a ^ BINARY128_SIGN; }
static UNARY(absolute) { return binary128_abs(a); }
static UNARY(whole_part) { return binary128_truncate(a); }

static Value evaluate(Function function, Value a, Value b, unsigned *faults)
{
    return checked(binary128_function(function, a, b), a, b, binary128_is_zero(a) ? FAULT_ARGUMENT : 0, faults);
}

static BINARY(power) { return evaluate(FUNCTION_POWER, a, b, faults); }
static BINARY(angle) { return evaluate(FUNCTION_ATAN2, a, b, faults); }

#define KERNEL(function, name)                                                                                         \
    static UNARY(exact_##name) { return evaluate(function, a, 0, faults); }
EACH_LIBRARY_FUNCTION(KERNEL)

static COMPARE(compare) { return binary128_compare(a, b); }

/* gfortran's arithmetic IF sends a NaN to its last label. */
static SIGN(sign) { return binary128_is_nan(a) ? GREATER : binary128_compare(a, 0); }

static UNPACK(unpack) { return binary128_unpack(a); }
static PACK(pack) { return ieee_pack(128, 113, parts, faults); }

/* Out of range it gives the most negative integer, as the other IEEE machines do. */
static FIX(to_integer)
{
    Binary128 limit = binary128_round(false, 1, 63);
    if (binary128_abs(a) >= limit) {
        *faults |= a == (BINARY128_SIGN | limit) ? 0 : FAULT_ARGUMENT;
        return INT64_MIN;
    }
    Parts parts = binary128_unpack(a);
    int64_t size = parts.exponent > -128 ? parts.digits >> -parts.exponent : 0;
    return parts.negative ? -size : size;
}

#define ENTRY(function, name) [function] = exact_##name,
static const RealFormat exact_format = {
    .word_bits = 128,
    .radix = 2,
    .digits = 113,
    .native_integer_bits = 64,
    .binary = {add, subtract, multiply, divide, power, modulo, angle},
    .unary = {negate, absolute, whole_part, EACH_LIBRARY_FUNCTION(ENTRY)},
    .store = unchanged,
    .power_integer = power_by_squaring,
    .power_constant = power_by_squaring,
    .compare = compare,
    .sign = sign,
    .from_integer = float_by_parts,
    .to_integer = to_integer,
    .unpack = unpack,
    .pack = pack,
};

const Arithmetic exact_arithmetic = {&exact_format, &exact_format, unchanged, unchanged, never_spill};
