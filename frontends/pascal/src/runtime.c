/* Pascal's run-time library: failed checks, the heap and files.
 *
 * It includes no header, so it compiles quickly and for any target. Named files and the standard ones are C streams,
 * so that their text keeps its order with that of C routines. Every other file lives in memory. */

typedef unsigned long size_t;
typedef struct Stream Stream;
extern Stream *stdin, *stdout, *stderr;
Stream *fopen(const char *, const char *);
int fclose(Stream *), fflush(Stream *), ferror(Stream *), getc_unlocked(Stream *), ungetc(int, Stream *);
int putc_unlocked(int, Stream *), fprintf(Stream *, const char *, ...), snprintf(char *, size_t, const char *, ...);
size_t fread(void *, size_t, size_t, Stream *), fwrite(const void *, size_t, size_t, Stream *);
void *calloc(size_t, size_t), *realloc(void *, size_t), *memcpy(void *, const void *, size_t), free(void *);
double strtod(const char *, char **);
long strtol(const char *, char **, int);
char *strerror(int);
int *__errno_location(void);
_Noreturn void exit(int);

#define NULL ((void *)0)
#define END (-1)
#define OUT_OF_LINE __attribute__((noinline))
/* The last parameters of every routine that can fail. */
#define POSITION const char *source, int line
#define HERE source, line

/* Failures */

static OUT_OF_LINE __attribute__((cold)) _Noreturn void stop(const char *cause, const char *name, POSITION) {
    const char *reason = name ? strerror(*__errno_location()) : NULL;
    fflush(NULL);
    if (name) fprintf(stderr, "%s:%d: run-time error: %s `%s`: %s\n", HERE, cause, name, reason);
    else fprintf(stderr, "%s:%d: run-time error: %s\n", HERE, cause);
    exit(1);
}

static inline void require(int condition, const char *cause, POSITION) {
    if (!condition) stop(cause, NULL, HERE);
}

_Noreturn void __pascal_fail(int fault, POSITION) {
    static const char *const causes[] = {
        "array index out of range",
        "value out of range",
        "integer overflow",
        "division by zero",
        "`mod` by zero or by a negative number",
        "the pointer is nil",
        "no case has this value",
        "set member out of range",
        "`sqrt` of a negative number",
        "`ln` of a number that is not positive",
        "the field width or number of decimals is too small",
        "the function ends without setting its result",
        "the field belongs to a variant that its tag does not select",
    };
    stop(causes[fault], NULL, HERE);
}

/* The heap */

OUT_OF_LINE void *__pascal_allocate(size_t size, POSITION) {
    void *memory = calloc(size, 1);
    require(memory != NULL, "out of memory", HERE);
    return memory;
}

OUT_OF_LINE void __pascal_free(void *memory) { free(memory); }

/* Small variables are cut from large blocks, and the compiled code keeps those that are disposed of. */
OUT_OF_LINE void *__pascal_allocate_small(size_t size, POSITION) {
    enum { BLOCK = 1 << 16 };
    static char *next;
    static size_t room;
    if (room < size) {
        next = __pascal_allocate(BLOCK, HERE);
        room = BLOCK;
    }
    room -= size;
    next += size;
    return next - size;
}

/* Files */

enum Mode { UNDEFINED, READING, WRITING };
/* What lies at the position. Nothing is read before it is needed, so that a prompt appears before its answer. */
enum Ahead { UNKNOWN, COMPONENT, LINE_END, FILE_END };

typedef struct File {
    enum Mode mode;
    enum Ahead ahead;
    int is_text, is_in_line;
    /* NULL for a file in memory. */
    Stream **stream;
    unsigned char *buffer, character;
    size_t component_size;
    unsigned char *contents;
    size_t length, capacity, position;
    const char *name;
    Stream *named_stream;
    int is_in_heading;
    /* The variable that holds this file, and the next older file. */
    struct File **variable, *older;
} File;

static File standard_input = {READING, .is_text = 1, .stream = &stdin, .buffer = &standard_input.character};
static File standard_output = {WRITING, .is_text = 1, .stream = &stdout, .buffer = &standard_output.character};
File *const __pascal_input = &standard_input, *const __pascal_output = &standard_output;
static File *newest;

static File *file_of(File **variable, POSITION) {
    if (*variable) return *variable;
    File *file = __pascal_allocate(sizeof *file, HERE);
    file->variable = variable;
    file->older = newest;
    return *variable = newest = file;
}

void __pascal_bind(File **variable, int count, char **arguments, int number, POSITION) {
    File *file = file_of(variable, HERE);
    file->is_in_heading = 1;
    if (number < count) file->name = arguments[number];
}

