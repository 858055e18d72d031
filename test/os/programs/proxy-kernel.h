/* Calls as newlib's libgloss makes them: its own numbers, newlib's flags, and a 128-byte stat. */
enum { O_RDONLY = 0, O_WRONLY = 1, O_APPEND = 0x8, O_CREAT = 0x200, O_TRUNC = 0x400, O_EXCL = 0x800 };

static long call(long n, long w, long x, long y, long z) {
  register long a7 __asm__("a7") = n, a0 __asm__("a0") = w, a1 __asm__("a1") = x;
  register long a2 __asm__("a2") = y, a3 __asm__("a3") = z;
  __asm__ volatile("ecall" : "+r"(a0) : "r"(a7), "r"(a1), "r"(a2), "r"(a3) : "memory");
  return a0;
}

/* Some versions use openat, with newlib's AT_FDCWD. */
#if PROXY_KERNEL == 2
#define open(path, flags, mode) call(56, -2, (long)(path), flags, mode)
#else
#define open(path, flags, mode) call(1024, (long)(path), flags, mode, 0)
#endif
#define close(file) call(57, file, 0, 0, 0)
#define lseek(file, offset, whence) call(62, file, offset, whence, 0)
#define read(file, into, length) call(63, file, (long)(into), length, 0)
#define write(file, data, length) call(64, file, (long)(data), length, 0)
#define link(from, to) call(1025, (long)(from), (long)(to), 0, 0)
#define unlink(path) call(1026, (long)(path), 0, 0, 0)
#define access(path, mode) call(1033, (long)(path), mode, 0, 0)

static long size_of(const char *path) {
  struct {
    unsigned long device, inode;
    unsigned mode, links, user, group;
    unsigned long special, unused;
    long size, rest[9];
    volatile long after;
  } status;
  status.after = 77;
  long result = call(1038, (long)path, (long)&status, 0, 0);
  if (result < 0) return result;
  return status.after == 77 && status.mode >> 12 == 8 ? status.size : -1000;
}

__asm__(".text\n.globl _start\n_start: call main\nli a7, 93\necall");
