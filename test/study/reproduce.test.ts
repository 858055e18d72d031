import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Formula } from '../../src/study/reproduce/formula.js';
import { paperNames, readPaper } from '../../src/study/reproduce/paper-file.js';
import { Lab } from '../support/study.js';
import { ROOT, specula } from '../support/tools.js';

describe('a formula', () => {
  const RUNS = {
    base: [{ ipc: 1 }, { ipc: 2 }],
    'mine size=4': [
      {
        ipc: 4,
        loads: 10,
        value: { correct: 1, events: { late: 3 } },
        overlap: { rn: 2, rw: 5, nr: 7 },
        observers: [{ correct: 6 }],
      },
      { ipc: 2, loads: 40, value: { correct: 0, events: {} }, overlap: {}, observers: [{ correct: 8 }] },
    ],
  };
  const scope = { runsAt: (label) => RUNS[label], figures: new Map([['half', 0.5]]) };
  const formula = (text) =>
    new Formula(text.replaceAll('@', "'mine size=4'"), { points: Object.keys(RUNS), figures: ['half'] });

  test.each([
    ["gain(@, 'base')", 100],
    ["mean(gains(@, 'base'))", 150],
    ["min(gains('base', @))", -75],
    ["share(gains(@, 'base') > 0)", 50],
    ['mean(100 * run(@).value.correct / run(@).loads)', 5],
    ['100 * sum(run(@).value.correct) / sum(run(@).loads)', 2],
    ['sum(run(@).value.events.late)', 3],
    ['max(run(@).observers[0].correct)', 8],
    ["sum(overlap(@, 'r?'))", 7],
    ['geomean(run(@).loads)', 20],
    ['max(abs(-run(@).loads), 3) - half', 39.5],
  ])('%s is %d', (text, expected) => expect(formula(text).number(scope)).toBeCloseTo(expected, 9));

  test.each([
    ["gain('mine', 'base')", /unknown point "mine"/],
    ['gain(@)', /unknown point/],
    ['median(1)', /unknown function/],
    ['halve > 1', /Did you mean "half"/],
    ['1 % 2', /unknown operator/],
    ['half half', /not one formula/],
    ['abs(1)(2)', /not one formula/],
    ['sum(run(@).lods)', /Did you mean "loads"/],
    ['run(@).loads', /a number that is none/],
    ['min(run(@).loads / run(@).value.correct)', /divides by a count of 0/],
  ])('%s is refused', (text, message) => expect(() => formula(text).number(scope)).toThrow(message));

  test('that nests too deep for the parser is refused by its length', () => {
    expect(() => formula(`${'('.repeat(9000)}1`)).toThrow(/over 1000 characters/);
  });
});

describe('specula reproduce', () => {
  const finding = (id, rest) =>
    `[[findings]]\nid = "${id}"\nsource = "Table 1"\nclaim = "A | claim."\n${rest}\n`;
  const ruled = (id, rule, point = 'value=oracle') =>
    finding(
      id,
      `figures = [{ name = "right", label = "%", paper = "99", ours = "mean(100 * run('${point}').value.correct / run('${point}').value.predicted)" }]\nrules = ["right > 0", "${rule}"]\ncause = "Oracles never err."`,
    );
  const labOf = (...findings) =>
    new Lab({
      'study.toml': 'programs = ["lzw"]\nlimit = "3k"\nvary.value = ["none", "oracle"]',
      'mine.toml': `citation = "A paper."\nstudies = ["study.toml"]\n${findings.join('')}`,
    });
  const reproduce = (lab, ...flags) =>
    specula(['reproduce', 'mine.toml', '--jobs', '1', ...flags], { cwd: lab.folder });

  test('lets the results decide each verdict', () => {
    const lab = labOf(
      ruled('M1', 'right == 100'),
      ruled('M2', 'right < 100'),
      finding('M3', 'untestable = "It is about energy."'),
    );
    const { status, stdout } = reproduce(lab, '--json', 'out.json', '--markdown', 'out.md');
    const { findings } = JSON.parse(readFileSync(lab.path('out.json'), 'utf8')).papers[0];
    expect(findings.map(({ verdict, reason }) => [verdict, reason])).toEqual([
      ['agrees', undefined],
      ['differs', 'Oracles never err.'],
      ['cannot be tested here', 'It is about energy.'],
    ]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/M2 differs\n.*\n.*paper +ours\n +right: % +99 +100\n.*\n +Fails: right < 100/);
    expect(readFileSync(lab.path('out.md'), 'utf8')).toContain(
      '| M1 | A &#124; claim. (Table 1) | `right`, %: 99 → **100** | **agrees**',
    );
  });

  test('gives no verdict from a ratio of nothing', () => {
    const { status, stderr } = reproduce(labOf(ruled('M1', 'right < 100', 'value=none')));
    expect([status, stderr]).toEqual([
      125,
      expect.stringMatching(/M1 is undecided.*divides by a count of 0/),
    ]);
  });

  test('gives no verdict from a run that failed', () => {
    const lab = labOf(ruled('M1', 'right == 100'));
    lab.write('study.toml', 'programs = ["lzw"]\nskip = "1G"\nvary.value = ["none", "oracle"]');
    const { status, stderr } = reproduce(lab);
    expect([status, stderr]).toEqual([
      125,
      expect.stringMatching(/M1 is undecided.*lzw at value=oracle failed/),
    ]);
  });

  test('finds a finding whose id is no text by its number', () => {
    const { status, stderr } = reproduce(labOf(ruled('M1', 'right > 1').replace('"M1"', '{}')), '--dry-run');
    expect([status, stderr]).toEqual([125, expect.stringMatching(/finding 1.*id.*text in quotes/)]);
  });

  test('checks the rules before any run', () => {
    const { status, stderr } = reproduce(labOf(ruled('M1', 'rihgt > 1')), '--dry-run');
    expect([status, stderr]).toEqual([125, expect.stringMatching(/finding M1, "rihgt > 1": unknown figure/)]);
  });
});

test('every bundled paper can be planned, and the manual gives a verdict on each of its findings', () => {
  const { status, stdout } = specula(['reproduce', '--dry-run', '--no-store']);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/\d+ runs/)]);
  const page = readFileSync(join(ROOT, 'docs/reference/findings.md'), 'utf8');
  const judged = [...page.matchAll(/^\| (\w+) \|.*\| \*\*(?:agrees|differs|cannot be)/gm)].map(
    ([, id]) => id,
  );
  expect(judged).toEqual(paperNames().flatMap((name) => readPaper(name).findings.map(({ id }) => id)));
  expect(judged).toEqual(expect.arrayContaining(['D25', 'A27', 'V25']));
});
