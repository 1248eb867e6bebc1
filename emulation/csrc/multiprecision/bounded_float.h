/* Floating point of PRECISION bits, in which each number carries a running bound on its error.
 *
 * The digits are worked out in integers. The host's doubles hold the bounds, and give a first guess at a quotient or a
 * root; for that they need only IEEE 754's basic operations. */
#ifndef FANFOLD_BOUNDED_FLOAT_H
#define FANFOLD_BOUNDED_FLOAT_H

#include <math.h>

#include "fixed_point.h"

/* The number is digits * 2^exponent, and the digits are at least a half. Only an exact zero has none. The true value is
 * within a factor of 1 +- error * 2^-PRECISION, to first order. After an invalid operation the error is infinite. */
typedef struct {
    Fraction digits;
    int exponent;
    bool negative;
    double error;
} Float;

/* So small that a sum needs no special case for zero. */
enum { ZERO_EXPONENT = -(1 << 24) };

/* It stays far enough inside the range of a double that no product of bounds is subnormal, which would be slow. */
INLINE double two_to(int power)
{
    power = power < -400 ? -400 : power > 400 ? 400 : power;
    return SAME_BITS(uint64_t, double, (uint64_t)(1023 + power) << 52);
}

INLINE Float invalid(void) { return (Float){starting_with(1, 1), 1, false, INFINITY}; }

/* The number digits * 2^exponent, whose digits may be wrong by `error` units. */
INLINE Float normalised(bool negative, Fraction digits, int exponent, double error)
{
    if (RARELY(is_zero(digits))) {
        if (error == 0)
            return (Float){digits, ZERO_EXPONENT, false, 0};
        digits = units(1);
        error++;
    }
    int zeros = leading_zeros(digits);
    return (Float){shift_left(digits, zeros), exponent - zeros, negative, error * two_to(zeros + 1)};
}

INLINE Float exactly(bool negative, uint128 digits, int exponent)
{
    Float x = normalised(negative, units(digits), exponent + PRECISION, 0);
    x.error = 0;
    return x;
}

INLINE Float whole(int n) { return exactly(n < 0, magnitude(n), 0); }
INLINE Float with_sign(Float x, bool negative) { return (Float){x.digits, x.exponent, negative, x.error}; }
INLINE Float negated(Float x) { return with_sign(x, !x.negative); }
INLINE Float absolute(Float x) { return with_sign(x, false); }
INLINE Float scaled(Float x, int power) { return (Float){x.digits, x.exponent + power, x.negative, x.error}; }

/* Near enough to choose a method by. */
INLINE double rough_magnitude(Float x) { return fraction_to_double(x.digits) * two_to(x.exponent); }

INLINE bool is_smaller(Float a, Float b)
{
    return a.exponent != b.exponent ? a.exponent < b.exponent : is_less(a.digits, b.digits);
}

/* The operations are in line where they are short. */
#if PRECISION == 64
#define OPERATION INLINE
#else
#define OPERATION static
#endif

OPERATION Float add(Float x, Float y)
{
    bool swaps = is_smaller(x, y);
    Float a = swaps ? y : x, b = swaps ? x : y;
    int gap = a.exponent - b.exponent;
    Fraction aligned = shift_right(b.digits, gap);
    double b_error = b.error * two_to(-gap);
    if (a.negative != b.negative) {
        /* A difference can cancel much only if the gap is 0 or 1, and is then usually exact. */
        bool chops = gap > 1 || (gap & last_bits(b.digits));
        return normalised(a.negative, minus(a.digits, aligned), a.exponent, a.error + b_error + chops);
    }
    double weighted = a.error + 2 * b_error, worse = a.error > b.error ? a.error : b.error;
    Float sum = {plus(a.digits, aligned), a.exponent, a.negative, (weighted < worse ? weighted : worse) + 2};
    if (is_less(sum.digits, aligned)) {
        sum.digits = plus(shift_right(sum.digits, 1), starting_with(1, 1));
        sum.exponent++;
    }
    return sum;
}

