/* Code that the optimizer treats specially, on inputs at the edges of what it assumes. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#define APART __attribute__((noinline))

static int sign(int order) { return (order > 0) - (order < 0); }

APART static void compare(const char *text) {
    printf("%d %d %d %d %d %d %d\n", sign(strcmp(text, "")), sign(strcmp(text, "if")), sign(strcmp("if", text)),
           sign(strcmp(text, "iffy")), sign(strncmp(text, "iffy", 3)), sign(strncmp("i", text, 9)), sign(strcmp(text, "\xe9")));
}

APART static int classify(int c) { return (strchr("+-*/", c) != 0) + 2 * !strchr("az{ \x7f", c) + 4 * !strchr("\xe9", c); }

APART static int bit_length(uint64_t value) {
    int length = 0;
    for (; value; value >>= 1) length++;
    return length;
}

APART static int excess_bits(uint32_t value) {
    int excess = 0;
    while (value > 255) value >>= 1, excess++;
    return excess;
}

/* Nothing promises that the index does not wrap. */
APART static void brighten(uint8_t *middle, uint32_t first, uint32_t count, int64_t origin) {
    for (uint32_t i = 0; i < count; i++) middle[origin + (first + i)] += 3;
}

APART static void shape(float *out, const float *in, const int *flips, int count) {
    for (int i = 0; i < count; i++) {
        float value = flips[i] ? -in[i] : in[i];
        out[i] = value < -4 ? -4 : value > 5 ? 5 : sqrtf(value * value + 9) - 3 < 1 ? 0 : value;
    }
}

APART static int8_t least(const int8_t *values, int count) {
    int8_t found = 127;
    for (int i = 0; i < count; i++) found = values[i] < found ? values[i] : found;
    return found;
}

int main(void) {
    static const char *const texts[] = {"", "i", "if", "iff", "iffy", "ig", "a", "\xe9", "\xff"};
    for (int i = 0; i < 9; i++) compare(texts[i]);
    unsigned hash = 0;
    for (int c = -300; c < 600; c++) hash = hash * 31 + classify(c);
    printf("%u\n", hash);
    for (int i = 0; i < 64; i++) {
        uint64_t power = (uint64_t)1 << i;
        hash = hash * 31 + bit_length(power) + 3 * bit_length(power - 1) + 7 * excess_bits(power) + 11 * excess_bits(power - 1);
    }
    printf("%u\n", hash);

    uint8_t bytes[80] = {0};
    brighten(bytes, 5, 70, 0);
    brighten(bytes, 0x7ffffff0, 64, -0x7ffffff0);
    brighten(bytes, 0xffffffc0, 64, -(int64_t)0xffffffb0);
    float in[37], out[37];
    int flips[37];
    int8_t small[37];
    for (int i = 0; i < 37; i++) in[i] = (i - 18) * 0.5f, flips[i] = i % 3, small[i] = (int8_t)(i * 37);
    shape(out, in, flips, 37);
    for (int i = 0; i < 37; i++) printf("%g:%d ", out[i], bytes[2 * i]);
    printf("%d\n", least(small, 37));
    return 0;
}
