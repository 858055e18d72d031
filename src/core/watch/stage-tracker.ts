import { onHost } from '../../base/compilable.js';
import { isBefore } from '../../base/position.js';
import { Kind } from '../../isa/definition.js';
import { Register } from '../../isa/registers.js';
import { Bypass, type Load, LoadState } from '../lsu/entries.js';
import type { Shared } from '../pipeline.js';
import { Execution, type Uop } from '../state/window.js';
import { Misspeculation, type Watcher } from './contract.js';

type Uses = Shared<'clock' | 'counts' | 'window' | 'loads' | 'stores' | 'dataPredictors'>;

/** Where an instruction is at the end of a cycle. docs/insight.md defines each. */
export const enum Stage {
  Fetch,
  Decode,
  Rename,
  Queue,
  Execute,
  Wait,
  Memory,
  Done,
  Unknown,
}

/** What has happened to an instruction, a bit for each. */
export const enum Mark {
  WrongPath = 1 << 0,
  Mispredicted = 1 << 1,
  AddressPredicted = 1 << 2,
  WrongAddress = 1 << 3,
  ValuePredicted = 1 << 4,
  Renamed = 1 << 5,
  Bypassed = 1 << 6,
  WrongValue = 1 << 7,
  Violated = 1 << 8,
  Reissued = 1 << 9,
  Forwarded = 1 << 10,
  Missed = 1 << 11,
}

export const enum Outcome {
  Committed,
  Squashed,
  /** It trapped, faulted or was interrupted. */
  Trapped,
  /** The run ended first. */
  Unfinished,
}

/** Takes the events in the order of time. An instruction is known by its slot, from `begin` to `end`. */
export interface StageListener {
  /** `number` is the instructions that will have committed before it, or would have on its path. */
  begin(slot: number, cycle: number, number: number, pc: number, word: number): void;
  enter(slot: number, cycle: number, stage: Stage): void;
  end(slot: number, cycle: number, outcome: Outcome, marks: number): void;
}

const NO_SLOT = -1;

/**
 * Follows the correct path's instructions from number `first` to before `end`, and the wrong paths that leave
 * them. It looks at each after every cycle, so that the stages need not tell it of their work.
 */
export class StageTracker implements Watcher {
  /** By slot. `isChosen` outlasts an instruction, since a wrong path takes it from the slot before. */
  private readonly isChosen: Uint8Array;
  private readonly isOpen: Uint8Array;
  private readonly stages: Uint8Array;
  private readonly marks: Int32Array;
  private open = 0;
  /** The position of the first instruction whose fetch it has not seen. */
  private unseen: number;
  private aloneSlot: number = NO_SLOT;
  private readonly listener: StageListener;

  constructor(
    private readonly pipeline: Uses,
    private readonly first: number,
    private readonly end: number,
    listener: StageListener,
  ) {
    const { uops, fetched } = pipeline.window;
    this.isChosen = new Uint8Array(uops.length);
    this.isOpen = new Uint8Array(uops.length);
    this.stages = new Uint8Array(uops.length);
    this.marks = new Int32Array(uops.length);
    this.unseen = fetched;
    this.listener = {
      begin: onHost((slot, cycle, number, pc, word) => listener.begin(slot, cycle, number, pc, word)),
      enter: onHost((slot, cycle, stage) => listener.enter(slot, cycle, stage)),
      end: onHost((slot, cycle, outcome, marks) => listener.end(slot, cycle, outcome, marks)),
    };
  }

  cycleEnded(): void {
    const { window } = this.pipeline;
    for (; this.unseen !== window.fetched; this.unseen = (this.unseen + 1) | 0)
      this.noteFetch(window.at(this.unseen));
    if (this.open === 0) return;
    for (let at = window.committed; at !== window.fetched; at = (at + 1) | 0)
      if (this.isOpen[at & window.mask] === 1) this.look(window.at(at));
  }

  committed(uop: Uop): void {
    if (this.isOpen[uop.slot] === 0) return;
    this.marks[uop.slot] |= this.marksOf(uop);
    this.close(uop.slot, Outcome.Committed);
  }

  runsAlone(uop: Uop): void {
    this.aloneSlot = uop.slot;
  }

  ranAlone(uop: Uop, isCompleted: boolean): void {
    this.aloneSlot = NO_SLOT;
    this.unseen = (uop.position + 1) | 0;
    this.close(uop.slot, isCompleted ? Outcome.Committed : Outcome.Trapped);
  }

