/* zlib: every strategy and several levels, streamed in pieces both ways. Any argument selects a small run. */
#include "corpus.h"
#include <zlib.h>

enum { RAW = -15, ZLIB = 15, GZIP = 31, CHUNK = 16001 };

static size_t pack(unsigned char *in, size_t size, unsigned char *out, int level, int format, int strategy) {
    z_stream stream = {0};
    require(deflateInit2(&stream, level, Z_DEFLATED, format, 8, strategy) == Z_OK, "deflateInit2");
    stream.next_in = in;
    stream.next_out = out;
    stream.avail_out = (uInt)(2 * size);
    for (unsigned piece = 1; stream.total_in < size; piece++) {
        stream.avail_in = (uInt)smaller(CHUNK, size - stream.total_in);
        require(deflate(&stream, piece % 16 ? Z_NO_FLUSH : Z_SYNC_FLUSH) == Z_OK, "deflate");
    }
    require(deflate(&stream, Z_FINISH) == Z_STREAM_END, "deflate's end");
    size_t packed = stream.total_out;
    require(deflateEnd(&stream) == Z_OK, "deflateEnd");
    return packed;
}

/* Returns the size of the output, or 0 if zlib refuses the input. */
static size_t unpack(unsigned char *in, size_t packed, unsigned char *out, size_t room, int format) {
    z_stream stream = {0};
    require(inflateInit2(&stream, format) == Z_OK, "inflateInit2");
    stream.next_in = in;
    stream.next_out = out;
    int status = Z_OK;
    while (status == Z_OK) {
        stream.avail_in = (uInt)smaller(CHUNK, packed - stream.total_in);
        stream.avail_out = (uInt)smaller(4 * CHUNK, room - stream.total_out);
        status = inflate(&stream, Z_NO_FLUSH);
    }
    size_t size = stream.total_out;
    inflateEnd(&stream);
    return status == Z_STREAM_END ? size : 0;
}

int main(int argc, char **argv) {
    static const struct { const char *name; int level, format, strategy; } settings[] = {
        {"stored", 0, ZLIB, Z_DEFAULT_STRATEGY}, {"fast", 1, GZIP, Z_DEFAULT_STRATEGY},
        {"fast", 3, RAW, Z_DEFAULT_STRATEGY},    {"lazy", 6, ZLIB, Z_DEFAULT_STRATEGY},
        {"lazy", 8, GZIP, Z_DEFAULT_STRATEGY},   {"filtered", 5, ZLIB, Z_FILTERED},
        {"huffman", 6, RAW, Z_HUFFMAN_ONLY},     {"runs", 6, ZLIB, Z_RLE},
        {"fixed", 4, GZIP, Z_FIXED},
    };
    (void)argv;
    size_t size = argc > 1 ? 60000 : 4000000, packed = 0;
    unsigned char *corpus = make_corpus(size), *buffer = allocate(2 * size), *copy = allocate(size);
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++) {
        packed = pack(corpus, size, buffer, settings[i].level, settings[i].format, settings[i].strategy);
        report(settings[i].name, settings[i].level, buffer, packed);
        for (int pass = 0; pass < 2; pass++) {
            memset(copy, 0, size);
            require(unpack(buffer, packed, copy, size, settings[i].format) == size, "inflate");
            require(memcmp(corpus, copy, size) == 0, "round trip");
        }
    }
    require(unpack(buffer, packed / 2, copy, size, GZIP) == 0, "refusing a cut stream");
    printf("crc32 %08lx, adler32 %08lx\n", crc32(0, corpus, (uInt)size), adler32(1, corpus, (uInt)size));
    return 0;
}
