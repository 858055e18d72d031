/** Puts the core's events together into a story for each instruction, which a pipeline view then writes. */
import { Fate, Mark, type Stage, type StageListener } from '../../core/watch/stage-tracker.js';
import { decode, type Instruction } from '../../isa/decoder.js';
import { Register } from '../../isa/registers.js';

export interface Step {
  readonly stage: Stage;
  readonly cycle: number;
}

/** One fetch of one instruction. */
export interface Story {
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
  fate: Fate | undefined;
  endedAt: number;
  marks: number;
}

export interface PipelineView {
  /** In the order of time. */
  begin?(story: Story): void;
  enter?(story: Story, step: Step): void;
  end?(story: Story): void;
  /** Ended stories, in the order of fetch. */
  add?(story: Story): void;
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
export function notesOf({ marks, fate }: Story): string {
  const notes = NOTES.filter(([mark]) => marks & mark).map(([, note]) => note);
  if (fate === Fate.Squashed && !(marks & Mark.WrongPath)) notes.push('squashed');
  if (fate === Fate.Trapped) notes.push('trapped');
  if (fate === Fate.Unfinished) notes.push('unfinished');
  return notes.length === 0 ? '' : ` [${notes.join(', ')}]`;
}

/** It holds only what has been fetched since the oldest instruction in flight. */
export class Timeline implements StageListener {
  /** The stories begun so far. */
  count = 0;
  private readonly bySlot = new Map<number, Story>();
  private readonly waiting = new Map<number, Story>();
  /** By register: the instructions in flight that write it, oldest first. */
  private readonly writers = Array.from({ length: Register.Count }, (): number[] => []);

  constructor(
    private readonly view: PipelineView,
    private readonly warmup: number,
  ) {}

  begin(slot: number, cycle: number, number: number, pc: number, word: number): void {
    const instruction = decode(pc, word);
    const { rd, sourceA, sourceB, sourceC } = instruction;
    const sources = [...new Set([sourceA, sourceB, sourceC])];
    const story: Story = {
      id: this.count++,
      number: number - this.warmup,
      instruction,
      fetchedAt: cycle,
      producers: sources.flatMap((source) => this.writers[source].at(-1) ?? []),
      steps: [],
      fate: undefined,
      endedAt: cycle,
      marks: 0,
    };
    if (rd !== Register.Zero) this.writers[rd].push(story.id);
    this.bySlot.set(slot, story);
    this.waiting.set(story.id, story);
    this.view.begin?.(story);
  }

  enter(slot: number, cycle: number, stage: Stage): void {
    const story = this.storyAt(slot);
    const step = { stage, cycle };
    story.steps.push(step);
    this.view.enter?.(story, step);
  }

  end(slot: number, cycle: number, fate: Fate, marks: number): void {
    const story = Object.assign(this.storyAt(slot), { fate, endedAt: cycle, marks });
    const { rd } = story.instruction;
    if (rd !== Register.Zero) this.writers[rd].splice(this.writers[rd].indexOf(story.id), 1);
    this.bySlot.delete(slot);
    this.view.end?.(story);
    for (;;) {
      const oldest = this.waiting.get(this.count - this.waiting.size);
      if (oldest?.fate === undefined) return;
      this.waiting.delete(oldest.id);
      this.view.add?.(oldest);
    }
  }

  private storyAt(slot: number): Story {
    const story = this.bySlot.get(slot);
    if (!story) throw new Error('the pipeline view has lost an instruction');
    return story;
  }
}
