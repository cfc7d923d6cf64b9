/* Regular expressions: compiled to a small program, then matched by simulating all of its threads at once. */
#include "bench.h"
#include <stdbool.h>

typedef enum { SET, FORK, JUMP, MATCH } Operation;
/* Targets are relative, so that code can be moved to make room for a fork. */
typedef struct { Operation operation; int offset; uint32_t set[4]; } Instruction;

enum { LONGEST_PROGRAM = 128 };
typedef struct { Instruction code[LONGEST_PROGRAM]; int size; const char *next; } Pattern;
typedef struct { uint8_t members[LONGEST_PROGRAM], place[LONGEST_PROGRAM]; int count; } Threads;

static Instruction *insert(Pattern *pattern, int at, Operation operation, int offset) {
    require(pattern->size < LONGEST_PROGRAM, "room for the pattern");
    Instruction *slot = &pattern->code[at];
    memmove(slot + 1, slot, (size_t)(pattern->size++ - at) * sizeof *slot);
    *slot = (Instruction){operation, offset, {0}};
    return slot;
}

static bool accept(Pattern *pattern, char wanted) { return *pattern->next == wanted && pattern->next++; }
static bool has(const uint32_t *set, unsigned character) { return set[character / 32] >> character % 32 & 1; }

static void add_range(uint32_t *set, int low, int high) {
    for (int character = low; character <= high; character++) set[character / 32] |= 1u << character % 32;
}

static void parse_class(Pattern *pattern, uint32_t *set) {
    bool negated = accept(pattern, '^');
    while (!accept(pattern, ']')) {
        int low = *pattern->next++;
        add_range(set, low, accept(pattern, '-') ? *pattern->next++ : low);
    }
    for (int i = 0; negated && i < 4; i++) set[i] = ~set[i];
}

static void parse_choice(Pattern *pattern);

static void parse_atom(Pattern *pattern) {
    if (accept(pattern, '(')) {
        parse_choice(pattern);
        require(accept(pattern, ')'), "a closing parenthesis");
        return;
    }
    uint32_t *set = insert(pattern, pattern->size, SET, 1)->set;
    char character = *pattern->next++;
    if (character == '[') parse_class(pattern, set);
    else if (character == '.') add_range(set, ' ', '~');
    else add_range(set, character, character);
}

static void parse_repetition(Pattern *pattern) {
    int start = pattern->size;
    parse_atom(pattern);
    int length = pattern->size - start;
    bool any = accept(pattern, '*');
    if (any || accept(pattern, '+')) insert(pattern, pattern->size, FORK, -length);
    if (any || accept(pattern, '?')) insert(pattern, start, FORK, pattern->size - start + 1);
}

static void parse_choice(Pattern *pattern) {
    int start = pattern->size;
    while (*pattern->next && *pattern->next != '|' && *pattern->next != ')') parse_repetition(pattern);
    if (!accept(pattern, '|')) return;
    insert(pattern, start, FORK, pattern->size - start + 2);
    int other = pattern->size;
    parse_choice(pattern);
    insert(pattern, other, JUMP, pattern->size - other + 1);
}

static bool contains(const Threads *threads, int at) {
    return threads->place[at] < threads->count && threads->members[threads->place[at]] == at;
}

static void add_thread(Threads *threads, const Instruction *code, int at) {
    if (contains(threads, at)) return;
    threads->place[at] = (uint8_t)threads->count;
    threads->members[threads->count++] = (uint8_t)at;
    if (code[at].operation == FORK) add_thread(threads, code, at + 1);
    if (code[at].operation == FORK || code[at].operation == JUMP) add_thread(threads, code, at + code[at].offset);
}

/* Counts the places where a match ends, and starts afresh after each. */
static int count_matches(const Pattern *pattern, const char *text) {
    Threads sets[2] = {0}, *now = &sets[0], *next = &sets[1];
    int matches = 0;
    for (; *text; text++) {
        add_thread(now, pattern->code, 0);
        next->count = 0;
        for (int i = 0; i < now->count; i++) {
            const Instruction *instruction = &pattern->code[now->members[i]];
            if (instruction->operation == SET && has(instruction->set, (uint8_t)*text))
                add_thread(next, pattern->code, now->members[i] + 1);
        }
        if (contains(next, pattern->size - 1)) {
            matches++;
            next->count = 0;
        }
        Threads *spent = now;
        now = next;
        next = spent;
    }
    return matches;
}

static char *invent_log(int lines) {
    static const char *const verbs[] = {"GET", "PUT", "POST", "HEAD"};
    static const char *const words[] = {"alder", "birch", "cedar", "elm", "hazel", "larch", "oak", "willow"};
    char *text = allocate((size_t)lines * 80), *out = text;
    for (; lines > 0; lines--) {
        uint32_t bits = random_bits();
        out += sprintf(out, "10.%u.%u.7 %s /%s/%s %u %s@%s.example\n", bits & 255, bits >> 8 & 31,
                       verbs[bits >> 13 & 3], words[bits >> 15 & 7], words[bits >> 18 & 7], 200 + bits % 350,
                       words[bits >> 21 & 7], words[bits >> 24 & 7]);
    }
    return text;
}

int main(int argc, char **argv) {
    (void)argv;
    static const char *const sources[] = {
        "(PUT|POST) /[a-z]+/(oak|elm) ", "[0-9]+[.]1[0-9]*[.][0-9][0-9]?[.]7", "[a-z]+r@[^ .]*h[.]",
        "HEAD.* [45]0[0-4] ", "(a|e|i|o)(l|r)+(d|c|o)",
    };
    char *text = invent_log(amount(argc, 45000, 100));
    for (size_t i = 0; i < sizeof sources / sizeof *sources; i++) {
        Pattern pattern = {.next = sources[i]};
        parse_choice(&pattern);
        insert(&pattern, pattern.size, MATCH, 0);
        printf("%s: %d\n", sources[i], count_matches(&pattern, text));
    }
    free(text);
    return 0;
}
