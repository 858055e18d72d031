import { Marker } from '../../isa/m5ops.js';
import { difference } from './statistics.js';

/** Keeps counts of its own over the same part of the run. */
export interface MeasurementListener {
  onStart(): void;
  onClose(): void;
}

/**
 * Which part of a run the result covers. It is all that follows the warm-up, unless the guest marks
 * a region: then it is from the last reset to the dump that follows, or to the end if none does.
 */
export class Measurement<Counts extends object> {
  /** What was counted at each of the guest's dumps, since the reset before. */
  readonly dumps: Counts[] = [];
  /** The guest's markers have moved one of the ends. */
  isMarked = false;
  /** The guest's region was over before the warm-up was. */
  hasMissedRegion = false;
  /** A region that the guest dumped has given way to a later one. */
  hasDroppedRegion = false;
  hasSeenReset = false;
  listener: MeasurementListener | undefined = undefined;
  private start: Counts | undefined = undefined;
  private closed: Counts | undefined = undefined;

  get hasBegun(): boolean {
    return this.start !== undefined;
  }

  /** The result is a region that a dump has ended, whatever has run since. */
  get isClosed(): boolean {
    return this.closed !== undefined;
  }

  /** The warm-up is over, or the guest has reset the counts. */
  begin(now: Counts): void {
    this.start = now;
    this.listener?.onStart();
  }

  /** `now` is needed once it has begun. Returns whether counting has started afresh. */
  mark(marker: Marker, now?: Counts): boolean {
    const [dumps, resets] = [(marker & Marker.Dump) !== 0, (marker & Marker.Reset) !== 0];
    // Programs put a dump-and-reset at both ends of a region, so the first closes none.
    const closes = dumps && (!resets || this.hasSeenReset);
    this.hasSeenReset ||= resets;
    this.hasMissedRegion = closes && !this.start;
    if (!this.start || !now) return false;

    this.isMarked = true;
    this.hasDroppedRegion ||= this.closed !== undefined;
    if (dumps) this.dumps.push(difference(now, this.start));
    this.closed = closes ? this.dumps.at(-1) : undefined;
    if (closes) this.listener?.onClose();
    if (resets) this.begin(now);
    return resets;
  }

  /** Undefined if it never began. */
  result(now: Counts): Counts | undefined {
    return this.closed ?? (this.start && difference(now, this.start));
  }
}
