/* CDC 6400. A negative number is the complement of the whole positive word.
 *
 *     | sign | exponent field, 11 bits | integer coefficient c, 48 bits |      value = c * 2^e
 *
 * e is the field less 1024, or less 1023 when that is negative. The field 2047 marks an infinite, 1023 an indefinite.
 * DOUBLE PRECISION is the sum of two words. The instructions are verified against DtCyber; that FORTRAN used these
 * sequences of them is inferred. */
#include "vm/dispatch.h"
#include "integers.h"
#include "registry.h"

typedef uint64_t Word;

#define ALL_ONES LOW_BITS(60)

/* A word taken apart. The instructions work on these, so that a sequence of them need not put words together. */
typedef struct {
    bool negative;
    int e;
    uint64_t c;
} Fields;

/* What the F (or R) and the D form of an instruction give. */
typedef struct {
    Fields upper, lower;
} Halves;

/* The e of the fields 0 and 2047, and one that stands for the field 1023. */
enum { ZERO_E = -1023, INFINITE_E = 1023, INDEFINITE_E = 1024 };

#define ZERO ((Fields){false, ZERO_E, 0})
#define INDEFINITE_FIELDS ((Fields){false, INDEFINITE_E, 0})

INLINE Word signed_word(bool negative, Word word) { return (word ^ -(Word)negative) & ALL_ONES; }

INLINE Fields split(Word word)
{
    bool negative = word >> 59 & 1;
    word = signed_word(negative, word);
    int field = word >> 48;
    return (Fields){negative, RARELY(field == 1023) ? INDEFINITE_E : field - 1023 - (field >> 10), word & LOW_BITS(48)};
}

INLINE Word join(Fields x)
{
    Word field = RARELY(x.e == INDEFINITE_E) ? 1023 : x.e + 1023 + (x.e >= 0);
    return signed_word(x.negative, field << 48 | x.c);
}

INLINE bool is_zero(Fields x) { return x.e == ZERO_E; }
INLINE bool is_infinite(Fields x) { return x.e == INFINITE_E; }
INLINE bool is_indefinite(Fields x) { return x.e == INDEFINITE_E; }
INLINE bool is_special(Fields x) { return x.e >= INFINITE_E; }
INLINE bool is_normal(Fields x) { return x.c >> 47; }
INLINE Fields minus(Fields x) { return (Fields){!x.negative, x.e, x.c}; }
INLINE Halves both(Fields x) { return (Halves){x, x}; }

/* The negative one is not the complement of the positive. */
INLINE Fields infinite(bool negative) { return (Fields){negative, INFINITE_E, negative ? LOW_BITS(48) : 0}; }

/* Underflow is silent. */
INLINE Fields finish(bool negative, int e, uint64_t c, unsigned *faults)
{
    if (RARELY(e < ZERO_E))
        return ZERO;
    if (RARELY(e >= INFINITE_E)) {
        *faults |= FAULT_OVERFLOW;
        if (e > INFINITE_E)
            return infinite(negative);
    }
    return (Fields){negative, e, c};
}

INLINE Halves finish_halves(bool negative, int e, uint64_t upper, uint64_t lower, unsigned *faults)
{
    if (RARELY(e < ZERO_E + 48 || e >= INFINITE_E))
        return (Halves){finish(negative, e, upper, faults), finish(negative, e - 48, lower, faults)};
    return (Halves){{negative, e, upper}, {negative, e - 48, lower}};
}

/* Making an infinite or an indefinite is harmless; using one is a mode error. Says whether either is indefinite. */
INLINE bool mode_error(Fields x, Fields y, unsigned *faults)
{
    bool indefinite = is_indefinite(x) || is_indefinite(y);
    *faults |= (is_infinite(x) || is_infinite(y) ? FAULT_INFINITE : 0) | (indefinite ? FAULT_INDEFINITE : 0);
    return indefinite;
}

/* x has the larger exponent. Each coefficient is the high half of 128 bits, of which the adder lacks the last 16. */
INLINE Halves ordered_sum(Fields x, Fields y, bool rounded, unsigned *faults)
{
    bool opposed = x.negative != y.negative, rounds_y = rounded && (opposed || (is_normal(x) && is_normal(y)));
    int gap = x.e - y.e < 127 ? x.e - y.e : 127;
    int128 addend = ((uint128)y.c << 64 | (uint64_t)rounds_y << 63) >> gap & ~(uint128)0xFFFF, sign = -(int128)opposed;
    int128 m = ((uint128)x.c << 64 | (uint64_t)rounded << 63) + ((addend ^ sign) - sign);
    bool negative = x.negative;
    if (m <= 0) {
        negative = m ? y.negative : x.negative && y.negative;
        m = -m;
    }
    int carry = m >> 112 & 1;
    m >>= carry;
    return finish_halves(negative, x.e + carry, m >> 64, (uint64_t)m >> 16, faults);
}

