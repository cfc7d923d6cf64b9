/* Hennessy's mm: multiplies real matrices. Elements are eighths, so every sum is exact, fused or not. */
#include "bench.h"

enum { ORDER = 40 };
static double left[ORDER][ORDER], right[ORDER][ORDER], product[ORDER][ORDER];

static double random_element(void) { return (random_below(480) - 240) / 8.0; }

static double row_times_column(int row, int column) {
    double sum = 0;
    for (int i = 0; i < ORDER; i++) sum += left[row][i] * right[i][column];
    return sum;
}

int main(int argc, char **argv) {
    (void)argv;
    double total = 0;
    for (int round = amount(argc, 6000, 3); round > 0; round--) {
        for (int i = 0; i < ORDER; i++)
            for (int j = 0; j < ORDER; j++) {
                left[i][j] = random_element();
                right[i][j] = random_element();
            }
        for (int i = 0; i < ORDER; i++)
            for (int j = 0; j < ORDER; j++) product[i][j] = row_times_column(i, j);
        for (int i = 0; i < ORDER; i++) total += product[(i + round) % ORDER][i];
    }
    printf("mm: %.6f\n", total);
    return 0;
}
