import { describe, expect, test } from 'vitest';
import { Operation, Prediction, PredictorStats } from '../../../../src/predict/data-contract.js';
import { timing } from '../../../../src/predict/parts/filters/timing.js';
import { LOAD_PREDICTORS } from '../../../../src/predict/registry.js';
import { runOnCore } from '../../../support/machine.js';
import { bench, times } from '../../../support/predictor-bench.js';
import { prefetchQueue } from '../../../support/prefetch-queue.js';
import { newCase } from '../../../support/random-case.js';
import { assemble } from '../../../support/tools.js';

const UPDATES = { C: 'commit', S: 'predict', H: 'confident' };
const TO_COMMIT = 10;

/** A byte load whose nth instance reads n, from address n. It takes 20 right candidates to be confident. */
function pipeline(name, [update, late, inFlight], parameters = {}) {
  const cache = prefetchQueue((address) => address);
  const settings = {
    confidence: 'probabilistic',
    confidenceOdds: times(20, [1]).join('/'),
    lookupLatency: 3,
    inFlightDelay: 1,
    update: UPDATES[update],
    late: late === 'D' ? 'stall' : 'discard',
    inFlight: inFlight === 'W' ? 'wait' : 'ignore',
    ...parameters,
  };
  const { predictor, clock } = bench(name, settings, 'squash', { cache });
  const counts = new Map();
  let fetched = 0;

  /**
   * Fetches these PCs in cycle 0, for dispatch from cycle `frontEnd` on. Gives each one's prediction as right
   * (+), wrong (x) or none (.), and then the cycle of the last dispatch.
   */
  const burst = (pcs, frontEnd) => {
    const start = clock.now;
    const ops = pcs.map((pc) => {
      const address = counts.get(pc) ?? 0;
      counts.set(pc, address + 1);
      const op = { pc, address, slot: fetched++ % 256, branchNumber: 0, operation: Operation.Load, size: 1 };
      return { ...op, extend() {} };
    });
    for (const op of ops) predictor.fetch(op);
    const dispatchedAt = [];
    let marks = '';
    for (let committed = 0; committed < ops.length; ) {
      const cycle = ++clock.now - start;
      for (; cycle >= dispatchedAt[committed] + TO_COMMIT; committed++) {
        predictor.verify(ops[committed], ops[committed].address, 0);
        predictor.commit(ops[committed], ops[committed].address, 0);
      }
      cache.deliver();
      predictor.tick();
      for (const op of cycle < frontEnd ? [] : ops.slice(marks.length)) {
        if (predictor.holdsDispatch?.(op)) break;
        const out = new Prediction();
        marks += !predictor.predict(op, out) ? '.' : out.is(op.address, 0) ? '+' : 'x';
        dispatchedAt.push(cycle);
      }
    }
    return `${marks} ${dispatchedAt.at(-1)}`;
  };
  const warm = (instances, pc = 0x100) => times(instances, [pc]).map(() => burst([pc], 9));
  return { burst, warm, lateCount: () => predictor.stats.events.get('lateLookups').count };
}

/*
 * A look-up starts in cycle 1 and answers in cycle 4. After a speculative update the next instance's starts a
 * cycle later. After a commit, 10 cycles from dispatch, it starts a cycle later too, so 14 part their dispatches.
 * The columns: one confident instance with a front end of 3 cycles; three of them, with 5; three that are not
 * yet confident, with 9; how many of those were late; and whether they left the confidence standing.
 */
const POLICIES = [
  ['CDI', '+ 4', '+xx 5', '... 9', 0, false],
  ['CDW', '+ 4', '+++ 33', '... 37', 0, true],
  ['CNI', '. 3', '+xx 5', '... 9', 0, false],
  ['CNW', '. 3', '+.. 5', '... 9', 2, true],
  ['SDI', '+ 4', '+++ 5', '... 9', 0, true],
  ['SDW', '+ 4', '+++ 6', '... 9', 0, true],
  ['SNI', '. 3', '+++ 5', '... 9', 0, true],
  ['SNW', '. 3', '++. 5', '... 9', 0, true],
  ['HDI', '+ 4', '+++ 5', '... 9', 0, false],
  ['HDW', '+ 4', '+++ 6', '... 37', 0, true],
  ['HNI', '. 3', '+++ 5', '... 9', 0, false],
  ['HNW', '. 3', '++. 5', '... 9', 2, true],
];

describe("Orosa's twelve policies", () => {
  test.each([['stride'], ['dfcm'], ['d-vtage'], ['avpp'], ['avpp', { addressTable: 'stride' }]])(
    'differ under %s',
    (name, parameters) => {
      const rows = POLICIES.map(([policy]) => {
        const [alone, together, learning] = [40, 40, 12].map((instances) => {
          const each = pipeline(name, policy, parameters);
          each.warm(instances);
          return each;
        });
        const three = times(3, [0x100]);
        const bursts = [alone.burst([0x100], 3), together.burst(three, 5), learning.burst(three, 9)];
        return [policy, ...bursts, learning.lateCount(), learning.warm(18).at(-1) === '+ 9'];
      });
      expect(rows).toEqual(POLICIES);
      expect(new Set(rows.map((row) => String(row.slice(1)))).size).toBe(12);
    },
  );
});

