/** Writes the WebAssembly of one instruction, from its row's template. */
import { Workspace } from '../../mem/workspace.js';
import type { Assembler } from '../../wasm/assembler.js';
import { Op, PLAIN_OPCODES, Type } from '../../wasm/opcodes.js';
import { FCSR_FIELDS } from '../csr.js';
import type { Instruction } from '../decoder.js';
import { Fcsr, Flag, Rounding } from '../float/format.js';
import { Register } from '../registers.js';
import type { Locals } from './locals.js';
import { CALL_OUT } from './module.js';
import { type Step, templateOf } from './template.js';

/** By rounding mode. WebAssembly cannot round ties away from zero. */
const TO_WHOLE = ['nearest', 'trunc', 'floor', 'ceil'].map((name) => PLAIN_OPCODES.get(`f64.${name}`));
const FRM_MASK = Fcsr.Mask & ~Fcsr.FlagMask;

export class InstructionWriter {
  private readonly fcsr: number;
  private readonly reservation: number;

  constructor(
    private readonly code: Assembler,
    private readonly locals: Locals,
    workspace: number,
  ) {
    this.fcsr = workspace + Workspace.Fcsr;
    this.reservation = workspace + Workspace.Reservation;
  }

  /** Leaves the result on the stack. An access finds its base there, and is `offset` past it. */
  write(instruction: Instruction, offset = 0): void {
    const { code, locals } = this;
    const { definition, sourceA, sourceB, sourceC, rd, pc } = instruction;
    const template = templateOf(definition.wasm ?? '0 low require');
    locals.fetch(sourceA);
    locals.fetch(sourceB);
    locals.fetch(sourceC);
    if (template.mayCallOut) {
      locals.save();
      code.open(Op.Block, rd >= Register.F0 ? Type.F64 : Type.I64).open(Op.Block, Type.None);
    }
    for (const step of template.steps) this.writeStep(step, instruction, offset);
    if (!template.mayCallOut) return;
    if (definition.wasm !== undefined) code.indexed(Op.Br, 1);
    code.op(Op.End).i32(pc).indexed(Op.Call, CALL_OUT);
    locals.pushFromMemory(rd);
    code.op(Op.End);
  }

  /** For what `isFlagAccess` accepts. Leaves the old value on the stack. */
  writeFlagAccess({ word, definition, sourceA }: Instruction): void {
    const { code, locals } = this;
    const { mask = 0, shift = 0 } = FCSR_FIELDS.get(word >>> 20) ?? {};
    locals.fetch(sourceA);
    this.pushFcsr().i32(mask).op(Op.I32And).i32(shift).op(Op.I32ShrU).op(Op.I64ExtendU);
    if (definition.name !== 'csrrw') return;
    code.i32(0);
    locals.push(sourceA);
    code.op(Op.I32Wrap).i32(mask).op(Op.I32And);
    this.pushFcsr().i32(~mask).op(Op.I32And).op(Op.I32Or).access(Op.I32Store, this.fcsr);
  }

  private writeStep({ action, name, bytes }: Step, instruction: Instruction, offset: number): void {
    const { code, locals } = this;
    switch (action) {
      case 'bytes':
        for (let at = 0; at < bytes.length; at++) code.op(bytes[at]);
        break;
      case 'a':
        locals.push(instruction.sourceA);
        break;
      case 'b':
        if (instruction.sourceB === Register.Zero) code.i64(instruction.immediateB);
        else locals.push(instruction.sourceB);
        break;
      case 'c':
        locals.push(instruction.sourceC);
        break;
      case 'pc':
        code.i64(instruction.pc >>> 0);
        break;
      case 'access':
        code.access(bytes[0], offset);
        break;
      case 'get':
      case 'set':
        code.indexed(
          action === 'get' ? Op.LocalGet : Op.LocalSet,
          locals.named(name, name.endsWith('.f') ? Type.F64 : Type.I64),
        );
        break;
      case 'require':
        code.op(Op.I32Eqz).indexed(Op.BrIf, 0);
        break;
      case 'nearest':
        this.requireNearest(instruction.rounding, Flag.Inexact);
        break;
      case 'whole':
        this.writeWhole(instruction.rounding);
        break;
      case 'reserved':
        code.i32(0).access(Op.I32Load, this.reservation);
        break;
      case 'reserve':
        this.storeCell(this.reservation);
        break;
      case 'inexact':
        this.pushFcsr().op(Op.I32Or);
        this.storeCell(this.fcsr);
    }
  }

  /** Pops an i32 into the workspace. */
  private storeCell(address: number): void {
    const value = this.locals.named('cell', Type.I32);
    this.code.indexed(Op.LocalSet, value).i32(0).indexed(Op.LocalGet, value).access(Op.I32Store, address);
  }

  private requireNearest(rounding: Rounding, flags: number): void {
    if (rounding === Rounding.Dynamic || rounding === Rounding.NearestEven) {
      const mask = rounding === Rounding.Dynamic ? FRM_MASK | flags : flags;
      this.pushFcsr().i32(mask).op(Op.I32And).i32(flags).op(Op.I32Ne).indexed(Op.BrIf, 0);
    } else this.code.indexed(Op.Br, 0);
  }

  private writeWhole(rounding: Rounding): void {
    const opcode = TO_WHOLE[rounding];
    if (opcode === undefined) {
      this.requireNearest(rounding, 0);
      this.writeWhole(Rounding.NearestEven);
    } else this.code.op(opcode);
  }

  private pushFcsr(): Assembler {
    return this.code.i32(0).access(Op.I32Load, this.fcsr);
  }
}
