/* Writes a number whose digits cannot depend on how the machine's library worked them out.
 *
 * The digits are found in the host's floating point, for both ends of an interval that holds the library's own value.
 * If the two agree, they are put in a frame: the field that the reference wrote for the first number of that sign and
 * size. So the sign, the point, the leading zero, the exponent and the asterisks are all the reference's. */
#include <math.h>

#include "fast_path.h"
#include "minus_zero.h"

enum { SURE_DIGITS = 11, SURE_WHOLE_DIGITS = 10, EXACT_POWERS = 22, TOO_WIDE = SHAPES - 1 };

/* Every library's conversion, and the arithmetic here, is closer than these: relatively, and in the last digit. */
static const double RELATIVE_ERROR = 1e-13, ABSOLUTE_ERROR = 1e-9;
/* Libraries differ on whether G takes its F form when a number is about this close to a power of ten. */
static const double NEAR_A_POWER = 1e-5;

static const double POWERS_OF_TEN[EXACT_POWERS + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                       1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                       1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* The significant digits of a field. Numbers with the same sign and `shape` differ in nothing else. */
typedef struct {
    bool negative;
    uint64_t digits;
    int shape;
} Digits;

typedef struct {
    double least, most;
} Interval;

static double scaled(double x, int power)
{
    for (; power > EXACT_POWERS; power -= EXACT_POWERS)
        x *= POWERS_OF_TEN[EXACT_POWERS];
    for (; power < -EXACT_POWERS; power += EXACT_POWERS)
        x /= POWERS_OF_TEN[EXACT_POWERS];
    return power < 0 ? x / POWERS_OF_TEN[-power] : x * POWERS_OF_TEN[power];
}

static int digit_count(uint64_t whole)
{
    int count = 0;
    for (; whole; whole /= 10)
        count++;
    return count;
}

/* Finds the size of a normalised number, with the library's nudge, if it is within the rule's range. */
static bool find_size(const RealFormat *format, const OutputRule *rule, Parts parts, Interval *size)
{
    int digit_bits = bit_length(format->radix) - 1;
    bool is_decimal = format->radix == 10;
    if (parts.kind != FINITE || !parts.digits || abs(parts.exponent) > (is_decimal ? 200 : 800 / digit_bits))
        return false;
    if (!is_decimal &&
        (format->radix != 1 << digit_bits || bit_length(parts.digits) <= digit_bits * (format->digits - 1)))
        return false;
    double digits = parts.digits >> 64 ? (double)parts.digits : (double)(uint64_t)parts.digits;
    double last_place = is_decimal ? scaled(1, parts.exponent) : ldexp(1, parts.exponent * digit_bits);
    *size = (Interval){(digits + rule->least_nudge) * last_place, (digits + rule->most_nudge) * last_place};
    return size->most < scaled(1, rule->power) && size->least > scaled(1, -rule->power);
}

/* Finds the whole number of units of 10**-`places` that is printed, if it is the same throughout the interval. */
static bool find_units(const OutputRule *rule, Interval size, int places, uint64_t *units)
{
    double half = rule->chops ? 0 : 0.5;
    double least = scaled(size.least, places) * (1 - RELATIVE_ERROR) + half - ABSOLUTE_ERROR;
    double most = scaled(size.most, places) * (1 + RELATIVE_ERROR) + half + ABSOLUTE_ERROR;
    return most < POWERS_OF_TEN[SURE_DIGITS] && (*units = (uint64_t)most) == (least > 0 ? (uint64_t)least : 0);
}

/* A library may change to the E form beyond ten whole digits, so only numbers well past that are too wide alike. */
static bool fixed_digits(const OutputRule *rule, int width, Interval size, Digits *found)
{
    if (size.most < POWERS_OF_TEN[SURE_WHOLE_DIGITS] && find_units(rule, size, rule->decimals, &found->digits)) {
        found->shape = digit_count(found->digits);
        return true;
    }
    found->shape = TOO_WIDE;
    return size.least > POWERS_OF_TEN[SURE_DIGITS] && scaled(size.least, rule->decimals - width) > 1;
}

static bool floating_digits(const OutputRule *rule, Interval size, Digits *found)
{
    int exponent = (int)floor(log10(size.most)) + 1, count = rule->decimals + rule->scale;
    if (rule->code == 'G') {
        double fraction = scaled(size.most, -exponent);
        if (fraction < 0.1 + NEAR_A_POWER || fraction > 1 - NEAR_A_POWER - scaled(1, -rule->decimals))
            return false;
        if (exponent >= 0 && exponent <= rule->decimals)
            count = rule->decimals;
    }
    found->shape = exponent + FARTHEST_POWER + 1;
    return find_units(rule, size, count - exponent, &found->digits) && digit_count(found->digits) == count;
}

static bool find_digits(const FastPath *path, const Conversion *conversion, Value word, Digits *found)
{
    if (conversion->kind == INTEGER_ITEM) {
        int64_t value = (int64_t)integer_of_word(path->integers, (uint64_t)word);
        *found = (Digits){value < 0, magnitude(value), digit_count(magnitude(value))};
        return value && found->shape <= SURE_WHOLE_DIGITS;
    }
    const RealFormat *format = real_format(path, conversion->kind);
    const OutputRule *rule = &conversion->output;
    Parts parts = format->unpack(format, word);
    Interval size;
    *found = (Digits){parts.negative, 0, 0};
    if (bit_length(word) > format->word_bits || !find_size(format, rule, parts, &size))
        return false;
    return rule->code == 'F' ? fixed_digits(rule, conversion->width, size, found) : floating_digits(rule, size, found);
}

/* Puts digits in their columns, from the last one back, passing over the point. */
static void fill(uint8_t *text, int column, uint64_t digits)
{
    for (; digits && column >= 0; column--)
        if (text[column] != '.') {
            text[column] = (uint8_t)('0' + digits % 10);
            digits /= 10;
        }
}

/* Makes a frame of the reference's field, if that is all asterisks or its first run of digits is the one expected. */
static Frame *learn_frame(const uint8_t *text, int width, Digits expected)
{
    int last_digit = -1, column = 0, asterisks = 0;
    uint64_t digits = 0;
    for (int n = 0; n < width; n++)
        asterisks += text[n] == '*';
    while (column < width && (text[column] < '0' || text[column] > '9'))
        column++;
    for (; column < width && digits <= expected.digits; column++)
        if (text[column] >= '0' && text[column] <= '9') {
            digits = 10 * digits + (text[column] - '0');
            last_digit = column;
        } else if (text[column] != '.')
            break;
    if (asterisks < width && (expected.shape == TOO_WIDE || digits != expected.digits))
        return NULL;
    Frame *frame = malloc(sizeof(Frame) + width);
    if (frame) {
        frame->last_digit = last_digit;
        memcpy(frame->text, text, width);
    }
    return frame;
}

static bool write_by_libgfortran(const FastPath *path, const Conversion *conversion, Value word, uint8_t *text)
{
    int bits = bit_length(item_mask(&path->forms[conversion->kind])), length = (int)strlen(conversion->descriptor);
    bool is_whole = conversion->kind == INTEGER_ITEM;
    int64_t value = is_whole ? sign_extend((uint64_t)word, bits) : (int64_t)(uint64_t)word;
    return !path->write_field(conversion->descriptor, length, is_whole ? 0 : bits / 8, value, text, conversion->width);
}

bool write_number(FastPath *path, Conversion *conversion, Value word, uint8_t *text)
{
    Digits found;
    if (conversion->method == BY_LIBGFORTRAN)
        return write_by_libgfortran(path, conversion, word, text);
    if (conversion->method == BY_REFERENCE || !find_digits(path, conversion, word, &found))
        return write_by_reference(path, conversion, word, text);
    Frame **frame = &conversion->frames[found.negative][found.shape];
    if (*frame) {
        memcpy(text, (*frame)->text, conversion->width);
        fill(text, (*frame)->last_digit, found.digits);
        return true;
    }
    if (!write_by_reference(path, conversion, word, text))
        return false;
    *frame = learn_frame(text, conversion->width, found);
    return true;
}
