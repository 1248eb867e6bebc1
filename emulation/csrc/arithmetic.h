/* The one interface to a machine's arithmetic. The engine, the Python numbers and the arrays all go through it. */
#ifndef FANFOLD_ARITHMETIC_H
#define FANFOLD_ARITHMETIC_H

#include <stdbool.h>
#include <stdint.h>

typedef unsigned __int128 uint128;
typedef __int128 int128;

/* A floating-point number. A stored word, zero-extended, is a Value. A machine whose register is wider than its word
 * keeps the further bits above bit 63 (REAL) or bit 119 (DOUBLE PRECISION) until `store` drops them. Kernels ignore
 * the bits in between, which text from a machine with longer words may occupy. */
typedef uint128 Value;

/* A kernel ORs these into *faults and returns what the period system went on with. Python decides which end a job. */
enum {
    FAULT_OVERFLOW = 1,
    FAULT_UNDERFLOW = 2,
    FAULT_DIVIDE = 4,
    FAULT_ARGUMENT = 8,    /* a library function's argument is outside its domain */
    FAULT_INFINITE = 16,   /* an infinite operand was used, on a machine that traps it */
    FAULT_INDEFINITE = 32, /* an indefinite operand, likewise */
    FAULT_INTEGER_OVERFLOW = 64,
    FAULT_INTEGER_DIVIDE = 128,
};

/* A library that numbered its errors can list them, in order. A caller that wants the list passes &list.faults, set to
 * FAULTS_ARE_LISTED. Listed or not, the numbers are added up from bit FAULT_SUM_PLACE on, so that two calls with
 * different errors give different faults. */
enum { FAULTS_ARE_LISTED = 1 << 19, FAULT_SUM_PLACE = 20, MOST_LISTED_ERRORS = 256, MOST_ACTIVE_ROUTINES = 4 };

typedef struct {
    unsigned fault;
    int number;
    uint64_t word;                              /* what the message shows: an argument, or a register */
    const char *routines[MOST_ACTIVE_ROUTINES]; /* the library's, innermost first; the rest are NULL */
} ListedError;

typedef struct {
    unsigned faults;
    int count;
    ListedError errors[MOST_LISTED_ERRORS];
} ErrorList;

/* The first four are the rows of Arithmetic.spills too. */
typedef enum { ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, MODULO, ATAN2, BINARY_COUNT } Binary;

typedef enum {
    NEGATE,
    ABS,
    AINT,
    SQRT,
    EXP,
    LOG,
    LOG10,
    SIN,
    COS,
    TAN,
    COTAN,
    ASIN,
    ACOS,
    ATAN,
    SINH,
    COSH,
    TANH,
    ERF,
    ERFC,
    GAMMA,
    LOG_GAMMA,
    UNARY_COUNT
} Unary;

/* The engine's instruction for one operand also takes these, which change a number's precision. */
enum { UNARY_STORE = UNARY_COUNT, UNARY_WIDEN, UNARY_NARROW, UNARY_LIMIT };

/* The second operand of COMPLEX_POWER holds an INTEGER as its real part. COMPLEX_ABS gives a real part only. */
typedef enum {
    COMPLEX_ABS,
    COMPLEX_SQRT,
    COMPLEX_EXP,
    COMPLEX_LOG,
    COMPLEX_SIN,
    COMPLEX_COS,
    COMPLEX_MULTIPLY,
    COMPLEX_DIVIDE,
    COMPLEX_POWER,
    COMPLEX_COUNT
} ComplexFunction;

typedef struct {
    Value real, imaginary;
} Complex;

typedef enum { LESS = -1, EQUAL = 0, GREATER = 1, UNORDERED = 2 } Order;

/* A number apart from any format: digits * radix^exponent. */
typedef struct {
    enum { FINITE, INFINITE, INDEFINITE } kind;
    bool negative;
    int exponent;
    uint128 digits;
} Parts;

typedef struct RealFormat RealFormat;
typedef struct KernelSteps KernelSteps;
typedef struct ChainedSteps ChainedSteps;
typedef Value UnaryKernel(const RealFormat *format, Value a, unsigned *faults);
typedef Value BinaryKernel(const RealFormat *format, Value a, Value b, unsigned *faults);
typedef Value PowerKernel(const RealFormat *format, Value base, int64_t exponent, unsigned *faults);
typedef Complex ComplexKernel(const RealFormat *format, Complex a, Complex b, unsigned *faults);

