/* The fast path of READ and WRITE, which carries out ordinary statements without Python.
 *
 * It has no rules of its own. Python lends it the records of some units, and gives it the plan of each FORMAT and the
 * limits within which each conversion is plain. A statement changes a loan only when it ends. So at any doubt a
 * function here returns false, and Python does the whole statement from its start: see emulation/io/lending.py.
 * A function that returns false may also have set a Python exception. */
#ifndef FANFOLD_FAST_PATH_H
#define FANFOLD_FAST_PATH_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "io/compiled_calls.h"
#include "io/enumerations.h"
#include "kernels.h"

enum { MOST_LOANS = 32, LONGEST_RECORD = 4096, FARTHEST_POWER = 60 };

/* A permit costs about as much as this many items do in Python. */
enum { PERMIT_COST = 8 };
enum { MOST_SITE_FAILURES = 11, MOST_TERM_FAILURES = 7 };

/* How an item of one kind is stored. */
typedef struct {
    uint64_t mask_low, mask_high; /* of the bits that hold its value */
    int characters;               /* that it holds as text */
    int size;                     /* in an unformatted record, or 0 if it may not be put in one here */
} ItemForm;

/* The machine's character code. -1 stands for a character or a code that needs Python. */
typedef struct {
    int16_t codes[256], characters[256];
    int bits, first_lowest;
} CharacterCode;

/* How items lie in an unformatted record, as in `RecordCodec`. */
typedef struct {
    int word_size, half_bits, has_bytes, low_end_first, little_endian;
} RecordLayout;

/* Fields as the limits OUTPUT_FIELDS and SLOW_FIELDS count them. */
typedef struct {
    long long all, slow;
} FieldCounts;

/* A unit's records. For reading they are the unit's own, and for writing they are those made since the last report. */
typedef struct {
    PyObject *records, *notes; /* lists; `notes` is NULL for reading */
    Py_ssize_t position;
    Py_ssize_t first_new; /* reading this record or a later one starts the counts of fields afresh */
    int width, longest;   /* of a record, without and with its trailing blanks */
    int is_partial, keeps_blanks;
    FieldCounts fields;
    int last_formatted; /* the number of the last permit under which it had a FORMAT, or -1 */
} Loan;

/* `Fields.input_rule`, and the words that the reference gives for a blank field, for 0 and for -0. */
typedef struct {
    int decimals, scale, bits, power, kept_digits, blanks_are_null;
    char letters[8];
    Value zeros[3];
} InputRule;

/* `Fields.output_rule`. */
typedef struct {
    int code, decimals, scale, chops, power;
    double least_nudge, most_nudge;
} OutputRule;

/* A field that the reference wrote, which serves for every number of the same sign and size. */
typedef struct {
    int last_digit; /* its column, or -1 if no digit of the number is printed */
    char text[];
} Frame;

/* A field that the reference wrote for one word. */
typedef struct {
    uint64_t low, high;
    char text[];
} KnownField;

enum { SHAPES = 2 * FARTHEST_POWER + 8, KNOWN_FIELDS = 31 };

/* How one kind of item goes to or from one field. */
typedef struct {
    Method method;
    int number, width;
    ItemKind kind;
    InputRule input;
    OutputRule output;
    char descriptor[32];
    Frame *frames[2][SHAPES];
    KnownField *known[KNOWN_FIELDS];
} Conversion;

/* After `failures` in a row, the next `rest` statements are left to Python without a try. */
typedef struct {
    int failures, rest;
} Backoff;

/* What is known of one READ or WRITE statement of the program. */
typedef struct {
    Backoff backoff;
    uint64_t term; /* its permit holds while this is the fast path's `term` */
    int permit, reads, takes_characters;
    int64_t unit;
    Loan *loan;
    FormatStorage format;
    Py_ssize_t guard_offset;
    PyObject *guard; /* bytes: the storage of its FORMAT, as it was when the permit was given */
    PyObject *plan;  /* None if unformatted; for a READ, its ReadSteps; for a WRITE, the lines for `planned` items */
    Py_ssize_t planned;
} Site;

/* The statement in progress. `items` holds, for each item so far, an ItemHead and, in a WRITE, its value. */
typedef struct {
    Site *site; /* NULL if there is none */
    char *items;
    size_t used, room;
    Py_ssize_t count;
    Py_ssize_t position; /* of the next record */
    /* A formatted READ */
    const uint8_t *card;
    int card_length, step, shift;
    /* An unformatted READ */
    PyObject *words, *sizes;
    Py_ssize_t word;
    int bytes_taken;
} Statement;

typedef struct {
    uint32_t kind, length;
} ItemHead;

