/** Stands in for the core, to give a predictor its hooks in orders that no short program would. */
import { build } from '../../../src/base/setting.js';
import { resolveConfig } from '../../../src/config/options.js';
import { LOAD_PREDICTORS } from '../../../src/predict/registry.js';

/** Tests count stores and instructions from 0. The predictor sees numbers that wrap after the second. */
const wrapped = (number) => (0x7ffffffe + number) | 0;
const plain = (number) => (number - 0x7ffffffe) | 0;

export function mockCore(dependence, overrides = {}) {
  const stores = new Map();
  const released = [];
  const context = {
    loadSlots: 8,
    storeSlots: 8,
    clock: { now: 0 },
    committed: { instructions: 0 },
    stores: { committed: wrapped(0), at: (number) => stores.get(plain(number)) ?? { isFetched: false } },
    banks: { count: 1, of: () => 0 },
    release: (slot) => released.push(slot),
    ...overrides,
  };
  const selection = resolveConfig({ set: { dependence } }).dependence;
  const predictor = build(LOAD_PREDICTORS.dependence, selection, context);
  const access = (pc, storeNumber, { position = 0, ...fields } = {}) => ({
    pc,
    slot: 0,
    address: 0,
    size: 8,
    storeNumber: wrapped(storeNumber),
    instructionNumber: wrapped(position),
    ...fields,
  });

  return {
    predictor,
    context,
    released,
    violate: (loadPc, storePc, distance = 1) =>
      predictor.violation(access(loadPc, 1, { position: distance }), access(storePc, 0)),
    /** Returns what a load that follows `olderStores` stores is told to wait for. */
    load(pc, olderStores = 0, fields = {}) {
      const waits = [];
      const gate = {
        waitForStore: (number) => waits.push(plain(number)),
        waitForStoresThrough: (number) => waits.push(`through ${plain(number)}`),
        waitForAllAddresses: () => waits.push('addresses'),
        waitForAllStores: () => waits.push('stores'),
      };
      predictor.predictLoad?.(access(pc, olderStores, fields), gate);
      predictor.loadReady?.(access(pc, olderStores, fields), gate);
      return waits;
    },
    commitLoad: (slot = 0) => predictor.commitLoad({ slot }, { wasViolated: false }),
    store(pc, number, fields = {}) {
      stores.set(
        number,
        access(pc, number, { slot: number % 8, isFetched: true, hasIssued: false, ...fields }),
      );
      predictor.predictStore?.(stores.get(number));
    },
    issue(number) {
      stores.get(number).hasIssued = true;
      predictor.storeIssued?.(stores.get(number));
    },
    commitStore(number) {
      predictor.commitStore?.(stores.get(number));
      context.stores.committed = wrapped(number + 1);
    },
    squashStore: (number) => predictor.squashStore(stores.get(number)),
  };
}

/** Moves a kernel's late store off its load in every second round, starting with the second. */
export const ALTERNATE = 'andi t2, s1, 1\nslli t2, t2, 3\nadd t0, t0, t2';

/** A late store and its load, which move between two lines, and so two banks, from round to round. */
export const TWO_BANKS =
  'andi t2, s1, 1\nslli t2, t2, 6\nadd t0, t0, t2\nadd t3, s0, t2\nsd s1, 0(t0)\nld a1, 0(t3)';
