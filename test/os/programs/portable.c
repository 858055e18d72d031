/* File work through a few primitives, which the proxy kernel, HTIF or a native C library supplies. */
#if defined PROXY_KERNEL
#include "proxy-kernel.h"
#elif defined HTIF
#include "htif.h"
#else
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
static long size_of(const char *path) {
  struct stat status;
  return stat(path, &status) < 0 ? -errno : status.st_size;
}
#endif

static void print(long value) {
  char text[24];
  int at = sizeof text;
  text[--at] = '\n';
  for (long rest = value < 0 ? -value : value; rest > 0 || at == sizeof text - 1; rest /= 10) text[--at] = '0' + rest % 10;
  if (value < 0) text[--at] = '-';
  write(1, text + at, sizeof text - at);
}

int main(void) {
  char text[40];
  int file = open("in.txt", O_RDONLY, 0);
  print(size_of("in.txt"));
  print(lseek(file, 6, 0));
  long length = read(file, text, sizeof text);
  close(file);

  static const int flags[] = {O_WRONLY | O_CREAT | O_TRUNC, O_WRONLY | O_CREAT | O_TRUNC, O_WRONLY | O_CREAT | O_APPEND};
  for (int i = 0; i < 3; i++) {
    file = open("out.txt", flags[i], 0666);
    print(write(file, text + i, length - i));
    close(file);
  }
  print(open("out.txt", O_WRONLY | O_CREAT | O_EXCL, 0666) < 0);
  print(link("out.txt", "second"));
  print(access("second", 4));
  print(size_of("second"));
  print(unlink("second"));
  print(size_of("second"));
  write(1, text, read(0, text, sizeof text));
  return 3;
}
