/* Calls the routine that the `object` example compiles. */
#include <stdio.h>

struct particle { int id; double speed; };
struct particle accelerate(struct particle p, double factor);

int main(void) {
    struct particle p = accelerate((struct particle){7, 1.5}, 3);
    printf("particle %d has speed %g\n", p.id, p.speed);
}
