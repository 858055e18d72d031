import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { resolveConfig, simulate } from '../../../src/index.js';
import { buildPredictor } from '../../../src/predict/oracle/declaration.js';
import { dataMechanism } from '../../../src/predict/parts/definition.js';
import { createLoadPredictors, LOAD_PREDICTORS } from '../../../src/predict/registry.js';
import { oraclesOf } from '../../../src/predict/sees-future.js';
import { readResults } from '../../../src/study/results-file.js';
import { runOn } from '../../support/machine.js';
import { assemble, fileWith, ROOT } from '../../support/tools.js';

const hybrid = (components, more = {}) => ({ value: { name: 'hybrid', components, ...more } });
const ORACLES = [
  [{ dependence: 'oracle' }, 'dependence'],
  [{ address: 'oracle' }, 'address'],
  [{ value: 'oracle' }, 'value'],
  [{ value: 'synthetic' }, 'value'],
  [{ value: { name: 'vtage', confidence: 'perfect' } }, 'value'],
  [{ address: { name: 'stride', oracleReplay: true } }, 'address'],
  [{ value: { name: 'last', oracleCounters: true } }, 'value'],
  [hybrid('last:confidence=perfect+stride:confidence=perfect'), 'value'],
  [hybrid('eves+stride:oracleReplay=true'), 'value'],
  [hybrid('last+stride', { oracleCounters: true }), 'value'],
  [{ observers: 'value=last address=oracle' }, 'observers'],
  [{ observers: 'value=hybrid,components=last+stride:confidence=perfect' }, 'observers'],
];
const REAL = [
  ...Object.entries(LOAD_PREDICTORS).flatMap(([kind, choices]) =>
    choices
      .filter(({ name }) => !['oracle', 'synthetic'].includes(name))
      .map(({ name }) => ({ [kind]: name })),
  ),
  // No component takes the hybrid's parameter.
  hybrid('vtage+zero', { oracleCounters: true }),
  hybrid('last:oracleReplay=false+stride'),
];

const ELF = assemble(
  'li s1, 200\nagain:\nsd s1, 0(sp)\nld a0, 0(sp)\nld a1, 8(sp)\naddi s1, s1, -1\nbnez s1, again',
);

/** What the configuration is said to hold, and whether its predictors do ask the oracle anything. */
async function saidAndDone(set) {
  const config = resolveConfig({ set, onWarning() {} });
  let asks = false;
  const predictors = ({ oracle, ...context }) => {
    const watched = new Proxy(oracle, {
      get(_, name) {
        asks = true;
        return oracle[name].bind(oracle);
      },
    });
    return createLoadPredictors(config, context, watched);
  };
  await runOn('javascript', ELF, {}, { predictors });
  return [oraclesOf(config), asks];
}

it.each(ORACLES)('%j sees the future, and says so', async (set, where) => {
  expect(await saidAndDone(set)).toEqual([[where], true]);
});

it.each(REAL)('%j does neither', async (set) => {
  expect(await saidAndDone(set)).toEqual([[], false]);
});

it('a predictor that declares nothing is not handed the oracle, even behind a filter that is', () => {
  const oracle = { value() {} };
  let given = [];
  const create = (...args) => {
    given = args.flatMap((arg) => [arg, ...Object.values(arg ?? {})]);
    return { storageBits: 0, predict: () => false };
  };
  const handed = (definition) => {
    const choices = [dataMechanism('value', { name: 'spy', parameters: {}, create, ...definition })];
    buildPredictor(choices, { name: 'spy', banks: 0, lookupLatency: 0, oracleReplay: true }, {}, oracle);
    return given.includes(oracle);
  };
  expect([handed({}), handed({ seesFuture: () => true })]).toEqual([false, true]);
});

it("a result says so, of a branch predictor and of a plug-in's filter too", async () => {
  const plugin = join(ROOT, 'examples/value.ts');
  const sees = async (set) => (await simulate({ program: 'lzw', limit: 100, set })).seesFuture;
  expect(await sees({})).toBe(false);
  expect(await sees({ branch: 'perfect' })).toBe(true);
  expect(await sees({ value: plugin, observers: `value=${plugin},entries=64` })).toBe(false);
  expect(await sees({ value: plugin, 'value.oracleReplay': true })).toBe(true);
  expect(await sees({ observers: `value=${plugin},entries=64,oracleReplay=true` })).toBe(true);
});

it('a result that was stored without the field gets it from its configuration', () => {
  const stored = JSON.parse(readFileSync(join(ROOT, 'test/fixtures/result-format-1.json'), 'utf8'));
  const opened = (set) => {
    const file = fileWith('old.json', JSON.stringify({ ...stored, config: resolveConfig({ set }) }));
    return readResults(file).runs[0].seesFuture;
  };
  expect(stored).not.toHaveProperty('seesFuture');
  expect([opened({}), opened(hybrid('last+stride:confidence=perfect'))]).toEqual([false, true]);
});
