/** Drives a predictor hook by hook, in orders and states that a kernel cannot easily set up. */
import { build } from '../../../src/base/setting.js';
import { resolveConfig } from '../../../src/config/options.js';
import { LOAD_PREDICTORS } from '../../../src/predict/registry.js';

/** The second store wraps. */
const FIRST = 0x7fffffff;

/** Operations are made in program order. Each has `waits`: the stores that it must wait for, or 'all'. */
export function script(dependence) {
  const window = [];
  const loadsBySlot = [];
  const storesByNumber = new Map();
  const next = { instruction: FIRST, store: FIRST, load: 0 };
  const stores = { committed: FIRST, at: (number) => storesByNumber.get(number) };
  const predictor = build(LOAD_PREDICTORS.dependence, resolveConfig({ set: { dependence } }).dependence, {
    loadSlots: 32,
    storeSlots: 64,
    clock: { now: 0 },
    stores,
    release(slot) {
      loadsBySlot[slot].waits = loadsBySlot[slot].waits.filter((wait) => wait !== 'all');
    },
  });
  const gateOf = (op) => ({
    waitForStore: (number) => op.waits.push(storesByNumber.get(number) ?? 'a squashed store'),
    waitForAllStores: () => op.waits.push('all'),
  });
  const hook = (name, op, ...rest) => predictor[name + op.kind]?.(op, ...rest);

  function add(kind, slot, pc, address) {
    const numbers = { instructionNumber: next.instruction, storeNumber: next.store };
    next.instruction = (next.instruction + 1) | 0;
    window.push({ kind, slot, pc, address, size: 8, ...numbers, waits: [], hasIssued: false });
    return window.at(-1);
  }
  function fetch(op) {
    op.isFetched = true;
    hook('predict', op, gateOf(op));
    return op;
  }
  function hiddenStore(pc, address = 0) {
    const store = add('Store', next.store & 63, pc, address);
    storesByNumber.set(next.store, store);
    next.store = (next.store + 1) | 0;
    return store;
  }
  function load(pc, address = 0) {
    const slot = next.load++ & 31;
    loadsBySlot[slot] = add('Load', slot, pc, address);
    return fetch(loadsBySlot[slot]);
  }
  const store = (pc, address) => fetch(hiddenStore(pc, address));
  function ready(op, address = op.address) {
    op.address = address;
    predictor.loadReady(op, gateOf(op));
    return op;
  }
  function issue(op, address = op.address) {
    Object.assign(op, { address, hasIssued: true });
    predictor.storeIssued?.(op);
    return op;
  }
  function squashFrom(first) {
    for (const op of window.splice(window.indexOf(first)).reverse()) {
      hook('squash', op);
      if (op.kind === 'Load') next.load--;
      else storesByNumber.delete(op.storeNumber);
    }
    Object.assign(next, { instruction: first.instructionNumber, store: first.storeNumber });
  }
  function commitAll() {
    for (const op of window.splice(0)) hook('commit', op, { wasViolated: false });
    stores.committed = next.store;
  }
  /** A violation on a wrong path, which leaves nothing in flight. */
  function teach(loadPc, storePc) {
    const violator = store(storePc);
    predictor.violation(load(loadPc), violator);
    squashFrom(violator);
  }
  return { predictor, load, store, hiddenStore, fetch, ready, issue, squashFrom, commitAll, teach };
}

export const [LOAD, OTHER_LOAD, THIRD_LOAD] = [0x100, 0x110, 0x120];
export const [STORE, OTHER_STORE, THIRD_STORE] = [0x40, 0x54, 0x68];

/** Two loads, each of a store of its own. */
export const TWO_PAIRS = 'sd s1, 0(t0)\nsd s1, 8(t1)\nld a1, 0(s0)\nld a2, 8(s0)';
/** A load of two stores, of which the older is the slower. */
export const TWO_HALVES = 'sw s1, 0(t1)\nsw s1, 4(t0)\nld a1, 0(s0)';
/** A load of a store that comes after a slower, unrelated one. */
export const PAST_A_SLOWER_STORE = 'sd s1, 8(t1)\nsd s1, 0(t0)\nld a1, 0(s0)';
