/* Hennessy's intmm: multiplies integer matrices by inner products. */
#include "bench.h"

enum { SIZE = 40 };
typedef int Matrix[SIZE][SIZE];
static Matrix left, right, product;

static void fill(Matrix matrix) {
    for (int row = 0; row < SIZE; row++)
        for (int column = 0; column < SIZE; column++) matrix[row][column] = random_below(120) - 60;
}

static void inner_product(int *result, Matrix a, Matrix b, int row, int column) {
    *result = 0;
    for (int i = 0; i < SIZE; i++) *result += a[row][i] * b[i][column];
}

int main(int argc, char **argv) {
    (void)argv;
    uint32_t checksum = 0;
    for (int round = amount(argc, 6000, 3); round > 0; round--) {
        fill(left);
        fill(right);
        for (int row = 0; row < SIZE; row++)
            for (int column = 0; column < SIZE; column++)
                inner_product(&product[row][column], left, right, row, column);
        for (int row = 0; row < SIZE; row++) checksum = mix(checksum, (uint32_t)product[row][(row + round) % SIZE]);
    }
    printf("intmm: %08x\n", checksum);
    return 0;
}
