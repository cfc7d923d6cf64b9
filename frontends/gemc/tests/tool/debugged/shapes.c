#include <stdio.h>

struct point { int x, y; };

static int area(struct point corner, int scale) {
    int sides[3] = {corner.x, corner.y, scale};
    int product = sides[0] * sides[1] * sides[2];
    printf("%d\n", product); /* STOP */
    return product;
}

__attribute__((noinline)) int measure(int size) {
    struct point corner = {size, size + 1};
    return area(corner, 10) + 1;
}

int main(int count, char **words) {
    return measure(count + 1) != 61;
}
