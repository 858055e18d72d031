import { describe, expect, it } from 'vitest';
import { resolveConfig } from '../../../src/config/options.js';
import { NO_PREDICTION, times } from '../../support/predictor-bench.js';
import { probeBench, TO_RENAME } from './probe-bench.js';

const ADDRESS = 0x1000;
/** Each load is confident after one repeat, whatever came before it. */
const EAGER = { confidenceOdds: '1', historyBits: 0, groupBytes: 0 };

/** The load at 0x100 has learnt ADDRESS, which holds 7. */
function warm(parameters = {}, toRename = TO_RENAME) {
  const rig = probeBench('dlvp', { ...EAGER, ...parameters }, toRename);
  rig.memory.set(ADDRESS, 7);
  rig.runTimes(2, ADDRESS);
  return rig;
}

describe('dlvp', () => {
  it.each([
    [{ wayPrediction: false }, 67 * 1024],
    [{}, (67 + 2) * 1024],
    [{ addressPredictor: 'cap' }, 95 * 1024],
    [{ wayPrediction: false, tournament: true }, 67 * 1024 + 3 * 256 * 83 + 2 * 1024],
  ])('with %o has the bits of tables 1 and 4', (parameters, bits) => {
    expect(probeBench('dlvp', parameters).predictor.storageBits).toBe(bits);
  });

  it('gives what memory holds, extended as the load would', () => {
    const { memory, run } = warm();
    memory.set(ADDRESS, 0xff);
    const extend = (bytes) => Object.assign(bytes, { lo: (bytes.lo << 24) >> 24 });
    expect([run(ADDRESS), run(ADDRESS, { extend, value: -1 })]).toEqual([0xff, -1]);
  });

  it('gives nothing to a load of another size than its entry', () => {
    expect(warm().run(ADDRESS, { size: 4 })).toBe(NO_PREDICTION);
  });

  it('with cap follows a ring of nodes, and takes capOdds', () => {
    const ring = [0x1040, 0x2388, 0x11f0];
    const lastLap = (parameters) => {
      const { memory, run } = probeBench('dlvp', { confidenceOdds: '1', ...parameters });
      for (const node of ring) memory.set(node, node + 1);
      return times(12, ring)
        .map((node) => run(node))
        .slice(-3);
    };
    expect(lastLap({ addressPredictor: 'cap', capOdds: '1' })).toEqual(ring.map((node) => node + 1));
    expect(lastLap({ addressPredictor: 'cap', capOdds: '4096/4096' })).toEqual(times(3, [NO_PREDICTION]));
    expect(lastLap({})).toEqual(times(3, [NO_PREDICTION]));
  });
});

describe("dlvp's probe queue", () => {
  /** The cycle after fetch in which it probes, if the ports are busy for so many. */
  const probeCycle = (busyCycles, parameters, toRename = TO_RENAME) => {
    const { fetch, wait, clock, cache, event } = warm(parameters, toRename);
    const [load, fetchedAt] = [fetch(), clock.now];
    wait(busyCycles, 0);
    wait(toRename - busyCycles);
    const cycle = cache.probed.length === 0 ? 'never' : cache.probed[0].at - fetchedAt;
    return [cycle, load.dispatch(), event('droppedProbes'), event('frontEndTooShallow')];
  };

  it("probes 2 cycles after fetch, or up to the paper's N = 4 later", () => {
    expect(probeCycle(0)).toEqual([2, 7, 0, 0]);
    expect(probeCycle(5)).toEqual([2 + 4, 7, 0, 0]);
    expect(probeCycle(6)).toEqual(['never', NO_PREDICTION, 1, 0]);
  });

  it('has less time with a slower probe', () => {
    expect(probeCycle(3, { probeLatency: 3 })).toEqual([4, 7, 0, 0]);
    expect(probeCycle(4, { probeLatency: 3 })).toEqual(['never', NO_PREDICTION, 1, 0]);
  });

  it('needs 4 cycles from fetch to rename, and says so', () => {
    expect(probeCycle(0, {}, 4)).toEqual([2, 7, 0, 0]);
    expect(probeCycle(0, {}, 3)).toEqual(['never', NO_PREDICTION, 0, 1]);
  });

  /** Which of six loads that are fetched together get a value. */
  const sixAtOnce = (parameters, ports) => {
    const { fetch, wait } = warm({ valuesPerCycle: 0, ...parameters });
    const loads = Array.from({ length: 6 }, () => fetch());
    wait(TO_RENAME, ports);
    return loads.map((load) => load.dispatch());
  };

  it('serves the oldest first, one to a port', () => {
    expect(sixAtOnce({}, 1)).toEqual([7, 7, 7, 7, 7, NO_PREDICTION]);
    expect(sixAtOnce({}, 2)).toEqual(times(6, [7]));
  });

  it('drops what it has no entry for', () => {
    expect(sixAtOnce({ probeQueueEntries: 3 }, 2)).toEqual([
      7,
      7,
      7,
      NO_PREDICTION,
      NO_PREDICTION,
      NO_PREDICTION,
    ]);
  });

  it("forgets a squashed load's address, and no other", () => {
    const { fetch, wait, cache } = warm();
    const [kept, queued, unknown] = [fetch(), fetch(), fetch(0x200)];
    unknown.squash();
    queued.squash();
    wait(TO_RENAME);
    expect([cache.probed.length, kept.dispatch()]).toEqual([1, 7]);
  });

  it.each([
    [true, [ADDRESS]],
    [false, []],
  ])('gives no value on a miss, and with prefetchOnMiss = %s fetches %o', (prefetchOnMiss, prefetched) => {
    const { memory, run, cache, event } = warm({ prefetchOnMiss });
    memory.clear();
    expect([run(ADDRESS, { value: 7 }), cache.prefetched, event('probeMisses')]).toEqual([
      NO_PREDICTION,
      prefetched,
      1,
    ]);
  });

  it.each([
    [true, [NO_PREDICTION, 7], 1],
    [false, [7, 7], 0],
  ])(
    'with wayPrediction = %s, gives %o once the line has changed ways',
    (wayPrediction, predictions, wrongWays) => {
      const { cache, runTimes, event } = warm({ wayPrediction });
      cache.way = 3;
      expect([runTimes(2, ADDRESS), event('wrongWays')]).toEqual([predictions, wrongWays]);
    },
  );
});

