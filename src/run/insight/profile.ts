/** The loads and functions of a run, each with its share of the counts. docs/reference/statistics.md defines each field. */
import { sum } from '../../base/lists.js';
import { hex } from '../../base/word.js';
import type { Pipeline } from '../../core/pipeline.js';
import type { Measurement, MeasurementListener } from '../../core/stats/measurement.js';
import { difference, type Statistics } from '../../core/stats/statistics.js';
import type { LoadStatistics } from '../../core/watch/load-counts.js';
import { LoadProfiler } from '../../core/watch/load-profiler.js';
import { SlotProfiler, type SlotStatistics } from '../../core/watch/slot-profiler.js';
import { decode } from '../../isa/decoder.js';
import { disassemble } from '../../isa/disassembler.js';
import { type CodePlace, placesOf } from '../../os/code-places.js';
import type { Program } from '../../workload/program.js';

interface Site extends CodePlace {
  /** In hexadecimal. */
  pc: string;
  instruction: string;
}

export interface ProfiledLoad extends Site, Omit<LoadStatistics, 'stores'> {
  /** Its `commitSlots`, over the commit width. */
  cycles: number;
  stores: (Site & LoadStatistics['stores'][number])[];
}

export interface ProfiledFunction {
  /** Null for the program's code that has no symbol. */
  name: string | null;
  instructions: number;
  cycles: number;
}

export interface Profile {
  /** The costliest first. */
  loads: ProfiledLoad[];
  /** Likewise. */
  functions: ProfiledFunction[];
}

interface ByPc {
  readonly loads: Record<number, LoadStatistics>;
  readonly slots: Record<number, SlotStatistics>;
}

const NOTHING: ByPc = { loads: {}, slots: {} };

type Conflict = ProfiledLoad['stores'][number];

export const byCost = (a: ProfiledLoad, b: ProfiledLoad): number => b.cycles - a.cycles || b.loads - a.loads;
export const byConflicts = (a: Conflict, b: Conflict): number =>
  b.violations - a.violations || b.matches - a.matches;

const slotsOf = ({ commitSlots }: LoadStatistics): number => sum(Object.values(commitSlots));

/** Keeps the profiler's counts to the part of the run that the result covers. */
export class Profiling implements MeasurementListener {
  readonly profiler: LoadProfiler;
  readonly slotProfiler = new SlotProfiler();
  private start: ByPc | undefined = undefined;
  private closed = NOTHING;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly measurement: Measurement<Statistics>,
  ) {
    this.profiler = new LoadProfiler(pipeline);
    measurement.listener = this;
  }

  onStart(): void {
    this.start = this.sofar();
  }

  onClose(): void {
    this.closed = this.sinceStart();
  }

  /** `file` is the program's, with a line table if it can have one. */
  describe(program: Program, file: Uint8Array, warn: (message: string) => void): Profile {
    const { emulator, config } = this.pipeline;
    const byPc = this.measurement.isClosed ? this.closed : this.sinceStart();
    const counted = Object.entries(byPc.loads).filter(([, load]) => load.loads + slotsOf(load) > 0);
    const pcs = new Set(counted.flatMap(([pc, { stores }]) => [pc, ...Object.keys(stores)].map(Number)));
    const places = placesOf(emulator, file, pcs, (library, problem) =>
      warn(
        `the profile has no source lines for ${library ?? program.name}, as its line table cannot be read: ` +
          `${problem}. Build it again with -g, and without -gz=zstd`,
      ),
    );
    const siteOf = (pc: number): Site => ({
      pc: hex(pc),
      ...(places.get(pc) ?? { function: null, source: null }),
      instruction: disassemble(decode(pc | 0, this.profiler.wordAt(pc | 0))),
    });
    const loads = counted.map(([pc, load]) => ({
      ...siteOf(Number(pc)),
      cycles: slotsOf(load) / config.core.commitWidth,
      ...load,
      stores: Object.entries(load.stores)
        .filter(([, { matches, violations }]) => matches + violations > 0)
        .map(([storePc, counts]) => ({ ...siteOf(Number(storePc)), ...counts }))
        .sort(byConflicts),
    }));
    return { loads: loads.sort(byCost), functions: this.functionsOf(byPc.slots, file) };
  }

  private functionsOf(byPc: ByPc['slots'], file: Uint8Array): ProfiledFunction[] {
    const { emulator, config } = this.pipeline;
    const counted = Object.entries(byPc).filter(([, each]) => each.instructions + each.lostSlots > 0);
    const places = placesOf(
      emulator,
      file,
      counted.map(([pc]) => Number(pc)),
    );
    const totals = new Map<string | null, SlotStatistics>();
    for (const [pc, { instructions, lostSlots }] of counted) {
      const name = places.get(Number(pc))?.function?.replace(/\+0x[\da-f]+(?= of |$)/, '') ?? null;
      const total = totals.get(name) ?? { instructions: 0, lostSlots: 0 };
      totals.set(name, {
        instructions: total.instructions + instructions,
        lostSlots: total.lostSlots + lostSlots,
      });
    }
    return [...totals]
      .map(([name, { instructions, lostSlots }]) => ({
        name,
        instructions,
        cycles: (instructions + lostSlots) / config.core.commitWidth,
      }))
      .sort((a, b) => b.cycles - a.cycles);
  }

  private sofar(): ByPc {
    return { loads: this.profiler.statistics(), slots: this.slotProfiler.statistics() };
  }

  private sinceStart(): ByPc {
    return this.start ? difference(this.sofar(), this.start) : NOTHING;
  }
}
