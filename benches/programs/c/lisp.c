/* A tree-walking Lisp with tagged values, closures, calls through pointers and a copying collector. */
#include "bench.h"

/* Two tag bits, and above them a natural number or an index. */
typedef struct { uint32_t bits; } Value;
enum { SYMBOL, NUMBER, PAIR, PRIMITIVE };
enum { NIL, MOVED, QUOTE, IF, LAMBDA, DEFINE, CELLS = 1 << 18, SYMBOLS = 64 };
typedef struct { Value first, rest; } Cell;

static Cell spaces[2][CELLS], *heap = spaces[0];
static uint32_t used, symbol_count = DEFINE + 1;
static char names[SYMBOLS][12] = {"nil", "", "quote", "if", "lambda", "define"};
static Value globals[SYMBOLS];
static const Value nil = {NIL};

static Value make(uint32_t tag, uint32_t payload) { return (Value){payload << 2 | tag}; }
static uint32_t tag(Value value) { return value.bits & 3; }
static uint32_t payload(Value value) { return value.bits >> 2; }
static int is(Value value, uint32_t symbol) { return value.bits == make(SYMBOL, symbol).bits; }
static Value first(Value pair) { return heap[payload(pair)].first; }
static Value rest(Value pair) { return heap[payload(pair)].rest; }
static Value second(Value list) { return first(rest(list)); }

static Value cons(Value head, Value tail) {
    require(used < CELLS, "a free cell");
    heap[used] = (Cell){head, tail};
    return make(PAIR, used++);
}

static Value intern(const char *name, size_t length) {
    for (uint32_t i = 0; i < symbol_count; i++)
        if (strlen(names[i]) == length && memcmp(names[i], name, length) == 0) return make(SYMBOL, i);
    memcpy(names[symbol_count], name, length);
    return make(SYMBOL, symbol_count++);
}

static Value read_value(const char **text);

static Value read_list(const char **text) {
    if (**text == ')') return ++*text, nil;
    Value head = read_value(text);
    return cons(head, read_list(text));
}

static Value read_value(const char **text) {
    const char *start = *text + strspn(*text, " ");
    *text = start + 1;
    if (*start == '(') return read_list(text);
    size_t length = strcspn(start, " ()");
    *text = start + length;
    return *start >= '0' && *start <= '9' ? make(NUMBER, (uint32_t)atoi(start)) : intern(start, length);
}

static Value plus(Value a, Value b) { return make(NUMBER, payload(a) + payload(b)); }
static Value minus(Value a, Value b) { return make(NUMBER, payload(a) - payload(b)); }
static Value times(Value a, Value b) { return make(NUMBER, payload(a) * payload(b) % 9973); }
static Value less(Value a, Value b) { return payload(a) < payload(b) ? b : nil; }
static Value car(Value a, Value unused) { return (void)unused, first(a); }
static Value cdr(Value a, Value unused) { return (void)unused, rest(a); }

static const struct { const char *name; Value (*apply)(Value, Value); } primitives[] = {
    {"+", plus}, {"-", minus}, {"*", times}, {"<", less}, {"car", car}, {"cdr", cdr}, {"cons", cons},
};

static Value look_up(Value symbol, Value scope) {
    for (; !is(scope, NIL); scope = rest(scope))
        if (first(first(scope)).bits == symbol.bits) return rest(first(scope));
    return globals[payload(symbol)];
}

static Value evaluate(Value form, Value scope) {
    while (tag(form) == PAIR) {
        Value head = first(form), operands = rest(form);
        if (is(head, QUOTE)) return first(operands);
        if (is(head, LAMBDA)) return cons(operands, scope);
        if (is(head, DEFINE)) return globals[payload(first(operands))] = evaluate(second(operands), scope);
        if (is(head, IF)) {
            form = second(is(evaluate(first(operands), scope), NIL) ? rest(operands) : operands);
            continue;
        }
        Value callee = evaluate(head, scope);
        if (tag(callee) == PRIMITIVE) {
            Value a = evaluate(first(operands), scope);
            Value b = is(rest(operands), NIL) ? nil : evaluate(second(operands), scope);
            return primitives[payload(callee)].apply(a, b);
        }
        require(tag(callee) == PAIR, "a closure to call");
        Value inner = rest(callee);
        Value formals = first(first(callee));
        for (; !is(formals, NIL); formals = rest(formals), operands = rest(operands))
            inner = cons(cons(first(formals), evaluate(first(operands), scope)), inner);
        form = second(first(callee));
        scope = inner;
    }
    return tag(form) == SYMBOL ? look_up(form, scope) : form;
}

static Value forward(Cell *old, Value value) {
    if (tag(value) != PAIR) return value;
    Cell *cell = &old[payload(value)];
    if (!is(cell->first, MOVED)) *cell = (Cell){make(SYMBOL, MOVED), cons(cell->first, cell->rest)};
    return cell->rest;
}

/* Cheney's collector. It runs between top-level forms, when the globals are the only roots. */
static void collect(void) {
    Cell *old = heap;
    heap = spaces[old == spaces[0]];
    used = 0;
    for (uint32_t i = 0; i < symbol_count; i++) globals[i] = forward(old, globals[i]);
    for (uint32_t scan = 0; scan < used; scan++) {
        heap[scan].first = forward(old, heap[scan].first);
        heap[scan].rest = forward(old, heap[scan].rest);
    }
}

static Value run(const char *text) {
    Value result = nil;
    while (*text) {
        collect();
        result = evaluate(read_value(&text), nil);
    }
    return result;
}

int main(int argc, char **argv) {
    (void)argv;
    for (uint32_t i = 0; i < sizeof primitives / sizeof *primitives; i++)
        globals[payload(intern(primitives[i].name, strlen(primitives[i].name)))] = make(PRIMITIVE, i);
    run("(define range (lambda (n) (if (< 0 n) (cons n (range (- n 1))) nil)))"
        "(define map (lambda (f l) (if l (cons (f (car l)) (map f (cdr l))) nil)))"
        "(define fold (lambda (f a l) (if l (fold f (f a (car l)) (cdr l)) a)))"
        "(define insert (lambda (l x) (if (if l (< (car l) x) nil) (cons (car l) (insert (cdr l) x)) (cons x l))))"
        "(define tak (lambda (x y z) (if (< y x) (tak (tak (- x 1) y z) (tak (- y 1) z x) (tak (- z 1) x y)) z)))"
        "(define data (range 100))");
    uint32_t checksum = 0;
    for (int round = amount(argc, 550, 1); round > 0; round--)
        checksum = mix(checksum, run("(define data (fold insert nil (map (lambda (x) (+ 1 (* x 4099))) data)))"
                                     "(fold (lambda (a x) (+ x (* a 31))) (tak 12 8 4) data)").bits);
    printf("lisp: %08x\n", checksum);
    return 0;
}
