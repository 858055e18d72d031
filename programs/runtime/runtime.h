// The one header of the bundled programs: a small part of the C library, and shared helpers.
// A hosted build takes the library from the system; a freestanding one from this folder.
#ifndef SPECULA_RUNTIME_H
#define SPECULA_RUNTIME_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PRINTF_LIKE(string, first) __attribute__((format(printf, string, first)))

#if __STDC_HOSTED__

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#else

typedef struct Stream FILE;
extern FILE *const stdout;
extern FILE *const stderr;

// Conversions: d, u, x, c, s and %, with the flags - and 0, a width, and the lengths l, ll and z.
int printf(const char *format, ...) PRINTF_LIKE(1, 2);
int fprintf(FILE *stream, const char *format, ...) PRINTF_LIKE(2, 3);
int vfprintf(FILE *stream, const char *format, va_list arguments);
int snprintf(char *buffer, size_t capacity, const char *format, ...) PRINTF_LIKE(3, 4);
int fflush(FILE *stream);
_Noreturn void exit(int status);

void *malloc(size_t size);
void *calloc(size_t count, size_t size);
void *realloc(void *memory, size_t size);
void free(void *memory);

void *memcpy(void *restrict target, const void *restrict source, size_t size);
void *memmove(void *target, const void *source, size_t size);
void *memset(void *target, int value, size_t size);
int memcmp(const void *left, const void *right, size_t size);
size_t strlen(const char *text);
int strcmp(const char *left, const char *right);
char *strchr(const char *text, int wanted);

#endif

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

PRINTF_LIKE(1, 2) static inline _Noreturn void die(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "error: ");
    vfprintf(stderr, format, arguments);
    fprintf(stderr, "\n");
    va_end(arguments);
    exit(1);
}

static inline void *must_have(void *memory) {
    if (!memory)
        die("out of memory; allow the program more, or give a smaller size");
    return memory;
}

static inline void *allocate(size_t size) { return must_have(malloc(size)); }
static inline void *allocate_zeroed(size_t size) { return must_have(calloc(1, size)); }
static inline void *reallocate(void *old, size_t size) { return must_have(realloc(old, size)); }

static inline bool is_digit(int c) { return c >= '0' && c <= '9'; }
static inline bool is_lower(int c) { return c >= 'a' && c <= 'z'; }
static inline bool is_upper(int c) { return c >= 'A' && c <= 'Z'; }
static inline int min_int(int a, int b) { return a < b ? a : b; }
static inline int max_int(int a, int b) { return a > b ? a : b; }

// Reads the digits at *cursor and moves past them. Values too large for an int saturate.
static inline int read_decimal(const char **cursor) {
    int64_t value = 0;
    for (; is_digit(**cursor); ++*cursor) {
        value = value * 10 + (**cursor - '0');
        if (value > INT32_MAX)
            value = INT32_MAX;
    }
    return (int)value;
}

enum { LARGEST_SIZE = 1000000 };

// The program's one optional argument. `unit` tells the user what a size counts.
static inline int size_argument(int argc, char **argv, const char *name, const char *unit,
                                int default_size) {
    if (argc < 2)
        return default_size;
    const char *cursor = argv[1];
    int size = read_decimal(&cursor);
    if (argc > 2 || *cursor || size < 1 || size > LARGEST_SIZE) {
        fprintf(stderr, "usage: %s [size]  (%s: a whole number from 1 to %d, default %d)\n", name,
                unit, LARGEST_SIZE, default_size);
        exit(2);
    }
    return size;
}

// A linear congruential generator with Knuth's MMIX constants; any state is a valid seed.
// Draw once per statement: C leaves the order of operands and arguments open.
typedef struct {
    uint64_t state;
} Random;

static inline uint32_t random_bits(Random *generator) {
    generator->state = generator->state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(generator->state >> 32);
}

static inline int random_below(Random *generator, int limit) {
    return (int)((uint64_t)random_bits(generator) * (uint32_t)limit >> 32);
}

// Favours small values, as the ranks of words, pages and customers do.
static inline int random_skewed(Random *generator, int limit) {
    return random_below(generator, 1 + random_below(generator, limit));
}

// An FNV-style mix; the rotation lets high bits reach low ones, so it also serves hash tables.
static inline uint32_t checksum_add(uint32_t sum, uint32_t value) {
    return ((sum << 5 | sum >> 27) ^ value) * 16777619u + 1;
}

static inline uint32_t checksum_bytes(uint32_t sum, const void *bytes, size_t size) {
    for (size_t i = 0; i < size; i++)
        sum = checksum_add(sum, ((const uint8_t *)bytes)[i]);
    return sum;
}

#endif
