_Complex double z; // error: `_Complex` is not supported
typedef int lanes __attribute__((vector_size(16))); // error: not supported

void outer(void) {
    void inner(void) {} // error: nested functions are not supported
    __builtin_ia32_pause(); // error: not a supported built-in function
}

#include <immintrin.h> // error: intrinsics headers are not supported
