/* The library functions of binary128: the special cases first, and then the true value rounded to nearest. */
#include "binary128.h"

#define ONE BINARY128_ONE
#define TWO ((Binary128)0x4000 << 112)
#define HALF_PI ((Binary128)0x3FFF921FB54442D1 << 64 | 0x8469898CC51701B8)
#define UNLIMITED BINARY128_INFINITY
#define UNDEFINED BINARY128_NAN
#define MINUS(x) (BINARY128_SIGN | (x))

/* Each function's value at +0, at -0, at plus infinity and at minus infinity. */
static const Binary128 limits[UNARY_COUNT][4] = {
    [SQRT] = {0, MINUS(0), UNLIMITED, UNDEFINED},
    [EXP] = {ONE, ONE, UNLIMITED, 0},
    [LOG] = {MINUS(UNLIMITED), MINUS(UNLIMITED), UNLIMITED, UNDEFINED},
    [LOG10] = {MINUS(UNLIMITED), MINUS(UNLIMITED), UNLIMITED, UNDEFINED},
    [SIN] = {0, MINUS(0), UNDEFINED, UNDEFINED},
    [COS] = {ONE, ONE, UNDEFINED, UNDEFINED},
    [TAN] = {0, MINUS(0), UNDEFINED, UNDEFINED},
    [COTAN] = {UNLIMITED, MINUS(UNLIMITED), UNDEFINED, UNDEFINED},
    [ASIN] = {0, MINUS(0), UNDEFINED, UNDEFINED},
    [ACOS] = {HALF_PI, HALF_PI, UNDEFINED, UNDEFINED},
    [ATAN] = {0, MINUS(0), HALF_PI, MINUS(HALF_PI)},
    [SINH] = {0, MINUS(0), UNLIMITED, MINUS(UNLIMITED)},
    [COSH] = {ONE, ONE, UNLIMITED, UNLIMITED},
    [TANH] = {0, MINUS(0), ONE, MINUS(ONE)},
    [ERF] = {0, MINUS(0), ONE, MINUS(ONE)},
    [ERFC] = {ONE, ONE, 0, TWO},
    [GAMMA] = {UNLIMITED, MINUS(UNLIMITED), UNLIMITED, UNDEFINED},
    [LOG_GAMMA] = {UNLIMITED, UNLIMITED, UNLIMITED, UNLIMITED},
};

static bool is_zero_or_infinite(Binary128 x) { return binary128_is_zero(x) || !binary128_is_finite(x); }

/* If even 256 bits leave two neighbours in doubt, the true value is taken to be halfway, as a power can be exactly. */
static Binary128 rounded(Function function, Parts a, Parts b)
{
    for (bool is_last = false;; is_last = true) {
        Enclosure bounds = (is_last ? enclosers256 : enclosers128)[function](&a, &b);
        if (bounds.is_bounded) {
            if (!bounds.high)
                return 0;
            Binary128 low = binary128_round(bounds.negative, 2 * bounds.low + 1, bounds.exponent - 1);
            Binary128 high = binary128_round(bounds.negative, 2 * bounds.high - 1, bounds.exponent - 1);
            if (low == high || is_last)
                return low & 1 ? high : low;
        } else if (is_last) {
            return function == LOG_GAMMA ? UNLIMITED : UNDEFINED;
        }
    }
}

static bool is_whole(Binary128 x) { return binary128_truncate(x) == x; }

static Binary128 power(Binary128 x, Binary128 y)
{
    Binary128 size = binary128_abs(x);
    if (x == ONE || binary128_is_zero(y) || (size == ONE && binary128_abs(y) == UNLIMITED))
        return ONE;
    if (binary128_is_nan(x) || binary128_is_nan(y))
        return binary128_nan_of(x, y);
    bool keeps_sign = binary128_is_negative(x) && binary128_abs(binary128_modulo(y, TWO)) == ONE;
    Binary128 sign = keeps_sign ? BINARY128_SIGN : 0;
    if (is_zero_or_infinite(x) || is_zero_or_infinite(y))
        return sign | ((size < ONE) == binary128_is_negative(y) ? UNLIMITED : 0);
    if (binary128_is_negative(x) && !is_whole(y))
        return UNDEFINED;
    return sign | rounded(FUNCTION_POWER, binary128_unpack(size), binary128_unpack(y));
}

/* For an angle, a zero or an infinity is as good as a power of two that is far outside the range. */
static Parts coordinate(Binary128 x, int exponent_of_zero)
{
    enum { FAR_OUTSIDE = 1 << 16 };
    if (!is_zero_or_infinite(x))
        return binary128_unpack(x);
    return (Parts){FINITE, binary128_is_negative(x), FAR_OUTSIDE * (binary128_is_zero(x) ? exponent_of_zero : 1), 1};
}

Binary128 binary128_function(Function function, Binary128 x, Binary128 y)
{
    if (function == FUNCTION_POWER)
        return power(x, y);
    if (binary128_is_nan(x) || (function == FUNCTION_ATAN2 && binary128_is_nan(y)))
        return binary128_nan_of(x, y);
    /* Of two zeros, that of the rise is the smaller: the point is then on the horizontal axis. */
    if (function == FUNCTION_ATAN2)
        return rounded(function, coordinate(x, -2), coordinate(y, -1));
    if (is_zero_or_infinite(x))
        return limits[function][2 * !binary128_is_zero(x) + binary128_is_negative(x)];
    return rounded(function, binary128_unpack(x), (Parts){0});
}
