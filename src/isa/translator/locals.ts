import { Workspace } from '../../mem/workspace.js';
import type { Assembler } from '../../wasm/assembler.js';
import { Op, Type } from '../../wasm/opcodes.js';
import { Register } from '../registers.js';

/** A set of registers: a word of bits for each file. */
export type RegisterSet = [integers: number, floats: number];

const isFloat = (register: number): boolean => register >= Register.F0;

/**
 * A function's locals. Guest registers live in memory, and locals cache them. What has been written
 * is stored before anything can leave the function, so that no exit has registers to save.
 */
export class Locals {
  readonly types: Type[] = [];
  /** The registers whose locals are current on every path to this point. */
  cached: RegisterSet = [0, 0];
  private readonly unsaved: number[] = [];
  private readonly ofRegister = new Int32Array(Register.Count).fill(-1);
  private readonly byName = new Map<string | number, number>();

  constructor(
    private readonly code: Assembler,
    private readonly workspace: number,
  ) {}

  named(name: string | number, type: Type): number {
    let index = this.byName.get(name);
    if (index === undefined) {
      index = this.types.push(type) - 1;
      this.byName.set(name, index);
    }
    return index;
  }

  /** Sees that a register is in its local. */
  fetch(register: number): void {
    if (register === Register.Zero || this.cached[register >> 5] & (1 << register)) return;
    this.pushFromMemory(register);
    this.define(register);
  }

  pushFromMemory(register: number): void {
    this.code.i32(0).access(isFloat(register) ? Op.F64Load : Op.I64Load, this.addressOf(register));
  }

  /** Pushes a register that has been fetched. */
  push(register: number): void {
    if (register === Register.Zero) this.code.i64(0);
    else this.code.indexed(Op.LocalGet, this.ofRegister[register]);
  }

  /** Pops a result into a register. */
  pop(register: number): void {
    if (register === Register.Zero) {
      this.code.op(Op.Drop);
      return;
    }
    this.define(register);
    if (!this.unsaved.includes(register)) this.unsaved.push(register);
  }

  save(): void {
    for (let register = this.unsaved.pop(); register !== undefined; register = this.unsaved.pop()) {
      this.code.i32(0).indexed(Op.LocalGet, this.ofRegister[register]);
      this.code.access(isFloat(register) ? Op.F64Store : Op.I64Store, this.addressOf(register));
    }
  }

  private define(register: number): void {
    if (this.ofRegister[register] < 0)
      this.ofRegister[register] = this.types.push(isFloat(register) ? Type.F64 : Type.I64) - 1;
    this.code.indexed(Op.LocalSet, this.ofRegister[register]);
    this.cached[register >> 5] |= 1 << register;
  }

  private addressOf(register: number): number {
    return this.workspace + Workspace.Registers + 8 * register;
  }
}
