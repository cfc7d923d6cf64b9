/* Included first in each file of Zstandard, for every compiler alike. The library picks inline assembly whenever it
 * sees x86-64 and GNU C; hiding the machine, once the system's headers have seen it, selects its plain C. */
#include <assert.h>
#include <limits.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#undef __x86_64__
#undef __amd64__
#undef __SSE2__
