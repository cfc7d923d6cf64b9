/* Zstandard: each family of match finders, whole and streamed decoding. Any argument selects a small run. */
#include "corpus.h"
#include <zstd.h>

static size_t checked(size_t result) {
    require(!ZSTD_isError(result), ZSTD_getErrorName(result));
    return result;
}

static size_t unpack_in_pieces(ZSTD_DCtx *decoder, const unsigned char *in, size_t packed, void *out, size_t room) {
    ZSTD_inBuffer input = {in, 0, 0};
    ZSTD_outBuffer output = {out, room, 0};
    do input.size = smaller(input.size + 9973, packed);
    while (checked(ZSTD_decompressStream(decoder, &output, &input)) != 0);
    return output.pos;
}

int main(int argc, char **argv) {
    /* The slow levels get a share of the input, so that no one match finder decides the time. */
    static const struct { int level; size_t divisor; } settings[] = {
        {-3, 1}, {1, 1}, {3, 1}, {5, 2}, {7, 2}, {10, 4}, {13, 8}, {16, 16}, {19, 16},
    };
    (void)argv;
    size_t total = argc > 1 ? 100000 : 8000000;
    unsigned char *corpus = make_corpus(total), *buffer = allocate(2 * total), *copy = allocate(total);
    ZSTD_CCtx *encoder = ZSTD_createCCtx();
    ZSTD_DCtx *decoder = ZSTD_createDCtx();
    require(encoder && decoder, "contexts");
    checked(ZSTD_CCtx_setParameter(encoder, ZSTD_c_checksumFlag, 1));
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++) {
        size_t size = total / settings[i].divisor;
        checked(ZSTD_CCtx_setParameter(encoder, ZSTD_c_compressionLevel, settings[i].level));
        size_t packed = checked(ZSTD_compress2(encoder, buffer, 2 * total, corpus, size));
        report("level", settings[i].level, buffer, packed);
        require(ZSTD_isError(ZSTD_decompressDCtx(decoder, copy, size, buffer, 100)), "refusing a cut frame");
        for (int pass = 0; pass < 4; pass++) {
            memset(copy, 0, size);
            checked(ZSTD_DCtx_reset(decoder, ZSTD_reset_session_only));
            size_t unpacked = pass % 2 ? unpack_in_pieces(decoder, buffer, packed, copy, size)
                                       : checked(ZSTD_decompressDCtx(decoder, copy, size, buffer, packed));
            require(unpacked == size && memcmp(corpus, copy, size) == 0, "round trip");
        }
    }
    ZSTD_freeCCtx(encoder);
    ZSTD_freeDCtx(decoder);
    return 0;
}
