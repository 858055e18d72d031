import { Workspace } from '../../mem/workspace.js';
import type { Assembler } from '../../wasm/assembler.js';
import { Op } from '../../wasm/opcodes.js';
import type { Instruction } from '../decoder.js';
import { Kind } from '../definition.js';
import type { Emulator } from '../emulator.js';
import type { Probe } from './probe.js';
import type { Block } from './region.js';

/** The straight runs of code that a guest has taken. */
export interface Path {
  /** In order: twice a run's number, plus 1 if it ended in a branch or jump, which led to the next. */
  readonly steps: Int32Array;
  /** By a run's number: where it starts, and the PC and bits of its branch, which are 0 if none is known. */
  readonly starts: Int32Array;
  readonly branchPcs: Int32Array;
  readonly branchWords: Int32Array;
}

const RING_STEPS = (Workspace.ReadLimits - Workspace.PathRing) / 4;
/** Runs average well over two instructions. If they do not, the oldest steps of a take are lost. */
export const INSTRUCTIONS_BETWEEN_TAKES = 2 * RING_STEPS;

/** Notes each block that runs, in a ring. */
export class PathRecorder implements Probe {
  private readonly ring: Int32Array;
  /** Four times the steps since the last take. */
  private readonly cursor: Int32Array;
  private readonly numbers = new Map<number, number>();
  private readonly branchPcs: number[] = [];
  private readonly branchWords: number[] = [];

  constructor(private readonly hart: Emulator) {
    this.ring = hart.memory.cells(Workspace.PathRing, RING_STEPS);
    this.cursor = hart.memory.cells(Workspace.PathCursor, 1);
  }

  /** The steps since the last time, or as many of the latest as the ring holds. */
  take(): Int32Array {
    const count = this.cursor[0] >>> 2;
    const end = count % RING_STEPS;
    const steps = new Int32Array(Math.min(count, RING_STEPS));
    steps.set(this.ring.subarray(end, steps.length));
    steps.set(this.ring.subarray(0, end), steps.length - end);
    this.discard();
    return steps;
  }

  discard(): void {
    this.cursor[0] = 0;
  }

  /** Joins consecutive takes, in memory that threads can share. */
  pathOf(takes: readonly Int32Array[]): Path {
    const length = takes.reduce((sum, take) => sum + take.length, 0);
    const steps = new Int32Array(new SharedArrayBuffer(4 * length));
    let filled = 0;
    for (const take of takes) {
      steps.set(take, filled);
      filled += take.length;
    }
    return {
      steps,
      starts: Int32Array.from(this.numbers.keys()),
      branchPcs: Int32Array.from(this.branchPcs),
      branchWords: Int32Array.from(this.branchWords),
    };
  }

  writeBlock(code: Assembler, { instructions }: Block): void {
    if (instructions.length === 0) return;
    const { ring, cursor } = this;
    code.i32(0).access(Op.I32Load, cursor.byteOffset);
    code.i32(4 * (RING_STEPS - 1)).op(Op.I32And);
    code.i32(this.stepOf(instructions[0], instructions[instructions.length - 1]));
    code.access(Op.I32Store, ring.byteOffset);
    code.i32(0).i32(0).access(Op.I32Load, cursor.byteOffset);
    code.i32(4).op(Op.I32Add).access(Op.I32Store, cursor.byteOffset);
  }

  onAbandoned(): void {
    this.ring[((this.cursor[0] - 4) >>> 2) % RING_STEPS] &= ~1;
  }

  onInterpreted(first: Instruction, count: number): void {
    if (count === 0) return;
    let last = first;
    for (let done = 1; done < count; done++) last = this.hart.code.after(last, last.fallThrough);
    this.ring[(this.cursor[0] >>> 2) % RING_STEPS] = this.stepOf(first, last);
    this.cursor[0] += 4;
  }

  private stepOf(first: Instruction, last: Instruction): number {
    const { numbers, branchPcs, branchWords } = this;
    const number = numbers.get(first.pc) ?? numbers.size;
    if (number === numbers.size) {
      numbers.set(first.pc, number);
      branchPcs.push(0);
      branchWords.push(0);
    }
    if (last.kind < Kind.Branch || last.kind >= Kind.System) return 2 * number;
    branchPcs[number] = last.pc;
    branchWords[number] = last.word;
    return 2 * number + 1;
  }
}
