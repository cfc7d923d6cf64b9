/* The overflow built-ins with operands and results of different types, and other built-ins on integers. */
#include <stdio.h>

typedef __int128 wide;
typedef unsigned __int128 unsigned_wide;

static const wide edges[] = {
    0, 1, -1, -128, 255, 0x7fffffff, -0x80000000L, 0x7fffffffffffffff, (wide)1 << 64, (wide)((unsigned_wide)1 << 127),
};

#define MIX(flag, result) (hash = (hash * 31 + (flag)) * 31, hash += (unsigned long)(result))
#define TRY(Left, Right, Result) do { \
        unsigned long hash = 0; \
        for (int i = 0; i < 100; i++) { \
            Left left = edges[i / 10]; \
            Right right = edges[i % 10]; \
            Result result; \
            MIX(__builtin_add_overflow(left, right, &result), result); \
            MIX(__builtin_sub_overflow(left, right, &result), result); \
            MIX(__builtin_mul_overflow(left, right, &result), result); \
        } \
        printf("%lx\n", hash); \
    } while (0)

int main(void) {
    TRY(int, unsigned, signed char);
    TRY(unsigned long, long, unsigned long);
    TRY(unsigned_wide, wide, wide);
    TRY(wide, int, unsigned_wide);
    TRY(unsigned_wide, long, unsigned);
    for (volatile int x = -2; x < 300; x += 151) {
        printf("%d %d %d %d\n", __builtin_ffs(x), __builtin_clrsb(x), __builtin_parity(x), __builtin_bswap16(x));
    }
}
