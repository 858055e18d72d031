/** A value predictor that probes the L1D, with the test playing the core and the cache. */
import { Operation, Prediction, Probe } from '../../../src/predict/data-contract.js';
import { bench, NO_PREDICTION } from '../../support/predictor-bench.js';

/** The paper's: 5 stages of fetch and 3 of decode. */
export const TO_RENAME = 8;

/** `memory` maps an address to its word; any other misses. */
export function probeBench(name, parameters = {}, toRename = TO_RENAME) {
  const memory = new Map();
  const cache = {
    ways: 4,
    idlePorts: 0,
    way: 0,
    probed: [],
    prefetched: [],
    wayOf: (address) => (memory.has(address) ? cache.way : Probe.Miss),
    prefetch: (address) => cache.prefetched.push(address),
    probe(address, _size, out) {
      cache.idlePorts--;
      cache.probed.push({ address, at: clock.now });
      Object.assign(out, { lo: memory.get(address), hi: 0 });
      return cache.wayOf(address);
    },
  };
  const committed = { instructions: 0 };
  const frontEnd = { toRename, toDispatch: toRename + 1 };
  const { predictor, clock } = bench(name, parameters, 'squash', { cache, frontEnd, committed });
  let instructions = 0;
  let branches = 0;

  const wait = (cycles, idlePorts = 2) => {
    for (let cycle = 0; cycle < cycles; cycle++) {
      clock.now++;
      cache.idlePorts = idlePorts;
      predictor.tick();
    }
  };

  const jump = (nextPc) =>
    predictor.followBranch?.({
      branchNumber: branches++,
      pc: 0x80,
      nextPc,
      isTaken: true,
      isConditional: true,
    });

  const fetch = (pc = 0x100, fields = {}) => {
    const op = {
      pc,
      slot: instructions % 256,
      instructionNumber: instructions++,
      branchNumber: branches,
      operation: Operation.Load,
      size: 8,
      offset: 0,
      extend() {},
      ...fields,
    };
    predictor.fetch(op);
    let isDispatched = false;
    const dispatch = () => {
      const out = new Prediction();
      isDispatched = true;
      return predictor.predict(op, out) ? out.lo : NO_PREDICTION;
    };
    const execute = (address, value = memory.get(address)) => {
      op.address = address;
      predictor.addressKnown?.(op);
      predictor.verify(op, value, 0);
    };
    const commit = (address, value = memory.get(address)) => {
      execute(address, value);
      predictor.commit(op, value, 0);
    };
    const squash = () => {
      if (isDispatched) predictor.squash(op);
      predictor.squashFetched(op);
    };
    return { dispatch, execute, commit, squash };
  };

  /** Takes a load of `value` from fetch to commit, after a jump to it. Returns its prediction. */
  const run = (address, { pc = 0x100, value = memory.get(address), ...fields } = {}) => {
    jump(pc);
    const load = fetch(pc, fields);
    wait(toRename);
    const prediction = load.dispatch();
    load.commit(address, value);
    return prediction;
  };
  const runTimes = (count, ...args) => Array.from({ length: count }, () => run(...args));
  const event = (eventName) => predictor.stats.events.get(eventName).count;
  return { predictor, memory, cache, clock, committed, wait, jump, fetch, run, runTimes, event };
}
