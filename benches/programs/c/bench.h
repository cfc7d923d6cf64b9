/* What every benchmark program shares: its size, seeded numbers and a checksum. */
#ifndef BENCH_H
#define BENCH_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Any command-line argument selects the small amount of work, which is for tests and emulators. */
static inline int amount(int argc, int full, int small) { return argc > 1 ? small : full; }

static uint64_t random_state = 1;

static inline uint32_t random_bits(void) {
    random_state = random_state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(random_state >> 32);
}

/* A number from 0 to limit - 1. */
static inline int random_below(int limit) { return (int)((uint64_t)random_bits() * (uint64_t)limit >> 32); }

static inline uint32_t mix(uint32_t checksum, uint32_t value) {
    return ((checksum << 5 | checksum >> 27) ^ value) * 16777619u;
}

static inline void require(int condition, const char *what) {
    if (condition) return;
    printf("failed: %s\n", what);
    exit(1);
}

static inline void *allocate(size_t size) {
    void *memory = malloc(size);
    require(memory != NULL, "malloc");
    return memory;
}

#endif
