/* A compressor and its inverse: hash-chained LZ77 matches, coded bit by bit with an adaptive range coder. */
#include "bench.h"

enum {
    WINDOW_BITS = 14, WINDOW = 1 << WINDOW_BITS, HASH_BITS = 13, SHORTEST = 4, LONGEST = SHORTEST + 63, CERTAIN = 4096
};

typedef struct { int length, distance; } Match;
typedef struct { uint16_t is_match[2], literal[4][256], length[64], distance_high[128], distance_low[128]; } Model;
typedef struct { uint32_t low, high, code; uint8_t *next; int decoding; Model model; } Coder;

static int newest[1 << HASH_BITS], older[WINDOW];

static void start(Coder *coder, uint8_t *stream, int decoding) {
    *coder = (Coder){.high = 0xffffffffu, .next = stream, .decoding = decoding};
    for (int i = 0; decoding && i < 4; i++) coder->code = coder->code << 8 | *coder->next++;
}

/* Writes `bit`, or reads one. Probabilities are stored relative to one half, so that a zeroed model is neutral. */
static int code_bit(Coder *coder, uint16_t *state, int bit) {
    uint32_t chance = *state ^ (CERTAIN / 2);
    uint32_t middle = coder->low + (uint32_t)((uint64_t)(coder->high - coder->low) * chance / CERTAIN);
    if (coder->decoding) bit = coder->code <= middle;
    if (bit) {
        coder->high = middle;
        chance += (CERTAIN - chance) >> 5;
    } else {
        coder->low = middle + 1;
        chance -= chance >> 5;
    }
    *state = (uint16_t)(chance ^ (CERTAIN / 2));
    while ((coder->low ^ coder->high) >> 24 == 0) {
        if (coder->decoding) coder->code = coder->code << 8 | *coder->next++;
        else *coder->next++ = (uint8_t)(coder->high >> 24);
        coder->low <<= 8;
        coder->high = coder->high << 8 | 255;
    }
    return bit;
}

static int code_number(Coder *coder, uint16_t *tree, int bits, int number) {
    int node = 1;
    for (int i = bits - 1; i >= 0; i--) node = 2 * node + code_bit(coder, &tree[node], number >> i & 1);
    return node - (1 << bits);
}

static Match code_match(Coder *coder, Match match) {
    int length = code_number(coder, coder->model.length, 6, match.length - SHORTEST);
    int high = code_number(coder, coder->model.distance_high, 7, match.distance >> 7);
    int low = code_number(coder, coder->model.distance_low, 7, match.distance & 127);
    return (Match){length + SHORTEST, high << 7 | low};
}

static void remember(const uint8_t *text, int at) {
    const uint8_t *p = text + at;
    uint32_t hash = (p[0] | p[1] << 8 | p[2] << 16 | (uint32_t)p[3] << 24) * 2654435761u >> (32 - HASH_BITS);
    older[at % WINDOW] = newest[hash];
    newest[hash] = at;
}

static Match longest_match(const uint8_t *text, int at, int size) {
    Match best = {0, 0};
    int limit = size - at < LONGEST ? size - at : LONGEST, from = older[at % WINDOW];
    for (int tries = 16; tries > 0 && from >= 0 && at - from < WINDOW; tries--, from = older[from % WINDOW]) {
        int length = 0;
        while (length < limit && text[from + length] == text[at + length]) length++;
        if (length > best.length) best = (Match){length, at - from};
    }
    return best;
}

static int compress(const uint8_t *text, int size, uint8_t *stream) {
    Coder coder;
    start(&coder, stream, 0);
    memset(newest, -1, sizeof newest);
    for (int at = 0, matched = 0; at < size; at++) {
        remember(text, at);
        Match match = longest_match(text, at, size);
        matched = code_bit(&coder, &coder.model.is_match[matched], match.length >= SHORTEST);
        if (matched) for (int i = code_match(&coder, match).length; i > 1; i--) remember(text, ++at);
        else code_number(&coder, coder.model.literal[at ? text[at - 1] & 3 : 0], 8, text[at]);
    }
    for (int shift = 24; shift >= 0; shift -= 8) *coder.next++ = (uint8_t)(coder.low >> shift);
    return (int)(coder.next - stream);
}

static void expand(uint8_t *stream, uint8_t *text, int size) {
    Coder coder;
    start(&coder, stream, 1);
    for (int at = 0, matched = 0; at < size;) {
        matched = code_bit(&coder, &coder.model.is_match[matched], 0);
        if (matched) {
            Match match = code_match(&coder, (Match){SHORTEST, 0});
            for (int i = 0; i < match.length; i++, at++) text[at] = text[at - match.distance];
        } else {
            text[at] = (uint8_t)code_number(&coder, coder.model.literal[at ? text[at - 1] & 3 : 0], 8, 0);
            at++;
        }
    }
}

static void invent_text(uint8_t *text, int size) {
    for (int at = 0; at < size;) {
        uint32_t word = (uint32_t)random_below(1 + random_below(3000)) * 2654435761u | 64;
        for (; word && at < size; word /= 19) text[at++] = (uint8_t)('a' + word % 19);
        if (at < size) text[at++] = ' ';
    }
}

int main(int argc, char **argv) {
    (void)argv;
    int size = amount(argc, 3000000, 12000);
    uint8_t *text = allocate((size_t)size + SHORTEST), *stream = allocate(2 * (size_t)size);
    uint8_t *copy = allocate((size_t)size);
    invent_text(text, size + SHORTEST);
    int packed = compress(text, size, stream);
    expand(stream, copy, size);
    require(memcmp(text, copy, (size_t)size) == 0, "the round trip");
    uint32_t checksum = 0;
    for (int i = 0; i < packed; i++) checksum = mix(checksum, stream[i]);
    printf("compress: %d to %d bytes, %08x\n", size, packed, checksum);
    return 0;
}
