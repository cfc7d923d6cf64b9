#define KEPT __attribute__((noinline))

// x86_64 both: 1 idiv
// aarch64 both: 1 sdiv
// aarch64 both: 1 msub
KEPT int both(int a, int b) { return a / b * 1000 ^ a % b; }

// x86_64 unrelated: 2 idiv
KEPT int unrelated(int a, int b) { return a / b ^ b % a; }

// x86_64 times_45: 0 imul
// x86_64 times_1001: 1 imul
KEPT long times_45(long x) { return x * 45; }
KEPT long times_1001(long x) { return x * 1001; }

// x86_64 short_product: 1 imull $20021
KEPT void short_product(unsigned short *p) { *p *= 20021; }

// Casting the address of a pointer to `void **` does not make every store a threat to it.
// x86_64 fill_pair: 1 floats(%rip), %r
float *floats;
KEPT void fill_pair(long i, long j) { floats[i] = 1, floats[j] = 2; }
KEPT void place_floats(void *where) { *(void **)&floats = where; }

// x86_64 bump: 1 addl %esi, 8(%rdi)
// x86_64 bump_across_store: 1 movl 8(%rdi)
KEPT void bump(int *p, int by) { p[2] += by; }
KEPT void bump_across_store(int *p, int *q, int by) { int old = p[2]; *q = 0; p[2] = old + by; }

// x86_64 tenth: 0 div
// alpha tenth: 1 umulh
// alpha tenth: 0 jsr
// alpha any_part: 1 jsr
KEPT unsigned long tenth(unsigned long x) { return x / 10; }
KEPT unsigned long any_part(unsigned long x, unsigned long y) { return x / y; }

// alpha element: 1 s8addq
// aarch64 element: 1 sxtw #3
// x86_64 element: 1 ,8)
KEPT long element(long *array, int index) { return array[index]; }

// aarch64 shifted: 1 lsr #7
// aarch64 field: 1 ubfx
// mips64el field: 1 ext
// alpha byte_at: 1 extbl
KEPT unsigned shifted(unsigned a, unsigned b) { return a ^ b >> 7; }
KEPT unsigned field(unsigned x) { return x >> 5 & 0x3ff; }
KEPT int byte_at(unsigned char *p) { return *p; }

// x86_64 larger: 1 cmov
// aarch64 larger: 1 csel
// alpha larger: 1 cmov
KEPT long larger(long a, long b) { return a > b ? a : b; }

// aarch64 neighbours: 1 ldp
// aarch64 apart: 0 ldp
KEPT long neighbours(long *p) { return p[2] * p[3]; }
KEPT long apart(long *p) { return p[0] * p[3]; }

// aarch64 length: 1 ldrb
// aarch64 length: 0 add 
KEPT const char *length(const char *p) { while (*p++ != ';') {} return p; }

// x86_64 count_below: 1 adc
KEPT unsigned count_below(unsigned n, unsigned a, unsigned b) { return n + (a < b); }
KEPT int count_zero(int n, char a, long b, int c, short d) { return n + (a == 0) + (b != 0) - (c == 0) - (d != 0); }

// The address of a global is made once for its accesses, but is not kept across a call.
// mips64el bound: 1 %got_disp(totals)
// aarch64 bound: 1 adrp
// mips64el unbound: 2 %got_disp(totals)
long totals[8];
KEPT void bound(long x) { totals[0] += x; totals[3] -= x; totals[6] ^= x; }
static long (*volatile unknown)(long) = times_45;
KEPT void unbound(long x) { totals[0] = x; totals[3] = unknown(x); }

int main(void) {
    unbound(2), bound(1);
    if (totals[0] != 3 || totals[3] != 89 || totals[6] != 1) return 1;
    unsigned short half = 9;
    float pair[2];
    short_product(&half), place_floats(pair), fill_pair(1, 0);
    if (half != 9 * 20021 % 65536 || pair[0] != 2 || pair[1] != 1) return 2;
    int words[] = {1, 2, 3};
    long longs[] = {4, 5, 6, 7};
    bump(words, 5);
    bump_across_store(words, words + 2, 1);
    return both(-17, 5) != (-3000 ^ -2) || unrelated(17, 5) != (3 ^ 5) || times_45(3) != 135 || times_1001(3) != 3003 ||
           words[2] != 9 || tenth(-1) != -1ul / 10 || any_part(100, 7) != 14 || element(longs + 2, -1) != 5 ||
           shifted(1, 0x300) != 7 || field(-1) != 0x3ff || byte_at((unsigned char *)"ab\xf0" + 2) != 0xf0 ||
           larger(-1, 1) != 1 || neighbours(longs) != 42 || apart(longs) != 28 || *length("ab;c") != 'c' ||
           count_below(1, 2, 3) + count_below(1, 3, 3) != 3 || count_zero(9, 0, 5, 1, 0) != 11 || count_zero(9, 1, 0, 0, 2) != 7;
}
