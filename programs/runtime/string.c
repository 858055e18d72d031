// Memory and string functions. Bulk ones go a word at a time, and never by a misaligned access.
#include "runtime.h"

typedef uint64_t __attribute__((may_alias)) Word;

static bool is_aligned(const void *address) { return (uintptr_t)address % sizeof(Word) == 0; }

static bool can_use_words(const void *a, const void *b, size_t size) {
    return size >= sizeof(Word) && ((uintptr_t)a ^ (uintptr_t)b) % sizeof(Word) == 0;
}

static inline void copy_forwards(uint8_t *to, const uint8_t *from, size_t size) {
    const uint8_t *end = to + size;
    if (can_use_words(to, from, size)) {
        while (!is_aligned(to))
            *to++ = *from++;
        for (; (size_t)(end - to) >= sizeof(Word); to += sizeof(Word), from += sizeof(Word))
            *(Word *)to = *(const Word *)from;
    }
    while (to != end)
        *to++ = *from++;
}

static void copy_backwards(uint8_t *to, const uint8_t *from, size_t size) {
    if (can_use_words(to, from, size)) {
        for (; !is_aligned(to + size); size--)
            to[size - 1] = from[size - 1];
        for (; size >= sizeof(Word); size -= sizeof(Word))
            ((Word *)(to + size))[-1] = ((const Word *)(from + size))[-1];
    }
    for (; size; size--)
        to[size - 1] = from[size - 1];
}

void *memcpy(void *restrict target, const void *restrict source, size_t size) {
    copy_forwards(target, source, size);
    return target;
}

void *memmove(void *target, const void *source, size_t size) {
    if ((uintptr_t)target - (uintptr_t)source >= size)
        copy_forwards(target, source, size);
    else
        copy_backwards(target, source, size);
    return target;
}

void *memset(void *target, int value, size_t size) {
    uint8_t *to = target;
    const uint8_t *end = to + size;
    if (size >= sizeof(Word)) {
        Word pattern = (uint8_t)value * 0x0101010101010101u;
        while (!is_aligned(to))
            *to++ = (uint8_t)value;
        for (; (size_t)(end - to) >= 4 * sizeof(Word); to += 4 * sizeof(Word)) {
            Word *words = (Word *)to;
            words[0] = words[1] = words[2] = words[3] = pattern;
        }
        for (; (size_t)(end - to) >= sizeof(Word); to += sizeof(Word))
            *(Word *)to = pattern;
    }
    while (to != end)
        *to++ = (uint8_t)value;
    return target;
}

int memcmp(const void *left, const void *right, size_t size) {
    const uint8_t *a = left, *b = right;
    size_t i = 0;
    if (is_aligned(a) && is_aligned(b)) {
        while (size - i >= sizeof(Word) && *(const Word *)(a + i) == *(const Word *)(b + i))
            i += sizeof(Word);
    }
    for (; i < size; i++) {
        if (a[i] != b[i])
            return a[i] - b[i];
    }
    return 0;
}

size_t strlen(const char *text) {
    const char *end = text;
    while (*end)
        end++;
    return (size_t)(end - text);
}

int strcmp(const char *left, const char *right) {
    for (; *left && *left == *right; left++)
        right++;
    return (uint8_t)*left - (uint8_t)*right;
}

char *strchr(const char *text, int wanted) {
    for (; *text != (char)wanted; text++) {
        if (!*text)
            return NULL;
    }
    return (char *)text;
}
