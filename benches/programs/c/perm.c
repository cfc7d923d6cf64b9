/* Hennessy's perm: visits every permutation of an array by recursive swapping. */
#include "bench.h"

enum { LENGTH = 7 };
static int items[LENGTH];
static uint32_t calls, checksum;

static void swap(int *a, int *b) {
    int kept = *a;
    *a = *b;
    *b = kept;
}

static void permute(int count) {
    calls++;
    if (count == 1) {
        checksum += (uint32_t)items[0] ^ calls;
        return;
    }
    permute(count - 1);
    for (int i = count - 2; i >= 0; i--) {
        swap(&items[count - 1], &items[i]);
        permute(count - 1);
        swap(&items[count - 1], &items[i]);
    }
}

int main(int argc, char **argv) {
    (void)argv;
    for (int round = amount(argc, 8000, 5); round > 0; round--) {
        for (int i = 0; i < LENGTH; i++) items[i] = i + round;
        permute(LENGTH);
    }
    printf("perm: %u calls, %08x\n", calls, checksum);
    return 0;
}
