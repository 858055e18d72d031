import { extend, toBigInt } from '../base/word.js';
import { Access, type GuestMemory } from '../mem/guest-memory.js';
import { Workspace } from '../mem/workspace.js';
import { CodeCache } from './code-cache.js';
import type { CsrFile } from './csr.js';
import type { Instruction } from './decoder.js';
import { Kind } from './definition.js';
import { type Fault, raiseBadAccess, raiseIllegal } from './fault.js';
import { Fcsr, Rounding } from './float/format.js';
import { Marker } from './m5ops.js';
import { Operands } from './operands.js';
import { Register } from './registers.js';
import { type Environment, SystemUnit } from './system-unit.js';
import type { Traps } from './traps.js';

/** What one instruction did on the correct path. */
export class Effect {
  pc = 0;
  nextPc = 0;
  /** The result, or a store's data. */
  lo = 0;
  hi = 0;
  /** Of a load or store. */
  address = 0;
  isTaken = false;
  /** Where the next instruction's effect goes. */
  next: Effect = this;

  /** The first of so many, each of which leads to the next. */
  static chain(length: number): Effect {
    const effects = Array.from({ length }, () => new Effect());
    for (let index = 1; index < length; index++) effects[index - 1].next = effects[index];
    return effects[0];
  }
}

/** Sees each instruction that `runPlain` runs, once it has had its effect on all but its destination register. */
export interface InstructionWatcher {
  see(instruction: Instruction, effect: Effect): void;
}

/** The functional model: one hart's architectural state, and an interpreter over it. */
export class Emulator {
  /** The low half of register r is at 2r, and the high half follows. */
  readonly registers: Int32Array;
  /** One cell, `fcsr`. */
  readonly floatStatus: Int32Array;
  readonly traps: Traps;
  readonly code: CodeCache;
  pc = 0;
  /** Instructions completed, and the loads and stores among them. */
  instructions = 0;
  loads = 0;
  stores = 0;
  /** Set when the guest has ended, by exit or by a fault. */
  exitCode: number | undefined = undefined;
  fault: Fault | undefined = undefined;

  /** What the last instruction to run alone has asked of the statistics. */
  marker = Marker.None;
  /** Once this many instructions have completed, the environment interrupts the next. */
  interruptAt = Infinity;
  /** All the markers before the last, joined, and the last: what a measurement needs to know of them. */
  pastMarkers: readonly [earlier: Marker, last: Marker] = [Marker.None, Marker.None];
  /** Told of what an atomic, or a store to a device, writes. The device may change that at once. */
  onStoreAlone: ((size: number, lo: number, hi: number) => void) | undefined = undefined;

  private readonly operands: Operands;
  /** Of the instruction that is running alone: where it leads, and whether it will count. */
  private nextPc = 0;
  private completes = true;
  private readonly system: SystemUnit;

  constructor(
    readonly memory: GuestMemory,
    readonly environment: Environment,
  ) {
    this.registers = memory.cells(Workspace.Registers, 2 * Register.Count);
    this.floatStatus = memory.cells(Workspace.Fcsr, 1);
    this.operands = new Operands(this.floatStatus);
    this.code = new CodeCache(memory);
    this.system = new SystemUnit(this, environment);
    this.traps = this.system.traps;
  }

  get csrs(): CsrFile {
    return this.system.csrs;
  }

  get fcsr(): number {
    return this.floatStatus[0];
  }

  set fcsr(value: number) {
    this.floatStatus[0] = value & Fcsr.Mask;
  }

  /**
   * Runs up to `wanted` instructions that touch only registers and memory, and returns how many. It stops
   * short of a system instruction, a watched store, a fault or an interrupt, which are for `stepAlone`.
   */
  readonly runPlain = (first: Effect, wanted: number, watcher?: InstructionWatcher): number => {
    const count = Math.min(wanted, this.interruptAt - this.instructions) | 0;
    const { registers, memory, code, operands: x } = this;
    let { pc } = this;
    let instruction = code.nowhere;
    let done = 0;
    for (let effect = first; done < count; effect = effect.next, done++) {
      instruction = code.after(instruction, pc);
      const { kind, size, rd } = instruction;
      this.evaluate(instruction);
      effect.pc = pc;
      let nextPc = instruction.fallThrough;

      if (kind === Kind.Compute) {
        // The result is already in x.
      } else if (kind === Kind.Load) {
        if (!memory.allows(x.lo, x.hi, size, Access.Read)) break;
        effect.address = x.lo;
        memory.read(x.lo, size, x);
        extend(x, size, instruction.extension);
        this.loads++;
      } else if (kind === Kind.Branch) {
        effect.isTaken = x.lo !== 0;
        if (x.lo !== 0) nextPc = instruction.target;
      } else if (kind === Kind.Store) {
        if (!memory.allowsPlainStore(x.lo, x.hi, size)) break;
        effect.address = x.lo;
        x.set(registers[instruction.sourceC << 1], registers[(instruction.sourceC << 1) | 1]);
        memory.write(effect.address, size, x.lo, x.hi);
        this.stores++;
      } else if (kind === Kind.Jump || (kind === Kind.JumpRegister && x.hi === 0)) {
        nextPc = kind === Kind.Jump ? instruction.target : x.lo & ~1;
        x.set(instruction.fallThrough, 0);
      } else break;

      effect.lo = x.lo;
      effect.hi = x.hi;
      effect.nextPc = pc = nextPc;
      watcher?.see(instruction, effect);
      if (rd !== Register.Zero) {
        registers[rd << 1] = x.lo;
        registers[(rd << 1) | 1] = x.hi;
      }
    }
    this.pc = pc;
    this.instructions += done;
    return done;
  };

