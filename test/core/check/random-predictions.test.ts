/** Every address, value and renaming predictor in the registry: alone, stacked, and as an observer. */
import { describe, expect, it } from 'vitest';
import { resolveConfig } from '../../../src/config/options.js';
import { forwardEvents } from '../../../src/predict/parts/forward-events.js';
import { createLoadPredictors } from '../../../src/predict/registry.js';
import { namesOf, newCase, RECOVERIES } from '../../support/random-case.js';
import { randomMachine } from '../../support/random-machine.js';

const KINDS = ['address', 'value', 'renaming'];
const realOf = (kind) => namesOf(kind).filter((name) => name !== 'none');
const PREDICTORS = KINDS.flatMap((kind) => realOf(kind).map((name) => ({ kind, name })));

/** Checks the order of events that the protocol promises. */
function auditor(watchesFetch) {
  const [fetched, asked, stores] = [[], [], []];
  const verified = new Map();
  const require = (holds, what) => {
    if (!holds) throw new Error(`${what} came out of turn`);
  };
  const ending = (list, take, what) => (op) => require(list[take]() === op.instructionNumber, what);
  const events = {
    verify(op, lo, hi) {
      require(asked.includes(op.instructionNumber), 'verify');
      verified.set(op.slot, `${lo} ${hi}`);
    },
    commit(op, lo, hi) {
      require(verified.get(op.slot) === `${lo} ${hi}`, 'a commit without its verify');
      ending(asked, 'shift', 'commit')(op);
      if (watchesFetch) ending(fetched, 'shift', 'commit')(op);
    },
    squash: ending(asked, 'pop', 'squash'),
    ...(watchesFetch && {
      fetch: (op) => fetched.push(op.instructionNumber),
      squashFetched: ending(fetched, 'pop', 'squashFetched'),
      dispatchStore: (store) => stores.push(store.instructionNumber),
      storeIssued: (store) => require(stores.includes(store.instructionNumber), 'storeIssued'),
      commitStore: ending(stores, 'shift', 'commitStore'),
      squashStore: ending(stores, 'pop', 'squashStore'),
    }),
  };
  const ask = (op) => {
    asked.push(op.instructionNumber);
    verified.delete(op.slot);
  };
  return { events, ask, unfinished: () => fetched.length + asked.length + stores.length };
}

function audited(set, kind) {
  const config = resolveConfig({ set, onWarning() {} });
  let unfinished = () => Number.NaN;
  const predictors = (host) => {
    const all = createLoadPredictors(config, host, host.oracle);
    const inner = all[kind];
    const audit = auditor(inner.fetch !== undefined || inner.commitStore !== undefined);
    unfinished = audit.unfinished;
    const predict = (op, out) => {
      audit.ask(op);
      return inner.predict(op, out);
    };
    return { ...all, [kind]: { ...inner, ...forwardEvents([audit.events, inner]), predict } };
  };
  return { predictors, unfinished: () => unfinished() };
}

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

function expectCountsToAgree(run) {
  for (const kind of KINDS) {
    const { eligible, predicted, correct, used, withheldCorrect, l1Hits, l1Misses } = run[kind];
    expect(Math.max(correct, used)).toBeLessThanOrEqual(predicted);
    expect(predicted + withheldCorrect).toBeLessThanOrEqual(eligible);
    expect(l1Hits.eligible + l1Misses.eligible).toBeLessThanOrEqual(Math.min(eligible, run.loads));
  }
  expect(sum(Object.values(run.valueByAddress).flatMap(Object.values))).toBe(run.loads);
  expect(Math.min(...Object.values(run.loadWaits), run.valueByAddress.none.none)).toBeGreaterThanOrEqual(0);
}

describe.each(PREDICTORS.map((predictor, index) => ({ ...predictor, index })))(
  "random programs end in the emulator's state under $kind = $name",
  ({ kind, name, index }) => {
    it.each(['alone', 'stacked'])('%s, with both recoveries', async (how) => {
      const { random, check } = await newCase(3000 + 2 * index + (how === 'alone' ? 0 : 1));
      for (const recovery of RECOVERIES) {
        const others = KINDS.map((other) => [other, how === 'alone' ? 'none' : random.pick(realOf(other))]);
        const set = randomMachine(random, { ...Object.fromEntries(others), [kind]: name, recovery });
        const { predictors, unfinished } = audited(set, kind);
        const run = await check(set, { predictors });
        expect(unfinished()).toBe(0);
        expect(recovery === 'squash' ? run.recovery.reissued : run.recovery.squashes).toBe(0);
        if (name === 'oracle' || set[`${kind}.oracleReplay`] || set[`${kind}.confidence`] === 'perfect')
          expect(run[kind].correct).toBe(run[kind].predicted);
        expectCountsToAgree(run);
      }
    });
  },
);

it.each([0, 1, 2, 3, 4, 5])('all of them, as observers, change no count of the run (%i)', async (seed) => {
  const { random, check } = await newCase(3500 + seed);
  const actives = KINDS.map((kind) => [kind, seed < 3 ? 'none' : random.pick(namesOf(kind))]);
  const set = randomMachine(random, Object.fromEntries(actives));
  const list = PREDICTORS.map(({ kind, name }) => `${kind}=${name}`);
  const observed = await check({ ...set, observers: list.join(' ') });
  expect({ ...observed, observers: [], overlap: {} }).toEqual({ ...(await check(set)) });
  expect(sum(Object.values(observed.overlap))).toBe(observed.loads);
  expect(observed.observers[list.indexOf('address=oracle')].correct).toBe(observed.loads);
});
