/* Reads a plainly punched number whose word is its exact value, cut or rounded once. */
#include "fast_path.h"
#include "minus_zero.h"

enum { MOST_BITS = 120, WIDEST_FOR_LIBGFORTRAN = 128 };
enum { BLANK_FIELD, PLUS_ZERO_FIELD, MINUS_ZERO_FIELD };

typedef struct {
    bool negative;
    uint128 digits;
    int power;
} Decimal;

static bool is_digit(int character) { return character >= '0' && character <= '9'; }

/* Adds the digits at `*at` to a number, and returns how many there are, or -1 if they are too many. */
static int gather(const uint8_t **at, const uint8_t *stop, uint128 *number)
{
    int count = 0;
    for (; *at < stop && is_digit(**at); ++*at, count++)
        if ((*number = *number * 10 + (**at - '0')) >> MOST_BITS)
            return -1;
    return count;
}

static bool take_sign(const uint8_t **at, const uint8_t *stop, int plus)
{
    bool negative = *at < stop && **at == '-';
    *at += negative || (*at < stop && (**at == '+' || **at == plus));
    return negative;
}

/* Takes a sign, digits, a point and an exponent, with no blanks among them but one for the exponent's plus.
 * Blanks may follow only where they are null, or are zeros at the end of a fraction. */
static bool parse(const InputRule *rule, bool is_whole, const uint8_t *at, const uint8_t *stop, Decimal *number)
{
    *number = (Decimal){take_sign(&at, stop, '+'), 0, -rule->decimals - rule->scale};
    int before = gather(&at, stop, &number->digits), after = 0;
    bool has_point = !is_whole && at < stop && *at == '.', ends_in_fraction = has_point;
    if (has_point && before >= 0) {
        at++;
        after = gather(&at, stop, &number->digits);
        number->power = -after - rule->scale;
    }
    if (before < 0 || after < 0 || before + after == 0)
        return false;
    if (!is_whole && at < stop && *at && strchr(rule->letters, *at)) {
        at++;
        uint128 power = 0;
        bool negative = take_sign(&at, stop, ' ');
        if (gather(&at, stop, &power) <= 0 || power > 1000)
            return false;
        number->power += rule->scale + (negative ? -(int)power : (int)power);
        ends_in_fraction = false;
    }
    for (; at < stop; at++) {
        if (*at != ' ' || !(rule->blanks_are_null || ends_in_fraction))
            return false;
        if (!rule->blanks_are_null) {
            number->power--;
            if ((number->digits *= 10) >> MOST_BITS)
                return false;
        }
    }
    return true;
}

/* Multiplies out a positive power, and says whether the number is then within the rule's limits. */
static bool is_within_limits(const InputRule *rule, Decimal *number)
{
    if (abs(number->power) > rule->power)
        return false;
    for (; number->power > 0 && !(number->digits >> rule->bits); number->power--)
        number->digits *= 10;
    return !(number->digits >> rule->bits);
}

/* Divides out a negative power of ten, for a radix of 2**`digit_bits`, as `from_ratio` does. */
static Parts binary_parts(Decimal number, int digit_bits, int wanted_bits, int kept_digits)
{
    uint128 divisor = 1;
    for (int n = number.power; n < 0; n++)
        divisor *= 5;
    uint128 quotient = number.digits / divisor, rest = number.digits - quotient * divisor;
    int exponent = number.power, longest_step = (divisor >> 48 ? 127 : 64) - bit_length(divisor), step;
    while ((step = wanted_bits - bit_length(quotient)) > 0) {
        step = step < longest_step ? step : longest_step;
        uint128 more = (rest << step) / divisor;
        rest = (rest << step) - more * divisor;
        quotient = quotient << step | more;
        exponent -= step;
    }
    int cut = -exponent % digit_bits;
    if (kept_digits)
        cut += ((bit_length(quotient >> cut) + digit_bits - 1) / digit_bits - kept_digits) * digit_bits;
    bool is_inexact = !kept_digits && (rest || quotient >> cut << cut != quotient);
    return (Parts){FINITE, number.negative, (exponent + cut) / digit_bits - 1,
                   quotient >> cut << digit_bits | is_inexact};
}

static bool convert_real(const RealFormat *format, const InputRule *rule, Decimal number, Value *word)
{
    Parts parts = {FINITE, number.negative, number.power, number.digits};
    if (format->radix != 10) {
        int digit_bits = bit_length(format->radix) - 1;
        int digits = format->digits + 3 > rule->kept_digits + 1 ? format->digits + 3 : rule->kept_digits + 1;
        if (format->radix != 1 << digit_bits || digit_bits > 4 || digits * digit_bits > MOST_BITS)
            return false;
        parts = binary_parts(number, digit_bits, digits * digit_bits, rule->kept_digits);
    }
    unsigned faults = 0;
    *word = format->store(format, format->pack(format, parts, &faults), &faults);
    return !faults;
}

/* libgfortran is given the field without its blanks, which are null or harmless. */
static bool convert_by_libgfortran(const FastPath *path, const Conversion *conversion, const uint8_t *text, Value *word)
{
    uint8_t field[WIDEST_FOR_LIBGFORTRAN];
    int width = conversion->width, first = width;
    const ItemForm *form = &path->forms[conversion->kind];
    if (width > WIDEST_FOR_LIBGFORTRAN)
        return false;
    memset(field, ' ', width);
    for (int n = width; n--;)
        if (text[n] != ' ')
            field[--first] = text[n];
    int64_t bits = 0;
    int sort = conversion->kind == INTEGER_ITEM ? 0 : bit_length(item_mask(form)) / 8;
    bool failed =
        path->read_field(conversion->descriptor, (int)strlen(conversion->descriptor), sort, &bits, field, width);
    *word = (uint64_t)bits & item_mask(form);
    return !failed;
}

bool read_number(const FastPath *path, const Conversion *conversion, const uint8_t *text, Value *word)
{
    const InputRule *rule = &conversion->input;
    const uint8_t *at = text, *stop = text + conversion->width;
    bool is_whole = conversion->kind == INTEGER_ITEM;
    Decimal number = {0};
    while (at < stop && *at == ' ')
        at++;
    if (at < stop && !(parse(rule, is_whole, at, stop, &number) && is_within_limits(rule, &number)))
        return false;
    if (!number.digits) {
        *word = rule->zeros[at == stop ? BLANK_FIELD : number.negative ? MINUS_ZERO_FIELD : PLUS_ZERO_FIELD];
        return true;
    }
    if (conversion->method == BY_LIBGFORTRAN)
        return convert_by_libgfortran(path, conversion, text, word);
    if (!is_whole)
        return convert_real(real_format(path, conversion->kind), rule, number, word);
    if (number.digits > (uint64_t)path->integers->largest)
        return false;
    *word = path->integers->to_word(path->integers, number.negative ? -(int64_t)number.digits : (int64_t)number.digits);
    return true;
}
