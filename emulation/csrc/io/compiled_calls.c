/* Moves the items of a program that gfortran compiled between its storage and the fast path. */
#include "fast_path.h"

static int size_of(const FastPath *path, ItemKind kind) { return bit_length(item_mask(&path->forms[kind])) / 8; }

static bool find_kind(const FastPath *path, int type, int64_t size, ItemKind *kind)
{
    static const ItemKind choices[][2] = {[GFORTRAN_INTEGER] = {INTEGER_ITEM, HALF_INTEGER_ITEM},
                                          [GFORTRAN_LOGICAL] = {LOGICAL_ITEM, BYTE_LOGICAL_ITEM},
                                          [GFORTRAN_REAL] = {REAL_ITEM, DOUBLE_ITEM}};
    if (type < GFORTRAN_INTEGER || type > GFORTRAN_REAL)
        return false;
    *kind = choices[type][size != size_of(path, choices[type][0])];
    return size == size_of(path, *kind) && size <= (int64_t)sizeof(uint64_t);
}

/* gfortran runs only on little-endian hosts here, as its machines' words say. */
static bool move_word(FastPath *path, ItemKind kind, char *element, int64_t size)
{
    uint64_t bits = 0;
    Value word;
    if (!path->statement.site->reads)
        return memcpy(&bits, element, size) && put_word(path, kind, bits);
    if (!take_word(path, kind, &word))
        return false;
    bits = (uint64_t)word;
    return memcpy(element, &bits, size);
}

static bool move_characters(FastPath *path, char *element, int64_t size)
{
    if (path->statement.site->reads) {
        const uint8_t *codes = take_characters(path, size);
        return codes && memcpy(element, codes, size);
    }
    uint8_t *codes = put_characters(path, size);
    return codes && memcpy(codes, element, size);
}

/* The program cannot hear of an exception. Python does the statement again, and meets the same trouble. */
static int outcome(bool is_done)
{
    if (!is_done)
        PyErr_Clear();
    return is_done;
}

static Start begin(FastPath *path, int site, int64_t unit, FormatStorage format)
{
    Start start = begin_statement(path, site, unit, format);
    PyErr_Clear();
    return start;
}

static int move(FastPath *path, int type, char *first, int64_t size, int64_t count)
{
    ItemKind kind = CHARACTER_ITEM;
    if (type == GFORTRAN_COMPLEX)
        type = GFORTRAN_REAL, size /= 2, count *= 2;
    if (!path->statement.site || (type != GFORTRAN_CHARACTER && !find_kind(path, type, size, &kind)))
        return false;
    ListMark mark = mark_list(path);
    for (char *element = first; count-- > 0; element += size)
        if (!(kind == CHARACTER_ITEM ? move_characters(path, element, size) : move_word(path, kind, element, size)))
            return outcome(take_back(path, mark));
    return true;
}

static int end(FastPath *path) { return outcome(path->statement.site && end_statement(path)); }

const CompiledCalls compiled_calls = {begin, move, end};
