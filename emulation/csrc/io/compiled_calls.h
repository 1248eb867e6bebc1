/* What a program that gfortran compiled sees of the fast path. pywrap/native/glue.c declares the same. */
#ifndef FANFOLD_COMPILED_CALLS_H
#define FANFOLD_COMPILED_CALLS_H

#include <stdint.h>

/* Where a FORMAT lies, if it is in storage. Two statements with the same `address` and `length` name the same text. */
typedef struct {
    const char *address;
    int64_t length;
} FormatStorage;

typedef enum { LEFT_TO_PYTHON, STARTED, NEEDS_PERMIT } Start;

/* libgfortran's codes for the types. */
enum { GFORTRAN_INTEGER = 1, GFORTRAN_LOGICAL, GFORTRAN_REAL, GFORTRAN_COMPLEX, GFORTRAN_CHARACTER = 6 };

struct FastPath;

/* `move` and `end` return 0 if Python must do it. */
typedef struct {
    Start (*begin)(struct FastPath *path, int site, int64_t unit, FormatStorage format);
    int (*move)(struct FastPath *path, int type, char *first, int64_t size, int64_t count);
    int (*end)(struct FastPath *path);
} CompiledCalls;

/* The two functions of pywrap/native/fields.f90. `word` is a value for writing, and an address for reading. */
typedef int FieldWriter(const char *descriptor, int length, int sort, int64_t word, uint8_t *text, int width);
typedef int FieldReader(const char *descriptor, int length, int sort, int64_t *word, const uint8_t *text, int width);

#endif
