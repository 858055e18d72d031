import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { list, resolveConfig } from '../../src/index.js';
import { illegibleTexts, marksOf, textsOf, useBrowser } from '../support/browser.js';
import { randomFrom } from '../support/random.js';
import {
  awkwardComparison,
  failed,
  faulted,
  predictions,
  report,
  runOf,
  smallComparison,
  stored,
  written,
} from '../support/reports.js';
import { fileWith, newFolder, ROOT } from '../support/tools.js';

const open = useBrowser();
const BARS = '[aria-label=bar] rect';
const DOTS = '[aria-label=dot] > *';
const near = (values, digits = 2) => values.map((value) => expect.closeTo(value, digits));
const figuresOf = (page) => page.$$eval('figure', (figures) => figures.map(({ id }) => id));
const wordsOf = async (page, id) => (await textsOf(page, `#${id} text`)).join(' ');

/** Each point is `[name, settings, cycles, kilobytes]`, under a study's own names. */
const named = (...points) => ({
  format: 1,
  points: points.map(([configuration]) => ({ configuration })),
  runs: points.map(([, set, cycles, size]) =>
    runOf('only', cycles, { set, value: size && predictions(1000, 900, size) }),
  ),
});

it('draws each figure where its axes say, with scripts off', async () => {
  const { path, status, stderr } = report('html', smallComparison());
  expect([status, stderr]).toEqual([0, '']);
  const page = await open(path, { javaScriptEnabled: false });
  expect(await figuresOf(page)).toEqual([
    'speedup',
    'speedup-by-program',
    'coverage-value',
    'storage',
    'cpi',
    'cpi-1',
    'cpi-2',
  ]);
  expect(await illegibleTexts(page)).toEqual([]);

  expect((await marksOf(page, 'speedup', BARS)).map(({ right }) => right)).toEqual(near([1, 1.5, 1.2]));
  const bars = await marksOf(page, 'speedup-by-program', BARS);
  expect(Object.fromEntries(bars.map(({ tip, top, bottom }) => [tip, top + bottom - 1]))).toEqual({
    'first, last: 2.000': expect.closeTo(2, 1.7),
    'first, stride: 1.500': expect.closeTo(1.5, 1.7),
    'second, last: 1.125': expect.closeTo(1.125, 1.7),
    'second, stride: 0.960': expect.closeTo(0.96, 1.7),
    'geomean, last: 1.500': expect.closeTo(1.5, 1.7),
    'geomean, stride: 1.200': expect.closeTo(1.2, 1.7),
  });
  // Of 4,000 loads, 1,200 are predicted and 1,080 right; and 2,400 and 1,800.
  expect((await marksOf(page, 'coverage-value', DOTS)).flatMap(({ x, y }) => [x, y])).toEqual(
    near([30, 90, 60, 75], 0),
  );
  expect((await marksOf(page, 'storage', DOTS)).flatMap(({ x, y }) => [x, y])).toEqual(
    near([0, 1, 4, 1.5, 16, 1.2], 1),
  );
  // The baseline's CPIs are 1 and 0.3, of which 0.125 is the base.
  const [base, misses] = await marksOf(page, 'cpi', BARS);
  expect([base.tip, misses.tip]).toEqual(['base: 0.125', 'memory (misses): 0.525']);
  expect([base.left, base.right, misses.left, misses.right]).toEqual(near([0, 0.125, 0.125, 0.65]));
  expect(await textsOf(page, '#means tbody tr:nth-child(2) td')).toEqual([
    '2',
    'last',
    '2.739',
    '1.500',
    '30.0%',
    '90.0%',
    '0.00',
    '4.0',
    '0.039 to 58.021',
    '1.125 second',
    '2.000 first',
  ]);
});

