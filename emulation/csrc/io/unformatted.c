/* Packs and unpacks the unformatted records that emulation/io/unformatted.py describes. */
#include "fast_path.h"

static bool is_split(const FastPath *path, ItemKind kind) { return kind == DOUBLE_ITEM && path->layout.half_bits; }

static Value low_half(const FastPath *path, Value word) { return word & (((Value)1 << path->layout.half_bits) - 1); }

/* Only a record of whole words is made here. */
bool pack_record(FastPath *path)
{
    const Statement *statement = &path->statement;
    Py_ssize_t length = 0;
    Value word;
    const char *at = statement->items;
    for (Py_ssize_t n = 0; n < statement->count; n++) {
        ItemKind kind = next_item(&at, &word).kind;
        if (path->forms[kind].size != path->layout.word_size || kind == CHARACTER_ITEM)
            return false;
        length += 1 + is_split(path, kind);
    }
    PyObject *record = PyTuple_New(length);
    at = statement->items;
    for (Py_ssize_t n = 0; record && n < length;) {
        int count = 1 + is_split(path, next_item(&at, &word).kind);
        Value pieces[2] = {word, 0};
        if (count > 1) {
            pieces[path->layout.little_endian] = word >> path->layout.half_bits;
            pieces[!path->layout.little_endian] = low_half(path, word);
        }
        for (int piece = 0; record && piece < count; piece++) {
            PyObject *number = long_from_value(pieces[piece]);
            if (number)
                PyTuple_SET_ITEM(record, n++, number);
            else
                Py_CLEAR(record);
        }
    }
    return add_record(path, record, Py_NewRef(Py_None), length);
}

bool start_unpacking(FastPath *path)
{
    Statement *statement = &path->statement;
    PyObject *words = statement->words = next_record(path);
    if (!words)
        return false;
    statement->word = statement->bytes_taken = 0;
    if (PyTuple_CheckExact(words) || !PyTuple_Check(words))
        return PyTuple_CheckExact(words);
    PyObject *sizes = statement->sizes = PyObject_GetAttrString(words, "sizes");
    return sizes && PyTuple_Check(sizes) && PyTuple_GET_SIZE(sizes) == PyTuple_GET_SIZE(words);
}

/* Gives the record's present word and its size. */
static bool present_word(const FastPath *path, Value *word, long *size)
{
    const Statement *statement = &path->statement;
    if (statement->word >= PyTuple_GET_SIZE(statement->words))
        return false;
    *size =
        statement->sizes ? PyLong_AsLong(PyTuple_GET_ITEM(statement->sizes, statement->word)) : path->layout.word_size;
    if (*size > 0 && value_from_long(PyTuple_GET_ITEM(statement->words, statement->word), 128, word) == 0)
        return true;
    PyErr_Clear();
    return false;
}

static bool next_byte(FastPath *path, uint8_t *byte)
{
    Statement *statement = &path->statement;
    Value word;
    long size;
    if (!path->layout.has_bytes || !present_word(path, &word, &size) || size > 8 || word >> 8 * size)
        return false;
    *byte = (uint8_t)(word >>
                      8 * (path->layout.low_end_first ? statement->bytes_taken : size - 1 - statement->bytes_taken));
    if (++statement->bytes_taken == size) {
        statement->word++;
        statement->bytes_taken = 0;
    }
    return true;
}

static bool next_piece(FastPath *path, int wanted, Value *piece)
{
    long size;
    if (!wanted || !present_word(path, piece, &size))
        return false;
    if (size == wanted && !path->statement.bytes_taken) {
        path->statement.word++;
        return true;
    }
    *piece = 0;
    for (int n = 0; n < wanted; n++) {
        uint8_t byte;
        if (wanted > 8 || !next_byte(path, &byte))
            return false;
        *piece = path->layout.low_end_first ? *piece | (Value)byte << 8 * n : *piece << 8 | byte;
    }
    return true;
}

bool unpack_word(FastPath *path, ItemKind kind, Value *word)
{
    const ItemForm *form = &path->forms[kind];
    Value pieces[2];
    if (!next_piece(path, form->size, pieces) || (is_split(path, kind) && !next_piece(path, form->size, pieces + 1)))
        return false;
    int upper = path->layout.little_endian;
    *word = is_split(path, kind) ? pieces[upper] << path->layout.half_bits | low_half(path, pieces[!upper])
                                 : pieces[0] & item_mask(form);
    return true;
}

bool unpack_characters(FastPath *path, int length)
{
    for (int n = 0; n < length; n++)
        if (!path->forms[CHARACTER_ITEM].size || !next_byte(path, path->text + n))
            return false;
    return true;
}
