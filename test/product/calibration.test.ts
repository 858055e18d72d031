/** Holds `gem5-o3` to gem5's figures. docs/validation.md says what each is compared with. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { execute, simulate } from '../../dist/index.js';
import { newFolder, ROOT, specula } from '../support/tools.js';

const reference = JSON.parse(readFileSync(join(ROOT, 'calibration/reference.json'), 'utf8'));
const STEPS = 32768;
/** A piece of a round is long enough to go once round the ring of `leveltwo`. */
const PIECES = 8;
const folder = newFolder();
const elfOf = (name, rounds) => join(folder, `${rounds}/${name}.elf`);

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

function expectNear(what, ours, gem5, share, slack) {
  const message = `${what}: ${ours}, and gem5 has ${gem5}`;
  expect(Math.abs(ours - gem5), message).toBeLessThanOrEqual(Math.max(share * gem5, slack));
}

it.each(Object.entries(reference.cyclesPerStep))(
  'a step of the probe %s takes %f cycles',
  async (name, gem5) => {
    const lengthOf = async (rounds) =>
      (await execute({ program: elfOf(name, rounds), onOutput() {} })).instructions;
    const twoRounds = await lengthOf(2);
    const round = (await lengthOf(3)) - twoRounds;
    // Two whole runs take several times as long as a piece of the last round.
    const piece = Math.round(round / PIECES);
    const slice = { skip: twoRounds, warmup: piece, limit: piece };
    const { cycles } = await simulate({ program: elfOf(name, 3), machine: 'gem5-o3', ...slice });
    expectNear('cycles', (PIECES * cycles) / STEPS, gem5, 0.02, 0.01);
  },
);

it.each(Object.entries(reference.kernels))(
  "the kernel %s has gem5's counts, and its cycles within 1 in 100",
  (name, gem5) => {
    const path = join(folder, `${name}.json`);
    const { status, stdout, stderr } = specula([
      'run',
      elfOf(name, 5),
      '--machine',
      'gem5-o3',
      '--json',
      path,
    ]);
    expect(status, stderr).toBe(0);
    expect(stdout).toContain(`${gem5.output}\n`);

    const { instructions, cycles, issued, anyPath, caches } = JSON.parse(readFileSync(path, 'utf8'));
    expect(instructions).toBe(gem5.instructions);
    const events = {
      mispredicted: anyPath.redirects,
      violations: anyPath.violations,
      forwardedLoads: anyPath.forwardedLoads,
      l1dFills: caches.l1d.misses,
      l2Misses: caches.l2.misses,
    };
    for (const [what, count] of Object.entries(events)) expectNear(what, count, gem5[what], 0.03, 10);
    expectNear('issued', issued, gem5.issued, 0.01, 0);
    expectNear('cycles', cycles, gem5.cycles, 0.01, 0);
  },
);
