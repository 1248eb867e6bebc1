/* The enumerations that the engine shares with Python, which gets each list as a tuple of its names, in order. */
#ifndef FANFOLD_VM_ENUMERATIONS_H
#define FANFOLD_VM_ENUMERATIONS_H

/* Why `execute` returned. After the first four, `at` is done; after the rest it is not. */
#define VM_STATUSES(X)                                                                                                 \
    X(YIELDED, "yielded") X(FAULTED, "faulted") X(PAUSED, "paused") X(EVENTS_FULL, "events full")                      \
    X(OVERRUN, "overrun") X(WILD, "wild") X(RECURSION, "recursion") X(NOT_A_PROCEDURE, "not a procedure")              \
    X(UNPERMITTED, "unpermitted") X(GOING_ON, "going on")

/* runtime/trace_events.py explains these two. */
#define SITE_KINDS(X)                                                                                                  \
    X(ASSIGNMENT, "assignment") X(LOOP_INDEX, "index") X(WRITTEN, "written") X(BRANCH, "branch") X(JOIN, "join")       \
    X(DECK, "deck") X(USE, "use") X(OPERATION, "operation")
#define EVENT_ROLES(X)                                                                                                 \
    X(RESULT, "result") X(IMAGINARY, "imaginary") X(FIRST_OPERAND, "first operand")                                    \
    X(SECOND_OPERAND, "second operand") X(SUBSCRIPT, "subscript")

/* Why a comparison of two traced runs returned. */
#define LOCKSTEP_FINDINGS(X)                                                                                           \
    X(NEEDS_EVENTS, "needs events") X(VALUES_PART, "values part") X(PATHS_PART, "paths part")                          \
    X(PATHS_MEET, "paths meet")
#define OPERATION_FAMILIES(X) X(SUM, "sum") X(DIFFERENCE, "difference") X(PRODUCT, "product") X(FUNCTION, "function")
#define LOSS_CAUSES(X)                                                                                                 \
    X(CANCELLATION, "cancellation") X(ABSORPTION, "absorption") X(TOO_SMALL, "underflow") X(TOO_LARGE, "overflow")     \
    X(LIBRARY, "library function") X(ROUNDING, "repeated rounding") X(EARLIER_CANCELLATION, "earlier cancellation")

#define ENUMERATOR(identifier, name) identifier,
typedef enum { VM_STATUSES(ENUMERATOR) } Status;
typedef enum { SITE_KINDS(ENUMERATOR) } Kind;
enum { EVENT_ROLES(ENUMERATOR) };
typedef enum { LOCKSTEP_FINDINGS(ENUMERATOR) } Finding;
typedef enum { OPERATION_FAMILIES(ENUMERATOR) } Family;
typedef enum { LOSS_CAUSES(ENUMERATOR) } Cause;
#undef ENUMERATOR

#endif
