/** A plug-in's mistakes. In each source, `‸` marks the place that the message must give. */
import { readFileSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import { describe, expect, it } from 'vitest';
import { resolveConfig, SpeculaError, simulate } from '../../dist/index.js';
import { constantText, pluginText, sevens } from '../support/plugins.js';
import { fileWith, newFolder, specula } from '../support/tools.js';

const program = sevens();
const value = (definition) => pluginText('value', definition);
const hooks = (members, kind = 'value') =>
  pluginText(kind, `create: (parameters, context) => ({\nstorageBits: 0,\n${members}\n}),`);
const predicting = (body) => hooks(`predict(load, prediction): boolean {\n  ${body}\n},`);
const declaring = (parameters) => value(`parameters: {\n${parameters}\n}, create() {}`);

function placeIn(marked) {
  const lines = marked.split('‸')[0].split('\n');
  return `:${lines.length}:${lines.at(-1).length + 1}: `;
}

async function expectRefusal(marked, reason, kind = 'value') {
  const file = fileWith('mine.ts', marked.replace('‸', ''));
  const error = await simulate({ program, set: { [kind]: file } }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(SpeculaError);
  expect(error.message).toContain(`the plug-in ${file} `);
  expect(error.message).toMatch(reason);
  if (marked.includes('‸')) expect(error.message).toContain(`at ${relative('.', file)}${placeIn(marked)}`);
}

it.each([
  [value("create() { const é = 'é' + ‸; }"), /cannot be built.*Unexpected ";"/],
  ["import { x } from ‸'./lost.js'; export default x;", /cannot find ".\/lost.js". Check the path/],
  ["import x from ‸'lost'; export default x;", /Install that package/],
  ["import fs from ‸'node:fs'; export default fs;", /cannot import node:fs/],
  ["import { simulate } from 'specula';\n‸simulate();", /unknown import for a plug-in "simulate"/],
  ["\nthrow ‸new Error('at once');", /while loading.*at once/],
  ['export const mine = 1;', /no default export. Write "export default defineValuePredictor/],
  ['‸export default class Mine {}', /its default export is \[class Mine\]/],
  [pluginText('address', 'create() {}'), /it is an address predictor, not a value predictor/],
  [value('‸craete() {}'), /"craete". Did you mean "create"/],
  [value(''), /needs a "create" function/],
  [
    declaring("entries: parameter.‸powerOfTwo(1000, 1, 4096, 'Entries')"),
    /default 1000, which must be a power/,
  ],
  [declaring('entries: parameter.‸count(1, 1, 4096)'), /needs one line of help/],
  [declaring("scope: parameter.‸flag(true, 'Mine')"), /"scope" has a name that Specula uses/],
  [declaring('entries: 1024'), /"entries" must be made by parameter.count/],
  [value("check: () => 'too few entries', create() {}"), /refuses its parameters: too few entries/],
  [value('‸create() {}'), /in create.*must return an object/],
  [value('create({ ‸entires }) {}'), /there is no parameter "entires"/],
  [value('‸create() { return { predict: () => false }; }'), /"storageBits" must be/],
  [hooks(''), /needs a "predict" hook/],
  [hooks('predict: () => false,\n‸comit() {},'), /nothing calls its method "comit". Did you mean "commit"/],
  [hooks('predict: () => false,\n‸train() {},'), /nothing calls its method "train". The hooks are: predict/],
  [hooks('‸predict() { return 1; }'), /in predict.*must return true or false, not 1/],
  [hooks('‸predict() { return true; }'), /true with no candidate/],
  [hooks('async predict() { return false; }'), /cannot be async/],
  [predicting('return load.table.‸length;'), /TypeError: Cannot read properties of undefined/],
  [
    predicting('prediction.‸offer(new Int32Array(1)[1], 0);'),
    /low half must be a whole number.*not undefined/,
  ],
  [predicting('prediction.‸offer(0, 1n);'), /high half.*Convert it/],
  [predicting('prediction.‸link(0);'), /unknown method of a prediction "link"/],
  [predicting('return load.‸address > 0;'), /the address is not known in this hook/],
  [predicting('return Date.‸now() > 0;'), /cannot use Date/],
  [predicting("context.‸counter('late');"), /only within create/],
  [predicting('for (let i = 0; i < 3; i++) {} while (load.size > 0) ‸{}'), /100 million turns in one call/],
  [predicting("throw 'text';"), /it threw 'text'/],
  [predicting('const down = () => 1 + down(); down();'), /RangeError: Maximum call stack/],
])('refuses source %#', (marked, reason) => expectRefusal(marked, reason));

it.each([
  ['‸predictLoad() { return true; }', /To wait, call a method of the gate/],
  ['predictLoad(load, gate) { gate.‸waitForStore(load.storeNumber - load.back); }', /store number.*not NaN/],
  ['predictLoad(load, gate) { gate.‸bypass(load.storeNumber - 1, 0); }', /needs "bypasses: true"/],
  [
    'predictLoad(_, gate) { this.gate = gate; }, commitLoad() { this.gate.‸waitForAllStores(); }',
    /only within/,
  ],
  ['storeIssued(store) { context.‸release(store.slot); }', /takes the slot of a load/],
])('refuses the dependence hook %s', (members, reason) =>
  expectRefusal(hooks(members, 'dependence'), reason, 'dependence'),
);

describe('a setting is refused', () => {
  const mine = fileWith('constant.ts', constantText());
  it.each([
    [/unknown value predictor "constant".*Your own is a .ts or .js file/, { value: 'constant' }],
    [/cannot find the package "lost"/, { value: 'package:lost' }],
    [/a\?\[2J.ts has a control character/, { value: 'a\u001b[2J.ts' }],
    [/value.number must be a whole number from 0 to 99/, { value: mine, 'value.number': 100 }],
    [/Did you mean "value.number"/, { value: mine, 'value.numbr': 1 }],
    [/no parameter "size". It has: number, /, { observers: `value=${mine},size=1` }],
    [/unknown setting "value.sha256"/, { 'value.sha256': '0' }],
  ])('with %s', (reason, set) => expect(() => resolveConfig({ set })).toThrow(reason));
});

describe('the command', () => {
  const folder = newFolder();
  fileWith(
    'table.ts',
    "// A helper.\nexport function look(): never {\n  throw new Error('no entry');\n}\n",
    folder,
  );
  fileWith('throws.ts', `import { look } from './table.js';\n${predicting('return look();')}`, folder);
  fileWith('shapeless.js', value('create() {}'), folder);
  const THROWN = 'the plug-in ./throws.ts failed in predict, at table.ts:3:9: no entry.';

  it.each([
    [['--value', './throws.ts'], THROWN],
    [['--observe', 'value=./throws.ts'], THROWN],
    [['--value', './lost.ts'], /cannot read the plug-in .\/lost.ts.*"specula new"/],
    [
      ['--value', './shapeless.js'],
      /shapeless.js failed in create, at shapeless.js:2:1: it must return an object/,
    ],
  ])('refuses %j in one line', (flags, reason) => {
    const { status, stderr } = specula(['run', program, ...flags], { cwd: folder });
    expect(stderr).toMatch(/^specula: .*\n$/);
    expect(stderr).toMatch(reason);
    expect(status).toBe(125);
  });

  it('points into the file from a worker too', () => {
    const { status, stderr } = specula(['compare', program, '--vary', 'value=none,./throws.ts'], {
      cwd: folder,
    });
    expect(stderr).toContain(THROWN);
    expect(status).toBe(125);
  });

  it('does not write a result over the plug-in', () => {
    const file = fileWith('mine.ts', constantText());
    const args = ['compare', program, '--vary', 'value=none,./mine.ts', '--json', 'mine.ts'];
    expect(specula(args, { cwd: dirname(file) }).stderr).toContain('it is an input of this run');
    expect(readFileSync(file, 'utf8')).toBe(constantText());
  });
});
