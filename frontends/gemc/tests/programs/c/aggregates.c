/* Initializers, packed and wide bit-fields, aggregate values, and the puns that the oracle must allow. */
#include <stdio.h>
#include <string.h>

struct __attribute__((packed)) tight { char tag; unsigned a : 3; long b : 61; short rest[2]; };
struct shared { int a : 12; char plain; unsigned b : 4; };
struct wide { unsigned long long x : 40; __int128 y : 100; };
struct point { int x, y; };
struct big { long cells[12]; };
struct base { int kind; };
struct derived { int kind; double extra; };
typedef int __attribute__((may_alias)) any_int;

static struct big fill(long seed) { struct big made = {{seed, [11] = seed * 2}}; return made; }
static long spoil(struct big copy) { copy.cells[0] = 99; return copy.cells[0] + copy.cells[11]; }

__attribute__((noinline)) static int through_prefix(struct base *base, struct derived *derived) {
    derived->kind = 1;
    base->kind = 2;
    return derived->kind;
}

__attribute__((noinline)) static int through_pointer(struct point *point, int *y, unsigned char *byte) {
    point->y = 1;
    *y += 2;
    *byte += 4;
    return point->y;
}

__attribute__((noinline)) static float through_attribute(float *real, any_int *bits) {
    *real = 1;
    *bits += 1 << 23;
    return *real;
}

struct pixel { unsigned char red, green, blue, alpha; } __attribute__((aligned(4)));
static _Alignas(4) unsigned char bytes[4];

__attribute__((noinline)) static void put_word(void *to, unsigned word) { *(unsigned *)to = word; }

static int bytes_as_words(void) {
    static struct pixel pixel;
    bytes[1] = pixel.green = 1;
    put_word(bytes, 0x200);
    put_word(&pixel, 0x400);
    return bytes[1] + pixel.green;
}

static void bit_fields(void) {
    struct tight tight[2] = {{1, 7, -5, {8, 9}}, {.b = 1L << 59}};
    struct shared shared = {-3, 'x', 9};
    struct wide wide = {0xffffffffff, -1};
    tight[1].a = tight[0].a + 2;
    tight[1].rest[tight[0].tag] = 77;
    printf("%zu %d %ld %ld %d\n", sizeof tight, tight[1].a, (long)tight[0].b, (long)tight[1].b, tight[1].rest[1]);
    printf("%d", shared.a = 0x801);
    printf(" %d", shared.b += 8);
    printf(" %c %llx", shared.plain, (unsigned long long)(wide.x + 2));
    wide.y <<= 98;
    printf(" %d\n", (int)((__int128)wide.y >> 96));
}

static void initializers(int n) {
    char text[8] = "abc", exact[3] = "xyz";
    int table[40] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, [3] = -4};
    int calls = 0, repeated[4] = {[0 ... 3] = ++calls};
    struct point line[3] = {[2] = {n, n + 1}, [0].y = 5, [2].x = 8};
    const unsigned short *units = u"é😀";
    printf("%s %d %.3s %d %d %d", text, text[7], exact, table[n], table[17], table[39]);
    printf(" %d %d %d %d %d %d %x\n", calls, repeated[1], line[0].y, line[1].x, line[2].x, line[2].y, units[2]);
}

int main(void) {
    bit_fields();
    initializers(3);
    printf("%d\n", bytes_as_words());
    struct big one = fill(4), other;
    struct point p = {1, 2}, q;
    long spoiled = spoil(other = one);
    q = p = (struct point){p.y, p.x};
    printf("%ld %ld %ld %d\n", spoiled, other.cells[0], (q.x > 1 ? fill(5) : one).cells[11], q.y);

    struct derived derived;
    float real = 3;
    *(unsigned *)&real ^= 1u << 31;
    printf("%g %d", real, through_prefix((struct base *)&derived, &derived));
    printf(" %d %g\n", through_pointer(&p, &p.y, (unsigned char *)&p.y), through_attribute(&real, (any_int *)&real));
}