  /**
   * Runs the instruction that `runPlain` stopped at, with `cycles` as the cycle counter. Returns
   * whether it completed: one that traps or faults is not counted.
   */
  stepAlone(cycles: number): boolean {
    const { code } = this;
    const instruction = code.at(this.pc);
    this.nextPc = instruction.fallThrough;
    this.completes = true;
    this.marker = Marker.None;
    if (this.isInterruptDue()) this.system.interrupt();
    else if (instruction.kind === Kind.System) this.system.execute(instruction, cycles);
    else this.runRefused(instruction);
    if (this.fault) return false;
    code.dropIfStale();
    code.setDynamicRounding(this.fcsr >> Fcsr.RoundingShift <= Rounding.NearestAway);
    this.pc = this.nextPc;
    if (this.completes) this.instructions++;
    return this.completes;
  }

  isInterruptDue(): boolean {
    return this.instructions >= this.interruptAt;
  }

  /** The instruction that is running alone leads to `pc`. */
  continueAt(pc: number): void {
    this.nextPc = pc & ~1;
  }

  /** The same, for one that traps. */
  abandonFor(pc: number): void {
    this.continueAt(pc);
    this.completes = false;
  }

  storeAlone(address: number, size: number, lo: number, hi: number): void {
    this.onStoreAlone?.(size, lo, hi);
    this.memory.writeAlone(address, size, lo, hi);
    if (this.memory.isWatched(address, size)) this.environment.onWatchedStore(this);
  }

  read(register: number): bigint {
    return toBigInt(this.registers[2 * register], this.registers[2 * register + 1]);
  }

  write(register: number, value: bigint): void {
    if (register === Register.Zero) return;
    this.registers[2 * register] = Number(BigInt.asIntN(32, value));
    this.registers[2 * register + 1] = Number(BigInt.asIntN(32, value >> 32n));
  }

  /** Ends the guest at the current instruction, as a signal would. */
  raise(signal: number, cause: string): void {
    this.end({ signal, instruction: this.code.at(this.pc), cause });
  }

  end(fault: Fault): void {
    this.fault = fault;
    this.exitCode = 128 + fault.signal;
  }

  /** Computes an instruction from the registers, and writes nothing but flags. */
  evaluate(instruction: Instruction): Operands {
    const { registers, operands } = this;
    const a = instruction.sourceA << 1;
    const b = instruction.sourceB << 1;
    if (instruction.hasAddend === true) {
      operands.cLo = registers[instruction.sourceC << 1];
      operands.cHi = registers[(instruction.sourceC << 1) | 1];
    }
    operands.evaluate(instruction, registers[a], registers[a | 1], registers[b], registers[b | 1]);
    return operands;
  }

  /** For an instruction that is no system instruction, and that `runPlain` would not run. */
  private runRefused(instruction: Instruction): void {
    const { kind, pc, size, sourceC } = instruction;
    const { lo, hi } = this.evaluate(instruction);
    if (kind === Kind.Store && this.memory.allows(lo, hi, size, Access.Write)) {
      this.stores++;
      this.storeAlone(lo, size, this.registers[2 * sourceC], this.registers[2 * sourceC + 1]);
    } else if (kind !== Kind.Invalid) {
      raiseBadAccess(
        this,
        kind === Kind.Load ? 'load from' : kind === Kind.Store ? 'store to' : 'jump to',
        lo,
        hi,
        size,
      );
    } else if (this.code.canFetch(pc)) raiseIllegal(this, instruction);
    else raiseBadAccess(this, 'fetch from', pc, 0, 4);
  }
}
