/* Asks Python's planner (emulation/io/fast_plans.py) for plans, conversions, unusual fields and records. */
#include "fast_path.h"

/* What a number that Python writes counts against SLOW_FIELDS. Those that are only sometimes slow, as ties are, must
 * leave room for a long table. */
enum { ALWAYS_SLOW = 5, SOMETIMES_SLOW = 3 };

static bool copy_name(char *to, size_t room, const char *name) { return strlen(name) < room && strcpy(to, name); }

static bool take_input_rule(PyObject *given, InputRule *rule)
{
    const char *letters;
    PyObject *zeros[3];
    if (!PyArg_ParseTuple(given, "(iiiiis)p(OOO)", &rule->decimals, &rule->scale, &rule->bits, &rule->power,
                          &rule->kept_digits, &letters, &rule->blanks_are_null, zeros, zeros + 1, zeros + 2))
        return false;
    for (int n = 0; n < 3; n++)
        if (value_from_long(zeros[n], 128, rule->zeros + n) < 0)
            return false;
    return rule->bits > 0 && rule->bits <= 118 && rule->power <= 35 && rule->kept_digits >= 0 &&
           abs(rule->decimals) <= LONGEST_RECORD && abs(rule->scale) <= LONGEST_RECORD &&
           copy_name(rule->letters, sizeof rule->letters, letters);
}

static bool take_output_rule(PyObject *given, OutputRule *rule)
{
    return PyArg_ParseTuple(given, "Ciipidd", &rule->code, &rule->decimals, &rule->scale, &rule->chops, &rule->power,
                            &rule->least_nudge, &rule->most_nudge) &&
           rule->power <= FARTHEST_POWER;
}

/* The answer is a `Conversion` of fast_plans.py. One that does not fit here is taken for a refusal. */
static bool take_conversion(const FastPath *path, PyObject *answer, Conversion *conversion)
{
    int method;
    const char *descriptor;
    PyObject *input, *output;
    if (!PyArg_ParseTuple(answer, "iisOO", &method, &conversion->width, &descriptor, &input, &output))
        return false;
    bool fits = copy_name(conversion->descriptor, sizeof conversion->descriptor, descriptor) &&
                (input == Py_None || take_input_rule(input, &conversion->input)) &&
                (output == Py_None || take_output_rule(output, &conversion->output));
    bool is_possible = method == AS_NUMBER ? path->arithmetic != NULL : method != BY_LIBGFORTRAN || path->read_field;
    conversion->method = fits && is_possible && method > REFUSED && method < METHOD_COUNT ? (Method)method : REFUSED;
    return !PyErr_Occurred();
}

static Conversion *ask_for_conversion(FastPath *path, size_t number, ItemKind kind)
{
    Conversion **table = grown_table(path->conversions, &path->conversion_count, number);
    if (!table)
        return NULL;
    path->conversions = table;
    Conversion *conversion = calloc(1, sizeof *conversion);
    PyObject *answer =
        conversion ? PyObject_CallMethod(path->planner, "conversion", "i", (int)number) : PyErr_NoMemory();
    if (answer && take_conversion(path, answer, conversion)) {
        conversion->number = (int)number;
        conversion->kind = kind;
        table[number] = conversion;
    } else
        free(conversion);
    Py_XDECREF(answer);
    return table[number];
}

/* Returns NULL if the item is for Python. */
Conversion *find_conversion(FastPath *path, int field, ItemKind kind)
{
    size_t number = (size_t)field * ITEM_KIND_COUNT + kind;
    Conversion *conversion = number < path->conversion_count ? path->conversions[number] : NULL;
    if (RARELY(!conversion))
        conversion = ask_for_conversion(path, number, kind);
    return conversion && conversion->method != REFUSED ? conversion : NULL;
}

void free_conversions(FastPath *path)
{
    for (size_t n = 0; n < path->conversion_count; n++) {
        for (int shape = 0; path->conversions[n] && shape < 2 * SHAPES; shape++)
            free(path->conversions[n]->frames[shape / SHAPES][shape % SHAPES]);
        for (int slot = 0; path->conversions[n] && slot < KNOWN_FIELDS; slot++)
            free(path->conversions[n]->known[slot]);
        free(path->conversions[n]);
    }
    free(path->conversions);
}

/* The last few fields are kept, since zeros and the like come again and again. */
bool write_by_reference(FastPath *path, Conversion *conversion, Value word, uint8_t *text)
{
    uint64_t low = (uint64_t)word, high = (uint64_t)(word >> 64);
    KnownField **known = &conversion->known[(low ^ high) % KNOWN_FIELDS];
    if (*known && (*known)->low == low && (*known)->high == high)
        return memcpy(text, (*known)->text, conversion->width);
    path->statement.site->loan->fields.slow += conversion->method == BY_REFERENCE ? ALWAYS_SLOW : SOMETIMES_SLOW;
    PyObject *field = PyObject_CallMethod(path->planner, "field", "iN", conversion->number, long_from_value(word));
    bool fits = field && PyUnicode_Check(field) && PyUnicode_KIND(field) == PyUnicode_1BYTE_KIND &&
                PyUnicode_GET_LENGTH(field) == conversion->width;
    if (fits)
        memcpy(text, PyUnicode_1BYTE_DATA(field), conversion->width);
    if (fits && (*known || (*known = malloc(sizeof **known + conversion->width)))) {
        (*known)->low = low;
        (*known)->high = high;
        memcpy((*known)->text, text, conversion->width);
    }
    Py_XDECREF(field);
    return fits;
}

bool plan_lines(FastPath *path, Site *site, Py_ssize_t count)
{
    PyObject *lines = PyObject_CallMethod(path->planner, "lines", "in", site->permit, count);
    if (!lines || !PyTuple_Check(lines)) {
        Py_XDECREF(lines);
        return false;
    }
    Py_SETREF(site->plan, lines);
    site->planned = count;
    return true;
}

bool ask_for_records(FastPath *path, Loan *loan)
{
    Py_ssize_t held = PyList_GET_SIZE(loan->records);
    PyObject *more = PyObject_CallMethod(path->planner, "more_records", "in", (int)(loan - path->loans), held);
    bool is_added = more && !PyList_SetSlice(loan->records, held, held, more);
    Py_XDECREF(more);
    return is_added;
}
