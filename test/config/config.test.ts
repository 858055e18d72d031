import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { resolveConfig } from '../../src/config/options.js';
import { FIXED_SETTINGS, MECHANISM_KINDS } from '../../src/config/schema.js';
import { configToml } from '../../src/report/terminal/config.js';
import { fileWith, ROOT } from '../support/tools.js';

const fromFile = (name, text, set) => resolveConfig({ machine: fileWith(name, text), set });

it('every default is within its own range', () => {
  const parameters = [...MECHANISM_KINDS.values()].flatMap(({ choices }) =>
    choices.flatMap((choice) => Object.values(choice.parameters)),
  );
  for (const setting of [...FIXED_SETTINGS.values(), ...parameters])
    expect(setting.schema().parse(setting.default)).toBe(setting.default);
});

it.each(['default', 'small', 'gem5-o3'])(
  'the printed configuration of %s reads back the same, as TOML and as JSON',
  (machine) => {
    const config = resolveConfig({
      machine,
      set: { value: 'hybrid', 'value.entries': 64, recovery: 'reissue' },
    });
    expect(fromFile('saved.toml', configToml(config))).toEqual(config);
    expect(fromFile('saved.json', JSON.stringify(config))).toEqual(config);
  },
);

it('a stored machine file of format 1 opens whole', () => {
  const config = resolveConfig({
    machine: join(ROOT, 'test/fixtures/machine-format-1.toml'),
    onWarning: expect.fail,
  });
  expect(config).toMatchObject(
    JSON.parse(readFileSync(join(ROOT, 'test/fixtures/result-format-1.json'), 'utf8')).config,
  );
});

it('options win over a file, and a file over what it extends', () => {
  const base = fileWith('base.toml', 'extend = "small"\n[core]\nrobEntries = 100\nissueWidth = 5\n');
  const top = fileWith(
    'top.json',
    '{"extend": "base.toml", "core.robEntries": 200, "core": {"commitWidth": 6}}',
    dirname(base),
  );
  const { core } = resolveConfig({ machine: top, set: { 'core.commitWidth': '7' } });
  expect(core).toMatchObject({ decodeWidth: 2, issueWidth: 5, robEntries: 200, commitWidth: 7 });
});

it("a machine's predictor parameters stay with its predictor", () => {
  const entries = (set) => resolveConfig({ machine: 'gem5-o3', set }).dependence.entries;
  expect([entries({}), entries({ dependence: 'store-sets' }), entries({ dependence: 'load-wait' })]).toEqual([
    1024, 1024, 16384,
  ]);
});

it('confidence follows the recovery, unless it is set', () => {
  const counter = (set) => {
    const { value } = resolveConfig({ set: { value: 'last', ...set } });
    return ['Max', 'Threshold', 'Penalty', 'Increment'].map((part) => value[`confidence${part}`]);
  };
  expect(counter({})).toEqual([31, 30, 15, 1]);
  expect(counter({ recovery: 'reissue' })).toEqual([3, 2, 1, 1]);
  expect(counter({ recovery: 'reissue', 'value.confidenceThreshold': 3 })).toEqual([3, 3, 1, 1]);
});

it('a parameter that the chosen predictor lacks is checked, and warned of', () => {
  const warnings = [];
  resolveConfig({ set: { 'value.entries': 1024 }, onWarning: (message) => warnings.push(message) });
  expect(warnings).toEqual(['value.entries has no effect: the chosen value predictor has no such parameter']);
  expect(() => resolveConfig({ set: { 'value.entries': 1000 } })).toThrow(/must be a power of two/);
});

it.each([
  [
    { name: 'vtage', confidenceThreshold: 5 },
    'value.confidenceThreshold has no effect with value.confidence = probabilistic',
  ],
  [{ name: 'dlvp', linkEntries: 64 }, 'value.linkEntries has no effect with value.addressPredictor = pap'],
  [{ name: 'last', bankQueueEntries: 2 }, 'value.bankQueueEntries has no effect with value.banks = 0'],
  [
    { name: 'hybrid', components: 'vtage+dlvp', entries: 64 },
    'value.entries has no effect with value.components = vtage+dlvp',
  ],
  [{ name: 'vtage', confidence: 'counter', confidenceThreshold: 5 }, undefined],
])('so is one that its other parameters make unused: %j', (value, warning) => {
  const warnings = [];
  resolveConfig({ set: { value }, onWarning: (message) => warnings.push(message) });
  expect(warnings).toEqual(warning ? [warning] : []);
});

