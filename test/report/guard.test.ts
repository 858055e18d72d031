import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { failed, faulted, runOf, smallComparison, stored, written } from '../support/reports.js';
import { COMMAND, fileWith, newFolder, ROOT, specula } from '../support/tools.js';

const guard = (before, after, ...flags) =>
  specula(['report', stored(after), '--against', stored(before), ...flags]);
const of = (...runs) => ({ format: 1, points: [{}], runs });

it('passes a run that lands on the tolerance, and fails one cycle more, saying which and by how much', () => {
  const before = of(runOf('steady', 5000), runOf('grown', 10_000), runOf('shrunk', 8000));
  const after = (cycles) => of(runOf('steady', 5000), runOf('grown', cycles), runOf('shrunk', 4000));
  const passed = guard(before, after(10_110), '--tolerance', '1.1%');
  expect([passed.status, passed.stderr]).toEqual([0, '']);
  expect(passed.stdout).toMatch(
    /shrunk +8,000 +4,000 +-50.00% +0% +ok\nPassed: cycles are at most 1.1% over the baseline in 3 of 3 runs.\n$/,
  );
  expect(guard(before, after(10_111), '--tolerance', '1.1%')).toMatchObject({
    status: 1,
    stderr:
      'specula: grown is slower: cycles +1.11%, from 10,000 to 10,111; instructions 0%.\n' +
      'specula: Failed: cycles grew by more than 1.1% in 1 of 3 runs. If that is intended, store a new baseline with --json.\n',
  });
});

it('allows no growth by default, and never rounds one to none', () => {
  const { status, stderr } = guard(runOf('a', 1_000_000), runOf('a', 1_000_001));
  expect([status, stderr]).toEqual([1, expect.stringContaining('cycles +0.0001%')]);
});

it('matches runs by program and point, in any order and spelling', () => {
  const at = (program, size, cycles) => runOf(program, cycles, { set: { 'core.robEntries': size } });
  const before = {
    format: 1,
    points: ['64', '1K'].map((size) => ({ 'core.robEntries': size, value: 'none' })),
    runs: [at('a', 64, 9000), at('a', 1024, 8000), at('b', 64, 7000), at('b', 1024, 6000)],
  };
  const points = [1024, 64].map((size) => ({ value: 'none', 'core.robEntries': size }));
  expect(guard(before, { format: 1, points, runs: before.runs.toReversed() })).toMatchObject({
    status: 0,
    stderr: '',
  });
});

const a = (fields = {}) => runOf('a', 5000, fields);
it('does not pass a run that measured something else, or that one side lacks, and says why', () => {
  const cases = {
    limited: [{ limit: 20_000 }, { limit: 30_000 }, '--limit changed from 20000 to 30000'],
    skipped: [{}, { skip: 5 }, '--skip changed from 0 to 5'],
    smaller: [{ args: ['9'] }, { args: ['1'] }, 'the arguments changed from ["9"] to ["1"]'],
    outgrown: [
      { limit: 12_000, instructions: 11_000 },
      { limit: 12_000 },
      'what ended the run changed from the program to --limit',
    ],
    mended: [failed(a({ program: 'mended' })), {}, "the baseline's run failed: the worker was killed"],
    added: [undefined, {}, 'the baseline has no such run'],
    dropped: [{}, undefined, 'only the baseline has such a run'],
  };
  const side = (index) =>
    of(
      a(),
      ...Object.entries(cases).flatMap(([program, sides]) =>
        sides[index] ? a({ program, ...sides[index] }) : [],
      ),
    );
  const { status, stderr } = guard(side(0), side(1), '--tolerance', '50%');
  expect(status).toBe(1);
  expect(stderr.split('\n').slice(0, -1)).toEqual([
    ...Object.entries(cases).map(
      ([program, [, , reason]]) => `specula: ${program} was not compared: ${reason}.`,
    ),
    expect.stringContaining('Failed: 7 of 8 runs could not be compared.'),
  ]);
});

it.each([
  ['nothing overlaps', () => [smallComparison(), a()], 1, 'no run could be compared'],
  ['the guest gave up early', () => [a(), a({ exitCode: 3 })], 3, 'the exit status changed from 0 to 3'],
  ['the guest faulted', () => [a(), faulted(a())], 139, 'the run faulted: load from 0x0'],
  ['the run failed', () => [a(), of(failed(a()))], 125, 'the run failed: the worker was killed'],
])('does not pass if %s', (_, results, status, reason) => {
  const outcome = guard(...results(), '--tolerance', '50%');
  expect(outcome).toMatchObject({ status, stderr: expect.stringContaining(reason) });
  expect(outcome.stdout).not.toContain('Passed');
});

