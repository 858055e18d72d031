/**
 * What silences a component after mistakes, which come in bursts. The contest tells a predictor of a mistake
 * before it asks for the next prediction. Here a throttle hears of it when the core has computed the value, and
 * forgets it if the instruction is squashed. Under reissue, which the contest lacks, one break in a stride
 * makes every instance in flight wrong, and each is charged.
 */
import { FIRST_POSITION, isBefore, isWithin } from '../../../base/position.js';
import { type DataOp, Operation } from '../../data-contract.js';

/** The instructions in flight that are known to have had a wrong prediction. */
class Mistakes {
  count = 0;
  /** The first `count` of these, in no order. */
  private readonly numbers: Int32Array;

  constructor(instructionSlots: number) {
    this.numbers = new Int32Array(instructionSlots);
  }

  /** A reissue may change the verdict. */
  set({ instructionNumber }: DataOp, isMistake: boolean): void {
    const { numbers } = this;
    for (let at = 0; at < this.count; at++)
      if (numbers[at] === instructionNumber) numbers[at] = numbers[--this.count];
    if (isMistake) numbers[this.count++] = instructionNumber;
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
  protected readonly inFlight: Mistakes;

  constructor(instructionSlots: number) {
    this.inFlight = new Mistakes(instructionSlots);
  }

  abstract holds(op: DataOp): boolean;

  /** `spoke`: its component was sure, and was not held. `wasRight` is of EVES's prediction, whoever gave it. */
  commit(op: DataOp, spoke: boolean, wasRight: boolean): void {
    if (spoke) this.inFlight.set(op, false);
    this.learn(op, spoke, wasRight);
  }

  /** Only if its component spoke. */
  verify(op: DataOp, isRight: boolean): void {
    this.inFlight.set(op, !isRight);
  }

  squash(op: DataOp): void {
    this.inFlight.set(op, false);
  }

  protected abstract learn(op: DataOp, spoke: boolean, wasRight: boolean): void;
}

const MAX_CREDIT = (1 << 15) - 1;
const MISTAKE_COST = 1024;
const LOAD_REWARD = 8;
const OTHER_REWARD = 4;

/** E-Stride is silent while its mistakes outweigh its successes. Each instruction in scope pays back one. */
export class StrideThrottle extends Throttle {
  readonly storageBits = 16;
  private credit = 0;

  holds(): boolean {
    return this.credit < MISTAKE_COST * this.inFlight.count;
  }

  protected learn(op: DataOp, spoke: boolean, wasRight: boolean): void {
    const reward = op.operation === Operation.Load ? LOAD_REWARD : OTHER_REWARD;
    const change = !spoke ? 0 : wasRight ? reward : -MISTAKE_COST;
    this.credit = Math.max(~MAX_CREDIT, Math.min(MAX_CREDIT, this.credit + 1 + change));
  }
}

const QUIET_INSTRUCTIONS = 128;

/** E-VTAGE is silent for a number of instructions, of any kind, after each mistake. */
export class VtageThrottle extends Throttle {
  readonly storageBits = 8;
  private lastMistake = (FIRST_POSITION - QUIET_INSTRUCTIONS - 1) | 0;

  holds({ instructionNumber }: DataOp): boolean {
    const mistake = this.inFlight.youngestOr(this.lastMistake);
    return isWithin(instructionNumber, mistake, (mistake + QUIET_INSTRUCTIONS + 1) | 0);
  }

  protected learn(op: DataOp, spoke: boolean, wasRight: boolean): void {
    if (spoke && !wasRight) this.lastMistake = op.instructionNumber;
  }
}
