/* The enumerations that the fast path shares with Python, which gets each list as a tuple of its names, in order. */
#ifndef FANFOLD_IO_ENUMERATIONS_H
#define FANFOLD_IO_ENUMERATIONS_H

/* The names are those of `item_kind` in emulation/io/list_items.py. */
#define ITEM_KINDS(X)                                                                                                  \
    X(INTEGER_ITEM, "INTEGER*0") X(REAL_ITEM, "REAL*0") X(DOUBLE_ITEM, "DOUBLE*0") X(LOGICAL_ITEM, "LOGICAL*0")        \
    X(HALF_INTEGER_ITEM, "INTEGER*2") X(BYTE_LOGICAL_ITEM, "LOGICAL*1") X(CHARACTER_ITEM, "CHARACTER*1")

/* Who converts an item. "reference" has Python write the one field, and "refused" leaves it the whole statement. */
#define CONVERSION_METHODS(X)                                                                                          \
    X(REFUSED, "refused") X(AS_TEXT, "text") X(AS_NUMBER, "number") X(BY_LIBGFORTRAN, "libgfortran")                   \
    X(BY_REFERENCE, "reference")

/* The steps of a FORMAT, as a READ meets them. */
#define READ_STEPS(X)                                                                                                  \
    X(SLOT, "slot") X(SLASH, "slash") X(REVERSION, "reversion") X(COLON, "colon") X(ANCHOR, "anchor")                  \
    X(UNUSUAL, "unusual")

#define IO_ENUMERATOR(identifier, name) identifier,
typedef enum { ITEM_KINDS(IO_ENUMERATOR) ITEM_KIND_COUNT } ItemKind;
typedef enum { CONVERSION_METHODS(IO_ENUMERATOR) METHOD_COUNT } Method;
enum { READ_STEPS(IO_ENUMERATOR) };
#undef IO_ENUMERATOR

#endif
