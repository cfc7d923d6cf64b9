/* Calls of the library that are folded or replaced, <tgmath.h>, and names declared in a parameter list. */
#define _FORTIFY_SOURCE 2
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <tgmath.h>

static const double root = (sqrt)(2.0);

static int declares(enum { LOW, HIGH } level, struct inner { int value; } *pointer) {
    struct inner copy = {HIGH};
    return pointer ? 0 : copy.value + (int)level;
}

static void *buffer[5];
static void escape(void) { __builtin_longjmp(buffer, 1); }

static int jumps(void) {
    int changed = 1;
    if (__builtin_setjmp(buffer)) return 7;
    changed = errno;
    if (!__builtin_constant_p(changed)) escape();
    return 0;
}

int main(void) {
    printf("%d\n", jumps());
    volatile float real = -2.5f;
    volatile double negative = -1;
    char text[8] = "xxxxxxx";
    printf("%.9f %.9f %g %g %g\n", root, (log)(2.0), (floor)(real), (pow)(real, 2), (pow)(2, 10));
    printf("%zu %zu %zu %g\n", sizeof sin(real), sizeof pow(real, 2), sizeof fmax(real, 1.0L), fabs(real));
    printf("%d %d %d\n", isinf(real / 0), !!signbit(real), fpclassify(negative) == FP_NORMAL);
    char *copy = strcpy(text, "ab\0c");
    printf("%s %s %d %d\n", copy, text + 3, strcmp("a", "\xe9") < 0, declares(1, 0));
    errno = 0;
    negative = sqrt(negative);
    printf("%d", errno == EDOM);
    errno = 0;
    negative = (exp)(-10000.0);
    printf(" %d\n", errno == ERANGE);
}