/* The result is not normalised. */
INLINE Halves add_instruction(Fields x, Fields y, bool rounded, unsigned *faults)
{
    if (RARELY(is_special(x) || is_special(y))) {
        if (mode_error(x, y, faults) || (is_infinite(x) && is_infinite(y) && x.negative != y.negative))
            return both(INDEFINITE_FIELDS);
        return both(infinite(is_infinite(x) ? x.negative : y.negative));
    }
    return y.e > x.e ? ordered_sum(y, x, rounded, faults) : ordered_sum(x, y, rounded, faults);
}

INLINE Fields normalise(Fields x)
{
    if (RARELY(is_special(x)))
        return x;
    if (RARELY(x.c == 0))
        return ZERO;
    int places = __builtin_clzll(x.c) - 16;
    return RARELY(x.e - places < ZERO_E) ? ZERO : (Fields){x.negative, x.e - places, x.c << places};
}

INLINE Halves multiply_instruction(Fields x, Fields y, bool rounded, unsigned *faults)
{
    bool negative = x.negative != y.negative, both_normal = (int)is_normal(x) & is_normal(y);
    if (RARELY(is_special(x) || is_special(y)))
        return both(mode_error(x, y, faults) || is_zero(x) || is_zero(y) ? INDEFINITE_FIELDS : infinite(negative));
    uint128 p = (uint128)x.c * y.c + ((uint64_t)rounded << 46);
    if (RARELY(is_zero(x) || is_zero(y))) {
        bool integers = is_zero(x) && is_zero(y) && !both_normal;
        return integers ? (Halves){{negative, ZERO_E, p >> 48}, {negative, ZERO_E, p & LOW_BITS(48)}} : both(ZERO);
    }
    int short_by = both_normal & ~(p >> 95);
    p <<= short_by;
    return finish_halves(negative, x.e + y.e - short_by + 48, p >> 48, p & LOW_BITS(48), faults);
}

INLINE Fields divide_instruction(Fields x, Fields y, bool rounded, unsigned *faults)
{
    bool negative = x.negative != y.negative;
    if (RARELY(is_special(x) || is_special(y))) {
        if (mode_error(x, y, faults) || (is_infinite(x) && is_infinite(y)))
            return INDEFINITE_FIELDS;
        return is_infinite(x) ? infinite(negative) : ZERO;
    }
    if (RARELY(is_zero(y))) {
        *faults |= FAULT_DIVIDE;
        return is_zero(x) ? INDEFINITE_FIELDS : infinite(negative);
    }
    if (RARELY(is_zero(x)))
        return ZERO;
    if (RARELY(x.c >= 2 * y.c))
        return INDEFINITE_FIELDS;
    uint64_t q = (((uint128)x.c << 48) + (rounded ? 0x555555555555 : 0)) / y.c;
    int carry = q >> 48;
    return finish(negative, x.e - y.e - 48 + carry, q >> carry, faults);
}

/* FORTRAN's sum is an add and a normalise. Normalised operands of middling and not too unlike size need only 64 bits.
 */
INLINE Word normalised_sum(Word a, Word b, bool rounded, unsigned *faults)
{
    int64_t x = a << 4, y = b << 4, opposed = (x ^ y) >> 63;
    Word size_a = (Word)(x ^ x >> 63) >> 4, size_b = (Word)(y ^ y >> 63) >> 4;
    Word larger = size_a < size_b ? size_b : size_a, smaller = size_a < size_b ? size_a : size_b;
    Word sign = (Word)((size_a < size_b ? y : x) >> 63) >> 4;
    unsigned field = larger >> 48, gap = field - (smaller >> 48);
    if (RARELY(!((larger & smaller) >> 47 & 1) || field - 100 > 900 || gap > 47))
        return join(normalise(add_instruction(split(a), split(b), rounded, faults).upper));
    uint64_t half = rounded << 14, c = (larger << 16 >> 1) + half;
    int64_t addend = (((int64_t)((smaller << 16 >> 1) + half) ^ opposed) - opposed) >> gap;
    c = (c + addend) >> 15 << 15;
    if (RARELY(c == 0))
        return 0;
    int zeros = __builtin_clzll(c);
    return ((Word)(field + 1 - zeros) << 48 | c << zeros >> 16) ^ sign;
}

