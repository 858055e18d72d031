/* Prints everything through which a host might show. */
#define _GNU_SOURCE
#include <dirent.h>
#include <fcntl.h>
#include <locale.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/auxv.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

static void describe(const char *name, const struct stat *s) {
  printf("%s %lu %lu %o %u %u %ld %d %ld %ld\n", name, s->st_dev, s->st_ino, s->st_mode, s->st_nlink, s->st_uid,
         s->st_size, s->st_blksize, s->st_blocks, s->st_mtime);
}

int main(int argc, char **argv, char **environment) {
  struct stat status;
  char text[4096] = "";
  long random;
  time_t now = time(NULL);
  printf("%s", ctime(&now));
  while (*environment) puts(*environment++);
  readlink("/proc/self/exe", text, sizeof text);
  printf("%s %s %s %s\n", argv[0], text, (char *)getauxval(AT_EXECFN), realpath("a", NULL));
  getrandom(&random, sizeof random, 0);
  printf("%lx %lx %p %p\n", random, *(long *)getauxval(AT_RANDOM), &status, malloc(1 << 20));
  printf("%d %d %o %d %s %d\n", getpid(), getuid(), umask(0), isatty(1), setlocale(LC_ALL, ""), !getpwuid(0));
  for (int stream = 0; stream < 3; stream++) fstat(stream, &status), describe("stream", &status);
  DIR *folder = opendir(".");
  for (struct dirent *entry; (entry = readdir(folder));) stat(entry->d_name, &status), describe(entry->d_name, &status);
  fstat(creat("made", 0644), &status), describe("made", &status);
  unlink("made");
}
