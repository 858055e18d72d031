/** Reads the bit patterns of the instruction table, such as `0000000 rs2 rs1 000 rd 0110011`. */
import { Register } from './registers.js';

/** What the bits of an instruction say. A register that it does not name is x0. */
export interface Fields {
  rd: number;
  rs1: number;
  rs2: number;
  rs3: number;
  immediate: number;
  rounding: number;
}

export type RegisterRole = 'rd' | 'rs1' | 'rs2' | 'rs3';
export const noFields = (): Fields => ({ rd: 0, rs1: 0, rs2: 0, rs3: 0, immediate: 0, rounding: 0 });

/** With an `f` for its `r`, such a field names a floating-point register. */
const REGISTER_FIELD = /^([rf])(d|s[123])$/;
const REGISTER_POSITIONS: Record<RegisterRole, number> = { rd: 7, rs1: 15, rs2: 20, rs3: 27 };
const OTHER_WIDTHS: Record<string, number> = { csr: 12, rm: 3, aqrl: 2, function: 7 };

const bits = (word: number, high: number, low: number): number => (word << (31 - high)) >>> (31 - high + low);

/** Fields that hold the immediate. A split one is named at both of its places, with these widths. */
const IMMEDIATE_FIELDS: Record<string, { widths: number[]; read(word: number): number }> = {
  immI: { widths: [12], read: (w) => w >> 20 },
  immS: { widths: [7, 5], read: (w) => ((w >> 25) << 5) | bits(w, 11, 7) },
  immB: {
    widths: [7, 5],
    read: (w) => ((w >> 31) << 12) | (bits(w, 7, 7) << 11) | (bits(w, 30, 25) << 5) | (bits(w, 11, 8) << 1),
  },
  immU: { widths: [20], read: (w) => w & ~0xfff },
  immJ: {
    widths: [20],
    read: (w) =>
      ((w >> 31) << 20) | (bits(w, 19, 12) << 12) | (bits(w, 20, 20) << 11) | (bits(w, 30, 21) << 1),
  },
  shamt6: { widths: [6], read: (w) => bits(w, 25, 20) },
  shamt5: { widths: [5], read: (w) => bits(w, 24, 20) },
  zimm: { widths: [5], read: (w) => bits(w, 19, 15) },
};

export class Encoding {
  /** A word is this instruction if `(word & mask) === match`. */
  readonly mask: number = 0;
  readonly match: number = 0;
  /** The named fields, from the most significant down. */
  readonly fields: string[] = [];
  /** For each register that it names, the first register of that file. */
  readonly files: Record<RegisterRole, Register | undefined> = {
    rd: undefined,
    rs1: undefined,
    rs2: undefined,
    rs3: undefined,
  };
  readonly immediateField: string | undefined;
  readonly isRounded: boolean;
  private readonly readImmediate: ((word: number) => number) | undefined;

  constructor(pattern: string) {
    let width = 0;
    for (const part of pattern.split(' ')) {
      const layout = /^[01-]+$/.test(part) ? part : '-'.repeat(this.addField(part));
      for (const bit of layout) {
        this.mask = (this.mask << 1) | (bit === '-' ? 0 : 1);
        this.match = (this.match << 1) | (bit === '1' ? 1 : 0);
      }
      width += layout.length;
    }
    if (width !== 32) throw new Error(`the pattern "${pattern}" has ${width} bits`);
    this.immediateField = this.fields.find((field) => field in IMMEDIATE_FIELDS);
    this.readImmediate = IMMEDIATE_FIELDS[this.immediateField ?? '']?.read;
    this.isRounded = this.fields.includes('rm');
  }

  read(word: number): Fields {
    const { files } = this;
    const register = (file: Register | undefined, position: number): number =>
      file === undefined ? 0 : file + ((word >>> position) & 31);
    return {
      rd: register(files.rd, REGISTER_POSITIONS.rd),
      rs1: register(files.rs1, REGISTER_POSITIONS.rs1),
      rs2: register(files.rs2, REGISTER_POSITIONS.rs2),
      rs3: register(files.rs3, REGISTER_POSITIONS.rs3),
      immediate: (this.readImmediate?.(word) ?? 0) | 0,
      rounding: this.isRounded ? bits(word, 14, 12) : 0,
    };
  }

  private addField(name: string): number {
    const earlierParts = this.fields.filter((field) => field === name).length;
    this.fields.push(name);
    const register = REGISTER_FIELD.exec(name);
    if (!register) return OTHER_WIDTHS[name] ?? IMMEDIATE_FIELDS[name].widths[earlierParts];
    this.files[`r${register[2]}` as RegisterRole] = register[1] === 'f' ? Register.F0 : Register.Zero;
    return 5;
  }
}
