/** Observers and the guards round predictions, as a user meets them. */
import { expect, it } from 'vitest';
import { specula } from '../support/tools.js';

const run = (...options) => specula(['run', 'lisp', '--warmup', '10k', '--limit', '10k', ...options]);
const resultOf = (...options) => JSON.parse(run(...options, '--json', '-').stdout);

it('an observer leaves the cycles alone, and is counted over the measured loads only', () => {
  const observed = resultOf('--observe', 'value=last,entries=16', '--observe', 'address=oracle');
  expect(observed.cycles).toBe(resultOf().cycles);
  expect(observed.observers).toMatchObject([
    // A tag of 63 - 4 bits, a 5-bit counter and a value.
    { name: 'value=last,entries=16', storageBits: 16 * (59 + 5 + 64) },
    { name: 'address=oracle', correct: observed.loads },
  ]);
  expect(Object.values(observed.overlap).reduce((sum, count) => sum + count)).toBe(observed.loads);
});

it.each(['dlvp', 'avpp'])('%s warns of a front end that is too shallow for it, and of no other', (value) => {
  expect(run('--value', value, '--machine', 'gem5-o3').stderr).toMatch(
    /too shallow.*Raise core.fetchToDecode/s,
  );
  expect(run('--value', value).stderr).not.toMatch(/warning/);
});

it.each([
  [
    ['speculation.verify=speculative', 'speculation.chooser=cooperative'],
    /Use speculation.chooser = check-load/,
  ],
  [['speculation.wrongStoreAddress=squash-all', 'recovery=reissue'], /Use recovery = squash/],
  [['speculation.verify=commit', 'lsq=arb', 'lsq.levels=2'], /Use lsq.levels = 1/],
])('refuses %j', (settings, remedy) => {
  const { status, stderr } = run(...settings.flatMap((setting) => ['--set', setting]));
  expect([status, stderr]).toEqual([125, expect.stringMatching(remedy)]);
});
