/* Loops of the operators over buffers of words. An operand is the tuple (buffer, bytes an element, rank, computed);
 * one with a single element stands for every place. Each loop returns its faults and the first place that had any. */
#include "operators.h"

#include "simd/lanes.h"

typedef struct {
    Py_buffer view;
    Py_ssize_t count, step;
    int size, rank, computed;
} Strip;

static int open_strip(PyObject *operand, Strip *strip, const char *layout)
{
    if (!operand) { /* a later argument was bad */
        PyBuffer_Release(&strip->view);
        return 1;
    }
    if (!PyArg_ParseTuple(operand, layout, &strip->view, &strip->size, &strip->rank, &strip->computed))
        return 0;
    if ((strip->size != 4 && strip->size != 8 && strip->size != 16) || (unsigned)strip->rank >= RANK_COUNT) {
        PyBuffer_Release(&strip->view);
        PyErr_SetString(PyExc_ValueError, "not a buffer of words");
        return 0;
    }
    strip->count = strip->view.len / strip->size;
    strip->step = strip->count == 1 ? 0 : strip->size;
    return Py_CLEANUP_SUPPORTED;
}

static int input_strip(PyObject *operand, void *strip) { return open_strip(operand, strip, "y*iip"); }
static int output_strip(PyObject *operand, void *strip) { return open_strip(operand, strip, "w*iip"); }

static bool covers(const Strip *strip, Py_ssize_t count) { return strip->count == 1 || strip->count == count; }

INLINE Term get(const Strip *strip, Py_ssize_t index)
{
    const char *element = (const char *)strip->view.buf + index * strip->step;
    Value value;
    if (strip->size == 16)
        memcpy(&value, element, 16);
    else
        value = strip->size == 8 ? *(const uint64_t *)element : *(const uint32_t *)element;
    return (Term){strip->rank, strip->computed, value};
}

INLINE void put(Strip *strip, Py_ssize_t index, Value value)
{
    char *element = (char *)strip->view.buf + index * strip->size;
    if (strip->size == 16)
        memcpy(element, &value, 16);
    else if (strip->size == 8)
        *(uint64_t *)element = value;
    else
        *(uint32_t *)element = value;
}

typedef struct {
    unsigned faults;
    Py_ssize_t first;
} Outcome;

INLINE void note(Outcome *outcome, Py_ssize_t index)
{
    if (RARELY(outcome->faults) && outcome->first < 0)
        outcome->first = index;
}

static PyObject *conclude(bool valid, Outcome outcome, Strip *strips, int count)
{
    for (int index = 0; index < count; index++)
        PyBuffer_Release(&strips[index].view);
    if (!valid)
        return PyErr_Format(PyExc_ValueError, "the operation and its buffers do not agree");
    return Py_BuildValue("In", outcome.faults, outcome.first);
}

/* The fastest comes last. */
static const struct {
    const char *name;
    const Lanes *table;
} instruction_sets[] = {
    {"portable", portable_lanes},
#ifdef HAVE_X86_LANES
    {"avx2", avx2_lanes},
    {"avx512", avx512_lanes},
#endif
};

static int usable_instruction_sets(void)
{
#ifdef HAVE_X86_LANES
    bool avx512 =
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
    return avx512 ? 3 : __builtin_cpu_supports("avx2") ? 2 : 1;
#else
    return 1;
#endif
}

PyObject *instruction_set_names(void)
{
    PyObject *names = PyTuple_New(usable_instruction_sets());
    for (int index = 0; names && index < usable_instruction_sets(); index++)
        PyTuple_SET_ITEM(names, index, PyUnicode_FromString(instruction_sets[index].name));
    return names;
}

PyObject *fastest_lanes(void)
{
    return PyCapsule_New((void *)instruction_sets[usable_instruction_sets() - 1].table, FASTEST_LANES, NULL);
}

static LaneKernel *find_lane_kernel(const Numbers *numbers, unsigned set, unsigned operation, const Strip *strips)
{
    if (set >= (unsigned)usable_instruction_sets() || operation > DIVIDE || strips[0].rank == INTEGER_RANK ||
        strips[0].rank != strips[1].rank || strips[0].size != strips[1].size)
        return NULL;
    const RealFormat *format = numbers->types[strips[0].rank]->format;
    const Lanes *lanes = find_lanes(instruction_sets[set].table, numbers->arithmetic, format);
    bool fits = lanes && lanes->operand_size == strips[0].size && lanes->result_size == strips[2].size;
    return fits ? lanes->kernels[operation] : NULL;
}

