/* Linked into the C programs that Specula compiles. picolibc's semihosted console mixes stderr
   into stdout and cannot see the end of input, so the standard streams use Linux calls instead. */
#include <stdio.h>

enum { READ = 63, WRITE = 64 };

static long transfer(long call, long descriptor, char *byte) {
  register long a7 __asm__("a7") = call, a0 __asm__("a0") = descriptor;
  register long a1 __asm__("a1") = (long)byte, a2 __asm__("a2") = 1;
  __asm__ volatile("ecall" : "+r"(a0) : "r"(a7), "r"(a1), "r"(a2) : "memory");
  return a0;
}

static int get(FILE *file) {
  char byte;
  (void)file;
  return transfer(READ, 0, &byte) == 1 ? (unsigned char)byte : _FDEV_EOF;
}

static int put(char byte, FILE *file);

static FILE streams[] = {
    FDEV_SETUP_STREAM(NULL, get, NULL, _FDEV_SETUP_READ),
    FDEV_SETUP_STREAM(put, NULL, NULL, _FDEV_SETUP_WRITE),
    FDEV_SETUP_STREAM(put, NULL, NULL, _FDEV_SETUP_WRITE),
};

static int put(char byte, FILE *file) {
  return transfer(WRITE, file - streams, &byte) == 1 ? (unsigned char)byte : _FDEV_ERR;
}

/* Weak, so that a program may bring its own. */
__attribute__((weak)) FILE *const stdin = &streams[0];
__attribute__((weak)) FILE *const stdout = &streams[1];
__attribute__((weak)) FILE *const stderr = &streams[2];
