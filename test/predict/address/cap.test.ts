import { describe, expect, it } from 'vitest';
import { bench, NO_PREDICTION, times } from '../../support/predictor-bench.js';

const cap = (parameters = {}) =>
  bench('cap', { groupBytes: 0, ...parameters }, 'squash', { kind: 'address' });
const EAGER = { confidenceOdds: '1' };
const RING = [0x1040, 0x2388, 0x11f0, 0x5a10, 0x3628];

describe('cap', () => {
  it('has the 95k and 78k bits of table 4', () => {
    expect(cap().predictor.storageBits).toBe(95 * 1024);
    expect(cap({ addressBits: 32 }).predictor.storageBits).toBe(78 * 1024);
  });

  it('learns a ring of nodes, which pap cannot', () => {
    const predictionsOf = ({ feed }) => feed(times(4, RING)).slice(-5);
    expect(predictionsOf(cap(EAGER))).toEqual(RING);
    expect(predictionsOf(bench('pap', { groupBytes: 0, ...EAGER }, 'squash', { kind: 'address' }))).toEqual(
      times(5, [NO_PREDICTION]),
    );
  });

  it('is confident after 24 right candidates on average', () => {
    const { dispatch } = cap();
    let right = 0;
    for (let at = 0; at < 400; at++) {
      const [pc, address] = [0x100 + 4 * at, 0x1000 + 8 * at];
      for (let load = dispatch(pc); load.prediction !== address; load = dispatch(pc)) {
        if (load.candidate === address) right++;
        load.commit(address);
      }
    }
    // The variance is 56 + 210, so the standard error is 0.82.
    expect(Math.abs(right / 400 - 24)).toBeLessThan(2.5);
  });

  it('remembers as many bases as historyShift leaves room for', () => {
    // What follows the first node depends on the node before it.
    const [hub, left, right] = RING;
    const walk = [hub, left, hub, right];
    const lastLap = (historyShift) => cap({ confidence: 'tag', historyShift }).feed(times(4, walk)).slice(-4);
    expect(lastLap(4)).toEqual(walk);
    expect(lastLap(16)).toEqual([hub, right, hub, left]);
  });

  it("shares links between loads of a node's different fields", () => {
    const { feed } = cap(EAGER);
    feed(times(3, RING));
    const fields = [...RING, RING[0]].map((node) => node - 24);
    // The first four fill its history, and the fifth is right but not yet trusted.
    expect(feed(fields, 0x200, { offset: -24 }).slice(-1)).toEqual(fields.slice(-1));
  });

  it('runs ahead through instances in flight, and back when they are squashed', () => {
    const { feed, dispatch } = cap(EAGER);
    feed(times(4, RING));
    const inFlight = RING.map(() => dispatch());
    expect(inFlight.map(({ prediction }) => prediction)).toEqual(RING);
    for (const load of inFlight.slice(2).reverse()) load.squash();
    expect(dispatch().prediction).toBe(RING[2]);
  });

  it('learns nothing from instances in flight', () => {
    const { feed, dispatch } = cap({ confidence: 'tag' });
    feed([RING[0]]);
    expect(times(3, RING).map(() => dispatch().candidate)).toEqual(times(15, [NO_PREDICTION]));
  });

  it('looks up only the first two loads of a fetch group', () => {
    const { feed, branch } = cap({ ...EAGER, groupBytes: 16 });
    const round = () => branch(true) ?? [0, 1, 2].flatMap((at) => feed([RING[at]], 0x90 + 4 * at));
    expect(Array.from({ length: 8 }, round)[7]).toEqual([RING[0], RING[1], NO_PREDICTION]);
  });
});
