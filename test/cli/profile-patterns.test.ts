import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { assemble, newFolder, specula } from '../support/tools.js';

// 200 loads, one at a time, of 1, 1, 2, 2, 3, 3 and so on. Last value is wrong and right by turns.
const pairs = assemble(
  'li s1, 2\nli s2, 202\n1: srli t1, s1, 1\nsd t1, -8(sp)\nld a1, -8(sp)\nrdcycle t0\naddi s1, s1, 1\nbne s1, s2, 1b',
);
const SMALL = ['--set', 'value.tagBits=0', '--set', 'value.confidenceHistory=2'];
const profile = (...args) => specula(['profile-patterns', ...args]);

it('prints options with which a run predicts after just the histories that reach the rate', () => {
  const { stdout, stderr, status } = profile(pairs, ...SMALL);
  expect([stdout, status]).toEqual([
    '--set value=last --set value.confidence=ssg --set value.confidencePatterns=0x4\n',
    0,
  ]);
  expect(stderr).toBe(
    '1 of 4 histories reach 86%. They came before 49.5% of 200 candidates, and 100% of those were right.\n',
  );
  const run = specula([
    'run',
    pairs,
    '--value',
    'last',
    ...SMALL,
    ...stdout.trim().split(' '),
    '--json',
    '-',
  ]);
  expect(JSON.parse(run.stdout).value).toMatchObject({ predicted: 99, correct: 99 });
});

it('adds up programs, takes a history that is just at the rate, and writes the counts', () => {
  const folder = newFolder();
  const path = join(folder, 'profile.json');
  profile(pairs, pairs, ...SMALL, '--rate', '50', '--json', path);
  expect(readdirSync(folder)).toEqual(['profile.json']);
  expect(JSON.parse(readFileSync(path, 'utf8'))).toMatchObject({
    rate: 50,
    set: { 'value.confidencePatterns': '0x5' },
    histories: [
      { history: '00', right: 2, wrong: 2, isAccepted: true },
      { history: '01', right: 0, wrong: 198, isAccepted: false },
      { history: '10', right: 198, wrong: 0, isAccepted: true },
      { history: '11', right: 0, wrong: 0, isAccepted: false },
    ],
  });
});

it('profiles an address predictor, with ten bits and the rate of the recovery, and leaves out the warm-up', () => {
  const { stdout, stderr } = profile(
    pairs,
    '--address',
    'stride',
    '--recovery',
    'reissue',
    '--warmup',
    '302',
  );
  expect(stdout).toBe(
    `--set address=stride --set address.confidence=ssg --set address.confidencePatterns=0x8${'0'.repeat(255)}\n`,
  );
  expect(stderr).toContain('1 of 1,024 histories reach 65%. They came before 100% of 150 candidates');
});

it.each([
  [['--rate', '0.86'], '--rate must be a percentage from 1 to 100'],
  [['--value', 'oracle'], 'oracle takes no confidence scheme'],
  [['--value', 'last', '--address', 'last'], 'one predictor, not of address and value'],
  [['--limit', '2'], 'last kept no outcome histories in these runs'],
])('refuses %j', (args, message) => {
  expect(profile(pairs, ...args)).toMatchObject({
    status: 125,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});
