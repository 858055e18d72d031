import { Workspace } from '../../mem/workspace.js';
import type { Instruction } from '../decoder.js';
import { Kind } from '../definition.js';
import { Effect, type Emulator } from '../emulator.js';
import { Marker } from '../m5ops.js';
import { Register } from '../registers.js';
import { Dispatcher } from './dispatcher.js';
import type { Probe } from './probe.js';
import { isTranslatable, REGION_LIMIT, Region } from './region.js';
import { type NoteExit, RegionWriter } from './region-writer.js';
import { addTally, MOST_COUNTED, TallyCell } from './tally.js';

/** When code is worth translating. */
export interface Policy {
  /** A region starts at a block that has been interpreted this often, and takes in those that are warm. */
  readonly hot: number;
  readonly warm: number;
  /** A block that is in this many regions joins no more. Each copy saves a jump, and must be compiled. */
  readonly copies: number;
  /** Instructions to interpret before making another module, since each has a price of its own. */
  readonly patience: number;
}

const USUAL_POLICY: Policy = { hot: 100, warm: 2, copies: 3, patience: 50_000 };

/** No PC is odd. */
const NOWHERE = 1;
/** The heat of an instruction that starts a region. */
const TRANSLATED = 1 << 30;
const LONGEST_BLOCK = 64;

const from = (block: Instruction[], first: number): Instruction[] =>
  block.slice(block.findIndex(({ pc }) => pc === first));

/**
 * Runs a hart fast: it interprets a block at a time, and turns what is hot into WebAssembly. That code
 * leaves every fault, system instruction and exact stop to the interpreter.
 */
export class Translator {
  /** Instructions that have run as WebAssembly. */
  translatedInstructions = 0;
  private dispatcher: Dispatcher | undefined = undefined;
  private readonly tally: TallyCell;
  private probe: Probe | undefined = undefined;
  /** Without a probe, each effect goes over the last. */
  private effects = new Effect();
  private readonly exitPcs: number[] = [];
  private readonly exitTallies: number[] = [];
  /** For a probe: the instructions of the block that each exit is in. */
  private readonly exitBlocks: Instruction[][] = [];
  private readonly starts: Instruction[] = [];
  private waiting: Instruction[] = [];
  private interpreted = 0;
  private generation: number;
  private stopAt = NOWHERE;

  constructor(
    private readonly hart: Emulator,
    private readonly policy = USUAL_POLICY,
  ) {
    this.tally = new TallyCell(hart.memory.cells(Workspace.Counts, 2));
    this.generation = hart.code.generation;
  }

  /** From now on the probe sees everything that runs. What has been translated is dropped. */
  attach(probe: Probe): void {
    this.probe = probe;
    this.effects = Effect.chain(LONGEST_BLOCK);
    this.hart.code.flush();
  }

  /**
   * Runs until `count` more instructions have completed, the guest ends, or the PC is `stopAt`. It also
   * stops after a marker of a region of interest, and returns that.
   */
  run(count: number, stopAt = NOWHERE): Marker {
    const { hart } = this;
    const end = hart.instructions + count;
    if (stopAt !== this.stopAt && stopAt !== NOWHERE) this.forget();
    this.stopAt = stopAt;
    // After translated code the interpreter takes a turn, since that code may have given up at once.
    let hasJustLeft = false;
    while (hart.instructions < end && hart.exitCode === undefined && hart.pc !== stopAt) {
      if (hart.code.generation !== this.generation) this.forget();
      const first = hart.code.at(hart.pc);
      const left = Math.min(end - hart.instructions, MOST_COUNTED) | 0;
      const budget = Math.min(left, hart.interruptAt - hart.instructions) - REGION_LIMIT;
      hasJustLeft = first.heat === TRANSLATED && budget > 0 && !hasJustLeft;
      if (hasJustLeft) this.enter(budget);
      else if (!this.interpret(first, left)) {
        const alone = this.probe && hart.code.at(hart.pc);
        if (hart.stepAlone(hart.instructions) && alone) this.probe?.onInterpreted(alone, 1);
        if (hart.marker !== Marker.None) return hart.marker;
      }
    }
    return Marker.None;
  }

