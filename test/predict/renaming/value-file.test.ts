import { describe, expect, it } from 'vitest';
import { runOnCore } from '../../support/machine.js';
import { ALWAYS, NO_PREDICTION, times } from '../../support/predictor-bench.js';
import { renamingBench } from '../../support/renaming-bench.js';
import { assemble } from '../../support/tools.js';

const valueFile = (parameters) => renamingBench('value-file', parameters);
const [STORE, OTHER_STORE, LOAD] = [0x100, 0x104, 0x200];
const [CELL, OTHER_CELL] = [0x8000, 0x8008];

it('finds the store, and after two right predictions passes on whatever it writes', () => {
  expect(valueFile().pass([11, 902, 35, -4, 2 ** 40])).toEqual([
    NO_PREDICTION,
    NO_PREDICTION,
    NO_PREDICTION,
    -4,
    2 ** 40,
  ]);
});

it('gives a load that no store feeds its last value', () => {
  const { read } = valueFile();
  expect([7, 7, 7, 7, 9, 9].map((value) => read(LOAD, CELL, value))).toEqual([
    NO_PREDICTION,
    NO_PREDICTION,
    NO_PREDICTION,
    7,
    7,
    9,
  ]);
});

it('gives the wrong instance when a[i + 2] is stored and a[i] is loaded', () => {
  const { write, read } = valueFile(ALWAYS);
  const predictions = [0, 1, 2, 3, 4].map((i) => {
    write(STORE, CELL + 8 * (i + 2), 100 + i + 2);
    return read(LOAD, CELL + 8 * i, 100 + i);
  });
  expect(predictions).toEqual([NO_PREDICTION, 100, 101, 105, 106]);
});

it('cuts and extends the data as the load would', () => {
  const { pass, write, read } = valueFile(ALWAYS);
  pass([1]);
  write(STORE, CELL, 0x1ff);
  expect(read(LOAD, CELL, -1, 1)).toBe(-1);
});

describe('with stores in flight', () => {
  it('links to the youngest, and a squash uncovers the one before and then the committed value', () => {
    const { pass, store, load } = valueFile(ALWAYS);
    pass([5]);
    const flight = [store(STORE, CELL, 6), store(STORE, CELL, 7)];
    const ask = () => {
      const asker = load(LOAD, CELL, 0);
      asker.squash();
      return asker.prediction;
    };
    const predictions = [ask()];
    flight[1].issue();
    predictions.push(ask());
    flight[1].squash();
    // This one takes the squashed store's number.
    const other = store(OTHER_STORE, OTHER_CELL, 8);
    predictions.push(ask());
    other.squash();
    flight[0].squash();
    expect([...predictions, ask()]).toEqual([flight[1].link, 7, flight[0].link, 5]);
  });

  it.each([
    [true, 4],
    [false, NO_PREDICTION],
  ])("verifies a link by its store's data (right: %s)", (isRight, prediction) => {
    const { pass, store, load } = valueFile();
    pass([1]);
    for (const value of [2, 3]) {
      const pair = [store(STORE, CELL, value), load(LOAD, CELL, isRight ? value : 0)];
      for (const instruction of pair) instruction.commit();
    }
    expect(pass([4])).toEqual([prediction]);
  });

  it.each([
    ['execute', 9],
    ['commit', 3],
  ])('learning at %s, a load that runs ahead of its store next gets %i', (learnAt, prediction) => {
    const { store, load, write, read } = valueFile({ ...ALWAYS, learnAt });
    const [late, early] = [store(STORE, CELL, 9), load(LOAD, CELL, 9)];
    early.execute();
    late.commit();
    early.commit();
    write(STORE, OTHER_CELL, 3);
    expect(read(LOAD, OTHER_CELL, 3)).toBe(prediction);
  });
});

it('moves its counter at write-back, and back again if that load is squashed', () => {
  const { pass, load } = valueFile();
  pass([1, 2, 3]);
  const doomed = load(LOAD, CELL, 99);
  doomed.execute();
  const next = load(LOAD, CELL, 3);
  next.squash();
  doomed.squash();
  expect([next.prediction, load(LOAD, CELL, 3).prediction]).toEqual([NO_PREDICTION, 3]);
});

it('gives a new store the entry that was used least recently', () => {
  const { pass, write, read } = valueFile({ ...ALWAYS, valueEntries: 2 });
  pass([1], STORE, LOAD, CELL);
  pass([2], OTHER_STORE, LOAD + 4, OTHER_CELL);
  read(LOAD, CELL, 1);
  write(0x108, 0x9000, 3);
  expect([read(LOAD, CELL, 1), read(LOAD + 4, OTHER_CELL, 2)]).toEqual([1, 3]);
});

it.each([
  [false, [NO_PREDICTION, 1, 2, 3, 4, 5]],
  [true, [NO_PREDICTION, 1, 2, 4, 5, 6]],
])('with merging %s, a load that two stores feed in turn gets %j', (merging, predictions) => {
  const { pass } = valueFile({ ...ALWAYS, merging });
  // The other store first writes elsewhere, so that it has the lower entry and meets the load second.
  pass([0], OTHER_STORE, 0x300, OTHER_CELL);
  const values = [1, 2, 3, 4, 5, 6];
  expect(values.flatMap((value) => pass([value], value % 2 ? STORE : OTHER_STORE))).toEqual(predictions);
});

it('counts its storage', () => {
  // Valid bit, tag, file index and counter; valid bit, tag and file index; value, link bit and rank.
  const bits = 4096 * (1 + 51 + 10 + 2) + 4096 * (1 + 50 + 10) + 1024 * (64 + 1 + 10);
  expect(valueFile().predictor.storageBits).toBe(bits);
  // A bit that marks a store's entry, and 12 bits in place of 10 to name a store.
  expect(valueFile({ merging: true }).predictor.storageBits).toBe(bits + 4096 * (1 + 2));
});

it.each(['squash', 'reissue'])('under %s, takes memory out of a recurrence', async (recovery) => {
  const ROUNDS = 1500;
  const loop = assemble(
    `li s1, ${ROUNDS}\n1: ld a1, -8(sp)\nxor a1, a1, s1\nsd a1, -8(sp)\naddi s1, s1, -1\nbnez s1, 1b`,
  );
  const run = (renaming) => runOnCore(loop, { renaming, recovery, 'lsu.forwardLatency': 6 });
  const [plain, renamed] = [await run('none'), await run('value-file')];
  // Warm-up takes up to 30 verified predictions, behind a window of loads that had none.
  expect(renamed.renaming.correct).toBeGreaterThan(ROUNDS - 150);
  // A round is the forwarding and the xor, or else the move and the xor.
  expect(Math.round((plain.cycles - renamed.cycles) / ROUNDS)).toBe(6 - 1);
});

it.each(['value-file', 'two-hop'])('%s takes a scheme of confidence that is no counter', (name) => {
  // One instance finds the store, four fill the history, and two raise that history's counter.
  const predictions = renamingBench(name, { confidence: 'sag', confidenceHistory: 4 }).pass([
    1, 2, 3, 4, 5, 6, 7, 8,
  ]);
  expect(predictions).toEqual([...times(1 + 4 + 2, NO_PREDICTION), 8]);
});
