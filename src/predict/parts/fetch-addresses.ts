/** Address predictors that answer at fetch, in time for an early probe of the cache. */
import { count, withDefaults } from '../../base/setting.js';
import type { PathStep } from '../contracts.js';
import { type DataContext, type DataOp, type DataPredictor, Prediction } from '../data-contract.js';
import { CONFIDENCE_PARAMETERS } from './confidence/schemes.js';
import { banks } from './filters/banks.js';
import { timing } from './filters/timing.js';
import type { LoadPath, LoadPlace } from './load-path.js';
import { MAX_TAG_BITS } from './repeat-table.js';

/** These filters model a look-up in `predict`, so they do not suit a predictor that looks up at fetch. */
export const DISPATCH_FILTERS = [banks, timing];

export const TAG_BITS = count(14, 1, MAX_TAG_BITS, 'Bits in a tag');
export const ADDRESS_BITS = count(49, 32, 64, 'The width of an address, which only storageBits counts');

/** Probabilistic counters with these odds, and plain ones that need as many right candidates in a row. */
export function confidenceAfter(odds: readonly number[]): typeof CONFIDENCE_PARAMETERS {
  const repeats = odds.reduce((sum, each) => sum + each);
  return withDefaults(CONFIDENCE_PARAMETERS, {
    confidence: 'probabilistic',
    confidenceOdds: odds.join('/'),
    confidenceMax: repeats,
    confidenceThreshold: repeats,
    confidencePenalty: repeats,
  });
}

export const enum Way {
  /** A probe is to read them all. */
  Any = -1,
}

export class AddressPrediction extends Prediction {
  /** The bytes to read, and where in the L1D's set. */
  size = 0;
  way: number = Way.Any;
}

/** The methods after `lookUp` are called only for a load that has been looked up. */
export interface AddressTables {
  readonly storageBits: number;
  /** As `predict`, but at fetch. */
  lookUp(op: DataOp, place: LoadPlace, out: AddressPrediction): boolean;
  /** Its address has been computed. This comes once. */
  execute?(op: DataOp, address: number): void;
  /** Its own access has found the line in this way. */
  noteWay?(op: DataOp, way: number): void;
  commit?(op: DataOp, address: number): void;
  squash?(op: DataOp): void;
}

const enum Stage {
  Skipped,
  LookedUp,
  Executed,
}

/** Tables behind a load path, as a predictor of addresses. */
export class FetchAddresses implements DataPredictor {
  readonly storageBits: number;
  /** By slot. */
  readonly predictions: AddressPrediction[];
  private readonly isConfident: Uint8Array;
  private readonly stages: Uint8Array;

  constructor(
    private readonly tables: AddressTables,
    private readonly path: LoadPath,
    { instructionSlots }: DataContext,
  ) {
    this.storageBits = tables.storageBits;
    this.predictions = Array.from({ length: instructionSlots }, () => new AddressPrediction());
    this.isConfident = new Uint8Array(instructionSlots);
    this.stages = new Uint8Array(instructionSlots);
  }

  followBranch(step: PathStep): void {
    this.path.followBranch(step);
  }

  fetch(op: DataOp): void {
    this.lookUp(op, false);
  }

  /** Returns whether it is confident. A barred load is on the path, but neither predicts nor trains. */
  lookUp(op: DataOp, isBarred: boolean): boolean {
    const prediction = this.predictions[op.slot];
    prediction.clear();
    const isLookedUp = this.path.fetch(op) && !isBarred;
    const isConfident = isLookedUp && this.tables.lookUp(op, this.path.place, prediction);
    this.stages[op.slot] = isLookedUp ? Stage.LookedUp : Stage.Skipped;
    this.isConfident[op.slot] = isConfident ? 1 : 0;
    return isConfident;
  }

  predict(op: DataOp, out: Prediction): boolean {
    out.copy(this.predictions[op.slot]);
    return this.isConfident[op.slot] === 1;
  }

  verify(op: DataOp, address: number): void {
    if (this.stages[op.slot] !== Stage.LookedUp) return;
    this.stages[op.slot] = Stage.Executed;
    this.tables.execute?.(op, address);
  }

  noteWay(op: DataOp, way: number): void {
    if (this.stages[op.slot] === Stage.Executed) this.tables.noteWay?.(op, way);
  }

  commit(op: DataOp, address: number): void {
    if (this.stages[op.slot] !== Stage.Skipped) this.tables.commit?.(op, address);
  }

  squashFetched(op: DataOp): void {
    this.path.squash(op);
    if (this.stages[op.slot] !== Stage.Skipped) this.tables.squash?.(op);
  }
}
