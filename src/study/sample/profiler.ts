import type { Emulator } from '../../isa/emulator.js';
import { BlockCounter } from '../../isa/translator/block-counter.js';
import type { FastForward } from '../../run/steps/fast-forward.js';
import { intervalFor } from './defaults.js';
import { type BlockVector, type Projected, project, sumOfVectors } from './projection.js';
import type { SampleSettings } from './settings.js';

/** The whole intervals of a stretch of a run. */
export interface Profile {
  readonly interval: number;
  readonly projected: readonly Projected[];
  /** Empty unless they are to be saved, since they are large. */
  readonly vectors: readonly BlockVector[];
}

/** An odd one at the end is left out. */
function pairs<T>(items: readonly T[], join: (first: T, second: T) => T): T[] {
  return Array.from({ length: items.length >> 1 }, (_, pair) => join(items[2 * pair], items[2 * pair + 1]));
}

/**
 * Takes a basic-block vector of each interval. The run's length is not known ahead, so unless the
 * interval is given it starts short, and neighbours are joined whenever the run outgrows it.
 */
export class Profiler {
  /** The instruction count at which the present interval ends. */
  boundary = 0;
  private interval = 0;
  private projected: Projected[] = [];
  private vectors: BlockVector[] = [];
  private readonly counter: BlockCounter;

  constructor(
    private readonly guest: Emulator,
    forward: FastForward,
    private readonly settings: SampleSettings,
  ) {
    this.counter = new BlockCounter(guest);
    forward.attach(this.counter);
    this.restart();
  }

  /** Forgets everything up to here. */
  restart(): void {
    this.takeVector();
    this.projected = [];
    this.vectors = [];
    this.interval = this.settings.interval ?? intervalFor(0);
    this.boundary = this.guest.instructions + this.interval;
  }

  /** Closes the present interval, if the guest has come to its end. */
  catchUp(): void {
    if (this.guest.instructions < this.boundary) return;
    const { interval, seed, save } = this.settings;
    const vector = this.takeVector();
    this.projected.push(project(vector, seed));
    if (save !== undefined) this.vectors.push(vector);
    if (interval === undefined && intervalFor(this.projected.length * this.interval) > this.interval) {
      this.interval *= 2;
      this.projected = pairs(this.projected, (first, second) => first.map((sum, at) => sum + second[at]));
      this.vectors = pairs(this.vectors, sumOfVectors);
    }
    this.boundary += this.interval;
  }

  sofar(): Profile {
    return { interval: this.interval, projected: [...this.projected], vectors: [...this.vectors] };
  }

  private takeVector(): BlockVector {
    const blocks: number[] = [];
    const counts: number[] = [];
    this.counter.take((block, count) => {
      blocks.push(block + 1);
      counts.push(count);
    });
    return { blocks: new Uint32Array(blocks), counts: new Uint32Array(counts) };
  }
}
