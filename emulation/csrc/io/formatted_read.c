/* Follows the plan of a FORMAT through the cards. It gives up wherever formatted_read.py might warn. */
#include "fast_path.h"

/* A plan is these in a row, as `Layout.steps` gives them. The last leads back to the reversion, at `start`. */
typedef struct {
    int32_t what, start, end, field;
    int32_t neighbour_end; /* as in `Slot`, with -1 for None */
} ReadStep;

enum { SEQUENCE_COLUMN = 72 };

static bool next_card(FastPath *path)
{
    Statement *statement = &path->statement;
    const Loan *loan = statement->site->loan;
    PyObject *card = next_record(path);
    if (!card || !PyUnicode_Check(card) || PyUnicode_KIND(card) != PyUnicode_1BYTE_KIND ||
        PyUnicode_GET_LENGTH(card) > loan->width)
        return false;
    statement->card = PyUnicode_1BYTE_DATA(card);
    statement->card_length = (int)PyUnicode_GET_LENGTH(card);
    statement->shift = 0;
    return !memchr(statement->card, '\t', statement->card_length);
}

bool start_reading(FastPath *path)
{
    path->statement.step = 0;
    return next_card(path);
}

static const ReadStep *next_step(Statement *statement)
{
    const ReadStep *steps = (const ReadStep *)PyBytes_AS_STRING(statement->site->plan);
    int last = (int)(PyBytes_GET_SIZE(statement->site->plan) / sizeof *steps) - 1;
    if (statement->step >= last)
        statement->step = steps[last].start;
    return statement->step >= 0 && statement->step < last ? &steps[statement->step++] : NULL;
}

static bool obey(FastPath *path, const ReadStep *step)
{
    if (step->what == SLASH || step->what == REVERSION)
        return next_card(path);
    return step->what == COLON || (step->what == ANCHOR && !path->statement.shift);
}

static const ReadStep *next_slot(FastPath *path)
{
    const ReadStep *step;
    while ((step = next_step(&path->statement)) && step->what != SLOT)
        if (!obey(path, step))
            return NULL;
    return step;
}

bool finish_reading(FastPath *path)
{
    const ReadStep *step;
    while ((step = next_step(&path->statement)) && step->what != SLOT && step->what != REVERSION && step->what != COLON)
        if (!obey(path, step))
            return false;
    return step != NULL;
}

/* Copies a field's columns, with blanks for those beyond the record. A field with no width takes `room` of them. */
static bool copy_field(FastPath *path, const ReadStep *slot, int room, uint8_t *text, int *width)
{
    Statement *statement = &path->statement;
    int64_t start = (int64_t)slot->start + statement->shift;
    *width = slot->end > slot->start ? slot->end - slot->start : room;
    statement->shift += slot->end > slot->start ? 0 : room;
    if (start < 0 || *width > LONGEST_RECORD || start + *width > statement->site->loan->width)
        return false;
    int present = start >= statement->card_length ? 0 : statement->card_length - (int)start;
    present = present < *width ? present : *width;
    if (present)
        memcpy(text, statement->card + start, present);
    memset(text + present, ' ', *width - present);
    return true;
}

/* Says whether digits run on from this field, other than as those of packed fields do. */
static bool may_run_over(const Statement *statement, const ReadStep *slot)
{
    const uint8_t *card = statement->card;
    int start = slot->start, end = slot->end;
    if (slot->neighbour_end < 0 || statement->shift || end >= statement->card_length || card[end - 1] == ' ' ||
        !(card[end] == '.' || (card[end] >= '0' && card[end] <= '9')))
        return false;
    if (start && !memchr(card + start - 1, ' ', end - start + 1))
        return false;
    if (!slot->neighbour_end)
        return end != SEQUENCE_COLUMN;
    return slot->neighbour_end > statement->card_length || memchr(card + end, ' ', slot->neighbour_end - end);
}

/* Gives the codes of the last `room` characters of a field, or of all of them followed by blanks. */
static bool encode(const FastPath *path, const uint8_t *text, int width, int room, uint8_t *codes)
{
    for (int n = 0; n < width; n++)
        if (path->code.codes[text[n]] < 0)
            return false;
    for (int n = 0, lost = width > room ? width - room : 0; n < room; n++)
        codes[n] = (uint8_t)path->code.codes[n < width ? text[lost + n] : ' '];
    return true;
}

static bool read_text_word(FastPath *path, const uint8_t *text, int width, int room, Value *word)
{
    for (int n = 0; n < width - room; n++)
        if (text[n] != ' ')
            return false;
    if (!encode(path, text, width, room, path->text))
        return false;
    *word = 0;
    for (int n = 0; n < room; n++)
        *word = *word << path->code.bits | path->text[path->code.first_lowest ? room - 1 - n : n];
    return true;
}

bool read_word(FastPath *path, ItemKind kind, Value *word)
{
    const ReadStep *slot = next_slot(path);
    const Conversion *conversion = slot ? find_conversion(path, slot->field, kind) : NULL;
    uint8_t text[LONGEST_RECORD];
    int width, room = path->forms[kind].characters;
    if (!conversion || !copy_field(path, slot, room, text, &width))
        return false;
    if (conversion->method == AS_TEXT)
        return read_text_word(path, text, width, room, word);
    return width == conversion->width && !may_run_over(&path->statement, slot) &&
           read_number(path, conversion, text, word);
}

bool read_characters(FastPath *path, int length)
{
    const ReadStep *slot = next_slot(path);
    uint8_t text[LONGEST_RECORD];
    int width;
    return slot && find_conversion(path, slot->field, CHARACTER_ITEM) && copy_field(path, slot, length, text, &width) &&
           encode(path, text, width, length, path->text);
}
