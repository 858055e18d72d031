/** A plug-in as a setting: its parameters, its place in files, and the hash that names it. */
import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { compare, resolveConfig } from '../../dist/index.js';
import { constantText, example, pluginText, resultOf, sevens } from '../support/plugins.js';
import { fileWith, newFolder, specula } from '../support/tools.js';

const program = sevens();

function folderWith(files) {
  const folder = newFolder();
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return folder;
}

it('a parameter is varied beside built-in predictors, which lack it', () => {
  const cwd = folderWith({ 'mine.ts': constantText() });
  const vary = ['--vary', 'value=none,./mine.ts', '--vary', 'value.number=6,7'];
  const { runs } = resultOf(['compare', program, ...vary], { cwd });
  expect(runs.map(({ value }) => [value.predicted, value.correct, value.storageBits])).toEqual([
    [0, 0, 0],
    [0, 0, 0],
    [100, 0, 8],
    [100, 100, 8],
  ]);
  expect(runs[3].config.value).toMatchObject({ name: './mine.ts', number: 7 });
});

it('each kind of parameter is read from text', () => {
  const value = fileWith(
    'mine.ts',
    pluginText(
      'value',
      `parameters: {
        a: parameter.count(1, 0, 1e6, 'A'), b: parameter.capacity(1, 0, 1e6, 'B'), c: parameter.powerOfTwo(1, 1, 4096, 'C'),
        d: parameter.real(0.5, 0, 1, 'D'), e: parameter.flag(false, 'E'), f: parameter.choice(['up', 'down'], 'F'),
      }, create() {}`,
    ),
  );
  const set = { value: { name: value, a: '2K', b: '3K', c: '2K', d: '0.25', e: 'true', f: 'down' } };
  expect(resolveConfig({ set }).value).toMatchObject({
    a: 2000,
    b: 3072,
    c: 2048,
    d: 0.25,
    e: true,
    f: 'down',
  });
  expect(() => resolveConfig({ set: { value, 'value.d': '' } })).toThrow(/must be a number from 0 to 1/);
});

it('observers have their own parameters and counters, and change no cycle', () => {
  const cwd = folderWith({ 'mine.ts': constantText() });
  const observers = [
    'value=./mine.ts,number=6',
    'value=last',
    'value=./mine.ts',
    `value=${example('value')}`,
  ];
  const flags = observers.flatMap((observer) => ['--observe', observer]);
  const { stdout, stderr } = specula(['run', program, ...flags, '--json', '-'], { cwd });
  const result = JSON.parse(stdout);
  expect(result.observers).toMatchObject([{ correct: 0 }, {}, { correct: 100 }, { events: { changes: 1 } }]);
  expect(result.cycles).toBe(resultOf(['run', program]).cycles);
  expect(stderr).toMatch(/counters +value=.*value.ts: changes 1\n/);
});

it('a sample runs it in workers as in one thread', () => {
  const flags = ['--limit', '200k', '--sample', 'periodic', '--sample-interval', '1k', '--sample-count', '2'];
  const sample = (jobs) => {
    const args = [
      'run',
      'lisp',
      '--value',
      example('value'),
      ...flags,
      '--sample-warmup',
      '1k',
      '--jobs',
      jobs,
    ];
    const { host, ...result } = resultOf(args);
    return result;
  };
  const result = sample('2');
  expect(result.sample.intervals).toHaveLength(2);
  expect(result.value.events.changes).toBeGreaterThan(0);
  expect(sample('1')).toEqual(result);
});

