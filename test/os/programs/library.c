/* What ordinary C asks of its library: arguments, stdin, files, the heap, TLS, setjmp and libm. */
#include <errno.h>
#include <math.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static __thread int counter = 40;
static jmp_buf escape;

static int ascending(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }
static void farewell(void) { printf("counter %d\n", counter); }
__attribute__((constructor)) static void early(void) { counter++; }

int main(int argc, char **argv) {
  atexit(farewell);
  int *numbers = malloc(100 * sizeof *numbers);
  for (int i = 0; i < 100; i++) numbers[i] = i * 7919 % 1009;
  qsort(numbers, 100, sizeof *numbers, ascending);
  if (!setjmp(escape)) longjmp(escape, ++counter);
  printf("%d %s %d %.5f\n", argc, argv[1], numbers[50], exp(argc) / sqrt(argc));

  char line[40] = "";
  FILE *file = fopen("in.txt", "r");
  fseek(file, 0, SEEK_END);
  printf("%ld bytes\n", ftell(file));
  fseek(file, 6, SEEK_SET);
  fgets(line, sizeof line, file);
  fclose(file);

  const char *modes[] = {"w", "w", "a"};
  for (int i = 0; i < 3; i++) {
    file = fopen("out.txt", modes[i]);
    fprintf(file, "%d %s", i, line);
    fclose(file);
  }
  fclose(fopen("scratch", "w"));
  printf("%d ", remove("scratch"));
  printf("%d\n", fopen("scratch", "r") == NULL && errno == ENOENT);

  fgets(line, sizeof line, stdin);
  fputs(line, stdout);
  return 3;
}
