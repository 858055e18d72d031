/**
 * E-Stride: the last committed value, plus a stride for this instance and for each one in flight.
 * It is small, since it leaves constants to E-VTAGE.
 */
import { PcMap } from '../../../base/pc-map.js';
import { scramble } from '../../../base/scramble.js';
import { add, multiply, subtract, type Word } from '../../../base/word.js';
import type { DataOp, Prediction } from '../../data-contract.js';
import type { Confidence } from '../../parts/confidence/contract.js';
import { type Component, type ComponentContext, MAX_USEFUL, NO_TAG, USEFUL_BITS } from './component.js';

const WAYS = 3;
const ROW_BITS = 4;
const TAG_BITS = 14;
const STRIDE_BITS = 20;
const CONFIDENCE_BITS = 5;
/** With the last value, and a bit for whether the stride is settled. */
const ENTRY_BITS = TAG_BITS + 64 + STRIDE_BITS + 1 + CONFIDENCE_BITS + USEFUL_BITS;

const MAX_STRIDE = 1 << (STRIDE_BITS - 1);
const MAX_CONFIDENCE = (1 << CONFIDENCE_BITS) - 1;
const THRESHOLD = 7;
const PENALTY = 4;

class Entry {
  tag = NO_TAG;
  lastLo = 0;
  lastHi = 0;
  /** 0 for none. */
  stride = 0;
  /** If not, the next difference becomes the stride, and the old one is used until then. */
  isSettled = false;
  confidence = 0;
  useful = 0;

  constructor(readonly index: number) {}
}

class Instances {
  count = 0;

  constructor(readonly pc: number) {}
}

const tagOf = (hash: number): number => hash >>> (32 - TAG_BITS);

export class EStride implements Component {
  readonly storageBits: number;
  readonly scheme: Confidence | undefined;
  private readonly entries = Array.from({ length: WAYS << ROW_BITS }, (_, index) => new Entry(index));
  /** By PC, with or without an entry. Hardware would count them by searching the window. */
  private readonly inFlight = new PcMap((pc) => new Instances(pc));
  /** By slot: the count that it is in. */
  private readonly countOf: Instances[];
  private readonly delta: Word = { lo: 0, hi: 0 };

  constructor(private readonly context: ComponentContext) {
    this.scheme = context.createScheme(this.entries.length);
    this.countOf = Array.from({ length: context.instructionSlots }, () => new Instances(0));
    this.storageBits = this.entries.length * ENTRY_BITS + (this.scheme?.storageBits ?? 0);
  }

  predict(op: DataOp, out: Prediction): boolean {
    const instances = this.join(op);
    const entry = this.find(scramble(op.pc));
    this.context.stats.reads++;
    if (entry === undefined || entry.stride === 0) return false;
    multiply(out, entry.stride, entry.stride >> 31, instances, 0);
    add(out, out.lo, out.hi, entry.lastLo, entry.lastHi);
    out.hasCandidate = true;
    out.confidence = this.scheme?.level(entry.index) ?? entry.confidence;
    return entry.confidence >= THRESHOLD;
  }

  commit(op: DataOp, lo: number, hi: number, wasRight: boolean, didPredict: boolean): void {
    this.countOf[op.slot].count--;
    const hash = scramble(op.pc);
    const entry = this.find(hash);
    // It gains nothing by repeating what E-VTAGE already gets right.
    if (entry !== undefined) this.train(entry, lo, hi, didPredict || !wasRight);
    else if (!wasRight && this.context.probabilities.allocatesStride()) this.allocate(hash, lo, hi);
  }

  squash(op: DataOp): void {
    this.countOf[op.slot].count--;
  }

  /** Returns the instances in flight, this one included. */
  private join({ pc, slot }: DataOp): number {
    const instances = this.inFlight.at(pc);
    this.countOf[slot] = instances;
    return ++instances.count;
  }

  /** The ways are skewed: each takes its row from other bits of the PC's hash. */
  private entryAt(hash: number, way: number): Entry {
    return this.entries[(way << ROW_BITS) | ((hash >>> (way * ROW_BITS)) & ((1 << ROW_BITS) - 1))];
  }

  private find(hash: number): Entry | undefined {
    for (let way = 0; way < WAYS; way++) {
      const entry = this.entryAt(hash, way);
      if (entry.tag === tagOf(hash)) return entry;
    }
    return undefined;
  }

  private train(entry: Entry, lo: number, hi: number, mayGain: boolean): void {
    const { delta } = this;
    subtract(delta, lo, hi, entry.lastLo, entry.lastHi);
    const fits = delta.hi === delta.lo >> 31 && delta.lo > -MAX_STRIDE && delta.lo <= MAX_STRIDE;
    const step = fits ? delta.lo : 0;
    const isMatch = step !== 0 && step === entry.stride;
    this.context.stats.writes++;
    if (entry.stride !== 0) this.scheme?.train(entry.index, isMatch);
    entry.lastLo = lo;
    entry.lastHi = hi;

    if (!entry.isSettled) {
      entry.isSettled = true;
      entry.stride = step;
      if (step === 0) entry.confidence = entry.useful = 0;
    } else if (isMatch) this.reward(entry, mayGain);
    else {
      entry.isSettled = false;
      if (entry.confidence > PENALTY) entry.confidence -= PENALTY;
      else entry.confidence = entry.useful = 0;
    }
  }

  private reward(entry: Entry, mayGain: boolean): void {
    const { probabilities } = this.context;
    if (mayGain && entry.confidence < MAX_CONFIDENCE && probabilities.promotesStride(entry.stride))
      entry.confidence++;
    if (entry.confidence >= THRESHOLD) entry.useful = MAX_USEFUL;
    else if (mayGain && entry.useful < MAX_USEFUL && probabilities.promotesStride(entry.stride))
      entry.useful++;
  }

  private allocate(hash: number, lo: number, hi: number): void {
    const { random, stats } = this.context;
    const firstWay = random.below(WAYS);
    const entry = this.victim(hash, firstWay);
    if (entry === undefined) {
      const aged = this.entryAt(hash, (firstWay + WAYS - 1) % WAYS);
      if (!random.oneInPowerOfTwo(aged.confidence >= THRESHOLD ? 6 : aged.confidence >= PENALTY ? 4 : 2))
        return;
      aged.useful--;
    } else {
      entry.tag = tagOf(hash);
      entry.lastLo = lo;
      entry.lastHi = hi;
      entry.isSettled = false;
      entry.stride = entry.useful = 0;
      // Not 0, so that it lasts until it has shown whether it has a stride.
      entry.confidence = 1;
      this.scheme?.reset(entry.index);
    }
    stats.writes++;
  }

  /** The first without confidence, or else the first without usefulness. */
  private victim(hash: number, firstWay: number): Entry | undefined {
    let useless: Entry | undefined;
    for (let turn = 0; turn < WAYS; turn++) {
      const entry = this.entryAt(hash, (firstWay + turn) % WAYS);
      if (entry.confidence === 0) return entry;
      if (entry.useful === 0) useless ??= entry;
    }
    return useless;
  }
}
