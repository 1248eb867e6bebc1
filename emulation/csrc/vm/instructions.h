/* The engine's instructions: the one table from which the loop, the linker and the Python assembler are made.
 *
 * Each letter of a signature is one operand:
 *     c  a cell: storage from 0 upward, registers below 0      t  an instruction to go to      n  a number
 *     f  a format: 0 REAL, 1 DOUBLE PRECISION                  b, u, p, z  a binary, unary, power or COMPLEX kernel
 * In the meanings, A B C D E F are the operands in order, and T is the target.
 */
#ifndef FANFOLD_INSTRUCTIONS_H
#define FANFOLD_INSTRUCTIONS_H

/* Every access has the operands below. It names the cell `array + offset + i*stride + (j + shift)*j_stride`, where a
 * name that ends in 0 has neither i nor j, and one that ends in 1 has no j. */
enum { AT_VALUE, AT_ARRAY, AT_OFFSET, AT_I, AT_STRIDE, AT_J, AT_SHIFT, AT_J_STRIDE, AT_PIECES, AT_LEAD, OPERAND_LIMIT };
#define ACCESS "ccncncncnn"
#define BY_RANK(X, name) X(name##_0, ACCESS) X(name##_1, ACCESS) X(name##_2, ACCESS)

/* A name that ends in FIXED is the one that ends in 1, for a stride of 1 and an array whose pointer is a constant. In
 * place of j it repeats that pointer's numbers: it names the cell `low + bias + i`, if `bias + i` is below `span`. */
enum { AT_LOW = AT_J, AT_BIAS, AT_SPAN };
#define FIXED_ACCESS "ccncnnnn"

/* INIT_POINTER readies an induction pointer: an operand that moves through an array as a loop goes round. The loop
 * counts from POINTER_INDEX to POINTER_LIMIT. If it is too short, or would take the operand out of its block, control
 * goes to POINTER_OTHERWISE. */
enum {
    POINTER_START,
    POINTER_DISTANCE,
    POINTER_INDEX,
    POINTER_LIMIT,
    POINTER_OTHERWISE,
    POINTER_USER,
    POINTER_POSITION,
    POINTER_SLOT,
    POINTER_FEWEST
};

