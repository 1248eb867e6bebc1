/* Linked into each compiled program in place of libgfortran's I/O and STOP. It decides nothing. A READ or WRITE is
 * first offered to the fast path (emulation/csrc/io). Every other call, and each signal, goes to one Python hook
 * (pywrap/worker.py), which may answer that the FORTRAN is to be abandoned. */
#include <fenv.h>
#include <setjmp.h>
#include <signal.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define EXPORTED __attribute__((visibility("default")))
#define PRIVATE __attribute__((visibility("hidden")))

typedef int Hook(const char *event, const void *first, const void *second, intptr_t number);

enum { FAULTS = FE_OVERFLOW | FE_DIVBYZERO | FE_INVALID | FE_UNDERFLOW };

static Hook *hook;
static sigjmp_buf way_out;
static volatile sig_atomic_t in_fortran, tick_waits;

/* The processor's own flags. In a signal handler they read as clear. */
static void tell_faults(void)
{
    int raised = fetestexcept(FAULTS);
    if (raised) {
        int bits = (raised & FE_OVERFLOW ? 1 : 0) + (raised & FE_DIVBYZERO ? 2 : 0) + (raised & FE_INVALID ? 4 : 0);
        hook("faults", NULL, NULL, bits + (raised & FE_UNDERFLOW ? 8 : 0));
        feclearexcept(FE_ALL_EXCEPT);
    }
}

static void leave_fortran(void)
{
    in_fortran = 0;
    tell_faults();
}

static void return_to_fortran(int abandon)
{
    if (tick_waits && !abandon) {
        tick_waits = 0;
        abandon = hook("tick", NULL, NULL, 0);
    }
    if (abandon)
        siglongjmp(way_out, 1);
    in_fortran = 1;
}

static void tell(const char *event, const void *first, const void *second, intptr_t number)
{
    leave_fortran();
    return_to_fortran(hook(event, first, second, number));
}

/* The storage around an array, as the hook gave it. */
typedef struct {
    char *array, *start, *end, *instead;
    uintptr_t generation;
} Extent;

enum { EXTENTS = 4093, DEEPEST = 4096 };
EXPORTED uintptr_t fanfold_generation = 1; /* the hook counts it up when storage has moved */

static Extent *extent_of(char *array)
{
    static Extent known[EXTENTS];
    Extent *extent = &known[(uintptr_t)array % EXTENTS];
    if (extent->array != array || extent->generation != fanfold_generation) {
        *extent = (Extent){.array = array, .generation = fanfold_generation};
        tell("extent", extent, NULL, 0);
    }
    return extent;
}

/* ---- The fast path */

/* These are as in emulation/csrc/io/compiled_calls.h, which is not at hand where a user's program is built. */
typedef struct {
    const char *address;
    int64_t length;
} FormatStorage;

typedef enum { LEFT_TO_PYTHON, STARTED, NEEDS_PERMIT } Start;
enum { INTEGER = 1, LOGICAL, REAL, COMPLEX, CHARACTER = 6 };

typedef struct {
    Start (*begin)(void *path, int site, int64_t unit, FormatStorage format);
    int (*move)(void *path, int type, char *first, int64_t size, int64_t count);
    int (*end)(void *path);
} CompiledCalls;

/* These two are libgfortran's, as in worker.py. */
typedef struct {
    int32_t flags, unit;
    void *file;
    int32_t line;
    void *message[2], *status;
    int64_t record;
    void *unused[2], *internal_array;
    const char *format;
    size_t format_length;
} Statement;

typedef struct {
    char *start;
    ptrdiff_t offset;
    size_t element_size;
    int version;
    int8_t rank, type;
    int16_t attribute;
    ptrdiff_t span, dimensions[][3];
} Array;

enum { OUTCOME = 3, IS_LIST_DIRECTED = 1 << 7, HAS_RECORD = 1 << 9, HAS_FORMAT = 1 << 12, HAS_INTERNAL_FILE = 1 << 14 };

