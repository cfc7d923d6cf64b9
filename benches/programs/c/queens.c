/* Hennessy's queens: places eight queens by backtracking, from each square of the first column in turn. */
#include "bench.h"

enum { SIZE = 8 };
typedef struct { int row_taken[SIZE], rising_taken[2 * SIZE], falling_taken[2 * SIZE], rows[SIZE]; } Board;

static void mark(Board *board, int column, int row, int taken) {
    board->row_taken[row] = board->rising_taken[column + row] = board->falling_taken[column - row + SIZE] = taken;
    board->rows[column] = row;
}

static int place(Board *board, int column) {
    for (int row = 0; row < SIZE; row++) {
        if (board->row_taken[row] || board->rising_taken[column + row] || board->falling_taken[column - row + SIZE])
            continue;
        mark(board, column, row, 1);
        if (column == SIZE - 1 || place(board, column + 1)) return 1;
        mark(board, column, row, 0);
    }
    return 0;
}

int main(int argc, char **argv) {
    (void)argv;
    uint32_t checksum = 0;
    for (int round = amount(argc, 500000, 50); round > 0; round--) {
        Board board = {0};
        mark(&board, 0, round % SIZE, 1);
        require(place(&board, 1), "a solution");
        for (int column = 0; column < SIZE; column++) checksum = mix(checksum, (uint32_t)board.rows[column]);
    }
    printf("queens: %08x\n", checksum);
    return 0;
}
