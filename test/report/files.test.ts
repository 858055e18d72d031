import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import domino from 'domino';
import { marked } from 'marked';
import { describe, expect, it } from 'vitest';
import {
  awkwardComparison,
  failed,
  faulted,
  report,
  runOf,
  smallComparison,
  stored,
  written,
} from '../support/reports.js';
import { fileWith, newFolder, ROOT, specula } from '../support/tools.js';

const rowsOf = (csv) => parse(csv, { columns: true });
const documentOf = (markdown) => domino.createDocument(marked.parse(markdown, { gfm: true }));
const all = (node, selector) => Array.from(node.querySelectorAll(selector));
const cellsOf = (table) => all(table, 'tr').map((row) => all(row, 'th, td').map((cell) => cell.textContent));
const CONTROLS = /[^\P{Cc}\n]|\u202e/u;

describe('--csv', () => {
  it('has a row for each run, with ratios worked out on paper', () => {
    const results = smallComparison();
    results.runs[2] = faulted(results.runs[2]);
    results.runs[5] = failed(results.runs[5], 'it threw\n  at mine.ts:3');
    const columns = [
      'program',
      'point.value',
      'status',
      'cycles',
      'ipc',
      'speedup',
      'value.coverage',
      'value.accuracy',
      'error',
    ];
    expect(rowsOf(report('csv', results).text).map((row) => columns.map((name) => row[name]))).toEqual([
      ['first', 'none', 'ok', '12000', '1', '1', '', '', ''],
      ['first', 'last', 'ok', '6000', '2', '2', '0.5', '0.9', ''],
      [
        'first',
        'stride',
        'fault',
        '8000',
        '',
        '',
        '0.8',
        '0.75',
        expect.stringContaining('guest fault at pc 0x100'),
      ],
      ['second', 'none', 'ok', '3600', String(10 / 3), '1', '', '', ''],
      ['second', 'last', 'ok', '3200', '3.75', '1.125', '0.1', '0.9', ''],
      ['second', 'stride', 'failed', '', '', '', '', '', 'it threw at mine.ts:3'],
    ]);
  });

  it("gives the settings that a study's names hide", () => {
    const runs = [64, 256].map((size) => runOf('only', 5000, { set: { 'core.robEntries': size } }));
    const { text } = report('csv', {
      format: 1,
      points: [{ configuration: 'small' }, { configuration: 'big' }],
      runs,
    });
    expect(rowsOf(text)).toMatchObject([
      { configuration: 'small', 'config.core.robEntries': '64' },
      { configuration: 'big', 'config.core.robEntries': '256' },
    ]);
  });

  it('says which runs see the future', () => {
    const results = smallComparison();
    results.runs[1].seesFuture = true;
    const [names, first, second] = parse(report('csv', results).text);
    const column = names.indexOf('seesFuture');
    expect(names[column - 1]).toMatch(/^config\./);
    expect([first[column], second[column]]).toEqual(['false', 'true']);
  });

  it('has stalls and the outcomes of prefetches after that, empty for a result that lacks them', () => {
    const results = smallComparison();
    const [run, older] = results.runs;
    run.stalls.registers = 70;
    run.caches.l2.latePrefetches = 9;
    delete older.stalls;
    delete older.caches.l2.latePrefetches;
    const [names, first, second] = parse(report('csv', results).text);
    const columns = ['stalls.registers', 'caches.l2.latePrefetches'].map((name) => names.indexOf(name));
    expect(names[names.indexOf('prewarm') + 1]).toBe('stalls.rob');
    expect(columns.map((column) => [first[column], second[column]])).toEqual([
      ['70', ''],
      ['9', ''],
    ]);
  });

  it('starts no cell as a formula, and stands alone on stdout', () => {
    const { stdout } = specula(['report', stored(awkwardComparison()), '--csv', '-']);
    const rows = parse(stdout);
    expect(rows).toHaveLength(7);
    expect(rows.flat().filter((cell) => /^\s*[-=+@]/.test(cell) || CONTROLS.test(cell))).toEqual([]);
    expect(rows[1][0]).toMatch(/^'=1\+1;<img/);
  });

  it('has only columns that the manual defines', () => {
    const manual = readFileSync(join(ROOT, 'docs/results.md'), 'utf8');
    const [names] = parse(report('csv', smallComparison()).text);
    expect(names.filter((name) => !manual.includes(`\`${name.split('.')[0]}`))).toEqual([]);
  });
});

describe('--markdown', () => {
  it('leads with the verdict and the means, and folds the rest', () => {
    const results = smallComparison();
    const baseline = smallComparison();
    baseline.runs[4].cycles = 2560;
    const { text, status } = report(
      'markdown',
      { ...results, title: 'Values' },
      '--against',
      stored(baseline),
    );
    expect(status).toBe(1);
    const page = documentOf(text);
    expect(page.body.textContent).toMatch(
      /^Values\nFailed: cycles grew by more than 0% in 1 of 6 runs.*second at value=last is slower: cycles \+25.00%/s,
    );
    expect(all(page, 'body > table').map(cellsOf)).toEqual([
      [
        ['value', 'IPC', 'speedup', 'value cov', 'value acc', 'viol', 'KB', '95% interval', 'worst', 'best'],
        ['none', '1.826', '1.000', '-', '-', '0.00', '0.0', '-', '-', '-'],
        // With two programs t is 12.706, so the means are multiplied and divided by 4/3 and 5/4 to that power.
        [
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
        ],
        [
          'stride',
          '2.191',
          '1.200',
          '60.0%',
          '75.0%',
          '0.00',
          '16.0',
          '0.070 to 20.443',
          '0.960 second',
          '1.500 first',
        ],
      ],
    ]);
    expect(all(page, 'details table').map((table) => cellsOf(table).length)).toEqual([7, 7]);
  });

  it("keeps a user's words as text, and leaves blank a mean that lacks a run", () => {
    const results = awkwardComparison();
    const { text } = report('markdown', results, '--against', stored(results));
    const page = documentOf(text);
    expect(text).not.toMatch(CONTROLS);
    expect(all(page, 'img, a, em, h1, svg')).toEqual([]);
    const shown = '=1+1;<img src=x onerror=alert(1)></svg>&amp;"\'|`*_[a](b)\u00a0?[2J?';
    expect(page.querySelector('h3').textContent).toContain(shown);
    const means = cellsOf(page.querySelector('body > table'));
    expect(means[2].slice(0, 4)).toEqual([
      expect.stringContaining(shown),
      expect.stringContaining(shown),
      '2.739',
      '1.500',
    ]);
    expect(means[3].slice(2, 4)).toEqual(['-', '-']);
  });
});

describe('specula report', () => {
  it('redraws just what compare drew', () => {
    const [before, after] = [newFolder(), newFolder()];
    const files = { csv: 'a.csv', markdown: 'a.md', html: 'a.html', json: 'a.json' };
    const flags = Object.entries(files).flatMap(([flag, file]) => [`--${flag}`, file]);
    const compared = specula(
      ['compare', 'lisp', '--limit', '5k', '--jobs', '1', '--vary', 'value=none,last', ...flags],
      { cwd: before },
    );
    const redrawn = specula(['report', join(before, 'a.json'), ...flags], { cwd: after });
    expect([compared.status, redrawn.status, redrawn.stdout]).toEqual([0, 0, compared.stdout]);
    for (const file of Object.values(files))
      expect(readFileSync(join(after, file), 'utf8'), file).toBe(readFileSync(join(before, file), 'utf8'));
    const { runs } = JSON.parse(readFileSync(join(before, 'a.json'), 'utf8'));
    expect(rowsOf(readFileSync(join(before, 'a.csv'))).map(({ cycles }) => Number(cycles))).toEqual(
      runs.map(({ cycles }) => cycles),
    );
  });

  it("opens one run's result", () => {
    const { path, stdout } = written('json', ['run', 'lisp', '--limit', '5k', '--csv', '-']);
    expect(rowsOf(stdout)).toMatchObject([{ program: 'lisp', instructions: '5000' }]);
    expect(specula(['report', path, '--csv', '-']).stdout).toBe(stdout);
  });

  it('opens the results of a release without CPI stacks, and prints the table that it printed', () => {
    const { text, stdout } = written('csv', [
      'report',
      join(ROOT, 'test/fixtures/comparison-without-stacks.json'),
    ]);
    expect(stdout).toContain(
      'none   0.774    1.000      -      -  0.00   0.0\nlast   0.774    1.000  11.0%  99.7%  0.00  60.0\n',
    );
    expect(rowsOf(text).map((row) => row['cpiStack.base'])).toEqual(['', '']);
  });

  it("opens the first release's result of one run", () => {
    const path = join(ROOT, 'test/fixtures/result-format-1.json');
    const { cycles } = JSON.parse(readFileSync(path, 'utf8'));
    expect(rowsOf(specula(['report', path, '--csv', '-']).stdout)).toMatchObject([
      { cycles: String(cycles) },
    ]);
  });

  it("lets no user's word steer the terminal", () => {
    const results = awkwardComparison();
    results.runs[0] = {
      ...faulted(results.runs[0]),
      fault: { pc: results.title, function: results.title, instruction: null, cause: results.title },
    };
    const { stdout, stderr } = specula(['report', stored(results), '--against', stored(results)]);
    for (const text of [stdout, stderr]) {
      expect(text).toContain('?[2J');
      expect(text).not.toMatch(CONTROLS);
    }
  });

  const without = (change) => () => {
    const results = smallComparison();
    change(results);
    return stored(results);
  };
  it.each([
    ['is missing', () => 'absent.json', /cannot read "absent.json": no such file/],
    ['is cut short', () => fileWith('a.json', '{"format": 1, "poi'), /damaged or cut short/],
    ['is not results', () => fileWith('a.json', '[]'), /neither a comparison nor a run/],
    ['is from exec', () => written('json', ['exec', 'lzw', '--limit', '10']).path, /has no timing/],
    ['is of a later format', () => fileWith('a.json', '{"format": 2}'), /Upgrade Specula/],
    ['lacks a count', without(({ runs }) => delete runs[4].cycles), /runs.4.cycles is missing or wrong/],
    ['lacks a run', without(({ runs }) => runs.pop()), /5 runs are not one for each program at 3 points/],
    [
      'has a hybrid of nothing known',
      without(({ runs }) => Object.assign(runs[1].config.value, { name: 'hybrid', components: 'lost' })),
      /results.json" is damaged: a machine in it is wrong \(unknown component "lost"/,
    ],
    [
      'mixes programs',
      without(({ runs }) => runs.push(runs.shift())),
      /a run of second is among those of first/,
    ],
    [
      'mixes machines',
      without(({ runs }) => runs.push(...runs.splice(4, 1))),
      /second has another machine at point 2/,
    ],
  ])('refuses a file that %s', (_, path, message) => {
    expect(specula(['report', path()])).toMatchObject({
      status: 125,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});

describe('the places for reports', () => {
  it.each([
    [['--html', 'absent/a.html'], /cannot write "absent\/a.html": no such file or folder/],
    [['--csv', 'a', '--html', './a'], /--csv and --html both write to/],
    [['--csv', '-', '--markdown', '-'], /--csv and --markdown both write to/],
  ])('are checked before the guest starts: %j', (flags, message) => {
    const cwd = newFolder();
    const { status, stdout, stderr } = specula(['run', 'lzw', '--json', 'result.json', ...flags], { cwd });
    expect([status, stdout, existsSync(join(cwd, 'result.json'))]).toEqual([125, '', false]);
    expect(stderr).toMatch(message);
  });

  it('do not include the results being read', () => {
    const path = stored(smallComparison());
    expect(specula(['report', path, '--csv', path]).stderr).toMatch(/it is an input/);
  });

  it('are all written, though one is on a full disk', () => {
    const { status, stdout, stderr, text } = report('markdown', smallComparison(), '--csv', '/dev/full');
    expect([status, stderr]).toEqual([125, expect.stringContaining('the disk is full')]);
    for (const output of [stdout, text]) expect(output).toContain('geometric mean');
  });

  it("leave the chart library out of the command's start", () => {
    const libraries = readFileSync(join(ROOT, 'dist/cli/bundle.licences.txt'), 'utf8');
    expect(libraries).toMatch(/^yargs /m);
    expect(libraries).not.toMatch(/^(@observablehq\/plot|d3\S*|domino|csv-stringify) /m);
  });
});
