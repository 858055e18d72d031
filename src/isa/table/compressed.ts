/**
 * The C extension. Each row stands for a 32-bit instruction, which gives it its meaning. In a pattern,
 * a primed register has three bits, and `u[5:3|8:6]` or `s[...]` lists the bits of the unsigned or
 * signed immediate as the specification draws them. The first row that matches wins.
 */
import { type Fields, noFields, type RegisterRole } from '../encoding.js';
import { Register } from '../registers.js';

interface Implied extends Partial<Fields> {
  /** The encoding is reserved if this is zero. */
  readonly nonzero?: keyof Fields;
}

export class Compressed {
  readonly mask: number = 0;
  readonly match: number = 0;
  private readonly registers: { roles: RegisterRole[]; position: number; isPrimed: boolean }[] = [];
  /** For each bit of the immediate: where it is in the word, and where it belongs. */
  private readonly immediateBits: { from: number; to: number }[] = [];
  private readonly isSigned: boolean;

  constructor(
    readonly name: string,
    pattern: string,
    readonly standsFor: string,
    private readonly implied: Implied = {},
  ) {
    let position = 16;
    for (const part of pattern.split(' ')) {
      if (/^[01]+$/.test(part)) {
        position -= part.length;
        this.mask |= ((1 << part.length) - 1) << position;
        this.match |= Number.parseInt(part, 2) << position;
      } else if (part[1] === '[') {
        for (const range of part.slice(2, -1).split('|')) {
          const [high, low = high] = range.split(':').map(Number);
          for (let to = high; to >= low; to--) this.immediateBits.push({ from: --position, to });
        }
      } else {
        const isPrimed = part.endsWith("'");
        position -= isPrimed ? 3 : 5;
        this.registers.push({
          roles: part.replace("'", '').split('/') as RegisterRole[],
          position,
          isPrimed,
        });
      }
    }
    if (position !== 0) throw new Error(`the pattern "${pattern}" has ${16 - position} bits`);
    this.isSigned = pattern.includes('s[');
  }

  /** Registers are numbered within their file. Undefined for a reserved encoding. */
  read(word: number): Fields | undefined {
    const { implied } = this;
    const fields = noFields();
    fields.rd = implied.rd ?? 0;
    fields.rs1 = implied.rs1 ?? 0;
    for (const { roles, position, isPrimed } of this.registers) {
      for (const role of roles)
        fields[role] = isPrimed ? 8 + ((word >> position) & 7) : (word >> position) & 31;
    }
    for (const { from, to } of this.immediateBits) fields.immediate |= ((word >> from) & 1) << to;
    // The sign is always the first of the bits.
    const spare = this.isSigned ? 31 - this.immediateBits[0].to : 0;
    fields.immediate = (fields.immediate << spare) >> spare;
    return implied.nonzero && fields[implied.nonzero] === 0 ? undefined : fields;
  }
}

const c = (...row: ConstructorParameters<typeof Compressed>): Compressed => new Compressed(...row);
const STACK = { rs1: Register.Sp };

export const COMPRESSED: readonly Compressed[] = [
  c('c.addi4spn', "000 u[5:4|9:6|2|3] rd' 00", 'addi', { ...STACK, nonzero: 'immediate' }),
  c('c.fld', "001 u[5:3] rs1' u[7:6] rd' 00", 'fld'),
  c('c.lw', "010 u[5:3] rs1' u[2|6] rd' 00", 'lw'),
  c('c.ld', "011 u[5:3] rs1' u[7:6] rd' 00", 'ld'),
  c('c.fsd', "101 u[5:3] rs1' u[7:6] rs2' 00", 'fsd'),
  c('c.sw', "110 u[5:3] rs1' u[2|6] rs2' 00", 'sw'),
  c('c.sd', "111 u[5:3] rs1' u[7:6] rs2' 00", 'sd'),

  c('c.addi', '000 s[5] rd/rs1 s[4:0] 01', 'addi'),
  c('c.addiw', '001 s[5] rd/rs1 s[4:0] 01', 'addiw', { nonzero: 'rd' }),
  c('c.li', '010 s[5] rd s[4:0] 01', 'addi'),
  c('c.addi16sp', '011 s[9] 00010 s[4|6|8:7|5] 01', 'addi', {
    ...STACK,
    rd: Register.Sp,
    nonzero: 'immediate',
  }),
  c('c.lui', '011 s[17] rd s[16:12] 01', 'lui', { nonzero: 'immediate' }),
  c('c.srli', "100 u[5] 00 rd/rs1' u[4:0] 01", 'srli'),
  c('c.srai', "100 u[5] 01 rd/rs1' u[4:0] 01", 'srai'),
  c('c.andi', "100 s[5] 10 rd/rs1' s[4:0] 01", 'andi'),
  c('c.sub', "100011 rd/rs1' 00 rs2' 01", 'sub'),
  c('c.xor', "100011 rd/rs1' 01 rs2' 01", 'xor'),
  c('c.or', "100011 rd/rs1' 10 rs2' 01", 'or'),
  c('c.and', "100011 rd/rs1' 11 rs2' 01", 'and'),
  c('c.subw', "100111 rd/rs1' 00 rs2' 01", 'subw'),
  c('c.addw', "100111 rd/rs1' 01 rs2' 01", 'addw'),
  c('c.j', '101 s[11|4|9:8|10|6|7|3:1|5] 01', 'jal'),
  c('c.beqz', "110 s[8|4:3] rs1' s[7:6|2:1|5] 01", 'beq'),
  c('c.bnez', "111 s[8|4:3] rs1' s[7:6|2:1|5] 01", 'bne'),

  c('c.slli', '000 u[5] rd/rs1 u[4:0] 10', 'slli'),
  c('c.fldsp', '001 u[5] rd u[4:3|8:6] 10', 'fld', STACK),
  c('c.lwsp', '010 u[5] rd u[4:2|7:6] 10', 'lw', { ...STACK, nonzero: 'rd' }),
  c('c.ldsp', '011 u[5] rd u[4:3|8:6] 10', 'ld', { ...STACK, nonzero: 'rd' }),
  c('c.jr', '1000 rs1 00000 10', 'jalr', { nonzero: 'rs1' }),
  c('c.mv', '1000 rd rs2 10', 'add'),
  c('c.ebreak', '1001 00000 00000 10', 'ebreak'),
  c('c.jalr', '1001 rs1 00000 10', 'jalr', { rd: Register.Ra }),
  c('c.add', '1001 rd/rs1 rs2 10', 'add'),
  c('c.fsdsp', '101 u[5:3|8:6] rs2 10', 'fsd', STACK),
  c('c.swsp', '110 u[5:2|7:6] rs2 10', 'sw', STACK),
  c('c.sdsp', '111 u[5:3|8:6] rs2 10', 'sd', STACK),
];
