/* A QEMU plugin that prints how many instructions the guest ran. Debian ships no header for plugins, so this declares
   the little that it uses of version 1 of their interface. */
#include <inttypes.h>
#include <stdio.h>

struct block;
enum { ADD_64_BITS };

size_t qemu_plugin_tb_n_insns(const struct block *);
void qemu_plugin_register_vcpu_tb_exec_inline(struct block *, int operation, void *counter, uint64_t amount);
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t plugin, void (*)(uint64_t, struct block *));
void qemu_plugin_register_atexit_cb(uint64_t plugin, void (*)(uint64_t, void *), void *);

int qemu_plugin_version = 1;
static uint64_t executed;

static void count_block(uint64_t plugin, struct block *block) {
    qemu_plugin_register_vcpu_tb_exec_inline(block, ADD_64_BITS, &executed, qemu_plugin_tb_n_insns(block));
}

static void report(uint64_t plugin, void *unused) {
    fprintf(stderr, "%" PRIu64 "\n", executed);
}

int qemu_plugin_install(uint64_t plugin, const void *information, int count, char **arguments) {
    qemu_plugin_register_vcpu_tb_trans_cb(plugin, count_block);
    qemu_plugin_register_atexit_cb(plugin, report, NULL);
    return 0;
}
