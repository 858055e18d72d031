import { hex } from '../base/word.js';
import { csrName } from './csr.js';
import { type Instruction, instructionLength } from './decoder.js';
import { Kind } from './definition.js';
import { REGISTER_NAMES } from './registers.js';

function operandsOf({ definition, kind, word, target }: Instruction): string[] {
  const { encoding } = definition;
  const [rd, rs1, rs2] = (['rd', 'rs1', 'rs2'] as const).map(
    (field) => REGISTER_NAMES[encoding.register(word, field)],
  );
  const immediate = encoding.immediate(word);
  const based = `${immediate}(${rs1})`;
  if (kind === Kind.Load || kind === Kind.JumpRegister) return [rd, based];
  if (kind === Kind.Store) return [rs2, based];

  const texts = { rd, csr: csrName(word >>> 20), rs1, rs2 };
  const operands = Object.entries(texts).flatMap(([field, text]) =>
    encoding.fields.includes(field) ? text : [],
  );
  if (kind === Kind.Branch || kind === Kind.Jump) operands.push(hex(target));
  else if (encoding.immediateField === 'immU') operands.push(hex(immediate >>> 12));
  else if (encoding.immediateField !== undefined) operands.push(String(immediate));
  return operands;
}

/** GNU assembler syntax, without aliases. */
export function disassemble(instruction: Instruction): string {
  const { kind, word, definition } = instruction;
  if (kind === Kind.Invalid) {
    const length = instructionLength(word);
    return `.${length}byte 0x${(word >>> 0).toString(16).padStart(2 * length, '0')}`;
  }
  return `${definition.name} ${operandsOf(instruction).join(', ')}`.trimEnd();
}