describe('a timed look-up', () => {
  const PCS = [0x100, 0x104, 0x108];
  const warmed = (policy, parameters) => {
    const each = pipeline('stride', policy, parameters);
    for (const pc of PCS) each.warm(30, pc);
    return each;
  };

  test('waits for a port, oldest first', () => {
    expect(warmed('SNI').burst(PCS, 4)).toBe('+++ 4');
    expect(warmed('SNI', { lookupPorts: 2 }).burst(PCS, 4)).toBe('++. 4');
    expect(warmed('SDI', { lookupPorts: 1 }).burst(PCS, 4)).toBe('+++ 6');
  });

  test("does not wait behind another load's", () => {
    expect(warmed('CNW').burst([0x100, 0x100, 0x104], 5)).toBe('+.+ 5');
  });

  test('waits inFlightDelay after a speculative update', () => {
    expect(warmed('SDW', { inFlightDelay: 2 }).burst(times(3, [0x100]), 4)).toBe('+++ 8');
  });

  test('that misses its turn still updates the entry', () => {
    // The second and third have not started by dispatch, and the fourth must still count them.
    const { burst } = warmed('SNW');
    expect([burst(times(3, [0x100]), 1), burst([0x100], 9)]).toEqual(['... 1', '+ 9']);
  });

  test('is not offered to a predictor that can answer only at dispatch', () => {
    const without = LOAD_PREDICTORS.value.filter(({ parameters }) => !('lookupLatency' in parameters));
    expect(without.map(({ name }) => name)).toEqual(
      expect.arrayContaining(['oracle', 'synthetic', 'register', 'hybrid']),
    );
  });

  test('is not there by default', () => {
    expect(bench('stride').predictor).toMatchObject({
      fetch: undefined,
      tick: undefined,
      holdsDispatch: undefined,
    });
  });

  test.each([
    ['stride', { late: 'stall' }, /late = stall needs a look-up that takes time. Raise lookupLatency/],
    ['last', { lookupLatency: 2, oracleCounters: true }, /oracle answers only at dispatch/],
    ['dfcm', { lookupLatency: 0 }, /inFlight = wait needs a look-up before dispatch/],
    [
      'vtage',
      { lookupLatency: 2, inFlight: 'wait' },
      /inFlight = wait is for a predictor that has an "update"/,
    ],
  ])('%s refuses %j', (name, parameters, message) => {
    expect(() => bench(name, parameters)).toThrow(message);
  });
});

describe('on the core', () => {
  /** Checks that each entry's look-ups end in one commit, oldest first, or one squash, youngest first. */
  function audit(ends) {
    const inFlight = new Map();
    const listOf = ({ pc }) => inFlight.get(pc) ?? inFlight.set(pc, []).get(pc);
    const verified = new Set();
    const check = (holds, event) => holds || expect.fail(`${event} came out of turn`);
    return {
      storageBits: 0,
      predict(op, out) {
        check(!listOf(op).includes(op.slot), 'predict');
        listOf(op).push(op.slot);
        verified.delete(op.slot);
        ends.open++;
        out.offer(0, 0);
        return op.instructionNumber % 3 === 0;
      },
      verify: (op) => check(listOf(op).includes(op.slot) && verified.add(op.slot), 'verify'),
      commit(op) {
        check(listOf(op).shift() === op.slot && verified.has(op.slot), 'commit');
        ends.open--;
      },
      squash(op) {
        check(listOf(op).pop() === op.slot, 'squash');
        ends.open--;
        ends.squashes++;
      },
    };
  }

  test.each(['CNW', 'SDI', 'SNI', 'HDW', 'HNW'])(
    '%s keeps to the protocol',
    async ([update, late, inFlight]) => {
      const { check } = await newCase(3000);
      const ends = { open: 0, squashes: 0 };
      const parameters = {
        entries: 64,
        lookupLatency: 7,
        lookupPorts: 1,
        inFlightDelay: 1,
        update: UPDATES[update],
        late: late === 'D' ? 'stall' : 'discard',
        inFlight: inFlight === 'W' ? 'wait' : 'ignore',
      };
      const run = await check(
        {},
        {
          predictors: (host) => ({
            value: timing.wrap(audit(ends), parameters, { ...host, stats: new PredictorStats() }),
          }),
        },
      );
      expect(ends.open).toBe(0);
      expect(Math.min(ends.squashes, run.value.predicted)).toBeGreaterThan(0);
    },
  );

  test('a look-up of 8 cycles fits a front end of 9, and one of 9 is lost or costs time', async () => {
    // Each load is the first after a cycle count, which drains the pipeline, so nothing delays its dispatch.
    const elf = assemble(
      'la s0, word\nli s1, 50\nloop: rdcycle t0\nld t1, 0(s0)\naddi s1, s1, -1\nbnez s1, loop',
      '.data\nword: .dword 5',
    );
    const run = (lookupLatency, late) =>
      runOnCore(elf, { branch: 'perfect', value: { name: 'last', confidence: 'none', lookupLatency, late } });
    const [fits, lost, stalled] = [await run(8, 'discard'), await run(9, 'discard'), await run(12, 'stall')];
    expect([fits.value.correct, lost.value.correct, stalled.value.correct]).toEqual([49, 0, 49]);
    expect(stalled.cycles - fits.cycles).toBe(50 * 4);
  });
});
