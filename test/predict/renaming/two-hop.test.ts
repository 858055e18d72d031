import { describe, expect, it } from 'vitest';
import { runOnCore } from '../../support/machine.js';
import { ALWAYS, NO_PREDICTION, times } from '../../support/predictor-bench.js';
import { renamingBench } from '../../support/renaming-bench.js';
import { assemble } from '../../support/tools.js';

const twoHop = (parameters, set) => renamingBench('two-hop', parameters, set);
const [STORE, LOAD, CELL] = [0x100, 0x200, 0x8000];
const VALUES = [11, 902, 35, -4, 2 ** 40, 6];

describe("the two loops of the Japanese version's Figure 1", () => {
  it('predicts a store and a load in one loop', () => {
    const { pass } = twoHop();
    const predictions = VALUES.flatMap((value, i) => pass([value], STORE, LOAD, CELL + 8 * i));
    expect(predictions).toEqual([...times(3, NO_PREDICTION), ...VALUES.slice(3)]);
  });

  it("in separate loops has only the store's last value to offer", () => {
    const { write, read } = twoHop(ALWAYS);
    for (const [i, value] of VALUES.entries()) write(STORE, CELL + 8 * i, value);
    expect(VALUES.map((value, i) => read(LOAD, CELL + 8 * i, value))).toEqual([
      NO_PREDICTION,
      ...times(5, 6),
    ]);
  });
});

it('never predicts a load that no store has fed', () => {
  const { read } = twoHop(ALWAYS);
  expect(times(5, 7).map((value) => read(LOAD, CELL, value))).toEqual(times(5, NO_PREDICTION));
});

it('predicts nothing while another store has the entry of SIVT', () => {
  const { pass, write, read } = twoHop(ALWAYS);
  pass([5]);
  write(STORE + 4 * 4096, 0x9000, 6);
  expect([read(LOAD, CELL, 5), ...pass([7])]).toEqual([NO_PREDICTION, 7]);
});

it('finds no store once another address has the entry of DIST', () => {
  const { write, read } = twoHop(ALWAYS);
  write(STORE, CELL, 5);
  write(STORE + 4, CELL + 4 * 4096, 6);
  expect([read(LOAD, CELL, 5), read(LOAD, CELL, 5)]).toEqual([NO_PREDICTION, NO_PREDICTION]);
});

it.each([false, true])('with links %s, sees a store in flight, and forgets it after a squash', (links) => {
  const { pass, store, load } = twoHop({ ...ALWAYS, links });
  pass([5]);
  const ask = () => load(LOAD, CELL, 6).prediction;
  const doomed = store(STORE, CELL, 6);
  const beforeIssue = ask();
  doomed.issue();
  const afterIssue = ask();
  doomed.squash();
  expect([beforeIssue, afterIssue, ask()]).toEqual([links ? doomed.link : 5, 6, 5]);
});

it('keeps only valueBits of a value', () => {
  const values = [0, -4, 2 ** 31, 2 ** 40 + 3];
  expect(twoHop({ ...ALWAYS, valueBits: 32 }).pass(values)).toEqual([NO_PREDICTION, -4, -(2 ** 31), 3]);
  expect(twoHop({ ...ALWAYS, valueBits: 40 }).pass(values)).toEqual([NO_PREDICTION, -4, 2 ** 31, 3]);
});

describe('the shared table', () => {
  const RPT = { address: { name: 'rpt', entries: 4096, tagBits: 18 } };
  const RIVAL = LOAD + 4 * 4096;

  it.each([
    [false, 75.5, 110],
    [true, 75.5 - 9, 110 - 9],
  ])('%s: the tables take %d KB, and %d with the RPT, as in the paper', (sharedTable, own, total) => {
    const { predictor, rpt } = twoHop({ sharedTable, tagBits: 18, valueBits: 32 }, RPT);
    expect([predictor.storageBits / 8192, (predictor.storageBits + rpt.storageBits) / 8192]).toEqual([
      own,
      total,
    ]);
  });

  it.each([
    [false, [5, 6, 7, 8]],
    [true, [NO_PREDICTION, NO_PREDICTION, NO_PREDICTION, 8]],
  ])('%s: after a load that only the RPT wants, its rival gets %j', (sharedTable, predictions) => {
    const { pass, read } = twoHop({ sharedTable }, RPT);
    expect(pass([1, 2, 3, 4]).at(-1)).toBe(4);
    // Nor does the newcomer inherit the link.
    expect([read(RIVAL, 0x9000, 4), read(RIVAL, 0x9000, 4)]).toEqual([NO_PREDICTION, NO_PREDICTION]);
    expect(pass([5, 6, 7, 8])).toEqual(predictions);
  });

  it('is left alone by an observer', async () => {
    const loop = assemble(
      'li s1, 100\n1: sd s1, -8(sp)\n.rept 20\nnop\n.endr\nld a1, -8(sp)\nld a2, 0(sp)\naddi s1, s1, -1\nbnez s1, 1b',
    );
    const set = { ...RPT, renaming: { name: 'two-hop', sharedTable: true, links: true } };
    const alone = await runOnCore(loop, set);
    const watched = await runOnCore(loop, { ...set, observers: 'address=rpt,entries=1 renaming=two-hop' });
    expect(alone.renaming.correct).toBeGreaterThan(70);
    expect([watched.cycles, watched.renaming]).toEqual([alone.cycles, alone.renaming]);
  });

  it.each([
    [{}, /renaming.sharedTable needs address = rpt, not none/],
    [{ address: 'stride' }, /needs address = rpt, not stride/],
    [{ address: 'rpt' }, /address.entries \(1024\) must equal renaming.entries \(4096\)/],
    [{ ...RPT, 'address.scope': 'stores' }, /Set address.scope to loads or both/],
    [{ ...RPT, observers: 'renaming=two-hop,sharedTable=true' }, /an observer shares no table/],
  ])('is refused with %j', (set, message) => {
    expect(() => twoHop({ sharedTable: true }, set)).toThrow(message);
  });
});
