/* System/360. See machines/ibm360.h. */

INLINE u32 hex_word(u32 sign, u32 c, u32 f, u32 is_zero, u32 *unusual)
{
    *unusual = is_zero ? 0 : c >> 7;
    return is_zero ? 0 : (sign & 0x80000000) | c << 24 | f;
}

INLINE i32 hex_aligned(u32 word, u32 c)
{
    u32 gap = c - (word >> 24 & 127);
    i32 f = (word & 0xFFFFFF) << 4 >> 4 * (gap < 7 ? gap : 7), minus = (i32)word >> 31;
    return (f ^ minus) - minus;
}

INLINE u32 hex_sum(u32 a, u32 b, bool subtract, UNUSED int variant, u32 *unusual)
{
    u32 ca = a >> 24 & 127, cb = b >> 24 & 127, c = ca > cb ? ca : cb;
    i32 sum = hex_aligned(a, c) + hex_aligned(b ^ (u32)subtract << 31, c), size = sum < 0 ? -sum : sum;
    u32 zeros = (32 - narrow_bit_length(size)) / 4;
    return hex_word(sum, c + 1 - zeros, (u32)size << 4 * zeros >> 8, sum == 0, unusual);
}

INLINE u32 hex_unnormalised(i32 f) { return (u32)(f - 1) < 0xFFFFF; }

INLINE u32 hex_product(u32 a, u32 b, UNUSED int variant, u32 *unusual)
{
    i32 fa = a & 0xFFFFFF, fb = b & 0xFFFFFF;
    u32 f = (i32)((double)fa * fb * 0x1p-20), full = f > 0xFFFFFF;
    u32 word = hex_word(a ^ b, (a >> 24 & 127) + (b >> 24 & 127) - 65 + full, f >> 4 * full, f == 0, unusual);
    *unusual |= hex_unnormalised(fa) | hex_unnormalised(fb);
    return word;
}

INLINE u32 hex_ratio(u32 a, u32 b, UNUSED int variant, u32 *unusual)
{
    i32 fa = a & 0xFFFFFF, fb = b & 0xFFFFFF;
    u32 f = (i32)(fa * 0x1p24 / (fb > 0x100000 ? fb : 0x100000)), carry = f > 0xFFFFFF;
    u32 word = hex_word(a ^ b, (a >> 24 & 127) - (b >> 24 & 127) + 64 + carry, f >> 4 * carry, f == 0, unusual);
    *unusual |= hex_unnormalised(fa) | (fb < 0x100000);
    return word;
}

LANE_LOOPS(ibm360, u32, u32, u32, hex, 0)

/* DOUBLE PRECISION */

INLINE u64 long_word(u64 sign, u64 c, u64 f, bool is_zero, u64 *unusual)
{
    *unusual = is_zero ? 0 : c >> 7;
    return is_zero ? 0 : (sign & UINT64_C(1) << 63) | c << 56 | f;
}

INLINE i64 long_aligned(u64 word, i64 c)
{
    return with_sign((word & LOW_BITS(56)) << 4 >> 4 * least(c - (i64)(word >> 56 & 127), 15), (i64)word >> 63);
}

INLINE u64 long_sum(u64 a, u64 b, bool subtract, UNUSED int variant, u64 *unusual)
{
    i64 c = most(a >> 56 & 127, b >> 56 & 127), sum = long_aligned(a, c) + long_aligned(b ^ (u64)subtract << 63, c);
    u64 size = most(sum, -sum), is_long = size >> 32 != 0;
    u64 zeros = (64 - lane_bit_length(size >> 32 * is_long | 1) - 32 * is_long) / 4;
    return long_word(sum, c + 1 - zeros, size << 4 * zeros >> 8, sum == 0, unusual);
}

INLINE u64 long_unnormalised(u64 f) { return f - 1 < LOW_BITS(52); }

INLINE u64 long_product(u64 a, u64 b, UNUSED int variant, u64 *unusual)
{
    u64 ah = a >> 28 & LOW_BITS(28), al = a & LOW_BITS(28), bh = b >> 28 & LOW_BITS(28), bl = b & LOW_BITS(28);
    u64 f = (ah * bh << 4) + ((ah * bl + al * bh + (al * bl >> 28)) >> 24), full = f >> 56 != 0;
    u64 word = long_word(a ^ b, (a >> 56 & 127) + (b >> 56 & 127) - 65 + full, f >> 4 * full, f == 0, unusual);
    *unusual |= long_unnormalised(a & LOW_BITS(56)) | long_unnormalised(b & LOW_BITS(56));
    return word;
}

/* No instruction set divides 112 bits, so this loop stays scalar. */
INLINE u64 long_ratio(u64 a, u64 b, UNUSED int variant, u64 *unusual)
{
    u64 fa = a & LOW_BITS(56), fb = b & LOW_BITS(56), carry = fa >= fb;
    u64 f = ((uint128)fa << 56) / most(fb, INT64_C(1) << 52);
    u64 word = long_word(a ^ b, (a >> 56 & 127) - (b >> 56 & 127) + 64 + carry, f >> 4 * carry, f == 0, unusual);
    *unusual |= long_unnormalised(fa) | (fb >> 52 == 0);
    return word;
}

LANE_LOOPS(ibm360_long, u64, u64, u64, long, 0)
