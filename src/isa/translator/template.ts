/**
 * Reads the templates of the instruction table. A template is WebAssembly in postfix, by the names of
 * `opcodes.ts`, that leaves the result on the stack: an i64, an f64 for a floating-point register, or
 * an i32 for a branch. Besides opcodes it has:
 *
 * - `a`, `b`, `c`, `pc`: the operands, as the emulator has them
 * - `7`, `0xff`, `1.5f`: i64 and f64 constants
 * - `=name` and `name`: to set and get a temporary, which is an f64 if its name ends in `.f`
 * - `require`: unless the i32 on the stack is true, leave the instruction to the interpreter
 * - `nearest`: require rounding to nearest, and the inexact flag to be set already
 * - `whole`: round an f64 to a whole number in the instruction's mode
 * - `inexact`: accrue that flag if the i32 on the stack is 1
 * - `reserve` and `reserved`: set and get the address that `lr` holds, an i32
 */
import { Assembler } from '../../wasm/assembler.js';
import { ACCESS_OPCODES, PLAIN_OPCODES } from '../../wasm/opcodes.js';

const WORDS = ['a', 'b', 'c', 'pc', 'require', 'nearest', 'whole', 'inexact', 'reserve', 'reserved'] as const;

export class Step {
  constructor(
    readonly action: (typeof WORDS)[number] | 'bytes' | 'access' | 'get' | 'set',
    readonly name = '',
    /** Code to copy, or the opcode of an access. */
    readonly bytes: Uint8Array = new Uint8Array(),
  ) {}
}

export interface Template {
  readonly steps: readonly Step[];
  readonly mayCallOut: boolean;
}

function parse(text: string): Template {
  const steps: Step[] = [];
  const fixed = new Assembler();
  const push = (...step: Step[]): void => {
    if (fixed.view().length > 0) steps.push(new Step('bytes', '', fixed.view().slice()));
    fixed.clear();
    steps.push(...step);
  };
  for (const token of text.trim().split(/\s+/)) {
    const [plain, access] = [PLAIN_OPCODES.get(token), ACCESS_OPCODES.get(token)];
    const word = WORDS.find((candidate) => candidate === token);
    if (plain !== undefined) fixed.op(plain);
    else if (/^-?\d+$|^0x/.test(token)) fixed.bigI64(BigInt(token));
    else if (/^-?\d.*f$/.test(token)) fixed.f64(Number(token.slice(0, -1)));
    else if (access !== undefined) push(new Step('access', token, Uint8Array.of(access)));
    else if (word) push(new Step(word));
    else if (token.startsWith('=')) push(new Step('set', token.slice(1)));
    else if (steps.some(({ action, name }) => action === 'set' && name === token))
      push(new Step('get', token));
    else throw new Error(`"${token}" means nothing in the template "${text}"`);
  }
  push();
  return { steps, mayCallOut: steps.some(({ action }) => ['require', 'nearest', 'whole'].includes(action)) };
}

const parsed = new Map<string, Template>();

export function templateOf(text: string): Template {
  let template = parsed.get(text);
  if (!template) {
    template = parse(text);
    parsed.set(text, template);
  }
  return template;
}
