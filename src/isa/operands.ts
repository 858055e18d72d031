import type { Word } from '../base/word.js';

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
  pc = 0;
  lo = 0;
  hi = 0;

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
}
