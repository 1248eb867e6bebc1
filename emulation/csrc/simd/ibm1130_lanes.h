/* IBM 1130, both precisions, in 32-bit lanes as on the machine's pair of registers. See machines/ibm1130.h. */

typedef struct {
    i32 e, m;
} Acc;

INLINE Acc acc_load(u64 word, bool extended)
{
    return extended ? (Acc){word >> 32, word} : (Acc){word & 0xFF, word & ~0xFFu};
}

INLINE u32 acc_size(i32 m) { return m < 0 ? -(u32)m : (u32)m; }
INLINE i32 acc_signed(u32 size, i32 sign) { return (size ^ (sign >> 31)) - (sign >> 31); }
INLINE i32 acc_cut(i32 m, u32 places) { return acc_signed(acc_size(m) >> (places < 31 ? places : 31), m); }

/* a / b. Quotients by one b share a division. The nudge outweighs the rounding, but is less than 1 / a. */
INLINE i32 acc_over(i32 a, i32 b) { return a * ((1 + 0x1p-40) / b); }

/* Unnormalised, or -2^31. */
INLINE u32 acc_odd(Acc x) { return x.m ? acc_size(x.m) >> 30 ^ 1 : 0; }

INLINE Acc acc_checked(Acc z, Acc x, Acc y, u32 *unusual)
{
    *unusual = acc_odd(x) | acc_odd(y) | acc_odd(z) | (z.m ? (u32)z.e >> 8 : 0);
    return (Acc){z.m ? z.e : 0, z.m};
}

INLINE Acc acc_finish(i32 e, i32 m)
{
    u32 short_by = ~acc_size(m) >> 30 & 1;
    return (Acc){e - short_by, (u32)m << short_by};
}

INLINE Acc acc_sum(Acc x, Acc y, bool subtract, u32 *unusual)
{
    i32 e = x.e > y.e ? x.e : y.e, a = acc_cut(x.m, e - x.e), b = acc_cut(subtract ? -(u32)y.m : (u32)y.m, e - y.e);
    i32 m = (u32)a + b, half = (a >> 1) + (b >> 1) + (a & b & 1);
    u32 carry = (((a ^ m) & (b ^ m)) | acc_size(m)) >> 31;
    u32 places = 31 - narrow_bit_length(acc_size(m) & INT32_MAX);
    return acc_checked((Acc){carry ? e + 1 : e - (i32)places, carry ? half : (i32)((u32)m << places)}, x, y, unusual);
}

INLINE i32 acc_fraction_product(i32 a, i32 c, bool extended)
{
    if (!extended)
        return 2u * ((a >> 16) * (c >> 16) + (((a & 0xFFFF) >> 1) * (c >> 16) >> 15) +
                     (((c & 0xFFFF) >> 1) * (a >> 16) >> 15));
    u32 ah = acc_size(a) >> 16, al = acc_size(a) & 0xFFFF, ch = acc_size(c) >> 16, cl = acc_size(c) & 0xFFFF;
    return acc_signed(2 * ah * ch + (((al * ch >> 1) + (cl * ah >> 1) + (al * (cl >> 1) >> 16) + 0x2000) >> 14), a ^ c);
}

INLINE Acc acc_product(Acc x, Acc y, bool extended, u32 *unusual)
{
    return acc_checked(acc_finish(x.e + y.e - 128, acc_fraction_product(y.m, x.m, extended)), x, y, unusual);
}

INLINE Acc acc_standard_ratio(Acc x, Acc y, u32 *unusual)
{
    i32 h = acc_size(y.m) >> 30 ? y.m >> 16 : 0x4000, t = ((y.m & 0xFFFF) >> 2) * (x.m >> 16), q = acc_over(t, h);
    i32 correction = -q * 4 + (((t - q * h) & 0xFFFF) >> 14), n = (x.m >> 2) + (correction >> 2);
    i32 whole = acc_over(n, h);
    t = (n - whole * h) * 32768;
    q = acc_over(t, h);
    Acc z = acc_checked(acc_finish(x.e - y.e + 129, (u32)whole * 65536 + q * 2 + (((t - q * h) & 0xFFFF) >> 15)), x, y,
                        unusual);
    *unusual |= (y.m == 0) | (u32)(acc_size(n) >= 1u << 29) | (acc_size(whole) >= 0x7FFF);
    return z;
}

INLINE Acc acc_extended_ratio(Acc x, Acc y, u32 *unusual)
{
    i32 b = acc_size(y.m) >> 30 ? y.m : 1 << 30, opposite = x.m ^ b, minus_b = -(u32)b;
    i32 d = x.m ? (u32)x.m - acc_signed(b, opposite) : 0, h = b > 0 ? ((b - 1) >> 16) + 1 : b >> 16;
    u32 q = (u32)acc_over(acc_cut(d, 1), h) * 65536;
    q += (u32)acc_over(((u32)d + acc_fraction_product(minus_b, q, true)) << 12, h) * 8;
    q += acc_cut(acc_over(((u32)d + acc_fraction_product(minus_b, q, true)) << 18, h), 3);
    /* The fraction is q + 2^31 with the quotient's sign. */
    u32 size = acc_signed(q, opposite) + (1u << 31), carry = size >> 31;
    Acc z = acc_checked((Acc){x.e - y.e + 128 + carry, x.m ? acc_signed(size >> carry, opposite) : 0}, x, y, unusual);
    *unusual |= (b ^ y.m) | (h == 0x8000) | (size >> 18 == 0x3FFF) | (q ? 0 : d);
    return z;
}

INLINE Wide standard_result(Acc z) { return (Wide){.low = (z.m & ~0xFFu) | (z.e & 0xFF), .high = z.m & 0xFF}; }
INLINE u64 extended_result(Acc z) { return (u64)(u32)z.e << 32 | (u32)z.m; }

#define ELEMENTS(name, Result, extended)                                                                               \
    INLINE Result name##_sum(u64 a, u64 b, bool subtract, UNUSED int variant, u32 *unusual)                            \
    {                                                                                                                  \
        return name##_result(acc_sum(acc_load(a, extended), acc_load(b, extended), subtract, unusual));                \
    }                                                                                                                  \
    INLINE Result name##_product(u64 a, u64 b, UNUSED int variant, u32 *unusual)                                       \
    {                                                                                                                  \
        return name##_result(acc_product(acc_load(a, extended), acc_load(b, extended), extended, unusual));            \
    }                                                                                                                  \
    INLINE Result name##_ratio(u64 a, u64 b, UNUSED int variant, u32 *unusual)                                         \
    {                                                                                                                  \
        return name##_result(acc_##name##_ratio(acc_load(a, extended), acc_load(b, extended), unusual));               \
    }
ELEMENTS(standard, Wide, false)
ELEMENTS(extended, u64, true)
#undef ELEMENTS

LANE_LOOPS(ibm1130, u32, Wide, u32, standard, 0)
LANE_LOOPS(ibm1130_extended, u64, u64, u32, extended, 0)
