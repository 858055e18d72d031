import { describe, expect, it } from 'vitest';
import { Prediction } from '../../../src/predict/data-contract.js';
import { bench, NO_PREDICTION, times } from '../../support/predictor-bench.js';

const pap = (parameters = {}) => bench('pap', parameters, 'squash', { kind: 'address' });
/** Confident after one repeat, or three, with no luck in it. */
const EAGER = { confidenceOdds: '1' };
const THREE = { confidenceOdds: '1/1/1' };
const BY_PC = { groupBytes: 0, historyBits: 0 };

describe('pap', () => {
  it('has the 67k and 50k bits of table 4', () => {
    expect(pap().predictor.storageBits).toBe(67 * 1024);
    expect(pap({ addressBits: 32 }).predictor.storageBits).toBe(50 * 1024);
  });

  it('is confident after 8 instances on average, and never after fewer than 4', () => {
    const { feed } = pap(BY_PC);
    const hostAccesses = Array.from({ length: 400 }, (_, at) =>
      feed(Array(60).fill(8 * at + 8)).indexOf(8 * at + 8),
    );
    expect(Math.min(...hostAccesses)).toBe(4);
    // 1 + 1 + 2 + 4, with a variance of 2 + 12, so a standard error of 0.19.
    expect(Math.abs(hostAccesses.reduce((sum, each) => sum + each) / 400 - 8)).toBeLessThan(0.6);
  });

  it('knows no strides, and starts again at another address or size', () => {
    const { feed } = pap({ ...BY_PC, ...THREE });
    expect(feed([8, 16, 24, 32, 40, 48])).toEqual(times(6, [NO_PREDICTION]));
    expect(feed([48, 48, 48, 64, 64, 64, 64, 64])).toEqual([
      ...times(3, [NO_PREDICTION]),
      48,
      ...times(3, [NO_PREDICTION]),
      64,
    ]);
    expect(feed([64, 64], 0x100, { size: 4 })).toEqual([64, NO_PREDICTION]);
  });

  /** The load at 0x100 reads 0x1000 after the load at `first`, and 0x2000 after that at `second`. */
  const afterEither = (parameters, first, second) => {
    const { feed } = pap({ groupBytes: 0, ...EAGER, ...parameters });
    const round = () => [first, second].flatMap((pc, at) => feed([8], pc) && feed([0x1000 << at]));
    for (let warm = 0; warm < 8; warm++) round();
    return round();
  };

  it('tells instances apart by bit 2 of the loads before them', () => {
    expect(afterEither({}, 0x200, 0x304)).toEqual([0x1000, 0x2000]);
    expect(afterEither({}, 0x200, 0x308)).toEqual([NO_PREDICTION, NO_PREDICTION]);
    expect(afterEither({ historyBits: 0 }, 0x200, 0x304)).toEqual([NO_PREDICTION, NO_PREDICTION]);
  });

  it('and by bit 1, in code with 2-byte instructions', () => {
    expect(afterEither({}, 0x200, 0x302)).toEqual([0x1000, 0x2000]);
  });

  it('takes squashed loads out of the history, dispatched or not', () => {
    const { predictor, feed, dispatch } = pap({ groupBytes: 0, ...EAGER });
    feed([8, 8]);
    const dispatched = dispatch(0x204);
    const fetched = { ...dispatched.op, pc: 0x304, slot: 200 };
    predictor.fetch(fetched);
    const onWrongPath = dispatch();
    onWrongPath.squash();
    predictor.squashFetched(fetched);
    dispatched.squash();
    expect([onWrongPath.prediction, dispatch().prediction]).toEqual([NO_PREDICTION, 8]);
  });

  it('answers with what it held at fetch, and learns only from a computed address, once', () => {
    const { predictor, dispatch } = pap({ ...BY_PC, ...EAGER });
    const [first, second] = [dispatch(), dispatch()];
    first.verify(8);
    predictor.verify(first.op, 8, 0);
    const early = dispatch();
    second.verify(8);
    expect([early.prediction, predictor.predict(early.op, new Prediction()), dispatch().prediction]).toEqual([
      NO_PREDICTION,
      false,
      8,
    ]);
  });

  it.each([
    // Three misses take a counter of 3 to 0, and the fourth takes the entry.
    ['unconfident', [8, 8, 8, 8, NO_PREDICTION]],
    ['always', [8, NO_PREDICTION, NO_PREDICTION, NO_PREDICTION, NO_PREDICTION]],
  ])('with allocation = %s, keeps an entry through so many misses', (allocation, expected) => {
    const candidateAfter = (misses) => {
      const { feed, dispatch } = pap({ ...BY_PC, ...THREE, entries: 1, allocation });
      feed([8, 8, 8, 8]);
      feed(times(misses, [16]), 0x200);
      return dispatch().candidate;
    };
    expect([0, 1, 2, 3, 4].map(candidateAfter)).toEqual(expected);
  });

  describe('fetch groups', () => {
    /** A loop at 0x90 that loads each PC's own number. */
    const loop = (pcs, parameters) => {
      const { feed, branch } = pap({ historyBits: 0, ...EAGER, ...parameters });
      const round = () => {
        branch(true);
        return pcs.flatMap((pc) => feed([pc], pc));
      };
      return [round(), round(), round()][2];
    };
    const PCS = [0x90, 0x92, 0x9e, 0xa0];

    it('have their first two loads looked up', () => {
      expect(loop(PCS)).toEqual([0x90, 0x92, NO_PREDICTION, 0xa0]);
      expect(loop(PCS, { groupBytes: 64 })).toEqual([0x90, 0x92, NO_PREDICTION, NO_PREDICTION]);
      expect(loop(PCS, { groupLoads: 3 })).toEqual(PCS);
      expect(loop(PCS, { groupBytes: 0 })).toEqual(PCS);
    });

    it('end at a taken branch, even one back into the same block', () => {
      expect(loop([0x94])).toEqual([0x94]);
    });

    it('begin where a branch enters the block', () => {
      const { feed, branch } = pap({ historyBits: 0, ...EAGER });
      // Each is the first load of its group. The bench's branches go 16 bytes on.
      const round = () => [0x90, 0x98].flatMap((pc) => branch(true, pc - 16) ?? feed([pc], pc));
      expect([round(), round(), round()][2]).toEqual([0x90, 0x98]);
    });

    it('get back the places of squashed loads', () => {
      const { feed, branch, dispatch } = pap({ historyBits: 0, ...EAGER });
      for (let round = 0; round < 3; round++) {
        branch(true);
        feed([1], 0x90);
        dispatch(0x94).squash();
        expect(feed([2], 0x94)).toEqual([round < 2 ? NO_PREDICTION : 2]);
      }
    });
  });
});
