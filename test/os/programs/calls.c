/* Prints what each call gives, for the topic in argv[1]. Nothing printed is particular to one kernel. */
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fenv.h>
#include <poll.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/uio.h>
#include <sys/utsname.h>
#include <time.h>
#include <ucontext.h>
#include <unistd.h>

static void show(const char *what, long result) { printf("%s = %ld %s\n", what, result, result == -1 ? strerrorname_np(errno) : ""); }
#define SHOW(expression) show(#expression, (long)(expression))

enum { PAGE = 4096, RW = PROT_READ | PROT_WRITE, PLAIN = MAP_PRIVATE | MAP_ANONYMOUS };
static char text[256];
static struct stat status;

static void files(void) {
  int file = open("data", O_RDWR | O_CREAT, 0640), other = dup(file);
  struct iovec out[] = {{"abc", 3}, {"", 0}, {"defgh", 5}}, in[] = {{text, 2}, {text + 3, 20}};
  SHOW(writev(file, out, 3));
  SHOW(lseek(other, 0, SEEK_CUR));
  SHOW(pwrite(file, "Z", 1, 40000));
  SHOW(pread(file, text, 9, 39995));
  SHOW(text[0] + text[5]);
  SHOW(ftruncate(file, 6));
  SHOW(ftruncate(file, 8));
  SHOW(preadv(file, in, 2, 1));
  SHOW(memcmp(text, "bc\0def\0\0", 8));
  SHOW(lseek(file, -9, SEEK_END));
  SHOW(fcntl(file, F_SETFL, O_APPEND));
  SHOW(fcntl(other, F_GETFL) & (O_ACCMODE | O_APPEND));
  SHOW(dup3(file, 50, O_CLOEXEC));
  SHOW(fcntl(50, F_GETFD));
  SHOW(fcntl(file, F_DUPFD, 50));
  SHOW(close(52));
  SHOW(fchmod(file, 0600));
  SHOW(futimens(file, (struct timespec[]){{5, 6}, {7, 8}}));
  SHOW(stat("data", &status));
  printf("%o %ld %ld %ld\n", status.st_mode, status.st_size, status.st_atim.tv_sec, status.st_mtim.tv_nsec);
  struct statx extended;
  SHOW(statx(file, "", AT_EMPTY_PATH, STATX_BASIC_STATS, &extended));
  printf("%o %lld %lld %d\n", extended.stx_mode, extended.stx_size, extended.stx_mtime.tv_sec, extended.stx_ino == status.st_ino);
  SHOW(unlink("data"));
  SHOW(write(file, "tail", 4));
  SHOW(fstat(file, &status) + status.st_size + status.st_nlink);

  int input = open("in.txt", O_RDONLY);
  SHOW(write(input, "x", 1));
  SHOW(read(input, NULL, 1));
  SHOW(sendfile(open("copy", O_WRONLY | O_CREAT, 0666), input, NULL, 1000));
  SHOW(pwrite(open("in.txt", O_WRONLY), "FIRST", 5, 0));
  SHOW(pread(input, text, 99, 0));
  puts(text);
  SHOW(truncate("in.txt", 3));
  SHOW(isatty(input));

  SHOW(mkdir("folder", 0777));
  int folder = open("folder", O_RDONLY | O_DIRECTORY);
  SHOW(close(openat(folder, "inner", O_CREAT | O_WRONLY, 0666)));
  SHOW(rename("folder", "moved"));
  SHOW(symlinkat("../copy", folder, "link"));
  SHOW(fchdir(folder));
  SHOW(strcmp(strrchr(getcwd(text, sizeof text), '/'), "/moved"));
  SHOW(getcwd(text, 2) == NULL && errno == ERANGE);
  SHOW(stat(realpath("link", NULL), &status) + status.st_size);
  struct dirent **names;
  for (int count = scandir(".", &names, NULL, alphasort); count-- > 0;) puts(names[count]->d_name);

  FILE *temporary = tmpfile();
  fputs("kept in a file with no name", temporary);
  rewind(temporary);
  puts(fgets(text, sizeof text, temporary));
  char pattern[] = "/tmp/callsXXXXXX";
  SHOW(write(mkstemp(pattern), "abc", 3));
  SHOW(unlink(pattern));
  SHOW(read(open("/dev/null", O_RDONLY), text, 9));
  SHOW(read(open("/dev/zero", O_RDONLY), text, 9) + text[8]);
  SHOW(read(open("/dev/urandom", O_RDONLY), text, 9));
  SHOW(read(open("/proc/self/exe", O_RDONLY), text, 4) + text[1]);
}

