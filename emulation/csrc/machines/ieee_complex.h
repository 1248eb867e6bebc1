/* The COMPLEX functions that gfortran takes from the C library, for the formats whose words are the host's. */
#ifndef FANFOLD_IEEE_COMPLEX_H
#define FANFOLD_IEEE_COMPLEX_H

#include <complex.h>
#include <string.h>

#include "kernels.h"

#define HOST_COMPLEX(bits, Part, name, function)                                                                       \
    static COMPLEX(binary##bits##_##name)                                                                              \
    {                                                                                                                  \
        uint##bits##_t words[2] = {a.real, a.imaginary};                                                               \
        Part complex z;                                                                                                \
        memcpy(&z, words, sizeof z);                                                                                   \
        z = function(z);                                                                                               \
        memcpy(words, &z, sizeof z);                                                                                   \
        return (Complex){words[0], words[1]};                                                                          \
    }
#define BOTH_PRECISIONS(name) HOST_COMPLEX(32, float, name, name##f) HOST_COMPLEX(64, double, name, name)

BOTH_PRECISIONS(cabs)
BOTH_PRECISIONS(csqrt)
BOTH_PRECISIONS(cexp)
BOTH_PRECISIONS(clog)
BOTH_PRECISIONS(csin)
BOTH_PRECISIONS(ccos)

#define HOST_COMPLEX_KERNELS(p)                                                                                        \
    {[COMPLEX_ABS] = p##cabs, [COMPLEX_SQRT] = p##csqrt, [COMPLEX_EXP] = p##cexp,                                      \
     [COMPLEX_LOG] = p##clog, [COMPLEX_SIN] = p##csin,   [COMPLEX_COS] = p##ccos}
#define COMPLEX_KERNELS_32 HOST_COMPLEX_KERNELS(binary32_)
#define COMPLEX_KERNELS_64 HOST_COMPLEX_KERNELS(binary64_)

#endif
