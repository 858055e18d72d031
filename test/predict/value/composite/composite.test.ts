import { describe, expect, it } from 'vitest';
import { NO_PREDICTION, times } from '../../../support/predictor-bench.js';
import { probeBench, TO_RENAME } from '../probe-bench.js';

const ADDRESS = 0x1000;
const NAMES = ['Lvp', 'Cvp', 'Sap', 'Cap'];
/** Each is confident after one repeat, and CVP sees only the last branch. */
const EAGER = {
  lvpOdds: '1',
  cvpOdds: '1',
  sapOdds: '1',
  capOdds: '1',
  cvpEntries: '256',
  cvpHistories: '1',
};

/** With only the components named, and no monitor. */
function composite(kept, parameters = {}) {
  const absent = ['lvp', 'cvp', 'sap', 'cap'].filter((name) => !kept.includes(name));
  const sizes = Object.fromEntries(absent.map((name) => [`${name}Entries`, 0]));
  const rig = probeBench('composite', { ...EAGER, monitor: 'none', ...parameters, ...sizes });
  rig.memory.set(ADDRESS, 7);
  return { ...rig, wins: () => NAMES.map((name) => rig.event(`chose${name}`)) };
}

/** Each makes one load, and returns its prediction and its value. */
const PATTERNS = {
  'a constant at scattered addresses': ({ run }, at) => [run(8 * at * at, { value: 5 }), 5],
  'a value that the branch before last decides': ({ run, jump }, at) => {
    jump(0x400 + 4 * (at % 2));
    return [run(8 * at * at, { value: at % 2 }), at % 2];
  },
  'new values at strided addresses': ({ run, memory }, at) => {
    memory.set(24 * at, at);
    return [run(24 * at), at];
  },
  'new values at an address that the load before decides': ({ run, memory }, at) => {
    run(8 * at * at, { pc: 0x200 + 4 * (at % 2), value: at });
    memory.set(ADDRESS << (at % 2), at);
    return [run(ADDRESS << (at % 2)), at];
  },
};