static void pipes(void) {
  int ends[2];
  SHOW(pipe2(ends, O_NONBLOCK));
  struct pollfd watched = {ends[0], POLLIN};
  SHOW(read(ends[0], text, 1));
  SHOW(poll(&watched, 1, 1));
  SHOW(write(ends[1], "through", 7));
  SHOW(poll(&watched, 1, -1));
  SHOW(read(ends[0], text, 3));
  SHOW(lseek(ends[0], 0, SEEK_SET));
  SHOW(close(ends[1]));
  SHOW(read(ends[0], text + 3, 99));
  SHOW(read(ends[0], text, 99));
  puts(text);
  SHOW(pipe(ends) + close(ends[0]));
  signal(SIGPIPE, SIG_IGN);
  SHOW(write(ends[1], "x", 1));
}

static int apply(int (*function)(int)) { return function(2); }

static void memory(void) {
  char *area = mmap(NULL, 8 * PAGE, PROT_NONE, PLAIN, -1, 0);
  SHOW(mprotect(area, 3 * PAGE, RW));
  area[0] = area[PAGE] = area[2 * PAGE] = 1;
  SHOW(madvise(area, PAGE, MADV_DONTNEED));
  SHOW(mmap(area + PAGE, PAGE, RW, PLAIN | MAP_FIXED, -1, 0) == area + PAGE);
  printf("%d %d %d\n", area[0], area[PAGE], area[2 * PAGE]);
  SHOW(mincore(area + 2 * PAGE, PAGE, text) + (text[0] & 1));
  SHOW(munmap(area + 1, PAGE));
  SHOW(munmap(area + 5 * PAGE, PAGE));
  SHOW(mprotect(area + 4 * PAGE, 2 * PAGE, PROT_NONE));
  SHOW(mmap(NULL, 0, RW, PLAIN, -1, 0));
  SHOW(mremap(area + 2 * PAGE, PAGE, 2 * PAGE, 0));
  area = mremap(area + 2 * PAGE, PAGE, 99 * PAGE, MREMAP_MAYMOVE);
  SHOW(area[0] + area[98 * PAGE]++);
  SHOW(mremap(area, 99 * PAGE, PAGE, 0) == area);

  int file = open("mapped", O_RDWR | O_CREAT, 0666);
  SHOW(ftruncate(file, 2 * PAGE + 5));
  char *shared = mmap(NULL, 3 * PAGE, RW, MAP_SHARED, file, 0);
  strcpy(shared + PAGE, "stored");
  SHOW(pread(file, text, 6, PAGE) + pwrite(file, "written", 7, 0));
  char *private = mmap(NULL, PAGE, RW, MAP_PRIVATE, file, PAGE);
  private[0] = 'S';
  printf("%s %s %s %s\n", text, shared, shared + PAGE, private);
  SHOW(msync(shared, PAGE, MS_SYNC));
  char *growing = mmap(NULL, PAGE, PROT_READ, MAP_PRIVATE, file, 0);
  for (int pages = 1; pages < 3; pages++) growing = mremap(growing, pages * PAGE, (pages + 1) * PAGE, MREMAP_MAYMOVE);
  printf("%s %s\n", growing, growing + PAGE);
  SHOW(munmap(shared + PAGE, PAGE));
  SHOW(close(file));
  strcpy(shared + 2 * PAGE, "left at exit");
  SHOW(mmap(NULL, PAGE, RW, MAP_SHARED, open("in.txt", O_RDONLY), 0));
  SHOW(mmap(NULL, PAGE, RW, MAP_PRIVATE, 99, 0));

  for (int block = 0; block < 6; block++) {
    volatile char *large = malloc(500 << 20);
    SHOW(large && ++large[0] + ++large[(500 << 20) - 1] == 2);
  }

  unsigned *code = mmap(NULL, PAGE, RW | PROT_EXEC, PLAIN, -1, 0);
  for (unsigned step = 1; step < 3; step++) {
    code[0] = 0x00050513 | step << 20; /* addi a0, a0, step */
    code[1] = 0x00008067;              /* ret */
    __builtin___clear_cache((char *)code, (char *)(code + 2));
    SHOW(apply((int (*)(int))code));
  }
  /* A nested function's trampoline needs an executable stack. */
  int captured = file;
  int nested(int value) { return value + captured; }
  SHOW(apply(nested));
  volatile char deep[7 << 20];
  SHOW(deep[0] = 1);
}

