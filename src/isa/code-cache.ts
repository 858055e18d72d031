import { onHost, rarely } from '../base/compilable.js';
import type { Word } from '../base/word.js';
import { Page } from '../mem/flat-space.js';
import { Access, type GuestMemory } from '../mem/guest-memory.js';
import { CodeIndex } from './code-index.js';
import { decode, exampleInstructions, type Instruction, instructionLength, invalidAt } from './decoder.js';
import { Kind } from './definition.js';

const enum Chunk {
  Bits = 8,
  Bytes = 1 << Bits,
}

const slotOf = (pc: number): number => (pc & (Chunk.Bytes - 1)) >> 1;

/** Decoded instructions by address, shared by the emulator, the translator and the core's fetch. */
export class CodeCache {
  /** Stands for no instruction: its odd address equals no PC. */
  readonly nowhere = invalidAt(1, 0);
  /** Rises whenever everything is forgotten. Whoever holds instructions must then drop them. */
  generation = 0;
  /** The instructions that it holds. */
  size = 0;
  /** By address over `Chunk.Bytes`. Neighbours in the guest stay neighbours in the host's caches. */
  private readonly chunks = new Map<number, Instruction[]>();
  private readonly index = new CodeIndex(this.nowhere);
  private readonly pages = new Set<number>();
  private readonly bits: Word = { lo: 0, hi: 0 };
  private hasDynamicRounding = true;

  constructor(private readonly memory: GuestMemory) {}

  /** The instruction at `pc`, which control reaches from `previous`. */
  after(previous: Instruction, pc: number): Instruction {
    if (previous.following.pc === pc) return previous.following;
    return previous.jumpedTo.pc === pc ? previous.jumpedTo : this.link(previous, pc);
  }

  at(pc: number): Instruction {
    const indexed = this.index.find(pc, this.generation);
    if (indexed !== this.nowhere) return indexed;
    const instruction = this.find(pc);
    if (instruction.kind !== Kind.Invalid) this.index.add(instruction);
    return instruction;
  }

  /** Sees the code that the guest has written, as `fence.i` does. */
  synchronize(): void {
    for (const page of this.pages) {
      if (this.memory.accessAt(page * Page.Size) & Access.Write) this.memory.changedCode.add(page);
    }
    this.dropIfStale();
  }

  /** Forgets everything if some decoded instruction is no longer in memory. */
  dropIfStale(): void {
    const { changedCode } = this.memory;
    if (changedCode.size === 0) return;
    if ([...changedCode].some((page) => this.isStale(page))) this.flush();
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

  /** An instruction that ends in a page may start in the chunk before it. */
  private isStale(page: number): boolean {
    const differs = (known: Instruction): boolean =>
      known !== this.nowhere && !(this.canFetch(known.pc) && this.bits.lo === known.word);
    const perPage = Page.Size / Chunk.Bytes;
    for (let chunk = page * perPage - 1; chunk < (page + 1) * perPage; chunk++)
      if (this.chunks.get(chunk)?.some(differs)) return true;
    return false;
  }

  flush(): void {
    this.chunks.clear();
    this.pages.clear();
    this.size = 0;
    this.index.clear(++this.generation);
  }

  private link(previous: Instruction, pc: number): Instruction {
    rarely();
    const instruction = this.at(pc);
    if (previous === this.nowhere || instruction.kind === Kind.Invalid) return instruction;
    if (pc === previous.fallThrough) previous.following = instruction;
    else previous.jumpedTo = instruction;
    return instruction;
  }

  private readonly find = onHost(
    (pc: number): Instruction => {
      const known = this.chunks.get(pc >>> Chunk.Bits)?.[slotOf(pc)];
      return known === undefined || known === this.nowhere ? this.read(pc) : known;
    },
    { returns: exampleInstructions },
  );

  /** Invalid instructions are not kept: wrong paths stray anywhere, and memory must stay flat. */
  private read(pc: number): Instruction {
    if (!this.canFetch(pc)) return invalidAt(pc, 0);
    const instruction = decode(pc, this.bits.lo, this.hasDynamicRounding);
    if (instruction.kind === Kind.Invalid) return instruction;
    let chunk = this.chunks.get(pc >>> Chunk.Bits);
    if (chunk === undefined) {
      chunk = new Array<Instruction>(Chunk.Bytes / 2).fill(this.nowhere);
      this.chunks.set(pc >>> Chunk.Bits, chunk);
      this.notePage(pc);
    }
    if ((instruction.fallThrough - 1) >>> Page.Bits !== pc >>> Page.Bits)
      this.notePage(instruction.fallThrough);
    chunk[slotOf(pc)] = instruction;
    this.size++;
    return instruction;
  }

  private notePage(address: number): void {
    this.pages.add(address >>> Page.Bits);
    this.memory.noteCode(address >>> Page.Bits);
  }
}