/* Ends the files of the variables in a range of memory. */
OUT_OF_LINE void __pascal_close(char *start, size_t size) {
    for (File **link = &newest, *file; (file = *link);) {
        if ((size_t)file->variable - (size_t)start >= size) {
            link = &file->older;
            continue;
        }
        *link = file->older;
        free(file->buffer);
        free(file->contents);
        free(file);
    }
}

static void flush(File *file, POSITION) {
    if (file->mode != WRITING || !file->stream) return;
    if (fflush(*file->stream) || ferror(*file->stream)) stop("cannot write", file->name ? file->name : "output", HERE);
}

OUT_OF_LINE void __pascal_finish(POSITION) {
    flush(&standard_output, HERE);
    for (File *file = newest; file; file = file->older) flush(file, HERE);
}

/* Gives a variable its file and buffer, on its first use. */
static OUT_OF_LINE File *prepare(File **variable, size_t size, int is_text, POSITION) {
    File *file = file_of(variable, HERE);
    if (!file->buffer) file->buffer = __pascal_allocate(size, HERE);
    file->component_size = size;
    file->is_text = is_text;
    return file;
}

static OUT_OF_LINE void open_file(File *file, enum Mode mode, POSITION) {
    if (file == &standard_input || file == &standard_output) {
        require(file->mode == mode, "`input` can only be read, and `output` only written", HERE);
        return;
    }
    if (file->name) {
        flush(file, HERE);
        if (file->named_stream) fclose(file->named_stream);
        file->named_stream = fopen(file->name, mode == READING ? "r" : "w");
        if (!file->named_stream) stop("cannot open", file->name, HERE);
        file->stream = &file->named_stream;
    } else if (mode == WRITING) {
        file->length = 0;
    } else if (file->mode == UNDEFINED) {
        require(!file->is_in_heading, "`reset` of a file that the command line gives no name for", HERE);
        stop("`reset` of a file that was never written", NULL, HERE);
    }
    file->mode = mode;
    file->ahead = UNKNOWN;
    file->position = file->is_in_line = 0;
}

void __pascal_reset(File **variable, size_t size, int is_text, POSITION) {
    open_file(prepare(variable, size, is_text, HERE), READING, HERE);
}

void __pascal_rewrite(File **variable, size_t size, int is_text, POSITION) {
    open_file(prepare(variable, size, is_text, HERE), WRITING, HERE);
}

static inline void require_reading(File *file, POSITION) {
    require(file && file->mode == READING, "the file is not open for reading; use `reset` first", HERE);
}

static inline void require_writing(File *file, POSITION) {
    require(file && file->mode == WRITING, "the file is not open for writing; use `rewrite` first", HERE);
}

/* Reading */

static int next_character(File *file) {
    if (!file->stream) return file->position < file->length ? file->contents[file->position++] : END;
    int character = getc_unlocked(*file->stream);
    if (character != '\r') return character;
    character = getc_unlocked(*file->stream);
    if (character == '\n') return character;
    ungetc(character, *file->stream);
    return '\r';
}

static OUT_OF_LINE void fill_buffer(File *file, POSITION) {
    size_t size = file->component_size;
    if (file->is_text) {
        int character = next_character(file);
        /* The last line has an end even if the file does not hold one. */
        if (character == END && file->is_in_line) character = '\n';
        file->ahead = character == END ? FILE_END : character == '\n' ? LINE_END : COMPONENT;
        file->is_in_line = file->ahead == COMPONENT;
        *file->buffer = file->is_in_line ? character : ' ';
    } else if (file->stream) {
        file->ahead = fread(file->buffer, size, 1, *file->stream) ? COMPONENT : FILE_END;
    } else if (file->position < file->length) {
        memcpy(file->buffer, file->contents + file->position, size);
        file->position += size;
        file->ahead = COMPONENT;
    } else {
        file->ahead = FILE_END;
    }
    if (file->ahead == FILE_END && file->stream && ferror(*file->stream))
        stop("cannot read", file->name ? file->name : "input", HERE);
}

static inline enum Ahead look(File *file, POSITION) {
    if (file->ahead == UNKNOWN) fill_buffer(file, HERE);
    return file->ahead;
}

void *__pascal_buffer(File **variable, size_t size, int is_text, POSITION) {
    File *file = *variable;
    if (!file || !file->buffer) file = prepare(variable, size, is_text, HERE);
    if (file->mode == READING) look(file, HERE);
    return file->buffer;
}

int __pascal_eof(File *file, POSITION) {
    require(file && file->mode != UNDEFINED, "the file is used before `reset` or `rewrite`", HERE);
    return file->mode == WRITING || look(file, HERE) == FILE_END;
}

int __pascal_eoln(File *file, POSITION) {
    require_reading(file, HERE);
    return look(file, HERE) != COMPONENT;
}

void __pascal_expect_component(File *file, POSITION) {
    require_reading(file, HERE);
    require(look(file, HERE) != FILE_END, "reading past the end of the file", HERE);
}

