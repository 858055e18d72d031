import { type Definition, INVALID, Kind, type Semantics, type Unit } from './definition.js';
import { INSTRUCTIONS } from './instructions.js';

/** One static instruction, decoded once. The hot fields of its definition are copied in. */
export class Instruction {
  readonly kind: Kind;
  readonly unit: Unit;
  readonly compute: Semantics;
  readonly size: number;
  readonly signed: boolean;
  /** Absent registers are x0, which is always ready and never written. */
  readonly rd: number;
  /** The three sources. A and B are rs1 and rs2, except that a store's data is C. */
  readonly sourceA: number;
  readonly sourceB: number;
  readonly sourceC: number;
  /** The immediate if it is operand B, else 0: so B is always its register OR this. */
  readonly immediateB: number;
  /** The address of the next instruction in memory. Nothing else may assume a length. */
  readonly fallThrough: number;
  /** Where a branch or direct jump goes. */
  readonly target: number;
  /** The instruction at `fallThrough`, and the one last jumped to: caches that save most look-ups. */
  following: Instruction = this;
  jumpedTo: Instruction = this;

  constructor(
    readonly definition: Definition,
    readonly pc: number,
    readonly word: number,
  ) {
    const { encoding, kind } = definition;
    const immediate = encoding.immediate(word);
    const isRelative = kind === Kind.Branch || kind === Kind.Jump;
    this.kind = kind;
    this.unit = definition.unit;
    this.compute = definition.compute;
    this.size = definition.size;
    this.signed = definition.signed;
    this.rd = encoding.register(word, 'rd');
    this.sourceA = encoding.register(word, 'rs1');
    this.sourceB = kind === Kind.Store ? 0 : encoding.register(word, 'rs2');
    this.sourceC = kind === Kind.Store ? encoding.register(word, 'rs2') : 0;
    this.immediateB = isRelative ? 0 : immediate;
    this.fallThrough = (pc + encoding.length) | 0;
    this.target = isRelative ? (pc + immediate) | 0 : 0;
  }
}

export function decode(pc: number, word: number): Instruction {
  const definition = INSTRUCTIONS.find(({ encoding }) => (word & encoding.mask) === encoding.match);
  return new Instruction(definition ?? INVALID, pc, word);
}

/** The length in bytes of the instruction that starts with these bits. */
export function instructionLength(word: number): number {
  return (word & 3) === 3 ? 4 : 2;
}
