/* Linkage, old-style definitions, inline functions, and the attributes that change what a program does. */
#include <stdio.h>

int tentative[], tentative[3];
static int order;

int promoted(c, f, s) char c; float f; short *s; { return c + (int)f + *s; }
double later();
int prototyped(float, char);
int prototyped(f, c) float f; char c; { return f * c; }

inline int square(int x) { return x * x; }
extern int square(int);
extern inline __attribute__((gnu_inline, always_inline)) int only_inline(int x) { return x + 1; }
static inline int never_used(void) { extern int missing(void); __asm__("not an instruction"); return missing(); }

int original(int x) { return x * 2; }
int second_name(int) __attribute__((alias("original")));
int renamed(int) __asm__("original");
extern int absent(void) __attribute__((weak));
__attribute__((weak)) int replaceable = 4;

__attribute__((constructor(200))) static void second(void) { order = order * 10 + 2; }
__attribute__((constructor(101))) static void first(void) { order = order * 10 + 1; }

static void release(int *value) { printf("release %d\n", *value); }

static int cleanups(int stop) {
    __attribute__((cleanup(release))) int outer = 1;
    for (int turn = 0;; turn++) {
        __attribute__((cleanup(release))) int inner = 10 + turn;
        if (turn == 0) continue;
        if (turn == stop) return outer++;
        if (turn == 2) goto out;
    }
out:
    return ({ __attribute__((cleanup(release))) int last = 20; last + 1; });
}

typedef union { int *number; const char *text; } __attribute__((transparent_union)) either;
static int first_byte(either pointer) { return *pointer.text; }

static int *counter(void) { static int count = 3; count++; return &count; }

int main(void) {
    short three = 3;
    if (0) { extern void not_linked(void); not_linked(); }
    printf("%d %zu %d %g\n", order, sizeof tentative, promoted(257, 2.9, &three), later(1.5f, 2));
    printf("%d %d %d %d\n", square(5), only_inline(5), second_name(4), renamed(5));
    printf("%d %d %d\n", absent ? absent() : -1, replaceable, first_byte("A"));
    printf("%d\n", cleanups(1));
    printf("%d\n", cleanups(5));
    counter();
    printf("%d\n", *counter() + prototyped(1.5f, 4));
}

double later(double x, int n) { return x * n; }
