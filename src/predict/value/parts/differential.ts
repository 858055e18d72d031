/**
 * A table of last numbers by PC, to which a stride from elsewhere is added: the frame of D-VTAGE, and of
 * AVPP's address table. Orosa, Azevedo and Mutlu, "AVPP", TACO 2018, sections 3, 5.1 and 7.1.
 *
 * An entry's speculative last number is its committed one plus the strides of the instances in flight that
 * have updated it. So a squash takes its strides back, and a commit repairs it for later look-ups.
 * The paper gives no tag and no allocation rule: an instruction that missed takes the entry at its commit.
 */
import { PC_BITS } from '../../../base/pc-index.js';
import { choice, count, type ValuesOf } from '../../../base/setting.js';
import { add, narrowed, subtract, type Word } from '../../../base/word.js';
import type { PathStep } from '../../contracts.js';
import {
  type DataContext,
  type DataOp,
  type DataPredictor,
  Prediction,
  type PredictorStats,
} from '../../data-contract.js';
import { Entry, InstanceTable } from '../../parts/instance-table.js';

export const STRIDE_BITS = count(16, 2, 32, 'Bits in a stride, with its sign');
/** Ours: the paper's figure of an entry gives no width. */
export const LAST_TAG_BITS = 14;

export const DIFFERENTIAL_PARAMETERS = {
  lastTagBits: count(
    LAST_TAG_BITS,
    1,
    PC_BITS,
    'Bits of the PC that tag an entry in the table of last numbers',
  ),
  strideBits: STRIDE_BITS,
  update: choice(
    ['predict', 'confident', 'commit'],
    'When an entry is updated: speculatively with each candidate, or each confident one, and repaired at commit; or only at commit',
  ),
};

/** Where strides, and the confidence in them, come from. `entry` is that of the last number. */
export interface Strides {
  readonly storageBits: number;
  /** Offers any stride in the low half of `out`, and returns whether it is confident. */
  lookUp(op: DataOp, entry: number, out: Prediction): boolean;
  /** At the commit of an instruction that was looked up, with its true stride. */
  train(op: DataOp, entry: number, stride: number, wasRight: boolean): void;
  /** The entry now belongs to another instruction. */
  allocate?(entry: number): void;
  followBranch?(step: PathStep): void;
}

class Instance extends Prediction {
  stride = 0;
  /** What it has added to its entry's speculative last number. */
  advance = 0;
}

export class DifferentialPredictor implements DataPredictor {
  readonly storageBits: number;
  readonly stats: PredictorStats;
  private readonly table: InstanceTable;
  private readonly strideBits: number;
  private readonly update: ValuesOf<typeof DIFFERENTIAL_PARAMETERS>['update'];
  /** By entry. The sum of the strides in flight can pass 32 bits. */
  private readonly lastLo: Int32Array;
  private readonly lastHi: Int32Array;
  private readonly advances: Float64Array;
  /** By slot. */
  private readonly instances: Instance[];
  private readonly difference: Word = { lo: 0, hi: 0 };

  constructor(
    private readonly strides: Strides,
    {
      entries,
      lastTagBits,
      strideBits,
      update,
    }: ValuesOf<typeof DIFFERENTIAL_PARAMETERS> & { entries: number },
    { instructionSlots, stats }: DataContext,
    numberBits: number,
  ) {
    this.stats = stats;
    this.table = new InstanceTable(entries, instructionSlots, lastTagBits);
    this.strideBits = strideBits;
    this.update = update;
    this.lastLo = new Int32Array(entries);
    this.lastHi = new Int32Array(entries);
    this.advances = new Float64Array(entries);
    this.instances = Array.from({ length: instructionSlots }, () => new Instance());
    this.storageBits = entries * (this.table.tagBits + numberBits) + strides.storageBits;
  }

  followBranch(step: PathStep): void {
    this.strides.followBranch?.(step);
  }

  predict(op: DataOp, out: Prediction): boolean {
    const { table, update } = this;
    const instance = this.instances[op.slot];
    const entry = table.find(op);
    this.stats.reads++;
    if (entry === Entry.None) {
      table.exclude(op);
      return false;
    }
    table.join(entry, op);
    const isConfident = this.strides.lookUp(op, entry, out);
    instance.stride = out.hasCandidate ? out.lo : 0;
    const offset = this.advances[entry] + instance.stride;
    add(out, this.lastLo[entry], this.lastHi[entry], offset | 0, Math.floor(offset / 2 ** 32) | 0);
    instance.copy(out);
    instance.advance = update === 'predict' || (update === 'confident' && isConfident) ? instance.stride : 0;
    this.advances[entry] += instance.advance;
    return isConfident;
  }

  /** The stride behind the candidate that it has been offered. */
  strideOf(op: DataOp): number {
    return this.instances[op.slot].stride;
  }

  /** Whether the instruction has an entry. If not, its commit will take one. */
  tracks(op: DataOp): boolean {
    return this.table.find(op) !== Entry.None;
  }

  commit(op: DataOp, lo: number, hi: number): void {
    this.train(op, lo, hi, false);
  }

  /** At commit. `wasMispredicted` costs confidence even if the number was right, as for a stale value. */
  train(op: DataOp, lo: number, hi: number, wasMispredicted: boolean): void {
    const { table, difference } = this;
    let entry = table.entryOf(op);
    this.stats.writes++;
    if (entry !== Entry.None) {
      const instance = this.instances[op.slot];
      table.leaveOldest(entry);
      this.advances[entry] -= instance.advance;
      subtract(difference, lo, hi, this.lastLo[entry], this.lastHi[entry]);
      this.strides.train(
        op,
        entry,
        narrowed(difference.lo, this.strideBits),
        instance.is(lo, hi) && !wasMispredicted,
      );
    } else {
      entry = table.find(op);
      if (entry === Entry.None) {
        entry = table.claim(op);
        this.advances[entry] = 0;
        this.strides.allocate?.(entry);
      }
    }
    this.lastLo[entry] = lo;
    this.lastHi[entry] = hi;
  }

  squash(op: DataOp): void {
    const entry = this.table.entryOf(op);
    if (entry === Entry.None) return;
    this.table.leaveYoungest(entry);
    this.advances[entry] -= this.instances[op.slot].advance;
  }
}
