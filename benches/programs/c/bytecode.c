/* A stack machine with a switch for dispatch, and an assembler for the routines that it runs. */
#include "bench.h"

enum {
    PUSH, LOAD, STORE, FETCH_CELL, STORE_CELL, DUPLICATE, ADD, SUBTRACT, MULTIPLY, REMAINDER, AND, XOR, HALVE,
    LESS, EQUAL, JUMP, JUMP_IF_ZERO, CALL, RETURN, HALT, OPCODES
};
enum { LOCALS = 4, CELLS = 4096, STACK = 1024 };

typedef struct { const uint8_t *resume; int64_t *locals; } Frame;
typedef struct {
    uint8_t code[256];
    int64_t stack[STACK], cells[CELLS];
    Frame frames[STACK / LOCALS];
    uint64_t steps;
} Machine;

/* One character an opcode, in the order above. A digit or a label's letter follows those that take an operand,
 * and ':' defines a label. */
static const char mnemonics[OPCODES + 1] = "#LS@!D+-*%&^H<=JZCR.";

static const char fibonacci[] = "L0 Cf . :f L0 #2 < Zr L0 R :r L0 #1 - Cf L0 #2 - Cf + R";
static const char hailstones[] = ":o L0 Ze L0 S1"
                                 ":i L1 #1 = Zs L0 #1 - S0 Jo"
                                 ":s L2 #1 + S2 L1 #1 & Zh L1 #3 * #1 + S1 Ji"
                                 ":h L1 H S1 Ji :e L2 .";
static const char scatter[] = ":l L0 Ze L1 #7 * L0 + #9 D * D * #8 + % S1"
                              "L1 @ L0 ^ D L1 ! L2 + S2 L0 #1 - S0 Jl :e L2 .";

static int has_label(int opcode) { return opcode == JUMP || opcode == JUMP_IF_ZERO || opcode == CALL; }

static void assemble(Machine *machine, const char *source) {
    uint8_t labels[26] = {0};
    /* The first pass only finds the labels. */
    for (int pass = 0; pass < 2; pass++) {
        int size = 0;
        for (const char *next = source; *next; next++) {
            if (*next == ' ') continue;
            if (*next == ':') {
                labels[*++next - 'a'] = (uint8_t)size;
                continue;
            }
            const char *mnemonic = strchr(mnemonics, *next);
            require(mnemonic != NULL, "a known mnemonic");
            int opcode = (int)(mnemonic - mnemonics);
            machine->code[size++] = (uint8_t)opcode;
            if (has_label(opcode)) machine->code[size++] = labels[*++next - 'a'];
            else if (opcode <= STORE) machine->code[size++] = (uint8_t)(*++next - '0');
        }
    }
}

static int64_t execute(Machine *machine, int64_t argument) {
    const uint8_t *next = machine->code;
    int64_t *locals = machine->stack, *top = locals + LOCALS - 1;
    Frame *frame = machine->frames;
    memset(locals, 0, LOCALS * sizeof *locals);
    locals[0] = argument;
    for (;;) {
        machine->steps++;
        switch (*next++) {
        case PUSH: *++top = *next++; break;
        case LOAD: *++top = locals[*next++]; break;
        case STORE: locals[*next++] = *top--; break;
        case FETCH_CELL: *top = machine->cells[*top & (CELLS - 1)]; break;
        case STORE_CELL:
            machine->cells[*top & (CELLS - 1)] = top[-1];
            top -= 2;
            break;
        case DUPLICATE: top++; *top = top[-1]; break;
        case ADD: top--; *top += top[1]; break;
        case SUBTRACT: top--; *top -= top[1]; break;
        case MULTIPLY: top--; *top *= top[1]; break;
        case REMAINDER:
            require(*top != 0, "a divisor");
            top--;
            *top %= top[1];
            break;
        case AND: top--; *top &= top[1]; break;
        case XOR: top--; *top ^= top[1]; break;
        case HALVE: *top /= 2; break;
        case LESS: top--; *top = *top < top[1]; break;
        case EQUAL: top--; *top = *top == top[1]; break;
        case JUMP: next = machine->code + *next; break;
        case JUMP_IF_ZERO: next = *top-- ? next + 1 : machine->code + *next; break;
        case CALL:
            require(top < machine->stack + STACK - 4 * LOCALS, "room on the stack");
            *frame++ = (Frame){next + 1, locals};
            locals = top;
            top += LOCALS - 1;
            next = machine->code + *next;
            break;
        case RETURN:
            *locals = *top;
            top = locals;
            frame--;
            next = frame->resume;
            locals = frame->locals;
            break;
        case HALT: return *top;
        default: require(0, "a known opcode");
        }
    }
}

static void run(const char *name, const char *source, int argument) {
    static Machine machine;
    assemble(&machine, source);
    long long result = execute(&machine, argument);
    printf("%s: %lld after %llu steps\n", name, result, (unsigned long long)machine.steps);
}

int main(int argc, char **argv) {
    (void)argv;
    run("fibonacci", fibonacci, amount(argc, 31, 15));
    run("hailstones", hailstones, amount(argc, 45000, 100));
    run("scatter", scatter, amount(argc, 1000000, 1000));
    return 0;
}
