/** CPU time and peak memory at the usual size of each input, and at ten times that. docs/limits.md gives the method. */
import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { COMMAND, root, row } from './measure.js';

/** Fills, prints or opens as much as its arguments say, and then passes `done`. */
const GUEST = `
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
const char ballast[BALLAST] = {1};
__attribute__((noipa)) void done(const void *used) {}
int main(int count, char **words) {
  long amount = atol(words[2]), *heap = words[1][0] == 'f' ? malloc(amount) : 0;
  char text[64];
  for (long at = 0; heap && at < amount / 8; at++) heap[at] = at * 40503;
  for (long at = 0; words[1][0] == 'p' && at < amount; at += 64) printf("%.63s\\n", "a line of text, such as a program prints while it starts up.....");
  for (long at = 0; words[1][0] == 'o' && at < amount; at++)
    if (sprintf(text, "opened-%ld", at), open(text, O_RDWR | O_CREAT, 0600) < 0) return 1;
  done(heap), done(ballast);
}`;
const QUEUES = {
  robEntries: 320,
  issueQueueEntries: 128,
  loadQueueEntries: 128,
  storeQueueEntries: 72,
  intRegisters: 288,
};

function guestIn(folder, ballast = 1) {
  const [source, elf] = [join(folder, 'scale.c'), join(folder, 'scale.elf')];
  writeFileSync(source, GUEST);
  execFileSync('riscv64-linux-gnu-gcc', ['-O2', '-static', `-DBALLAST=${ballast}`, source, '-o', elf]);
  return elf;
}

const upTo = (count) => Array.from({ length: count }, (_, index) => 100 + index).join(',');

/** Each gives a command for `n` times the usual size. A row may read what the one above it wrote. */
const rowsIn = (folder) => ({
  '5M instructions': (n) => `run lisp --limit ${5 * n}M -- 500`,
  'a window of 320': (n) =>
    `run lisp --limit 2M ${Object.entries(QUEUES)
      .map(([key, size]) => `--set core.${key}=${size * n}`)
      .join(' ')}`,
  'tables of 16K, L3 of 16 MB': (n) =>
    `run lisp --limit 2M --value context --set value.entries=${n > 1 ? 256 : 16}K --set l3.size=${n > 1 ? 256 : 16}MB`,
  'an ELF file of 30 MB': (n) => `exec ${guestIn(folder, 30e6 * n)} -- open 0`,
  'a guest of 100 MB': (n) => `exec ${guestIn(folder)} -- fill ${1e8 * n}`,
  '  its checkpoint': (n) => `checkpoint scale.elf --from done --output ${n}.ckpt -- fill ${1e8 * n}`,
  '  restored': (n) => `exec scale.elf --restore ${n}.ckpt -- fill ${1e8 * n}`,
  '10 MB of output, kept': (n) => `checkpoint scale.elf --from done --output ${n}.ckpt -- print ${1e7 * n}`,
  '100 open files': (n) => `exec scale.elf -- open ${100 * n}`,
  'a study of 200 runs': (n) =>
    `compare lzw lisp --limit 1k --jobs 1 --store store-${n} --json ${n}.json --vary memory.latency=${upTo(100 * n)}`,
  '  its page and CSV': (n) => `report ${n}.json --html ${n}.html --csv ${n}.csv`,
});

function usageOf(command, cwd) {
  const args = ['-r', join(root, 'bench/report-usage.cjs'), COMMAND, ...command.split(' ')];
  const { status, output } = spawnSync(process.execPath, args, {
    cwd,
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
  });
  if (status !== 0) throw new Error(`specula ${command} failed:\n${output[2]}`);
  const { seconds, megabytes } = JSON.parse(output[3]);
  return [seconds.toFixed(2), megabytes.toFixed(0)];
}

export function benchScale(folder) {
  row('the usual size', 'CPU s', 'MB', 'x10: CPU s', 'x10: MB');
  for (const [name, commandAt] of Object.entries(rowsIn(folder)))
    row(name, ...[1, 10].flatMap((times) => usageOf(commandAt(times), folder)));
}
