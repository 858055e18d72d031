/** Each environment from source: optimised and not, stripped and not, functional and on the core. */
import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { FREESTANDING, PICOLIBC } from '../support/tools.js';
import { build, GLIBC, outcomeOf, reference, runGuest, underQemu } from './guests.js';

const BARE = 'riscv64-unknown-elf-gcc';
const GIVEN = { args: ['word'], stdin: 'typed line\n' };
const STATIC_PIE = ['-nostdlib', '-fPIE', '-Wl,-pie,--no-dynamic-linker,--no-relax', '-fno-stack-protector'];
const BOARD = ['-ffreestanding', '-mcmodel=medany', '-Wl,-Ttext=0x80000000', ...FREESTANDING];

const qemu = (elf) => underQemu(elf, GIVEN.args, GIVEN);
const native = (source) => () => reference([build('gcc', source, ['-lm']), ...GIVEN.args], GIVEN);

describe.each([
  ['static glibc', GLIBC, 'library.c', ['-static', '-lm'], qemu],
  ['dynamic glibc', GLIBC, 'library.c', ['-lm'], qemu],
  ['dynamic glibc at a fixed address', GLIBC, 'library.c', ['-no-pie', '-lm'], qemu],
  ['static PIE', GLIBC, 'self-relocating.c', STATIC_PIE, qemu],
  ['static C++', 'riscv64-linux-gnu-g++', 'objects.cc', ['-static', '-Wl,--gc-sections'], qemu],
  ['dynamic C++', 'riscv64-linux-gnu-g++', 'objects.cc', [], qemu],
  [
    'the proxy kernel',
    BARE,
    'portable.c',
    ['-DPROXY_KERNEL=1', '-ffreestanding', ...FREESTANDING],
    native('portable.c'),
  ],
  [
    'the proxy kernel by openat',
    BARE,
    'portable.c',
    ['-DPROXY_KERNEL=2', '-ffreestanding', ...FREESTANDING],
    native('portable.c'),
  ],
  ['semihosting', BARE, 'library.c', PICOLIBC, native('library.c')],
  ['HTIF', BARE, 'portable.c', ['-DHTIF', ...BOARD], native('portable.c')],
])('%s', (_name, compiler, source, flags, expectationFor) => {
  it.each(['-O0', '-O2'])('at %s', async (level) => {
    const elf = build(compiler, source, [...flags, level]);
    const stripped = `${elf}.stripped`;
    execFileSync('riscv64-linux-gnu-strip', [elf, '-o', stripped]);
    const expected = expectationFor(elf);
    expect(expected.status).toBe(3);

    const counts = new Set();
    for (const program of [elf, stripped]) {
      // The core is slow, so it gets one file of each level: the plain one at -O0, and the stripped at -O2.
      const isTimed = (program === stripped) === (level === '-O2');
      for (const job of isTimed ? ['exec', 'run'] : ['exec']) {
        const run = await runGuest(program, { job, ...GIVEN });
        expect(outcomeOf(run)).toEqual(expected);
        expect(run.warnings).toEqual([]);
        counts.add(run.instructions);
      }
    }
    expect(counts.size).toBe(1);
  });
});
