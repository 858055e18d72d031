import { expect, it } from 'vitest';
import { speedupMargin, spreadOf } from '../../src/report/measures.js';
import { illegibleTexts, marksOf, textsOf, useBrowser } from '../support/browser.js';
import { failed, predictions, report, runOf, stored } from '../support/reports.js';
import { specula } from '../support/tools.js';

const open = useBrowser();
const DOTS = '[aria-label=dot] > *';
const near = (values, digits = 2) => values.map((value) => expect.closeTo(value, digits));
const wordsOf = async (page, id) => (await textsOf(page, `#${id} text`)).join(' ');
const printed = (results, ...flags) => specula(['report', stored(results), ...flags]);

/**
 * At 64 entries `last` gains 1.25 on each program. At 256 it gains 1, 1.1 and 1.21, whose logarithms have a mean and
 * a deviation of ln 1.1. With t = 4.303, the interval is 1.1 ^ (1 ± 4.303 / √3), or 0.868 to 1.394.
 */
function sweep() {
  const points = [64, 256].flatMap((size) =>
    ['none', 'last'].map((value) => ({ 'core.robEntries': size, 'core.issueQueueEntries': size / 4, value })),
  );
  const cycles = {
    a: [10_000, 8000, 5000, 5000],
    b: [10_000, 8000, 5500, 5000],
    c: [10_000, 8000, 6050, 5000],
  };
  const runs = Object.entries(cycles).flatMap(([program, all]) =>
    points.map((set, at) => runOf(program, all[at], { set, value: at % 2 ? predictions(10, 9, 4) : {} })),
  );
  return { format: 1, points, runs };
}

function columnOf(csv, name) {
  const [names, ...rows] = csv
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  return rows.map((row) => row[names.indexOf(name)]);
}

it("a mean's interval is Student's t on the logarithms", () => {
  const cellOf = (ipcs) => ({ runs: ipcs.map((ipc) => ({ ipc })), baselines: ipcs.map(() => ({ ipc: 1 })) });
  // In powers of two these are 0 to 4: a mean of 2, a standard error of √0.5, and t = 2.7764.
  expect(spreadOf(cellOf([2, 16, 1, 4, 8]))).toEqual({
    low: expect.closeTo(1.0258, 3),
    high: expect.closeTo(15.597, 2),
    worst: { program: 2, speedup: 1 },
    best: { program: 1, speedup: 16 },
  });
  expect(spreadOf(cellOf([2]))).toBeUndefined();
});

it("a program that was not sampled adds nothing to a mean's sampling margin", () => {
  const sample = { intervals: [{}, {}], speedup: { value: 4, margin: 0.4 } };
  const cell = { runs: [{ ipc: 4, sample }, { ipc: 1 }], baselines: [{ ipc: 1 }, { ipc: 1 }] };
  // A tenth in one of two factors is a twentieth of their mean, which is 2.
  expect(speedupMargin(cell)).toBeCloseTo(0.1);
});

