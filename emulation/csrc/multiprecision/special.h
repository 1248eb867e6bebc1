/* The error function and the gamma function. The numbers in brackets are formulas of Abramowitz and Stegun. */
#ifndef FANFOLD_SPECIAL_H
#define FANFOLD_SPECIAL_H

#include "elementary.h"

INLINE Float gaussian(Float x) { return multiply(TWO_OVER_ROOT_PI, exponential(negated(multiply(x, x)))); }

/* Where the continued fraction for erfc becomes quicker than the series for erf. */
INLINE bool is_in_the_tail(Float x) { return rough_magnitude(multiply(x, x)) >= PRECISION / 16; }

/* Near zero the Taylor series (7.1.5), and further out one whose terms are all of one sign (7.1.6). */
static Float erf_by_series(Float x)
{
    Float square = multiply(x, x);
    if (rough_magnitude(x) < 0.75)
        return multiply(multiply(TWO_OVER_ROOT_PI, x), SERIES(negated(square), ERF_SERIES));
    Float term = x, sum = x;
    for (int k = 3; term.exponent > sum.exponent - PRECISION; k += 2) {
        term = multiply(term, divide(scaled(square, 1), whole(k)));
        sum = add(sum, term);
    }
    sum.error += 2; /* the terms are more than halving by now */
    return multiply(gaussian(x), sum);
}

/* The continued fraction (7.1.14), for a positive x, by the recurrence for its convergents. These lie on either side of
 * the true value, and `gap` over the last two denominators is the distance between them. */
static Float erfc_of_tail(Float x)
{
    Float numerators[2] = {whole(0), whole(1)}, denominators[2] = {whole(1), x}, gap = whole(1);
    int k = 1;
    for (; gap.exponent > numerators[k & 1].exponent + denominators[~k & 1].exponent - PRECISION - 2; k++) {
        Float partial = exactly(false, k, -1);
        numerators[~k & 1] = add(multiply(x, numerators[k & 1]), multiply(partial, numerators[~k & 1]));
        denominators[~k & 1] = add(multiply(x, denominators[k & 1]), multiply(partial, denominators[~k & 1]));
        gap = multiply(gap, partial);
    }
    Float fraction = divide(numerators[k & 1], denominators[k & 1]);
    fraction.error++;
    return scaled(multiply(gaussian(x), fraction), -1);
}

static Float error_function(Float x)
{
    return is_in_the_tail(x) ? with_sign(subtract(whole(1), erfc_of_tail(absolute(x))), x.negative) : erf_by_series(x);
}

static Float complementary_error_function(Float x)
{
    return is_in_the_tail(x) && !x.negative ? erfc_of_tail(x) : subtract(whole(1), error_function(x));
}

/* A value of the gamma function, as factor * e^exponent. */
typedef struct {
    Float factor, exponent;
} Gamma;

/* The recurrence (6.1.15) raises x to at least PRECISION / 4, where Stirling's series (6.1.40) is accurate. */
static Gamma gamma_by_stirling(Float x)
{
    Float product = whole(1);
    for (; is_smaller(x, whole(PRECISION / 4)); x = add(x, whole(1)))
        product = multiply(product, x);
    Float inverse = divide(whole(1), x), ratio = multiply(inverse, whole(PRECISION / 8));
    Float series = multiply(multiply(inverse, TWELFTH), SERIES(negated(multiply(ratio, ratio)), STIRLING_SERIES));
    Float leading = subtract(multiply(subtract(x, exactly(false, 1, -1)), logarithm(x)), x);
    return (Gamma){divide(ROOT_TWO_PI, product), add(leading, series)};
}

/* From -1/2 down by reflection (6.1.17). At a pole the sine is exactly zero, and the division invalid. */
static Gamma gamma_of(Float x)
{
    if (!x.negative || x.exponent < 0)
        return gamma_by_stirling(x);
    Fraction turns = x.exponent ? shift_left(x.digits, x.exponent - 1) : shift_right(x.digits, 1);
    Float sine = sine_of(angle_of_turns(turns, !x.exponent && last_bits(x.digits) & 1), 0);
    Gamma mirror = gamma_by_stirling(absolute(x));
    return (Gamma){divide(PI, multiply(multiply(x, sine), mirror.factor)), negated(mirror.exponent)};
}

static Float gamma_function(Float x)
{
    Gamma value = gamma_of(x);
    return multiply(value.factor, exponential(value.exponent));
}

/* Of the magnitude. Near a zero the two terms cancel, by up to 125 bits, which is why the last precision is 256. */
static Float log_gamma(Float x)
{
    if (is_zero(subtract(x, whole(1)).digits) || is_zero(subtract(x, whole(2)).digits))
        return whole(0);
    Gamma value = gamma_of(x);
    if (value.factor.error == INFINITY)
        return invalid();
    return add(value.exponent, logarithm(absolute(value.factor)));
}

#endif
