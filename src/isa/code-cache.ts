import type { Word } from '../base/word.js';
import { Access, type GuestMemory } from '../mem/guest-memory.js';
import { decode, Instruction, instructionLength } from './decoder.js';
import { INVALID } from './definition.js';

/** Decoded instructions by address, shared by the emulator and the core's fetch. */
export class CodeCache {
  private readonly decoded = new Map<number, Instruction>();
  /** Recent look-ups, direct-mapped, in front of the slower map. */
  private readonly recent: Instruction[];
  /** Stands for no instruction: its odd address equals no PC. */
  readonly nowhere = new Instruction(INVALID, 1, 0);
  private readonly bits: Word = { lo: 0, hi: 0 };

  constructor(private readonly memory: GuestMemory) {
    this.recent = Array.from({ length: 1 << 14 }, () => this.nowhere);
  }

  /** The instruction at `pc`, which control reaches from `previous`. */
  after(previous: Instruction, pc: number): Instruction {
    if (previous.following.pc === pc) return previous.following;
    return previous.jumpedTo.pc === pc ? previous.jumpedTo : this.link(previous, pc);
  }

  at(pc: number): Instruction {
    const index = (pc >>> 1) & (this.recent.length - 1);
    if (this.recent[index].pc === pc) return this.recent[index];
    const instruction = this.decoded.get(pc) ?? this.read(pc);
    if (instruction.definition !== INVALID) {
      this.decoded.set(pc, instruction);
      this.recent[index] = instruction;
    }
    return instruction;
  }

  /** Forgets everything, after code has been written. Callers must drop what they hold too. */
  flush(): void {
    this.decoded.clear();
    this.recent.fill(this.nowhere);
  }

  canFetch(pc: number): boolean {
    if (!this.memory.allows(pc, 0, 2, Access.Execute)) return false;
    this.memory.read(pc, 2, this.bits);
    return this.memory.allows(pc, 0, instructionLength(this.bits.lo), Access.Execute);
  }

  /** Invalid instructions are not kept: wrong paths stray anywhere, and memory must stay flat. */
  private link(previous: Instruction, pc: number): Instruction {
    const instruction = this.at(pc);
    if (previous === this.nowhere || instruction.definition === INVALID) return instruction;
    if (pc === previous.fallThrough) previous.following = instruction;
    else previous.jumpedTo = instruction;
    return instruction;
  }

  private read(pc: number): Instruction {
    if (!this.canFetch(pc)) return new Instruction(INVALID, pc, 0);
    this.memory.read(pc, instructionLength(this.bits.lo), this.bits);
    return decode(pc, this.bits.lo);
  }
}
