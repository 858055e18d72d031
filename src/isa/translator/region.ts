/** Chooses the code that one WebAssembly function is to hold, and finds its loops. */
import type { CodeCache } from '../code-cache.js';
import { Csr, FCSR_FIELDS } from '../csr.js';
import type { Instruction } from '../decoder.js';
import { Kind } from '../definition.js';
import { Register } from '../registers.js';

/** The most instructions in a region, and so between two checks of the budget. */
export const REGION_LIMIT = 400;

export class Block {
  readonly instructions: Instruction[] = [];
  /** Where control goes if the block's last instruction does not take it elsewhere. */
  next: number;
  /** Its place in reverse postorder, in which only a loop's edges go backwards. */
  order = -1;
  dominator: Block = this;
  forwardEntries = 0;
  /** The blocks that it dominates most closely and that have several ways in, in order. */
  readonly joins: Block[] = [];
  /** The blocks of the loop that it heads, if it heads one. */
  readonly loop = new Set<Block>();
  readonly predecessors: Block[] = [];

  constructor(readonly pc: number) {
    this.next = pc;
  }

  dominates(other: Block): boolean {
    let block = other;
    while (block.order > this.order) block = block.dominator;
    return block === this;
  }
}

/** glibc's mathematics saves and restores the flags all the time. A write of `frm` is left out. */
export function isFlagAccess({ definition, word, sourceA }: Instruction): boolean {
  if (definition.name === 'csrrs') return sourceA === Register.Zero && FCSR_FIELDS.has(word >>> 20);
  return definition.name === 'csrrw' && word >>> 20 === Csr.Flags;
}

export function isTranslatable(instruction: Instruction): boolean {
  const { kind, definition } = instruction;
  if (kind !== Kind.System) return kind !== Kind.Invalid;
  return !definition.act || definition.wasm !== undefined || isFlagAccess(instruction);
}

const endsBlock = ({ kind }: Instruction): boolean => kind >= Kind.Branch && kind < Kind.System;

/** Calls and indirect jumps go through the dispatcher. */
function successorsOf({ kind, rd, target, fallThrough }: Instruction): number[] {
  if (kind === Kind.Branch) return [fallThrough, target];
  if (kind === Kind.Jump) return rd === Register.Zero ? [target] : [];
  return kind === Kind.JumpRegister ? [] : [fallThrough];
}

export interface RegionRules {
  /** Whether the code that starts here is worth including. */
  admits(first: Instruction): boolean;
  /** The one PC that must be left to the interpreter, which stops there. */
  readonly stopAt: number;
}

/** Blocks with a single way in from outside, by PC. An edge to any other PC leaves the region. */
export class Region {
  readonly blocks = new Map<number, Block>();
  readonly entry: Block;
  private readonly included = new Map<number, Instruction>();

  constructor(code: CodeCache, pc: number, rules: RegionRules) {
    const leaders = this.explore(code, pc, rules);
    for (const leader of leaders)
      if (this.included.has(leader)) this.blocks.set(leader, this.cut(leader, leaders));
    this.entry = this.blocks.get(pc) ?? new Block(pc);
    this.analyse();
  }

  /** Goes breadth first, and returns the PCs at which blocks start. */
  private explore(code: CodeCache, entry: number, rules: RegionRules): Set<number> {
    const { included } = this;
    const leaders = new Set([entry]);
    for (const leader of leaders) {
      if (included.has(leader)) continue;
      let instruction = code.at(leader);
      if (leader !== entry && !rules.admits(instruction)) continue;
      while (included.size < REGION_LIMIT && instruction.pc !== rules.stopAt && isTranslatable(instruction)) {
        included.set(instruction.pc, instruction);
        // Running into included code is how a jump into the middle of an instruction gets back in step.
        if (endsBlock(instruction) || included.has(instruction.fallThrough)) {
          for (const next of successorsOf(instruction)) leaders.add(next);
          break;
        }
        instruction = code.after(instruction, instruction.fallThrough);
      }
    }
    return leaders;
  }

  private cut(leader: number, leaders: ReadonlySet<number>): Block {
    const block = new Block(leader);
    for (
      let instruction = this.included.get(leader);
      instruction;
      instruction = this.included.get(block.next)
    ) {
      block.instructions.push(instruction);
      block.next = instruction.fallThrough;
      if (endsBlock(instruction) || leaders.has(block.next)) break;
    }
    return block;
  }

  private successors({ instructions }: Block): Block[] {
    const last = instructions.at(-1);
    return last ? successorsOf(last).flatMap((pc) => this.blocks.get(pc) ?? []) : [];
  }

  /** Finds dominators over the forward edges. A backward edge to any other block leaves the region. */
  private analyse(): void {
    const ordered: Block[] = [];
    const visit = (block: Block): void => {
      block.order = 0;
      for (const next of this.successors(block)) {
        next.predecessors.push(block);
        if (next.order < 0) visit(next);
      }
      ordered.push(block);
    };
    visit(this.entry);
    ordered.reverse();
    for (const [order, block] of ordered.entries()) block.order = order;

    for (const block of ordered.slice(1)) {
      const earlier = block.predecessors.filter(({ order }) => order < block.order);
      block.forwardEntries = earlier.length;
      block.dominator = earlier.reduce(commonDominator);
      if (earlier.length > 1) block.dominator.joins.push(block);
    }
    for (const head of ordered) {
      for (const from of head.predecessors) if (head.dominates(from)) head.loop.add(head).add(from);
      for (const member of head.loop) {
        if (member !== head)
          for (const from of member.predecessors) if (head.dominates(from)) head.loop.add(from);
      }
    }
  }
}

function commonDominator(a: Block, b: Block): Block {
  let block = a;
  while (!block.dominates(b)) block = block.dominator;
  return block;
}
