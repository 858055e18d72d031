/** A pipeline diagram in plain text: a row for each instruction, and a column for each cycle. */
import { Mark, Outcome } from '../../core/watch/stage-tracker.js';
import { disassemble } from '../../isa/disassembler.js';
import { type InstructionHistory, notesOf, type PipelineView } from './timeline.js';

/** By `Stage`. */
const LETTERS = 'FDRQXWMZ';
const LEGEND =
  'F fetch, D decode, R rename, Q issue queue, X execute, W wait, M memory, Z done, C commit, ! squash.\n' +
  'A dot continues a stage, and (N) stands for N cycles in which nothing here changes.\n';
const MOST_COLUMNS = 64;
/** Most instructions fit, so that blocks line up. */
const LABEL_COLUMNS = 32;
/** Fewer cycles without a change are drawn in full. */
const SHORTEST_GAP = 10;
/** A wide machine fetches hundreds after each mispredicted branch. */
const MOST_WRONG_ROWS = 4;

interface Row {
  readonly history: InstructionHistory;
  /** The wrong-path instructions that follow it, and are left out. */
  omitted: number;
}

/** One cycle, or a gap of many. */
interface Column {
  readonly cycle: number;
  readonly heading: string;
}

function columnsOf(rows: readonly Row[]): Column[] {
  const changes = rows.flatMap(({ history }) => [
    ...history.steps.map(({ cycle }) => cycle),
    history.endedAt,
  ]);
  const cycles = [...new Set(changes)].sort((a, b) => a - b);
  return cycles.flatMap((cycle, at) => {
    const quiet = (cycles[at + 1] ?? cycle + 1) - cycle - 1;
    const drawn = Array.from({ length: quiet < SHORTEST_GAP ? 1 + quiet : 1 }, (_, step) => cycle + step);
    const columns = drawn.map((each) => ({ cycle: each, heading: String(each % 10) }));
    return quiet < SHORTEST_GAP ? columns : [...columns, { cycle: cycle + 1, heading: `(${quiet})` }];
  });
}

const headingOf = (columns: readonly Column[]): string => columns.map(({ heading }) => heading).join('');

function symbolAt({ steps, fetchedAt, endedAt, outcome }: InstructionHistory, cycle: number): string {
  if (cycle < fetchedAt || cycle > endedAt) return ' ';
  if (cycle === endedAt && outcome !== Outcome.Unfinished) return outcome === Outcome.Committed ? 'C' : '!';
  const step = steps.find((each) => each.cycle === cycle);
  return step ? LETTERS[step.stage] : '.';
}

function draw(rows: readonly Row[]): string {
  const columns = columnsOf(rows);
  const labels = rows.map(({ history }) => {
    const { instruction } = history;
    return `${(instruction.pc >>> 0).toString(16)}  ${disassemble(instruction)}`;
  });
  const title = `from cycle ${columns[0].cycle}`;
  const width = Math.max(LABEL_COLUMNS, ...labels.map(({ length }) => length));
  const lines = rows.flatMap(({ history, omitted }, at) => {
    const cells = columns.map(({ cycle, heading }) => symbolAt(history, cycle).repeat(heading.length));
    const line = `${labels[at].padEnd(width)}  ${cells.join('')}${notesOf(history)}`.trimEnd();
    return omitted > 0 ? [line, `(${omitted} more on the wrong path)`] : line;
  });
  return `${[`${title.padEnd(width)}  ${headingOf(columns)}`, ...lines].join('\n')}\n`;
}

/** It starts a new block when a row would make this one too wide. */
export class DiagramView implements PipelineView {
  private rows: Row[] = [];
  private wrongRows = 0;

  constructor(private readonly show: (text: string) => void) {}

  add(history: InstructionHistory): void {
    const last = this.rows.at(-1);
    this.wrongRows = history.marks & Mark.WrongPath ? this.wrongRows + 1 : 0;
    if (last && this.wrongRows > MOST_WRONG_ROWS) {
      last.omitted++;
      return;
    }
    const row = { history, omitted: 0 };
    if (last && headingOf(columnsOf([...this.rows, row])).length > MOST_COLUMNS) {
      this.show(`${draw(this.rows)}\n`);
      this.rows = [];
    }
    this.rows.push(row);
  }

  finish(): void {
    if (this.rows.length > 0) this.show(`${draw(this.rows)}\n${LEGEND}\n`);
  }
}