  misspeculated(uop: Uop, misspeculation: Misspeculation): void {
    if (misspeculation === Misspeculation.Order) this.marks[uop.slot] |= Mark.Violated;
    else
      this.marks[uop.slot] |= misspeculation === Misspeculation.Address ? Mark.WrongAddress : Mark.WrongValue;
  }

  reissued(uop: Uop): void {
    this.marks[uop.slot] |= Mark.Reissued;
    // It may be back in the same stage by the end of the cycle, and that is a new visit.
    this.stages[uop.slot] = Stage.Unknown;
  }

  discarded(uop: Uop): void {
    this.unseen = uop.position;
    if (uop.slot !== this.aloneSlot) this.close(uop.slot, Outcome.Squashed);
  }

  /** The run is over. */
  finish(): void {
    const { window } = this.pipeline;
    for (let at = window.committed; at !== window.fetched; at = (at + 1) | 0)
      this.close(at & window.mask, Outcome.Unfinished);
  }

  private noteFetch({ slot, position, isOnPath, instruction }: Uop): void {
    const { window, counts, clock } = this.pipeline;
    const number = counts.instructions + ((position - window.committed) | 0);
    if (isOnPath) this.isChosen[slot] = number >= this.first && number < this.end ? 1 : 0;
    else this.isChosen[slot] = this.isChosen[(slot - 1) & window.mask];
    if (this.isChosen[slot] === 0) return;
    this.isOpen[slot] = 1;
    this.open++;
    this.stages[slot] = Stage.Unknown;
    this.marks[slot] = isOnPath ? 0 : Mark.WrongPath;
    this.listener.begin(slot, clock.now, number, instruction.pc, instruction.word);
  }

  private look(uop: Uop): void {
    const stage = this.stageOf(uop);
    if (stage >= Stage.Queue) this.marks[uop.slot] |= this.marksOf(uop);
    if (stage === this.stages[uop.slot]) return;
    this.stages[uop.slot] = stage;
    this.listener.enter(uop.slot, this.pipeline.clock.now, stage);
  }

  private close(slot: number, outcome: Outcome): void {
    if (this.isOpen[slot] === 0) return;
    this.isOpen[slot] = 0;
    this.open--;
    this.listener.end(slot, this.pipeline.clock.now, outcome, this.marks[slot]);
  }

  private stageOf(uop: Uop): Stage {
    const { window, loads } = this.pipeline;
    const { kind } = uop.instruction;
    if (!isBefore(uop.position, window.decoded)) return Stage.Fetch;
    if (!isBefore(uop.position, window.renamed)) return Stage.Decode;
    if (!isBefore(uop.position, window.dispatched)) return Stage.Rename;
    if (kind >= Kind.System) return Stage.Wait;
    if (uop.isDone) return Stage.Done;
    if (kind === Kind.Load && loads.of(uop).state === LoadState.InFlight) return Stage.Memory;
    if (uop.execution === Execution.Waiting) return Stage.Queue;
    return uop.execution === Execution.Running ? Stage.Execute : Stage.Wait;
  }

  /** What shows now, of an instruction that has been dispatched. */
  private marksOf(uop: Uop): number {
    const { loads, stores } = this.pipeline;
    const { kind, rd } = uop.instruction;
    if (kind >= Kind.System) return 0;
    if (kind >= Kind.Branch) return uop.followedPc === uop.predictedPc ? 0 : Mark.Mispredicted;
    if (kind === Kind.Load) return this.marksOfLoad(loads.of(uop));
    if (kind === Kind.Store) return stores.of(uop).hasPrediction ? Mark.AddressPredicted : 0;
    return rd !== Register.Zero && uop.destination.holdsPrediction ? Mark.ValuePredicted : 0;
  }

  private marksOfLoad(load: Load): number {
    const { dataPredictors } = this.pipeline;
    let marks = load.usesAddressPrediction ? Mark.AddressPredicted : 0;
    const prediction =
      dataPredictors.arePresent && load.hasValuePrediction
        ? dataPredictors.recordOf(load.uop).valuePrediction
        : undefined;
    if (prediction !== undefined) marks |= prediction.isLink ? Mark.Renamed : Mark.ValuePredicted;
    else if (load.bypass === Bypass.Delivered) marks |= Mark.Bypassed;
    if (load.state < LoadState.InFlight) return marks;
    return marks | (load.forwardedBytes === 0 ? 0 : Mark.Forwarded) | (load.missedL1 ? Mark.Missed : 0);
  }
}
