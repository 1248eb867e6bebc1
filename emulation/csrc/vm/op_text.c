/* The steps for CHARACTER values. */
#include "dispatch.h"
#include "text.h"

/* Declares a Text. No step trusts a register, though SUBSTRING has checked all that a program can name. */
#define TAKE_TEXT(name, operand)                                                                                       \
    Text name = text_of(p, CELL(operand));                                                                             \
    if (RARELY(!is_in_storage(p, name)))                                                                               \
    return leave(p, WILD, ip, ip)

/* Text that is outside its block but inside storage is used, as an element is, once Python has heard of it. */
STEP(step_SUBSTRING)
{
    Pointer base = CELL(1)->pointer;
    int64_t offset = WHOLE(2), length = WHOLE(3) > 0 ? WHOLE(3) : 0;
    if (!length)
        offset = 0;
    if (RARELY(offset < INT32_MIN || offset > INT32_MAX || length > LONGEST_TEXT || (length && !base.span)))
        return leave(p, WILD, ip, ip);
    Text text = {text_of(p, CELL(1)).start + offset, length};
    if (RARELY(!is_in_storage(p, text)))
        return leave(p, WILD, ip, ip);
    int64_t low = (int64_t)base.low << p->byte_shift, stop = low + ((int64_t)base.span << p->byte_shift);
    if (RARELY(length && (text.start < low || text.start + length > stop) && !p->overrun_seen[ip - p->code])) {
        p->overrun_seen[ip - p->code] = true;
        return leave(p, OVERRUN, ip, ip);
    }
    CELL(0)->pointer =
        (Pointer){text.start >> p->byte_shift, base.low, base.span, text.start & LOW_BITS(p->byte_shift), length};
    NEXT;
}

STEP(step_TEXT_LENGTH)
{
    set_value(CELL(0), CELL(1)->pointer.length);
    NEXT;
}

/* As memmove: the two may overlap. */
static void copy_characters(Vm *p, int64_t to, int64_t from, int64_t count)
{
    for (int64_t n = 0; n < count; n++) {
        int64_t at = to > from ? count - 1 - n : n;
        set_character(p, to + at, character_at(p, from + at));
    }
}

/* Long text counts against the run's steps, so that an endless loop on it ends as soon as any other. */
INLINE void charge(Vm *p, int64_t characters) { p->steps_to_pause -= characters / 16; }

STEP(step_MOVE_TEXT)
{
    TAKE_TEXT(to, 0);
    TAKE_TEXT(from, 1);
    int64_t count = from.length < to.length ? from.length : to.length;
    copy_characters(p, to.start, from.start, count);
    for (int64_t n = count; n < to.length; n++)
        set_character(p, to.start + n, NUMBER(2));
    charge(p, to.length);
    NEXT;
}

STEP(step_APPEND_TEXT)
{
    TAKE_TEXT(from, 1);
    Pointer *pointer = &CELL(0)->pointer;
    Text to = text_of(p, CELL(0)), grown = {to.start, to.length + from.length};
    int64_t stop = ((int64_t)pointer->low + pointer->span) << p->byte_shift;
    if (RARELY(!is_in_storage(p, grown) || grown.start + grown.length > stop || grown.length > LONGEST_TEXT))
        return leave(p, WILD, ip, ip);
    copy_characters(p, to.start + to.length, from.start, from.length);
    pointer->length = grown.length;
    charge(p, from.length);
    NEXT;
}

STEP(step_COMPARE_TEXT)
{
    TAKE_TEXT(left, 1);
    TAKE_TEXT(right, 2);
    int64_t order = 0, n = 0;
    for (; !order && (n < left.length || n < right.length); n++) {
        int64_t a = n < left.length ? (int64_t)character_at(p, left.start + n) : NUMBER(3);
        int64_t b = n < right.length ? (int64_t)character_at(p, right.start + n) : NUMBER(3);
        order = a - b;
    }
    set_value(CELL(0), (uint64_t)order);
    charge(p, n);
    NEXT;
}

STEP(step_FIND_TEXT)
{
    TAKE_TEXT(text, 1);
    TAKE_TEXT(part, 2);
    int64_t found = 0, compared = 0;
    for (int64_t at = 0; !found && at + part.length <= text.length; at++) {
        int64_t n = 0;
        while (n < part.length && character_at(p, text.start + at + n) == character_at(p, part.start + n))
            n++;
        found = n == part.length ? at + 1 : 0;
        compared += n + 1;
    }
    set_value(CELL(0), found);
    charge(p, compared);
    NEXT;
}

STEP(step_TRIMMED_LENGTH)
{
    TAKE_TEXT(text, 1);
    int64_t length = text.length;
    while (length && character_at(p, text.start + length - 1) == (uint64_t)NUMBER(2))
        length--;
    set_value(CELL(0), length);
    charge(p, text.length - length);
    NEXT;
}

STEP(step_LOAD_CHARACTER)
{
    TAKE_TEXT(text, 1);
    set_value(CELL(0), text.length ? character_at(p, text.start) : 0);
    NEXT;
}

STEP(step_STORE_CHARACTER)
{
    TAKE_TEXT(text, 0);
    if (text.length)
        set_character(p, text.start, CELL(1)->low & NUMBER(2));
    NEXT;
}