describe('composite', () => {
  it('has entries of 81, 81, 77 and 67 bits, and a monitor', () => {
    const bitsOf = (parameters) => probeBench('composite', parameters).predictor.storageBits;
    expect(
      ['lvp', 'cvp', 'sap', 'cap'].map((name) => {
        const odds = {
          lvpOdds: '1/1/1/1/1/1/1',
          cvpOdds: '1/1/1/1/1/1/1',
          sapOdds: '1/1/1',
          capOdds: '1/1/1',
        };
        return composite([name], odds).predictor.storageBits / 256;
      }),
    ).toEqual([81, 81, 77, 67]);
    expect(bitsOf({ monitor: 'none' })).toBe(256 * (81 + 81 + 77 + 67));
    expect(bitsOf({}) - bitsOf({ monitor: 'none' })).toBe(64 * (10 + 4 * 2 * 8));
  });

  it.each([
    ['a constant at scattered addresses', ['lvp', 'cvp']],
    ['a value that the branch before last decides', ['cvp']],
    ['new values at strided addresses', ['sap']],
    ['new values at an address that the load before decides', ['cap']],
  ])('predicts %s with %o alone', (pattern, able) => {
    const learns = (name) => {
      const rig = composite([name], { cvpHistories: '2', capHistoryBits: 1 });
      const outcomes = Array.from({ length: 30 }, (_, at) => PATTERNS[pattern](rig, at));
      return outcomes.slice(-4).every(([prediction, value]) => prediction === value);
    };
    expect(['lvp', 'cvp', 'sap', 'cap'].filter(learns)).toEqual(able);
  });

  it("takes the longest of CVP's paths that is confident", () => {
    const { run, jump } = composite(['cvp'], { cvpEntries: '256/256', cvpHistories: '1/2' });
    const after = (target, value) => jump(target) ?? run(ADDRESS, { value });
    for (const value of [1, 1, 2, 2]) after(0x400 * value, value);
    expect([after(0xc00, 2), after(0x400, 1)]).toEqual([2, 1]);
  });

  describe('SAP', () => {
    const walked = (stride) => {
      const rig = composite(['sap'], { valuesPerCycle: 0 });
      for (let at = 0; at < 8; at++) rig.memory.set(0x8000 + stride * at, at);
      for (let at = 0; at < 3; at++) rig.run(0x8000 + stride * at);
      return rig;
    };

    it('holds strides from -512 to 511', () => {
      const next = (stride) => walked(stride).run(0x8000 + stride * 3);
      expect([-513, -512, 511, 512].map(next)).toEqual([NO_PREDICTION, 3, 3, NO_PREDICTION]);
    });

    it('counts the instances in flight, but not squashed ones', () => {
      const { fetch, wait } = walked(8);
      const loads = [fetch(), fetch(), fetch()];
      loads.pop().squash();
      loads.push(fetch());
      wait(TO_RENAME);
      expect(loads.map((load) => load.dispatch())).toEqual([3, 4, 5]);
    });
  });

  it.each([
    [['lvp', 'cvp', 'sap', 'cap'], [0, 1, 0, 0], 0],
    [['lvp', 'sap', 'cap'], [1, 0, 0, 0], 0],
    [['sap', 'cap'], [0, 0, 0, 1], 1],
  ])('of %o chooses %o, with %i probes', (kept, expected, probes) => {
    const { runTimes, wins, event } = composite(kept);
    expect(runTimes(3, ADDRESS)).toEqual([NO_PREDICTION, NO_PREDICTION, 7]);
    expect([wins(), event('probes')]).toEqual([expected, probes]);
  });

  describe('smart training', () => {
    const writesOfNext = ({ predictor, run }, ...load) => {
      const before = predictor.stats.writes;
      run(...load);
      return predictor.stats.writes - before;
    };
    const ALL = ['lvp', 'cvp', 'sap', 'cap'];

    it('trains all four until there is a prediction, and then one', () => {
      const writes = (smartTraining) => {
        const rig = composite(ALL, { smartTraining });
        return [0, 1, 2].map(() => writesOfNext(rig, ADDRESS));
      };
      expect([writes(true), writes(false)]).toEqual([
        [4, 4, 1],
        [4, 4, 4],
      ]);
    });

    it('trains the wrong ones, and the cheapest right one', () => {
      const rig = composite(ALL);
      rig.runTimes(2, ADDRESS);
      rig.memory.set(ADDRESS, 8);
      expect(writesOfNext(rig, ADDRESS)).toBe(3);
      // LVP and CVP have lost their confidence. SAP would have lost its entry, had CAP been trained instead.
      expect([writesOfNext(rig, ADDRESS), rig.wins()]).toEqual([1, [0, 1, 0, 1]]);
    });

    it("keeps a load out of a dearer component's table", () => {
      const predictionAfterRival = (smartTraining) => {
        const { run, runTimes, memory } = composite(['lvp', 'cap'], { smartTraining, capEntries: 1 });
        runTimes(2, ADDRESS);
        return [1, 2, 3].map((value) => {
          run(ADDRESS);
          memory.set(0x2000, value);
          return run(0x2000, { pc: 0x200 });
        })[2];
      };
      expect([predictionAfterRival(true), predictionAfterRival(false)]).toEqual([3, NO_PREDICTION]);
    });

    it('takes from SAP an entry that it was not trained on', () => {
      const afterChange = (smartTraining) => {
        const { run, runTimes, memory } = composite(['lvp', 'sap'], { smartTraining });
        runTimes(3, ADDRESS);
        memory.set(ADDRESS, 8);
        return [run(ADDRESS), run(ADDRESS)];
      };
      expect([afterChange(true), afterChange(false)]).toEqual([
        [7, NO_PREDICTION],
        [7, 8],
      ]);
    });
  });

  describe('monitors', () => {
    /** CAP has been right `rights` times, and then read a stale value, at 0x100. It also knows 0x200. */
    const mispredicted = (parameters, rights = 0) => {
      const rig = composite(['cap'], parameters);
      rig.runTimes(2, ADDRESS, { pc: 0x200 });
      rig.runTimes(2 + rights, ADDRESS);
      expect(rig.run(ADDRESS, { value: 8 })).toBe(7);
      return { ...rig, both: () => [rig.run(ADDRESS), rig.run(ADDRESS, { pc: 0x200 })] };
    };

    it('by PC silence that load alone, until it is 19 right in 20', () => {
      expect(mispredicted({ monitor: 'none' }).both()).toEqual([7, 7]);
      expect(mispredicted({ monitor: 'pc' }).both()).toEqual([NO_PREDICTION, 7]);
      const { runTimes, event } = mispredicted({ monitor: 'pc' });
      expect([runTimes(20, ADDRESS), event('silencedLoads')]).toEqual([
        [...times(19, [NO_PREDICTION]), 7],
        19,
      ]);
    });

    it('by PC halve their counts at 128', () => {
      const mispredictions = (rights) => {
        const { runTimes } = mispredicted({ monitor: 'pc' });
        runTimes(rights, ADDRESS);
        return runTimes(20, ADDRESS, { value: 8 }).indexOf(NO_PREDICTION);
      };
      // 127 right allow 6 wrong, of which there has been one; 64 allow 3, and that one is gone.
      expect([mispredictions(127), mispredictions(128)]).toEqual([6, 4]);
    });

    it('by PC let another component answer', () => {
      const { run, runTimes, wins } = composite(['lvp', 'cvp'], { monitor: 'pc', lvpOdds: '1/1/1' });
      runTimes(2, ADDRESS);
      run(ADDRESS, { value: 8 });
      // CVP has mispredicted it. Since nothing is predicted, LVP is trained.
      expect([runTimes(5, ADDRESS, { value: 8 }), wins()]).toEqual([
        [...times(4, [NO_PREDICTION]), 8],
        [1, 1, 0, 0],
      ]);
    });

    it('by epoch silence the component for every load, through the next epoch', () => {
      const { both, committed } = mispredicted({ monitor: 'epoch' });
      const byEpoch = [0, 1e6, 2e6 - 1, 2e6].map((instructions) => {
        committed.instructions = instructions;
        return both()[1];
      });
      expect(byEpoch).toEqual([7, NO_PREDICTION, NO_PREDICTION, 7]);
    });

    it('by epoch allow 3 errors in 1000', () => {
      const nextEpoch = (rights) => {
        const { run, committed } = mispredicted({ monitor: 'epoch' }, rights);
        committed.instructions = 1e6;
        return run(ADDRESS);
      };
      expect([nextEpoch(332), nextEpoch(333)]).toEqual([NO_PREDICTION, 7]);
    });
  });

  it('refuses tables that make no sense', () => {
    expect(() => composite([])).toThrow(/all 0\. Give some component a table/);
    expect(() => composite(['cvp'], { cvpEntries: '64/64' })).toThrow(/for each of cvpHistories \(1\)/);
  });
});
