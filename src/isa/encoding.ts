/** Reads the bit patterns of the instruction table, such as `0000000 rs2 rs1 000 rd 0110011`. */

/** Fields that hold a register number, with the position of their lowest bit. */
const REGISTER_FIELDS = { rd: 7, rs1: 15, rs2: 20 } as const;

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
  /** In bytes. */
  readonly length: number;
  /** The named fields, from the most significant down. */
  readonly fields: string[] = [];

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
    if (width !== 16 && width !== 32) throw new Error(`the pattern "${pattern}" has ${width} bits`);
    this.length = width / 8;
  }

  /** The register in a field, or x0 if the instruction has no such field. */
  register(word: number, field: keyof typeof REGISTER_FIELDS): number {
    return this.fields.includes(field) ? (word >>> REGISTER_FIELDS[field]) & 31 : 0;
  }

  get immediateField(): string | undefined {
    return this.fields.find((field) => field in IMMEDIATE_FIELDS);
  }

  immediate(word: number): number {
    const field = this.immediateField;
    return field === undefined ? 0 : IMMEDIATE_FIELDS[field].read(word) | 0;
  }

  private addField(name: string): number {
    const earlierParts = this.fields.filter((field) => field === name).length;
    this.fields.push(name);
    if (name in REGISTER_FIELDS) return 5;
    return name === 'csr' ? 12 : IMMEDIATE_FIELDS[name].widths[earlierParts];
  }
}