it('passes with a warning of each thing that may hide a change', () => {
  const set = { 'core.robEntries': 77 };
  const host = (version) => ({ version, command: [] });
  const before = { ...of(a(), runOf('cut', 5000, { limit: 12_000 })), host: host('1.0.0') };
  const after = {
    ...of(a({ instructions: 6000, set }), runOf('cut', 5000, { limit: 12_000, set })),
    host: host('1.1.0'),
  };
  const { status, stdout, stderr } = guard(before, after);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/\na +5,000 +5,000 +0% +-50.00% +ok/)]);
  expect(stderr).toMatch(
    /instruction count has changed since the baseline in a\..*--limit ends a run.*core.robEntries from \d+ to 77.*1\.0\.0.*1\.1\.0/s,
  );
});

it('guards one run, whole or sampled, but not one against the other', () => {
  const run = ['run', 'lzw', '--limit', '20k'];
  const sample = '--sample periodic --sample-count 3 --sample-interval 1k --sample-warmup 1k --jobs 1'.split(
    ' ',
  );
  const { path } = written('json', run);
  expect(specula([...run, '--against', path])).toMatchObject({
    status: 0,
    stdout: '',
    stderr: expect.stringContaining('Passed'),
  });
  expect(specula([...run, '--against', path, '--set', 'core.robEntries=16'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('lzw is slower'),
  });
  const sampled = written('json', [...run, ...sample, '--against', path]);
  expect(sampled).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('the cycles changed from exact to estimated'),
  });
  expect(specula(['report', sampled.path, '--against', fileWith('copy.json', sampled.text)])).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('Sampled cycles are estimates'),
  });
});

it.each([
  [['--tolerance', '1%'], /--tolerance needs a baseline/],
  [['--against', 'results.json', '--tolerance', '1'], /takes a percentage with its sign/],
  [['--against', 'results.json', '--tolerance=-1%'], /takes a percentage with its sign/],
  [['--against', 'absent.json'], /cannot read "absent.json"/],
  [['--against', 'results.json', '--json', './results.json'], /--json would write over the baseline/],
])('refuses %j before the guest starts', (flags, message) => {
  const cwd = join(stored(a()), '..');
  expect(specula(['run', 'lzw', ...flags], { cwd })).toMatchObject({
    status: 125,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});

it('refuses to judge results by themselves', () => {
  const path = stored(a());
  expect(specula(['report', path, '--against', path])).toMatchObject({
    status: 125,
    stderr: expect.stringContaining('its own baseline'),
  });
});

it("the manual's workflow passes a benchmark, and fails it once it does more work", () => {
  const manual = readFileSync(join(ROOT, 'docs/ci.md'), 'utf8');
  const { steps } = parse(/```yaml\n(.*?)```/s.exec(manual)[1]).jobs.cycles;
  const script = (name) => steps.find((step) => step.name === name).run;
  const cwd = newFolder();
  mkdirSync(join(cwd, 'bench'));
  symlinkSync(COMMAND, join(cwd, 'specula'));
  const options = {
    cwd,
    encoding: 'utf8',
    env: {
      ...process.env,
      PATH: cwd + delimiter + process.env.PATH,
      GITHUB_STEP_SUMMARY: join(cwd, 'summary'),
    },
  };
  const compile = (count) => {
    const source = `volatile int sum;\nint main(void) { for (int i = 0; i < ${count}; i++) sum += i; }\n`;
    fileWith('bench/kernel.c', source, cwd);
    execFileSync('sh', ['-ec', script('Compile')], options);
  };
  const check = () => spawnSync('sh', ['-ec', script('Guard the cycles')], options);

  compile(200);
  execFileSync('sh', ['-ec', /^specula compare .* --json bench\/baseline.json$/m.exec(manual)[0]], options);
  expect(check()).toMatchObject({ status: 0, stdout: expect.stringContaining('Passed') });
  compile(400);
  expect(check()).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/kernel is slower: cycles \+\d+\.\d+%/),
  });
  execFileSync('sh', ['-ec', script('Summarise')], options);
  expect(readFileSync(join(cwd, 'summary'), 'utf8')).toContain('kernel is slower');
});