it('shows a real sweep with its command and machine, and sorts its tables', async () => {
  const args = 'compare lisp lzw --limit 1k --value last --jobs 1 --vary value.entries=16,1K,256'.split(' ');
  const { text } = written('json', args);
  const host = { version: '1.2.3', command: ['compare', "it's.toml"], study: '\ntitle = "Sizes"\n' };
  const results = { ...JSON.parse(text), title: 'Sizes', description: 'How large a table?', host };
  const page = await open(report('html', results).path);
  expect(await illegibleTexts(page)).toEqual([]);
  expect(await textsOf(page, 'h1, .description, #command, #study')).toEqual([
    'Sizes',
    'How large a table?',
    "specula compare 'it'\\''s.toml'",
    host.study,
  ]);
  expect(await textsOf(page, '#machines td:last-child')).toEqual([
    'none',
    'value.entries=1024',
    'value.entries=256',
  ]);
  const machine = fileWith('machine.toml', await page.textContent('#machine'));
  expect(resolveConfig({ machine })).toEqual(results.runs[0].config);
  expect(await textsOf(page, '#sweep-value-entries [aria-label="x-axis tick label"] text')).toEqual([
    '16',
    '256',
    '1024',
  ]);
  expect(await page.locator('#sweep-value-entries [aria-label=line] path').count()).toBe(3);

  await page.click('#means button:text("value.entries")');
  expect(await textsOf(page, '#means td:nth-child(2)')).toEqual(['16', '256', '1K']);
  await page.click('#runs button:text("cycles")');
  await page.click('#runs button:text("cycles")');
  const cycles = results.runs.map((run) => run.cycles).sort((a, b) => b - a);
  expect(await textsOf(page, '#runs td:last-child')).toEqual(
    cycles.map((count) => count.toLocaleString('en')),
  );
});

it("finds a sweep behind a study's names, and joins no line to a 0 that means no limit", async () => {
  const banks = (value, count) => ({ value, 'value.banks': count });
  const results = named(
    ['plain', {}, 12_000],
    ['four', banks('last', 4), 8000, 4],
    ['one', banks('last', 1), 10_000, 4],
    ['any', banks('last', 0), 6000, 4],
    ['strides in one', banks('stride', 1), 9600, 8],
    ['strides in four', banks('stride', 4), 7500, 8],
  );
  const page = await open(report('html', results).path);
  expect(await illegibleTexts(page)).toEqual([]);
  const dots = await marksOf(page, 'sweep-value-banks', DOTS);
  expect(dots.flatMap(({ x, y }) => [x, y])).toEqual(near([0, 2, 1, 1.2, 4, 1.5, 1, 1.25, 4, 1.6], 1.5));
  const lines = await marksOf(page, 'sweep-value-banks', '[aria-label=line] path');
  expect(lines.flatMap(({ left, right }) => [left, right])).toEqual(near([1, 4, 1, 4], 1));
  expect(await wordsOf(page, 'sweep-value-banks')).toMatch(/no line joins it.*value=stride value=last/);
});

it('breaks a line at a failed run, and numbers names that look alike once shortened', async () => {
  const name = (size) => `${'long '.repeat(10)}${size}${' long'.repeat(10)}`;
  const results = named(
    ...[32, 64, 96, 128].map((size) => [name(size), { 'core.robEntries': size }, 8000 - size]),
  );
  results.runs[2] = failed(results.runs[2]);
  const page = await open(report('html', results).path);
  expect(await illegibleTexts(page)).toEqual([]);
  const [line] = await page.$$eval('#sweep-core-robEntries [aria-label=line] path', (all) =>
    all.map((path) => path.getAttribute('d')),
  );
  expect(line.replace(/[^ML]/g, '')).toBe('MLM');
  expect(await wordsOf(page, 'sweep-core-robEntries')).toContain('failed or faulted: the line at 96.');
  const names = await textsOf(page, '#speedup [aria-label="y-axis tick label"] text');
  expect(names.map((text) => text.slice(0, 7))).toEqual(['#1 long', '#2 long', '#3 long', '#4 long']);
});

it('finds an oracle inside a hybrid or on one machine alone, but not one that every machine has', async () => {
  const components = 'last:confidence=perfect+stride:confidence=perfect';
  const results = named(
    ['plain', { branch: 'perfect' }, 12_000],
    ['nested', { branch: 'perfect', value: 'hybrid', 'value.components': components }, 4000, 4],
    ['real', { branch: 'perfect', value: 'hybrid' }, 8000, 8],
  );
  const tipsOf = async (page) => (await marksOf(page, 'storage', DOTS)).map(({ tip }) => tip);
  const page = await open(report('html', results).path);
  expect(await tipsOf(page)).toEqual([
    'plain: 0.0 KB, speedup 1.000, on the front',
    'nested: 4.0 KB, speedup 3.000, sees the future',
    'real: 8.0 KB, speedup 1.500, on the front',
  ]);
  expect(await wordsOf(page, 'storage')).toContain('Every machine has an oracle for branch.');

  const uneven = named(['plain', {}, 12_000], ['helped', { branch: 'perfect', value: 'last' }, 8000, 8]);
  const unevenPage = await open(report('html', uneven).path);
  expect((await tipsOf(unevenPage))[1]).toContain('sees the future');
  // Each figure can be saved alone.
  for (const id of ['speedup', 'cpi'])
    expect(await wordsOf(unevenPage, id)).toContain('as no hardware can, in “helped”.');
});

