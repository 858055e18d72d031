import type { Emulator } from '../../isa/emulator.js';
import { LineRecorder } from '../../isa/translator/line-recorder.js';
import { RecentLines } from '../../mem/recent-lines.js';

/** Lines that are drained together have no order, so drains come closer as a stop does. */
const DRAINS_PER_DISTANCE = 4;
const SHORTEST_DRAIN = 1e6;
const LONGEST_DRAIN = 100e6;

/** The lines that a fast-forward has touched, from which the caches and TLBs of any machine can be filled. */
export class LineHistory {
  /** It must be attached to the fast-forward. */
  readonly probe: LineRecorder;
  private readonly lines = new RecentLines();

  constructor(private readonly guest: Emulator) {
    this.probe = new LineRecorder(guest);
  }

  /** Takes the guest to `stop` instructions, in steps that `runTo` takes. */
  follow(stop: number, runTo: (end: number) => void): void {
    const { guest } = this;
    while (guest.instructions < stop && guest.exitCode === undefined) {
      const step = Math.ceil((stop - guest.instructions) / DRAINS_PER_DISTANCE);
      runTo(Math.min(stop, guest.instructions + Math.min(Math.max(step, SHORTEST_DRAIN), LONGEST_DRAIN)));
      this.probe.drainInto(this.lines);
    }
  }

  list(): Int32Array {
    return this.lines.list();
  }
}