static sigjmp_buf escape;
static void note(int number) { printf("caught %d\n", number); }
static void leave(int number) { siglongjmp(escape, number); }
static void inspect(int number, siginfo_t *info, void *context) {
  stack_t stack;
  sigaltstack(NULL, &stack);
  printf("%d %d %d\n", info->si_signo, stack.ss_flags, sigismember(&((ucontext_t *)context)->uc_sigmask, SIGHUP));
  fesetround(FE_UPWARD);
  raise(SIGUSR1);
  puts("handled");
}

static void signals(void) {
  sigset_t set;
  signal(SIGUSR1, note);
  signal(SIGHUP, note);
  SHOW(raise(SIGUSR1));
  SHOW(raise(SIGCHLD));
  sigemptyset(&set);
  sigaddset(&set, SIGHUP);
  SHOW(sigprocmask(SIG_BLOCK, &set, NULL));
  SHOW(raise(SIGHUP));
  SHOW(sigaltstack(&(stack_t){malloc(65536), 0, 65536}, NULL));
  SHOW(sigaction(SIGUSR2, &(struct sigaction){.sa_sigaction = inspect, .sa_flags = SA_SIGINFO | SA_ONSTACK}, NULL));
  SHOW(raise(SIGUSR2));
  SHOW(fegetround() == FE_TONEAREST);
  SHOW(sigprocmask(SIG_UNBLOCK, &set, NULL));
  SHOW(signal(SIGKILL, note));
  signal(SIGALRM, note);
  SHOW(ualarm(200000, 0));
  SHOW(sleep(100) > 90);
  signal(SIGABRT, leave);
  if (sigsetjmp(escape, 1) == 0) abort();
  puts("survived");
}

static void machine(void) {
  struct timespec before, after;
  clock_gettime(CLOCK_MONOTONIC, &before);
  SHOW(usleep(2000));
  clock_gettime(CLOCK_MONOTONIC, &after);
  SHOW((after.tv_sec - before.tv_sec) * 1000000000 + after.tv_nsec - before.tv_nsec >= 2000000);
  SHOW(nanosleep(&(struct timespec){0, 1000000000}, NULL));
  SHOW(time(NULL) > 1700000000 && clock() > 0);
  struct utsname names;
  SHOW(uname(&names));
  printf("%s %s\n", names.sysname, names.machine);
  SHOW(getauxval(AT_PAGESZ));
  SHOW(getauxval(AT_HWCAP));
  SHOW(getauxval(AT_PHNUM));
  SHOW(sysconf(_SC_CLK_TCK));
  SHOW(sysconf(_SC_NPROCESSORS_ONLN) > 0 && sysconf(_SC_PHYS_PAGES) > 0);
}

int main(int argc, char **argv) {
  if (strcmp(argv[1], "files") == 0) files();
  if (strcmp(argv[1], "pipes") == 0) pipes();
  if (strcmp(argv[1], "memory") == 0) memory();
  if (strcmp(argv[1], "signals") == 0) signals();
  if (strcmp(argv[1], "machine") == 0) machine();
}
