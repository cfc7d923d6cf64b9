/* An image pipeline on planes of bytes: loops that widen, narrow, saturate and reduce, most of which vectorize. */
#include "bench.h"

enum { WIDTH = 320, HEIGHT = 96, BLOCK = 16 };
typedef struct { int width, height; uint8_t *pixels; } Image;

static Image new_image(int width, int height) {
    Image image = {width, height, allocate((size_t)(width * height))};
    memset(image.pixels, 0, (size_t)(width * height));
    return image;
}

static uint8_t *row(Image image, int y) { return image.pixels + y * image.width; }
static int area(Image image) { return image.width * image.height; }
static uint8_t saturate(int value) { return (uint8_t)(value < 0 ? 0 : value > 255 ? 255 : value); }

static void paint(Image image, int period) {
    for (int y = 0; y < image.height; y++)
        for (int x = 0; x < image.width; x++)
            row(image, y)[x] = (uint8_t)((x / period ^ y / period) * 23 + random_below(20));
}

static void to_grey(Image grey, Image red, Image green, Image blue) {
    for (int i = 0; i < area(grey); i++)
        grey.pixels[i] = (uint8_t)((77 * red.pixels[i] + 150 * green.pixels[i] + 29 * blue.pixels[i] + 128) >> 8);
}

static void blur(Image out, Image in) {
    uint16_t columns[WIDTH];
    for (int y = 1; y < in.height - 1; y++) {
        const uint8_t *above = row(in, y - 1), *level = row(in, y), *below = row(in, y + 1);
        uint8_t *result = row(out, y);
        for (int x = 0; x < in.width; x++) columns[x] = (uint16_t)(above[x] + 2 * level[x] + below[x]);
        for (int x = 1; x < in.width - 1; x++)
            result[x] = (uint8_t)((columns[x - 1] + 2 * columns[x] + columns[x + 1]) / 16);
    }
}

static void sharpen(uint8_t *restrict out, const uint8_t *restrict sharp, const uint8_t *restrict soft, int count) {
    for (int i = 0; i < count; i++) out[i] = saturate(2 * sharp[i] - soft[i]);
}

static void find_edges(Image out, Image in) {
    for (int y = 1; y < in.height - 1; y++) {
        const uint8_t *above = row(in, y - 1), *level = row(in, y), *below = row(in, y + 1);
        for (int x = 1; x < in.width - 1; x++)
            row(out, y)[x] = saturate(abs(level[x + 1] - level[x - 1]) + abs(below[x] - above[x]));
    }
}

static void blend(Image out, Image in, Image opacity) {
    for (int i = 0; i < area(out); i++) {
        int share = opacity.pixels[i];
        out.pixels[i] = (uint8_t)((in.pixels[i] * share + out.pixels[i] * (256 - share)) >> 8);
    }
}

static void equalize(Image image) {
    int counts[256] = {0}, darker = 0;
    uint8_t levels[256];
    for (int i = 0; i < area(image); i++) counts[image.pixels[i]]++;
    for (int level = 0; level < 256; level++) {
        darker += counts[level];
        levels[level] = (uint8_t)(darker * 255 / area(image));
    }
    for (int i = 0; i < area(image); i++) image.pixels[i] = levels[image.pixels[i]];
}

static int block_difference(const uint8_t *a, const uint8_t *b, int stride) {
    int sum = 0;
    for (int y = 0; y < BLOCK; y++, a += stride, b += stride)
        for (int x = 0; x < BLOCK; x++) sum += abs(a[x] - b[x]);
    return sum;
}

/* How well each block matches the other image under the best small shift. */
static uint32_t match_blocks(Image a, Image b) {
    uint32_t total = 0;
    for (int y = 0; y + BLOCK <= a.height; y += BLOCK)
        for (int x = BLOCK; x + 2 * BLOCK <= a.width; x += BLOCK) {
            int best = BLOCK * BLOCK * 255;
            for (int shift = -1; shift <= 1; shift++) {
                int difference = block_difference(row(a, y) + x, row(b, y) + x + shift, a.width);
                if (difference < best) best = difference;
            }
            total += (uint32_t)best;
        }
    return total;
}

static uint32_t summarize(Image image, int threshold) {
    uint32_t energy = 0, bright = 0;
    uint8_t peak = 0;
    for (int i = 0; i < area(image); i++) energy += (uint32_t)(image.pixels[i] * image.pixels[i]);
    for (int i = 0; i < area(image); i++) bright += image.pixels[i] > threshold;
    for (int i = 0; i < area(image); i++) peak = image.pixels[i] > peak ? image.pixels[i] : peak;
    return mix(mix(energy, bright), peak);
}

int main(int argc, char **argv) {
    (void)argv;
    int height = amount(argc, HEIGHT, 2 * BLOCK);
    Image planes[3], grey = new_image(WIDTH, height), soft = new_image(WIDTH, height);
    Image sharp = new_image(WIDTH, height), edges = new_image(WIDTH, height);
    for (int i = 0; i < 3; i++) paint(planes[i] = new_image(WIDTH, height), 5 + 6 * i);
    uint32_t checksum = 0;
    for (int frame = amount(argc, 1000, 2); frame > 0; frame--) {
        to_grey(grey, planes[0], planes[1], planes[2]);
        blur(soft, grey);
        sharpen(sharp.pixels, grey.pixels, soft.pixels, area(sharp));
        find_edges(edges, sharp);
        blend(planes[frame % 3], sharp, edges);
        if (frame % 4 == 1) equalize(planes[frame % 3]);
        checksum = mix(checksum, match_blocks(grey, sharp) + summarize(edges, frame % 64));
    }
    printf("image: %08x\n", checksum);
    return 0;
}
