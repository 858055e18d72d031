/**
 * The predicted address queue: addresses predicted at fetch wait here for an idle port of the L1D, and are
 * dropped once the bytes might no longer reach rename with their load.
 * Sheikh, Cain and Damodaran, "Load Value Prediction via Path-based Address Prediction", MICRO 2017,
 * section 3.2.2. As there, the look-up takes a cycle, and so does the journey each way. Here an address has
 * its entry from fetch on, and a probe that misses the DTLB, or is of two lines, misses.
 */
import { capacity, count, flag, type ValuesOf } from '../../../base/setting.js';
import { ringCapacity } from '../../../base/word.js';
import { type DataContext, type DataOp, type Prediction, Probe, TOO_SHALLOW } from '../../data-contract.js';
import { type AddressPrediction, Way } from '../../parts/fetch-addresses.js';

const LOOK_UP_CYCLES = 1;
const TRANSIT_CYCLES = 1;

export const PROBE_PARAMETERS = {
  probeQueueEntries: capacity(32, 1, 4096, 'Predicted addresses that may wait for an idle port of the L1D'),
  probeLatency: count(
    1,
    1,
    100,
    'Cycles in which a probe reads the L1D. Fetch to rename must take 3 more, or no value is ever in time',
  ),
  prefetchOnMiss: flag(true, 'Whether a probe that misses starts a fill'),
};

/** One load's probe. */
class Request {
  address = 0;
  size = 0;
  way: number = Way.Any;
  fetchedAt = 0;
  hasBytes = false;
  lo = 0;
  hi = 0;
}

export class ProbeQueue {
  /** By slot. */
  private readonly requests: Request[];
  /** A ring of slots, oldest first. */
  private readonly queue: Int32Array;
  private head = 0;
  private length = 0;
  private readonly entries: number;
  private readonly prefetchOnMiss: boolean;
  /** The first and last cycle after fetch in which a probe may start. They differ by the paper's N. */
  private readonly earliest = LOOK_UP_CYCLES + TRANSIT_CYCLES;
  private readonly latest: number;
  private readonly probes: { count: number };
  private readonly probeMisses: { count: number };
  private readonly wrongWays: { count: number };
  private readonly droppedProbes: { count: number };
  private readonly frontEndTooShallow: { count: number };

  constructor(
    { probeQueueEntries, probeLatency, prefetchOnMiss }: ValuesOf<typeof PROBE_PARAMETERS>,
    private readonly context: DataContext,
  ) {
    const { stats } = context;
    this.requests = Array.from({ length: context.instructionSlots }, () => new Request());
    this.queue = new Int32Array(ringCapacity(probeQueueEntries));
    this.entries = probeQueueEntries;
    this.prefetchOnMiss = prefetchOnMiss;
    this.latest = context.frontEnd.toRename - TRANSIT_CYCLES - probeLatency;
    this.probes = stats.counter('probes');
    this.probeMisses = stats.counter('probeMisses');
    this.wrongWays = stats.counter('wrongWays');
    this.droppedProbes = stats.counter('droppedProbes');
    this.frontEndTooShallow = stats.counter(TOO_SHALLOW);
  }

  /** For every load, with its address if it is to be probed. */
  fetch({ slot }: DataOp, prediction: AddressPrediction | undefined): void {
    const request = this.requests[slot];
    request.hasBytes = false;
    if (prediction === undefined) return;
    if (this.latest < this.earliest) this.frontEndTooShallow.count++;
    else if (this.length === this.entries) this.droppedProbes.count++;
    else {
      request.address = prediction.lo;
      request.size = prediction.size;
      request.way = prediction.way;
      request.fetchedAt = this.context.clock.now;
      this.queue[this.placeOf(this.length++)] = slot;
    }
  }

  squash({ slot }: DataOp): void {
    if (this.length > 0 && this.queue[this.placeOf(this.length - 1)] === slot) this.length--;
  }

  /** Returns whether any address still waits. */
  tick(): boolean {
    const { cache, clock } = this.context;
    for (; this.length > 0; this.length--, this.head = this.placeOf(1)) {
      const request = this.requests[this.queue[this.head]];
      const age = clock.now - request.fetchedAt;
      if (age < this.earliest) break;
      if (age <= this.latest && cache.idlePorts > 0) this.probe(request);
      else if (age >= this.latest) this.droppedProbes.count++;
      else break;
    }
    return this.length > 0;
  }

  /** From rename on: offers what the probe read, as the load would make it, if there was enough of it. */
  valueOf(op: DataOp, out: Prediction): boolean {
    const request = this.requests[op.slot];
    if (!request.hasBytes || request.size !== op.size) return false;
    out.offer(request.lo, request.hi);
    op.extend(out);
    return true;
  }

  private probe(request: Request): void {
    const { cache } = this.context;
    const way = cache.probe(request.address, request.size, request);
    this.probes.count++;
    if (way === Probe.Miss) {
      this.probeMisses.count++;
      if (this.prefetchOnMiss) cache.prefetch(request.address);
    } else if (request.way === Way.Any || request.way === way) request.hasBytes = true;
    else this.wrongWays.count++;
  }

  private placeOf(position: number): number {
    return (this.head + position) & (this.queue.length - 1);
  }
}
