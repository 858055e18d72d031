/**
 * A look-up that starts after fetch and takes time, with the policies for an answer that is late and for an
 * older instance in flight. Orosa, Azevedo and Mutlu, "AVPP", TACO 2018, sections 5, 6.5 and 7.1.
 * The three letters of its twelve policies are `update` = commit (C), predict (S) or confident (H);
 * `late` = stall (D) or discard (N); and `inFlight` = ignore (I) or wait (W).
 *
 * The paper leaves these open, or differs:
 * - A look-up that waits does not hold up those of other entries, so only each entry's are in program order.
 * - One that has not started by dispatch is made then, without a port, so that the predictor still trains.
 *   If it is still waiting for an older instance, it is made at its commit instead.
 * - Updates take no time and have no port to contend for.
 * - Its one read port serves a 4-wide core. Behind a wider fetch that makes most answers late, so by default
 *   there is no limit, as for a look-up at dispatch. `lookupPorts = 1` is the paper's.
 */

import { pcIndex } from '../../../base/pc-index.js';
import { choice, count, type ValuesOf } from '../../../base/setting.js';
import { onlyIf, unless } from '../../../base/unused-parameters.js';
import {
  type DataContext,
  type DataEvents,
  type DataOp,
  type DataPredictor,
  Operation,
  Prediction,
  TOO_SHALLOW,
} from '../../data-contract.js';
import { forwardEvents } from '../forward-events.js';
import { Member, OrderedLists } from '../ordered-lists.js';
import { filter } from './filter.js';

const PARAMETERS = {
  lookupLatency: count(
    0,
    0,
    100,
    'Cycles that a look-up takes, from the cycle after fetch; with 0 it is made at dispatch and takes none',
  ),
  lookupPorts: count(
    0,
    0,
    64,
    'With a lookupLatency: look-ups that may start in a cycle, oldest first; 0 for any number',
  ),
  late: choice(
    ['discard', 'stall'],
    'Whether an answer that is not ready at dispatch is lost, or waited for',
  ),
  inFlight: choice(
    ['ignore', 'wait'],
    'Whether a look-up waits until older instances have updated its entry',
  ),
  inFlightDelay: count(1, 0, 100, 'With inFlight = wait: cycles from that update to the look-up'),
};

/** Knows when each instance has updated its entry, and so when the next may read it. */
class UpdateOrder {
  private readonly instances: OrderedLists;
  /** By slot. */
  private readonly hasUpdated: Uint8Array;
  /** By entry: the first cycle in which its last update can be read. */
  private readonly readableAt: number[];

  constructor(
    readonly entries: number,
    slots: number,
    private readonly delay: number,
  ) {
    this.instances = new OrderedLists(entries, slots);
    this.hasUpdated = new Uint8Array(slots);
    this.readableAt = Array.from({ length: entries }, () => 0);
  }

  add(op: DataOp): void {
    this.instances.put(pcIndex(op.pc, this.entries), op.slot);
    this.hasUpdated[op.slot] = 0;
  }

  remove(op: DataOp): void {
    this.instances.remove(op.slot);
  }

  update(op: DataOp, now: number): void {
    if (this.hasUpdated[op.slot] === 1) return;
    this.hasUpdated[op.slot] = 1;
    this.readableAt[pcIndex(op.pc, this.entries)] = now + this.delay;
  }

  /** The next older instance is enough, since it waited for the rest. */
  awaitsOlder(op: DataOp): boolean {
    const older = this.instances.previous(op.slot);
    return older !== Member.None && this.hasUpdated[older] === 0;
  }

  isReadable(op: DataOp, now: number): boolean {
    return this.readableAt[pcIndex(op.pc, this.entries)] <= now;
  }
}

class LookUpResult extends Prediction {
  isLookedUp = false;
  isConfident = false;
  readyAt = 0;
}

class TimedLookUps implements DataEvents {
  private readonly latency: number;
  private readonly ports: number;
  private readonly clock: DataContext['clock'];
  private readonly discarded: { count: number };
  /** Also counts the late look-ups, if the front end is too short for any to be in time. */
  private readonly neverInTime: { count: number } | undefined;
  /** One list: the slots that have been fetched, and neither looked up nor dispatched. */
  private readonly queue: OrderedLists;
  /** By slot. */
  private readonly ops: DataOp[];
  private readonly answers: LookUpResult[];

  constructor(
    private readonly inner: DataPredictor,
    { lookupLatency, lookupPorts }: ValuesOf<typeof PARAMETERS>,
    { instructionSlots, clock, stats, frontEnd }: DataContext,
    private readonly update: string,
    private readonly order: UpdateOrder | undefined,
  ) {
    this.latency = lookupLatency;
    this.ports = lookupPorts || instructionSlots;
    this.clock = clock;
    this.discarded = stats.counter('lateLookups');
    this.neverInTime = 1 + lookupLatency > frontEnd.toDispatch ? stats.counter(TOO_SHALLOW) : undefined;
    this.queue = new OrderedLists(1, instructionSlots);
    this.ops = new Array(instructionSlots);
    this.answers = Array.from({ length: instructionSlots }, () => new LookUpResult());
  }