INLINE Float subtract(Float a, Float b) { return add(a, negated(b)); }

OPERATION Float multiply(Float a, Float b)
{
    Fraction digits = high_product(a.digits, b.digits);
    int zeros = !first_bits(digits, 1);
    Float product = {shift_left(digits, zeros), a.exponent + b.exponent - zeros, a.negative != b.negative,
                     a.error + b.error + 4 * PRODUCT_ERROR};
    /* A product that is just a quarter may have been chopped to less, and that of a zero has no digits. */
    if (RARELY(!first_bits(product.digits, 1)) && !is_zero(digits))
        product.digits = starting_with(1, 1);
    return product;
}

/* A quotient or a root gains 48 bits a step. The guess at the slope is a little low, so no residual is negative. */
enum { REFINEMENTS = PRECISION / 48 };
#define A_LITTLE_UNDER_HALF (0.5 - 0x1p-49)

/* The last step may pass the true value by a few units, and must not pass 1. */
INLINE Fraction corrected(Fraction x, Fraction correction)
{
    Fraction sum = plus(x, correction);
    return RARELY(is_less(sum, x)) ? minus(units(0), units(1)) : sum;
}

/* Digits that should be at least a half may have come out a few units under. */
INLINE Fraction at_least_half(Fraction x) { return RARELY(!first_bits(x, 1)) ? starting_with(1, 1) : x; }

OPERATION Float divide(Float a, Float b)
{
    if (RARELY(is_zero(a.digits) || is_zero(b.digits)))
        return is_zero(b.digits) ? invalid() : a;
    int halves = !is_less(a.digits, b.digits);
    Fraction slope = fraction_from_double(A_LITTLE_UNDER_HALF / fraction_to_double(b.digits));
    Fraction dividend = shift_right(a.digits, halves), quotient = shift_left(high_product(dividend, slope), 1);
    for (int step = 0; step < REFINEMENTS; step++) {
        Fraction residual = minus(dividend, high_product(quotient, b.digits));
        quotient = corrected(quotient, high_product(shift_left(residual, 1), slope));
    }
    return (Float){at_least_half(quotient), a.exponent - b.exponent + halves, a.negative != b.negative,
                   a.error + b.error + 4 * PRODUCT_ERROR + 2};
}

OPERATION Float square_root(Float x)
{
    if (RARELY(x.negative || is_zero(x.digits)))
        return is_zero(x.digits) ? x : invalid();
    int odd = x.exponent & 1;
    Fraction square = shift_right(x.digits, odd);
    Fraction slope = fraction_from_double(A_LITTLE_UNDER_HALF / __builtin_sqrt(fraction_to_double(square)));
    Fraction root = shift_left(high_product(square, slope), 1);
    for (int step = 0; step < REFINEMENTS; step++)
        root = corrected(root, high_product(minus(square, high_product(root, root)), slope));
    return (Float){at_least_half(root), (x.exponent + odd) / 2, false, x.error / 2 + 2 * PRODUCT_ERROR + 2};
}

/* Sums c[0] + c[1] z + c[2] z^2 + ... by Horner's rule in fixed point. The magnitude of z is at most 5/8, c[0] is 1 and
 * the others fall from there. The table holds their halves, as far as the terms matter. */
INLINE Float sum_series(Float z, const Fraction *halves, int count)
{
    Fraction size = shift_right(z.digits, -z.exponent), sum = halves[count - 1];
#pragma GCC unroll 10
    for (int k = count - 2; k >= 0; k--) {
        Fraction rest = high_product(sum, size);
        sum = z.negative ? minus(halves[k], rest) : plus(halves[k], rest);
    }
    int zeros = !first_bits(sum, 1);
    return (Float){shift_left(sum, zeros), 1 - zeros, false, z.error * two_to(z.exponent) + 8 * PRODUCT_ERROR + 8};
}
#define SERIES(z, halves) sum_series(z, halves, sizeof halves / sizeof *halves)

#endif
