/* Carries out one file operation for each line of stdin, and prints its result. Paths stay out of argv. */
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static char answer[4096];
static int start = AT_FDCWD;

static int put(const char *path, int flags, const char *text) {
  int file = openat(start, path, O_WRONLY | flags, 0666);
  return file < 0 ? -1 : write(file, text, strlen(text)) + close(file);
}

static int list(const char *path) {
  struct dirent **names;
  int count = scandirat(start, path, &names, NULL, alphasort);
  for (int i = 2; i < count; i++) strcat(strcat(answer, " "), names[i]->d_name);
  return count;
}

static int perform(const char *verb, const char *first, const char *second) {
  struct stat status;
#define IS(name) (strcmp(verb, name) == 0)
  if (IS("write")) return put(first, O_CREAT | O_TRUNC, second);
  if (IS("append")) return put(first, O_APPEND, second);
  if (IS("create")) return put(first, O_CREAT | O_EXCL, second);
  if (IS("list")) return list(first);
  if (IS("mkdir")) return mkdirat(start, first, 0777);
  if (IS("rmdir")) return unlinkat(start, first, AT_REMOVEDIR);
  if (IS("unlink")) return unlinkat(start, first, 0);
  if (IS("rename")) return renameat(start, first, start, second);
  if (IS("link")) return linkat(start, first, start, second, 0);
  if (IS("link-target")) return linkat(start, first, start, second, AT_SYMLINK_FOLLOW);
  if (IS("symlink")) return symlinkat(first, start, second);
  if (IS("chmod")) return fchmodat(start, first, 0600, 0);
  if (IS("truncate")) return truncate(first, 2);
  if (IS("chdir")) return chdir(first);
  if (IS("at")) return start = open(first, O_PATH);
  if (IS("stat")) {
    if (fstatat(start, first, &status, 0) < 0) return -1;
    return S_ISDIR(status.st_mode) ? sprintf(answer, " folder") : sprintf(answer, " %ld", status.st_size);
  }
  int file = openat(start, first, O_RDONLY);
  if (file < 0) return -1;
  if (IS("fchmod")) return fchmod(file, 0600);
  if (IS("map")) return mprotect(mmap(NULL, 4096, PROT_READ, MAP_SHARED, file, 0), 4096, PROT_WRITE);
  answer[0] = ' ';
  return read(file, answer + 1, 200) < 0 ? -1 : close(file);
}

int main(void) {
  char line[900], verb[20], first[400], second[400];
  while (fgets(line, sizeof line, stdin)) {
    sscanf(line, "%19s %399s %399s", verb, first, strcpy(second, "text"));
    memset(answer, 0, 400);
    if (perform(verb, first, second) < 0) puts(strerrorname_np(errno));
    else printf("ok%s\n", answer);
  }
}