void __pascal_get(File *file, POSITION) {
    __pascal_expect_component(file, HERE);
    file->ahead = UNKNOWN;
}

int __pascal_read_character(File *file, POSITION) {
    __pascal_get(file, HERE);
    return *file->buffer;
}

OUT_OF_LINE void __pascal_read_line(File *file, POSITION) {
    while (!__pascal_eoln(file, HERE)) file->ahead = UNKNOWN;
    if (file->ahead == LINE_END) file->ahead = UNKNOWN;
}

/* Takes the next character if it lies from `low` to `high`, and gives it, or else zero. */
static int take(File *file, int low, int high, POSITION) {
    if (look(file, HERE) != COMPONENT || *file->buffer < low || *file->buffer > high) return 0;
    file->ahead = UNKNOWN;
    return *file->buffer;
}

/* Gives whether it took a minus. */
static int take_sign(File *file, POSITION) { return !take(file, '+', '+', HERE) && take(file, '-', '-', HERE); }

static int first_digit(File *file, POSITION) {
    int digit = take(file, '0', '9', HERE);
    require(digit, "a number was expected in the file", HERE);
    return digit;
}

static void skip_blanks(File *file, POSITION) {
    for (;; file->ahead = UNKNOWN) {
        __pascal_expect_component(file, HERE);
        if (*file->buffer != ' ' && (*file->buffer < '\t' || *file->buffer > '\r')) return;
    }
}

/* A signed integer. One that does not fit 32 bits gives some other such number. */
static long signed_integer(File *file, POSITION) {
    int is_negative = take_sign(file, HERE);
    long value = 0;
    for (int digit = first_digit(file, HERE); digit; digit = take(file, '0', '9', HERE))
        if (value < 1L << 40) value = value * 10 + (digit - '0');
    return is_negative ? -value : value;
}

OUT_OF_LINE int __pascal_read_integer(File *file, POSITION) {
    skip_blanks(file, HERE);
    long value = signed_integer(file, HERE);
    require(value == (int)value, "the number in the file is too large for an integer", HERE);
    return value;
}

/* No real has more significant decimal digits than this. */
enum { MOST_DIGITS = 800 };

OUT_OF_LINE double __pascal_read_real(File *file, POSITION) {
    char text[MOST_DIGITS + 32] = "0";
    long length = 1, exponent = 0;
    skip_blanks(file, HERE);
    int is_negative = take_sign(file, HERE);
    for (int is_fraction = 0; is_fraction <= 1; is_fraction++) {
        for (int digit = first_digit(file, HERE); digit; digit = take(file, '0', '9', HERE)) {
            exponent += (length == MOST_DIGITS) - is_fraction;
            if (length < MOST_DIGITS && (length > 1 || digit != '0')) text[length++] = digit;
        }
        if (!is_fraction && !take(file, '.', '.', HERE)) break;
    }
    if (take(file, 'e', 'e', HERE) || take(file, 'E', 'E', HERE)) exponent += signed_integer(file, HERE);
    snprintf(text + length, 32, "e%ld", exponent);
    double value = strtod(text, NULL);
    require(value - value == 0, "the number in the file is too large for a real", HERE);
    return is_negative ? -value : value;
}

/* Writing */

static OUT_OF_LINE void append(File *file, const void *bytes, size_t count, POSITION) {
    require_writing(file, HERE);
    if (count == 0) return;
    file->is_in_line = ((const char *)bytes)[count - 1] != '\n';
    if (file->stream) {
        if (count == 1) putc_unlocked(*(const unsigned char *)bytes, *file->stream);
        else fwrite(bytes, 1, count, *file->stream);
        return;
    }
    if (file->length + count > file->capacity) {
        file->capacity = 2 * (file->length + count);
        file->contents = realloc(file->contents, file->capacity);
        require(file->contents != NULL, "out of memory", HERE);
    }
    memcpy(file->contents + file->length, bytes, count);
    file->length += count;
}

static OUT_OF_LINE void repeat(File *file, char character, long count, POSITION) {
    for (; count > 0; count--) append(file, &character, 1, HERE);
}

void __pascal_put(File *file, POSITION) {
    require_writing(file, HERE);
    append(file, file->buffer, file->is_text ? 1 : file->component_size, HERE);
}

void __pascal_write_line(File *file, POSITION) { append(file, "\n", 1, HERE); }

void __pascal_page(File *file, POSITION) {
    require_writing(file, HERE);
    if (file->is_in_line) __pascal_write_line(file, HERE);
    append(file, "\f", 1, HERE);
    file->is_in_line = 0;
}

/* A string is cut to its field. */
OUT_OF_LINE void __pascal_write_string(File *file, const char *text, int length, int width, POSITION) {
    if (width > length) repeat(file, ' ', width - length, HERE);
    append(file, text, width < length ? width : length, HERE);
}