it('the terminal shows speedups over each reference, and how the programs differ', () => {
  const { stdout } = printed(sweep(), '--versus', 'value=none');
  const means = stdout.slice(stdout.indexOf('geometric mean'));
  expect([...means.matchAll(/^#\d +\S+ +(\d\.\d+) /gm)].map(([, speedup]) => speedup)).toEqual([
    '1.000',
    '1.250',
    '1.000',
    '1.100',
  ]);
  expect(means).toContain(
    [
      'speedup across the programs',
      'point  95% interval    worst        best',
      '#2     1.250 to 1.250  1.250 (all)  1.250 (all)',
      '#4     0.868 to 1.394  1.000 a      1.210 c',
    ].join('\n'),
  );
  expect(means).toContain('speedup: IPC over the row that has value=none and is otherwise the same.');
});

it('Markdown has the same', () => {
  const { text } = report('markdown', sweep(), '--versus', 'value=none');
  expect(text).toMatch(/`last` \| 2\.400 \| 1\.100 \|.*\| 0\.868 to 1\.394 \| `1\.000 a` \| `1\.210 c` \|/);
  expect(text).toMatch(/`c` \| `256` \| `64` \| `last` \| 2\.400 \| 1\.210 \|/);
  expect(text).toContain('the row that has value=none');
});

it('the JSON remembers versus, the flag overrides it, and the CSV names each reference', () => {
  const ofLast = (results, ...flags) => {
    const { text } = report('csv', results, ...flags);
    return ['speedup', 'reference'].map((name) => columnOf(text, name).slice(-4).map(Number));
  };
  const again = JSON.parse(report('json', sweep(), '--versus', 'value=none').text);
  expect(again).toEqual({ ...sweep(), runs: expect.anything(), versus: { value: 'none' } });
  expect(ofLast(sweep())).toEqual([near([1, 1.25, 1.653, 2]), [1, 1, 1, 1]]);
  expect(ofLast(again)).toEqual([near([1, 1.25, 1, 1.21]), [1, 1, 3, 3]]);
  expect(ofLast(again, '--versus', 'core.robEntries=256')).toEqual([
    near([0.605, 0.625, 1, 1]),
    [3, 4, 3, 4],
  ]);
  expect(printed(again, '--against', stored(sweep())).status).toBe(0);
});

it('a wrong versus, given or stored, is refused', () => {
  expect(printed(sweep(), '--versus', 'value=eves')).toMatchObject({
    status: 125,
    stdout: '',
    stderr: expect.stringContaining('choose from: none, last.'),
  });
  expect(printed({ ...sweep(), versus: { value: 'eves' } }).stderr).toMatch(/is damaged: its versus/);
});

it('a failed reference blanks only the speedups over it', () => {
  const results = sweep();
  results.runs[0] = failed(results.runs[0]);
  const { text } = report('csv', results, '--versus', 'value=none');
  expect(columnOf(text, 'speedup').slice(0, 4)).toEqual(['', '', '1', '1']);
});

it('sampled results get the margin of their new pairs, and keep none of the old', () => {
  const sampled = (value, cycles) =>
    runOf('a', 12_000, {
      set: { value },
      sample: {
        method: 'periodic',
        ...{ seed: 1, interval: 100, warmup: 0, functionalWarmup: 0, branchWarmup: 0, population: 4 },
        cpi: { value: (cycles[0] + cycles[1]) / 200, margin: 1 },
        speedup: { value: 9, margin: 9 },
        intervals: cycles.map((count) => ({ instructions: 100, cycles: count })),
      },
    });
  const runs = [sampled('none', [100, 100]), sampled('last', [300, 500]), sampled('stride', [200, 200])];
  const results = { format: 1, points: runs.map(({ config }) => ({ value: config.value.name })), runs };
  const speedups = () =>
    JSON.parse(report('json', results, '--versus', 'value=last').text).runs.map(
      ({ sample }) => sample?.speedup,
    );
  // The residuals are ±1, so the error of their mean is 1 × √(1 - 2/4), and t = 12.706. That is over the CPI.
  expect(speedups()).toEqual([
    { value: 4, margin: expect.closeTo(8.985, 2) },
    { value: 1, margin: 0 },
    { value: 2, margin: expect.closeTo(4.492, 2) },
  ]);
  runs[1] = failed(runs[1]);
  expect(speedups()).toEqual([undefined, undefined, undefined]);
});

it('every figure is of the pairs and says so, and keys that vary together are one axis', async () => {
  const page = await open(report('html', sweep(), '--versus', 'value=none').path);
  expect(await illegibleTexts(page)).toEqual([]);
  const ids = await page.$$eval('figure', (all) => all.map(({ id }) => id));
  const ofSpeedup = ['speedup', 'speedup-by-program', 'sweep-core-robEntries', 'storage'];
  expect(ids.filter((id) => !/^(cpi|coverage)/.test(id))).toEqual(ofSpeedup);
  for (const id of ofSpeedup)
    expect(await wordsOf(page, id)).toMatch(
      /that has value=none and is otherwise the same.*speedup over value=none/,
    );

  const bars = await marksOf(page, 'speedup', '[aria-label=bar] rect');
  expect(bars.map(({ right }) => right)).toEqual(near([1, 1.25, 1, 1.1]));
  const whisker = (await marksOf(page, 'speedup', '[aria-label=rule] line')).at(-1);
  expect([whisker.left, whisker.right]).toEqual(near([0.868, 1.394]));
  expect((await marksOf(page, 'speedup', DOTS)).map(({ x }) => x)).toEqual(near([1.25, 1.25, 1, 1.21]));
  expect(await wordsOf(page, 'speedup')).toMatch(/0\.868 to 1\.394.*1\.000 a.*1\.210 c/);
  expect((await textsOf(page, '#means tbody tr:last-child td')).slice(-3)).toEqual([
    '0.868 to 1.394',
    '1.000 a',
    '1.210 c',
  ]);
  expect(
    (await textsOf(page, '#speedup-by-program [aria-label=bar] rect')).filter((tip) => tip[0] === 'c'),
  ).toEqual(['c, 64 / 16 / last: 1.250', 'c, 256 / 64 / last: 1.210']);
  // Each program's line, and then the mean's.
  expect((await marksOf(page, 'sweep-core-robEntries', DOTS)).map(({ y }) => y)).toEqual(
    near([1.25, 1, 1.25, 1.1, 1.25, 1.21, 1.25, 1.1]),
  );
  expect(await wordsOf(page, 'sweep-core-robEntries')).toContain('core.issueQueueEntries is 16, 64.');
  // The smaller gain is over another machine, so the larger does not beat it.
  expect((await textsOf(page, `#storage ${DOTS}`)).at(-1)).toBe(
    '256 / 64 / last: 4.0 KB, speedup 1.100 (95% interval 0.868 to 1.394, worst 1.000 a, best 1.210 c), on the front',
  );
});

it("draws no predictor's storage against a speedup that is the window's", () => {
  const { text } = report('html', sweep(), '--versus', 'core.robEntries=64');
  expect(text).toContain('id="sweep-core-robEntries"');
  expect(text).not.toContain('id="storage"');
});
