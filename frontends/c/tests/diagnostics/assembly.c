static inline void unused(void) { __asm__("cpuid"); }

int used(int x) {
    __asm__ volatile("" : "+r"(x) : : "memory");
    __asm__("bswap %0" : "+r"(x)); // error: inline assembly is not supported
    return x;
}
