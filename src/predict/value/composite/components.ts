/** The four components of `composite`, whose header says what is known of them and what is not. */
import { pcIndex } from '../../../base/pc-index.js';
import { scramble } from '../../../base/scramble.js';
import { log2, narrowed } from '../../../base/word.js';
import { type PapParameters, PathAddressTable, SIZE_BITS } from '../../address/pap.js';
import type { PathStep } from '../../contracts.js';
import type { DataContext, DataEvents, DataOp, Prediction, PredictorStats } from '../../data-contract.js';
import type { Confidence } from '../../parts/confidence/contract.js';
import { type ConfidenceParameters, createConfidence } from '../../parts/confidence/schemes.js';
import { AddressPrediction } from '../../parts/fetch-addresses.js';
import { InstancesInFlight } from '../../parts/instances-in-flight.js';
import { LoadPath } from '../../parts/load-path.js';
import { PathHistory } from '../../parts/path-history.js';
import { RepeatTable } from '../../parts/repeat-table.js';

export interface Component extends Pick<DataEvents, 'followBranch' | 'commit' | 'squashFetched'> {
  readonly storageBits: number;
  /** At fetch, of every load: offers a value or an address, and returns whether it is confident. */
  lookUp(op: DataOp, out: AddressPrediction): boolean;
  /** Once the load has this value, unless smart training passes the component over. */
  train(op: DataOp, lo: number, hi: number): void;
}

type TableParameters = ConfidenceParameters & { readonly tagBits: number };

/** The PC's bits above the index, and its bit 1, which `pcIndex` folds away. */
const tagOf = (pc: number, entries: number): number => ((pc >>> (log2(entries) + 2)) << 1) | ((pc >>> 1) & 1);

const valueTable = (entries: number, parameters: TableParameters, stats: PredictorStats): RepeatTable =>
  new RepeatTable(
    { entries, tagBits: parameters.tagBits, wordBits: 64, protectsConfident: false },
    parameters,
    stats,
  );

/** LVP. */
export class LastValues implements Component {
  readonly storageBits: number;
  private readonly table: RepeatTable;

  constructor(
    private readonly entries: number,
    parameters: TableParameters,
    { stats }: DataContext,
  ) {
    this.table = valueTable(entries, parameters, stats);
    this.storageBits = this.table.storageBits;
  }

  lookUp({ pc }: DataOp, out: Prediction): boolean {
    return this.table.read(pcIndex(pc, this.entries), tagOf(pc, this.entries), out);
  }

  train({ pc }: DataOp, lo: number, hi: number): void {
    this.table.train(pcIndex(pc, this.entries), tagOf(pc, this.entries), lo, hi);
  }
}

/** CVP: tables like LVP's, by PC and ever longer paths. The longest confident one predicts, and all train. */
export class ContextValues implements Component {
  readonly storageBits: number;
  private readonly tables: RepeatTable[];
  private readonly path: PathHistory;
  /** By slot, then by table: the hash of PC and path. */
  private readonly keys: Int32Array;
  /** Takes the answers of tables that are read alongside a longer one that is confident. */
  private readonly unused = new AddressPrediction();

  constructor(
    private readonly sizes: readonly number[],
    private readonly histories: readonly number[],
    parameters: TableParameters,
    context: DataContext,
  ) {
    this.tables = sizes.map((entries) => valueTable(entries, parameters, context.stats));
    this.storageBits = this.tables.reduce((bits, { storageBits }) => bits + storageBits, 0);
    this.path = new PathHistory(Math.max(...histories), context, (step) => step.nextPc >>> 1);
    this.keys = new Int32Array(context.instructionSlots * sizes.length);
  }

  followBranch(step: PathStep): void {
    this.path.follow(step);
  }

  lookUp(op: DataOp, out: Prediction): boolean {
    const { tables, sizes, path } = this;
    const depth = path.depthOf(op);
    let isConfident = false;
    for (let at = tables.length - 1; at >= 0; at--) {
      const key = scramble(scramble(path.hash(depth, this.histories[at])) ^ op.pc);
      this.keys[op.slot * tables.length + at] = key;
      const entry = key & (sizes[at] - 1);
      isConfident =
        tables[at].read(entry, key >>> log2(sizes[at]), isConfident ? this.unused : out) || isConfident;
    }
    return isConfident;
  }

