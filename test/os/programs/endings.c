/* Ends in the way that argv[1] names. */
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

static void *idle(void *nothing) { return nothing; }
__attribute__((noinline)) void poke(volatile char *where) { *where = 1; }

int main(int argc, char **argv) {
#define IS(name) (strcmp(argv[1], name) == 0)
  int ends[2];
  sem_t never;
  pthread_t thread;
  pipe(ends);
  sem_init(&never, 0, 0);
  assert(!IS("assert"));
  if (IS("terminate")) raise(SIGTERM);
  if (IS("broken-pipe")) close(ends[0]), write(ends[1], "x", 1);
  if (IS("read-only")) poke(mmap(NULL, 4096, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  if (IS("library")) return puts(argv[argc]);
  if (IS("thread")) pthread_create(&thread, NULL, idle, NULL);
  if (IS("fork")) fork();
  if (IS("system")) system("true");
  if (IS("exec")) execl("other", "other", NULL);
  if (IS("empty-pipe")) read(ends[0], ends, 1);
  if (IS("futex")) sem_wait(&never);
  if (IS("pause")) pause();
  if (IS("socket")) return socket(AF_INET, SOCK_STREAM, 0) < 0 ? errno : 0;
  if (IS("probe")) return syscall(258, 0, 0, 0, 0, 0) + syscall(258, 0, 0, 0, 0, 0) == -2 ? errno : 0;
  if (IS("guard")) return mmap((void *)0x7f000000, 4096, 3, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) == MAP_FAILED ? errno : 0;
  return 0;
}
