#error stop here // error: #error stop here
#frobnicate // error: `#frobnicate` is not a directive
#define TWO(a, a) a // error: names two parameters
#define QUOTE(a) #b // error: must be followed by a parameter
#define JOIN(a, b) a##b
int JOIN(x, +); // error: which is not one token
int JOIN(1); // error: takes 2 arguments, but has 1
#if 1 / 0 // error: division by zero
#endif
#endif // error: has no `#if`
#include "absent.h" // error: cannot find "absent.h"
