/* Long natural numbers: carries, wide products, division by variables and by constants, and reduction. */
#include "bench.h"

enum { LIMBS = 700 };
typedef struct { int size; uint32_t limb[LIMBS]; } Natural;

static void set(Natural *n, uint32_t value) {
    n->limb[0] = value;
    n->size = value != 0;
}

static void trim(Natural *n) {
    while (n->size > 0 && n->limb[n->size - 1] == 0) n->size--;
}

static void append(Natural *n, uint64_t carry) {
    require(n->size < LIMBS, "room for a limb");
    if (carry) n->limb[n->size++] = (uint32_t)carry;
}

static uint32_t limb_or_zero(const Natural *n, int i) { return i < n->size ? n->limb[i] : 0; }

static void add(Natural *sum, const Natural *other) {
    uint64_t carry = 0;
    while (sum->size < other->size) sum->limb[sum->size++] = 0;
    for (int i = 0; i < sum->size; i++, carry >>= 32) {
        carry += (uint64_t)sum->limb[i] + limb_or_zero(other, i);
        sum->limb[i] = (uint32_t)carry;
    }
    append(sum, carry);
}

static void subtract(Natural *difference, const Natural *other) {
    uint32_t borrow = 0;
    for (int i = 0; i < difference->size; i++) {
        uint32_t a = difference->limb[i], b = limb_or_zero(other, i);
        difference->limb[i] = a - b - borrow;
        borrow = a < b || (a == b && borrow);
    }
    trim(difference);
}

static void scale(Natural *n, uint32_t factor) {
    uint64_t carry = 0;
    for (int i = 0; i < n->size; i++, carry >>= 32) n->limb[i] = (uint32_t)(carry += (uint64_t)n->limb[i] * factor);
    append(n, carry);
}

static uint32_t divide(Natural *quotient, const Natural *n, uint32_t divisor) {
    uint64_t rest = 0;
    quotient->size = n->size;
    for (int i = n->size - 1; i >= 0; i--) {
        rest = rest << 32 | n->limb[i];
        quotient->limb[i] = (uint32_t)(rest / divisor);
        rest %= divisor;
    }
    trim(quotient);
    return (uint32_t)rest;
}

static void multiply(Natural *product, const Natural *a, const Natural *b) {
    product->size = a->size + b->size;
    require(product->size <= LIMBS, "room for the product");
    memset(product->limb, 0, (size_t)product->size * sizeof(uint32_t));
    for (int i = 0; i < a->size; i++) {
        uint64_t carry = 0;
        for (int j = 0; j < b->size; j++, carry >>= 32) {
            carry += (uint64_t)a->limb[i] * b->limb[j] + product->limb[i + j];
            product->limb[i + j] = (uint32_t)carry;
        }
        product->limb[i + b->size] = (uint32_t)carry;
    }
    trim(product);
}

/* Writes the decimal digits so that they end at `end`, and returns their start. */
static char *to_decimal(Natural n, char *end) {
    *end = 0;
    while (n.size > 0) {
        uint32_t group = divide(&n, &n, 1000000000);
        for (int i = 0; i < 9 && (group || n.size); i++, group /= 10) *--end = (char)('0' + group % 10);
    }
    return end;
}

/* factor * arctan(1 / x) * 10 ^ digits */
static Natural arctangent(uint32_t factor, uint32_t x, int digits) {
    Natural sum = {0}, power, term;
    set(&power, factor * x);
    for (int i = 0; i < digits; i++) scale(&power, 10);
    for (uint32_t k = 1; power.size > 0; k += 2) {
        divide(&power, &power, x * x);
        divide(&term, &power, k);
        (k % 4 == 1 ? add : subtract)(&sum, &term);
    }
    return sum;
}

/* The Lucas-Lehmer test of 2 ^ exponent - 1. The residue may end as that number itself in place of zero. */
static int is_mersenne_prime(int exponent) {
    int whole = exponent / 32, bits = exponent % 32;
    Natural modulus = {whole + 1, {0}}, two = {1, {2}}, residue = {1, {4}}, square;
    for (int i = 0; i < exponent; i++) modulus.limb[i / 32] |= 1u << i % 32;
    for (int step = 2; step < exponent; step++) {
        multiply(&square, &residue, &residue);
        add(&square, &modulus);
        subtract(&square, &two);
        do {
            /* Modulo this number, the high part can be added to the low part. */
            for (int i = 0; i <= whole; i++)
                residue.limb[i] = limb_or_zero(&square, whole + i) >> bits |
                    limb_or_zero(&square, whole + i + 1) << (32 - bits);
            residue.size = whole + 1;
            if (square.size > whole) square.size = whole + 1, square.limb[whole] &= modulus.limb[whole];
            add(&square, &residue);
        } while (limb_or_zero(&square, whole) >> bits);
        set(&residue, 0);
        add(&residue, &square);
    }
    return residue.size == modulus.size &&
           memcmp(residue.limb, modulus.limb, (size_t)residue.size * sizeof(uint32_t)) == 0;
}

int main(int argc, char **argv) {
    (void)argv;
    static char text[10 * LIMBS];
    uint32_t checksum = 0;
    for (int digits = amount(argc, 5000, 200); digits > 0; digits -= 300) {
        Natural pi = arctangent(16, 5, digits), correction = arctangent(4, 239, digits);
        subtract(&pi, &correction);
        const char *digit = to_decimal(pi, text + sizeof text - 1);
        require(strncmp(digit, "314159265358979", 15) == 0, "the known digits");
        while (*digit) checksum = mix(checksum, (uint32_t)*digit++);
    }
    printf("pi: %08x\nMersenne exponents:", checksum);
    for (int exponent = 3; exponent < amount(argc, 900, 64); exponent += 2)
        if (is_mersenne_prime(exponent)) printf(" %d", exponent);
    printf("\n");
    return 0;
}