it('keeps what is beaten, and what sees the future, off the Pareto front', async () => {
  const results = named(
    ['plain', {}, 12_000],
    ['oracle', { value: 'oracle' }, 4000, 0],
    ['perfect', { value: 'last', 'value.confidence': 'perfect' }, 5000, 2],
    ['small', { value: 'last' }, 10_000, 2],
    ['as small, slower', { value: 'zero' }, 11_000, 2],
    ['larger, as fast', { value: 'stride' }, 10_000, 8],
    ['large', { value: 'hybrid', 'core.robEntries': 64 }, 8000, 32],
  );
  const page = await open(report('html', results).path);
  expect((await marksOf(page, 'storage', DOTS)).map(({ tip }) => tip)).toEqual([
    'plain: 0.0 KB, speedup 1.000, on the front',
    'oracle: 0.0 KB, speedup 3.000, sees the future',
    'perfect: 2.0 KB, speedup 2.400, sees the future',
    'small: 2.0 KB, speedup 1.200, on the front',
    'as small, slower: 2.0 KB, speedup 1.091',
    'larger, as fast: 8.0 KB, speedup 1.200',
    'large: 32.0 KB, speedup 1.500, on the front',
  ]);
  const [front] = await marksOf(page, 'storage', '[aria-label=line] path');
  expect([front.left, front.right, front.bottom, front.top]).toEqual(near([0, 32, 1, 1.5], 0.7));
  expect(await wordsOf(page, 'storage')).toContain('also differ in core.robEntries');
  expect(await illegibleTexts(page)).toEqual([]);
});

it('stays legible with 20 configurations on 20 programs', async () => {
  const random = randomFrom(20);
  const values = list()
    .predictors.filter(({ kind }) => kind === 'value')
    .map(({ name }) => name);
  const points = [
    ...values.map((value) => ({ value, recovery: 'squash' })),
    { value: 'last-distinct', recovery: 'reissue' },
  ].slice(-20);
  // Good predictors crowd together, and an oracle is far from them all.
  const runs = Array.from({ length: 20 }, (_, program) =>
    points.map((set, point) => {
      const predicted = set.value === 'oracle' ? 2000 : 200 + 12 * point;
      const value = predictions(predicted, predicted - (point % 7 === 0 ? 50 : point % 3), 2 ** (point % 9));
      return runOf(`${600 + program}.a_rather_long_name_s`, random.between(9000, 12_000), { set, value });
    }),
  ).flat();
  const { path, stderr } = report('html', { format: 1, points, runs });
  expect([points.length, stderr]).toEqual([20, '']);
  const page = await open(path);
  expect(await illegibleTexts(page)).toEqual([]);
  expect(await page.locator('#speedup-by-program [aria-label=text] text').count()).toBe(19 * 21);
  for (const id of ['speedup', 'coverage-value', 'storage', 'cpi']) {
    const words = await wordsOf(page, id);
    expect(
      points.slice(1).filter(({ value, recovery }) => !words.includes(`${value} / ${recovery}`)),
      id,
    ).toEqual([]);
  }
  expect(
    await page.$$eval('figure', (all) => all.filter((one) => one.scrollWidth > one.clientWidth).length),
  ).toBe(0);
  expect(statSync(path).size).toBeLessThan(2e6);
});

