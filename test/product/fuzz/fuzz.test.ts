/** `make fuzz` runs this with more rounds. docs/limits.md says how to repeat one case. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { SpeculaError } from '../../../src/base/errors.js';
import { folderWith } from '../../os/guests.js';
import { newFolder } from '../../support/tools.js';
import { calls } from './calls.js';
import { runCampaign } from './campaign.js';
import { findings, machines, results, simpoints, studies, suites } from './files.js';
import { checkpoints, programs, settings } from './guests.js';

const ROUNDS = Number(process.env.FUZZ_ROUNDS || 1);
const FIRST_SEED = Number(process.env.FUZZ_SEED || 0);

/** The cases in a round. */
const TARGETS = [
  ['programs', programs, 300],
  ['settings', settings, 16],
  ['machines', machines, 120],
  ['studies', studies, 70],
  ['suites', suites, 70],
  ['findings', findings, 150],
  ['checkpoints', checkpoints, 50],
  ['results', results, 50],
  ['simpoints', simpoints, 16],
  ['calls', calls, 16],
];

it.each(TARGETS)(
  'damaged %s run, or are refused with a sentence',
  { timeout: 300_000 * Math.max(1, ROUNDS) },
  async (name, target, cases) => {
    vi.stubEnv('SPECULA_ENGINE', 'javascript');
    // Deep, so that even a path that climbs ends within the test's own folder.
    const outer = folderWith({ 'a/b/c/d/bait': 'untouched', 'a/b/c/d/e/in.txt': 'input' }, newFolder());
    const attempt = await target(join(outer, 'a/b/c/d/e'));
    const { ran, refused, faults } = await runCampaign(name, attempt, FIRST_SEED, Math.ceil(cases * ROUNDS));
    if (ROUNDS > 1) console.log(`${name}: ${ran} ran, ${refused} refused, ${faults.length} faults`);
    expect(faults.join('\n')).toBe('');
    expect(Math.min(ran, refused)).toBeGreaterThan(0);
    const beside = join(outer, 'a/b/c/d');
    expect([readdirSync(beside), readFileSync(join(beside, 'bait'), 'utf8')]).toEqual([
      ['bait', 'e'],
      'untouched',
    ]);
  },
);

it('a campaign tells a fault from a refusal', async () => {
  const errors = [
    new SpeculaError('it is bad. Mend it.'),
    new SpeculaError('it is undefined.'),
    new RangeError('too long.'),
  ];
  const outcome = await runCampaign(
    'errors',
    () => errors.length > 0 && Promise.reject(errors.shift()),
    0,
    4,
  );
  expect(outcome).toEqual({
    ran: 1,
    refused: 1,
    faults: [expect.stringMatching(/^seed 1/), expect.stringMatching(/^seed 2/)],
  });
});
