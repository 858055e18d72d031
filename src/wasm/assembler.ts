/**
 * Writes WebAssembly. The libraries that do so take longer to load than a short guest takes to run,
 * and longer to build a function than V8 takes to compile it.
 */
import { Op, type Type } from './opcodes.js';

/** A growing run of bytes. Each method appends, and returns it. */
export class Assembler {
  private buffer = new Uint8Array(256);
  private length = 0;

  get size(): number {
    return this.length;
  }

  /** The bytes so far, valid until the next change. */
  view(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  clear(): this {
    this.length = 0;
    return this;
  }

  op(byte: number): this {
    if (this.length === this.buffer.length) this.reserve(1);
    this.buffer[this.length++] = byte;
    return this;
  }

  append(bytes: Uint8Array): this {
    if (this.length + bytes.length > this.buffer.length) this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  /** Appends bytes after their count. */
  sized(bytes: Uint8Array): this {
    return this.unsigned(bytes.length).append(bytes);
  }

  unsigned(value: number): this {
    let rest = value >>> 0;
    for (; rest > 0x7f; rest >>>= 7) this.op((rest & 0x7f) | 0x80);
    return this.op(rest);
  }

  /** An opcode with one index: of a local, a label or a function. */
  indexed(opcode: Op, index: number): this {
    return this.op(opcode).unsigned(index);
  }

  open(opcode: Op.Block | Op.Loop | Op.If, result: Type): this {
    return this.op(opcode).op(result);
  }

  /** A load or store, at any alignment. */
  access(opcode: number, offset: number): this {
    return this.op(opcode).op(0).unsigned(offset);
  }

  i32(value: number): this {
    return this.op(Op.I32Const).signed(value | 0);
  }

  /** `value` is a whole number that a double holds exactly. */
  i64(value: number): this {
    return this.op(Op.I64Const).signed(value);
  }

  bigI64(value: bigint): this {
    this.op(Op.I64Const);
    let rest = BigInt.asIntN(64, value);
    for (; rest < -64n || rest > 63n; rest >>= 7n) this.op(Number(rest & 0x7fn) | 0x80);
    return this.op(Number(rest & 0x7fn));
  }

  f64(value: number): this {
    return this.op(Op.F64Const).append(new Uint8Array(Float64Array.of(value).buffer));
  }

  private signed(value: number): this {
    let rest = value;
    for (; rest < -64 || rest > 63; rest = Math.floor(rest / 128)) this.op((rest & 0x7f) | 0x80);
    return this.op(rest & 0x7f);
  }

  private reserve(count: number): void {
    const larger = new Uint8Array(2 * (this.length + count));
    larger.set(this.view());
    this.buffer = larger;
  }
}

/** A function's entry in the code section, without its size. */
export function functionBody(locals: readonly Type[], code: Assembler): Uint8Array {
  const body = new Assembler().unsigned(locals.length);
  for (const type of locals) body.op(1).op(type);
  return body.append(code.view()).op(Op.End).view();
}
