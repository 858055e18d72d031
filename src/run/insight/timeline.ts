/** Puts the core's events together into a history for each instruction, which a pipeline view then writes. */
import { Mark, Outcome, type Stage, type StageListener } from '../../core/watch/stage-tracker.js';
import { decode, type Instruction } from '../../isa/decoder.js';
import { Register } from '../../isa/registers.js';

export interface Step {
  readonly stage: Stage;
  readonly cycle: number;
}

/** One fetch of one instruction. */
export interface InstructionHistory {
  /** From 0, in the order of fetch. */
  readonly id: number;
  /** Counted from the end of the warm-up. */
  readonly number: number;
  readonly instruction: Instruction;
  readonly fetchedAt: number;
  /** The ids of the instructions in flight whose results it reads. */
  readonly producers: readonly number[];
  readonly steps: Step[];
  /** These are set at its end. */
  outcome: Outcome | undefined;
  endedAt: number;
  marks: number;
}

export interface PipelineView {
  /** In the order of time. */
  begin?(history: InstructionHistory): void;
  enter?(history: InstructionHistory, step: Step): void;
  end?(history: InstructionHistory): void;
  /** Ended histories, in the order of fetch. */
  add?(history: InstructionHistory): void;
  finish?(): void;
}

const NOTES: readonly (readonly [Mark, string])[] = [
  [Mark.WrongPath, 'wrong path'],
  [Mark.Mispredicted, 'mispredicted'],
  [Mark.AddressPredicted, 'address predicted'],
  [Mark.WrongAddress, 'wrong address'],
  [Mark.ValuePredicted, 'value predicted'],
  [Mark.Renamed, 'renamed'],
  [Mark.Bypassed, 'bypassed'],
  [Mark.WrongValue, 'wrong value'],
  [Mark.Violated, 'violated'],
  [Mark.Reissued, 'reissued'],
  [Mark.Forwarded, 'forwarded'],
  [Mark.Missed, 'L1D miss'],
];

/** What befell an ended instruction, as ` [wrong path, reissued]`, or nothing. */
export function notesOf({ marks, outcome }: InstructionHistory): string {
  const notes = NOTES.filter(([mark]) => marks & mark).map(([, note]) => note);
  if (outcome === Outcome.Squashed && !(marks & Mark.WrongPath)) notes.push('squashed');
  if (outcome === Outcome.Trapped) notes.push('trapped');
  if (outcome === Outcome.Unfinished) notes.push('unfinished');
  return notes.length === 0 ? '' : ` [${notes.join(', ')}]`;
}

/** It holds only what has been fetched since the oldest instruction in flight. */
export class Timeline implements StageListener {
  /** The histories begun so far. */
  count = 0;
  private readonly bySlot = new Map<number, InstructionHistory>();
  private readonly waiting = new Map<number, InstructionHistory>();
  /** By register: the instructions in flight that write it, oldest first. */
  private readonly writers = Array.from({ length: Register.Count }, (): number[] => []);

  /** `firstCycle` is where warming has left the clock. A view counts from there. */
  constructor(
    private readonly view: PipelineView,
    private readonly warmup: number,
    private readonly firstCycle = 0,
  ) {}

  begin(slot: number, now: number, number: number, pc: number, word: number): void {
    const cycle = now - this.firstCycle;
    const instruction = decode(pc, word);
    const { rd, sourceA, sourceB, sourceC } = instruction;
    const sources = [...new Set([sourceA, sourceB, sourceC])];
    const history: InstructionHistory = {
      id: this.count++,
      number: number - this.warmup,
      instruction,
      fetchedAt: cycle,
      producers: sources.flatMap((source) => this.writers[source].at(-1) ?? []),
      steps: [],
      outcome: undefined,
      endedAt: cycle,
      marks: 0,
    };
    if (rd !== Register.Zero) this.writers[rd].push(history.id);
    this.bySlot.set(slot, history);
    this.waiting.set(history.id, history);
    this.view.begin?.(history);
  }

  enter(slot: number, now: number, stage: Stage): void {
    const history = this.historyAt(slot);
    const step = { stage, cycle: now - this.firstCycle };
    history.steps.push(step);
    this.view.enter?.(history, step);
  }

  end(slot: number, now: number, outcome: Outcome, marks: number): void {
    const history = Object.assign(this.historyAt(slot), { outcome, endedAt: now - this.firstCycle, marks });
    const { rd } = history.instruction;
    if (rd !== Register.Zero) this.writers[rd].splice(this.writers[rd].indexOf(history.id), 1);
    this.bySlot.delete(slot);
    this.view.end?.(history);
    for (;;) {
      const oldest = this.waiting.get(this.count - this.waiting.size);
      if (oldest?.outcome === undefined) return;
      this.waiting.delete(oldest.id);
      this.view.add?.(oldest);
    }
  }

  private historyAt(slot: number): InstructionHistory {
    const history = this.bySlot.get(slot);
    if (!history) throw new Error('the pipeline view has lost an instruction');
    return history;
  }
}
