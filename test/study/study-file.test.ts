import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { ComparisonError, compare, simulate } from '../../src/index.js';
import { Pool } from '../../src/study/workers/pool.js';
import { Lab, READER, withoutHost } from '../support/study.js';
import { specula } from '../support/tools.js';

const STUDY = `
format = 1
title = "Windows"
programs = ["lzw", { name = "small", program = "src/reader.c", args = ["data.txt"], skip = 0, warmup = 0 }]
skip = "20k"
warmup = 2000
limit = "5k"
machine = "machines/mine.toml"
baseline = { configuration = "plain", core.robEntries = 128 }

[set]
recovery = "reissue"

[[configurations]]
name = "predicting"
value = "stride"
"value.entries" = 256

[[configurations]]
name = "plain"

[vary]
core.robEntries = [64, 128]
`;
const FILES = {
  'work/study.toml': STUDY,
  'work/src/reader.c': READER,
  'work/data.txt': '12',
  'work/machines/mine.toml': 'extend = "default"\ndependence = "load-wait"',
};

describe('a study file', () => {
  test('gives each program on each point what `run` gives, with paths from its own folder', async () => {
    const lab = new Lab(FILES);
    const { status, stderr, stdout, title, points, runs, host } = await lab.compare(['work/study.toml']);
    expect([status, stderr, title, host.study]).toEqual([0, '', 'Windows', STUDY]);
    expect(points.map(Object.values)).toEqual([
      ['plain', 128],
      ['predicting', 64],
      ['predicting', 128],
      ['plain', 64],
    ]);
    expect(stdout).toContain('predicting');
    expect(runs.map(({ program }) => program)).toEqual([...Array(4).fill('lzw'), ...Array(4).fill('small')]);

    const flags =
      '--machine machines/mine.toml --recovery reissue --value stride --set value.entries=256 --set core.robEntries=64 --limit 5k --json -';
    const alone = (args, guest = []) =>
      JSON.parse(specula(['run', ...args, ...flags.split(' '), ...guest], { cwd: lab.path('work') }).stdout);
    expect(withoutHost(runs[1])).toEqual(withoutHost(alone(['lzw', '--skip', '20k', '--warmup', '2000'])));
    expect(withoutHost(runs[5])).toEqual({
      ...withoutHost(alone(['src/reader.c'], ['--', 'data.txt'])),
      program: 'small',
    });
  });

  test('yields to flags', async () => {
    const flags = [
      '--limit',
      '1k',
      '--recovery',
      'squash',
      '--vary',
      'core.robEntries=128',
      '--vary',
      'address=none,last',
    ];
    const { runs, points } = await new Lab(FILES).compare(['work/study.toml', ...flags]);
    expect(points.map((point) => Object.values(point).join())).toEqual([
      'plain,128,none',
      'predicting,128,none',
      'predicting,128,last',
      'plain,128,last',
    ]);
    expect(new Set(runs.map(({ instructions, config }) => `${instructions} ${config.recovery}`))).toEqual(
      new Set(['1000 squash']),
    );
  });

  test('takes suites, whose slices and folders hold unless it gives its own', async () => {
    const lab = new Lab({
      'a/study.toml':
        'programs = ["suite:../b/suite.toml", { name = "again", program = "suite:../b/suite.toml/one", limit = 70 }]\nwarmup = 10',
      'b/suite.toml':
        'format = 1\n[[programs]]\nname = "one"\nprogram = "reader.c"\nargs = ["data"]\nlimit = 900\nwarmup = 99',
      'b/reader.c': READER,
      'b/data': '9',
    });
    const { runs } = await lab.compare(['a/study.toml']);
    expect(runs.map(({ program, warmup, instructions }) => [program, warmup, instructions])).toEqual([
      ['one', 10, 900],
      ['again', 10, 70],
    ]);
  });

  test('samples as the flags do', async () => {
    const lab = new Lab({
      'study.toml':
        'programs = ["lzw"]\nlimit = "200k"\nvary.value = ["none", "last"]\n[sample]\nmethod = "periodic"\ninterval = "5k"\ncount = 3',
    });
    const flags =
      'lzw --no-store --limit 200k --vary value=none,last --sample periodic --sample-interval 5k --sample-count 3';
    const expected = withoutHost((await lab.compare(flags.split(' '))).runs);
    expect(expected[1].sample.speedup.value).toBeGreaterThan(0);
    expect(withoutHost((await lab.compare(['study.toml'])).runs)).toEqual(expected);
    // The stored runs must not remember which was the baseline.
    const { runs } = await lab.compare(['study.toml', '--vary', 'value=last,none']);
    expect(runs[0].sample.speedup.value).toBe(1);
    expect(runs[1].sample.speedup.value * expected[1].sample.speedup.value).toBeCloseTo(1, 10);
  });

  test('--dry-run lists the runs, and makes nothing', async () => {
    const lab = new Lab({
      'study.toml':
        'programs = ["lzw"]\nlimit = 100\n[vary]\nvalue = ["none", "last"]\n"value.entries" = [16, 32]',
    });
    const { status, stdout, runs } = await lab.compare(['study.toml', '--dry-run']);
    expect([status, runs, existsSync(lab.path('store'))]).toEqual([0, undefined, false]);
    expect(stdout.split('\n')).toEqual([
      'to run  lzw  value=none value.entries=16',
      'repeat  lzw  value=none value.entries=32',
      'to run  lzw  value=last value.entries=16',
      'to run  lzw  value=last value.entries=32',
      '',
      '4 runs: 3 to simulate, 0 in the store, 1 on the same machine as another',
      '',
    ]);
  });

  const LONG = 'programs = ["lzw"]\n';
  test.concurrent.each([
    [`${LONG}limt = 5`, [], /in line \d of study.toml: unknown key "limt". Did you mean "limit"/],
    [`${LONG}format = 2`, [], /has format 2.*Upgrade/],
    ['title = "x"', [], /there are no programs/],
    ['programs = ["lzw", "missing.elf"]', [], /cannot read the program ".*missing.elf"/],
    ['programs = ["lzw", "lzw"]', [], /two of the study's programs are named "lzw"/],
    ['programs = ["lzw", { progam = "x" }]', [], /program 2: unknown key "progam"/],
    [`${LONG}[vary]\nvalue = ["none", "strid"]`, [], /\[vary\]: unknown value predictor "strid"/],
    [`${LONG}[vary]\nvalue = "none"`, [], /value must be a list/],
    [`${LONG}[set]\ncore.robEntrees = 4`, [], /\[set\]: unknown setting "core.robEntrees"/],
    [`${LONG}[set]\nvalue = "last"\nvalue.entries = 4`, [], /line 4.*value\.name/],
    [`${LONG}[configurations.mine]\nvalue = "last"`, [], /each headed \[\[configurations\]\]/],
    [`${LONG}[[configurations]]\nvalue = "last"`, [], /has no name/],
    [`${LONG}configurations = [{ name = "a" }, { name = "a" }]`, [], /two configurations are named "a"/],
    [
      `${LONG}configurations = [{ name = "a", core.robEntries = -1 }]`,
      [],
      /configuration "a": core.robEntries must be/,
    ],
    [
      `${LONG}configurations = [{ name = "a", value = "last" }]`,
      ['--vary', 'value=none,last'],
      /value is varied, and also set/,
    ],
    [
      `${LONG}baseline = "bsae"\nconfigurations = [{ name = "base" }]`,
      [],
      /baseline: unknown configuration "bsae"/,
    ],
    [`${LONG}baseline = { value = "none" }\nvary.address = ["none"]`, [], /value, which is not varied/],
    [`${LONG}[sample]\nmethod = "periodic"\ncuont = 3`, [], /no option "cuont"/],
    [`${LONG}[slurm]\ntime = "soon"`, [], /\[slurm\]: Slurm's time must be/],
    [`${LONG}[slurm]\noptions = ["--array=1-4"]`, [], /submitted with --array=1-4/],
    [LONG, ['lisp'], /Give study.toml alone/],
    [LONG, ['--json', 'study.toml'], /it is an input/],
    [LONG, ['--store', 'study.toml/below'], /cannot keep runs in/],
    [LONG, ['--slurm-time', '5'], /Add --executor slurm/],
    [LONG, ['--executor', 'slurm', '--no-store'], /Drop --no-store/],
    [LONG, ['--executor', 'slrum'], /Did you mean "slurm"/],
  ])('is refused before any run: %j %j', async (text, flags, message) => {
    const lab = new Lab({ 'study.toml': text });
    const { status, stderr, stdout } = await lab.compare(['study.toml', ...flags]);
    expect(stderr).toMatch(message);
    expect([status, stdout, lab.stored(), readFileSync(lab.path('study.toml'), 'utf8')]).toEqual([
      125,
      '',
      [],
      text,
    ]);
  });
});

describe('a run that fails', () => {
  const programs = '[{ name = "short", program = "reader.c", skip = "1M" }, "lzw"]';
  const files = {
    'reader.c': READER,
    'study.toml': `programs = ${programs}\nlimit = 1000\nvary.value = ["none", "last"]`,
  };

  test('is shown with its cause, while the others finish and are kept', async () => {
    const lab = new Lab(files);
    const { status, stdout, runs } = await lab.compare(['study.toml']);
    expect(status).toBe(125);
    expect(runs.map(({ error, instructions }) => error?.slice(0, 11) ?? instructions)).toEqual([
      'short ended',
      'short ended',
      1000,
      1000,
    ]);
    expect(runs[0]).not.toHaveProperty('cycles');
    expect(stdout).toMatch(/failed[\s\S]*nothing is\s+left to measure/);
    expect(lab.stored()).toHaveLength(2);
  });

  test('makes the library reject, with the other runs in the error', async () => {
    const error = await compare({ study: new Lab(files).path('study.toml') }).catch((caught) => caught);
    expect(error).toBeInstanceOf(ComparisonError);
    expect(error.message).toMatch(/^short value=none: short ended.* 1 more of the 4 runs failed too.$/);
    expect(error.comparison.runs[3].instructions).toBe(1000);
  });
});

test('each program is fast-forwarded once, with the results of a run that does so itself', async () => {
  const ask = vi.spyOn(Pool.prototype, 'ask');
  const slice = { from: 'main', skip: '300k', warmup: 1000, limit: 3000 };
  const { runs } = await compare({
    programs: ['lzw', 'lisp'],
    ...slice,
    vary: { value: ['none', 'last', 'stride'] },
  });
  const skips = ask.mock.calls.map(([, , argument]) => (argument.job ?? argument).slice.skip);
  expect(skips.sort()).toEqual([0, 0, 0, 0, 0, 0, 300_000, 300_000]);
  const alone = await simulate({ program: 'lisp', ...slice, set: { value: 'stride' }, onOutput: () => {} });
  expect(withoutHost(runs[5])).toEqual(withoutHost(alone));
});

test('a terminal shows a bar and the time left', async () => {
  const lab = new Lab();
  const prefix = ['sh', '-c', 'exec script -qefc "exec $*" /dev/null', 'sh'];
  const { child, output, ended } = lab.start(
    ['lzw', 'lisp', '--jobs', '1', '--limit', '1M', '--vary', 'value=all'],
    { prefix, env: { TERM: 'xterm' }, input: null },
  );
  const bar = /\[#*\.+\] \d+ of \d+ runs done, \d+ (s|min) left/;
  await Promise.race([
    ended,
    new Promise((resolve) => child.stdout.on('data', () => bar.test(output.stdout) && resolve())),
  ]);
  child.stdin.end('\x03');
  await ended;
  expect(output.stdout).toMatch(bar);
});