/* Likewise for normalised factors of middling size. Below 1023, the field is the exponent plus 1023. */
INLINE Word product(Word a, Word b, bool rounded, unsigned *faults)
{
    int64_t x = a << 4, y = b << 4;
    Word size_a = (Word)(x ^ x >> 63) >> 4, size_b = (Word)(y ^ y >> 63) >> 4;
    unsigned field_a = size_a >> 48, field_b = size_b >> 48;
    if (RARELY(!((size_a & size_b) >> 47 & 1) || field_a - 600 > 398 || field_b - 600 > 398))
        return join(multiply_instruction(split(a), split(b), rounded, faults).upper);
    uint64_t c = ((uint128)(size_a << 16) * (size_b << 16) + ((uint128)rounded << 78)) >> 64;
    int full = c >> 63;
    return ((Word)(field_a + field_b - 976 + full) << 48 | c >> (15 + full)) ^ (Word)((x ^ y) >> 63) >> 4;
}

#define OPERATIONS(name, rounds)                                                                                       \
    static BINARY(add_##name) { return normalised_sum(a, b, rounds, faults); }                                         \
    static BINARY(subtract_##name) { return normalised_sum(a, ~b, rounds, faults); }                                   \
    static BINARY(multiply_##name) { return product(a, b, rounds, faults); }                                           \
    static BINARY(divide_##name) { return join(divide_instruction(split(a), split(b), rounds, faults)); }
OPERATIONS(unrounded, false)
OPERATIONS(rounded, true)

static UNARY(negate) { return ~a & ALL_ONES; }
KERNEL_STEPS(unrounded_steps, unrounded, negate, KEPT)
KERNEL_STEPS(rounded_steps, rounded, negate, KEPT)

static SIGN(sign)
{
    Word word = a & ALL_ONES;
    return word == 0 || word == ALL_ONES ? EQUAL : word >> 59 ? LESS : GREATER;
}

/* A relation subtracts and tests, so two neighbours across a power of two are equal. */
static COMPARE(compare)
{
    unsigned raised = 0;
    Order order = a == b ? EQUAL : format->sign(format, format->binary[SUBTRACT](format, a, b, &raised));
    *faults |= raised & (FAULT_INFINITE | FAULT_INDEFINITE);
    return order;
}

static FLOAT(from_integer) { return join(normalise((Fields){i < 0, 0, magnitude(i) & LOW_BITS(48)})); }

static FIX(to_integer)
{
    Fields x = split(a);
    int e = is_indefinite(x) ? 0 : x.e;
    if (e <= 0) {
        int64_t whole = e > -64 ? x.c >> -e : 0;
        return x.negative ? -whole : whole;
    }
    Word word = signed_word(x.negative, x.c);
    int places = e % 64 % 60;
    return ones_complement_value(&cdc6400_integers, word << places | word >> (60 - places));
}

static UNPACK(unpack)
{
    Fields x = split(a);
    if (is_indefinite(x))
        return (Parts){INDEFINITE, x.negative, 0, x.c};
    return (Parts){is_infinite(x) ? INFINITE : FINITE, x.negative, x.e, x.c};
}

static PACK(pack)
{
    if (parts.kind != FINITE)
        return join(parts.kind == INDEFINITE ? INDEFINITE_FIELDS : finish(parts.negative, INFINITE_E + 1, 0, faults));
    if (parts.digits == 0)
        return signed_word(parts.negative, 0);
    parts = shorten(parts, 48, true);
    return join(finish(parts.negative, parts.exponent, parts.digits, faults));
}

/* DOUBLE PRECISION has no instructions of its own. These are the sequences of ACM Algorithm 539's assembly BLAS. */
INLINE Word upper(Value a) { return a >> 60 & ALL_ONES; }
INLINE Word lower(Value a) { return a & ALL_ONES; }
INLINE Value pair(Word high, Word low) { return (Value)high << 60 | low; }
INLINE Halves split_double(Value a) { return (Halves){split(upper(a)), split(lower(a))}; }
INLINE Value join_double(Halves x) { return pair(join(x.upper), join(x.lower)); }
INLINE Halves plus(Fields x, Fields y, unsigned *faults) { return add_instruction(x, y, false, faults); }
INLINE Halves times(Fields x, Fields y, unsigned *faults) { return multiply_instruction(x, y, false, faults); }

static UNARY(negate_double) { return pair(upper(~a), lower(~a)); }

static BINARY(add_double)
{
    Halves x = split_double(a), y = split_double(b), head = plus(x.upper, y.upper, faults);
    Fields tail = plus(plus(x.lower, y.lower, faults).upper, head.lower, faults).upper;
    Halves sum = plus(tail, normalise(head.upper), faults);
    return join_double(plus(normalise(sum.upper), normalise(sum.lower), faults));
}

static BINARY(subtract_double) { return add_double(format, a, ~b, faults); }

static BINARY(multiply_double)
{
    Halves x = split_double(a), y = split_double(b), head = times(x.upper, y.upper, faults);
    Fields cross = plus(times(x.upper, y.lower, faults).upper, times(x.lower, y.upper, faults).upper, faults).upper;
    return join_double(plus(head.upper, plus(head.lower, cross, faults).upper, faults));
}

static BINARY(divide_double)
{
    Halves x = split_double(a), y = split_double(b);
    Fields q = divide_instruction(x.upper, y.upper, false, faults);
    Halves p = times(y.upper, q, faults), difference = plus(x.upper, minus(p.upper), faults);
    Fields rest = plus(difference.lower, normalise(difference.upper), faults).upper;
    rest = plus(plus(x.lower, rest, faults).upper, minus(p.lower), faults).upper;
    rest = plus(rest, minus(times(y.lower, q, faults).upper), faults).upper;
    Halves sum = plus(divide_instruction(rest, y.upper, false, faults), q, faults);
    return join_double(plus(normalise(sum.upper), sum.lower, faults));
}

KERNEL_STEPS(double_steps, double, negate_double, KEPT)

static UNARY(widen) { return pair(lower(a), 0); }
static UNARY(narrow) { return upper(a); }
static SIGN(sign_double) { return sign(format, upper(a)); }
static FLOAT(from_integer_double) { return pair(from_integer(format, i, faults), 0); }
static FIX(to_integer_double) { return to_integer(format, upper(a), faults); }

/* Exact unless the lower word, against all custom, lies more than 64 places down or above the upper. */
static UNPACK(unpack_double)
{
    Parts parts = unpack(format, upper(a)), tail = unpack(format, lower(a));
    int gap = parts.exponent - tail.exponent;
    if (parts.kind != FINITE || tail.kind != FINITE || tail.digits == 0 || gap < 0 || gap > 112)
        return parts;
    int kept = gap < 64 ? gap : 64;
    int128 low = tail.digits >> (gap - kept);
    int128 total = (int128)(parts.digits << kept) + (tail.negative == parts.negative ? low : -low);
    return (Parts){FINITE, parts.negative != (total < 0), parts.exponent - kept, total < 0 ? -total : total};
}

static PACK(pack_double)
{
    if (parts.kind != FINITE || parts.digits == 0)
        return pair(pack(format, parts, faults), 0);
    parts = shorten(parts, 96, true);
    return join_double(
        finish_halves(parts.negative, parts.exponent + 48, parts.digits >> 48, parts.digits & LOW_BITS(48), faults));
}

#define FORMAT(name, words, precision)                                                                                 \
    {                                                                                                                  \
        .word_bits = 60 * words,                                                                                       \
        .radix = 2,                                                                                                    \
        .digits = 48 * words,                                                                                          \
        .native_integer_bits = 60,                                                                                     \
        .store = unchanged,                                                                                            \
        .power_integer = period_power_integer,                                                                         \
        .power_constant = period_power_integer,                                                                        \
        .compare = compare,                                                                                            \
        .sign = sign##precision,                                                                                       \
        .from_integer = from_integer##precision,                                                                       \
        .to_integer = to_integer##precision,                                                                           \
        .unpack = unpack##precision,                                                                                   \
        .steps = &name##_steps,                                                                                        \
        .pack = pack##precision,                                                                                       \
        .binary = {add_##name, subtract_##name, multiply_##name, divide_##name, MODELLED_BINARY},                      \
        .unary = {negate##precision, MODELLED_UNARY},                                                                  \
    }

static const RealFormat unrounded_format = FORMAT(unrounded, 1, ), rounded_format = FORMAT(rounded, 1, );
static const RealFormat double_format = FORMAT(double, 2, _double);

const Arithmetic cdc6400_arithmetic = {&unrounded_format, &double_format, widen, narrow, never_spill};
const Arithmetic cdc6400_rounded_arithmetic = {&rounded_format, &double_format, widen, narrow, never_spill};

/* INTEGERs multiply and divide in the floating-point unit, so with 48 bits. */
static INTEGER(multiply_integers)
{
    int64_t size = magnitude(a) * magnitude(b) & LOW_BITS(48);
    return (a < 0) != (b < 0) ? -size : size;
}

static INTEGER(divide_integers)
{
    int64_t modulus = INT64_C(1) << 48;
    if (b % modulus == 0) {
        *faults |= FAULT_INTEGER_DIVIDE;
        return 0;
    }
    return a % modulus / (b % modulus);
}

const IntegerFormat cdc6400_integers = {
    ONES_COMPLEMENT(60, 48),
    .binary = {integer_add, integer_subtract, multiply_integers, divide_integers, period_integer_power, integer_modulo},
};
