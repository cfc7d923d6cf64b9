/* A two-pass assembler for a small register machine, and a check of its output: scanning, keywords and encodings. */
#include "bench.h"

enum { LINES = 3000, LABELS = 256, NAME_SIZE = 16 };
typedef enum { ADD, SUB, AND, OR, XOR, SHL, SHR, MOV, LOAD, STORE, JMP, JZ, JNZ, CALL, RET, NOP, OPCODES } Opcode;
typedef enum { BARE, TWO_REGISTERS, REGISTER_AND_NUMBER, TARGET, REGISTER_AND_TARGET } Form;
typedef enum { END, NAME, NUMBER, MARK } Kind;
typedef struct { Kind kind; int value; char text[NAME_SIZE]; } Token;
typedef struct {
    const char *at;
    Token token;
    int labels[LABELS], length;
    uint8_t code[4 * LINES];
} Assembler;

static const char *mnemonic(Opcode opcode) {
    static const char *const names[] = {"add", "sub", "and", "or", "xor", "shl", "shr", "mov",
                                        "load", "store", "jmp", "jz", "jnz", "call", "ret", "nop"};
    return names[opcode];
}

static Opcode opcode_named(const char *name) {
    if (!strcmp(name, "add")) return ADD;
    if (!strcmp(name, "sub")) return SUB;
    if (!strcmp(name, "and")) return AND;
    if (!strcmp(name, "or")) return OR;
    if (!strcmp(name, "xor")) return XOR;
    if (!strncmp(name, "sh", 2)) return name[2] == 'l' ? SHL : SHR;
    if (!strcmp(name, "mov")) return MOV;
    if (!strcmp(name, "load")) return LOAD;
    if (!strcmp(name, "store")) return STORE;
    if (name[0] == 'j') return !strcmp(name, "jmp") ? JMP : !strcmp(name, "jz") ? JZ : JNZ;
    if (!strcmp(name, "call")) return CALL;
    return !strcmp(name, "ret") ? RET : NOP;
}

static Form form_of(Opcode opcode) {
    switch (opcode) {
    case ADD: case SUB: case AND: case OR: case XOR: case MOV: return TWO_REGISTERS;
    case SHL: case SHR: case LOAD: case STORE: return REGISTER_AND_NUMBER;
    case JMP: case CALL: return TARGET;
    case JZ: case JNZ: return REGISTER_AND_TARGET;
    default: return BARE;
    }
}

static int size_of(Form form) {
    switch (form) {
    case TWO_REGISTERS: return 2;
    case REGISTER_AND_NUMBER: case REGISTER_AND_TARGET: return 4;
    case TARGET: return 3;
    default: return 1;
    }
}

static int cycles_of(Opcode opcode) {
    switch (opcode) {
    case SHL: case SHR: case JMP: return 2;
    case LOAD: return 4;
    case STORE: case JZ: case JNZ: return 3;
    case CALL: return 6;
    case RET: return 5;
    default: return 1;
    }
}

static int is_digit(char c) { return c >= '0' && c <= '9'; }
static int is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }

static void advance(Assembler *a) {
    const char *at = a->at;
    while (*at == ' ' || *at == '\t' || *at == '\n' || *at == '\r' || *at == ';')
        if (*at++ == ';')
            while (*at != '\n') at++;
    Token *token = &a->token;
    int length = 0;
    token->value = 0;
    if (is_letter(*at)) {
        token->kind = NAME;
        for (; is_letter(*at) || is_digit(*at); at++) {
            if (is_digit(*at)) token->value = token->value * 10 + *at - '0';
            token->text[length++] = *at >= 'A' && *at <= 'Z' ? (char)(*at + 32) : *at;
        }
    } else if (is_digit(*at)) {
        token->kind = NUMBER;
        while (is_digit(*at)) token->value = token->value * 10 + *at++ - '0';
    } else {
        require(strchr(",:#[]", *at) != NULL, "a known character");
        token->kind = *at ? MARK : END;
        token->value = *at++;
    }
    token->text[length] = 0;
    a->at = at;
}

static int operand(Assembler *a) {
    while (a->token.kind == MARK) advance(a);
    int value = a->token.value;
    advance(a);
    return value;
}

static void assemble(Assembler *a, const char *source) {
    a->at = source;
    a->length = 0;
    for (advance(a); a->token.kind != END;) {
        if (a->token.kind == MARK) {
            advance(a);
        } else if (*a->at == ':') {
            a->labels[operand(a)] = a->length;
        } else {
            Opcode opcode = opcode_named(a->token.text);
            Form form = form_of(opcode);
            uint32_t word = opcode, shift = 8;
            advance(a);
            if (form != BARE && form != TARGET) word |= (uint32_t)operand(a) << 8, shift = 16;
            if (form == TWO_REGISTERS) word |= (uint32_t)operand(a) << 12;
            else if (form == REGISTER_AND_NUMBER) word |= (uint32_t)operand(a) << shift;
            else if (form != BARE) word |= (uint32_t)a->labels[operand(a)] << shift;
            for (int i = 0; i < size_of(form); i++) a->code[a->length++] = (uint8_t)(word >> 8 * i);
        }
    }
}

static void write_source(char *out) {
    for (int line = 0, label = 0; line < LINES; line++) {
        if (line % 11 == 0 && label < LABELS) out += sprintf(out, "Label_%d:\n", label++);
        Opcode opcode = (Opcode)random_below(OPCODES);
        Form form = form_of(opcode);
        out += sprintf(out, "\t%s ", mnemonic(opcode));
        if (form != BARE && form != TARGET) out += sprintf(out, "r%d, ", random_below(16));
        if (form == TWO_REGISTERS) out += sprintf(out, "R%d", random_below(16));
        else if (form == REGISTER_AND_NUMBER) out += sprintf(out, "[#%d]", random_below(60000));
        else if (form != BARE) out += sprintf(out, "Label_%d", random_below(LABELS));
        out += sprintf(out, random_below(6) ? "\n" : "  ; a remark\n");
    }
}

int main(int argc, char **argv) {
    (void)argv;
    static Assembler assembler;
    char *source = allocate(64 * LINES);
    write_source(source);
    uint32_t checksum = 0;
    for (int round = amount(argc, 600, 10); round > 0; round--) {
        assemble(&assembler, source);
        assemble(&assembler, source);
        for (int at = 0; at < assembler.length;) {
            Opcode opcode = (Opcode)assembler.code[at];
            at += size_of(form_of(opcode));
            checksum = mix(checksum, (uint32_t)(cycles_of(opcode) + assembler.code[at - 1]));
        }
    }
    printf("assembler: %d %08x\n", assembler.length, checksum);
    return 0;
}
