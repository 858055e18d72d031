/** Stands between the core and a plug-in that predicts addresses or values, or renames. */
import {
  type DataKind,
  type DataOp,
  type DataPredictor,
  Operation,
  type Prediction,
} from '../../predict/data-contract.js';
import type * as Public from '../contract.js';
import { int32Of, Misuse, shown } from './blame.js';
import type { Instance } from './instance.js';
import { withoutTypos } from './realm.js';
import { accessView, branchView, FetchedView, InstructionView } from './views.js';

export const DATA_HOOKS = [
  'predict',
  'verify',
  'commit',
  'squash',
  'dispatchStore',
  'storeIssued',
  'commitStore',
  'squashStore',
  'followBranch',
] as const satisfies readonly (keyof Public.DataPredictor)[];

type DataInstance = Instance<(typeof DATA_HOOKS)[number]>;

const isStore = (op: DataOp): boolean => op.operation === Operation.Store;
const dispatched = (op: DataOp): object => new InstructionView(op, op.slot, isStore(op));
const fetched = (op: DataOp): object => new FetchedView(op, op.slot, isStore(op));
const executed = (op: DataOp): Public.Access => accessView(op, op.slot, isStore(op));

function committed(op: DataOp): Public.CommittedAccess {
  const view: Public.Access & { missedL1?: boolean } = executed(op);
  view.missedL1 = op.missedL1;
  return view as Public.CommittedAccess;
}

function predictOf(
  instance: DataInstance,
  kind: DataKind,
  viewOf: (op: DataOp) => object,
): DataPredictor['predict'] {
  let open: Prediction | undefined;
  const current = (): Prediction => {
    if (open === undefined) throw new Misuse('a prediction can be made only within predict');
    return open;
  };
  const offer = (lo: unknown, hi: unknown): void =>
    current().offer(int32Of(lo, "offer's low half"), int32Of(hi, "offer's high half"));
  const link = (storeNumber: unknown): void => current().link(int32Of(storeNumber, "link's store number"));
  const prediction = withoutTypos(
    'method of a prediction',
    kind === 'renaming' ? { offer, link } : { offer },
  );

  const predict = instance.hook('predict', (answer) => {
    if (typeof answer !== 'boolean')
      throw new Misuse(
        `it must return true or false, not ${shown(answer)}. The candidate goes to prediction.offer`,
      );
    if (answer && !current().hasCandidate)
      throw new Misuse('it returned true with no candidate. Call prediction.offer first');
  });
  if (!predict) throw new Misuse('what it returns needs a "predict" hook');
  return (op, out) => {
    open = out;
    const isConfident = predict(viewOf(op), prediction) === true;
    open = undefined;
    return isConfident;
  };
}

/** With `looksUpEarly`, an instruction may be predicted and squashed before it is dispatched. */
export function adaptDataPredictor(
  instance: DataInstance,
  kind: DataKind,
  looksUpEarly: boolean,
): DataPredictor {
  const predicted = looksUpEarly ? fetched : dispatched;
  const forwarded = (name: (typeof DATA_HOOKS)[number], viewOf: (op: DataOp) => object) => {
    const hook = instance.hook(name);
    return hook && ((op: DataOp, lo?: number, hi?: number): void => void hook(viewOf(op), lo, hi));
  };
  const followBranch = instance.hook('followBranch');
  return {
    get storageBits() {
      return instance.storageBits;
    },
    predict: predictOf(instance, kind, predicted),
    verify: forwarded('verify', executed),
    commit: forwarded('commit', committed),
    squash: forwarded('squash', predicted),
    dispatchStore: forwarded('dispatchStore', dispatched),
    storeIssued: forwarded('storeIssued', executed),
    commitStore: forwarded('commitStore', executed),
    squashStore: forwarded('squashStore', dispatched),
    // The core numbers branches only if some predictor follows them.
    followBranch: (step) => followBranch?.(branchView(step)),
  };
}
