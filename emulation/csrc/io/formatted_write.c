/* Makes the records of a WRITE, by the lines that formatted_write.py planned for its FORMAT and its number of items. */
#include "fast_path.h"

typedef struct {
    int32_t start, width;
    int32_t field; /* -1 for the FORMAT's own text */
} Piece;

/* The texts of the pieces that have one follow the pieces. */
typedef struct {
    int32_t number, weight, piece_count;
    Piece pieces[];
} Line;

/* A record's note is this, and then its items as they lie in the statement's list. packed_items.py reads it. */
typedef struct {
    int32_t permit, line, first_item, item_count;
} NoteHead;

/* The items that have not been written yet. */
typedef struct {
    const char *at;
    Py_ssize_t taken;
} Cursor;

/* Writes the first characters of some codes at the right of a field. */
static bool decode(const FastPath *path, const uint8_t *codes, int count, uint8_t *text, int width)
{
    int blanks = width > count ? width - count : 0;
    memset(text, ' ', blanks);
    for (int n = blanks; n < width; n++) {
        int character = path->code.characters[codes[n - blanks]];
        if (character < 0)
            return false;
        text[n] = (uint8_t)character;
    }
    return true;
}

/* Writes the next item, and returns the width that it took, or 0. */
static int write_item(FastPath *path, Cursor *items, const Piece *piece, uint8_t *text, int room)
{
    if (items->taken++ >= path->statement.count)
        return 0;
    Value word;
    const uint8_t *codes = (const uint8_t *)items->at + sizeof(ItemHead);
    ItemHead head = next_item(&items->at, &word);
    Conversion *conversion = find_conversion(path, piece->field, head.kind);
    int count = head.kind == CHARACTER_ITEM ? (int)head.length : path->forms[head.kind].characters;
    int width = piece->width ? piece->width : count;
    if (!conversion || width > room)
        return 0;
    if (conversion->method != AS_TEXT)
        return width == conversion->width && write_number(path, conversion, word, text) ? width : 0;
    uint8_t in_word[8 * sizeof word];
    if (head.kind != CHARACTER_ITEM) {
        for (int n = 0; n < count; n++, word >>= path->code.bits)
            in_word[path->code.first_lowest ? n : count - 1 - n] = (uint8_t)(word & LOW_BITS(path->code.bits));
        codes = in_word;
    }
    return decode(path, codes, count, text, width) ? width : 0;
}

/* Lays a line's pieces over one another in `text`, and returns its length, or -1. */
static int lay_out(FastPath *path, const Line *line, Cursor *items)
{
    const char *literals = (const char *)(line->pieces + line->piece_count);
    int length = 0, shift = 0;
    for (const Piece *piece = line->pieces; piece < line->pieces + line->piece_count; piece++) {
        int start = piece->start + shift, width = piece->width;
        if (start + width > LONGEST_RECORD)
            return -1;
        if (start > length)
            memset(path->text + length, ' ', start - length);
        if (piece->field < 0) {
            memcpy(path->text + start, literals, width);
            literals += width;
        } else if (!(width = write_item(path, items, piece, path->text + start, LONGEST_RECORD - start)))
            return -1;
        shift += width - piece->width;
        length = start + width > length ? start + width : length;
    }
    return length;
}

static PyObject *make_note(const Statement *statement, const Line *line, Cursor first, Cursor stop)
{
    NoteHead head = {statement->site->permit, line->number, (int32_t)first.taken, (int32_t)statement->count};
    size_t size = stop.taken > first.taken ? (size_t)(stop.at - first.at) : 0;
    PyObject *note = PyBytes_FromStringAndSize(NULL, sizeof head + size);
    if (note)
        memcpy(PyBytes_AS_STRING(note), &head, sizeof head);
    if (note && size)
        memcpy(PyBytes_AS_STRING(note) + sizeof head, first.at, size);
    return note;
}

bool write_lines(FastPath *path)
{
    const Statement *statement = &path->statement;
    Site *site = statement->site;
    Loan *loan = site->loan;
    if (site->planned != statement->count && !plan_lines(path, site, statement->count))
        return false;
    Cursor items = {statement->items, 0};
    for (Py_ssize_t n = 0; n < PyTuple_GET_SIZE(site->plan); n++) {
        const Line *line = (const Line *)PyBytes_AS_STRING(PyTuple_GET_ITEM(site->plan, n));
        Cursor first = items;
        int length = lay_out(path, line, &items);
        loan->fields.all += line->weight;
        if (length < 0 || length > loan->longest || loan->fields.all > path->most_fields.all ||
            loan->fields.slow > path->most_fields.slow)
            return false;
        while (!loan->keeps_blanks && length && path->text[length - 1] == ' ')
            length--;
        if (length > loan->width)
            return false;
        PyObject *record = PyUnicode_DecodeLatin1((const char *)path->text, length, NULL);
        if (!add_record(path, record, record ? make_note(statement, line, first, items) : NULL, length))
            return false;
    }
    return true;
}
