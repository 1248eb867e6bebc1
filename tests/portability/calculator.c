/* Runs the kernels where there is no Python. Each line of input names an arithmetic, and then gives as numbers whether it
 * is DOUBLE PRECISION, whether the kernel is binary, its code, and two words. Each line of output is the stored result. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "registry.h"

static const Arithmetic *arithmetic_named(const char *wanted)
{
#define TRY(name)                                                                                                      \
    if (!strcmp(wanted, #name))                                                                                        \
        return &name##_arithmetic;
    EACH_ARITHMETIC(TRY)
    return NULL;
}

int main(void)
{
    char name[32];
    int is_double, is_binary, code;
    uint64_t halves[4];
    while (scanf("%31s %d %d %d %16" SCNx64 "%16" SCNx64 " %16" SCNx64 "%16" SCNx64, name, &is_double, &is_binary,
                 &code, &halves[0], &halves[1], &halves[2], &halves[3]) == 8) {
        const Arithmetic *arithmetic = arithmetic_named(name);
        if (!arithmetic)
            return 1;
        const RealFormat *format = is_double ? arithmetic->double_precision : arithmetic->real;
        Value a = (Value)halves[0] << 64 | halves[1], b = (Value)halves[2] << 64 | halves[3];
        unsigned faults = 0;
        Value c = is_binary ? format->binary[code](format, a, b, &faults) : format->unary[code](format, a, &faults);
        c = format->store(format, c, &faults);
        printf("%" PRIx64 "%016" PRIx64 "\n", (uint64_t)(c >> 64), (uint64_t)c);
    }
    return 0;
}
