/* Hennessy's quick: quicksort of random integers. */
#include "bench.h"

enum { COUNT = 5000 };
static int numbers[COUNT];

static void quicksort(int *items, int low, int high) {
    int i = low, j = high, pivot = items[(low + high) / 2];
    while (i <= j) {
        while (items[i] < pivot) i++;
        while (pivot < items[j]) j--;
        if (i > j) break;
        int kept = items[i];
        items[i++] = items[j];
        items[j--] = kept;
    }
    if (low < j) quicksort(items, low, j);
    if (i < high) quicksort(items, i, high);
}

int main(int argc, char **argv) {
    (void)argv;
    uint32_t checksum = 0;
    for (int round = amount(argc, 600, 2); round > 0; round--) {
        for (int i = 0; i < COUNT; i++) numbers[i] = random_below(100000) - 50000;
        quicksort(numbers, 0, COUNT - 1);
        for (int i = 0; i < COUNT; i++) checksum = mix(checksum, (uint32_t)numbers[i]);
    }
    printf("quick: %08x\n", checksum);
    return 0;
}
