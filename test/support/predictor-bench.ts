/** An address, value or renaming predictor on its own, with the test playing the core. */
import { resolveConfig } from '../../src/config/options.js';
import { Operation, Prediction } from '../../src/predict/data-contract.js';
import { buildPredictor } from '../../src/predict/oracle/declaration.js';
import { LOAD_PREDICTORS } from '../../src/predict/registry.js';

export const NO_PREDICTION = null;
export const ALWAYS = { confidenceThreshold: 0 };
export const times = (count, values) => Array.from({ length: count }, () => values).flat();
export const halves = (value) =>
  [value, BigInt(value) >> 32n].map((half) => Number(BigInt.asIntN(32, BigInt(half))));
const numberOf = ({ lo, hi }) => hi * 2 ** 32 + (lo >>> 0);

const SLOTS = 256;

/** Under `reissue`, the usual counter is (3, 2, 1, 1). `host` may add a cache to the context, or give an `oracle`. */
export function bench(name, parameters = {}, recovery = 'reissue', { kind = 'value', oracle, ...host } = {}) {
  const config = resolveConfig({ set: { recovery, [kind]: { name, ...parameters } }, onWarning() {} });
  const clock = { now: 0 };
  const context = {
    instructionSlots: SLOTS,
    clock,
    committed: { instructions: 0 },
    stores: { committed: 0 },
    frontEnd: { toRename: 6, toDispatch: 9 },
    reissues: recovery === 'reissue',
    ...host,
  };
  const predictor = buildPredictor(LOAD_PREDICTORS[kind], config[kind], context, oracle);
  let instructions = 0;
  let branches = 0;

  /** Fetches and dispatches a load, with any `fields` of a `DataOp` changed. */
  const dispatch = (pc = 0x100, fields = {}) => {
    const op = {
      pc,
      slot: instructions % SLOTS,
      instructionNumber: instructions++,
      branchNumber: branches,
      storeNumber: 0,
      operation: Operation.Load,
      size: 8,
      offset: 0,
      sourceCount: 1,
      latency: 4,
      ...fields,
    };
    const out = new Prediction();
    predictor.fetch?.(op);
    const prediction = predictor.predict(op, out) ? numberOf(out) : NO_PREDICTION;
    let verified = null;
    const verify = (actual) => {
      if (verified !== actual) predictor.verify?.(op, ...halves(actual));
      verified = actual;
    };
    const commit = (actual) => {
      verify(actual);
      predictor.commit?.(op, ...halves(actual));
    };
    const squash = () => {
      predictor.squash?.(op);
      predictor.squashFetched?.(op);
    };
    return {
      op,
      prediction,
      candidate: out.hasCandidate ? numberOf(out) : NO_PREDICTION,
      verify,
      commit,
      squash,
    };
  };

  /** Runs instances one at a time, and returns the prediction that each got. */
  const feed = (values, pc, fields) =>
    values.map((actual) => {
      const instance = dispatch(pc, fields);
      instance.commit(actual);
      return instance.prediction;
    });

  /** Fetches a conditional branch. */
  const branch = (isTaken, pc = 0x80) => {
    const step = { pc, nextPc: pc + (isTaken ? 16 : 4), isTaken, isConditional: true };
    predictor.followBranch?.({ ...step, branchNumber: branches++, isIndirect: false, isCall: false });
  };
  return { predictor, clock, dispatch, feed, branch };
}
