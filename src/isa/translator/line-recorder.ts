import { LINE_BITS, type RecentLines, Touch } from '../../mem/recent-lines.js';
import { Workspace } from '../../mem/workspace.js';
import type { Assembler } from '../../wasm/assembler.js';
import { Op } from '../../wasm/opcodes.js';
import type { Instruction } from '../decoder.js';
import { Kind } from '../definition.js';
import type { Effect, Emulator } from '../emulator.js';
import type { Probe } from './probe.js';
import type { Block } from './region.js';

/** Of each of two tables, for reads and for writes. Lines 16 MB apart share an entry. */
const ENTRIES = 1 << 18;
const EMPTY = 0;

const lineOf = (address: number): number => address >>> LINE_BITS;
const touchOf = ({ kind }: Instruction): Touch => (kind === Kind.Store ? Touch.Write : Touch.Read);
const entryOf = (address: number, touch: Touch): number => touch * ENTRIES + (lineOf(address) % ENTRIES);

const isAccess = ({ kind }: Instruction): boolean => kind === Kind.Load || kind === Kind.Store;

/** Notes the lines of code and data that are touched, at the cost of one store to a table for each. */
export class LineRecorder implements Probe {
  private readonly addresses: Int32Array;

  constructor(private readonly hart: Emulator) {
    this.addresses = hart.memory.cells(Workspace.Probe, 2 * ENTRIES);
  }

  /** Moves what has been noted since the last time to `lines`. */
  drainInto(lines: RecentLines): void {
    const { addresses } = this;
    for (let entry = 0; entry < 2 * ENTRIES; entry++) {
      if (addresses[entry] === EMPTY) continue;
      lines.add(addresses[entry], entry < ENTRIES ? Touch.Read : Touch.Write);
      addresses[entry] = EMPTY;
    }
  }

  writeBlock(code: Assembler, block: Block): void {
    // Its dominator has run, and has noted its own lines.
    const earlier = block.dominator === block ? undefined : block.dominator.instructions.at(-1);
    let noted = earlier && lineOf(earlier.pc);
    for (const { pc } of block.instructions) {
      if (lineOf(pc) === noted) continue;
      noted = lineOf(pc);
      code.i32(0).i32(pc);
      code.access(Op.I32Store, this.addresses.byteOffset + 4 * entryOf(pc, Touch.Read));
    }
  }

  writeAccess(code: Assembler, instruction: Instruction, start: number, offset: number): void {
    const pushAddress = (): void => {
      code.indexed(Op.LocalGet, start);
      if (offset !== 0) code.i32(offset).op(Op.I32Add);
    };
    pushAddress();
    code.i32(LINE_BITS - 2).op(Op.I32ShrU);
    code.i32(4 * (ENTRIES - 1)).op(Op.I32And);
    pushAddress();
    code.access(Op.I32Store, this.addresses.byteOffset + 4 * entryOf(0, touchOf(instruction)));
  }

  onInterpreted(first: Instruction, count: number, firstEffect?: Effect): void {
    const { addresses, hart } = this;
    let instruction = first;
    for (let effect = firstEffect, done = 0; effect && done < count; effect = effect.next, done++) {
      if (done > 0) instruction = hart.code.after(instruction, effect.pc);
      addresses[entryOf(effect.pc, Touch.Read)] = effect.pc;
      if (isAccess(instruction)) addresses[entryOf(effect.address, touchOf(instruction))] = effect.address;
    }
  }
}
