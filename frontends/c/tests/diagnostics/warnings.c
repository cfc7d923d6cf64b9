#warning look // warning: #warning look
#define SIZE 1
#define SIZE 2 // warning: is redefined
int table[1] = {1, 2}; // warning: more elements than the object
int odd __attribute__((sparkle)); // warning: `sparkle` is ignored

int suspect(const char *text, long *longs) {
    char *writable = text; // warning: discards a qualifier
    int *ints = longs; // warning: incompatible pointer types
    undeclared(writable, ints); // warning: implicit declaration of the function `undeclared`
    return; // warning: must return a value
}
