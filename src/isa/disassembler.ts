import { hex } from '../base/word.js';
import { csrName } from './csr.js';
import { type Instruction, instructionLength } from './decoder.js';
import { Kind } from './definition.js';
import { REGISTER_NAMES } from './registers.js';

/** By the field's value. The dynamic mode is left unsaid. */
const ROUNDING_NAMES = ['rne', 'rtz', 'rdn', 'rup', 'rmm'];
const ORDERING_SUFFIXES = ['', '.rl', '.aq', '.aqrl'];

function operandsOf(instruction: Instruction): string[] {
  const { definition, kind, word, target, immediateB } = instruction;
  const { files, fields, immediateField, isRounded } = definition.encoding;
  const [rd, a, b, c] = [instruction.rd, instruction.sourceA, instruction.sourceB, instruction.sourceC].map(
    (register) => REGISTER_NAMES[register],
  );
  if (kind === Kind.Load || kind === Kind.JumpRegister) return [rd, `${immediateB}(${a})`];
  if (kind === Kind.Store) return [c, `${immediateB}(${a})`];
  if (fields.includes('aqrl')) return files.rs2 === undefined ? [rd, `(${a})`] : [rd, b, `(${a})`];

  let last: string | undefined;
  if (kind === Kind.Branch || kind === Kind.Jump) last = hex(target);
  else if (immediateField === 'immU') last = hex(immediateB >>> 12);
  else if (immediateField !== undefined) last = String(immediateB);
  else if (isRounded) last = ROUNDING_NAMES[instruction.rounding];
  else if (fields.includes('function')) last = hex(word >>> 25);
  return [
    files.rd !== undefined && rd,
    fields.includes('csr') && csrName(word >>> 20),
    files.rs1 !== undefined && a,
    files.rs2 !== undefined && b,
    files.rs3 !== undefined && c,
    last,
  ].filter((operand) => typeof operand === 'string');
}

/** GNU assembler syntax, without aliases. A compressed instruction shows as what it stands for. */
export function disassemble(instruction: Instruction): string {
  const { kind, word, definition } = instruction;
  if (kind === Kind.Invalid) {
    const length = instructionLength(word);
    return `.${length}byte 0x${(word >>> 0).toString(16).padStart(2 * length, '0')}`;
  }
  const ordering = definition.encoding.fields.includes('aqrl') ? ORDERING_SUFFIXES[(word >>> 25) & 3] : '';
  return `${definition.name}${ordering} ${operandsOf(instruction).join(', ')}`.trimEnd();
}
