/** Names the extension that an unknown instruction belongs to, so that the user can rebuild. */

const enum Opcode {
  FloatLoad = 0x07,
  Immediate = 0x13,
  ImmediateWord = 0x1b,
  FloatStore = 0x27,
  Atomic = 0x2f,
  Register = 0x33,
  RegisterWord = 0x3b,
  Vector = 0x57,
  System = 0x73,
}
const FLOAT_ARITHMETIC_OPCODES = [0x43, 0x47, 0x4b, 0x4f, 0x53];

const FLOAT = 'F or D (floating-point)';
const VECTOR = 'V (vector)';
const BIT_MANIPULATION = 'B (bit-manipulation)';

/** By major opcode, the funct7 values that Zba, Zbb, Zbc and Zbs use. */
const BIT_MANIPULATION_FUNCT7: Record<number, number[]> = {
  [Opcode.Register]: [0x04, 0x05, 0x10, 0x14, 0x20, 0x24, 0x30, 0x34],
  [Opcode.RegisterWord]: [0x04, 0x10, 0x30],
  [Opcode.Immediate]: [0x14, 0x15, 0x24, 0x25, 0x30, 0x31, 0x34, 0x35],
  [Opcode.ImmediateWord]: [0x04, 0x05, 0x30],
};
const PRIVILEGED = new Map([
  [0x30200073, 'mret'],
  [0x10200073, 'sret'],
  [0x10500073, 'wfi'],
]);

function extensionOf(word: number): string | undefined {
  const opcode = word & 0x7f;
  const funct3 = (word >>> 12) & 7;
  const funct7 = word >>> 25;
  // All zeros and all ones are defined to be illegal: they are usually data.
  if ((word & 0xffff) === 0 || word === -1) return undefined;
  if ((word & 3) !== 3) return 'C (compressed)';
  if (opcode === Opcode.Atomic) return 'A (atomic)';
  if (opcode === Opcode.FloatLoad || opcode === Opcode.FloatStore)
    return funct3 >= 1 && funct3 <= 4 ? FLOAT : VECTOR;
  if (FLOAT_ARITHMETIC_OPCODES.includes(opcode)) return FLOAT;
  if (opcode === Opcode.Vector) return VECTOR;
  if (opcode === Opcode.System && funct3 !== 0) {
    const csr = word >>> 20;
    if (csr >= 0x001 && csr <= 0x003) return FLOAT;
    if ((csr >= 0x008 && csr <= 0x00f) || (csr >= 0xc20 && csr <= 0xc22)) return VECTOR;
  }
  if (opcode === Opcode.Register && funct7 === 0x07) return 'Zicond (conditional operations)';
  return BIT_MANIPULATION_FUNCT7[opcode]?.includes(funct7) ? BIT_MANIPULATION : undefined;
}

/** The cause of an illegal-instruction fault, in words. */
export function whyIllegal(word: number, otherwise = 'this is no RISC-V instruction'): string {
  const extension = extensionOf(word);
  if (extension) {
    return (
      `illegal instruction: it belongs to the ${extension} extension, which Specula does not have yet. ` +
      'Rebuild the program and its libraries with -march=rv64im -mabi=lp64'
    );
  }
  const privileged = PRIVILEGED.get(word);
  return `illegal instruction: ${privileged ? `${privileged} needs traps, which Specula does not model` : otherwise}`;
}