typedef struct FastPath {
    PyObject_HEAD
    PyObject *planner;
    const Arithmetic *arithmetic; /* these two are NULL if libgfortran converts the numbers */
    const IntegerFormat *integers;
    FieldReader *read_field;
    FieldWriter *write_field;
    ItemForm forms[ITEM_KIND_COUNT];
    CharacterCode code;
    RecordLayout layout;
    Py_ssize_t most_items;
    FieldCounts most_fields;
    long long records_left, characters_left;

    Site **sites;
    Conversion **conversions;
    size_t site_count, conversion_count;
    Loan loans[MOST_LOANS];
    uint64_t term;
    char is_lent;
    Py_ssize_t gain; /* in this term, counted in items written */
    Backoff backoff; /* of WRITEs, from terms that gained too little */
    int last_permit, last_formatted_write;
    Statement statement;
    struct {
        int site;
        int64_t unit;
        FormatStorage format;
    } asker; /* the statement for which `begin_statement` last returned NEEDS_PERMIT */
    uint8_t text[LONGEST_RECORD];
} FastPath;

/* statements.c. An item is its stored word, and a CHARACTER item is the machine's codes. */
Start begin_statement(FastPath *path, int site, int64_t unit, FormatStorage format);
bool put_word(FastPath *path, ItemKind kind, Value word);
uint8_t *put_characters(FastPath *path, size_t length); /* returns room for the codes, or NULL */
bool take_word(FastPath *path, ItemKind kind, Value *word);
const uint8_t *take_characters(FastPath *path, size_t length);
bool end_statement(FastPath *path);
bool add_record(FastPath *path, PyObject *record, PyObject *note, Py_ssize_t length); /* takes over both */
PyObject *next_record(FastPath *path);                                                /* borrowed, or NULL */
void close_statement(FastPath *path);
void note_failure(Backoff *backoff, int most_failures);

/* A caller that moves several items as one takes them all back if the last fails. */
typedef struct {
    size_t used;
    Py_ssize_t count;
} ListMark;

INLINE ListMark mark_list(const FastPath *path) { return (ListMark){path->statement.used, path->statement.count}; }

INLINE bool take_back(FastPath *path, ListMark mark)
{
    path->statement.used = mark.used;
    path->statement.count = mark.count;
    return false;
}

/* Gives the head of the item at `*at`, and moves on to the next. The value of a number is put in `word`. */
INLINE ItemHead next_item(const char **at, Value *word)
{
    ItemHead head;
    uint64_t halves[2] = {0, 0};
    memcpy(&head, *at, sizeof head);
    if (head.kind != CHARACTER_ITEM) {
        memcpy(halves, *at + sizeof head, sizeof *halves);
        if (head.length > sizeof *halves)
            memcpy(halves + 1, *at + sizeof head + sizeof *halves, sizeof *halves);
    }
    *word = (Value)halves[1] << 64 | halves[0];
    *at += sizeof head + head.length;
    return head;
}

INLINE const RealFormat *real_format(const FastPath *path, ItemKind kind)
{
    return kind == REAL_ITEM ? path->arithmetic->real : path->arithmetic->double_precision;
}

INLINE Value item_mask(const ItemForm *form) { return (Value)form->mask_high << 64 | form->mask_low; }

/* formatted_read.c */
bool start_reading(FastPath *path), finish_reading(FastPath *path);
bool read_word(FastPath *path, ItemKind kind, Value *word);
bool read_characters(FastPath *path, int length); /* into `text` */

/* formatted_write.c */
bool write_lines(FastPath *path);

/* unformatted.c */
bool start_unpacking(FastPath *path), pack_record(FastPath *path);
bool unpack_word(FastPath *path, ItemKind kind, Value *word);
bool unpack_characters(FastPath *path, int length); /* into `text` */

/* number_input.c and number_output.c. The text is as wide as the field. */
bool read_number(const FastPath *path, const Conversion *conversion, const uint8_t *text, Value *word);
bool write_number(FastPath *path, Conversion *conversion, Value word, uint8_t *text);

/* planner.c, which asks Python */
Conversion *find_conversion(FastPath *path, int field, ItemKind kind);
bool write_by_reference(FastPath *path, Conversion *conversion, Value word, uint8_t *text);
bool plan_lines(FastPath *path, Site *site, Py_ssize_t count);
bool ask_for_records(FastPath *path, Loan *loan);
void free_conversions(FastPath *path);

/* Makes a table of pointers long enough to have an index. The new ones are NULL. */
INLINE void *grown_table(void *table, size_t *count, size_t index)
{
    size_t wanted = index < *count ? *count : 2 * index + 16;
    void **longer = wanted == *count ? table : realloc(table, wanted * sizeof *longer);
    if (!longer)
        return PyErr_NoMemory();
    memset(longer + *count, 0, (wanted - *count) * sizeof *longer);
    *count = wanted;
    return longer;
}

/* fast_path_type.c and compiled_calls.c */
extern PyTypeObject FastPathType;
extern const CompiledCalls compiled_calls;

/* python/words.c */
PyObject *long_from_value(Value value);
int value_from_long(PyObject *object, int bits, Value *value);

#endif
