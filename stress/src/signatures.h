#include <stdarg.h>
int printf(const char *, ...);
#define CHECK(place, value) if (place != value) printf("%s: %s\n", __func__, #place)
#ifdef GCC
#define OURS(name) gcc_##name
#define THEIRS(name) gem_##name
void gcc_all(void), gem_all(void);
int main(void) {
    gcc_all();
    gem_all();
    printf("done\n");
}
#else
#define OURS(name) gem_##name
#define THEIRS(name) gcc_##name
#endif
