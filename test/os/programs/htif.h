/* A board's start-up: a stack beyond the image, output by the console device, and the rest by proxied calls. */
enum { O_RDONLY = 0, O_WRONLY = 1, O_CREAT = 0x40, O_EXCL = 0x80, O_TRUNC = 0x200, O_APPEND = 0x400, HERE = -100 };

extern volatile unsigned long tohost, fromhost;

static void command(unsigned long word) {
  __asm__ volatile("fence" ::: "memory");
  tohost = word;
  while (fromhost == 0) {}
  fromhost = 0;
  __asm__ volatile("fence" ::: "memory");
}

static long call(long n, long a, long b, long c, long d, long e, long f) {
  volatile long block[8];
  block[0] = n, block[1] = a, block[2] = b, block[3] = c, block[4] = d, block[5] = e, block[6] = f, block[7] = 0;
  command((unsigned long)block);
  return block[0];
}

static long length_of(const char *path) { return *path ? 1 + length_of(path + 1) : 1; }

#define PATH(path) HERE, (long)(path), length_of(path)
#define open(path, flags, mode) call(56, PATH(path), flags, mode, 0)
#define close(file) call(57, file, 0, 0, 0, 0, 0)
#define lseek(file, offset, whence) call(62, file, offset, whence, 0, 0, 0)
#define read(file, into, length) call(63, file, (long)(into), length, 0, 0, 0)
#define link(from, to) call(37, PATH(from), PATH(to))
#define unlink(path) call(35, PATH(path), 0, 0, 0)
#define access(path, mode) call(48, PATH(path), mode, 0, 0)

static long write(int file, const char *data, long length) {
  if (file != 1) return call(64, file, (long)data, length, 0, 0, 0);
  for (long at = 0; at < length; at++) command(0x0101ul << 48 | (unsigned char)data[at]);
  return length;
}

static long size_of(const char *path) {
  long status[16], result = call(79, PATH(path), (long)status, 0, 0);
  return result < 0 ? result : status[6];
}

__asm__(".section .tohost, \"aw\", @progbits\n"
        ".globl tohost, fromhost\n.balign 64\ntohost: .dword 0\n.balign 64\nfromhost: .dword 0\n"
        ".text\n.globl _start\n_start: la sp, _end + 0x1000000\nandi sp, sp, -16\ncall main\n"
        "slli a0, a0, 1\nori a0, a0, 1\n1: sw a0, tohost, t0\nsw zero, tohost + 4, t0\nj 1b");
