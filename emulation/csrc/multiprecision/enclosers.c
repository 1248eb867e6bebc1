/* The table of enclosers for one PRECISION, which the build names as ENCLOSERS. */
#include "enclosure.h"
#include "special.h"

INLINE Float argument(const Parts *parts) { return exactly(parts->negative, parts->digits, parts->exponent); }

/* An Enclosure has room for 128 bits, of which two are kept free for the upper bound to carry into. */
enum { DROPPED_BITS = PRECISION > 128 ? PRECISION - 128 : 0 };

INLINE Enclosure enclose(Float x)
{
    /* Below this limit, the hundredth that is added to the error covers its terms of second order. */
    if (RARELY(!(x.error < two_to(PRECISION - 16))))
        return (Enclosure){.is_bounded = false};
    if (RARELY(is_zero(x.digits)))
        return (Enclosure){.is_bounded = true};
    double error = x.error * 1.01 / 4;
    int places = 0;
    for (; PRECISION > 64 && error > 0x1p52; places += 16)
        error *= 0x1p-16;
    Fraction centre = shift_right(x.digits, 2), radius = shift_left(units((int64_t)error + 2), places);
    return (Enclosure){last_bits(shift_right(minus(centre, radius), DROPPED_BITS)),
                       last_bits(shift_right(plus(centre, radius), DROPPED_BITS)) + 1,
                       x.exponent + 2 - PRECISION + DROPPED_BITS, x.negative, true};
}

#define EACH_OF_ONE_ARGUMENT(X)                                                                                        \
    X(SQRT, square_root)                                                                                               \
    X(EXP, exponential)                                                                                                \
    X(LOG, logarithm)                                                                                                  \
    X(LOG10, common_logarithm)                                                                                         \
    X(SIN, sine)                                                                                                       \
    X(COS, cosine)                                                                                                     \
    X(TAN, tangent)                                                                                                    \
    X(COTAN, cotangent)                                                                                                \
    X(ASIN, arc_sine)                                                                                                  \
    X(ACOS, arc_cosine)                                                                                                \
    X(ATAN, arc_tangent)                                                                                               \
    X(SINH, hyperbolic_sine)                                                                                           \
    X(COSH, hyperbolic_cosine)                                                                                         \
    X(TANH, hyperbolic_tangent)                                                                                        \
    X(ERF, error_function)                                                                                             \
    X(ERFC, complementary_error_function)                                                                              \
    X(GAMMA, gamma_function)                                                                                           \
    X(LOG_GAMMA, log_gamma)

#define ENCLOSER(index, function)                                                                                      \
    static Enclosure enclose_##function(const Parts *a, UNUSED const Parts *b)                                         \
    {                                                                                                                  \
        return enclose(function(argument(a)));                                                                         \
    }
EACH_OF_ONE_ARGUMENT(ENCLOSER)

static Enclosure enclose_power(const Parts *a, const Parts *b) { return enclose(power(argument(a), argument(b))); }

static Enclosure enclose_atan2(const Parts *a, const Parts *b)
{
    return enclose(angle_of_point(argument(a), argument(b)));
}

#define ENTRY(index, function) [index] = enclose_##function,
Encloser *const ENCLOSERS[FUNCTION_COUNT] = {
    [FUNCTION_POWER] = enclose_power, [FUNCTION_ATAN2] = enclose_atan2, EACH_OF_ONE_ARGUMENT(ENTRY)};
