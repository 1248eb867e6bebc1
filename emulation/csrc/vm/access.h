/* How a step finds the cell that an access instruction names. */
#ifndef FANFOLD_ACCESS_H
#define FANFOLD_ACCESS_H

#include "dispatch.h"

/* Unsigned, so that a wild subscript wraps and is refused. */
#define OFFSET_0 ((uint64_t)NUMBER(AT_OFFSET))
#define OFFSET_1 (OFFSET_0 + CELL(AT_I)->low * NUMBER(AT_STRIDE))
#define OFFSET_2 (OFFSET_1 + (CELL(AT_J)->low + NUMBER(AT_SHIFT)) * CELL(AT_J_STRIDE)->low)
#define ARRAY (&CELL(AT_ARRAY)->pointer)
#define VALUE CELL(AT_VALUE)

/* These two take the cell's number from a variable `cell`. */
#define IS_OUTSIDE_ITS_BLOCK (cell - ARRAY->low >= ARRAY->span)
#define ELEMENT ((Cell *)storage + cell)

#endif
