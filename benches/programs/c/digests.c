/* Digests and a cipher: SHA-256, SipHash-2-4, ChaCha20 and CRC-32. Rotations, byte order, many live values. */
#include "bench.h"

static uint32_t round_constants[64], initial_state[8], crc_table[256];

static uint32_t rotate_right(uint32_t word, int bits) { return word >> bits | word << (32 - bits); }
static uint64_t rotate_left(uint64_t word, int bits) { return word << bits | word >> (64 - bits); }
static uint32_t big_endian(const uint8_t *p) { return (uint32_t)p[0] << 24 | p[1] << 16 | p[2] << 8 | p[3]; }
static uint32_t little_endian(const uint8_t *p) { return p[0] | p[1] << 8 | p[2] << 16 | (uint32_t)p[3] << 24; }

/* The first 32 bits of the fraction of a square or cube root, by Newton's method. */
static uint32_t root_fraction(int number, int degree) {
    double root = 2;
    for (int i = 0; i < 40; i++) root = ((degree - 1) * root + number / (degree == 2 ? root : root * root)) / degree;
    return (uint32_t)((root - (int)root) * 4294967296.0);
}

static void make_tables(void) {
    for (int number = 2, found = 0; found < 64; number++) {
        int divisor = 2;
        while (number % divisor) divisor++;
        if (divisor < number) continue;
        if (found < 8) initial_state[found] = root_fraction(number, 2);
        round_constants[found++] = root_fraction(number, 3);
    }
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t crc = byte;
        for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? 0xedb88320u : 0);
        crc_table[byte] = crc;
    }
}

static void sha256_block(uint32_t state[8], const uint8_t *block) {
    uint32_t w[64];
    for (int i = 0; i < 16; i++) w[i] = big_endian(block + 4 * i);
    for (int i = 16; i < 64; i++)
        w[i] = w[i - 16] + w[i - 7] + (rotate_right(w[i - 15], 7) ^ rotate_right(w[i - 15], 18) ^ w[i - 15] >> 3) +
               (rotate_right(w[i - 2], 17) ^ rotate_right(w[i - 2], 19) ^ w[i - 2] >> 10);
    uint32_t a = state[0], b = state[1], c = state[2], d = state[3];
    uint32_t e = state[4], f = state[5], g = state[6], h = state[7];
    for (int i = 0; i < 64; i++) {
        uint32_t choice = (e & f) ^ (~e & g), majority = (a & b) ^ (a & c) ^ (b & c);
        uint32_t first = h + (rotate_right(e, 6) ^ rotate_right(e, 11) ^ rotate_right(e, 25)) + choice +
            round_constants[i] + w[i];
        uint32_t second = (rotate_right(a, 2) ^ rotate_right(a, 13) ^ rotate_right(a, 22)) + majority;
        h = g, g = f, f = e, e = d + first;
        d = c, c = b, b = a, a = first + second;
    }
    state[0] += a, state[1] += b, state[2] += c, state[3] += d;
    state[4] += e, state[5] += f, state[6] += g, state[7] += h;
}

static void sha256(uint32_t digest[8], const uint8_t *message, size_t size) {
    uint8_t tail[128] = {0};
    size_t rest = size % 64, tail_size = rest < 56 ? 64 : 128;
    memcpy(digest, initial_state, sizeof initial_state);
    for (size_t at = 0; at < size - rest; at += 64) sha256_block(digest, message + at);
    memcpy(tail, message + size - rest, rest);
    tail[rest] = 0x80;
    for (size_t i = 0; i < 8; i++) tail[tail_size - 1 - i] = (uint8_t)((uint64_t)size * 8 >> 8 * i);
    for (size_t at = 0; at < tail_size; at += 64) sha256_block(digest, tail + at);
}

typedef struct { uint64_t a, b, c, d; } Sip;

static Sip sip_round(Sip s) {
    s.a += s.b, s.b = rotate_left(s.b, 13) ^ s.a, s.a = rotate_left(s.a, 32);
    s.c += s.d, s.d = rotate_left(s.d, 16) ^ s.c;
    s.a += s.d, s.d = rotate_left(s.d, 21) ^ s.a;
    s.c += s.b, s.b = rotate_left(s.b, 17) ^ s.c, s.c = rotate_left(s.c, 32);
    return s;
}

static Sip sip_absorb(Sip s, uint64_t word) {
    s.d ^= word;
    s = sip_round(sip_round(s));
    s.a ^= word;
    return s;
}

static uint64_t siphash(uint64_t key, const uint8_t *message, size_t size) {
    Sip s = {key ^ 0x736f6d6570736575u, 0x646f72616e646f6du, key ^ 0x6c7967656e657261u, 0x7465646279746573u};
    uint64_t last = (uint64_t)size << 56;
    for (; size >= 8; size -= 8, message += 8)
        s = sip_absorb(s, little_endian(message) | (uint64_t)little_endian(message + 4) << 32);
    for (size_t i = 0; i < size; i++) last |= (uint64_t)message[i] << 8 * i;
    s = sip_absorb(s, last);
    s.c ^= 255;
    for (int i = 0; i < 4; i++) s = sip_round(s);
    return s.a ^ s.b ^ s.c ^ s.d;
}

static void quarter_round(uint32_t *x, int a, int b, int c, int d) {
    x[a] += x[b], x[d] = rotate_right(x[d] ^ x[a], 16);
    x[c] += x[d], x[b] = rotate_right(x[b] ^ x[c], 20);
    x[a] += x[b], x[d] = rotate_right(x[d] ^ x[a], 24);
    x[c] += x[d], x[b] = rotate_right(x[b] ^ x[c], 25);
}

static void chacha20(const uint32_t key[8], uint8_t *message, size_t blocks) {
    uint32_t input[16] = {0x61707865, 0x3320646e, 0x79622d32, 0x6b206574}, x[16];
    memcpy(input + 4, key, 32);
    for (; input[12] < blocks; input[12]++) {
        memcpy(x, input, sizeof x);
        for (int round = 0; round < 10; round++) {
            for (int i = 0; i < 4; i++) quarter_round(x, i, 4 + i, 8 + i, 12 + i);
            for (int i = 0; i < 4; i++) quarter_round(x, i, 4 + (i + 1) % 4, 8 + (i + 2) % 4, 12 + (i + 3) % 4);
        }
        for (int i = 0; i < 16; i++)
            for (int byte = 0; byte < 4; byte++) *message++ ^= (uint8_t)((x[i] + input[i]) >> 8 * byte);
    }
}

static uint32_t crc32(uint32_t crc, const uint8_t *message, size_t size) {
    for (crc = ~crc; size > 0; size--) crc = crc >> 8 ^ crc_table[(crc ^ *message++) & 255];
    return ~crc;
}

int main(int argc, char **argv) {
    (void)argv;
    static uint8_t message[8192];
    uint32_t digest[8], crc = 0;
    uint64_t sip = 0;
    make_tables();
    sha256(digest, (const uint8_t *)"abc", 3);
    require(digest[0] == 0xba7816bfu && crc32(0, (const uint8_t *)"123456789", 9) == 0xcbf43926u, "the known answers");
    for (int round = amount(argc, 2000, 3); round > 0; round--) {
        chacha20(digest, message, sizeof message / 64);
        sha256(digest, message, sizeof message - (size_t)round % 64);
        for (size_t at = 0; at + 64 < sizeof message; at += 16) sip = siphash(sip, message + at, message[at] % 64);
        crc = crc32(crc, message, sizeof message / 2);
    }
    printf("digests: %08x %016llx %08x\n", digest[0], (unsigned long long)sip, crc);
    return 0;
}
