#include <complex.h>
#include <link.h>

double length(double x) {
    return cabs(x); // error: complex and vector types are not supported
}

complex double z; // error: `_Complex` is not supported
