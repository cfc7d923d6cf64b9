/* Generic containers that count words: an open-addressed hash table and an AVL tree with a comparison callback. */
#include "bench.h"

typedef struct { const char *text; size_t length; } Word;
typedef struct Entry { Word word; int count, height; struct Entry *child[2]; } Entry;
typedef struct { uint32_t hash; Entry *entry; } Slot;
typedef struct { Slot *slots; size_t mask, count; } Table;
typedef int Compare(const Entry *, const Entry *);

static uint32_t hash_word(Word word) {
    uint32_t hash = 2166136261u;
    for (size_t i = 0; i < word.length; i++) hash = (hash ^ (uint8_t)word.text[i]) * 16777619u;
    return hash ^ hash >> 15;
}

static int compare_words(Word a, Word b) {
    for (size_t i = 0; i < a.length && i < b.length; i++)
        if (a.text[i] != b.text[i]) return a.text[i] - b.text[i];
    return (a.length > b.length) - (a.length < b.length);
}

static Table new_table(size_t capacity) {
    Table table = {allocate(capacity * sizeof(Slot)), capacity - 1, 0};
    for (size_t i = 0; i < capacity; i++) table.slots[i] = (Slot){0, NULL};
    return table;
}

static Slot *probe(const Table *table, Word word, uint32_t hash) {
    for (size_t at = hash, stride = 1;; at += stride++) {
        Slot *slot = &table->slots[at & table->mask];
        if (!slot->entry || (slot->hash == hash && compare_words(slot->entry->word, word) == 0)) return slot;
    }
}

static void grow(Table *table) {
    Table larger = new_table(2 * (table->mask + 1));
    for (Slot *slot = table->slots; slot <= table->slots + table->mask; slot++)
        if (slot->entry) *probe(&larger, slot->entry->word, slot->hash) = *slot;
    larger.count = table->count;
    free(table->slots);
    *table = larger;
}

static Entry *find_or_add(Table *table, Word word, Entry *pool) {
    if (4 * table->count > 3 * table->mask) grow(table);
    uint32_t hash = hash_word(word);
    Slot *slot = probe(table, word, hash);
    if (!slot->entry) {
        *slot = (Slot){hash, &pool[table->count++]};
        *slot->entry = (Entry){.word = word};
    }
    return slot->entry;
}

static int height(const Entry *node) { return node ? node->height : 0; }
static int lean(const Entry *node, int side) { return height(node->child[side]) - height(node->child[!side]); }

static Entry *measured(Entry *node) {
    node->height = 1 + height(node->child[lean(node, 1) > 0]);
    return node;
}

static Entry *lift(Entry *node, int side) {
    Entry *top = node->child[side];
    node->child[side] = top->child[!side];
    top->child[!side] = measured(node);
    return measured(top);
}

static Entry *balanced(Entry *node) {
    int side = lean(node, 1) > 0;
    if (lean(node, side) < 2) return measured(node);
    if (lean(node->child[side], side) < 0) node->child[side] = lift(node->child[side], !side);
    return lift(node, side);
}

static Entry *insert(Entry *node, Entry *entry, Compare *compare) {
    if (!node) {
        entry->child[0] = entry->child[1] = NULL;
        return measured(entry);
    }
    int side = compare(entry, node) > 0;
    node->child[side] = insert(node->child[side], entry, compare);
    return balanced(node);
}

static Entry *remove_first(Entry *node, Entry **removed) {
    if (!node->child[0]) return (*removed = node)->child[1];
    node->child[0] = remove_first(node->child[0], removed);
    return balanced(node);
}

static int by_word(const Entry *a, const Entry *b) { return compare_words(a->word, b->word); }
static int by_count(const Entry *a, const Entry *b) {
    return a->count != b->count ? b->count - a->count : by_word(a, b);
}

static uint32_t hash_in_order(Entry *entries, size_t count, Compare *compare) {
    Entry *root = NULL, *entry;
    for (size_t i = 0; i < count; i++) root = insert(root, &entries[i], compare);
    uint32_t checksum = (uint32_t)height(root);
    while (root) {
        root = remove_first(root, &entry);
        checksum = mix(checksum, hash_word(entry->word) + (uint32_t)entry->count);
    }
    return checksum;
}

enum { VOCABULARY = 4000 };

static void invent_words(char *out, int count) {
    for (; count > 0; count--) {
        uint32_t letters = (uint32_t)(1 + random_below(1 + random_below(VOCABULARY))) * 2654435761u;
        for (letters >>= letters % 16; letters; letters /= 26) *out++ = (char)('a' + letters % 26);
        *out++ = ' ';
    }
    *out = 0;
}

int main(int argc, char **argv) {
    (void)argv;
    static Entry pool[VOCABULARY];
    int words = amount(argc, 60000, 1000);
    char *text = allocate((size_t)words * 8 + 1);
    invent_words(text, words);
    uint32_t checksum = 0;
    for (int round = amount(argc, 50, 1); round > 0; round--) {
        Table table = new_table(8);
        for (const char *start = text + round, *end = start; *end; end++) {
            if (*end != ' ') continue;
            if (table.count < VOCABULARY) find_or_add(&table, (Word){start, (size_t)(end - start)}, pool)->count++;
            start = end + 1;
        }
        checksum = mix(checksum, hash_in_order(pool, table.count, by_word));
        checksum = mix(checksum, hash_in_order(pool, table.count, by_count));
        free(table.slots);
    }
    printf("containers: %08x\n", checksum);
    return 0;
}
