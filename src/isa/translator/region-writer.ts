/**
 * Writes a region as one function. Its control flow is nested along the dominator tree, as in Ramsey,
 * "Beyond Relooper", ICFP 2022. A tally is carried down that tree, and added only where paths join.
 */
import { Page } from '../../mem/flat-space.js';
import { Workspace } from '../../mem/workspace.js';
import { Assembler, functionBody } from '../../wasm/assembler.js';
import { Op, Type } from '../../wasm/opcodes.js';
import type { Instruction } from '../decoder.js';
import { Kind } from '../definition.js';
import { Register } from '../registers.js';
import { type AccessGroup, groupAccesses } from './access-groups.js';
import { InstructionWriter } from './instruction-writer.js';
import { Locals, type RegisterSet } from './locals.js';
import type { Probe } from './probe.js';
import { type Block, isFlagAccess, type Region } from './region.js';
import { tallyOf } from './tally.js';

/**
 * Notes a place where translated code gives up, before an instruction that may fault, with a tally
 * that it has not added yet. Returns an odd number, which stands for the place as no PC can.
 */
export type NoteExit = (pc: number, tally: number, block: Block) => number;

/** What a branch to an open construct reaches: the head of a loop, or the block that follows. */
type Label = { readonly block: Block; readonly isLoop: boolean } | undefined;

const code = new Assembler();

export class RegionWriter {
  private readonly locals: Locals;
  private readonly instructions: InstructionWriter;
  private readonly counter: number;
  /** The open constructs, outermost first, within the one that all exits leave. */
  private readonly labels: Label[] = [];
  private readonly cachedAtJoin = new Map<Block, RegisterSet>();
  /** The block whose instructions are being written. */
  private block: Block;

  constructor(
    private readonly region: Region,
    private readonly workspace: number,
    private readonly noteExit: NoteExit,
    private readonly probe?: Probe,
  ) {
    this.block = region.entry;
    this.locals = new Locals(code, workspace);
    this.instructions = new InstructionWriter(code, this.locals, workspace);
    this.counter = this.locals.named('counter', Type.I64);
  }

  write(): Uint8Array {
    const counts = this.workspace + Workspace.Counts;
    code
      .clear()
      .i32(0)
      .access(Op.I64Load, counts)
      .indexed(Op.LocalSet, this.counter)
      .open(Op.Block, Type.I32);
    this.writeTree(this.region.entry, 0);
    code.op(Op.Unreachable).op(Op.End).i32(0).indexed(Op.LocalGet, this.counter).access(Op.I64Store, counts);
    return functionBody(this.locals.types, code);
  }

  /** Writes a block and all that it dominates. No path falls out of it. */
  private writeTree(block: Block, tally: number): void {
    const isLoop = block.loop.size > 0;
    if (isLoop) {
      this.count(tally);
      this.fetchInputs(block);
      this.open(Op.Loop, { block, isLoop });
    }
    for (const join of block.joins.toReversed()) this.open(Op.Block, { block: join, isLoop: false });
    this.writeBlock(block, isLoop ? 0 : tally);
    for (const join of block.joins) {
      this.close();
      this.locals.cached = this.cachedAtJoin.get(join) ?? [0, 0];
      this.writeTree(join, 0);
    }
    if (isLoop) this.close();
  }

  /** Loads, once and before a loop, the registers that its blocks read before they write them. */
  private fetchInputs(head: Block): void {
    for (const { instructions } of head.loop) {
      const written = new Set<number>();
      for (const { sourceA, sourceB, sourceC, rd } of instructions) {
        for (const source of [sourceA, sourceB, sourceC]) if (!written.has(source)) this.locals.fetch(source);
        written.add(rd);
      }
    }
  }

  private writeBlock(block: Block, tallyBefore: number): void {
    const { locals, instructions } = this;
    const groups = groupAccesses(block.instructions);
    let tally = tallyBefore;
    this.block = block;
    this.probe?.writeBlock(code, block);
    for (const [index, instruction] of block.instructions.entries()) {
      const { kind, rd } = instruction;
      const group = groups[index];
      if (group) this.writeAccess(instruction, group, tally);
      else if (kind === Kind.Compute) {
        instructions.write(instruction);
        locals.pop(rd);
      } else if (kind !== Kind.System) {
        this.writeTransfer(block, instruction, tally);
        return;
      } else if (instruction.size > 0) this.writeAtomic(instruction, tally);
      else if (isFlagAccess(instruction)) {
        instructions.writeFlagAccess(instruction);
        locals.pop(rd);
      }
      tally += tallyOf(instruction);
    }
    this.writeEdge(block, block.next, tally);
  }

  private writeAccess(instruction: Instruction, group: AccessGroup, tally: number): void {
    const { kind, sourceA, rd, immediateB } = instruction;
    const start = this.locals.named(sourceA, Type.I32);
    if (instruction === group.first) this.checkAccesses(group, start, tally);
    this.probe?.writeAccess?.(code, instruction, start, immediateB - group.start);
    code.indexed(Op.LocalGet, start);
    this.instructions.write(instruction, immediateB - group.start);
    if (kind === Kind.Load) this.locals.pop(rd);
  }

