/* The elementary functions. Each reduces its argument to a short range, and sums a Taylor series there. */
#ifndef FANFOLD_ELEMENTARY_H
#define FANFOLD_ELEMENTARY_H

#include "bounded_float.h"
#include "function_constants.h"

/* A power of two beyond this is out of every format's range, and stands for any that is further out. */
enum { FARTHEST_POWER_BITS = 17 };

/* 2^t is 2^n * 2^(j/256) * 2^rest. */
OPERATION Float power_of_two(Float t)
{
    if (RARELY(t.exponent > FARTHEST_POWER_BITS))
        return (Float){starting_with(1, 1), (t.negative ? -1 : 1) * (1 << FARTHEST_POWER_BITS), false, t.error};
    int n = t.exponent > 0 ? first_bits(t.digits, t.exponent) : 0;
    Fraction part = t.exponent > 0 ? shift_left(t.digits, t.exponent) : shift_right(t.digits, -t.exponent);
    if (t.negative) {
        n = -n - !is_zero(part);
        part = minus(units(0), part);
    }
    Float rest = {shift_left(part, 8), -8, false, 0}; /* not normalised, which a series does not need */
    Float power = multiply(POWERS_OF_TWO[first_bits(part, 8)], SERIES(rest, POWER_OF_TWO_SERIES));
    power.error += t.error * two_to(t.exponent) + 1;
    return scaled(power, n);
}

INLINE Float exponential(Float x) { return power_of_two(multiply(x, LOG2_E)); }

/* With x = 2^n * c * (1 + r), where c is in the table and near 1, the logarithm is n ln 2 + ln c + ln(1 + r). */
OPERATION Float logarithm(Float x)
{
    if (RARELY(x.negative || is_zero(x.digits)))
        return invalid();
    int j = (first_bits(x.digits, 9) + 1) / 2;
    Fraction offset = minus(x.digits, starting_with(j, 8));
    bool below = first_bits(offset, 1);
    Float r = multiply(normalised(below, below ? minus(units(0), offset) : offset, 0, x.error), RECIPROCALS[j - 128]);
    Float known = add(multiply(whole(x.exponent - (j < FIRST_UNDOUBLED)), LN_2), LOGARITHMS[j - 128]);
    return add(known, multiply(r, SERIES(negated(r), LOGARITHM_SERIES)));
}

INLINE Float common_logarithm(Float x) { return multiply(logarithm(x), LOG10_E); }
INLINE Float power(Float x, Float y) { return power_of_two(multiply(logarithm(x), multiply(y, LOG2_E))); }

INLINE Float small_sinh(Float x) { return multiply(x, SERIES(multiply(x, x), SINE_SERIES)); }

INLINE Float hyperbolic_sine(Float x)
{
    if (x.exponent < 0)
        return small_sinh(x);
    Float e = exponential(x);
    return scaled(subtract(e, divide(whole(1), e)), -1);
}

INLINE Float hyperbolic_cosine(Float x)
{
    Float e = exponential(x);
    return scaled(add(e, divide(whole(1), e)), -1);
}

INLINE Float hyperbolic_tangent(Float x)
{
    if (x.exponent < 0)
        return divide(small_sinh(x), SERIES(multiply(x, x), COSINE_SERIES));
    Float e = exponential(scaled(with_sign(x, true), 1));
    return with_sign(divide(subtract(whole(1), e), add(whole(1), e)), x.negative);
}

/* An angle as whole right angles, and a rest of at most half of one. */
typedef struct {
    unsigned quadrant;
    Float rest;
} Angle;

/* `turns` is a part of the full circle, which may be wrong by `error` units. */
INLINE Angle angle_of_turns(Fraction turns, double error)
{
    Fraction part = shift_left(turns, 2);
    bool past_half = first_bits(part, 1);
    Float rest = normalised(past_half, past_half ? minus(units(0), part) : part, 0, 4 * error);
    return (Angle){first_bits(turns, 2) + past_half, multiply(rest, scaled(PI, -1))};
}

/* Payne and Hanek's reduction, of an exact x that is not negative: the bits of 1 / (2 pi) that would give whole turns
 * are skipped, so a huge angle costs no more than a small one. */
INLINE Angle reduced(Float x)
{
    if (x.exponent < 0)
        return (Angle){0, x};
    unsigned skipped = TURNS_LEADING_ZEROS + x.exponent - PRECISION;
    Fraction first = fraction_within(TURNS_IN_A_RADIAN, skipped);
    Fraction second = fraction_within(TURNS_IN_A_RADIAN, skipped + PRECISION);
    return angle_of_turns(plus(low_product(x.digits, first), high_product(x.digits, second)), PRODUCT_ERROR + 1);
}

/* The sine of the angle plus so many right angles. */
OPERATION Float sine_of(Angle angle, unsigned right_angles)
{
    unsigned quadrant = angle.quadrant + right_angles;
    Float z = with_sign(multiply(angle.rest, angle.rest), true);
    Float value = quadrant & 1 ? SERIES(z, COSINE_SERIES) : multiply(angle.rest, SERIES(z, SINE_SERIES));
    return with_sign(value, value.negative != (bool)(quadrant & 2));
}

INLINE Float as_odd_function(Float of_magnitude, Float x) { return x.negative ? negated(of_magnitude) : of_magnitude; }
INLINE Float sine(Float x) { return as_odd_function(sine_of(reduced(absolute(x)), 0), x); }
INLINE Float cosine(Float x) { return sine_of(reduced(absolute(x)), 1); }

static Float sine_and_cosine_ratio(Float x, bool is_cotangent)
{
    Angle angle = reduced(absolute(x));
    return as_odd_function(divide(sine_of(angle, is_cotangent), sine_of(angle, !is_cotangent)), x);
}

INLINE Float tangent(Float x) { return sine_and_cosine_ratio(x, false); }
INLINE Float cotangent(Float x) { return sine_and_cosine_ratio(x, true); }

/* The angle of the point (x, y). The point is brought into the first octant, and turned back through the angle in the
 * table that is nearest to its own. */
OPERATION Float angle_of_point(Float y, Float x)
{
    bool is_steep = is_smaller(x, y);
    Float rise = absolute(is_steep ? x : y), run = absolute(is_steep ? y : x);
    int j = 64 * rough_magnitude(scaled(rise, -run.exponent)) / fraction_to_double(run.digits) + 0.5;
    Float c = exactly(false, j, -6);
    Float t = divide(subtract(rise, multiply(c, run)), add(run, multiply(c, rise)));
    Float angle = add(ARC_TANGENTS[j], multiply(t, SERIES(with_sign(multiply(t, t), true), ARC_TANGENT_SERIES)));
    if (is_steep || x.negative)
        angle = add(scaled(PI, -is_steep), with_sign(angle, is_steep != x.negative));
    return with_sign(angle, y.negative);
}

INLINE Float arc_tangent(Float x) { return angle_of_point(x, whole(1)); }

static Float inverse_sine_or_cosine(Float x, bool is_cosine)
{
    if (is_smaller(whole(1), x))
        return invalid();
    Float other_side = absolute(square_root(multiply(subtract(whole(1), x), add(whole(1), x))));
    return angle_of_point(is_cosine ? other_side : x, is_cosine ? x : other_side);
}

INLINE Float arc_sine(Float x) { return inverse_sine_or_cosine(x, false); }
INLINE Float arc_cosine(Float x) { return inverse_sine_or_cosine(x, true); }

#endif
