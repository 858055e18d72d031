/** Whole programs from C source, through the command, in each environment. */
import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { assemble, FREESTANDING, fileWith, gcc, PICOLIBC, qemu, specula } from '../support/tools.js';

const JOBS = ['exec', 'run'];

function native(source, args = [], input = '') {
  const path = fileWith('native.c', source);
  execFileSync('gcc', ['-O2', '-w', path, '-o', `${path}.out`, '-lm']);
  return execFileSync(`${path}.out`, args, { input, encoding: 'utf8' });
}

describe.each(JOBS)('%s: a freestanding program', (job) => {
  const SOURCE = String.raw`
    static long call(long n, long x, long y, long z) {
      register long a7 __asm__("a7") = n, a0 __asm__("a0") = x, a1 __asm__("a1") = y, a2 __asm__("a2") = z;
      __asm__ volatile("ecall" : "+r"(a0) : "r"(a7), "r"(a1), "r"(a2) : "memory");
      return a0;
    }
    static long written;
    static void verdict(int holds) { written += call(64, 1, (long)(holds ? "y" : "n"), 1); }
    void start(long *stack) {
      char *heap = (char *)call(214, 0, 0, 0);
      verdict(call(214, (long)heap + 100000, 0, 0) == (long)heap + 100000);
      long length = 0, got;
      while ((got = call(63, 0, (long)heap + length, 7)) > 0) length += got;
      *(volatile long *)(heap + 4093) = *(volatile long *)(heap + 1);
      call(64, 1, (long)heap + 4093, 8);
      heap[99999] = 1;
      call(214, (long)heap, 0, 0);
      call(214, (long)heap + 100000, 0, 0);
      verdict(heap[99999] == 0);
      verdict(call(64, 77, (long)heap, 1) == -9);
      verdict(call(64, 1, 8, 1) == -14);
      verdict(call(9999, 0, 0, 0) == -38 && call(9999, 0, 0, 0) == -38);
      verdict((long)stack % 16 == 0 && stack[0] == 3 && stack[4] == 0);
      call(64, 1, stack[3], 4);
      call(93, 256 + written - 6, 0, 0);
    }
    __asm__(".globl _start\n_start: mv a0, sp\nj start");`;
  const [ARGS, INPUT] = [['-x', '0x10'], 'the quick brown fox'];

  it.each(['-O0', '-O2'])("gives QEMU's output at %s", (level) => {
    const elf = gcc('linux.c', SOURCE, [...FREESTANDING, level]);
    const { stdout, stderr, status } = specula([job, elf, '--', ...ARGS], { input: INPUT });
    expect(stdout).toBe(qemu(elf, ARGS, INPUT).toString());
    expect([stdout, status]).toEqual(['yhe quickyyyyy0x10', 0]);
    expect(stderr.match(/system call 9999 is not supported/g)).toHaveLength(1);
  });

  it('is compiled from its source', () => {
    expect(specula([job, fileWith('linux.c', SOURCE), '--', ...ARGS], { input: INPUT }).stdout).toBe(
      'yhe quickyyyyy0x10',
    );
  });

  it('needs no memset for a loop that clears an array', () => {
    const source = `char bytes[1000];
      void _start(void) { for (int i = 0; i < 1000; i++) bytes[i] = 0; __asm__ volatile("li a0, 9; li a7, 93; ecall" ::: "memory"); }`;
    expect(specula([job, fileWith('clear.c', source)]).status).toBe(9);
  });

  it('is assembled from its source, and its status passes through', () => {
    const source = fileWith(
      'seven.S',
      '#define SEVEN 7\n.globl _start\n_start: li a0, SEVEN\nli a7, 94\necall\n',
    );
    expect(specula([job, source]).status).toBe(7);
  });
});

