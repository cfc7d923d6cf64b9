/* Hennessy's fft: a 256-point complex transform. Results are rounded far above the error of any operation. */
#include "bench.h"

enum { POINTS = 256 };
typedef struct { double real, imaginary; } Complex;
static Complex samples[POINTS], scratch[POINTS], roots[POINTS / 2];

static void compute_roots(void) {
    for (int k = 0; k < POINTS / 2; k++) {
        /* The series of exp(i * angle). */
        double angle = -2 * 3.14159265358979323846 * k / POINTS;
        Complex term = {1, 0};
        for (int n = 1; n < 32; n++) {
            roots[k].real += term.real;
            roots[k].imaginary += term.imaginary;
            term = (Complex){-term.imaginary * angle / n, term.real * angle / n};
        }
    }
}

/* Stockham's form, which needs no bit reversal, scaled so that the signal keeps its energy. */
static void transform(Complex *data, Complex *work) {
    for (int span = 1; span < POINTS; span *= 2) {
        for (int group = 0; group < POINTS / 2; group += span)
            for (int i = group; i < group + span; i++) {
                const Complex *a = &data[i], *b = &data[i + POINTS / 2], *root = &roots[group];
                double real = a->real - b->real, imaginary = a->imaginary - b->imaginary;
                work[i + group].real = a->real + b->real;
                work[i + group].imaginary = a->imaginary + b->imaginary;
                work[i + group + span].real = root->real * real - root->imaginary * imaginary;
                work[i + group + span].imaginary = root->real * imaginary + root->imaginary * real;
            }
        for (int i = 0; i < POINTS; i++) data[i] = work[i];
    }
    for (int i = 0; i < POINTS; i++) {
        data[i].real /= 16;
        data[i].imaginary /= 16;
    }
}

int main(int argc, char **argv) {
    (void)argv;
    uint32_t checksum = 0;
    compute_roots();
    for (int round = amount(argc, 4000, 2); round > 0; round--) {
        for (int i = 0; i < POINTS; i++) samples[i] = (Complex){random_below(1000), i};
        /* An even number of transforms gives back integers; here, the signal reversed. */
        for (int pass = 0; pass < 18; pass++) transform(samples, scratch);
        for (int i = 0; i < POINTS; i++)
            checksum = mix(checksum, (uint32_t)(samples[i].real + samples[i].imaginary + 0.5));
    }
    printf("fft: %08x\n", checksum);
    return 0;
}
