import { extend, type Word } from '../../base/word.js';
import { Kind, Unit } from '../../isa/definition.js';
import { Register } from '../../isa/registers.js';
import { type DataOp, Operation, type Prediction, Scope } from '../../predict/data-contract.js';
import type { Uop } from '../state/window.js';
import type { Lead } from './lead.js';

const enum NoScope {
  None = 0,
}

function operationOf({ instruction: { kind, unit } }: Uop): Operation {
  if (kind === Kind.Load) return Operation.Load;
  if (kind === Kind.Store) return Operation.Store;
  if (unit >= Unit.FloatAdd) return Operation.Float;
  return unit === Unit.Alu ? Operation.Integer : Operation.SlowInteger;
}

/** What the data predictors see of the instruction in one slot of the window, and what it was given. */
export class PredictionRecord implements DataOp {
  readonly slot: number;
  pc = 0;
  size = 0;
  instructionNumber = 0;
  storeNumber = 0;
  branchNumber = 0;
  operation: Operation = Operation.Integer;
  address = 0;
  missedL1 = false;
  issuedAt = 0;
  finishedAt = 0;
  /** The scopes that take in its address, and its value. */
  addressScope: number = NoScope.None;
  valueScope: number = NoScope.None;

  /** The chooser's picks. */
  addressPrediction: Prediction | undefined = undefined;
  valuePrediction: Prediction | undefined = undefined;
  /** The predictors have been told of a store's address; and of a store's data or a non-load's result. */
  isAddressReported = false;
  isValueReported = false;

  constructor(
    readonly uop: Uop,
    private readonly lead: Lead,
  ) {
    this.slot = uop.slot;
  }

  start(branchNumber: number): void {
    const { instruction, position } = this.uop;
    const { kind } = instruction;
    this.pc = instruction.pc;
    this.size = instruction.size;
    this.instructionNumber = (position + this.lead.instructions) | 0;
    this.branchNumber = branchNumber;
    this.operation = operationOf(this.uop);
    this.addressScope = kind === Kind.Load ? Scope.Loads : kind === Kind.Store ? Scope.Stores : NoScope.None;
    this.valueScope = NoScope.None;
    if (instruction.rd !== Register.Zero && kind <= Kind.Load)
      this.valueScope = kind === Kind.Load ? Scope.Loads : Scope.Results;
    this.missedL1 = this.isAddressReported = this.isValueReported = false;
  }

  get sourceCount(): number {
    const { sourceA, sourceB, sourceC } = this.uop.instruction;
    return Math.sign(sourceA) + Math.sign(sourceB) + Math.sign(sourceC);
  }

  get offset(): number {
    return this.uop.instruction.immediateB;
  }

  get latency(): number {
    return this.finishedAt - this.issuedAt;
  }

  hasBase(): boolean {
    return this.uop.a.isReady;
  }

  readDestination(out: Word): boolean {
    const { replaced } = this.uop;
    if (!replaced.isReady) return false;
    out.lo = replaced.lo;
    out.hi = replaced.hi;
    return true;
  }

  extend(bytes: Word): void {
    extend(bytes, this.size, this.uop.instruction.extension);
  }
}
