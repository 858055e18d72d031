/** The Kanata 0004 log, which Konata reads. */
import type { ByteWriter } from '../../base/byte-writer.js';
import { hex } from '../../base/word.js';
import { Outcome } from '../../core/watch/stage-tracker.js';
import { disassemble } from '../../isa/disassembler.js';
import { type InstructionHistory, notesOf, type PipelineView, type Step } from './timeline.js';

/** By `Stage`. Konata ties its arrows to stages with an X in the name. */
const STAGE_NAMES = ['F', 'Dc', 'Rn', 'Iq', 'X', 'Wt', 'MX', 'Cm'];

export class KonataView implements PipelineView {
  private cycle: number | undefined = undefined;
  private retired = 0;

  constructor(private readonly out: ByteWriter) {
    this.write('Kanata', '0004');
  }

  begin({ id, number, instruction, fetchedAt, producers }: InstructionHistory): void {
    this.advanceTo(fetchedAt);
    this.write('I', id, number, 0);
    this.write('L', id, 0, `${hex(instruction.pc)}: ${disassemble(instruction)}`);
    for (const producer of producers) this.write('W', id, producer, 0);
  }

  enter({ id }: InstructionHistory, { stage, cycle }: Step): void {
    this.advanceTo(cycle);
    this.write('S', id, 0, STAGE_NAMES[stage]);
  }

  end(history: InstructionHistory): void {
    const { id, endedAt, outcome } = history;
    const notes = notesOf(history);
    this.advanceTo(endedAt);
    if (notes !== '') this.write('L', id, 0, notes);
    if (outcome === Outcome.Committed) this.write('R', id, this.retired++, 0);
    else this.write('R', id, this.retired, 1);
  }

  private advanceTo(cycle: number): void {
    if (this.cycle === undefined) this.write('C=', cycle);
    else if (cycle > this.cycle) this.write('C', cycle - this.cycle);
    this.cycle = cycle;
  }

  private write(...fields: (string | number)[]): void {
    this.out.text(`${fields.join('\t')}\n`);
  }
}
