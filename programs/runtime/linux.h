// The three Linux system calls that the runtime rests on.
#ifndef SPECULA_LINUX_H
#define SPECULA_LINUX_H

enum { LINUX_WRITE = 64, LINUX_EXIT = 93, LINUX_BRK = 214 };

static inline long linux_call(long number, long first, long second, long third) {
    register long a0 __asm__("a0") = first;
    register long a1 __asm__("a1") = second;
    register long a2 __asm__("a2") = third;
    register long a7 __asm__("a7") = number;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7) : "memory");
    return a0;
}

#endif
