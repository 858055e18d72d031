/** Kernels and a driver for the predictors that name a store by its distance. */
import { build } from '../../../src/base/setting.js';
import { resolveConfig } from '../../../src/config/options.js';
import { LOAD_PREDICTORS } from '../../../src/predict/registry.js';
import { DEPENDENT, rounds, runRounds } from '../../support/dependence.js';
import { repeat } from '../../support/machine.js';

const untaken = (count) => repeat(count, 'bne zero, zero, round');

/** Ten rounds, in which no history of up to 32 branches reaches the round before. */
export const isolated = (body) => rounds(`${untaken(32)}\n${body}`);

/** The distance is 1, 2, 1, 2 and so on, as the branch `back` before the load decides. It follows the store. */
export const distanceByPath = (back) =>
  isolated(`sd s1, 0(t0)\nandi t2, s1, 1\nbeqz t2, 1f\nsd s1, 8(s0)\n1: ${untaken(back - 1)}\nld a1, 0(s0)`);

/** The load reads the store in the first round and every other, as the branch before the store decides. */
export const dependenceByPath = () =>
  isolated(`andi t2, s1, 1\nbeqz t2, 1f\naddi t0, t0, 8\n1: ${DEPENDENT}`);

/** The load reads the store in the first `count` rounds, and no branch tells which those are. */
export const dependenceEnds = (count) =>
  isolated(`slti t2, s1, ${11 - count}\nslli t2, t2, 3\nadd t0, t0, t2\n${DEPENDENT}`);

export const atDistance = (distance) =>
  isolated(`sd s1, 0(t0)\n${repeat(distance - 1, 'sd s1, 8(s0)')}\nld a1, 0(s0)`);

/** Memory is fast, so that a long first round is fetched before its divide ends. */
export const selecting =
  (name) =>
  (parameters = {}) => ({ dependence: { name, ...parameters }, 'memory.latency': 1 });

export const countsOf = async (elf, set) => (await runRounds(elf, set)).dependence;

/** Violations, bypasses, and wrong bypasses. */
export async function bypassesOf(elf, set) {
  const { violations, bypasses, wrongBypasses } = await countsOf(elf, set);
  return [violations, bypasses, wrongBypasses];
}

/** Calls a predictor's hooks with no core. Store numbers wrap between each load and its stores. */
export function driver(set) {
  const storeNumber = -(2 ** 31);
  const stores = { committed: (storeNumber - 100) | 0 };
  const context = { loadSlots: 16, storeSlots: 64, instructionSlots: 64, clock: { now: 0 }, stores };
  const predictor = build(LOAD_PREDICTORS.dependence, resolveConfig({ set }).dependence, context);
  const loadAt = (pc, slot) => ({ pc, slot, size: 8, address: 64, storeNumber, branchNumber: 0 });
  const storeAt = (distance) => ({ ...loadAt(0, 0), storeNumber: (storeNumber - distance) | 0 });
  const self = {
    predictor,
    /** The distance that the load is told to wait for, or 0. */
    predict(pc, slot = 0) {
      let distance = 0;
      const waitForStore = (store) => {
        distance = (storeNumber - store) | 0;
      };
      predictor.predictLoad(loadAt(pc, slot), { waitForStore, bypass: waitForStore });
      return distance;
    },
    commit(pc, distance, { slot = 0, wasViolated = false } = {}) {
      const producer = distance === 0 ? undefined : storeAt(distance);
      predictor.commitLoad(loadAt(pc, slot), { wasViolated, producer, wasBypassedWrongly: false });
    },
    run(pc, distance) {
      self.predict(pc);
      self.commit(pc, distance);
    },
    violate(pc, distance) {
      self.predict(pc);
      self.commit(pc, distance, { wasViolated: true });
    },
    commitAllStores() {
      stores.committed = storeNumber;
    },
  };
  return self;
}
