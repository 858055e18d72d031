/** A renaming predictor with stores to watch, and the test playing the core. */
import { FIRST_POSITION } from '../../src/base/position.js';
import { Extension, extend } from '../../src/base/word.js';
import { resolveConfig } from '../../src/config/options.js';
import { Operation, Prediction } from '../../src/predict/data-contract.js';
import { createLoadPredictors } from '../../src/predict/registry.js';
import { halves, NO_PREDICTION } from './predictor-bench.js';

const SLOTS = 64;

/** Recovery is by reissue, so the counter is (3, 2, 1, 1). `set` may add an address predictor, which sees loads commit. */
export function renamingBench(name, parameters = {}, set = {}) {
  const config = resolveConfig({
    set: { recovery: 'reissue', dependence: 'blind', renaming: { name, ...parameters }, ...set },
  });
  const host = { instructionSlots: SLOTS, clock: { now: 0 }, reissues: true, observerCache() {} };
  const { address: rpt, renaming: predictor, observers } = createLoadPredictors(config, host);
  let instructions = 0;
  let storeNumber = FIRST_POSITION;
  const opOf = (operation, pc, address, size) => ({
    operation,
    pc,
    address,
    size,
    storeNumber,
    slot: instructions++ % SLOTS,
    extend: (bytes) => extend(bytes, size, Extension.Sign),
  });

  /** Dispatches a store. Its `link` is the prediction of a load that is linked to it. */
  const store = (pc, address, value) => {
    const op = opOf(Operation.Store, pc, address, 8);
    storeNumber = (storeNumber + 1) | 0;
    predictor.dispatchStore(op);
    let hasIssued = false;
    const issue = () => {
      if (hasIssued) return;
      hasIssued = true;
      predictor.storeAddressKnown?.(op);
      predictor.storeIssued(op, ...halves(value));
    };
    const commit = () => {
      issue();
      predictor.commitStore(op, ...halves(value));
    };
    const squash = () => {
      predictor.squashStore(op);
      storeNumber = op.storeNumber;
    };
    return { link: `store ${op.storeNumber}`, issue, commit, squash };
  };

  /** Dispatches a load. */
  const load = (pc, address, value, size = 8) => {
    const op = opOf(Operation.Load, pc, address, size);
    const out = new Prediction();
    rpt?.predict(op, new Prediction());
    const isConfident = predictor.predict(op, out);
    const candidate = out.isLink ? `store ${out.storeNumber}` : out.hi * 2 ** 32 + (out.lo >>> 0);
    let hasExecuted = false;
    const execute = () => {
      if (hasExecuted) return;
      hasExecuted = true;
      predictor.addressKnown?.(op);
      predictor.verify?.(op, ...halves(value));
    };
    const commit = () => {
      execute();
      rpt?.commit(op, address, 0);
      predictor.commit(op, ...halves(value));
    };
    return {
      prediction: isConfident ? candidate : NO_PREDICTION,
      execute,
      commit,
      squash: () => predictor.squash?.(op),
    };
  };

  /** Each runs one instruction to its commit, and `read` returns the load's prediction. */
  const write = (...args) => store(...args).commit();
  const read = (...args) => {
    const instance = load(...args);
    instance.commit();
    return instance.prediction;
  };
  /** Stores and reloads each value. */
  const pass = (values, storePc = 0x100, loadPc = 0x200, address = 0x8000) =>
    values.map((value) => {
      write(storePc, address, value);
      return read(loadPc, address, value);
    });
  return { predictor, rpt, observers, store, load, write, read, pass };
}