/* clang-format off */
#define INSTRUCTIONS(X)                                                                                                \
    X(YIELD,            "")       /* return to Python                                                               */ \
    X(MOVE,             "cc")     /* A = B                                                                          */ \
    BY_RANK(X, LOAD_WORD)         /* A = the cell                                                                   */ \
    BY_RANK(X, LOAD_INTEGER)      /* A = the value of the cell's binary INTEGER word                                */ \
    BY_RANK(X, LOAD_WIDE)         /* A = several cells, joined                                                      */ \
    X(LOAD_PART,        ACCESS)   /* A = one or two bytes; here all counts are in bytes                             */ \
    BY_RANK(X, STORE_WORD)                                                                                             \
    BY_RANK(X, STORE_INTEGER)                                                                                          \
    BY_RANK(X, STORE_WIDE)                                                                                             \
    X(STORE_PART,       ACCESS)                                                                                        \
    X(LOAD_WORD_FIXED,     FIXED_ACCESS)                                                                               \
    X(LOAD_INTEGER_FIXED,  FIXED_ACCESS)                                                                               \
    X(STORE_WORD_FIXED,    FIXED_ACCESS)                                                                               \
    X(STORE_INTEGER_FIXED, FIXED_ACCESS)                                                                               \
    X(FETCH_INTEGER,    "cc")     /* as LOAD and STORE, for a cell B that needs no check                            */ \
    X(PUT_INTEGER,      "cc")                                                                                          \
    X(FETCH_WIDE,       "ccnn")                                                                                        \
    X(PUT_WIDE,         "ccnn")                                                                                        \
    BY_RANK(X, POINT)             /* A = a pointer to the cell                                                      */ \
    X(POINT_PART,       ACCESS)                                                                                        \
    X(INTEGER_ADD,      "ccc")    /* A = B + C, as the machine's INTEGERs add                                       */ \
    X(INTEGER_SUBTRACT, "ccc")                                                                                         \
    X(INTEGER_MULTIPLY, "ccc")                                                                                         \
    X(INTEGER_DIVIDE,   "ccc")                                                                                         \
    X(INTEGER_MODULO,   "ccc")                                                                                         \
    X(INTEGER_POWER,    "ccc")                                                                                         \
    X(INTEGER_NEGATE,   "ccc")    /* A = B - C where B is 0, except that a zero changes its sign too                */ \
    X(INDEX,            "cccc")   /* A = B + C*D in 64 bits                                                         */ \
    X(TO_WORD,          "cc")     /* A = the word that holds the INTEGER B                                          */ \
    X(FROM_WORD,        "cc")                                                                                          \
    X(AND,              "ccc")    /* A = B & C                                                                      */ \
    X(OR,               "ccc")                                                                                         \
    X(XOR,              "ccc")                                                                                         \
    X(SHIFT,            "ccc")    /* A = B's low 64 bits, C places to the left, or -C to the right                  */ \
    X(BINARY,           "cccfb")  /* A = kernel(B, C)                                                               */ \
    X(BINARY_STORED,    "cccfb")  /* A = store(kernel(B, C))                                                        */ \
    X(UNARY,            "ccfu")   /* A = kernel(B)                                                                  */ \
    X(POWER,            "cccfp")  /* A = B**C for an INTEGER C                                                      */ \
    X(FLOAT,            "ccf")                                                                                         \
    X(FIX,              "ccf")                                                                                         \
    X(COMPLEX,          "ccccccfz") /* (A, B) = kernel((C, D), (E, F)); for a power, E is the INTEGER               */ \
    X(SUBSTRING,        "cccc")   /* A = D characters, from C characters past the pointer B                         */ \
    X(TEXT_LENGTH,      "cc")     /* A = the length of the text B                                                   */ \
    X(MOVE_TEXT,        "ccn")    /* the text A = B, cut or filled with the blank C                                 */ \
    X(APPEND_TEXT,      "cc")     /* the text A grows by B, within its block                                        */ \
    X(COMPARE_TEXT,     "cccn")   /* A = the first difference of a code of B from that of C; D is the blank         */ \
    X(FIND_TEXT,        "ccc")    /* A = where C first starts in B, counting from 1, or 0                           */ \
    X(TRIMMED_LENGTH,   "ccn")    /* A = the length of B less its trailing blanks, whose code is C                  */ \
    X(LOAD_CHARACTER,   "cc")     /* A = the code of B's first character                                            */ \
    X(STORE_CHARACTER,  "ccn")    /* A's first character = B & C                                                    */ \
    X(BEGIN_TRANSFER,   "ccn")    /* start a READ or WRITE of unit A; if C, its FORMAT is at the pointer B          */ \
    X(TAKE_ITEM,        "ccnn")   /* A = the next item, of kind D; if C, also B = the one after it                  */ \
    X(PUT_ITEM,         "ccnn")   /* add A, and if C also B, to the output list                                     */ \
    X(TAKE_TEXT,        "c")      /* the same for the CHARACTER item A                                              */ \
    X(PUT_TEXT,         "c")                                                                                           \
    X(END_TRANSFER,     "")       /* each of these six acts as YIELD unless the fast path can do its work           */ \
    X(JUMP,             "t")                                                                                           \
    X(JUMP_EQUAL,       "cct")    /* go to T if the INTEGERs A = B                                                  */ \
    X(JUMP_UNEQUAL,     "cct")                                                                                         \
    X(JUMP_LESS,        "cct")                                                                                         \
    X(JUMP_NOT_GREATER, "cct")                                                                                         \
    X(JUMP_PLUS,        "ct")     /* go to T unless the INTEGER A is negative or minus zero                         */ \
    X(JUMP_REAL_PLUS,   "ctf")    /* go to T unless the real A has a minus sign                                     */ \
    X(JUMP_ORDER,       "cctnf")  /* go to T if bit 1 + compare(A, B) of D is set                                   */ \
    X(BRANCH_INTEGER,   "cttt")   /* the arithmetic IF                                                              */ \
    X(BRANCH_REAL,      "ctttf")                                                                                       \
    X(BRANCH_TEXT,      "cctttn") /* if A or B holds text (see holds_text), branch on their order as bits           */ \
    X(SWITCH,           "cn")     /* B instructions follow: do the A-th, or pass them all                           */ \
    X(LOOP,             "ccct")   /* unless A + B passes C, add B to A and go to T                                  */ \
    X(LOOP_BY_ONE,      "cct")    /* if A < B, add 1 to A and go to T                                               */ \
    X(INIT_POINTER,     "ccccttnnn") /* see above                                                                   */ \
    X(VECTOR_LOOP,      "t")      /* do what passes it can of the loop that follows, whose LOOP_POINTERS is T       */ \
    X(LOOP_POINTERS,    "cctnn")  /* as LOOP_BY_ONE, moving on the pointers in E slots from D                       */ \
    X(CALL,             "ct")     /* A = the next instruction, unless A is in use; go to T                          */ \
    X(CALL_THROUGH,     "c")      /* call the PROCEDURE that A names                                                */ \
    X(PROCEDURE,        "c")      /* nothing: marks a routine that is passed as an argument; A is its link          */ \
    X(RETURN,           "c")      /* go to A, and free it                                                           */ \
    X(MARK,             "cn")     /* note that B cells from the pointer A on are set                                */ \
    X(JUMP_MARKED,      "ct")     /* go to T if the cell at the pointer A is set                                    */ \
    X(TRAP,             "cccn")   /* YIELD if A or B is not 0, or a watched cell has changed; otherwise C = D       */ \
    X(RECORD,           "ccnnn")  /* add the event (word A, element B, site C, role D, encoding)                    */
/* clang-format on */

#define OPCODE(name, signature) OP_##name,
typedef enum { INSTRUCTIONS(OPCODE) OPCODE_COUNT } Opcode;
#undef OPCODE

#endif