it.each([
  [
    'last:entries=64+stride:entries=64',
    { entries: 256 },
    /^value.entries has no effect with value.components/,
  ],
  ['last:entries=64+stride', { entries: 256 }, /^$/],
  ['last+stride', { order: 2 }, /^value.order has no effect with value.components/],
  ['vtage+dlvp', { confidence: 'sag' }, /^value.confidence has no effect with value.components/],
  ['vtage+last', { confidence: 'perfect' }, /^$/],
  [
    'vtage+last',
    { confidence: 'perfect', confidenceThreshold: 1 },
    /^value.confidenceThreshold .* = perfect$/,
  ],
  [
    'last+stride',
    { confidenceHistory: 6 },
    /^value.confidenceHistory has no effect with value.confidence = counter$/,
  ],
  ['last+stride:confidence=sag', { confidenceHistory: 6 }, /^$/],
  [
    'last:confidence=none+vtage',
    { confidenceMax: 40 },
    /^value.confidenceMax has no effect with value.components/,
  ],
  ['last', { selector: 'priority' }, /^value.selector has no effect with value.components = last$/],
  ['last+stride', { selector: 'priority', clearInterval: 9 }, /^value.clearInterval .* = priority$/],
  [
    'last:confidenceHistory=6+stride',
    {},
    /^in the component "last:confidenceHistory=6": confidenceHistory has no effect with confidence = counter$/,
  ],
])("a hybrid's parameter counts only if a component uses it: %s, %j", (components, rest, warning) => {
  const warnings = [];
  resolveConfig({
    set: { value: { name: 'hybrid', components, ...rest } },
    onWarning: (message) => warnings.push(message),
  });
  expect(warnings.join('\n')).toMatch(warning);
});

it("an observer's unused parameter is warned of too", () => {
  const warnings = [];
  const observers = 'value=last,confidenceHistory=6 value=last,confidence=sag,confidenceHistory=6';
  resolveConfig({ set: { observers }, onWarning: (message) => warnings.push(message) });
  expect(warnings).toEqual([
    'in the observer "value=last,confidenceHistory=6": confidenceHistory has no effect with confidence = counter',
  ]);
});

it.each([
  ['gem5-o3', {}, undefined],
  ['default', { 'units.divide.count': 1 }, undefined],
  [
    'gem5-o3',
    { 'units.divide.count': 1 },
    'units.divide.count has no effect with units.divide.usesMultipliers = true',
  ],
  [
    'gem5-o3',
    { lsq: 'arb', 'lsu.partialOverlap': 'merge' },
    'lsu.violationCheck has no effect with lsq = arb',
  ],
  [
    'default',
    { 'targets.indirectPathLength': 2 },
    'targets.indirectPathLength has no effect with targets.indirectScheme = target-cache',
  ],
])('and so is a setting that another makes unused: %s, %j', (machine, set, warning) => {
  const warnings = [];
  resolveConfig({ machine, set, onWarning: (message) => warnings.push(message) });
  expect(warnings).toEqual(warning ? [warning] : []);
});

it('observers are checked with the machine', () => {
  const withObservers = (observers) => () => resolveConfig({ set: { observers } });
  expect(withObservers('value=last address=stride,entries=64')().observers).toBe(
    'value=last address=stride,entries=64',
  );
  expect(withObservers('stride')).toThrow(/must start with address=, value= or renaming=/);
  expect(withObservers('value=strid')).toThrow(/Did you mean "stride"/);
  expect(withObservers('value=last,entries=3')).toThrow(
    /observer "value=last,entries=3": entries must be a power of two/,
  );
  expect(withObservers('value=last,entry=4')).toThrow(/last has no parameter "entry"/);
});

it.each([32768, '32768', '32K', '32KB', '32kb', '32 KiB', '0x8000'])('%s is 32768 bytes', (size) => {
  expect(resolveConfig({ set: { 'l1d.size': size } }).l1d.size).toBe(32768);
});

it('1K is 1024 in the size of any table or queue, and 1000 in a time', () => {
  const sizes = [...FIXED_SETTINGS].filter(([key]) => /entries|registers|mshrs/i.test(key));
  expect(sizes.length).toBeGreaterThan(10);
  for (const [key, { schema }] of sizes) expect(schema().parse('1K'), key).toBe(1024);
  expect(resolveConfig({ set: { 'memory.latency': '1K' } }).memory.latency).toBe(1000);
});

describe('a machine file', () => {
  const TEXT = '[core]\r\n\r\nrobEntries = 77\r\n';
  it.each([
    ['a byte-order mark', Buffer.from(`\ufeff${TEXT}`)],
    ['UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
  ])('may have CRLF and %s', (_form, bytes) => expect(fromFile('m.toml', bytes).core.robEntries).toBe(77));

  it.each([
    ['[core]\nrobEntries = = 3', /is not valid TOML at line 2/],
    ['{"core": ', /is not valid JSON/],
    ['', /is empty/],
    ['format = 2', /has format 2, and this Specula reads format 1/],
    ['format = "1"', /Write the number 1, without quotes/],
    ['extends = "small"', /unknown setting "extends". Did you mean "extend"\?/],
    ['extend = "smal"', /unknown machine "smal". Did you mean "small"\?/],
    ['extend = "m.toml"', /extends itself/],
    [
      '[core]\nrobEntrys = 3',
      /in .*m.toml: unknown setting "core.robEntrys". Did you mean "core.robEntries"\?/,
    ],
    ['[core]\nrobEntries = 1.5', /core.robEntries must be a whole number from 1 to 8192, not 1.5/],
    ['[core]\nrobEntries = [1]', /core.robEntries must be a whole number/],
    [
      '[value]\nname = "last"\nconfidenceMax = 7',
      /value.confidenceThreshold \(30\) must be at most confidenceMax \(7\)/,
    ],
    ['[l1d]\nsize = 1000', /l1d.size \(1000\) must be a multiple of/],
    ['[l1d]\nlineBytes = 128', /l2.lineBytes \(64\) must be at least l1d.lineBytes \(128\)/],
  ])('holding %j is refused', (text, message) => expect(() => fromFile('m.toml', text)).toThrow(message));
});
