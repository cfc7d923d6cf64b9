/* Floating-point array loops: an audio chain, a dense layer and a heat stencil. Every product in it is exact
 * (few bits, or a power of two), so a fused multiply-add gives the same bits as two operations. */
#include "bench.h"

enum { SAMPLES = 2048, TAPS = 16, INPUTS = 64, OUTPUTS = 96, GRID = 64 };

static int16_t recording[SAMPLES + TAPS], playback[SAMPLES];
static float taps[TAPS], weights[INPUTS][OUTPUTS];
static double plate[GRID][GRID], next_plate[GRID][GRID];

static void to_float(float *out, const int16_t *in, int count) {
    for (int i = 0; i < count; i++) out[i] = in[i] * (1.0f / 1024);
}

static void to_samples(int16_t *out, const float *in, int count) {
    for (int i = 0; i < count; i++) out[i] = (int16_t)(in[i] * 1024);
}

static void add_scaled(float *sum, const float *in, float factor, int count) {
    for (int i = 0; i < count; i++) sum[i] += factor * in[i];
}

static void filter(float *restrict out, const float *restrict in, int count) {
    for (int i = 0; i < count; i++) {
        float sum = 0;
        for (int tap = 0; tap < TAPS; tap++) sum += taps[tap] * in[i + tap];
        out[i] = sum;
    }
}

static void limit(float *signal, float low, float high, int count) {
    for (int i = 0; i < count; i++) {
        float value = signal[i] < low ? low : signal[i];
        signal[i] = value > high ? high : value;
    }
}

/* A recurrence, which no compiler can vectorize. */
static float envelope(const float *signal, int count) {
    float level = 0, peak = 0;
    for (int i = 0; i < count; i++) {
        level += ((signal[i] < 0 ? -signal[i] : signal[i]) - level) * 0.125f;
        if (level > peak) peak = level;
    }
    return peak;
}

static int64_t correlate(const int16_t *a, const int16_t *b, int count) {
    int64_t sum = 0;
    for (int i = 0; i < count; i++) sum += a[i] * b[i];
    return sum;
}

static uint32_t process_audio(int round) {
    static float dry[SAMPLES + TAPS], wet[SAMPLES];
    recording[round % SAMPLES] = (int16_t)(random_below(2048) - 1024);
    to_float(dry, recording, SAMPLES + TAPS);
    filter(wet, dry, SAMPLES);
    add_scaled(wet + 100, dry, 0.5f, SAMPLES - 100);
    limit(wet, -1.5f, 1.5f, SAMPLES);
    to_samples(playback, wet, SAMPLES);
    return (uint32_t)correlate(playback, recording, SAMPLES) + (uint32_t)(envelope(wet, SAMPLES / 4) * 65536);
}

static uint32_t classify(const int16_t *features) {
    float inputs[INPUTS], outputs[OUTPUTS] = {0};
    to_float(inputs, features, INPUTS);
    for (int i = 0; i < INPUTS; i++) add_scaled(outputs, weights[i], inputs[i], OUTPUTS);
    limit(outputs, 0, 64, OUTPUTS);
    int best = 0;
    for (int i = 1; i < OUTPUTS; i++)
        if (outputs[i] > outputs[best]) best = i;
    return (uint32_t)best + (uint32_t)(outputs[best] * 4096);
}

static void diffuse(double (*out)[GRID], double (*in)[GRID], int size) {
    for (int y = 1; y < size - 1; y++)
        for (int x = 1; x < size - 1; x++)
            out[y][x] = (in[y - 1][x] + in[y + 1][x] + in[y][x - 1] + in[y][x + 1]) * 0.125 + in[y][x] * 0.5;
}

static double total_heat(void) {
    double sum = 0;
    for (int y = 0; y < GRID; y++)
        for (int x = 0; x < GRID; x++) sum += plate[y][x];
    return sum;
}

static void prepare(void) {
    for (int i = 0; i < SAMPLES + TAPS; i++) recording[i] = (int16_t)(random_below(2048) - 1024);
    for (int i = 0; i < TAPS; i++) taps[i] = (float)(random_below(64) - 32) / 64;
    for (int i = 0; i < INPUTS; i++)
        for (int j = 0; j < OUTPUTS; j++) weights[i][j] = (float)(random_below(64) - 32) / 32;
    for (int y = 0; y < GRID; y++)
        for (int x = 0; x < GRID; x++) plate[y][x] = next_plate[y][x] = 1 + random_below(100);
}

int main(int argc, char **argv) {
    (void)argv;
    uint32_t audio = 0, classes = 0;
    prepare();
    for (int round = amount(argc, 10000, 3); round > 0; round--) {
        audio = mix(audio, process_audio(round));
        for (int i = 0; i < 4; i++) classes = mix(classes, classify(playback + random_below(SAMPLES - INPUTS)));
        plate[1 + round % (GRID - 2)][GRID / 2] += 50;
        diffuse(next_plate, plate, GRID);
        diffuse(plate, next_plate, GRID);
    }
    printf("dsp: %08x %08x %.9f\n", audio, classes, total_heat());
    return 0;
}
