/* Writes a random JSON document, parses it into a tree of tagged unions and walks the tree. */
#include "bench.h"

typedef enum { NULL_VALUE, BOOLEAN, NUMBER, STRING, ARRAY, OBJECT } Kind;
typedef struct { const char *start; int length; } Slice;
typedef struct Value {
    Kind kind;
    Slice key;
    struct Value *next;
    union { int boolean; long hundredths; Slice string; struct Value *first; } as;
} Value;

enum { TEXT = 1 << 20, VALUES = 1 << 16 };
typedef struct { const char *next; char *strings; Value *values; } Parser;

static char *write_string(char *out) {
    *out++ = '"';
    for (int length = 2 + random_below(12); length > 0; length--) {
        if (random_below(20) == 0) {
            *out++ = '\\';
            *out++ = "nt\"\\"[random_below(4)];
        } else *out++ = (char)('a' + random_below(26));
    }
    *out++ = '"';
    return out;
}

static char *write_value(char *out, int depth) {
    static const char *const words[] = {"null", "true", "false"};
    switch (depth > 0 ? 4 + random_below(2) : random_below(4)) {
    case 0: return out + sprintf(out, "%s", words[random_below(3)]);
    case 1: return out + sprintf(out, "%d", random_below(200000) - 100000);
    case 2: return out + sprintf(out, "%d.25", random_below(1000));
    case 3: return write_string(out);
    }
    int is_object = random_below(2);
    *out++ = "[{"[is_object];
    for (int count = 3 + random_below(4); count > 0; count--) {
        if (is_object) {
            out = write_string(out);
            *out++ = ':';
        }
        out = write_value(out, depth - 1);
        if (count > 1) out += sprintf(out, ",\n%*s", depth, "");
    }
    *out++ = "]}"[is_object];
    return out;
}

static int is_digit(char c) { return c >= '0' && c <= '9'; }

static char peek(Parser *parser) {
    while (*parser->next == ' ' || *parser->next == '\n' || *parser->next == '\t') parser->next++;
    return *parser->next;
}

static int accept(Parser *parser, char wanted) {
    if (peek(parser) != wanted) return 0;
    parser->next++;
    return 1;
}

static int accept_word(Parser *parser, const char *word) {
    if (strncmp(parser->next, word, strlen(word)) != 0) return 0;
    parser->next += strlen(word);
    return 1;
}

static Slice parse_string(Parser *parser) {
    require(accept(parser, '"'), "a string");
    char *start = parser->strings;
    for (char c; (c = *parser->next++) != '"'; *parser->strings++ = c) {
        require(c != 0, "a closing quote");
        if (c != '\\') continue;
        c = *parser->next++;
        c = c == 'n' ? '\n' : c == 't' ? '\t' : c;
    }
    return (Slice){start, (int)(parser->strings - start)};
}

static long parse_hundredths(Parser *parser) {
    int negative = accept(parser, '-');
    long number = 0;
    require(is_digit(*parser->next), "a value");
    while (is_digit(*parser->next)) number = number * 10 + (*parser->next++ - '0') * 100;
    if (accept(parser, '.'))
        for (int weight = 10; is_digit(*parser->next); weight /= 10) number += (*parser->next++ - '0') * weight;
    return negative ? -number : number;
}

static Value *parse_value(Parser *parser);

static Value *parse_members(Parser *parser, char closer) {
    Value *first = NULL, **link = &first;
    do {
        Slice key = {"", 0};
        if (closer == '}') {
            key = parse_string(parser);
            require(accept(parser, ':'), "a colon");
        }
        *link = parse_value(parser);
        (*link)->key = key;
        link = &(*link)->next;
    } while (accept(parser, ','));
    require(accept(parser, closer), "a closing bracket");
    return first;
}

static Value *parse_value(Parser *parser) {
    Value *value = parser->values++;
    char first = peek(parser);
    if (accept(parser, '[')) *value = (Value){.kind = ARRAY, .as.first = parse_members(parser, ']')};
    else if (accept(parser, '{')) *value = (Value){.kind = OBJECT, .as.first = parse_members(parser, '}')};
    else if (first == '"') *value = (Value){.kind = STRING, .as.string = parse_string(parser)};
    else if (first == 'n' && accept_word(parser, "null")) *value = (Value){.kind = NULL_VALUE};
    else if (first == 't' && accept_word(parser, "true")) *value = (Value){.kind = BOOLEAN, .as.boolean = 1};
    else if (first == 'f' && accept_word(parser, "false")) *value = (Value){.kind = BOOLEAN, .as.boolean = 0};
    else *value = (Value){.kind = NUMBER, .as.hundredths = parse_hundredths(parser)};
    return value;
}

static uint32_t hash_slice(uint32_t hash, Slice slice) {
    for (int i = 0; i < slice.length; i++) hash = hash * 31 + (uint8_t)slice.start[i];
    return hash;
}

static uint32_t hash_value(uint32_t hash, const Value *value) {
    switch (value->kind) {
    case NULL_VALUE: return hash + 1;
    case BOOLEAN: return mix(hash, (uint32_t)value->as.boolean);
    case NUMBER: return mix(hash, (uint32_t)value->as.hundredths);
    case STRING: return hash_slice(hash, value->as.string);
    default:
        for (const Value *member = value->as.first; member; member = member->next)
            hash = hash_value(hash_slice(hash, member->key), member);
        return mix(hash, value->kind);
    }
}

int main(int argc, char **argv) {
    (void)argv;
    static char text[TEXT], strings[TEXT];
    static Value values[VALUES];
    int length = (int)(write_value(text, amount(argc, 6, 4)) - text);
    uint32_t checksum = 0;
    for (int round = amount(argc, 300, 2); round > 0; round--) {
        Parser parser = {text, strings, values};
        checksum = hash_value(checksum, parse_value(&parser));
        require(peek(&parser) == 0, "the end of the text");
    }
    printf("json: %d bytes, %08x\n", length, checksum);
    return 0;
}
