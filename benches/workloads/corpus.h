/* What the compression workloads share: seeded input of several kinds, a checksum and failure. */
#ifndef CORPUS_H
#define CORPUS_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t random_state = 1;

static uint32_t random_below(uint32_t limit) {
    random_state = random_state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(random_state >> 33) % limit;
}

static void require(int condition, const char *what) {
    if (condition) return;
    fprintf(stderr, "failed: %s\n", what);
    exit(1);
}

static unsigned char *allocate(size_t size) {
    unsigned char *bytes = malloc(size);
    require(bytes != NULL, "malloc");
    return bytes;
}

static size_t smaller(size_t a, size_t b) { return a < b ? a : b; }

enum { VOCABULARY = 2048, PIECE = 128, SECTION = 24 * 1024 };
static char vocabulary[VOCABULARY][12];

/* Early words are far more common than late ones, as in real text. */
static const char *random_word(void) {
    return vocabulary[random_below(1 + random_below(1 + random_below(VOCABULARY)))];
}

/* Writes at most PIECE bytes of prose, log lines, binary records, runs or noise. */
static size_t write_piece(char *out, unsigned kind, unsigned serial) {
    if (kind < 4) {
        const char *word = random_word();
        return (size_t)sprintf(out, "%s%s", word, random_below(12) ? " " : ".\n");
    }
    if (kind < 6) {
        const char *word = random_word();
        unsigned bytes = random_below(9000);
        return (size_t)sprintf(out, "{\"id\":%u,\"path\":\"/%s\",\"bytes\":%u}\n", serial, word, bytes);
    }
    if (kind == 6) {
        for (unsigned i = 0; i < 16; i++) out[i] = (char)(i < 3 ? serial >> 7 * i & 127 : i % 4 ? 0 : random_below(16));
        return 16;
    }
    size_t length = 1 + random_below(PIECE - 1);
    unsigned char *bytes = (unsigned char *)out;
    if (random_below(2)) memset(bytes, (int)random_below(256), length);
    else for (size_t i = 0; i < length; i++) bytes[i] = (unsigned char)random_below(256);
    return length;
}

static unsigned char *make_corpus(size_t size) {
    for (int word = 0; word < VOCABULARY; word++) {
        unsigned length = 2 + random_below(9);
        for (unsigned i = 0; i < length; i++)
            vocabulary[word][i] = "etaoinshrdlcumwfgypbvkjxqz"[random_below(1 + random_below(26))];
    }
    unsigned char *corpus = allocate(size + PIECE);
    size_t section = smaller(SECTION, size / 8);
    unsigned serial = 0;
    for (size_t at = 0; at < size;) at += write_piece((char *)corpus + at, (unsigned)(at / section * 3 % 8), serial++);
    return corpus;
}

/* Eight bytes a step, so that checking costs little beside the library's own work. */
static void report(const char *name, int setting, const unsigned char *bytes, size_t size) {
    uint64_t hash = 0;
    for (size_t at = 0; at < size; at += 8) {
        uint64_t word = 0;
        if (size - at >= 8) memcpy(&word, bytes + at, 8);
        else memcpy(&word, bytes + at, size - at);
        hash = ((hash << 5 | hash >> 59) ^ word) * 0x100000001b3u;
    }
    printf("%s %d: %zu bytes, %016llx\n", name, setting, size, (unsigned long long)hash);
}

#endif