/* Short, so that one unusual element sends few others to the scalar kernels. */
enum { BLOCK = 128 };

/* The block of an operand from `start`: its own words, or its one word repeated in `spare`. */
static const void *block_of(const Strip *strip, Py_ssize_t start, char *spare)
{
    if (strip->step)
        return (const char *)strip->view.buf + start * strip->step;
    for (int index = 0; start == 0 && index < BLOCK; index++)
        memcpy(spare + index * strip->size, strip->view.buf, strip->size);
    return spare;
}

/* Also takes the place of an instruction set among their names; any other number means the scalar kernels alone. */
PyObject *map_binary(Numbers *numbers, PyObject *arguments)
{
    unsigned operation, set;
    Strip strips[3], *left = strips, *right = strips + 1, *out = strips + 2;
    if (!PyArg_ParseTuple(arguments, "IO&O&O&I", &operation, input_strip, left, input_strip, right, output_strip, out,
                          &set))
        return NULL;
    bool valid = operation < BINARY_OPERATION_COUNT && covers(left, out->count) && covers(right, out->count);
    LaneKernel *lanes = valid ? find_lane_kernel(numbers, set, operation, strips) : NULL;
    /* On words, the one spill that can change a result is the order of a product's factors. */
    bool swap = operation == MULTIPLY && numbers->spills[MULTIPLY][left->computed][right->computed] & SWAP;
    _Alignas(16) char spares[2][BLOCK * sizeof(uint64_t)];
    Outcome outcome = {0, -1};
    for (Py_ssize_t start = 0; valid && start < out->count; start += BLOCK) {
        Py_ssize_t end = Py_MIN(start + BLOCK, out->count);
        if (lanes && lanes(block_of(strips + swap, start, spares[0]), block_of(strips + !swap, start, spares[1]),
                           (char *)out->view.buf + start * out->size, end - start))
            continue;
        for (Py_ssize_t index = start; index < end; index++) {
            put(out, index,
                binary_term(numbers, operation, get(left, index), get(right, index), &outcome.faults).value);
            note(&outcome, index);
        }
    }
    return conclude(valid, outcome, strips, 3);
}

PyObject *map_unary(Numbers *numbers, PyObject *arguments)
{
    unsigned operation;
    Strip strips[2], *in = strips, *out = strips + 1;
    if (!PyArg_ParseTuple(arguments, "IO&O&", &operation, input_strip, in, output_strip, out))
        return NULL;
    bool valid = operation < UNARY_OPERATION_COUNT && covers(in, out->count);
    Outcome outcome = {0, -1};
    for (Py_ssize_t index = 0; valid && index < out->count; index++) {
        put(out, index, unary_term(numbers, operation, get(in, index), &outcome.faults).value);
        note(&outcome, index);
    }
    return conclude(valid, outcome, strips, 2);
}

/* For each element S of the output, which holds its starting value, and its row of the input: S = S op A(I). */
PyObject *fold(Numbers *numbers, PyObject *arguments)
{
    unsigned operation;
    Strip strips[2], *in = strips, *out = strips + 1;
    if (!PyArg_ParseTuple(arguments, "IO&O&", &operation, input_strip, in, output_strip, out))
        return NULL;
    Py_ssize_t length = out->count ? in->count / out->count : 0;
    bool valid = operation <= DIVIDE && in->count == length * out->count && in->rank == out->rank;
    Outcome outcome = {0, -1};
    for (Py_ssize_t row = 0; valid && row < out->count; row++) {
        Term total = get(out, row);
        for (Py_ssize_t index = row * length; index < (row + 1) * length; index++) {
            total = stored_term(numbers, binary_term(numbers, operation, total, get(in, index), &outcome.faults),
                                &outcome.faults);
            note(&outcome, index);
        }
        put(out, row, total.value);
    }
    return conclude(valid, outcome, strips, 2);
}
