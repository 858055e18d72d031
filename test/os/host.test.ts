/** What of the host's set-up reaches a guest, and what must not. */
import { closeSync, openSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { execute, simulate } from '../../dist/index.js';
import { interpret, runOnCore, translate } from '../support/machine.js';
import { fileWith, specula } from '../support/tools.js';
import { build, GLIBC } from './guests.js';

describe('a file on stdin', () => {
  const source = `#include <stdio.h>
    #include <sys/stat.h>
    int main(void) {
      struct stat status;
      int count = 0;
      fstat(0, &status);
      for (int pass = 0; pass < 2; pass++, rewind(stdin)) while (getchar() != EOF) count++;
      return status.st_size + count;
    }`;
  const elf = build(GLIBC, fileWith('twice.c', source), ['-O2', '-static']);
  const input = fileWith('input.txt', 'seven b');

  it.each(['exec', 'run', 'compare'])(
    'has a size and can be read twice under %s, and a pipe cannot',
    (job) => {
      const descriptor = openSync(input, 'r');
      expect(specula([job, elf], { stdio: [descriptor, 'pipe', 'pipe'] }).status).toBe(3 * 7);
      closeSync(descriptor);
      expect(specula([job, elf], { input: 'seven b' }).status).toBe(7);
    },
  );

  it("is so when it is a suite's", async () => {
    const suite = fileWith(
      'suite.json',
      JSON.stringify({ format: 1, programs: [{ name: 'twice', program: elf, stdin: input }] }),
    );
    expect((await execute({ program: `suite:${suite}/twice` })).exitCode).toBe(3 * 7);
    expect(specula(['compare', `suite:${suite}`]).status).toBe(3 * 7);
  });
});

it("working in / or /usr shows a dynamic program's loader nothing of the host's", async () => {
  const program = build(GLIBC, fileWith('empty.c', 'int main(void) {}'));
  const counts = [];
  for (const folder of [undefined, '/', '/usr']) {
    const { instructions, cycles } = await simulate({ program, folder });
    counts.push([instructions, cycles]);
  }
  expect(counts).toEqual([counts[0], counts[0], counts[0]]);
});

it("a timer's signal interrupts a loop that makes no call, at the same instruction in every executor", async () => {
  const source = `#include <signal.h>
    #include <stdio.h>
    #include <sys/time.h>
    static volatile int ticks;
    static volatile double cells[4];
    static void tick(int number) { ticks++; cells[3] = cells[3] / 3 + number; }
    int main(int argc, char **argv) {
      long rounds = 0;
      signal(SIGALRM, tick);
      setitimer(ITIMER_REAL, &(struct itimerval){{0, 1}, {0, 1}}, 0);
      for (; ticks < 100; rounds++) cells[rounds % 3] += rounds & 1 ? 0.5 : 1.5;
      setitimer(ITIMER_REAL, &(struct itimerval){{0, 0}, {0, 0}}, 0);
      printf("%ld\\n", rounds);
      return cells[0] + cells[1] + cells[2] == rounds + rounds % 2 * 0.5 ? 42 : 1;
    }`;
  const elf = build(GLIBC, fileWith('timer.c', source), ['-O2', '-static']);
  const stacked = (recovery) => runOnCore(elf, { recovery, address: 'hybrid', value: 'hybrid' });
  const runs = [
    await interpret(elf),
    await translate(elf),
    await stacked('squash'),
    await stacked('reissue'),
  ];
  const outcomes = runs.map(({ emulator, output }) => [
    emulator.exitCode,
    emulator.instructions,
    `${output}`,
  ]);
  expect(outcomes).toEqual(Array(4).fill([42, ...outcomes[0].slice(1)]));
  // A hundred microseconds, and the start-up and printing.
  expect(outcomes[0][1]).toBeGreaterThan(100_000);
  expect(outcomes[0][1]).toBeLessThan(115_000);
});
