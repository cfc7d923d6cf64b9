/* A mixing desk: channels with options, wave shapers passed as functions, and a bus that is limited and metered. */
#include "bench.h"

enum { FRAMES = 1024, CHANNELS = 12, CLIP_LENGTH = 16 * FRAMES };
typedef enum { CLEAN, OVERDRIVE, FOLDED, GATED } Effect;
typedef struct {
    int16_t *clip;
    unsigned position;
    float gain, pan, drive;
    int is_inverted, is_fading, is_muted;
    Effect effect;
} Channel;
typedef struct { float left[FRAMES], right[FRAMES]; } Bus;
typedef struct { uint32_t clipped, crossings; int peak; } Meter;

static void record(int16_t *clip, int period) {
    for (int i = 0; i < CLIP_LENGTH; i++) {
        int phase = i % period * 40000 / period;
        clip[i] = (int16_t)((phase < 20000 ? 2 * phase - 20000 : 60000 - 2 * phase) + random_below(9000) - 4500);
    }
}

static void play(float *out, const Channel *channel, unsigned count) {
    for (unsigned i = 0; i < count; i++) {
        float sample = channel->clip[channel->position + i] / 32768.0f;
        if (channel->is_inverted) sample = -sample;
        if (channel->is_fading) sample *= 1 - (float)(int)i / FRAMES;
        out[i] = sample;
    }
}

static float overdrive(float sample, float drive) {
    float driven = sample * drive;
    if (driven > 1) return 2.0f / 3;
    if (driven < -1) return -2.0f / 3;
    return driven - driven * driven * driven / 3;
}

static float fold(float sample, float drive) {
    float driven = sample * drive;
    return driven > 1 ? 2 - driven : driven < -1 ? -2 - driven : driven;
}

static float gate(float sample, float drive) { return sample * sample * drive < 0.05f ? 0 : sample; }

static void shape(float *samples, int count, float (*shaper)(float, float), float drive) {
    for (int i = 0; i < count; i++) samples[i] = shaper(samples[i], drive);
}

static void apply_effect(float *samples, const Channel *channel) {
    switch (channel->effect) {
    case CLEAN: break;
    case OVERDRIVE: shape(samples, FRAMES, overdrive, channel->drive); break;
    case FOLDED: shape(samples, FRAMES, fold, channel->drive); break;
    case GATED: shape(samples, FRAMES, gate, channel->drive); break;
    }
}

/* The first channel that sounds replaces what the bus held. */
static void send(float *bus, const float *samples, float gain, int replaces) {
    for (int i = 0; i < FRAMES; i++) {
        if (replaces) bus[i] = samples[i] * gain;
        else bus[i] += samples[i] * gain;
    }
}

static int16_t quantize(float sample, int offset, int bias) {
    int level = (int)(sample * 32767) + offset + bias;
    return (int16_t)(level < -32768 ? -32768 : level > 32767 ? 32767 : level);
}

static void master(int16_t *out, const Bus *bus, const int8_t *dither, int bias) {
    for (int i = 0; i < FRAMES; i++) {
        out[2 * i] = quantize(bus->left[i], dither[i], bias);
        out[2 * i + 1] = quantize(bus->right[i], -dither[i], bias);
    }
}

static void measure(Meter *meter, const int16_t *samples, int count) {
    for (int i = 2; i < count; i++) {
        if (abs(samples[i]) > meter->peak) meter->peak = abs(samples[i]);
        meter->clipped += samples[i] == 32767 || samples[i] == -32768;
        meter->crossings += (samples[i] < 0) != (samples[i - 2] < 0);
    }
}

static void automate(Channel *channel) {
    channel->position = (channel->position + FRAMES) % CLIP_LENGTH;
    channel->is_muted = channel->is_fading;
    channel->is_fading = random_below(8) == 0;
    channel->pan = (float)random_below(101) / 100;
}

int main(int argc, char **argv) {
    (void)argv;
    static Bus bus;
    static float samples[FRAMES];
    static int16_t output[2 * FRAMES];
    static int8_t dither[FRAMES];
    Channel channels[CHANNELS];
    for (int i = 0; i < CHANNELS; i++) {
        channels[i] = (Channel){allocate(CLIP_LENGTH * sizeof(int16_t)), 0, 0.5f, 0.5f, 1.5f + (float)i / 8, i % 3 == 0, 0, 0,
                                (Effect)random_below(4)};
        record(channels[i].clip, 50 + 17 * i);
    }
    for (int i = 0; i < FRAMES; i++) dither[i] = (int8_t)(random_below(5) - 2);
    Meter meter = {0, 0, 0};
    uint32_t checksum = 0;
    for (int block = amount(argc, 12000, 60); block > 0; block--) {
        int sounding = 0;
        for (Channel *channel = channels; channel < channels + CHANNELS; channel++) {
            if (!channel->is_muted) {
                play(samples, channel, FRAMES);
                apply_effect(samples, channel);
                send(bus.left, samples, channel->gain * (1 - channel->pan), sounding == 0);
                send(bus.right, samples, channel->gain * channel->pan, sounding == 0);
                sounding++;
            }
            automate(channel);
        }
        master(output, &bus, dither, block % 3 - 1);
        measure(&meter, output, 2 * FRAMES);
        checksum = mix(checksum, (uint32_t)output[block % (2 * FRAMES)]);
    }
    printf("mixer: %d %u %u %08x\n", meter.peak, meter.clipped, meter.crossings, checksum);
    return 0;
}
