import { add, type Word } from '../base/word.js';
import type { Instruction } from './decoder.js';
import { sum } from './definition.js';
import { Fcsr, type Flag, Rounding } from './float/format.js';

/**
 * What an instruction computes with, and its result in `lo` and `hi`. The emulator fills one from
 * the architectural registers and the core one from physical registers.
 */
export class Operands implements Word {
  /** rs1. */
  aLo = 0;
  aHi = 0;
  /** rs2, or the immediate of an instruction that has no rs2. */
  bLo = 0;
  bHi = 0;
  /** The addend of a fused multiply-add, which the caller sets. */
  cLo = 0;
  cHi = 0;
  pc = 0;
  lo = 0;
  hi = 0;
  private rounding: Rounding = Rounding.NearestEven;

  /** `fcsr` is one cell: the rounding mode is read from it, and flags accrue in it. */
  constructor(readonly fcsr: Int32Array) {}

  /** Computes an instruction from the values of its registers A and B. */
  evaluate(instruction: Instruction, aLo: number, aHi: number, bLo: number, bHi: number): void {
    const { compute, immediateB } = instruction;
    // Addresses and much else are additions, and a call through a row is never inlined.
    if (compute === sum) {
      add(this, aLo, aHi, bLo | immediateB, bHi | (immediateB >> 31));
      return;
    }
    this.aLo = aLo;
    this.aHi = aHi;
    this.bLo = bLo | immediateB;
    this.bHi = bHi | (immediateB >> 31);
    this.pc = instruction.pc;
    this.rounding = instruction.rounding;
    compute(this);
  }

  set(lo: number, hi: number): void {
    this.lo = lo;
    this.hi = hi;
  }

  setSignExtended(lo: number): void {
    this.lo = lo;
    this.hi = lo >> 31;
  }

  setFlag(condition: boolean): void {
    this.lo = condition ? 1 : 0;
    this.hi = 0;
  }

  roundingMode(): Rounding {
    return this.rounding === Rounding.Dynamic ? this.fcsr[0] >> Fcsr.RoundingShift : this.rounding;
  }

  accrue(flags: Flag): void {
    this.fcsr[0] |= flags;
  }
}
