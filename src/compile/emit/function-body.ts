import { Assembler, functionBody } from '../../wasm/assembler.js';
import { I64_TRUNC_SAT_F64_S, Op, PLAIN_OPCODES, Type } from '../../wasm/opcodes.js';
import { Width } from '../specialise/ranges/range.js';

export const WASM_TYPES: Record<Width, Type> = {
  [Width.Word]: Type.I32,
  [Width.Long]: Type.I64,
  [Width.Double]: Type.F64,
};
const PREFIXES: Record<Width, string> = { [Width.Word]: 'i32.', [Width.Long]: '', [Width.Double]: 'f64.' };

export interface BranchHint {
  /** Of the instruction, from the start of the body. */
  readonly offset: number;
  readonly isLikely: boolean;
}

export interface FinishedBody {
  readonly bytes: Uint8Array;
  readonly hints: readonly BranchHint[];
}

/** One WebAssembly function's code and locals. */
export class FunctionBody {
  readonly code = new Assembler();
  private readonly locals: Width[];
  private readonly hints: BranchHint[] = [];
  private readonly free: number[][] = [[], [], []];

  constructor(private readonly parameters: readonly Width[]) {
    this.locals = [...parameters];
  }

  /** Named as in `PLAIN_OPCODES`, with the prefix of a width if that is given. */
  op(name: string, width = Width.Long): this {
    const opcode = PLAIN_OPCODES.get(PREFIXES[width] + name);
    if (opcode === undefined) throw new Error(`there is no opcode ${PREFIXES[width]}${name}`);
    this.code.op(opcode);
    return this;
  }

  constant(value: number, width: Width): this {
    if (width === Width.Word) this.code.i32(value);
    else if (width === Width.Long) this.code.i64(value);
    else this.code.f64(value);
    return this;
  }

  get(local: number): this {
    this.code.indexed(Op.LocalGet, local);
    return this;
  }

  /** For the conditional branch that is written next. */
  hint(isLikely: boolean): void {
    this.hints.push({ offset: this.code.size, isLikely });
  }

  trapIfTrue(): void {
    this.code.open(Op.If, Type.None).op(Op.Unreachable).op(Op.End);
  }

  /** A double to a long, with 0 for a NaN. */
  truncate(): this {
    this.code.op(Op.Prefix).op(I64_TRUNC_SAT_F64_S);
    return this;
  }

  claim(width: Width): number {
    return this.free[width].pop() ?? this.locals.push(width) - 1;
  }

  release(local: number): void {
    this.free[this.locals[local]].push(local);
  }

  /** Takes the top of the stack into a local for as long as `use` runs. */
  keep(width: Width, use: (local: number) => void): void {
    const local = this.claim(width);
    this.code.indexed(Op.LocalSet, local);
    use(local);
    this.release(local);
  }

  finish(): FinishedBody {
    const bytes = functionBody(
      this.locals.slice(this.parameters.length).map((width) => WASM_TYPES[width]),
      this.code,
    );
    // The locals come before the code, and one byte after it.
    const start = bytes.length - 1 - this.code.size;
    return { bytes, hints: this.hints.map(({ offset, isLikely }) => ({ offset: start + offset, isLikely })) };
  }
}
