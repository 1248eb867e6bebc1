/* One IEEE 754 format on the host's own operations and library, which are gfortran's. Included once for each, with
 * Host (the C type), Bits (an integer of its size), NAMED(name) and LIBRARY(function) defined. */

INLINE Host NAMED(load)(Value a) { return SAME_BITS(Bits, Host, a); }
INLINE Value NAMED(word)(Host x) { return SAME_BITS(Host, Bits, x); }

INLINE bool NAMED(is_finite)(Host x) { return ~NAMED(word)(x) & NAMED(word)(INFINITY); }
INLINE bool NAMED(is_zero)(Host x) { return !(Bits)(NAMED(word)(x) << 1); }

/* Lists the operation that makes an infinity or a NaN, and not those that pass one on. */
INLINE Value NAMED(checked)(Host z, Host x, Host y, unsigned pole, unsigned *faults)
{
    if (RARELY(!NAMED(is_finite)(z)) && isfinite(x) && isfinite(y))
        *faults |= ieee_fault(pole, isnan(z));
    return NAMED(word)(z);
}

/* Of two NaNs the host passes on the first, but the C compiler may swap the operands of a sum or a product, and not
 * alike wherever a kernel is inlined. So those pass on the right operand, whatever the compiler did. */
#define HOST_BINARY(name, expression, pole, vanishes, commutes)                                                        \
    static BINARY(NAMED(name))                                                                                         \
    {                                                                                                                  \
        Host x = NAMED(load)(a), y = NAMED(load)(b), z = expression;                                                   \
        if (commutes && RARELY(!NAMED(is_finite)(z)))                                                                  \
            return NAMED(checked)(isnan(y) ? y + y : z, x, y, pole, faults);                                           \
        if (vanishes && RARELY(NAMED(is_zero)(z)) && x != 0 && y != 0 && isfinite(y))                                  \
            *faults |= FAULT_UNDERFLOW;                                                                                \
        return NAMED(checked)(z, x, y, pole, faults);                                                                  \
    }
HOST_BINARY(add, x + y, 0, false, true)
HOST_BINARY(subtract, x - y, 0, false, false)
HOST_BINARY(multiply, x *y, 0, true, true)
HOST_BINARY(divide, x / y, NAMED(is_zero)(y) ? FAULT_DIVIDE : 0, true, false)
HOST_BINARY(pow, LIBRARY(pow)(x, y), x == 0 ? FAULT_ARGUMENT : 0, false, false)
HOST_BINARY(modulo, LIBRARY(fmod)(x, y), FAULT_DIVIDE, false, false)
HOST_BINARY(atan2, LIBRARY(atan2)(x, y), 0, false, false)

#define HOST_UNARY(name, expression)                                                                                   \
    static UNARY(NAMED(name))                                                                                          \
    {                                                                                                                  \
        Host x = NAMED(load)(a);                                                                                       \
        return NAMED(checked)(expression, x, 0, x == 0 ? FAULT_ARGUMENT : 0, faults);                                  \
    }
#define HOST_FUNCTION(name) HOST_UNARY(name, LIBRARY(name)(x))
HOST_UNARY(negate, -x)
HOST_UNARY(cotan, 1 / LIBRARY(tan)(x))
HOST_FUNCTION(fabs)
HOST_FUNCTION(trunc)
HOST_FUNCTION(sqrt)
HOST_FUNCTION(exp)
HOST_FUNCTION(log)
HOST_FUNCTION(log10)
HOST_FUNCTION(sin)
HOST_FUNCTION(cos)
HOST_FUNCTION(tan)
HOST_FUNCTION(asin)
HOST_FUNCTION(acos)
HOST_FUNCTION(atan)
HOST_FUNCTION(sinh)
HOST_FUNCTION(cosh)
HOST_FUNCTION(tanh)
HOST_FUNCTION(erf)
HOST_FUNCTION(erfc)
HOST_FUNCTION(tgamma)
HOST_FUNCTION(lgamma)

static COMPARE(NAMED(compare))
{
    Host x = NAMED(load)(a), y = NAMED(load)(b);
    return RARELY(isunordered(x, y)) ? UNORDERED : (x > y) - (x < y);
}

/* gfortran's arithmetic IF sends a NaN to its last label. */
static SIGN(NAMED(sign)) { return NAMED(load)(a) < 0 ? LESS : NAMED(load)(a) == 0 ? EQUAL : GREATER; }

static FLOAT(NAMED(from_integer)) { return NAMED(word)(i); }

/* Out of range, x86 gives the most negative integer. */
static FIX(NAMED(to_integer))
{
    Host x = NAMED(load)(a), limit = UINT64_C(1) << (format->native_integer_bits - 1);
    if (x < limit && x >= -limit)
        return x;
    *faults |= FAULT_ARGUMENT;
    return -limit;
}

#undef HOST_BINARY
#undef HOST_UNARY
#undef HOST_FUNCTION
#undef Host
#undef Bits
#undef NAMED
#undef LIBRARY
