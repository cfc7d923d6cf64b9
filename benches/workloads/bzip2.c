/* bzip2: three block sizes, both sorts and both decoders. Any argument selects a small run. */
#include "corpus.h"
#include <bzlib.h>

/* The library is built without stdio, so it reports its own faults here. */
void bz_internal_error(int code) {
    fprintf(stderr, "bzip2 internal error %d\n", code);
    exit(1);
}

static void round_trip(const char *name, unsigned char *input, unsigned size, int block_size, int small_decoder) {
    unsigned packed = 2 * size, unpacked = size;
    char *buffer = (char *)allocate(packed), *copy = (char *)allocate(size);
    require(BZ2_bzBuffToBuffCompress(buffer, &packed, (char *)input, size, block_size, 0, 30) == BZ_OK, "compress");
    report(name, block_size, (unsigned char *)buffer, packed);
    require(BZ2_bzBuffToBuffDecompress(copy, &unpacked, buffer, packed, small_decoder, 0) == BZ_OK, "decompress");
    require(unpacked == size && memcmp(input, copy, size) == 0, "round trip");
    require(BZ2_bzBuffToBuffDecompress(copy, &unpacked, buffer, 40, 0, 0) != BZ_OK, "refusing a cut stream");
    free(buffer);
    free(copy);
}

int main(int argc, char **argv) {
    (void)argv;
    unsigned size = argc > 1 ? 40000 : 3600000;
    unsigned char *corpus = make_corpus(size);
    round_trip("mixed", corpus, size, 1, 0);
    round_trip("mixed", corpus, size / 2, 4, 1);
    round_trip("mixed", corpus, size, 9, 0);
    /* Long repeats exhaust the main sort's budget, and the fallback sort takes over. */
    for (unsigned i = 1000; i < size / 8; i++) corpus[i] = corpus[i - 1000];
    round_trip("repeats", corpus, size / 8, 2, 0);
    return 0;
}
