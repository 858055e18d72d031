// A heap over brk with one free list per size class. Blocks are never split or merged.
#include "linux.h"
#include "runtime.h"

enum { ALIGNMENT = 16, SMALL_CLASSES = 32, LARGE_CLASSES = 32, BREAK_STEP = 64 * 1024 };

typedef struct Block {
    size_t size_class;
    struct Block *next_free; // the caller's memory starts here while the block is in use
} Block;

#define HEADER_SIZE offsetof(Block, next_free)

static Block *free_lists[SMALL_CLASSES + LARGE_CLASSES];
static uintptr_t heap_next, heap_end;

// Header included. Small classes step by the alignment; large ones double.
static size_t class_bytes(size_t size_class) {
    if (size_class < SMALL_CLASSES)
        return (size_class + 1) * ALIGNMENT;
    return (size_t)SMALL_CLASSES * ALIGNMENT << (size_class - SMALL_CLASSES + 1);
}

static size_t class_for(size_t size) {
    size_t size_class = (size + HEADER_SIZE - 1) / ALIGNMENT;
    if (size_class < SMALL_CLASSES)
        return size_class;
    size_class = SMALL_CLASSES;
    while (class_bytes(size_class) < size + HEADER_SIZE)
        size_class++;
    return size_class;
}

static Block *block_of(void *memory) { return (Block *)((char *)memory - HEADER_SIZE); }

static Block *take_from_break(size_t bytes) {
    if (!heap_next) {
        heap_end = (uintptr_t)linux_call(LINUX_BRK, 0, 0, 0);
        // Headers sit just below an aligned address, so that the memory after them is aligned.
        heap_next = ((heap_end + ALIGNMENT - 1) & -(uintptr_t)ALIGNMENT) + ALIGNMENT - HEADER_SIZE;
    }
    if (heap_next + bytes > heap_end) {
        uintptr_t wanted = (heap_next + bytes + BREAK_STEP - 1) & -(uintptr_t)BREAK_STEP;
        if ((uintptr_t)linux_call(LINUX_BRK, (long)wanted, 0, 0) < wanted)
            return NULL;
        heap_end = wanted;
    }
    Block *block = (Block *)heap_next;
    heap_next += bytes;
    return block;
}

void *malloc(size_t size) {
    if (size > class_bytes(SMALL_CLASSES + LARGE_CLASSES - 1) - HEADER_SIZE)
        return NULL;
    size_t size_class = class_for(size);
    Block *block = free_lists[size_class];
    if (block) {
        free_lists[size_class] = block->next_free;
    } else {
        block = take_from_break(class_bytes(size_class));
        if (!block)
            return NULL;
        block->size_class = size_class;
    }
    return (char *)block + HEADER_SIZE;
}

void free(void *memory) {
    if (!memory)
        return;
    Block *block = block_of(memory);
    block->next_free = free_lists[block->size_class];
    free_lists[block->size_class] = block;
}

void *calloc(size_t count, size_t size) {
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes))
        return NULL;
    void *memory = malloc(bytes);
    return memory ? memset(memory, 0, bytes) : NULL;
}

void *realloc(void *memory, size_t size) {
    if (!memory)
        return malloc(size);
    size_t room = class_bytes(block_of(memory)->size_class) - HEADER_SIZE;
    if (size <= room)
        return memory;
    void *larger = malloc(size);
    if (larger) {
        memcpy(larger, memory, room);
        free(memory);
    }
    return larger;
}
