/* gfortran's numbers (ieee32, ieee64), and binary128 as the reference for counting correct digits (exact). */
#include "ieee_complex.h"
#include "integers.h"
#include "quad.h"
#include "registry.h"
#include "vm/chained_steps.h"

#define Host float
#define Bits uint32_t
#define NAMED(name) binary32_##name
#define LIBRARY(function) function##f
#include "ieee_format.h"

#define Host double
#define Bits uint64_t
#define NAMED(name) binary64_##name
#define LIBRARY(function) function
#include "ieee_format.h"

#define Host Quad
#define Bits uint128
#define NAMED(name) binary128_##name
#define LIBRARY(function) QUAD(function)
#include "ieee_format.h"

KERNEL_STEPS_OF(binary32_steps, binary32_, , binary32_negate, KEPT)
KERNEL_STEPS_OF(binary64_steps, binary64_, , binary64_negate, KEPT)
CHAINED_STEPS(binary32_chains, binary32_)
CHAINED_STEPS(binary64_chains, binary64_)
#define STEPS_32 &binary32_steps, .chained_steps = &binary32_chains
#define STEPS_64 &binary64_steps, .chained_steps = &binary64_chains
#define STEPS_128 NULL

static int top_field(const RealFormat *format) { return LOW_BITS(format->word_bits - format->digits); }

/* The exponent of a subnormal's last bit. */
static int least_exponent(const RealFormat *format) { return 2 - top_field(format) / 2 - format->digits; }

static UNPACK(unpack)
{
    uint128 hidden = (uint128)1 << (format->digits - 1), fraction = a & (hidden - 1);
    int field = a >> (format->digits - 1) & top_field(format);
    bool negative = a >> (format->word_bits - 1) & 1;
    if (field == top_field(format))
        return (Parts){fraction ? INDEFINITE : INFINITE, negative, 0, 0};
    return (Parts){FINITE, negative, least_exponent(format) + (field ? field - 1 : 0),
                   field ? hidden | fraction : fraction};
}

static PACK(pack)
{
    Value sign = (Value)parts.negative << (format->word_bits - 1);
    Value infinity = (Value)top_field(format) << (format->digits - 1);
    if (parts.kind != FINITE)
        return sign | infinity | (Value)(parts.kind == INDEFINITE) << (format->digits - 2);
    if (parts.digits == 0)
        return sign;
    int last = parts.exponent + bit_length(parts.digits) - format->digits;
    last = last > least_exponent(format) ? last : least_exponent(format);
    int excess = last - parts.exponent, field = last - least_exponent(format);
    uint128 kept = excess <= 0 ? parts.digits << -excess : excess < 128 ? parts.digits >> excess : 0;
    if (excess > 0 && excess < 128) {
        uint128 rest = parts.digits - (kept << excess), half = (uint128)1 << (excess - 1);
        kept += rest > half || (rest == half && kept & 1);
    }
    /* The hidden bit, and a carry from rounding, add themselves to the exponent field. */
    Value size = field < top_field(format) ? ((Value)field << (format->digits - 1)) + kept : infinity;
    *faults |= size >= infinity ? FAULT_OVERFLOW : size == 0 ? FAULT_UNDERFLOW : 0;
    return sign | (size < infinity ? size : infinity);
}

/* With 8-byte INTEGERs gfortran calls its own library, which inverts the base and not the result. */
static RAISE(power_inverting_first)
{
    if (n >= 0 || n == INT64_MIN)
        return power_by_squaring(format, a, n, faults);
    Value inverse = format->binary[DIVIDE](format, format->from_integer(format, 1, faults), a, faults);
    return power_by_squaring(format, inverse, -n, faults);
}

#define FORMAT(bits, precision, integer_bits, power)                                                                   \
    {                                                                                                                  \
        .word_bits = bits,                                                                                             \
        .radix = 2,                                                                                                    \
        .digits = precision,                                                                                           \
        .native_integer_bits = integer_bits,                                                                           \
        .store = unchanged,                                                                                            \
        .power_integer = power,                                                                                        \
        .power_constant = power,                                                                                       \
        .compare = binary##bits##_compare,                                                                             \
        .sign = binary##bits##_sign,                                                                                   \
        .from_integer = binary##bits##_from_integer,                                                                   \
        .to_integer = binary##bits##_to_integer,                                                                       \
        .unpack = unpack,                                                                                              \
        .complex_kernels = COMPLEX_KERNELS_##bits,                                                                     \
        .steps = STEPS_##bits,                                                                                         \
        .pack = pack,                                                                                                  \
        KERNELS(binary##bits##_),                                                                                      \
    }
#define KERNELS(p)                                                                                                     \
    .binary = {p##add, p##subtract, p##multiply, p##divide, p##pow, p##modulo, p##atan2},                              \
    .unary = {                                                                                                         \
        p##negate, p##fabs, p##trunc, p##sqrt, p##exp,  p##log,  p##log10, p##sin,  p##cos,    p##tan,   p##cotan,     \
        p##asin,   p##acos, p##atan,  p##sinh, p##cosh, p##tanh, p##erf,   p##erfc, p##tgamma, p##lgamma}

static const RealFormat single_format = FORMAT(32, 24, 32, power_by_squaring);
static const RealFormat double_format = FORMAT(64, 53, 32, power_by_squaring);
static const RealFormat eight_byte_format = FORMAT(64, 53, 64, power_inverting_first);
static const RealFormat exact_format = FORMAT(128, 113, 64, power_by_squaring);

static UNARY(widen) { return binary64_word(binary32_load(a)); }
static UNARY(narrow) { return binary32_checked(binary64_load(a), isfinite(binary64_load(a)) ? 0 : NAN, 0, 0, faults); }

const Arithmetic ieee32_arithmetic = {&single_format, &double_format, widen, narrow, never_spill};
const Arithmetic ieee64_arithmetic = {&eight_byte_format, &eight_byte_format, unchanged, unchanged, never_spill};
const Arithmetic exact_arithmetic = {&exact_format, &exact_format, unchanged, unchanged, never_spill};

#define HOST_INTEGERS(bits)                                                                                            \
    {                                                                                                                  \
        TWOS_COMPLEMENT(bits),                                                                                         \
        .binary = {integer_add, integer_subtract, integer_multiply, integer_divide, integer_power, integer_modulo},    \
    }
const IntegerFormat ieee32_integers = HOST_INTEGERS(32), ieee64_integers = HOST_INTEGERS(64);
