/* gfortran's numbers, ieee32 and ieee64, which are the host's own. */
#include <math.h>

#include "ieee_complex.h"
#include "ieee_encoding.h"
#include "integers.h"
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

KERNEL_STEPS_OF(binary32_steps, binary32_, , binary32_negate, KEPT)
KERNEL_STEPS_OF(binary64_steps, binary64_, , binary64_negate, KEPT)
CHAINED_STEPS(binary32_chains, binary32_)
CHAINED_STEPS(binary64_chains, binary64_)

static UNPACK(unpack) { return ieee_unpack(format->word_bits, format->digits, a); }
static PACK(pack) { return ieee_pack(format->word_bits, format->digits, parts, faults); }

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
        .steps = &binary##bits##_steps,                                                                                \
        .chained_steps = &binary##bits##_chains,                                                                       \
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

static UNARY(widen) { return binary64_word(binary32_load(a)); }
static UNARY(narrow) { return binary32_checked(binary64_load(a), isfinite(binary64_load(a)) ? 0 : NAN, 0, 0, faults); }

const Arithmetic ieee32_arithmetic = {&single_format, &double_format, widen, narrow, never_spill};
const Arithmetic ieee64_arithmetic = {&eight_byte_format, &eight_byte_format, unchanged, unchanged, never_spill};

#define HOST_INTEGERS(bits)                                                                                            \
    {                                                                                                                  \
        TWOS_COMPLEMENT(bits),                                                                                         \
        .binary = {integer_add, integer_subtract, integer_multiply, integer_divide, integer_power, integer_modulo},    \
    }
const IntegerFormat ieee32_integers = HOST_INTEGERS(32), ieee64_integers = HOST_INTEGERS(64);
