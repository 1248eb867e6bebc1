/* IBM System/360 under FORTRAN IV G: the operations and conversions. Verified against IBM's compiler on Hercules. */
#include "ibm360_library/library.h"
#include "integers.h"
#include "registry.h"
#include "vm/dispatch.h"

static BINARY(add_short) { return hex_add(a, b, SHORT, faults); }
static BINARY(subtract_short) { return hex_add(a, b ^ sign_bit(SHORT), SHORT, faults); }
static BINARY(multiply_short) { return hex_multiply(a, b, SHORT, faults); }
static BINARY(divide_short) { return hex_divide(a, b, SHORT, faults); }
static BINARY(add_long) { return hex_add(a, b, LONG, faults); }
static BINARY(subtract_long) { return hex_add(a, b ^ sign_bit(LONG), LONG, faults); }
static BINARY(multiply_long) { return hex_multiply(a, b, LONG, faults); }
static BINARY(divide_long) { return hex_divide(a, b, LONG, faults); }

static UNARY(negate) { return (uint64_t)a ^ sign_bit(format->digits); }
static UNARY(absolute) { return a & (sign_bit(format->digits) - 1); }

KERNEL_STEPS(short_steps, short, negate, KEPT)
KERNEL_STEPS(long_steps, long, negate, KEPT)

/* The engine's steps leave a fault to these, which also note its number. */
#define NOTING_INTERRUPTS(name, operation)                                                                             \
    static BINARY(name##_real) { return instruction(FROM_PROGRAM(faults), operation, a, b, SHORT); }                   \
    static BINARY(name##_double) { return instruction(FROM_PROGRAM(faults), operation, a, b, LONG); }

NOTING_INTERRUPTS(add, ADD)
NOTING_INTERRUPTS(subtract, SUBTRACT)
NOTING_INTERRUPTS(multiply, MULTIPLY)
NOTING_INTERRUPTS(divide, DIVIDE)

#define LIBRARY_KERNELS(code, name, long_name)                                                                         \
    static UNARY(call_##name) { return ibm360_##name(FROM_PROGRAM(faults), a); }                                       \
    static UNARY(call_##long_name) { return ibm360_##long_name(FROM_PROGRAM(faults), a); }

EACH_FUNCTION(LIBRARY_KERNELS)
static BINARY(call_atan2) { return ibm360_atan2(FROM_PROGRAM(faults), a, b); }
static BINARY(call_datan2) { return ibm360_datan2(FROM_PROGRAM(faults), a, b); }

static COMPARE(compare_short)
{
    int c;
    return order_of(aligned_sum(a, b ^ sign_bit(SHORT), SHORT, &c));
}

static COMPARE(compare_long)
{
    int c;
    return order_of(aligned_sum(a, b ^ sign_bit(LONG), LONG, &c));
}

static SIGN(sign) { return !fraction(a, format->digits) ? EQUAL : a & sign_bit(format->digits) ? LESS : GREATER; }

/* G computes -(AINT(A/B)*B - A), so an exact multiple leaves minus zero. */
static BINARY(modulo)
{
    Value quotient = aint_by_parts(format, format->binary[DIVIDE](format, a, b, faults), faults);
    Value multiple = format->binary[MULTIPLY](format, quotient, b, faults);
    return negate(format, format->binary[SUBTRACT](format, multiple, a, faults), faults);
}

/* G expands the exponents 0 to 6 in line, from the highest bit. */
static RAISE(power_constant)
{
    if (n < 0 || n > 6)
        return ibm360_power_integer(format, a, n, faults);
    if (n == 0)
        return format->from_integer(format, 1, faults);
    Value result = a;
    for (int bit = bit_length(n) - 2; bit >= 0; bit--) {
        result = format->binary[MULTIPLY](format, result, result, faults);
        if (n >> bit & 1)
            result = format->binary[MULTIPLY](format, result, a, faults);
    }
    return result;
}

static UNPACK(unpack)
{
    int n = format->digits;
    return (Parts){FINITE, a & sign_bit(n), characteristic(a, n) - 64 - n, fraction(a, n)};
}

static PACK(pack)
{
    int n = format->digits;
    uint64_t sign = parts.negative ? sign_bit(n) : 0;
    if (parts.kind == INFINITE)
        return assemble(sign, 128, 0, n, faults);
    if (parts.digits == 0)
        return sign;
    int excess = (bit_length(parts.digits) + 3) / 4 - n;
    uint64_t f = excess > 0 ? parts.digits >> 4 * excess : parts.digits << -4 * excess;
    return assemble(sign, parts.exponent + excess + n + 64, f, n, faults);
}

static __attribute__((flatten)) FLOAT(from_integer) { return pack(format, integer_parts(i), faults); }

/* Out of range it silently keeps the low 32 bits of the magnitude. */
static FIX(to_integer)
{
    int n = format->digits, places = 78 - characteristic(a, n);
    uint64_t f = fraction(a, n) << 4 * (LONG - n);
    uint64_t whole = places <= 0 ? f : places < LONG ? f >> 4 * places : 0;
    return (int32_t)(a & sign_bit(n) ? -whole : whole);
}

static UNARY(widen) { return (uint64_t)a << 32; }
static UNARY(narrow) { return (uint64_t)a >> 32; }

#define HEXADECIMAL(n)                                                                                                 \
    .word_bits = 4 * n + 8, .radix = 16, .digits = n, .native_integer_bits = 32, .store = unchanged,                   \
    .power_integer = ibm360_power_integer, .power_constant = power_constant, .sign = sign,                             \
    .from_integer = from_integer, .to_integer = to_integer, .unpack = unpack, .pack = pack,                            \
    .complex_kernels = COMPLEX_KERNELS

/* clang-format off */
#define COMPLEX_KERNELS                                                                                                \
    {[COMPLEX_ABS] = ibm360_cabs, [COMPLEX_SQRT] = ibm360_csqrt, [COMPLEX_EXP] = ibm360_cexp,                          \
     [COMPLEX_LOG] = ibm360_clog, [COMPLEX_SIN] = ibm360_csin, [COMPLEX_COS] = ibm360_ccos,                            \
     [COMPLEX_MULTIPLY] = ibm360_complex_multiply, [COMPLEX_DIVIDE] = ibm360_complex_divide,                           \
     [COMPLEX_POWER] = ibm360_complex_power}
/* clang-format on */

#define REAL_ENTRY(code, name, long_name) [code] = call_##name,
#define DOUBLE_ENTRY(code, name, long_name) [code] = call_##long_name,

static const RealFormat short_format = {
    HEXADECIMAL(SHORT),
    .compare = compare_short,
    .steps = &short_steps,
    .binary = {add_real, subtract_real, multiply_real, divide_real, ibm360_power, modulo, call_atan2},
    .unary = {negate, absolute, aint_by_parts, EACH_FUNCTION(REAL_ENTRY)},
};

static const RealFormat long_format = {
    HEXADECIMAL(LONG),
    .compare = compare_long,
    .steps = &long_steps,
    .binary = {add_double, subtract_double, multiply_double, divide_double, ibm360_power, modulo, call_datan2},
    .unary = {negate, absolute, aint_by_parts, EACH_FUNCTION(DOUBLE_ENTRY)},
};

const Arithmetic ibm360_arithmetic = {&short_format, &long_format, widen, narrow, never_spill};

const IntegerFormat ibm360_integers = {
    TWOS_COMPLEMENT(32),
    .binary = {integer_add, integer_subtract, integer_multiply, integer_divide, period_integer_power, integer_modulo},
};