  train({ slot }: DataOp, lo: number, hi: number): void {
    const { tables, sizes } = this;
    for (let at = 0; at < tables.length; at++) {
      const key = this.keys[slot * tables.length + at];
      tables[at].train(key & (sizes[at] - 1), key >>> log2(sizes[at]), lo, hi);
    }
  }
}

const STRIDE_BITS = 10;
const INVALID = -1;

/** SAP: the last committed address, and a stride for each instance since. */
export class StridedAddresses implements Component {
  readonly storageBits: number;
  private readonly stats: PredictorStats;
  private readonly confidence: Confidence;
  private readonly inFlight: InstancesInFlight;
  private readonly tagMask: number;
  private readonly tags: Int32Array;
  private readonly addresses: Int32Array;
  private readonly strides: Int16Array;
  /** By slot. */
  private readonly isToTrain: Uint8Array;

  constructor(
    private readonly entries: number,
    parameters: TableParameters & { readonly addressBits: number },
    { instructionSlots, stats }: DataContext,
  ) {
    const tagBits = parameters.confidence === 'none' ? 0 : parameters.tagBits;
    this.stats = stats;
    this.confidence = createConfidence(parameters, entries, stats);
    this.inFlight = new InstancesInFlight(instructionSlots);
    this.tagMask = (1 << tagBits) - 1;
    this.tags = new Int32Array(entries).fill(INVALID);
    this.addresses = new Int32Array(entries);
    this.strides = new Int16Array(entries);
    this.isToTrain = new Uint8Array(instructionSlots);
    this.storageBits =
      entries * (tagBits + parameters.addressBits + STRIDE_BITS + SIZE_BITS) + this.confidence.storageBits;
  }

  lookUp(op: DataOp, out: AddressPrediction): boolean {
    const entry = pcIndex(op.pc, this.entries);
    this.stats.reads++;
    this.isToTrain[op.slot] = 0;
    this.inFlight.add(op);
    if (this.tags[entry] !== this.tagOf(op)) return false;
    out.confidence = this.confidence.level(entry);
    if (out.confidence < this.confidence.threshold) return false;
    const stride = this.strides[entry];
    const ahead = stride === 0 ? 0 : this.inFlight.olderThan(op, op.pc);
    out.offer(this.addresses[entry] + stride * (ahead + 1), 0);
    out.size = op.size;
    return true;
  }

  /** Strides are only seen in program order, so the entry waits for commit. */
  train({ slot }: DataOp): void {
    this.isToTrain[slot] = 1;
  }

  commit(op: DataOp): void {
    const entry = pcIndex(op.pc, this.entries);
    const hits = this.tags[entry] === this.tagOf(op);
    this.inFlight.remove(op);
    if (this.isToTrain[op.slot] === 0) {
      // Its last address is now out of date.
      if (hits) this.tags[entry] = INVALID;
      return;
    }
    this.stats.writes++;
    const difference = hits ? (op.address - this.addresses[entry]) | 0 : 0;
    if (hits) this.confidence.train(entry, difference === this.strides[entry]);
    else this.confidence.reset(entry);
    this.tags[entry] = this.tagOf(op);
    this.addresses[entry] = op.address;
    this.strides[entry] = narrowed(difference, STRIDE_BITS);
  }

  squashFetched(op: DataOp): void {
    this.inFlight.remove(op);
  }

  private tagOf({ pc }: DataOp): number {
    return tagOf(pc, this.entries) & this.tagMask;
  }
}

/** CAP, which here is context address prediction: `pap`'s table, by each load's own PC. */
export class ContextAddresses implements Component {
  readonly storageBits: number;
  private readonly table: PathAddressTable;
  private readonly path: LoadPath;

  constructor(
    parameters: Omit<PapParameters, 'allocation' | 'groupBytes' | 'groupLoads'>,
    context: DataContext,
  ) {
    const whole = { ...parameters, allocation: 'always', groupBytes: 0, groupLoads: 1 } as const;
    this.table = new PathAddressTable(whole, context);
    this.path = new LoadPath(whole, context);
    this.storageBits = this.table.storageBits;
  }

  lookUp(op: DataOp, out: AddressPrediction): boolean {
    this.path.fetch(op);
    return this.table.lookUp(op, this.path.place, out);
  }

  train(op: DataOp): void {
    this.table.execute(op, op.address);
  }

  squashFetched(op: DataOp): void {
    this.path.squash(op);
  }
}
