/* Begins a statement, keeps the list of its items, and ends it. */
#include "fast_path.h"

static bool is_formatted(const Site *site) { return site->plan != Py_None; }

static bool has_permit(const FastPath *path, const Site *site, int64_t unit, FormatStorage format)
{
    if (site->term != path->term || site->unit != unit || site->format.address != format.address ||
        site->format.length != format.length)
        return false;
    size_t size = PyBytes_GET_SIZE(site->guard);
    return !size || !memcmp(format.address + site->guard_offset, PyBytes_AS_STRING(site->guard), size);
}

/* Each failure in a row doubles the wait, so a statement that Python always has to do loses little by being tried. */
void note_failure(Backoff *backoff, int most_failures)
{
    backoff->rest = (1 << backoff->failures) - 1;
    backoff->failures += backoff->failures < most_failures;
}

static bool is_resting(Backoff *backoff) { return backoff->rest && backoff->rest--; }

static Site *site_numbered(FastPath *path, int number)
{
    if ((size_t)number >= path->site_count) {
        Site **sites = grown_table(path->sites, &path->site_count, number);
        if (!sites)
            return NULL;
        path->sites = sites;
    }
    if (!path->sites[number] && !(path->sites[number] = calloc(1, sizeof(Site))))
        PyErr_NoMemory();
    return path->sites[number];
}

Start begin_statement(FastPath *path, int number, int64_t unit, FormatStorage format)
{
    Statement *statement = &path->statement;
    Site *site = statement->site || number < 0 ? NULL : site_numbered(path, number);
    if (!site || is_resting(&site->backoff))
        return LEFT_TO_PYTHON;
    if (!has_permit(path, site, unit, format)) {
        if (site->plan && !site->reads && is_resting(&path->backoff))
            return LEFT_TO_PYTHON;
        path->asker.site = number;
        path->asker.unit = unit;
        path->asker.format = format;
        return NEEDS_PERMIT;
    }
    statement->site = site;
    statement->used = statement->count = 0;
    statement->position = site->loan->position;
    if (!site->reads || (is_formatted(site) ? start_reading(path) : start_unpacking(path)))
        return STARTED;
    note_failure(&site->backoff, MOST_SITE_FAILURES);
    close_statement(path);
    return LEFT_TO_PYTHON;
}

void close_statement(FastPath *path)
{
    path->statement.site = NULL;
    Py_CLEAR(path->statement.sizes);
}

/* Adds an item to the list, and returns room for `stored` bytes of its value. */
static char *add_item(FastPath *path, ItemKind kind, size_t length, size_t stored)
{
    Statement *statement = &path->statement;
    ItemHead head = {kind, length};
    size_t used = statement->used + sizeof head + stored;
    if (statement->count >= path->most_items)
        return NULL;
    if (used > statement->room) {
        char *items = realloc(statement->items, 2 * used);
        if (!items)
            return NULL;
        statement->items = items;
        statement->room = 2 * used;
    }
    memcpy(statement->items + statement->used, &head, sizeof head);
    statement->used = used;
    statement->count++;
    return statement->items + used - stored;
}

bool put_word(FastPath *path, ItemKind kind, Value word)
{
    word &= item_mask(&path->forms[kind]);
    uint64_t halves[2] = {(uint64_t)word, (uint64_t)(word >> 64)};
    size_t length = halves[1] ? sizeof halves : sizeof *halves;
    char *room = path->statement.site->reads ? NULL : add_item(path, kind, length, length);
    return room && memcpy(room, halves, length);
}

uint8_t *put_characters(FastPath *path, size_t length)
{
    const Site *site = path->statement.site;
    bool is_usual = !site->reads && site->takes_characters && length && length <= LONGEST_RECORD;
    return is_usual ? (uint8_t *)add_item(path, CHARACTER_ITEM, length, length) : NULL;
}

bool take_word(FastPath *path, ItemKind kind, Value *word)
{
    const Site *site = path->statement.site;
    return site->reads && (is_formatted(site) ? read_word(path, kind, word) : unpack_word(path, kind, word)) &&
           add_item(path, kind, 0, 0);
}

const uint8_t *take_characters(FastPath *path, size_t length)
{
    const Site *site = path->statement.site;
    bool is_taken = site->reads && length && length <= LONGEST_RECORD &&
                    (is_formatted(site) ? read_characters(path, length) : unpack_characters(path, length)) &&
                    add_item(path, CHARACTER_ITEM, length, 0);
    return is_taken ? path->text : NULL;
}

PyObject *next_record(FastPath *path)
{
    Statement *statement = &path->statement;
    Loan *loan = statement->site->loan;
    if (statement->position == PyList_GET_SIZE(loan->records) && loan->is_partial && !ask_for_records(path, loan))
        return NULL;
    bool is_there = statement->position < PyList_GET_SIZE(loan->records);
    return is_there ? PyList_GET_ITEM(loan->records, statement->position++) : NULL;
}

bool add_record(FastPath *path, PyObject *record, PyObject *note, Py_ssize_t length)
{
    const Loan *loan = path->statement.site->loan;
    bool is_added = record && note && --path->records_left >= 0 && (path->characters_left -= length) >= 0 &&
                    !PyList_Append(loan->records, record) && !PyList_Append(loan->notes, note);
    Py_XDECREF(record);
    Py_XDECREF(note);
    return is_added;
}

/* Writes all of a statement's records, or none. */
static bool end_write(FastPath *path, Site *site)
{
    Loan *loan = site->loan;
    Py_ssize_t before = PyList_GET_SIZE(loan->records);
    FieldCounts fields = loan->fields;
    long long records_left = path->records_left, characters_left = path->characters_left;
    if (is_formatted(site) ? write_lines(path) : pack_record(path))
        return true;
    loan->fields = fields;
    path->records_left = records_left;
    path->characters_left = characters_left;
    PyList_SetSlice(loan->records, before, PY_SSIZE_T_MAX, NULL);
    PyList_SetSlice(loan->notes, before, PY_SSIZE_T_MAX, NULL);
    return false;
}

static bool end_read(FastPath *path, Site *site)
{
    if (is_formatted(site) && !finish_reading(path))
        return false;
    site->loan->position = path->statement.position;
    if (site->loan->position > site->loan->first_new)
        for (int n = 0; n < MOST_LOANS; n++)
            path->loans[n].fields = (FieldCounts){0, 0};
    return true;
}

bool end_statement(FastPath *path)
{
    Site *site = path->statement.site;
    if (!(site->reads ? end_read(path, site) : end_write(path, site)))
        return false;
    path->last_permit = site->permit;
    if (is_formatted(site)) {
        site->loan->last_formatted = site->permit;
        if (!site->reads)
            path->last_formatted_write = site->permit;
    }
    path->gain += site->reads ? PERMIT_COST : 1 + path->statement.count;
    site->backoff.failures = 0;
    close_statement(path);
    return true;
}