describe.each(JOBS)('%s: a picolibc program', (job) => {
  const SOURCE = String.raw`
    #include <math.h>
    #include <setjmp.h>
    #include <stdio.h>
    #include <stdlib.h>
    static int initialised = 41;
    static jmp_buf escape;
    static int ascending(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }
    int main(int argc, char **argv) {
      int *numbers = malloc(500 * sizeof *numbers);
      for (int i = 0; i < 500; i++) numbers[i] = i * 7919 % 1009;
      qsort(numbers, 500, sizeof *numbers, ascending);
      if (!setjmp(escape)) longjmp(escape, 1);
      printf("%d %d %s %d %.6f %llx\n", ++initialised, argc, argv[2], numbers[250], sqrt(argc), -1ull / 3);
      free(numbers);
      return argc > 3 ? atoi(argv[3]) : 0;
    }`;

  it.each([[[]], [['-O0', '-s']]])(
    "gives the native build's output through semihosting, with %j",
    (flags) => {
      const elf = gcc('hosted.c', SOURCE, [...PICOLIBC, ...flags]);
      expect(specula([job, elf, '--', 'one', 'two'])).toMatchObject({
        stdout: native(SOURCE, ['one', 'two']),
        status: 0,
      });
      expect(specula([job, elf, '--', 'one', 'two', '42']).status).toBe(42);
    },
  );

  it('is compiled from its source, with a large stack and heap, stderr and an end of input', () => {
    const source = String.raw`
      #include <stdio.h>
      #include <stdlib.h>
      static int depth(int n) { volatile char frame[200]; frame[0] = 1; return n ? depth(n - 1) + frame[0] : 0; }
      int main(void) {
        int count = 0;
        char *block = malloc(200000);
        while (getchar() != EOF) count++;
        fputs("to stderr\n", stderr);
        printf("%d %d %d\n", count, depth(5000), block != NULL);
      }`;
    const { stdout, stderr, status } = specula([job, fileWith('with space é.c', source)], {
      input: 'twelve bytes',
    });
    expect([stdout, status]).toEqual(['12 5000 1\n', 0]);
    expect(stderr).toMatch(/^to stderr\nwith space é exited with status 0\n/);
  });

  it('starts from its source as a Linux process: .bss costs nothing, arguments stay whole, the stack is guarded', () => {
    const source = String.raw`
      #include <errno.h>
      #include <stdio.h>
      static volatile char large[50 << 20];
      static int depth(int n) { volatile char frame[200]; frame[0] = 1; return depth(n + 1) + frame[0]; }
      __attribute__((constructor)) static void early(void) { errno = 3; }
      int main(int argc, char **argv) {
        printf("%s|%s|%d\n", argv[0], argv[1], errno + large[12345]);
        return argc > 2 ? depth(0) : 0;
      }`;
    const path = fileWith('process.c', source);
    const { stdout, stderr } = specula([job, path, '--json', '-', '--', 'a b']);
    expect(stderr).toMatch(/^process\|a b\|3\n/);
    expect(JSON.parse(stdout).instructions).toBeLessThan(5000);
    expect(specula([job, path, '--', 'a', 'b'])).toMatchObject({
      status: 139,
      stderr: expect.stringMatching(/ in depth.*store to 0x7f7e.*stack has overflowed/),
    });
  });

  it('is stopped, not left to hang, if it reads for ever past the end of its input', () => {
    const elf = gcc('cat.c', '#include <stdio.h>\nint main(void) { while (getchar() != EOF); }', PICOLIBC);
    expect(specula([job, elf], { input: 'x' })).toMatchObject({
      status: 125,
      stderr: expect.stringMatching(/past the end of its input/),
    });
  });
});

describe.each(JOBS)('%s: a guest fault gives PC, function, instruction and cause', (job) => {
  const faultOf = (lines, after = '') =>
    specula([
      job,
      assemble('call culprit', `.org 0x40\nculprit: nop\n${lines}\nret\n${after}`, ['-Wl,-Ttext=0x10000']),
    ]);

  it.each([
    ['ld a0, 16(zero)', 139, '(ld a0, 16(zero)): bad access: load from 0x10, which is not mapped'],
    ['sb a0, 0(ra)', 139, '(sb a0, 0(ra)): bad access: store to 0x10008, which is read-only'],
    [
      'lw a0, -1(zero)',
      139,
      '(lw a0, -1(zero)): bad access: load from 0xffffffffffffffff, which is outside the 4 GiB guest space',
    ],
    ['jr -4(zero)', 139, '(jalr zero, -4(zero)): bad access: jump to 0xfffffffffffffffc, which is outside'],
    ['ebreak', 133, '(ebreak): breakpoint'],
    ['.word 0', 132, '(.2byte 0x0000): illegal instruction: this is no RISC-V instruction'],
    ['csrw cycle, a0', 132, '(csrrw zero, cycle, a0): illegal instruction: CSR cycle is read-only'],
    ['csrr a0, 0x7c0', 132, '(csrrs a0, 0x7c0, zero): illegal instruction: CSR 0x7c0 is not implemented'],
  ])('%s', (line, status, message) => {
    const run = faultOf(line);
    expect(run.stderr).toContain(`specula: guest fault at pc 0x10044 in culprit+0x4 ${message}`);
    expect(run.status).toBe(status);
  });

  it('and, after a wild jump, who called', () => {
    expect(faultOf('jalr zero').stderr).toContain(
      'at pc 0x0: bad access: fetch from 0x0, which is not mapped (the return address is in culprit+0x8)',
    );
  });

  it('when an access runs off the end of a mapping, and when the stack overflows', () => {
    const straddling = faultOf('la a0, edge\nld a0, -4(a0)', '.bss\n.balign 4096\n.zero 4096\nedge:');
    expect(straddling).toMatchObject({
      status: 139,
      stderr: expect.stringMatching(/load from 0x\w+ffc, which is not mapped/),
    });
    expect(faultOf('1: addi sp, sp, -2032\nsd ra, 0(sp)\nj 1b').status).toBe(139);
  });
});
