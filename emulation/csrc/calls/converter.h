/* Converts Python's ordinary values to the stored words of one type, and back.
 *
 * The rules are those of harness/library/marshalling.py. This is a short cut through them: it declines whatever it is
 * not sure of, with no exception set, and Python then converts that value or says what is wrong with it.
 */
#ifndef FANFOLD_CONVERTER_H
#define FANFOLD_CONVERTER_H

#include "vm/vm_object.h"

#include "minus_zero.h"

typedef enum { INTEGER_WORD, LOGICAL_WORD, REAL_WORD, DOUBLE_WORD } WordType;

typedef struct {
    PyObject_HEAD
    WordType type;
    PyObject *kind, *from_word;                             /* m.integer, m.real or m.double, and that method of it */
    PyTypeObject *number_class, *array_class, *whole_class; /* Real or Integer; NumPy's ndarray and integer */
    const RealFormat *format;
    const IntegerFormat *integers;
    Value mask, zeros[2];      /* the bits of a word; the words for 0.0 and -0.0 */
    bool is_host, is_narrower; /* its words are the host's own; they have fewer bits than a double */
    bool is_binary, is_short;  /* its radix is a power of two; its fraction has 32 bits or fewer */
    bool is_decimal;           /* its radix is ten, and a plain assignment converts any float that is taken */
} Converter;

/* Words side by side, each of 4, 8 or 16 bytes. */
typedef struct {
    char *data;
    Py_ssize_t width;
} Words;

INLINE Value word_at(Words words, Py_ssize_t n)
{
    uint32_t narrow;
    uint64_t usual;
    Value wide;
    if (words.width == 4)
        return memcpy(&narrow, words.data + 4 * n, 4), narrow;
    if (words.width == 8)
        return memcpy(&usual, words.data + 8 * n, 8), usual;
    return memcpy(&wide, words.data + 16 * n, 16), wide;
}

INLINE void set_word(Words words, Py_ssize_t n, Value word)
{
    if (words.width == 4)
        memcpy(words.data + 4 * n, &(uint32_t){word}, 4);
    else if (words.width == 8)
        memcpy(words.data + 8 * n, &(uint64_t){word}, 8);
    else
        memcpy(words.data + 16 * n, &word, 16);
}

INLINE PyObject *int_of_word(Value word) { return int_from((Cell){.low = word, .high = word >> 64}); }

extern PyTypeObject ConverterType;

/* Takes the buffer of a contiguous array of words, or sets an exception. */
bool get_words(PyObject *array, Py_buffer *view, Words *words);

bool word_of(const Converter *converter, PyObject *value, Value *word);
PyObject *value_of(const Converter *converter, Value word);

/* Takes the buffer of a NumPy array whose elements it can convert. */
bool get_array(const Converter *converter, PyObject *array, Py_buffer *view);

/* Converts the elements from `first` on, in FORTRAN's order. Returns the first that it declines, or else their count.
 */
Py_ssize_t convert_array(const Converter *converter, const Py_buffer *view, Words words, Py_ssize_t first);

/* Stores the words that have changed in the array. It may decline part of the way through. */
bool update_array(const Converter *converter, const Py_buffer *view, Words before, Words after);

#endif