OUT_OF_LINE void __pascal_write_character(File *file, int code, int width, POSITION) {
    char character = code;
    __pascal_write_string(file, &character, 1, width, HERE);
}

void __pascal_write_boolean(File *file, int value, int width, POSITION) {
    __pascal_write_string(file, value ? "true" : "false", value ? 4 : 5, width, HERE);
}

/* A number widens its field. */
static void write_whole(File *file, const char *text, int length, int width, POSITION) {
    __pascal_write_string(file, text, length, width > length ? width : length, HERE);
}

OUT_OF_LINE void __pascal_write_integer(File *file, int value, int width, POSITION) {
    char text[11], *end = text + sizeof text, *start = end;
    unsigned rest = value < 0 ? -(unsigned)value : value;
    do *--start = '0' + rest % 10;
    while (rest /= 10);
    if (value < 0) *--start = '-';
    write_whole(file, start, end - start, width, HERE);
}

/* A magnitude of d.ddd times ten to the exponent. */
typedef struct {
    int count, exponent;
    char digits[MOST_DIGITS + 16];
} Decimal;

static void convert(Decimal *decimal, double magnitude, int count) {
    char *digits = decimal->digits;
    snprintf(digits, sizeof decimal->digits, "%.*e", count - 1, magnitude);
    decimal->exponent = strtol(digits + count + 2, NULL, 10);
    for (int index = 1; index < count; index++) digits[index] = digits[index + 1];
    decimal->count = count;
}

/* Rounds to `places` digits after the point, or after the first digit. The standard rounds halves up. The digits that a
 * real always holds are taken as its value, so that 2.675 is such a half although its binary form is a little less. */
static OUT_OF_LINE void round_decimal(Decimal *decimal, double magnitude, long places, int is_fixed) {
    enum { SURE_DIGITS = 15 };
    convert(decimal, magnitude, SURE_DIGITS);
    long kept = 1 + places + (is_fixed ? decimal->exponent : 0);
    if (kept >= SURE_DIGITS) {
        convert(decimal, magnitude, MOST_DIGITS);
        kept = 1 + places + (is_fixed ? decimal->exponent : 0);
        if (kept >= MOST_DIGITS) return;
    }
    decimal->count = kept < 0 ? 0 : kept;
    if (kept < 0 || decimal->digits[kept] < '5') return;
    while (decimal->count > 0 && decimal->digits[decimal->count - 1] == '9') decimal->count--;
    if (decimal->count > 0) {
        decimal->digits[decimal->count - 1]++;
    } else {
        decimal->digits[decimal->count++] = '1';
        decimal->exponent++;
    }
}

static void write_digits(File *file, const Decimal *decimal, long first, long count, POSITION) {
    for (long index = first; index < first + count; index++)
        append(file, index >= 0 && index < decimal->count ? &decimal->digits[index] : "0", 1, HERE);
}

/* Writes an infinity or a NaN, and gives whether it was one. */
static int write_special(File *file, double value, int width, POSITION) {
    if (value - value == 0) return 0;
    write_whole(file, value > 0 ? "+Inf" : value < 0 ? "-Inf" : "NaN", value == value ? 4 : 3, width, HERE);
    return 1;
}

OUT_OF_LINE void __pascal_write_floating(File *file, double value, int width, POSITION) {
    if (write_special(file, value, width, HERE)) return;
    /* The sign, a digit, the point, "e", a sign and three digits leave the rest for decimals. */
    int places = width > 9 ? width - 8 : 1;
    Decimal decimal;
    char exponent[8];
    round_decimal(&decimal, __builtin_fabs(value), places, 0);
    append(file, value < 0 ? "-" : " ", 1, HERE);
    write_digits(file, &decimal, 0, 1, HERE);
    append(file, ".", 1, HERE);
    write_digits(file, &decimal, 1, places, HERE);
    append(file, exponent, snprintf(exponent, sizeof exponent, "e%+04d", decimal.exponent), HERE);
}

OUT_OF_LINE void __pascal_write_fixed(File *file, double value, int width, int places, POSITION) {
    if (write_special(file, value, width, HERE)) return;
    Decimal decimal;
    round_decimal(&decimal, __builtin_fabs(value), places, 1);
    int has_sign = value < 0 && decimal.count > 0, whole = decimal.exponent < 0 ? 1 : decimal.exponent + 1;
    repeat(file, ' ', (long)width - has_sign - whole - (places > 0) - places, HERE);
    repeat(file, '-', has_sign, HERE);
    write_digits(file, &decimal, decimal.exponent + 1 - whole, whole, HERE);
    repeat(file, '.', places > 0, HERE);
    write_digits(file, &decimal, decimal.exponent + 1, places, HERE);
}
