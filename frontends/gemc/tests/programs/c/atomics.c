/* _Atomic objects, <stdatomic.h>, and the __atomic and __sync built-ins. */
#include <stdatomic.h>
#include <stdio.h>

struct pair { short low, high; };

static _Atomic int counter = 5;
static _Atomic double total;
static _Atomic unsigned char small = 250;
static _Atomic _Bool seen;
static _Atomic struct pair both;
static _Thread_local int own = 7;

static void operators(void) {
    long cells[4] = {1, 2, 3, 4};
    long *_Atomic cursor = cells;
    int before = counter++;
    counter *= 3;
    counter -= 2;
    total += 1.5;
    total *= counter;
    small += 10;
    seen++;
    seen++;
    cursor += 2;
    cursor--;
    both = (struct pair){3, -4};
    struct pair copy = both;
    printf("%d %d %g %d %d %ld %d %d %d\n", before, counter, total, small, seen, *cursor, copy.low, copy.high, ++own);
}

static void functions(void) {
    atomic_flag flag = ATOMIC_FLAG_INIT;
    int expected = 1;
    int first = atomic_compare_exchange_strong(&counter, &expected, 9);
    int second = atomic_compare_exchange_strong(&counter, &expected, 9);
    printf("%d %d %d %d\n", first, second, expected, atomic_load_explicit(&counter, memory_order_acquire));
    printf("%d", atomic_fetch_or(&counter, 6));
    printf(" %d", atomic_exchange(&counter, -1));
    printf(" %d", atomic_flag_test_and_set(&flag));
    printf(" %d", atomic_flag_test_and_set(&flag));
    atomic_flag_clear(&flag);
    atomic_thread_fence(memory_order_seq_cst);
    printf(" %d %d\n", atomic_flag_test_and_set(&flag), atomic_is_lock_free(&counter));
}

static void builtins(void) {
    unsigned short word = 0xf0f0;
    printf("%x", __sync_fetch_and_nand(&word, 0xff00));
    printf(" %x", __atomic_xor_fetch(&word, 0x1234, __ATOMIC_RELAXED));
    printf(" %x", __sync_val_compare_and_swap(&word, 1, 2));
    printf(" %d", __sync_bool_compare_and_swap(&word, word, 2));
    printf(" %x", __sync_sub_and_fetch(&word, 3));
    printf(" %x", __sync_lock_test_and_set(&word, 1));
    __sync_lock_release(&word);
    float real = 2.5f, other = 4, old;
    __atomic_exchange(&real, &other, &old, __ATOMIC_ACQ_REL);
    printf(" %x %g %g\n", word, real, old);
}

int main(void) {
    operators();
    functions();
    builtins();
}