describe('a machine file', () => {
  const FILES = {
    'lab/mine.ts': constantText(6),
    'lab/machine.toml': 'observers = "value=./mine.ts"\n[value]\nname = "./mine.ts"\nnumber = 7\n',
    'mine.ts': constantText(5).replace('storageBits: 8', 'storageBits: 9'),
  };
  const FROM_LAB = { value: { correct: 100, storageBits: 8 }, observers: [{ correct: 0, storageBits: 8 }] };

  it('names a plug-in from its own folder, and gives parameters for that one alone', () => {
    const cwd = folderWith(FILES);
    const run = (...flags) => resultOf(['run', program, '--machine', 'lab/machine.toml', ...flags], { cwd });
    expect(run()).toMatchObject(FROM_LAB);
    expect(run('--value', './mine.ts')).toMatchObject({
      config: { value: { number: 5 } },
      value: { storageBits: 9 },
    });
  });

  it('comes from specula config, with help, and warns once the code has changed', () => {
    const cwd = folderWith(FILES);
    const { stdout } = specula(['config', '--machine', 'lab/machine.toml'], { cwd });
    expect(stdout).toMatch(/^number = 7 +# What to predict$/m);
    const args = ['run', program, '--machine', fileWith('saved.toml', stdout, cwd)];
    expect(resultOf(args, { cwd })).toMatchObject(FROM_LAB);
    fileWith('lab/mine.ts', constantText(4), cwd);
    expect(specula(args, { cwd }).stderr).toMatch(
      /warning: the plug-in lab\/mine.ts has changed since .*saved.toml/,
    );
  });
});

describe('code with imports', () => {
  const FILES = {
    'mine.ts': `import table from './table.json';\nimport { twice } from 'arithmetic';\n${constantText('twice(table.half) + 1')}`,
    'table.json': '{ "half": 3 }',
    'node_modules/arithmetic/index.js': 'exports.twice = (number) => 2 * number;',
  };
  const selectionIn = (folder) => resolveConfig({ set: { value: join(folder, 'mine.ts') } }).value;

  it('has a hash that follows every import, and neither its folder nor its comments', () => {
    const folder = folderWith(FILES);
    const { sha256, number } = selectionIn(folder);
    expect(number).toBe(7);
    expect(sha256).toMatch(/^[0-9a-f]{64}$/);

    const copy = join(newFolder(), 'deeper');
    cpSync(folder, copy, { recursive: true });
    fileWith('mine.ts', `// A comment.\n${FILES['mine.ts']}`, copy);
    expect(selectionIn(copy).sha256).toBe(sha256);

    fileWith('node_modules/arithmetic/index.js', 'exports.twice = (number) => number + number;', copy);
    fileWith('table.json', '{ "half": 2 }', folder);
    expect(new Set([sha256, selectionIn(copy).sha256, selectionIn(folder).sha256]).size).toBe(3);
  });

  it('reaches the workers as it was hashed, though its files have gone', async () => {
    const folder = folderWith(FILES);
    const { runs } = await compare({
      programs: [program],
      vary: { value: [join(folder, 'mine.ts')] },
      // The warning comes once the machines are resolved, and before any run.
      set: { 'value.entries': 16 },
      onWarning: () => rmSync(folder, { recursive: true }),
    });
    expect(() => selectionIn(folder)).toThrow(/cannot read the plug-in/);
    expect(runs[0].value.correct).toBe(100);
  });
});

it('a package is found as an import would be, in either kind of module', () => {
  const commonJs = constantText(6).replace(
    /^.*default/,
    "const { defineValuePredictor: define, parameter } = require('specula'); module.exports =",
  );
  const folder = folderWith({
    'node_modules/@lab/prediction/package.json':
      '{ "type": "module", "exports": { "./seven": { "import": "./a.js" } } }',
    'node_modules/@lab/prediction/a.js': constantText(7),
    'node_modules/six/index.js': commonJs,
    'work/notes.txt': '',
  });
  const vary = ['--vary', 'value=package:six,package:@lab/prediction/seven'];
  const { runs } = resultOf(['compare', program, ...vary, '--jobs', '1'], { cwd: join(folder, 'work') });
  expect(runs.map(({ value }) => [value.predicted, value.correct])).toEqual([
    [100, 0],
    [100, 100],
  ]);
});
