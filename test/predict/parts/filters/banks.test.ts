import { expect, it } from 'vitest';
import { runOnCore, WIDE } from '../../../support/machine.js';
import { ALWAYS, bench, NO_PREDICTION, times } from '../../../support/predictor-bench.js';
import { assemble } from '../../../support/tools.js';

/** 0x100 and 0x110 are in one bank, and 0x104 in another. */
function banked(name = 'last', parameters = { update: 'write-back' }) {
  const rig = bench(name, { banks: 4, confidence: 'none', ...parameters });
  const at = (cycle, pc = 0x100) => {
    rig.clock.now = cycle;
    return rig.dispatch(pc);
  };
  return { ...rig, at, count: (event) => rig.predictor.stats.events.get(event).count };
}

it.each(['last', 'vtage'])('%s answers one look-up in each bank in a cycle', (name) => {
  const { at, count } = banked(name, {});
  const loads = [at(1), at(1, 0x104), at(1, 0x110), at(2, 0x110)];
  expect([loads.map(({ prediction }) => prediction), count('bankConflicts')]).toEqual([
    [0, 0, NO_PREDICTION, 0],
    1,
  ]);
});

it('keeps neighbouring compressed loads in different banks', () => {
  const { at } = banked();
  expect([0x100, 0x102, 0x104, 0x106].map((pc) => at(1, pc).prediction)).toEqual([0, 0, 0, 0]);
});

it.each([
  ['last', {}],
  ['hybrid', { components: 'last-four+stride' }],
])('%s makes an update in the first cycle in which its bank has no look-up', (name, parameters) => {
  const { at } = banked(name, { update: 'write-back', ...parameters });
  at(1).verify(7);
  const blocked = [at(2), at(3, 0x110), at(4)];
  at(5, 0x104);
  expect([...blocked, at(6)].map(({ prediction }) => prediction)).toEqual([0, 0, 0, 7]);
});

it('makes one update a cycle, in order, and drops the ninth', () => {
  const { at, count } = banked();
  const loads = times(9, 0).map((_, cycle) => at(cycle));
  for (const [index, load] of loads.entries()) load.commit(index + 1);
  // Cycles 9 to 11 are free, and then all from 13.
  expect([at(12).prediction, at(100).prediction, count('droppedUpdates')]).toEqual([3, 8, 1]);
});

it('keeps an update whose load is squashed, and whose slot goes to another', () => {
  const { at, clock, dispatch } = banked();
  const doomed = at(1);
  doomed.verify(7);
  doomed.squash();
  clock.now = 2;
  dispatch(0x110, { slot: doomed.op.slot }).commit(9);
  expect([at(9).prediction, at(10, 0x110).prediction]).toEqual([7, 9]);
});

it.each(['stride', 'context'])('%s stays in step while the updates of its predictions wait', (name) => {
  const { at, count } = banked(name, { update: 'predict', confidence: 'counter', ...ALWAYS });
  const values = Array.from({ length: 12 }, (_, index) => 8 * index + 8);
  for (const [index, value] of [...values, ...values.slice(0, 5)].entries()) at(10 * index).commit(value);
  const predictions = values.slice(5).map((value, index) => {
    const load = at(1000 + index);
    load.commit(value);
    return load.prediction;
  });
  expect([predictions, count('droppedUpdates')]).toEqual([values.slice(5), 0]);
});

it('in the core withholds the second of two loads that are dispatched together to one bank', async () => {
  const pair = (gap) =>
    assemble(
      `.option norvc\nli s1, 50\n.balign 64\n1: rdcycle t0\nld a1, -8(sp)\n${'nop\n'.repeat(gap)}ld a2, -8(sp)\nrdcycle t0\naddi s1, s1, -1\nbnez s1, 1b`,
    );
  const set = { ...WIDE, value: { name: 'last', confidence: 'none', banks: 4 } };
  expect((await runOnCore(pair(2), set)).value).toMatchObject({
    predicted: 100,
    events: { bankConflicts: 0 },
  });
  expect((await runOnCore(pair(3), set)).value).toMatchObject({
    predicted: 50,
    events: { bankConflicts: 50 },
  });
});
