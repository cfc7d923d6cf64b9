/* The sum of two dice with faces from 0 to 63. */
int next_sample(void) {
    static unsigned state = 1;
    state = state * 1664525u + 1013904223u;
    return (state >> 26) + (state >> 20 & 63);
}

int clamp(int value, int low, int high) { return value < low ? low : value > high ? high : value; }
