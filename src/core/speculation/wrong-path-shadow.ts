import { overlap } from '../../base/overlap.js';
import { isBefore, isWithin } from '../../base/position.js';
import { copyBytes, extend, type Word } from '../../base/word.js';
import { Kind } from '../../isa/definition.js';
import { Operands } from '../../isa/operands.js';
import { Register } from '../../isa/registers.js';
import { Access } from '../../mem/guest-memory.js';
import { NextPc } from '../check/trace.js';
import type { Shared } from '../pipeline.js';
import type { PhysicalRegister } from '../state/registers.js';
import type { Uop } from '../state/window.js';

type Uses = Shared<'registers' | 'window' | 'loads' | 'stores' | 'memory' | 'emulator'>;

/** What an instruction does if everything before it runs in order: a result or a store's data, and an access. */
class Shadow implements Word {
  lo = 0;
  hi = 0;
  address = 0;
  /** 0 if the access faults. */
  size = 0;
}

/**
 * Runs the dispatched instructions in order, ahead of the core, on whichever path they are. The
 * emulator knows nothing of a wrong path, and a dependence oracle that violated there would change
 * what the path prefetches, and squash correct instructions in the same task or block.
 */
export class WrongPathShadow {
  private readonly shadows: Shadow[];
  /** By architectural register: its last writer before `end`, if there has been one since the restart. */
  private readonly registers: Shadow[] = Array.from({ length: Register.Count }, () => new Shadow());
  private readonly isWritten = new Uint8Array(Register.Count);
  private readonly operands: Operands;
  private end = 0;
  private isStale = true;

  constructor(private readonly pipeline: Uses) {
    this.shadows = pipeline.window.uops.map(() => new Shadow());
    this.operands = new Operands(pipeline.registers.floatStatus);
  }

  /** Runs as far as this instruction. `of` is then valid for it and all that are older. */
  reach({ position }: Uop): void {
    const { window } = this.pipeline;
    if (this.isStale || !isWithin(this.end, window.committed, (window.fetched + 1) | 0)) {
      this.isStale = false;
      this.isWritten.fill(0);
      this.end = window.committed;
    }
    for (; !isBefore(position, this.end); this.end = (this.end + 1) | 0) this.run(window.at(this.end));
  }

  of({ slot }: Uop): Shadow {
    return this.shadows[slot];
  }

  /** Something has been squashed. */
  invalidate(): void {
    this.isStale = true;
  }

  private run(uop: Uop): void {
    const { effect, instruction } = uop;
    const shadow = this.of(uop);
    if (uop.isOnPath && effect.nextPc !== NextPc.Stopped) {
      shadow.lo = effect.lo;
      shadow.hi = effect.hi;
      shadow.address = effect.address;
      shadow.size = instruction.size;
    } else this.compute(uop, shadow);
    if (instruction.rd === Register.Zero) return;
    this.isWritten[instruction.rd] = 1;
    this.registers[instruction.rd].lo = shadow.lo;
    this.registers[instruction.rd].hi = shadow.hi;
  }

  private compute(uop: Uop, shadow: Shadow): void {
    const { operands: x } = this;
    const { instruction } = uop;
    const { kind, size } = instruction;
    const { memory } = this.pipeline.emulator;
    const a = this.read(instruction.sourceA, uop.a);
    const b = this.read(instruction.sourceB, uop.b);
    const c = this.read(instruction.sourceC, uop.c);
    x.cLo = c.lo;
    x.cHi = c.hi;
    x.evaluate(instruction, a.lo, a.hi, b.lo, b.hi);
    shadow.address = x.lo;
    shadow.lo = kind >= Kind.Branch ? instruction.fallThrough : kind === Kind.Store ? c.lo : x.lo;
    shadow.hi = kind >= Kind.Branch ? 0 : kind === Kind.Store ? c.hi : x.hi;
    if (kind === Kind.Store) shadow.size = memory.allowsPlainStore(x.lo, x.hi, size) ? size : 0;
    if (kind !== Kind.Load) return;
    shadow.size = memory.allows(x.lo, x.hi, size, Access.Read) ? size : 0;
    shadow.lo = shadow.hi = 0;
    if (shadow.size > 0) this.load(uop, shadow);
  }

  /** A register that nothing in flight has written holds its final value. */
  private read(name: number, physical: PhysicalRegister): Word {
    const register = this.registers[name];
    if (this.isWritten[name] === 0) {
      register.lo = physical.lo;
      register.hi = physical.hi;
    }
    return register;
  }

  private load(uop: Uop, shadow: Shadow): void {
    const { memory, loads, stores } = this.pipeline;
    memory.read(shadow.address, shadow.size, shadow);
    for (let number = stores.committed; number !== loads.of(uop).storeNumber; number = (number + 1) | 0) {
      const store = this.of(stores.at(number).uop);
      const bytes = overlap(shadow.address, shadow.size, store.address, store.size);
      if (bytes !== 0) copyBytes(shadow, store, (shadow.address - store.address) | 0, bytes);
    }
    extend(shadow, shadow.size, uop.instruction.extension);
  }
}