/* The hook sets the first two. It clears `statement` when it takes over the one that the fast path has begun. */
EXPORTED struct {
    const CompiledCalls *calls;
    void *path;
    Statement *statement;
    int64_t *operands; /* what FF_OPERANDS gave the last statement that began, or NULL */
} fanfold_fast;

static int64_t *next_operands;

/* The conversions raise flags that are not the FORTRAN's. */
static int return_from_fast_path(int is_done)
{
    if (fetestexcept(FAULTS))
        feclearexcept(FE_ALL_EXCEPT);
    return_to_fortran(0);
    return is_done;
}

static int begin_fast(Statement *statement, int reads)
{
    FormatStorage format = {NULL, 0};
    if (statement->flags & HAS_FORMAT)
        format = (FormatStorage){statement->format, (int64_t)statement->format_length};
    leave_fortran();
    Start start;
    while ((start = fanfold_fast.calls->begin(fanfold_fast.path, 2 * statement->line + reads, statement->unit,
                                              format)) == NEEDS_PERMIT)
        if (hook("permit", statement, NULL, reads))
            return_to_fortran(1);
    if (start == STARTED) {
        fanfold_fast.statement = statement;
        statement->flags &= ~OUTCOME;
    }
    return return_from_fast_path(start == STARTED);
}

static void begin(const char *event, Statement *statement, int reads)
{
    if (fanfold_fast.statement) /* a function in its list has started this one */
        tell("nested", NULL, NULL, 0);
    free(fanfold_fast.operands);
    fanfold_fast.operands = next_operands;
    next_operands = NULL;
    if (statement->flags & (IS_LIST_DIRECTED | HAS_RECORD | HAS_INTERNAL_FILE) || !begin_fast(statement, reads))
        tell(event, statement, NULL, 0);
}

/* A fault is told first, and the hook may then take the statement over. */
static int move_fast(int type, void *first, int64_t size, int64_t count)
{
    if (!fanfold_fast.statement)
        return 0;
    leave_fortran();
    return return_from_fast_path(fanfold_fast.calls->move(fanfold_fast.path, type, first, size, count));
}

static void move_array(void *statement, Array *array)
{
    int64_t count = 1, size = (int64_t)array->element_size;
    for (int n = 0; n < array->rank; n++) {
        ptrdiff_t lower = array->dimensions[n][1], upper = array->dimensions[n][2];
        count *= upper < lower ? 0 : upper - lower + 1;
    }
    int fits = fanfold_fast.statement && size && count <= (extent_of(array->start)->end - array->start) / size;
    if (!fits || !move_fast(array->type, array->start, size, count))
        tell("array", statement, array, 0);
}

static void end(const char *event, Statement *statement)
{
    if (fanfold_fast.statement) {
        leave_fortran();
        int is_done = fanfold_fast.calls->end(fanfold_fast.path);
        if (is_done)
            fanfold_fast.statement = NULL;
        if (return_from_fast_path(is_done))
            return;
    }
    tell(event, statement, NULL, 0);
}

/* The list is a count, the unit, a length, and that many addresses. */
PRIVATE int ff_operands_(int64_t *list)
{
    size_t size = (3 + list[0]) * sizeof *list;
    leave_fortran();
    if (!(next_operands = realloc(next_operands, size)))
        abort();
    memcpy(next_operands, list, size);
    return_to_fortran(0);
    return (int)list[1];
}

/* ---- libgfortran's entry points */

#define STATEMENT(name)                                                                                                \
    PRIVATE void _gfortran_st_##name(void *statement) { tell(#name, statement, NULL, 0); }
#define TRANSFER(name, reads)                                                                                          \
    PRIVATE void _gfortran_st_##name(void *statement) { begin(#name, statement, reads); }                              \
    PRIVATE void _gfortran_st_##name##_done(void *statement) { end(#name "_done", statement); }
