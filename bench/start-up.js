/** How long the command takes over a program that does next to nothing, against Node itself. */
import { execFileSync } from 'node:child_process';
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { COMMAND, row, timeCommand } from './measure.js';

const ROUNDS = 15;
/** With their names, these make a file of over 30 MB. */
const IDLE_FUNCTIONS = 145_000;

function build(folder, name, flags) {
  const [source, elf] = [join(folder, 'hello.c'), join(folder, name)];
  writeFileSync(source, '#include <stdio.h>\nint main(void) { printf("hello, %s %d\\n", "world", 1); }\n');
  execFileSync('riscv64-linux-gnu-gcc', ['-O2', source, ...flags, '-o', elf]);
  return elf;
}

export function benchStartUp(folder) {
  const ballast = join(folder, 'ballast.s');
  const idle = (_, n) =>
    `.globl a_function_that_nothing_calls_${n}\na_function_that_nothing_calls_${n}: .fill 24, 4, 0x13\nret\n`;
  writeFileSync(ballast, Array.from({ length: IDLE_FUNCTIONS }, idle).join(''));
  const [small, large] = [build(folder, 'small', ['-static']), build(folder, 'large', ['-static', ballast])];
  const dynamic = build(folder, 'dynamic', []);
  const size = `${(statSync(large).size / 1e6).toFixed(0)} MB`;
  const commands = Object.entries({
    'node -e 0': ['-e', '0'],
    'exec, static': [COMMAND, 'exec', small],
    'exec, dynamic': [COMMAND, 'exec', dynamic],
    'run, static': [COMMAND, 'run', small],
    'run, dynamic': [COMMAND, 'run', dynamic],
    [`exec, ${size}`]: [COMMAND, 'exec', large],
    '  with --from main': [COMMAND, 'exec', large, '--from', 'main'],
    [`run, ${size}`]: [COMMAND, 'run', large],
  });

  // The commands take turns, so that a slow spell of the host falls on all of them.
  const rounds = Array.from({ length: ROUNDS }, () =>
    commands.map(([, args]) => timeCommand([process.execPath, ...args], {}, 1).wall),
  );
  const best = commands.map((_, index) => Math.min(...rounds.map((round) => round[index])));
  row('start-up: hello world', 'wall seconds', 'times node');
  for (const [index, [name]] of commands.entries())
    row(`  ${name}`, best[index].toFixed(3), (best[index] / best[0]).toFixed(1));
}
