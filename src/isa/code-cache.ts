import type { Word } from '../base/word.js';
import { Page } from '../mem/flat-space.js';
import { Access, type GuestMemory } from '../mem/guest-memory.js';
import { decode, type Instruction, instructionLength, invalidAt } from './decoder.js';
import { INVALID } from './definition.js';

/** Decoded instructions by address, shared by the emulator, the translator and the core's fetch. */
export class CodeCache {
  /** Stands for no instruction: its odd address equals no PC. */
  readonly nowhere = invalidAt(1, 0);
  /** Rises whenever everything is forgotten. Whoever holds instructions must then drop them. */
  generation = 0;
  private readonly decoded = new Map<number, Instruction>();
  private readonly byPage = new Map<number, Instruction[]>();
  /** Recent look-ups, direct-mapped, in front of the slower map. */
  private readonly recent = new Array<Instruction>(1 << 14).fill(this.nowhere);
  private readonly bits: Word = { lo: 0, hi: 0 };
  private hasDynamicRounding = true;

  constructor(private readonly memory: GuestMemory) {}

  /** The instruction at `pc`, which control reaches from `previous`. */
  after(previous: Instruction, pc: number): Instruction {
    if (previous.following.pc === pc) return previous.following;
    return previous.jumpedTo.pc === pc ? previous.jumpedTo : this.link(previous, pc);
  }

  at(pc: number): Instruction {
    const index = (pc >>> 1) & (this.recent.length - 1);
    if (this.recent[index].pc === pc) return this.recent[index];
    const instruction = this.decoded.get(pc) ?? this.read(pc);
    if (instruction.definition !== INVALID) this.recent[index] = instruction;
    return instruction;
  }

  /** Sees the code that the guest has written, as `fence.i` does. */
  synchronize(): void {
    for (const page of this.byPage.keys()) {
      if (this.memory.accessAt(page * Page.Size) & Access.Write) this.memory.changedCode.add(page);
    }
    this.dropIfStale();
  }

  /** Forgets everything if some decoded instruction is no longer in memory. */
  dropIfStale(): void {
    const { changedCode } = this.memory;
    if (changedCode.size === 0) return;
    const isStale = ({ pc, word }: Instruction): boolean => !this.canFetch(pc) || this.bits.lo !== word;
    if ([...changedCode].some((page) => this.byPage.get(page)?.some(isStale))) this.flush();
    changedCode.clear();
  }

  /** Whether `frm` holds a rounding mode. Deciding this at decode keeps it off the hot path. */
  setDynamicRounding(isValid: boolean): void {
    if (isValid !== this.hasDynamicRounding) this.flush();
    this.hasDynamicRounding = isValid;
  }

  canFetch(pc: number): boolean {
    const { memory, bits } = this;
    if (!memory.allows(pc, 0, 2, Access.Execute)) return false;
    memory.read(pc, 2, bits);
    const length = instructionLength(bits.lo);
    if (!memory.allows(pc, 0, length, Access.Execute)) return false;
    memory.read(pc, length, bits);
    return true;
  }

  private flush(): void {
    this.decoded.clear();
    this.byPage.clear();
    this.recent.fill(this.nowhere);
    this.generation++;
  }

  private link(previous: Instruction, pc: number): Instruction {
    const instruction = this.at(pc);
    if (previous === this.nowhere || instruction.definition === INVALID) return instruction;
    if (pc === previous.fallThrough) previous.following = instruction;
    else previous.jumpedTo = instruction;
    return instruction;
  }

  /** Invalid instructions are not kept: wrong paths stray anywhere, and memory must stay flat. */
  private read(pc: number): Instruction {
    if (!this.canFetch(pc)) return invalidAt(pc, 0);
    const instruction = decode(pc, this.bits.lo, this.hasDynamicRounding);
    if (instruction.definition === INVALID) return instruction;
    this.decoded.set(pc, instruction);
    for (let page = pc >>> Page.Bits; page <= (instruction.fallThrough - 1) >>> Page.Bits; page++) {
      if (!this.byPage.get(page)?.push(instruction)) this.byPage.set(page, [instruction]);
      this.memory.noteCode(page);
    }
    return instruction;
  }
}
