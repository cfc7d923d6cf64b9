// Long literals, constants from the pool and far offsets each need the scratch register, in whatever order they are put.
struct far { char gap[100000]; long first; char more[70000]; int second; float third; };
static struct far far = {.first = 5, .second = 6, .third = 0.5f};

__attribute__((noinline)) unsigned mix(struct far *p, float x, unsigned seed) {
    volatile long local[10000];
    local[9999] = p->first;
    return (seed ^ (unsigned)(x * 4096.5f + p->third * 3.25f)) * 16777619u + p->second * 0x12345679 + local[9999];
}

int main(void) { return mix(&far, 2, 77) != (77 ^ 8194) * 16777619u + 6 * 0x12345679 + 5; }
