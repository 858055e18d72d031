/** Which target a source is built for. The ELF header and QEMU are the witnesses. */
import { execFileSync } from 'node:child_process';
import { chmodSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { compile } from '../../dist/workload/toolchain/toolchain.js';
import { fileWith, newFolder, qemu, specula } from '../support/tools.js';

const built = (name, source) => Buffer.from(compile(fileWith(name, source), () => {}));

/** The ELF flags are 0 for soft float without compressed instructions, and 5 for lp64d with them. */
function targetOf(elf) {
  const flags = elf.readUInt32LE(48);
  return `${{ 0: 'rv64im', 5: 'rv64gc' }[flags]}${elf.includes('GLIBC') ? ' glibc' : ''}`;
}

const START = '.globl _start\n_start:\n';
const POSIX = '#include <sys/mman.h>\n';

it.each([
  ['rv64im', 'words.c', '#include <math.h>\n#include <stdio.h>\nint main(void) { puts("float double"); }'],
  ['rv64im', 'integer.S', `${START}mul a0, a0, a0`],
  ['rv64gc', 'typedef.c', 'typedef float real;\nvolatile real x;\nvoid _start(void) { x *= 3; }'],
  [
    'rv64gc',
    'calls.c',
    '#include <math.h>\n#include <stdlib.h>\nint main(int n, char **v) { return lround(atof(v[0])); }',
  ],
  ['rv64gc', 'atomic.c', '_Atomic int x;\nint main(void) { return x++; }'],
  ['rv64gc', 'inline.c', 'int main(void) { __asm__("fmv.d.x f0, x0"); }'],
  ['rv64gc', 'bits.S', `${START}sh1add a0, a0, a0\nclz a0, a0\nbset a0, a0, a0\nfadd.d f0, f0, f0`],
  ['rv64gc glibc', 'posix.c', `${POSIX}int main(void) { return munlockall(); }`],
])('%s: %s', (target, name, source) => expect(targetOf(built(name, source))).toBe(target));

it('C++ is static, with its library and the mathematical one', () => {
  const source =
    '#include <cmath>\n#include <iostream>\nint main(int n, char **) { std::cout << std::cbrt(27.0 * n); }';
  const elf = fileWith('root.elf', built('root.cpp', source));
  chmodSync(elf, 0o755);
  expect(qemu(elf).toString()).toBe('3');
});

it.each([
  [
    'past a header that picolibc lacks',
    'a.c',
    `${POSIX}int main(void) { return y; }`,
    /'y' undeclared/,
    /mman/,
  ],
  [
    'past a header that glibc lacks',
    'b.c',
    '#include <picolibc.h>\nint main(void) { return y; }',
    /'y' undeclared/,
    /No such/,
  ],
  ['past instructions that RV64IM lacks', 'c.S', `${START}fadd.d f0, f0, f0\nbogus`, /`bogus'/, /fadd/],
])("an error shows the user's mistake, %s", (_, name, source, shown, hidden) => {
  let message = '';
  try {
    built(name, source);
  } catch (error) {
    message = error.message;
  }
  expect(message).toMatch(shown);
  expect(message).not.toMatch(hidden);
});

it('without the glibc compiler, a source that needs it says what to install', () => {
  const PATH = newFolder();
  const bare = 'riscv64-unknown-elf-gcc';
  symlinkSync(
    execFileSync('sh', ['-c', `command -v ${bare}`], { encoding: 'utf8' }).trim(),
    join(PATH, bare),
  );
  const said = (name) => specula(['exec', fileWith(name, `${POSIX}int main() {}`)], { env: { PATH } }).stderr;
  expect(said('a.c')).toMatch(/sys\/mman.h: No such file.*apt-get install gcc-riscv64-linux-gnu/s);
  expect(said('a.cc')).toMatch(/not on PATH.*apt-get install g\+\+-riscv64-linux-gnu/);
});
