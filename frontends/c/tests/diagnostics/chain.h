#define INNER missing
#define OUTER (INNER + 1)
int get(void) {return OUTER; }