describe("dlvp's predicted values table", () => {
  const probed = (count, parameters) => {
    const rig = warm(parameters);
    const loads = Array.from({ length: count }, () => rig.fetch());
    rig.wait(TO_RENAME, 64);
    return { ...rig, loads };
  };

  it('takes two values in a cycle', () => {
    const { loads, wait, event } = probed(4);
    const together = loads.slice(0, 3).map((load) => load.dispatch());
    wait(1);
    expect([together, loads[3].dispatch(), event('refusedValues')]).toEqual([[7, 7, NO_PREDICTION], 7, 1]);
  });

  it('holds 32, each until its check or squash', () => {
    const { loads } = probed(38, { valuesPerCycle: 0, probeQueueEntries: 64 });
    const dispatch = (from, to) => loads.slice(from, to).map((load) => load.dispatch());
    expect(dispatch(0, 33)).toEqual([...times(32, [7]), NO_PREDICTION]);
    // A second check of one load frees nothing more.
    loads[0].execute(ADDRESS);
    loads[0].execute(ADDRESS);
    expect(dispatch(33, 35)).toEqual([7, NO_PREDICTION]);
    loads[34].squash();
    loads[33].squash();
    expect(dispatch(35, 37)).toEqual([7, NO_PREDICTION]);
  });
});

describe("dlvp's conflict detector", () => {
  it('bars a load that had the right address and the wrong value, unless it is off', () => {
    const afterStale = (parameters) => {
      const { run } = warm(parameters);
      return [run(ADDRESS, { value: 8 }), run(ADDRESS)];
    };
    expect(afterStale({})).toEqual([7, NO_PREDICTION]);
    expect(afterStale({ conflictEntries: 0 })).toEqual([7, 7]);
  });

  it('does not bar one that had the wrong address', () => {
    const { memory, runTimes } = warm();
    memory.set(0x2000, 9);
    expect(runTimes(3, 0x2000)).toEqual([7, NO_PREDICTION, 9]);
  });

  it('holds four loads, which do not train meanwhile', () => {
    const { memory, run, runTimes } = warm();
    memory.set(0x2000, 9);
    run(ADDRESS, { value: 8 });
    const afterEach = [0x200, 0x300, 0x400, 0x500].map((pc) => {
      runTimes(3, ADDRESS, { pc, value: 8 });
      return run(0x2000);
    });
    expect(afterEach).toEqual([NO_PREDICTION, NO_PREDICTION, NO_PREDICTION, 7]);
  });
});

describe("dlvp's tournament with VTAGE", () => {
  /** VTAGE needs 129 repeats on average. */
  const WARM = 600;

  it('gives a constant at ever new addresses to VTAGE, and a changing value at one address to DLVP', () => {
    const lastPredictions = (tournament) => {
      const { memory, run } = probeBench('dlvp', { ...EAGER, tournament });
      const round = (_, at) => {
        memory.set(ADDRESS, at);
        return [run(0x2000 + 8 * at, { pc: 0x200, value: 5 }), run(ADDRESS)];
      };
      return Array.from({ length: WARM + 1 }, round)[WARM];
    };
    expect(lastPredictions(true)).toEqual([5, WARM]);
    expect(lastPredictions(false)).toEqual([NO_PREDICTION, WARM]);
  });

  it('turns to VTAGE once that alone has been right twice', () => {
    const { memory, run, runTimes, event } = probeBench('dlvp', {
      ...EAGER,
      tournament: true,
      conflictEntries: 0,
    });
    memory.set(ADDRESS, 7);
    // DLVP alone is right about the first 7, which takes the counter to its end.
    for (const value of [1, 2]) run(ADDRESS, { value });
    runTimes(WARM, ADDRESS);
    memory.set(ADDRESS, 8);
    expect(runTimes(3, ADDRESS, { value: 7 })).toEqual([8, 8, 7]);
    expect([event('choseDlvp'), event('choseVtage')]).toEqual([WARM + 2, 1]);
  });
});

it.each([
  ['address', 'pap'],
  ['address', 'cap'],
  ['value', 'dlvp'],
  ['value', 'composite'],
])('%s = %s looks up at fetch, and so warns that a later look-up cannot be timed', (kind, name) => {
  const warnings = [];
  const set = { [kind]: { name, lookupLatency: 2, banks: 2 } };
  resolveConfig({ set, onWarning: (warning) => warnings.push(warning) });
  expect(warnings.join()).toMatch(/lookupLatency has no effect/);
  expect(warnings.join()).toMatch(/banks has no effect/);
});
