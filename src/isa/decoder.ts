import { keepApart } from '../base/compilable.js';
import type { Extension } from '../base/word.js';
import { type Definition, INVALID, Kind, type Semantics, type Unit } from './definition.js';
import { type Fields, noFields } from './encoding.js';
import { Rounding } from './float/format.js';
import { INSTRUCTIONS } from './instructions.js';
import { COMPRESSED } from './table/compressed.js';

/** One static instruction, decoded once. The hot fields of its definition are copied in. */
export class Instruction {
  readonly kind: Kind;
  readonly unit: Unit;
  readonly compute: Semantics;
  readonly size: number;
  readonly extension: Extension;
  readonly rounding: Rounding;
  /** Absent registers are x0, which is always ready and never written. */
  readonly rd: number;
  /** The three sources. A and B are rs1 and rs2, except that a store's data is C. So is an addend. */
  readonly sourceA: number;
  readonly sourceB: number;
  readonly sourceC: number;
  /** It is a fused multiply-add. */
  readonly hasAddend: boolean;
  /** The immediate if it is operand B, else 0: so B is always its register OR this. */
  readonly immediateB: number;
  /** The address of the next instruction in memory. Nothing else may assume a length. */
  readonly fallThrough: number;
  /** Where a branch or direct jump goes. */
  readonly target: number;
  /** The instruction at `fallThrough`, and the one last jumped to: caches that save most look-ups. */
  following: Instruction = this;
  jumpedTo: Instruction = this;
  /** For `CodeIndex`. */
  olderInBucket: Instruction = this;
  /** For the translator, of a block that starts here: its runs in the interpreter, regions and length. */
  heat = 0;
  copies = 0;
  blockLength = 0;

  /** `word` has 16 bits if the instruction is compressed, and `definition` is what it stands for. */
  constructor(
    readonly definition: Definition,
    readonly pc: number,
    readonly word: number,
    { rd, rs1, rs2, rs3, immediate, rounding }: Fields,
  ) {
    const { kind } = definition;
    const isRelative = kind === Kind.Branch || kind === Kind.Jump;
    this.kind = kind;
    this.unit = definition.unit;
    this.compute = definition.compute;
    this.size = definition.size;
    this.extension = definition.extension;
    this.rounding = rounding;
    this.rd = rd;
    this.sourceA = rs1;
    this.sourceB = kind === Kind.Store ? 0 : rs2;
    this.sourceC = kind === Kind.Store ? rs2 : rs3;
    this.hasAddend = rs3 !== 0;
    this.immediateB = isRelative ? 0 : immediate;
    this.fallThrough = (pc + instructionLength(word)) | 0;
    this.target = isRelative ? (pc + immediate) | 0 : 0;
  }
}

keepApart(Instruction.prototype);

/** The rows that a word may be, by these of its bits: the major opcode and funct3. */
const KEY_MASK = 0x707f;
const candidates = new Map<number, Definition[]>();
const BY_NAME = new Map(INSTRUCTIONS.map((row) => [row.name, row]));

export function definitionOf(word: number): Definition | undefined {
  const key = word & KEY_MASK;
  let rows = candidates.get(key);
  if (!rows) {
    rows = INSTRUCTIONS.filter(({ encoding }) => ((key ^ encoding.match) & encoding.mask & KEY_MASK) === 0);
    candidates.set(key, rows);
  }
  return rows.find(({ encoding }) => (word & encoding.mask) === encoding.match);
}

export const invalidAt = (pc: number, word: number): Instruction =>
  new Instruction(INVALID, pc, word, noFields());

/** One of each row. */
export const exampleInstructions = (): Instruction[] =>
  [INVALID, ...INSTRUCTIONS].map((definition) => new Instruction(definition, 0, 0, noFields()));

function expand(pc: number, word: number): Instruction {
  const row = COMPRESSED.find(({ mask, match }) => (word & mask) === match);
  const fields = row?.read(word);
  const definition = row && BY_NAME.get(row.standsFor);
  if (!fields || !definition) return invalidAt(pc, word);
  fields.rd += definition.encoding.files.rd ?? 0;
  fields.rs2 += definition.encoding.files.rs2 ?? 0;
  return new Instruction(definition, pc, word, fields);
}

/** While `frm` holds no rounding mode, an instruction that would use it is illegal. */
export function decode(pc: number, word: number, hasDynamicRounding = true): Instruction {
  if (instructionLength(word) === 2) return expand(pc, word);
  const definition = definitionOf(word);
  if (!definition) return invalidAt(pc, word);
  const fields = definition.encoding.read(word);
  const isLegal =
    fields.rounding === Rounding.Dynamic ? hasDynamicRounding : fields.rounding <= Rounding.NearestAway;
  return isLegal ? new Instruction(definition, pc, word, fields) : invalidAt(pc, word);
}

/** The length in bytes of the instruction that starts with these bits. */
export function instructionLength(word: number): number {
  return (word & 3) === 3 ? 4 : 2;
}
