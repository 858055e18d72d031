/** gem5's O3PipeView trace, which its `util/o3-pipeview.py` and Konata read. */
import type { ByteWriter } from '../../base/byte-writer.js';
import { Outcome, Stage } from '../../core/watch/stage-tracker.js';
import { disassemble } from '../../isa/disassembler.js';
import { type InstructionHistory, notesOf, type PipelineView } from './timeline.js';

const TICKS_PER_CYCLE = 1000;

/** Tick 0 says that a stage was not reached. */
const tickOf = (cycle: number | undefined): number =>
  cycle === undefined ? 0 : (cycle + 1) * TICKS_PER_CYCLE;

export class O3View implements PipelineView {
  constructor(private readonly out: ByteWriter) {}

  add(history: InstructionHistory): void {
    const { id, instruction, steps, fetchedAt, endedAt, outcome } = history;
    const firstIn = (isWanted: (stage: Stage) => boolean): number | undefined =>
      steps.find(({ stage }) => isWanted(stage))?.cycle;
    const retire = outcome === Outcome.Committed ? endedAt : undefined;
    const last = steps.at(-1);
    // An instruction that runs alone does all of its work at commit.
    const complete = last?.stage === Stage.Done ? last.cycle : retire;
    const issue = firstIn((stage) => stage === Stage.Execute || stage === Stage.Memory) ?? complete;
    const pc = (instruction.pc >>> 0).toString(16).padStart(8, '0');
    const lines = [
      `fetch:${tickOf(fetchedAt)}:0x${pc}:0:${id + 1}:${disassemble(instruction)}${notesOf(history)}`,
      `decode:${tickOf(firstIn((stage) => stage === Stage.Decode))}`,
      `rename:${tickOf(firstIn((stage) => stage === Stage.Rename))}`,
      `dispatch:${tickOf(firstIn((stage) => stage >= Stage.Queue))}`,
      `issue:${tickOf(issue)}`,
      `complete:${tickOf(complete)}`,
      `retire:${tickOf(retire)}:store:0`,
    ];
    for (const line of lines) this.out.text(`O3PipeView:${line}\n`);
  }
}
