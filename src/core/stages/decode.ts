import type { BranchPredictor } from '../../predict/branch/contracts.js';
import type { MachineConfig } from '../settings.js';
import { frontEndOf } from '../state/front-end.js';
import type { Window } from '../state/window.js';
import type { BackPressure } from './back-pressure/back-pressure.js';
import type { Fetch } from './fetch.js';

/** A stage of the front end. It gives fetch the targets that the BTB did not have. */
export class Decode {
  private readonly width: number;
  private readonly depth: number;
  private readonly capacity: number;
  private readonly redirectLatency: number;

  constructor(
    config: MachineConfig,
    private readonly window: Window,
    private readonly branches: BranchPredictor,
    private readonly fetch: Fetch,
    private readonly backPressure: BackPressure,
  ) {
    this.width = config.core.decodeWidth;
    this.depth = config.core.decodeToRename;
    this.capacity = frontEndOf(config).decodedCapacity;
    this.redirectLatency = config.core.decodeRedirectLatency;
  }

  readonly tick = (now: number): boolean => {
    const { window, backPressure } = this;
    const start = window.decoded;
    const room = Math.min(
      backPressure.decodeLimit(this.width, now),
      this.capacity - ((start - window.renamed) | 0),
      (window.fetched - start) | 0,
    );
    let count = 0;
    for (let uop = window.at(start); count < room; uop = uop.next, count++) {
      if (uop.stageAt > now) break;
      uop.stageAt = now + this.depth;
      if (uop.needsDecode) {
        this.branches.learnTarget(uop);
        this.fetch.followJump(now + this.redirectLatency);
      }
    }
    window.decoded = (start + count) | 0;
    return backPressure.afterDecode(count) || count > 0;
  };
}