  fetch(op: DataOp): void {
    this.ops[op.slot] = op;
    this.answers[op.slot].isLookedUp = false;
    this.queue.put(0, op.slot);
    this.order?.add(op);
    this.inner.fetch?.(op);
  }

  tick(): boolean {
    const { queue, order } = this;
    const { now } = this.clock;
    let isBusy = false;
    for (
      let slot = queue.first(0), ports = this.ports, next = 0;
      slot !== Member.None && ports > 0;
      slot = next
    ) {
      const op = this.ops[slot];
      next = queue.next(slot);
      if (order?.awaitsOlder(op)) continue;
      isBusy = true;
      if (order?.isReadable(op, now) === false) continue;
      queue.remove(slot);
      this.lookUp(op);
      ports--;
    }
    return this.inner.tick?.() === true || isBusy;
  }

  isLate(op: DataOp): boolean {
    const answer = this.answers[op.slot];
    return !answer.isLookedUp || answer.readyAt > this.clock.now;
  }

  predict(op: DataOp, out: Prediction): boolean {
    const answer = this.answers[op.slot];
    const isLate = this.isLate(op);
    if (isLate) this.discarded.count++;
    if (isLate && this.neverInTime !== undefined) this.neverInTime.count++;
    if (!answer.isLookedUp) {
      this.queue.remove(op.slot);
      if (this.order?.awaitsOlder(op)) return false;
      this.lookUp(op);
    }
    out.copy(answer);
    return answer.isConfident && !isLate;
  }

  addressKnown(op: DataOp): void {
    if (this.answers[op.slot].isLookedUp) this.inner.addressKnown?.(op);
  }

  verify(op: DataOp, lo: number, hi: number): void {
    if (!this.answers[op.slot].isLookedUp) return;
    this.inner.verify?.(op, lo, hi);
    if (this.update === 'write-back') this.order?.update(op, this.clock.now);
  }

  commit(op: DataOp, lo: number, hi: number): void {
    if (!this.answers[op.slot].isLookedUp) {
      this.lookUp(op);
      if (op.operation <= Operation.Store) this.addressKnown(op);
      this.verify(op, lo, hi);
    }
    this.inner.commit?.(op, lo, hi);
    this.order?.update(op, this.clock.now);
    this.order?.remove(op);
  }

  squashFetched(op: DataOp): void {
    if (this.answers[op.slot].isLookedUp) this.inner.squash?.(op);
    this.queue.remove(op.slot);
    this.order?.remove(op);
    this.inner.squashFetched?.(op);
  }

  private lookUp(op: DataOp): void {
    const answer = this.answers[op.slot];
    const { now } = this.clock;
    answer.clear();
    answer.isLookedUp = true;
    answer.isConfident = this.inner.predict(op, answer);
    answer.readyAt = now + this.latency;
    if (this.update === 'predict' || (this.update === 'confident' && answer.isConfident))
      this.order?.update(op, now);
  }
}

export const timing = filter({
  kinds: ['address', 'value'],
  parameters: PARAMETERS,
  conditions: [unless('lookupLatency', 0, 'lookupPorts'), onlyIf('inFlight', ['wait'], 'inFlightDelay')],
  conflict({ lookupLatency, late, inFlight, update, entries, oracleCounters }) {
    if (oracleCounters === true && lookupLatency > 0)
      return 'lookupLatency cannot go with oracleCounters, whose oracle answers only at dispatch. Leave one out';
    if (inFlight === 'wait' && (update === undefined || entries === undefined))
      return 'inFlight = wait is for a predictor that has an "update" parameter, and this has none. Use inFlight = ignore';
    if (lookupLatency > 0) return undefined;
    if (late === 'stall')
      return 'late = stall needs a look-up that takes time. Raise lookupLatency, or use late = discard';
    if (inFlight === 'wait')
      return 'inFlight = wait needs a look-up before dispatch. Raise lookupLatency, or use inFlight = ignore';
    return undefined;
  },
  wrap(inner, parameters, context) {
    const { lookupLatency, late, inFlight, inFlightDelay, update, entries } = parameters;
    if (lookupLatency === 0) return inner;
    const order =
      inFlight === 'wait'
        ? new UpdateOrder(Number(entries), context.instructionSlots, inFlightDelay)
        : undefined;
    const lookUps = new TimedLookUps(inner, parameters, context, String(update), order);
    const takenOver = Object.entries(forwardEvents([lookUps])).filter(([, handler]) => handler !== undefined);
    return {
      ...forwardEvents([inner]),
      ...Object.fromEntries(takenOver),
      // A look-up can come before dispatch, so `squashFetched` undoes it.
      squash: undefined,
      holdsDispatch: late === 'stall' ? (op) => lookUps.isLate(op) : undefined,
      // Section 5.3: a bit in each entry says that an instance is in flight.
      storageBits: inner.storageBits + (order?.entries ?? 0),
      predict: (op, out) => lookUps.predict(op, out),
    };
  },
});

/** The look-up of table 3's predictors. See `dVtage` for why they wait with `update = predict`. */
export const waitingLookUp = (lookupLatency: number, inFlightDelay: number) => ({
  lookupLatency,
  inFlight: 'wait',
  inFlightDelay,
});
