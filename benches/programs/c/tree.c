/* Hennessy's tree: sorts by insertion into an unbalanced binary tree. */
#include "bench.h"

typedef struct Node { struct Node *left, *right; int value; } Node;

static Node *new_node(int value) {
    Node *node = allocate(sizeof *node);
    *node = (Node){NULL, NULL, value};
    return node;
}

static void insert(Node *node, int value) {
    if (value < node->value) {
        if (node->left) insert(node->left, value);
        else node->left = new_node(value);
    } else if (value > node->value) {
        if (node->right) insert(node->right, value);
        else node->right = new_node(value);
    }
}

/* Adds the values to the checksum in order, and frees the tree. */
static uint32_t consume(Node *node, uint32_t checksum) {
    if (!node) return checksum;
    checksum = consume(node->right, mix(consume(node->left, checksum), (uint32_t)node->value));
    free(node);
    return checksum;
}

int main(int argc, char **argv) {
    (void)argv;
    uint32_t checksum = 0;
    for (int round = amount(argc, 350, 1); round > 0; round--) {
        Node *root = new_node(random_below(100000));
        for (int i = 1; i < 5000; i++) insert(root, random_below(100000));
        checksum = consume(root, checksum);
    }
    printf("tree: %08x\n", checksum);
    return 0;
}
