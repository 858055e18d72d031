/* Linked into the C programs that Specula compiles, to run picolibc as a Linux process.
   picolibc's own start-up suits a board: it would clear .bss a byte at a time within the
   measurement, leave the stack unguarded, mix stderr into stdout, and not see the end of input. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

enum { READ = 63, WRITE = 64, BRK = 214 };

static long call(long number, long first, void *second, long third) {
  register long a7 __asm__("a7") = number, a0 __asm__("a0") = first;
  register long a1 __asm__("a1") = (long)second, a2 __asm__("a2") = third;
  __asm__ volatile("ecall" : "+r"(a0) : "r"(a7), "r"(a1), "r"(a2) : "memory");
  return a0;
}

static int get(FILE *file) {
  char byte;
  (void)file;
  return call(READ, 0, &byte, 1) == 1 ? (unsigned char)byte : _FDEV_EOF;
}

static int put(char byte, FILE *file);

static FILE streams[] = {
    FDEV_SETUP_STREAM(NULL, get, NULL, _FDEV_SETUP_READ),
    FDEV_SETUP_STREAM(put, NULL, NULL, _FDEV_SETUP_WRITE),
    FDEV_SETUP_STREAM(put, NULL, NULL, _FDEV_SETUP_WRITE),
};

static int put(char byte, FILE *file) {
  return call(WRITE, file - streams, &byte, 1) == 1 ? (unsigned char)byte : _FDEV_ERR;
}

/* These are weak, so that a program may bring its own. */
__attribute__((weak)) FILE *const stdin = &streams[0];
__attribute__((weak)) FILE *const stdout = &streams[1];
__attribute__((weak)) FILE *const stderr = &streams[2];

__attribute__((weak)) void *sbrk(ptrdiff_t increment) {
  long end = call(BRK, 0, NULL, 0);
  if (call(BRK, end + increment, NULL, 0) == end + increment) return (void *)end;
  errno = ENOMEM;
  return (void *)-1;
}

extern char __tls_base[];
void _set_tls(void *);
void __libc_init_array(void);
int main(int, char **, char **);

/* The loader has placed .data and zeroed .bss. */
__attribute__((used)) static void enter(long *stack) {
  char **argv = (char **)(stack + 1);
  _set_tls(__tls_base);
  __libc_init_array();
  exit(main(stack[0], argv, argv + stack[0] + 1));
}

__asm__(".text\n.globl _start\n_start:\n"
        ".option push\n.option norelax\nla gp, __global_pointer$\n.option pop\n"
        "mv a0, sp\ntail enter");
