/* Hennessy's puzzle, after Baskett: packs 18 blocks into a 5 by 5 by 5 cube that lies in an 8 by 8 by 8 array. */
#include "bench.h"

enum { EDGE = 8, CELLS = EDGE * EDGE * EDGE, SHAPES = 13, KINDS = 4 };

/* Each kind of block, in each way that it can lie. */
static const struct { int kind, x, y, z; } blocks[SHAPES] = {
    {0, 4, 2, 1}, {0, 2, 1, 4}, {0, 1, 4, 2}, {0, 2, 4, 1}, {0, 4, 1, 2}, {0, 1, 2, 4}, {1, 3, 1, 1},
    {1, 1, 3, 1}, {1, 1, 1, 3}, {2, 2, 2, 1}, {2, 2, 1, 2}, {2, 1, 2, 2}, {3, 2, 2, 2},
};
static int filled[CELLS], covers[SHAPES][CELLS], last_cell[SHAPES], in_hand[KINDS];
static uint32_t trials;

static int cell(int x, int y, int z) { return x + EDGE * (y + EDGE * z); }

static void set_box(int *cells, int x_size, int y_size, int z_size, int value) {
    for (int x = 0; x < x_size; x++)
        for (int y = 0; y < y_size; y++)
            for (int z = 0; z < z_size; z++) cells[cell(x, y, z)] = value;
}

static int fits(int shape, int at) {
    for (int i = 0; i <= last_cell[shape]; i++)
        if (covers[shape][i] && filled[at + i]) return 0;
    return 1;
}

static void set_block(int shape, int at, int present) {
    for (int i = 0; i <= last_cell[shape]; i++)
        if (covers[shape][i]) filled[at + i] = present;
    in_hand[blocks[shape].kind] += present ? -1 : 1;
}

static int fill_from(int at) {
    while (at < CELLS && filled[at]) at++;
    if (at == CELLS) return 1;
    trials++;
    for (int shape = 0; shape < SHAPES; shape++) {
        if (!in_hand[blocks[shape].kind] || !fits(shape, at)) continue;
        set_block(shape, at, 1);
        if (fill_from(at)) return 1;
        set_block(shape, at, 0);
    }
    return 0;
}

int main(int argc, char **argv) {
    (void)argv;
    for (int shape = 0; shape < SHAPES; shape++) {
        set_box(covers[shape], blocks[shape].x, blocks[shape].y, blocks[shape].z, 1);
        last_cell[shape] = cell(blocks[shape].x - 1, blocks[shape].y - 1, blocks[shape].z - 1);
    }
    for (int round = amount(argc, 240, 1); round > 0; round--) {
        for (int i = 0; i < CELLS; i++) filled[i] = 1;
        set_box(filled, 5, 5, 5, 0);
        in_hand[0] = 13;
        in_hand[1] = 3;
        in_hand[2] = in_hand[3] = 1;
        require(fill_from(0), "a solution");
    }
    printf("puzzle: %u trials\n", trials);
    return 0;
}
