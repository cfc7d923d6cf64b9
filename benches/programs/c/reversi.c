/* Reversi on 64-bit boards: shifts and masks for moves, bit counts for judgement, alpha-beta search. */
#include "bench.h"

typedef uint64_t Bits;
typedef struct { Bits mine, theirs; } Position;
typedef struct { int score; Bits move; } Choice;

static const Bits not_west_edge = 0xfefefefefefefefeu, not_east_edge = 0x7f7f7f7f7f7f7f7fu;
static const Bits corners = 0x8100000000000081u, beside_corners = 0x42c300000000c342u;
static uint64_t positions_seen;

static int count_bits(Bits bits) {
    bits -= bits >> 1 & 0x5555555555555555u;
    bits = (bits & 0x3333333333333333u) + (bits >> 2 & 0x3333333333333333u);
    return (int)(((bits + (bits >> 4)) & 0x0f0f0f0f0f0f0f0fu) * 0x0101010101010101u >> 56);
}

static Bits lowest_bit(Bits bits) { return bits & -bits; }

static Bits swap_bits(Bits bits, Bits mask, int distance) {
    Bits differing = (bits ^ bits >> distance) & mask;
    return bits ^ differing ^ differing << distance;
}

static Bits transpose(Bits bits) {
    return swap_bits(swap_bits(swap_bits(bits, 0x00aa00aa00aa00aau, 7), 0x0000cccc0000ccccu, 14), 0xf0f0f0f0u, 28);
}

static Bits step(Bits bits, int direction) {
    switch (direction) {
    case 0: return bits << 8;
    case 1: return bits >> 8;
    case 2: return bits << 1 & not_west_edge;
    case 3: return bits >> 1 & not_east_edge;
    case 4: return bits << 9 & not_west_edge;
    case 5: return bits >> 9 & not_east_edge;
    case 6: return bits << 7 & not_east_edge;
    default: return bits >> 7 & not_west_edge;
    }
}

/* The squares just beyond runs of the opponent's discs that start beside ours, both ways along one line. */
static Bits beyond_runs(Bits mine, Bits theirs, int distance) {
    Bits up = mine << distance & theirs, down = mine >> distance & theirs;
    for (int i = 0; i < 5; i++) {
        up |= up << distance & theirs;
        down |= down >> distance & theirs;
    }
    return up << distance | down >> distance;
}

static Bits legal_moves(Position p) {
    Bits inner = p.theirs & not_west_edge & not_east_edge;
    Bits ends = beyond_runs(p.mine, p.theirs, 8) | beyond_runs(p.mine, inner, 1) | beyond_runs(p.mine, inner, 7) |
                beyond_runs(p.mine, inner, 9);
    return ends & ~(p.mine | p.theirs);
}

static Position pass(Position p) { return (Position){p.theirs, p.mine}; }

static Position play(Position p, Bits move) {
    Bits flipped = 0;
    for (int direction = 0; direction < 8; direction++) {
        Bits run = 0, next = step(move, direction);
        for (; next & p.theirs; next = step(next, direction)) run |= next;
        if (next & p.mine) flipped |= run;
    }
    return pass((Position){p.mine | flipped | move, p.theirs & ~flipped});
}

static int lead(Position p, Bits squares) { return count_bits(p.mine & squares) - count_bits(p.theirs & squares); }

static int judge(Position p) {
    int mobility = count_bits(legal_moves(p)) - count_bits(legal_moves(pass(p)));
    return 30 * lead(p, corners) - 6 * lead(p, beside_corners) + 3 * mobility;
}

static Choice search(Position p, int depth, int alpha, int beta) {
    positions_seen++;
    if (depth == 0) return (Choice){judge(p), 0};
    Bits moves = legal_moves(p);
    if (!moves && !legal_moves(pass(p))) return (Choice){100 * lead(p, ~(Bits)0), 0};
    if (!moves) return (Choice){-search(pass(p), depth - 1, -beta, -alpha).score, 0};
    Choice best = {alpha, lowest_bit(moves)};
    for (; moves && best.score < beta; moves &= moves - 1) {
        int score = -search(play(p, lowest_bit(moves)), depth - 1, -beta, -best.score).score;
        if (score > best.score) best = (Choice){score, lowest_bit(moves)};
    }
    return best;
}

static Bits random_move(Bits moves) {
    for (int skip = random_below(count_bits(moves)); skip > 0; skip--) moves &= moves - 1;
    return lowest_bit(moves);
}

static uint32_t play_game(int depth) {
    Position p = {0x0000000810000000u, 0x0000001008000000u};
    uint32_t checksum = 0;
    for (int turn = 0; legal_moves(p) || legal_moves(pass(p)); turn++) {
        Bits moves = legal_moves(p);
        if (!moves) p = pass(p);
        else p = play(p, turn < 6 ? random_move(moves) : search(p, depth, -10000, 10000).move);
        checksum = mix(checksum, (uint32_t)(transpose(p.mine) >> 16));
    }
    return checksum;
}

int main(int argc, char **argv) {
    (void)argv;
    uint32_t checksum = 0;
    for (int game = amount(argc, 16, 1); game > 0; game--) checksum = mix(checksum, play_game(amount(argc, 5, 2)));
    printf("reversi: %llu positions, %08x\n", (unsigned long long)positions_seen, checksum);
    return 0;
}
