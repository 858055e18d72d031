import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { SpeculaError } from '../../src/base/errors.js';
import { parseExecutable } from '../../src/os/elf.js';
import { emulate, runOnCore } from '../support/machine.js';
import { randomFrom } from '../support/random.js';
import { assemble, print, qemu } from '../support/tools.js';

const whole = () => readFileSync(assemble('nop', '.data\n.dword 1'));

it('a file cut at any length is refused as truncated', async () => {
  const file = whole();
  for (let length = 1; length < file.length; length++) {
    await expect(parseExecutable(file.subarray(0, length), 'cut')).rejects.toThrow(/^cut is truncated/);
  }
});

it('damaged headers are accepted or refused, and never crash the reader', async () => {
  const [file, random] = [whole(), randomFrom(1)];
  let refused = 0;
  for (let round = 0; round < 2000; round++) {
    const damaged = Buffer.from(file);
    for (let hits = random.between(1, 3); hits > 0; hits--)
      damaged[random.between(0, 64 + 3 * 56)] = random.pick([0, 1, 2, 0x80, 0xff]);
    await parseExecutable(damaged, 'damaged').catch((error) => {
      expect(error).toBeInstanceOf(SpeculaError);
      refused++;
    });
  }
  expect(refused).toBeGreaterThan(500);
});

it.each(['0x7ffe0000', '0x80000000', '0xff000000'])(
  'a program linked at %s runs as under QEMU',
  async (address) => {
    const elf = assemble(
      `call 1f\n1: la t0, cell\nsd ra, 0(t0)\nld t1, 0(t0)\nadd t1, t1, t0\nsd t1, 8(t0)\n${print('cell', 16)}`,
      '.data\ncell: .zero 16',
      [`-Wl,-Ttext=${address}`],
    );
    expect((await emulate(elf)).output).toEqual(qemu(elf));
    expect((await runOnCore(elf, { address: 'oracle' })).output).toEqual(qemu(elf));
  },
);

it.each([
  ['RV64E', 48, 8, /built for RV64E.*-march=rv64gc/],
  ['AArch64', 18, 183, /not RISC-V.*riscv64-linux-gnu-gcc/],
])('a program for %s is refused with a remedy', async (_name, field, value, message) => {
  await expect(parseExecutable(whole().fill(value, field, field + 1), 'it')).rejects.toThrow(message);
});
