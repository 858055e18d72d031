import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { execute, simulate } from '../dist/index.js';
import { newFolder, ROOT } from './support/tools.js';

const reference = JSON.parse(readFileSync(join(ROOT, 'calibration/reference.json'), 'utf8'));
const STEPS = 32768;
const folder = newFolder();

beforeAll(() => {
  for (const [rounds, source] of [
    [5, 'kernels.c'],
    [2, 'probes.c'],
    [3, 'probes.c'],
  ]) {
    execFileSync('sh', [
      join(ROOT, 'calibration/build.sh'),
      join(folder, `${rounds}`),
      `${rounds}`,
      join(ROOT, 'calibration', source),
    ]);
  }
});

it.each(Object.entries(reference.kernels))("the kernel %s prints gem5's output", async (name, { output }) => {
  let printed = '';
  await execute({
    program: join(folder, `5/${name}.elf`),
    onOutput: (_stream, data) => (printed += Buffer.from(data)),
  });
  expect(printed).toBe(`${output}\n`);
});

it.each(['add', 'multiply', 'divide', 'jump', 'levelone', 'leveltwo', 'memory', 'forward', 'steady'])(
  "on gem5-o3, a step of the probe %s takes gem5's cycles, within 3 in 100",
  async (name) => {
    const cycles = async (rounds) =>
      (await simulate({ program: join(folder, `${rounds}/${name}.elf`), machine: 'gem5-o3', onOutput() {} }))
        .cycles;
    const step = ((await cycles(3)) - (await cycles(2))) / STEPS;
    expect(Math.abs(step / reference.cyclesPerStep[name] - 1)).toBeLessThan(0.03);
  },
);