it('shows failed and faulted runs, and draws no mean without them', async () => {
  const results = smallComparison();
  const baseline = stored(results);
  results.runs[1] = faulted(results.runs[1]);
  results.runs[5] = failed(results.runs[5], 'mine.ts:3: it threw');
  const { path, status } = report('html', results, '--against', baseline);
  expect(status).toBe(125);
  const page = await open(path);
  expect(await illegibleTexts(page)).toEqual([]);
  expect(await page.textContent('#warnings')).toMatch(
    /second at value=stride failed: mine.ts:3: it threw.*first: guest fault at pc 0x100/,
  );
  expect(await page.textContent('#verdict')).toContain('Failed: 2 of 6 runs could not be compared.');
  expect(await textsOf(page, '#speedup [aria-label=text] text')).toEqual(['1.000', 'fault', 'failed']);
  expect(await textsOf(page, '#cpi [aria-label=text] text')).toEqual(['0.650', 'fault', 'failed']);
  expect(await textsOf(page, `#speedup-by-program ${BARS}`)).toEqual([
    'first, stride: 1.500',
    'second, last: 1.125',
  ]);
  expect(await wordsOf(page, 'coverage-value')).toContain('Not drawn, as a run failed: stride.');
  // Runs without a figure go last, whichever way the column is sorted.
  for (const order of [
    ['1.000', '1.000', '1.125', '1.500'],
    ['1.500', '1.125', '1.000', '1.000'],
  ]) {
    await page.click('#runs button:text("speedup")');
    expect(await textsOf(page, '#runs td:nth-child(5)')).toEqual([...order, '-', '-']);
  }
});

it('has a page even if every run failed', async () => {
  const results = smallComparison();
  const { path, status, text } = report('html', { ...results, runs: results.runs.map((run) => failed(run)) });
  expect(status).toBe(125);
  expect(text).not.toMatch(/\b(NaN|undefined|Infinity)\b(?!\()/);
  expect(await textsOf(await open(path), '#speedup [aria-label=text] text')).toEqual([
    'failed',
    'failed',
    'failed',
  ]);
});

it('marks sampled figures as estimates, with their margins', async () => {
  const args =
    'compare lzw --limit 40k --jobs 1 --vary core.robEntries=16,128 --sample periodic --sample-count 4 --sample-interval 1k --sample-warmup 1k --json -';
  const { path, stdout } = written('html', args.split(' '));
  const { value, margin } = JSON.parse(stdout).runs[1].sample.speedup;
  const page = await open(path);
  expect(await wordsOf(page, 'speedup')).toMatch(/estimated from 4 periodic intervals.*95% confidence/);
  const whisker = (await marksOf(page, 'speedup', '[aria-label=rule] line')).at(-1);
  expect(margin).toBeGreaterThan(0.02);
  expect([whisker.left, whisker.right]).toEqual(near([value - margin, value + margin]));
});

it('draws one run with its observers, and says why old results have no stacks', async () => {
  const args = ['run', 'lisp', '--limit', '10k', '--observe', 'value=last'];
  const page = await open(written('html', args).path);
  expect(await figuresOf(page)).toEqual(['coverage-observers', 'cpi']);
  expect(await page.textContent('#command')).toContain(`specula ${args.join(' ')} --html `);

  const old = await open(
    written('html', ['report', join(ROOT, 'test/fixtures/comparison-without-stacks.json')]).path,
  );
  expect(await figuresOf(old)).toEqual(['speedup', 'coverage-value', 'storage']);
  expect(await old.textContent('body')).toMatch(/counted no CPI stacks.*do not record the command/s);
});

it("keeps a user's words as text, in the page and in each saved figure", async () => {
  const results = awkwardComparison();
  const page = await open(report('html', results, '--against', stored(results)).path, {
    javaScriptEnabled: false,
  });
  expect(await page.locator('img').count()).toBe(0);
  expect(await page.locator('script').count()).toBe(1);
  expect(await page.textContent('h1')).toBe(
    '=1+1;<img src=x onerror=alert(1)></svg>&amp;"\'|`*_[a](b)\u00a0?[2J???\n# x',
  );
  expect(await illegibleTexts(page)).toEqual([]);

  const ids = await figuresOf(page);
  expect(ids).toHaveLength(8);
  const viewer = await open(fileWith('blank.htm', ''));
  for (const id of ids) {
    const [download] = await Promise.all([page.waitForEvent('download'), page.click(`#${id} a`)]);
    const path = join(newFolder(), download.suggestedFilename());
    await download.saveAs(path);
    expect(path).toMatch(`/${id}.svg`);
    const saved = await viewer.evaluate(
      (source) => {
        const { documentElement: root } = new DOMParser().parseFromString(source, 'image/svg+xml');
        return [root instanceof SVGSVGElement, root.textContent];
      },
      readFileSync(path, 'utf8'),
    );
    expect(saved).toEqual([true, await page.textContent(`#${id} > svg`)]);
  }
});
