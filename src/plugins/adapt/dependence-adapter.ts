/** Stands between the core and a plug-in that predicts dependences. */
import type {
  DependencePredictor,
  Gate,
  LoadGate,
  LoadOutcome,
  MemoryAccess,
  MemoryOp,
  PredictorContext,
} from '../../predict/contracts.js';
import type { PredictorStats } from '../../predict/data-contract.js';
import type * as Public from '../contract.js';
import { int32Of, Misuse, shown } from './blame.js';
import type { Instance } from './instance.js';
import { withoutTypos } from './realm.js';
import { accessView, branchView, InstructionView } from './views.js';

export const DEPENDENCE_HOOKS = [
  'predictLoad',
  'predictStore',
  'loadReady',
  'storeIssued',
  'violation',
  'commitLoad',
  'commitStore',
  'squashLoad',
  'squashStore',
  'followBranch',
] as const satisfies readonly (keyof Public.DependencePredictor)[];

type HookName = (typeof DEPENDENCE_HOOKS)[number];

/** A plug-in sees one range of slots: the loads', and then the stores'. */
export const slotsOf = ({ loadSlots, storeSlots }: PredictorContext): number => loadSlots + storeSlots;

export function releaserOf({ loadSlots, release }: PredictorContext): Public.DependenceContext['release'] {
  return (slot) => {
    if (!Number.isInteger(slot) || slot < 0 || slot >= loadSlots)
      throw new Misuse(`release takes the slot of a load, not ${shown(slot)}`);
    release(slot);
  };
}

/** Returning a verdict is an easy slip, and would leave every gate open. */
function refuseAnswer(answer: unknown): void {
  if (answer === true || typeof answer === 'number')
    throw new Misuse(`it returned ${shown(answer)}, which means nothing. To wait, call a method of the gate`);
}

/** The plug-in's gate works only while its hook runs. */
function gated<Op>(instance: Instance<HookName>, name: HookName, viewOf: (op: Op) => object) {
  const hook = instance.hook(name, refuseAnswer);
  if (!hook) return undefined;
  let open: Gate | undefined;
  const current = (): Gate => {
    if (open === undefined) throw new Misuse(`the gate of ${name} works only within that hook`);
    return open;
  };
  const numberOf = (storeNumber: unknown): number => int32Of(storeNumber, 'a store number');
  const waits: Public.Gate = {
    waitForStore: (storeNumber) => current().waitForStore(numberOf(storeNumber)),
    waitForStoresThrough: (storeNumber) => current().waitForStoresThrough(numberOf(storeNumber)),
    waitForAllAddresses: () => current().waitForAllAddresses(),
    waitForAllStores: () => current().waitForAllStores(),
  };
  const bypasses = instance.members.bypasses === true;
  const bypass: Public.LoadGate['bypass'] = (storeNumber, offset) => {
    if (!bypasses) throw new Misuse('bypass needs "bypasses: true" beside storageBits');
    if (!Number.isInteger(offset) || offset < 0 || offset > 7)
      throw new Misuse(`bypass takes an offset from 0 to 7, not ${shown(offset)}`);
    (current() as LoadGate).bypass(numberOf(storeNumber), offset);
  };
  const view = withoutTypos('method of this gate', name === 'predictLoad' ? { ...waits, bypass } : waits);
  return (op: Op, gate: Gate): void => {
    open = gate;
    hook(viewOf(op), view);
    open = undefined;
  };
}

export function adaptDependence(
  instance: Instance<HookName>,
  { loadSlots }: PredictorContext,
  stats: PredictorStats,
): DependencePredictor {
  const load = (op: MemoryOp): object => new InstructionView(op, op.slot, false);
  const store = (op: MemoryOp): object => new InstructionView(op, loadSlots + op.slot, true);
  const loadAccess = (op: MemoryAccess): Public.Access => accessView(op, op.slot, false);
  const storeAccess = (op: MemoryAccess): Public.Access => accessView(op, loadSlots + op.slot, true);
  const outcome = ({ wasViolated, wasBypassedWrongly, producer }: LoadOutcome): Public.LoadOutcome => ({
    wasViolated,
    wasBypassedWrongly,
    producer: producer && storeAccess(producer),
  });
  const forwarded = <A, B = void>(name: HookName, first: (a: A) => object, second?: (b: B) => object) => {
    const hook = instance.hook(name);
    return hook && ((a: A, b: B): void => void hook(first(a), second?.(b)));
  };
  return {
    get storageBits() {
      return instance.storageBits;
    },
    traffic: stats,
    events: stats.events,
    bypasses: instance.members.bypasses === true,
    predictLoad: gated(instance, 'predictLoad', load),
    predictStore: gated(instance, 'predictStore', store),
    loadReady: gated(instance, 'loadReady', loadAccess),
    storeIssued: forwarded('storeIssued', storeAccess),
    violation: forwarded('violation', loadAccess, storeAccess),
    commitLoad: forwarded('commitLoad', loadAccess, outcome),
    commitStore: forwarded('commitStore', storeAccess),
    squashLoad: forwarded('squashLoad', load),
    squashStore: forwarded('squashStore', store),
    followBranch: forwarded('followBranch', branchView),
  };
}
