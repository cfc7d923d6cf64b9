/* LZ4: the fast and the thorough block coders, and checksummed frames. Any argument selects a small run. */
#include "corpus.h"
#include <lz4.h>
#include <lz4frame.h>
#include <lz4hc.h>

static char *corpus, *buffer, *copy;
static int size, room, passes;

static void check_block(const char *name, int setting, int packed) {
    require(packed > 0, name);
    report(name, setting, (unsigned char *)buffer, (size_t)packed);
    memset(copy, 0, (size_t)size);
    for (int pass = 0; pass < passes; pass++)
        require(LZ4_decompress_safe(buffer, copy, packed, size) == size, "decompress");
    require(memcmp(corpus, copy, (size_t)size) == 0, "round trip");
    require(LZ4_decompress_safe(buffer, copy, 100, size) != size, "refusing a cut block");
}

static void frame_round_trip(int level) {
    LZ4F_preferences_t preferences = {.frameInfo.contentChecksumFlag = LZ4F_contentChecksumEnabled,
                                      .compressionLevel = level};
    size_t packed = LZ4F_compressFrame(buffer, (size_t)room, corpus, (size_t)size, &preferences);
    require(!LZ4F_isError(packed), "compressFrame");
    report("frame", level, (unsigned char *)buffer, packed);
    LZ4F_dctx *context;
    require(!LZ4F_isError(LZ4F_createDecompressionContext(&context, LZ4F_VERSION)), "frame context");
    size_t written = 0;
    memset(copy, 0, (size_t)size);
    for (size_t read = 0; read < packed;) {
        size_t in = smaller(9973, packed - read), out = (size_t)size - written;
        require(!LZ4F_isError(LZ4F_decompress(context, copy + written, &out, buffer + read, &in, NULL)), "frame");
        read += in;
        written += out;
    }
    require(written == (size_t)size && memcmp(corpus, copy, written) == 0, "frame round trip");
    LZ4F_freeDecompressionContext(context);
}

int main(int argc, char **argv) {
    (void)argv;
    size = argc > 1 ? 80000 : 4000000;
    passes = argc > 1 ? 1 : 16;
    room = 2 * size;
    corpus = (char *)make_corpus((size_t)size);
    buffer = (char *)allocate((size_t)room);
    copy = (char *)allocate((size_t)size);
    for (int acceleration = 1; acceleration <= 9; acceleration += 4) {
        int packed = 0;
        for (int pass = 0; pass < passes; pass++) packed = LZ4_compress_fast(corpus, buffer, size, room, acceleration);
        check_block("fast", acceleration, packed);
    }
    for (int level = 2; level <= 10; level += 4)
        check_block("thorough", level, LZ4_compress_HC(corpus, buffer, size, room, level));
    frame_round_trip(0);
    frame_round_trip(4);
    return 0;
}