/* One precision of one machine. Only a COMPLEX kernel may be NULL. */
struct RealFormat {
    int word_bits, radix, digits;
    int native_integer_bits; /* the INTEGER that `to_integer` was made for */
    bool wide_register;      /* false if `store` changes nothing */
    BinaryKernel *binary[BINARY_COUNT];
    UnaryKernel *unary[UNARY_COUNT];
    UnaryKernel *store;
    PowerKernel *power_integer;    /* X**I */
    PowerKernel *power_constant;   /* X**6, which a compiler may expand in line */
    UnaryKernel *power_minus_zero; /* X**I for an I of minus zero; NULL if that is as for zero */
    Order (*compare)(const RealFormat *format, Value a, Value b, unsigned *faults);
    Order (*sign)(const RealFormat *format, Value a); /* the arithmetic IF */
    Value (*from_integer)(const RealFormat *format, int64_t i, unsigned *faults);
    int64_t (*to_integer)(const RealFormat *format, Value a, unsigned *faults); /* call it through `fix` */
    Parts (*unpack)(const RealFormat *format, Value a);
    /* Converts as the machine converts a constant. Inexact digits are at least two longer than the format's, with a
     * last digit that is odd and is not half the radix. */
    Value (*pack)(const RealFormat *format, Parts parts, unsigned *faults);
    /* Where one is NULL, the engine builds the operation from the real ones. */
    ComplexKernel *complex_kernels[COMPLEX_COUNT];
    const KernelSteps *steps; /* the engine's, with the four operations in line; may be NULL. See vm/dispatch.h */
    const ChainedSteps *chained_steps; /* likewise, for two operations in a row. See vm/chained_steps.h */
};

/* When a result of zero is minus zero. Bit 2*a + b is for operands with signs a and b, where 1 is minus. */
enum { NEVER_MINUS = 0, IF_FIRST_MINUS = 0xC, IF_SIGNS_DIFFER = 0x6, IF_BOTH_MINUS = 0x8, IF_ONLY_FIRST_MINUS = 0x4 };

/* The kernels work on values, and know one zero; minus_zero.h adds the other. */
typedef struct {
    uint64_t word; /* 0 if the machine has no minus zero */
    uint8_t results[MODULO + 1];
    bool in_conversions; /* IFIX and FLOAT keep the sign of a zero */
} MinusZero;

/* An INTEGER is held as its value. Any sum, difference or product within +-plain_limit is the plain one, with no fault.
 */
typedef struct IntegerFormat IntegerFormat;
typedef int64_t IntegerKernel(const IntegerFormat *format, int64_t a, int64_t b, unsigned *faults);
struct IntegerFormat {
    int word_bits;
    int64_t smallest, largest, plain_limit;
    IntegerKernel *binary[MODULO + 1];
    int64_t (*wrap)(const IntegerFormat *format, int128 value);
    uint64_t (*to_word)(const IntegerFormat *format, int64_t value);
    int64_t (*from_word)(const IntegerFormat *format, uint64_t word);
    MinusZero minus_zero;
};

/* What an operand is when an operator meets it: a variable, element or constant; a result still in the register; or an
 * INTEGER of either sort, which is floated. */
typedef enum { LEAF, COMPUTED, INTEGER_LEAF, INTEGER_COMPUTED, OPERAND_COUNT } Operand;

/* What the compiler does about `left op right`, in this order. SWAP with NEGATE_RIGHT turns a - b into (-b) + a. */
enum { STORE_LEFT = 1, STORE_RIGHT = 2, NEGATE_RIGHT = 4, SWAP = 8 };

/* For a relation, pass SUBTRACT's operands to `compare` after the stores that this row asks for. */
enum { RELATION = POWER + 1, SPILL_ROWS };

/* A machine's REAL and DOUBLE PRECISION. Arguments of functions, and values that are assigned, go through `store`. */
typedef struct {
    const RealFormat *real, *double_precision;
    UnaryKernel *widen;  /* REAL to DOUBLE PRECISION, given the latter's format; a leaf stays a leaf */
    UnaryKernel *narrow; /* DOUBLE PRECISION to a computed REAL, given the latter's format */
    unsigned (*spill)(int row, Operand left, Operand right);
} Arithmetic;

/* IFIX into the given INTEGER, which under a borrowed arithmetic is not the format's own. */
int64_t fix(const RealFormat *format, const IntegerFormat *integers, Value a, unsigned *faults);

#endif