#define ITEM(name, type)                                                                                               \
    PRIVATE void _gfortran_transfer_##name(void *io, void *item, int kind)                                             \
    {                                                                                                                  \
        if (!move_fast(type, item, type == COMPLEX ? 2 * kind : kind, 1))                                              \
            tell(#name, io, item, kind);                                                                               \
    }                                                                                                                  \
    PRIVATE void _gfortran_transfer_##name##_write(void *io, void *item, int kind)                                     \
    {                                                                                                                  \
        _gfortran_transfer_##name(io, item, kind);                                                                     \
    }

/* clang-format off */
TRANSFER(read, 1) TRANSFER(write, 0)
STATEMENT(rewind) STATEMENT(backspace) STATEMENT(endfile)
ITEM(integer, INTEGER) ITEM(real, REAL) ITEM(complex, COMPLEX) ITEM(logical, LOGICAL) ITEM(character, CHARACTER)
PRIVATE void _gfortran_transfer_array(void *io, void *array) { move_array(io, array); }
PRIVATE void _gfortran_transfer_array_write(void *io, void *array) { move_array(io, array); }
PRIVATE void _gfortran_stop_string(char *text, size_t length) { tell("stop", text, NULL, length); }
PRIVATE void _gfortran_stop_numeric(int code) { tell("stop", NULL, NULL, code); }
PRIVATE void _gfortran_exit_i4(void) { tell("stop", NULL, NULL, 0); }
PRIVATE void _gfortran_exit_i8(void) { tell("stop", NULL, NULL, 0); }
PRIVATE void _gfortran_pause_string(char *text, size_t length) { tell("pause", text, NULL, length); }
PRIVATE void _gfortran_error_stop_string(char *text, size_t length) { tell("error", text, NULL, length); }

/* ---- What a rewritten source may call */

PRIVATE void ff_define_file_(void *unit_and_records, void *next, int *size) { tell("define", unit_and_records, next, *size); }
PRIVATE void ff_find_(void *unit_and_record) { tell("find", unit_and_record, NULL, 0); }
PRIVATE void ff_service_(void *addresses, void *result, int *number) { tell("service", addresses, result, *number); }
PRIVATE void ff_python_(void *addresses, void *result, int *position) { tell("callback", addresses, result, *position); }
/* clang-format on */

/* The subscript of `element`, in `array` taken as a vector. For one outside the storage, the hook names another. */
PRIVATE int64_t ff_at(char *array, char *element, int size)
{
    Extent *extent = extent_of(array);
    if (element < extent->start || element > extent->end - size) {
        tell("stray", extent, element, size);
        element = extent->instead;
    }
    return (size & (size - 1) ? (element - array) / size : (element - array) >> __builtin_ctz(size)) + 1;
}

/* -finstrument-functions calls these. Storage is static, so a routine that is entered twice cannot go on. */
static void *active[DEEPEST];
static int depth;

PRIVATE void __cyg_profile_func_enter(void *routine, void *caller)
{
    (void)caller;
    for (int level = 0; level < depth; level++)
        if (active[level] == routine || depth == DEEPEST)
            tell("recursion", NULL, NULL, 0);
    active[depth++] = routine;
}

PRIVATE void __cyg_profile_func_exit(void *routine, void *caller) { (void)routine, (void)caller, depth--; }

/* ---- The way in */

static void on_signal(int number)
{
    if (number != SIGVTALRM && !in_fortran)
        signal(number, SIG_DFL); /* not the FORTRAN's doing: let it happen again, and end the process */
    else if (number != SIGVTALRM)
        tell("signal", NULL, NULL, number);
    else if (in_fortran)
        tell("tick", NULL, NULL, 0);
    else
        tick_waits = 1;
}

EXPORTED void fanfold_attach(Hook *python)
{
    static char stack[1 << 20];
    static const int signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGVTALRM};
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_ONSTACK | SA_RESTART};
    hook = python;
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    for (size_t each = 0; each < sizeof signals / sizeof *signals; each++)
        sigaction(signals[each], &action, NULL);
}

/* Runs FORTRAN until it returns or the hook abandons it. */
EXPORTED void fanfold_protect_(void (*body)(void *, void *), void *first, void *second)
{
    depth = 0;
    feclearexcept(FE_ALL_EXCEPT);
    if (sigsetjmp(way_out, 1) == 0) {
        in_fortran = 1;
        body(first, second);
    }
    in_fortran = 0;
    tell_faults();
}
