/** The L1D as predictors see it, ahead of the load. */
import type { Word } from '../../base/word.js';
import { Access } from '../../mem/guest-memory.js';
import { type EarlyCache, Probe } from '../../predict/data-contract.js';
import type { Shared } from '../pipeline.js';
import { Cycle } from '../state/window.js';

type Uses = Shared<'clock' | 'loads' | 'hierarchy' | 'memory' | 'config' | 'emulator'>;

const WORD_BYTES = 8;

type Deliver = (address: number, lo: number, hi: number) => void;

const ignore: Deliver = () => {};

/** The core stops in every cycle in which a request arrives, but warming passes over them. */
const hasCome = (cycle: number, now: number): boolean => cycle !== Cycle.Never && cycle <= now;

class WordRequest {
  address = 0;
  /** Never, until it has had a port. */
  arrivesAt: number = Cycle.Never;
  deliver = ignore;
}

/** An observer's port leaves the caches, the ports and the load queue as they were. */
export class EarlyPort implements EarlyCache {
  readonly ways: number;
  idlePorts = 0;
  /** The next cycle in which a request arrives, if any will. */
  nextArrival: number = Cycle.Never;
  /** The first `requestCount` are under way, oldest first, and the last `unsent` of those wait for a port. */
  private readonly requests: WordRequest[];
  private requestCount = 0;
  private unsent = 0;
  private readonly word: Word = { lo: 0, hi: 0 };

  constructor(
    private readonly pipeline: Uses,
    private readonly isForObserver: boolean,
  ) {
    this.ways = pipeline.config.l1d.ways;
    this.requests = Array.from({ length: pipeline.config.core.loadQueueEntries }, () => new WordRequest());
  }

  probe(address: number, size: number, out: Word): number {
    const { hierarchy, memory, clock } = this.pipeline;
    if (this.idlePorts === 0) throw new Error('a predictor has probed the L1D without an idle port');
    this.idlePorts--;
    const isInOneLine = (address ^ (address + size - 1)) >>> hierarchy.l1d.lineBits === 0;
    if (!isInOneLine || !hierarchy.hasData(address, clock.now) || !this.canRead(address, size))
      return Probe.Miss;
    memory.read(address, size, out);
    return this.wayOf(address);
  }

  prefetch(address: number): void {
    const { hierarchy, clock } = this.pipeline;
    if (!this.isForObserver && this.canRead(address, 1))
      hierarchy.l1d.prefetch(address, hierarchy.translateData(address, 1, clock.now));
  }

  wayOf(address: number): number {
    const line = this.pipeline.hierarchy.l1d.lineOf(address);
    return line < 0 ? Probe.Miss : line % this.ways;
  }

  request(address: number, deliver: Deliver): boolean {
    const { loads } = this.pipeline;
    const aligned = address & -WORD_BYTES;
    const isFull = loads.isFull() || this.requestCount === this.requests.length;
    if (isFull || !this.canRead(aligned, WORD_BYTES)) return false;
    const request = this.requests[this.requestCount++];
    request.address = aligned;
    request.arrivesAt = Cycle.Never;
    request.deliver = deliver;
    this.unsent++;
    if (!this.isForObserver) loads.lent++;
    return true;
  }

  /** Delivers what has arrived, and spends ports on requests. Returns whether there was any such work. */
  serve(ports: number, now: number): boolean {
    const isDue = hasCome(this.nextArrival, now);
    const isBusy = this.unsent > 0 || isDue;
    if (isDue) this.deliver(now);
    for (this.idlePorts = ports; this.unsent > 0 && this.idlePorts > 0; this.idlePorts--, this.unsent--) {
      const request = this.requests[this.requestCount - this.unsent];
      request.arrivesAt = this.arrivalOf(request.address, now);
      this.expect(request.arrivesAt);
    }
    return isBusy;
  }

  private arrivalOf(address: number, now: number): number {
    const { hierarchy } = this.pipeline;
    return this.isForObserver ? hierarchy.unloadedArrival(address, now) : hierarchy.loadAhead(address, now);
  }

  private expect(cycle: number): void {
    if (cycle !== Cycle.Never && !hasCome(this.nextArrival, cycle)) this.nextArrival = cycle;
  }

  private deliver(now: number): void {
    const { requests, word } = this;
    const { memory, loads } = this.pipeline;
    let kept = 0;
    this.nextArrival = Cycle.Never;
    for (let at = 0; at < this.requestCount; at++) {
      const request = requests[at];
      if (!hasCome(request.arrivesAt, now)) {
        this.expect(request.arrivesAt);
        requests[at] = requests[kept];
        requests[kept++] = request;
        continue;
      }
      if (!this.isForObserver) loads.lent--;
      word.lo = word.hi = 0;
      // A system call may have taken the page away since.
      if (this.canRead(request.address, WORD_BYTES)) memory.read(request.address, WORD_BYTES, word);
      request.deliver(request.address, word.lo, word.hi);
    }
    this.requestCount = kept;
  }

  private canRead(address: number, size: number): boolean {
    return this.pipeline.emulator.memory.allows(address, 0, size, Access.Read);
  }
}
