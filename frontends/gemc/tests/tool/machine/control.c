#define KEPT __attribute__((noinline))

volatile int effects;
KEPT int effect(int by) { return effects += by; }
static int (*volatile unknown)(int) = effect;

// x86_64 leaf: 0 , %rsp
// x86_64 leaf: 0 push
// aarch64 leaf: 0 stp x
// x86_64 large_leaf: 2 , %rsp
KEPT int leaf(int i) { volatile int few[4] = {0}; few[i] = 7; return few[1]; }
KEPT int large_leaf(int i) { volatile int many[20000]; many[i] = 7; many[19999] = 2; return many[i] + many[19999]; }

// The quick path has a return of its own, without the frame.
// x86_64 wrapped: 2 ret
// x86_64 wrapped: 1 addq $8, %rsp
// x86_64 wrapped: 0 pop
// x86_64 unwrapped: 2 pop
KEPT int wrapped(int *p) { if (*p > 0) return 0; return unknown(1) * *p; }
KEPT int unwrapped(int *p) { int first = unknown(1); if (*p > 0) return 0; return first * *p; }

// A value stays in a scratch register that the callee leaves alone.
// x86_64 around_known: 0 push
// x86_64 around_unknown: 1 push
KEPT int around_known(int x, int y) { return effect(x) * y; }
KEPT int around_unknown(int x, int y) { return unknown(x) * y; }

// x86_64 last: 0 call
// x86_64 not_last: 1 call
KEPT int last(int x) { return unknown(x + 1); }
KEPT int not_last(int x) { return unknown(x) + 1; }

#define CASE(n, by) case n: effects += by; effects *= by; break;
// x86_64 dense: 1 jmp *
// x86_64 sparse: 0 jmp *
// x86_64 sparse: 0 bt
// x86_64 member: 0 jmp *
// x86_64 member: 1 bt
KEPT void dense(int x) { switch (x) { CASE(1, 2) CASE(2, 3) CASE(3, 5) CASE(5, 7) CASE(6, 11) } }
KEPT void sparse(int x) { switch (x) { CASE(-100, 2) CASE(200, 3) CASE(3000, 5) CASE(40000, 7) CASE(500000, 11) } }
KEPT void member(int x) { switch (x) { case 9: case 32: case 44: case 59: effects = 1; } }

// The unlikely path lies after the return, so the likely one takes no jump.
// x86_64 rarely: 1 jl 
// x86_64 mostly: 1 jge 
KEPT void rarely(int x, int y) { if (__builtin_expect(x < y, 0)) effects = 0; effects++; }
KEPT void mostly(int x, int y) { if (__builtin_expect(x < y, 1)) effects = 0; effects++; }

// x86_64 spin: 1 .balign
// x86_64 calling: 0 .balign
// mips64el spin: 1 nop
KEPT void spin(void) { while (++effects % 8) {} }
KEPT void calling(void) { while (unknown(1) % 8) {} }

// aarch64 on_bit: 1 tb
// aarch64 on_bit: 0 tst
KEPT void on_bit(long x) { if (x & 1l << 40) effects++; }

// Each of an interpreter's handlers dispatches by itself.
#define HANDLER(n) case n: total = total * (n + 2) ^ n; break;
// x86_64 interpret: 12 jmp *
KEPT unsigned interpret(const unsigned char *code, unsigned total) {
    for (;;) switch (*code++) {
        HANDLER(0) HANDLER(1) HANDLER(2) HANDLER(3) HANDLER(4) HANDLER(5) HANDLER(6) HANDLER(7) HANDLER(8) HANDLER(9)
        case 10: total += 77; break;
        default: return total;
    }
}

// The test of the counter lies at the top, where both ways reach it by one branch, and its own branch is the exit.
// x86_64 mark: 2 je 
// x86_64 mark: 0 jne 
KEPT void mark(const int *wanted, volatile int *marks) { for (int i = 0; i < 100; i++) if (wanted[i]) marks[i] = 1; }

// x86_64 skip: 1 bt
static int is_blank(int c) { return c == ' ' || c == '\t' || c == '\n' || c == '\r'; }
KEPT const char *skip(const char *text) { while (is_blank(*text)) text++; return text; }

int main(void) {
    static int wanted[100] = {[7] = 1, [99] = 1}, marks[100];
    mark(wanted, marks);
    if (marks[7] + marks[8] + marks[99] != 2 || *skip(" \r\t\n\v") != '\v') return 6;
    if (interpret((const unsigned char[]){3, 10, 0, 9, 11}, 1) != ((((5 ^ 3) + 77) * 2 * 11) ^ 9)) return 7;
    int positive = 1, negative = -2;
    if (leaf(1) != 7 || large_leaf(3) != 9 || wrapped(&positive) || wrapped(&negative) != -2) return 1;
    if (unwrapped(&negative) != -4 || around_known(1, 2) != 6 || around_unknown(1, 2) != 8) return 2;
    if (last(0) != 5 || not_last(1) != 7) return 3;
    dense(4), dense(5), dense(7), sparse(200), sparse(201);
    if (effects != (13 * 7 + 3) * 3) return 4;
    member(44), member(45), rarely(2, 1), on_bit(1l << 40), on_bit(1);
    if (effects != 3) return 5;
    mostly(1, 2), spin(), calling();
    return effects != 16;
}
