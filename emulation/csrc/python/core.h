/* fanfold.emulation._core: the kernels as Python numbers, and as loops over arrays of words. */
#ifndef FANFOLD_CORE_H
#define FANFOLD_CORE_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "machines/positional.h"
#include "minus_zero.h"

/* In the order of FORTRAN's promotions. */
typedef enum { INTEGER_RANK, REAL_RANK, DOUBLE_RANK, RANK_COUNT } Rank;

enum { CONSTANT_CACHE_SIZE = 128 };

typedef struct Numbers Numbers;

/* m.integer, m.real or m.double. */
typedef struct {
    PyObject_HEAD
    vectorcallfunc call;
    Numbers *numbers;
    Rank rank;
    const RealFormat *format; /* NULL for m.integer */
    int word_bits, storage_bits, radix, digits;
    struct {
        bool known;
        uint64_t float_bits;
        Value value;
    } constants[CONSTANT_CACHE_SIZE];
} NumberType;

/* An arithmetic with an INTEGER. Its owner, the Machine, converts decimals and hears of faults. */
struct Numbers {
    PyObject_HEAD
    PyObject *owner;
    const Arithmetic *arithmetic;
    const IntegerFormat *integers;
    NumberType *types[RANK_COUNT];
    uint8_t spills[SPILL_ROWS][OPERAND_COUNT][OPERAND_COUNT];
    uint64_t seed;
    CustomArithmetic custom;
};

/* A Real or an Integer. */
typedef struct {
    PyObject_HEAD
    NumberType *type;
    bool computed;
    bool is_copy; /* of a computed number: unpickled, or an element of an array */
    Value value;  /* an Integer's is as minus_zero.h describes */
} Number;

/* An operand of any rank. */
typedef struct {
    Rank rank;
    bool computed;
    Value value;
} Term;

extern PyTypeObject Real_Type, Integer_Type, RealType_Type, IntegerType_Type, Numbers_Type;

/* Beyond the kernels' own: what else takes two operands, and what takes one. */
enum { POWER_CONSTANT = BINARY_COUNT, COMPARISON, BINARY_OPERATION_COUNT };
enum { TO_REAL = UNARY_COUNT, TO_DOUBLE, FLOAT_COMPUTED, UNARY_OPERATION_COUNT };

/* enumerations.c */
int add_enumerations(PyObject *module);
extern const char *const binary_names[BINARY_OPERATION_COUNT], *const unary_names[UNARY_OPERATION_COUNT];

/* number.c */
extern PyObject *witness; /* NULL, or a list that gets each result, and each int that is an operand */
PyObject *new_number(NumberType *type, Value value, bool computed);
PyObject *apply_binary(Numbers *numbers, int operation, PyObject *left, PyObject *right);
PyObject *apply_unary(Numbers *numbers, int operation, PyObject *operand);
PyObject *call_number_type(PyObject *type, PyObject *const *arguments, size_t count, PyObject *keywords);

/* words.c */
PyObject *long_from_value(Value value);
int value_from_long(PyObject *object, int bits, Value *value);

/* kernel_calls.c */
PyObject *call_complex_kernel(NumberType *type, PyObject *arguments);
PyObject *has_complex_kernel(NumberType *type, PyObject *operation);
PyObject *list_errors(NumberType *type, PyObject *arguments);

/* constants.c */
bool convert_usual_float(const RealFormat *format, double x, Value *value);

/* arrays.c */
PyObject *instruction_set_names(void);
PyObject *fastest_lanes(void);
PyObject *map_binary(Numbers *numbers, PyObject *arguments);
PyObject *map_unary(Numbers *numbers, PyObject *arguments);
PyObject *fold(Numbers *numbers, PyObject *arguments);

#endif