  private writeAtomic(instruction: Instruction, tally: number): void {
    const { size, rd } = instruction;
    this.beginExit(instruction, 0, tally);
    code
      .op(Op.I32Wrap)
      .i32(size - 1)
      .op(Op.I32And);
    this.endExit();
    const group = { first: instruction, start: 0, end: size, hasStore: true };
    this.checkAccesses(group, this.locals.named('atomic', Type.I32), tally);
    this.instructions.write(instruction);
    this.locals.pop(rd);
  }

  /** Leaves the group's lowest address in the local `start`. */
  private checkAccesses(group: AccessGroup, start: number, tally: number): void {
    const limits = this.workspace + (group.hasStore ? Workspace.WriteLimits : Workspace.ReadLimits);
    const address = this.beginExit(group.first, group.start, tally);
    code.i64(group.end - group.start - 1).op(Op.I64Add);
    code.indexed(Op.LocalGet, address).op(Op.I32Wrap).indexed(Op.LocalTee, start);
    code.i32(Page.Bits).op(Op.I32ShrU).i32(2).op(Op.I32Shl).access(Op.I64Load32U, limits).op(Op.I64GeU);
    this.endExit();
  }

  /** Pushes the number of an exit, and then source A plus `offset`, which is also left in a local. */
  private beginExit({ pc, sourceA }: Instruction, offset: number, tally: number): number {
    const { locals } = this;
    const address = locals.named('address', Type.I64);
    locals.fetch(sourceA);
    locals.save();
    code.i32(this.noteExit(pc, tally, this.block));
    locals.push(sourceA);
    if (offset !== 0) code.i64(offset).op(Op.I64Add);
    code.indexed(Op.LocalTee, address);
    return address;
  }

  /** Takes that exit if the i32 on the stack is true. */
  private endExit(): void {
    code.indexed(Op.BrIf, this.labels.length).op(Op.Drop);
  }

  private writeTransfer(block: Block, instruction: Instruction, tallyBefore: number): void {
    const { locals } = this;
    const { kind, rd, target, fallThrough, immediateB } = instruction;
    const tally = tallyBefore + tallyOf(instruction);
    if (kind === Kind.Branch) {
      locals.save();
      this.instructions.write(instruction);
      const cached: RegisterSet = [...locals.cached];
      this.open(Op.If, undefined);
      this.writeEdge(block, target, tally);
      this.close();
      locals.cached = cached;
      this.writeEdge(block, fallThrough, tally);
      return;
    }
    if (kind === Kind.Jump) code.i32(target);
    else {
      const address = this.beginExit(instruction, immediateB, tallyBefore);
      code.i64(2 ** 32).op(Op.I64GeU);
      this.endExit();
      code.indexed(Op.LocalGet, address).op(Op.I32Wrap).i32(~1).op(Op.I32And);
    }
    if (kind === Kind.Jump && rd === Register.Zero) {
      code.op(Op.Drop);
      this.writeEdge(block, target, tally);
      return;
    }
    code.i64(fallThrough >>> 0);
    locals.pop(rd);
    this.leave(tally);
  }

  private writeEdge(from: Block, pc: number, tally: number): void {
    const to = this.region.blocks.get(pc);
    const isForward = to !== undefined && to.order > from.order;
    this.locals.save();
    if (isForward && to.forwardEntries === 1) this.writeTree(to, tally);
    else if (isForward) {
      const [integers, floats] = this.cachedAtJoin.get(to) ?? [-1, -1];
      this.cachedAtJoin.set(to, [integers & this.locals.cached[0], floats & this.locals.cached[1]]);
      this.count(tally);
      code.indexed(Op.Br, this.depthOf(to, false));
    } else {
      this.count(tally);
      if (to?.dominates(from)) {
        code.indexed(Op.LocalGet, this.counter).i64(0).op(Op.I64LtS).indexed(Op.BrIf, this.depthOf(to, true));
      }
      code.i32(pc);
      this.leave(0);
    }
  }

  /** Returns the PC that is on the stack. */
  private leave(tally: number): void {
    this.locals.save();
    this.count(tally);
    code.indexed(Op.Br, this.labels.length);
  }

  private count(tally: number): void {
    if (tally !== 0)
      code.indexed(Op.LocalGet, this.counter).i64(tally).op(Op.I64Add).indexed(Op.LocalSet, this.counter);
  }

  private depthOf(block: Block, isLoop: boolean): number {
    return (
      this.labels.length -
      1 -
      this.labels.findLastIndex((label) => label?.block === block && label.isLoop === isLoop)
    );
  }

  private open(opcode: Op.Block | Op.Loop | Op.If, label: Label): void {
    code.open(opcode, Type.None);
    this.labels.push(label);
  }

  private close(): void {
    code.op(Op.End);
    this.labels.pop();
  }
}
