/* Hennessy's bubble: bubble sort of random integers. */
#include "bench.h"

enum { LENGTH = 500 };
static int list[LENGTH];

static void bubble_sort(void) {
    for (int top = LENGTH - 1; top > 0; top--)
        for (int i = 0; i < top; i++)
            if (list[i] > list[i + 1]) {
                int larger = list[i];
                list[i] = list[i + 1];
                list[i + 1] = larger;
            }
}

int main(int argc, char **argv) {
    (void)argv;
    uint32_t checksum = 0;
    for (int round = amount(argc, 500, 1); round > 0; round--) {
        for (int i = 0; i < LENGTH; i++) list[i] = random_below(100000);
        bubble_sort();
        for (int i = 0; i < LENGTH; i += 7) checksum = mix(checksum, (uint32_t)list[i]);
    }
    printf("bubble: %08x\n", checksum);
    return 0;
}