  private enter(budget: number): void {
    const { hart } = this;
    const before = hart.instructions;
    this.tally.start(budget);
    const stop = this.dispatcher?.run(hart.pc) ?? hart.pc;
    this.tally.addTo(hart);
    if (stop & 1) addTally(hart, this.exitTallies[stop >> 1]);
    hart.pc = stop & 1 ? this.exitPcs[stop >> 1] : stop;
    this.translatedInstructions += hart.instructions - before;
    if (stop & 1) this.probe?.onAbandoned?.(from(this.exitBlocks[stop >> 1], hart.pc));
  }

  /** Runs a block, or part of one. Returns false if it has come to an instruction that must run alone. */
  private interpret(first: Instruction, left: number): boolean {
    const { hart, policy } = this;
    if (first.heat !== TRANSLATED && ++first.heat === policy.hot && isTranslatable(first))
      this.waiting.push(first);
    if (this.waiting.length > 0 && this.interpreted >= policy.patience) {
      this.translate();
      return true;
    }
    if (first.blockLength === 0) first.blockLength = this.measure(first);
    const mayHoldStop = (this.stopAt - first.pc) >>> 0 < 4 * first.blockLength;
    const length = mayHoldStop ? 1 : Math.min(first.blockLength, left);
    this.interpreted += length;
    const done = hart.runPlain(this.effects, length);
    this.probe?.onInterpreted(first, done, this.effects);
    return done === length;
  }

  private measure(first: Instruction): number {
    let length = 1;
    for (let last = first; last.kind < Kind.Branch && length < LONGEST_BLOCK; length++)
      last = this.hart.code.after(last, last.fallThrough);
    return length;
  }

  private translate(): void {
    const { hart, waiting, stopAt, policy, probe } = this;
    this.dispatcher ??= new Dispatcher(hart.memory, (pc) => this.callOut(pc));
    if (!this.dispatcher.hasRoomFor(waiting.length)) {
      hart.code.flush();
      return;
    }
    const rules = {
      stopAt,
      admits: ({ heat, copies }: Instruction) => heat >= policy.warm && copies < policy.copies,
    };
    const noteExit: NoteExit = (pc, tally, block) => {
      if (probe) this.exitBlocks.push(block.instructions);
      this.exitTallies.push(tally);
      return 2 * this.exitPcs.push(pc) - 1;
    };
    const covered = new Set<Instruction>();
    const bodies = new Map<number, Uint8Array>();
    for (const first of waiting) {
      // The blocks of a loop grow hot together, and most will never be entered from outside.
      if (covered.has(first)) {
        first.heat = policy.hot >> 1;
        continue;
      }
      const region = new Region(hart.code, first.pc, rules);
      bodies.set(first.pc, new RegionWriter(region, hart.memory.workspace, noteExit, probe).write());
      for (const { instructions } of region.blocks.values()) {
        covered.add(instructions[0]);
        instructions[0].copies++;
      }
      first.heat = TRANSLATED;
      this.starts.push(first);
    }
    this.dispatcher.install(bodies);
    this.waiting = [];
    this.interpreted = 0;
  }

  /** For translated code, which has saved its registers: an instruction off its fast path. */
  private callOut(pc: number): void {
    const { hart } = this;
    const instruction = hart.code.at(pc);
    const { lo, hi } = hart.evaluate(instruction);
    if (instruction.rd === Register.Zero) return;
    hart.registers[2 * instruction.rd] = lo;
    hart.registers[2 * instruction.rd + 1] = hi;
  }

  private forget(): void {
    for (const first of [...this.starts, ...this.waiting]) first.heat = 0;
    this.starts.length = this.waiting.length = this.exitPcs.length = this.exitTallies.length = 0;
    this.exitBlocks.length = 0;
    this.dispatcher?.clear();
    this.generation = this.hart.code.generation;
  }
}
