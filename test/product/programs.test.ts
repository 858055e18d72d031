import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { execute, list, simulate } from '../../dist/index.js';
import { newFolder, qemu, ROOT } from '../support/tools.js';

const NAMES = list().programs.map(({ name }) => name);
const FLOATING_POINT = ['circuit', 'molecule', 'ocean'];
const committed = (name) => join(ROOT, `programs/elf/${name}.elf`);

async function outputOf(job, options) {
  const chunks = [];
  const result = await job({ ...options, onOutput: (_stream, data) => chunks.push(data) });
  return { ...result, output: Buffer.concat(chunks).toString() };
}

it('there are thirteen programs', () => expect(NAMES).toHaveLength(13));

describe.each(NAMES)('%s', (program) => {
  const binary = join(newFolder(), program);
  const native = (args) => execFileSync(binary, args, { encoding: 'utf8' });
  beforeAll(() => {
    execFileSync('gcc', ['-O1', join(ROOT, `programs/${program}.c`), '-o', binary]);
  });

  it("runs some millions of instructions, and prints its native build's result, here and under QEMU", async () => {
    const run = await outputOf(execute, { program });
    expect([run.output, run.exitCode]).toEqual([native([]), 0]);
    expect(qemu(committed(program)).toString()).toBe(run.output);
    expect(run.instructions).toBeGreaterThan(2e6);
    expect(run.instructions).toBeLessThan(10e6);
  });

  // Only the RISC-V build fuses multiplies with adds, and longer runs let the difference grow.
  if (FLOATING_POINT.includes(program))
    it.each(['7', '50', '130', '400'])('agrees with its native build at size %s', async (size) => {
      const run = await outputOf(execute, { program, args: [size] });
      expect([run.output, run.exitCode]).toEqual([native([size]), 0]);
      expect(qemu(committed(program), [size]).toString()).toBe(run.output);
    });

  const recovery = ['squash', 'reissue'][NAMES.indexOf(program) % 2];
  it(`prints it at another size too, under stacked speculation with ${recovery}`, async () => {
    const run = await outputOf(simulate, {
      program,
      args: ['1'],
      // With a limit that it never reaches, the core is compiled from the start.
      limit: '1G',
      set: { address: 'hybrid', value: 'hybrid', recovery },
    });
    expect([run.output, run.exitCode]).toEqual([native(['1']), 0]);
    expect(run.output).not.toBe(native([]));
  });
});

it('the committed ELFs are what `make programs` builds', () => {
  const folder = newFolder();
  execFileSync('make', ['-C', join(ROOT, 'programs'), `OUT=${folder}`]);
  // Only the same compiler gives the same bytes. Any other must give the same results.
  const isSameCompiler = execFileSync('riscv64-unknown-elf-gcc', ['--version'])
    .toString()
    .includes('(12.2.0-14+');
  const essence = (elf) => (isSameCompiler ? readFileSync(elf) : qemu(elf));
  for (const name of NAMES)
    expect(essence(join(folder, `${name}.elf`)).equals(essence(committed(name))), name).toBe(true);
});
