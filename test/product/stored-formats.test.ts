/**
 * Files of earlier releases still open, and what was stored is still written. Machines, suites, checkpoints and
 * single results have their fixtures' tests beside their others.
 */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { fieldsOf } from '../../scripts/public-names.js';
import { compare, simulate } from '../../src/index.js';
import { pointsOf } from '../../src/study/design/points.js';
import { studyRequestOf } from '../../src/study/options/compare.js';
import { newFolder, ROOT, specula } from '../support/tools.js';

const fixture = (name = '.') => join(ROOT, 'test/fixtures', name);
/** Two tests run the same study. */
const store = newFolder();
const stored = (name) => JSON.parse(readFileSync(fixture(name), 'utf8'));
const lost = (old, now) => fieldsOf(old).filter((field) => !fieldsOf(now).includes(field));

it('a study of format 1 means what it did', () => {
  const request = studyRequestOf({ study: fixture('study-format-1.toml') });
  const common = {
    from: 'main',
    skip: 1000,
    warmup: 500,
    limit: 4000,
    allow: [fixture()],
    sysroot: fixture('..'),
  };
  const home = fixture('checkpoint-format-1');
  expect(request).toMatchObject({
    title: 'A stored study',
    description: 'Later releases must read this as it was meant.',
    programs: [
      { program: 'lzw', ...common, folder: fixture() },
      {
        name: 'resumed',
        program: join(home, 'resume.elf'),
        stdin: fixture('study-format-1.toml'),
        args: ['one'],
        folder: home,
        allow: [fixture('..')],
        sysroot: fixture(),
        restore: join(home, 'resume.ckpt'),
        warmup: 10,
        limit: 20,
      },
      { name: 'late', program: 'lisp', ...common, from: '_start', skip: 5 },
    ],
    sample: {
      method: 'simpoint',
      interval: 1000,
      count: 2,
      warmup: 100,
      functionalWarmup: 200,
      branchWarmup: 300,
      seed: 7,
      save: fixture('saved/'),
      load: fixture('loaded/'),
    },
    store: { folder: fixture('runs') },
    slurm: { sbatchArguments: ['--partition=short', '--time=30:00', '--mem=2G', '--account=lab'] },
  });
  const { points, resolutions } = pointsOf(request.space, 1);
  expect(points.map((point) => Object.values(point).join(' '))).toEqual([
    'last 64',
    'none 32',
    'none 64',
    'last 32',
  ]);
  expect(resolutions[0].config).toMatchObject({
    recovery: 'reissue',
    core: { robEntries: 64 },
    value: { name: 'last', entries: 256 },
  });
  expect(resolutions[0].config.core.issueWidth).toBeLessThan(resolutions[1].config.core.issueWidth);
});

it('findings of format 1 get their verdicts, in a report with every field that it had', () => {
  const { stdout } = specula([
    'reproduce',
    fixture('findings-format-1/findings.toml'),
    '--jobs',
    '1',
    '--store',
    store,
    '--json',
    '-',
  ]);
  const report = JSON.parse(stdout);
  const { findings } = report.papers[0];
  expect(findings.map(({ verdict, reason }) => [verdict, reason])).toEqual([
    ['agrees', undefined],
    ['differs', 'Nothing predicts them.'],
    ['cannot be tested here', 'Energy is not modelled.'],
  ]);
  expect(findings[0].figures.map(({ ours }) => ours)).toEqual([100, 0, 0, 100, expect.closeTo(4)]);
  expect(lost(stored('findings-format-1/report.json'), report)).toEqual([]);
});

it('a sampled comparison of format 1 is reported with its own figures', () => {
  const { title, runs } = stored('comparison-format-1.json');
  const { status, stdout } = specula(['report', fixture('comparison-format-1.json'), '--markdown', '-']);
  const [ipc, speedup] = [runs[1].instructions / runs[1].cycles, runs[0].cycles / runs[1].cycles];
  expect(stdout).toContain(`| \`oracle\` | ${ipc.toFixed(3)} | ${speedup.toFixed(3)} |`);
  expect(stdout).toMatch(new RegExp(`${title}.*estimated from 2 periodic intervals.*Observers`, 's'));
  expect(status).toBe(0);
});

it('a new comparison has every field of that one', async () => {
  const { host, ...old } = stored('comparison-format-1.json');
  const now = await compare({ study: fixture('findings-format-1/study.toml'), jobs: 1, store });
  const withoutOverlap = (field) => !field.includes('.overlap.');
  expect(lost(old, now).filter(withoutOverlap)).toEqual([]);
});

it('a new profile has every field of a stored one', async () => {
  const { profile } = await simulate({
    program: 'lisp',
    limit: '5k',
    set: { observers: 'value=last' },
    profile: true,
  });
  const load = profile.loads.find(({ stores }) => stores.length > 0);
  expect(lost(stored('profiled-load-format-1.json'), load)).toEqual([]);
});
