/* Hennessy's towers: the towers of Hanoi, on stacks linked through an array of cells. */
#include "bench.h"

enum { DISCS = 14, NONE = -1 };
static struct { int disc, below; } cells[DISCS];
static int tops[3], free_cell;
static uint32_t moves;

static void push(int peg, int disc) {
    require(tops[peg] == NONE || cells[tops[peg]].disc > disc, "a smaller disc on top");
    require(free_cell != NONE, "a free cell");
    int cell = free_cell;
    free_cell = cells[cell].below;
    cells[cell].disc = disc;
    cells[cell].below = tops[peg];
    tops[peg] = cell;
}

static int pop(int peg) {
    int cell = tops[peg];
    require(cell != NONE, "a disc to take");
    tops[peg] = cells[cell].below;
    cells[cell].below = free_cell;
    free_cell = cell;
    return cells[cell].disc;
}

static void move_tower(int from, int to, int height) {
    if (height > 1) move_tower(from, 3 - from - to, height - 1);
    push(to, pop(from));
    moves++;
    if (height > 1) move_tower(3 - from - to, to, height - 1);
}

int main(int argc, char **argv) {
    (void)argv;
    uint32_t checksum = 0;
    for (int round = amount(argc, 2800, 2); round > 0; round--) {
        for (int i = 0; i < DISCS; i++) cells[i].below = i - 1;
        free_cell = DISCS - 1;
        tops[0] = tops[1] = tops[2] = NONE;
        for (int disc = DISCS; disc > 0; disc--) push(0, disc);
        int goal = 1 + round % 2;
        move_tower(0, goal, DISCS);
        while (tops[goal] != NONE) checksum = mix(checksum, (uint32_t)pop(goal));
    }
    printf("towers: %u moves, %08x\n", moves, checksum);
    return 0;
}
