/**
 * A throttle stops a component from predicting after mispredictions, which come in bursts. The championship
 * reports a misprediction before it asks for the next prediction. Here a throttle learns of it when the core
 * has computed the value, and forgets it if the instruction is squashed. Under reissue, which the championship
 * lacks, one break in a stride makes every instance in flight wrong, and each is charged.
 */
import { FIRST_POSITION, isBefore, isWithin } from '../../../base/position.js';
import { type DataOp, Operation } from '../../data-contract.js';

/** The instructions in flight that are known to have had a wrong prediction. */
class Mispredictions {
  count = 0;
  /** The first `count` of these, in no order. */
  private readonly numbers: Int32Array;

  constructor(instructionSlots: number) {
    this.numbers = new Int32Array(instructionSlots);
  }

  /** A reissue may change the verdict. */
  set({ instructionNumber }: DataOp, isMisprediction: boolean): void {
    const { numbers } = this;
    for (let at = 0; at < this.count; at++)
      if (numbers[at] === instructionNumber) numbers[at] = numbers[--this.count];
    if (isMisprediction) numbers[this.count++] = instructionNumber;
  }

  youngestOr(older: number): number {
    let youngest = this.count === 0 ? older : this.numbers[0];
    for (let at = 1; at < this.count; at++)
      if (isBefore(youngest, this.numbers[at])) youngest = this.numbers[at];
    return youngest;
  }
}

export abstract class Throttle {
  abstract readonly storageBits: number;
  protected readonly inFlight: Mispredictions;

  constructor(instructionSlots: number) {
    this.inFlight = new Mispredictions(instructionSlots);
  }

  abstract blocks(op: DataOp): boolean;

  /** `didPredict`: its component predicted. `wasRight`: EVES was right, by either component. */
  commit(op: DataOp, didPredict: boolean, wasRight: boolean): void {
    if (didPredict) this.inFlight.set(op, false);
    this.train(op, didPredict, wasRight);
  }

  /** Only if its component predicted. */
  verify(op: DataOp, isRight: boolean): void {
    this.inFlight.set(op, !isRight);
  }

  squash(op: DataOp): void {
    this.inFlight.set(op, false);
  }

  protected abstract train(op: DataOp, didPredict: boolean, wasRight: boolean): void;
}

const MAX_CREDIT = (1 << 15) - 1;
const MISPREDICTION_COST = 1024;
const LOAD_REWARD = 8;
const OTHER_REWARD = 4;

/** Blocks E-Stride while mispredictions have left its credit negative. Each instruction in scope adds 1. */
export class StrideThrottle extends Throttle {
  readonly storageBits = 16;
  private credit = 0;

  blocks(): boolean {
    return this.credit < MISPREDICTION_COST * this.inFlight.count;
  }

  protected train(op: DataOp, didPredict: boolean, wasRight: boolean): void {
    const reward = op.operation === Operation.Load ? LOAD_REWARD : OTHER_REWARD;
    const change = !didPredict ? 0 : wasRight ? reward : -MISPREDICTION_COST;
    this.credit = Math.max(~MAX_CREDIT, Math.min(MAX_CREDIT, this.credit + 1 + change));
  }
}

const BLOCKED_INSTRUCTIONS = 128;

/** Blocks E-VTAGE for a number of instructions, of any kind, after each misprediction. */
export class VtageThrottle extends Throttle {
  readonly storageBits = 8;
  private lastMisprediction = (FIRST_POSITION - BLOCKED_INSTRUCTIONS - 1) | 0;

  blocks({ instructionNumber }: DataOp): boolean {
    const misprediction = this.inFlight.youngestOr(this.lastMisprediction);
    return isWithin(instructionNumber, misprediction, (misprediction + BLOCKED_INSTRUCTIONS + 1) | 0);
  }

  protected train(op: DataOp, didPredict: boolean, wasRight: boolean): void {
    if (didPredict && !wasRight) this.lastMisprediction = op.instructionNumber;
  }
}
