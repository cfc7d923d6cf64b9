/* What the programs of the loop generator share: a pool of each type, refilled before each loop and hashed after it. */
#include <stdint.h>
int printf(const char *, ...), abs(int);
float sqrtf(float), fabsf(float);

enum { POOL = 700 };
static uint32_t state = 1;
static uint64_t hash;

/* Small and extreme values are common. */
static int64_t draw(void) {
    state = state * 1664525 + 1013904223;
    int64_t wide = (int64_t)(int32_t)state * (state >> 9);
    return state >> 30 ? wide >> (state >> 24 & 63) : (state >> 12 & 1 ? 128 : 32768) - (state >> 13 & 3);
}

/* Neither the sign nor the payload of a NaN is specified. */
static void note(double number) {
    union { double number; uint64_t bits; } seen = {number == number ? number : 0.125};
    hash = (hash ^ seen.bits ^ seen.bits >> 32) * 1099511628211u;
}

#define POOL_OF(T) \
    static T pool_##T[POOL]; \
    static void fill_##T(void) { for (int i = 0; i < POOL; i++) pool_##T[i] = (T)0.5 ? (T)(draw() % 99) / 4 : (T)draw(); } \
    static void note_##T(void) { for (int i = 0; i < POOL; i++) note(pool_##T[i]); }
POOL_OF(int8_t) POOL_OF(uint8_t) POOL_OF(int16_t) POOL_OF(uint16_t) POOL_OF(int32_t) POOL_OF(uint32_t) POOL_OF(int64_t)
POOL_OF(float) POOL_OF(double)
