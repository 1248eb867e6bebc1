/* The table of lane kernels for one instruction set, which the build names as LANES. */
#include <float.h>

#include "registry.h"
#include "primitives.h"

#include "cdc6400_lanes.h"
#include "ge635_lanes.h"
#include "ibm1130_lanes.h"
#include "ibm1620_lanes.h"
#include "ibm360_lanes.h"
#include "ibm7094_lanes.h"
#include "ieee_lanes.h"
#include "univac1108_lanes.h"

#define KERNELS(name) {name##_add, name##_subtract, name##_multiply, name##_divide}

const Lanes LANES[] = {
    {&cdc6400_arithmetic, false, 8, 8, KERNELS(cdc6400)},
    {&cdc6400_rounded_arithmetic, false, 8, 8, KERNELS(cdc6400_rounded)},
    {&ge635_arithmetic, false, 8, 16, KERNELS(ge635)},
    {&ge635_chopped_arithmetic, false, 8, 16, KERNELS(ge635)},
    {&ibm1130_arithmetic, false, 4, 16, KERNELS(ibm1130)},
    {&ibm1130_arithmetic, true, 8, 8, KERNELS(ibm1130_extended)},
    {&ibm1130_extended_arithmetic, false, 8, 8, KERNELS(ibm1130_extended)},
    {&ibm1620_arithmetic, false, 8, 8, KERNELS(ibm1620)},
    {&ibm360_arithmetic, false, 4, 4, KERNELS(ibm360)},
    {&ibm360_arithmetic, true, 8, 8, KERNELS(ibm360_long)},
    {&ibm7090_arithmetic, false, 8, 16, KERNELS(ibm7094)},
    {&ibm7094_arithmetic, false, 8, 16, KERNELS(ibm7094)},
    {&ieee32_arithmetic, false, 4, 4, KERNELS(binary32)},
    {&ieee32_arithmetic, true, 8, 8, KERNELS(binary64)},
    {&ieee64_arithmetic, false, 8, 8, KERNELS(binary64)},
    {&univac1108_arithmetic, false, 8, 8, KERNELS(univac1108)},
    {0},
};
