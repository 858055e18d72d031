/** The loads of a run, each with its share of the counts. docs/reference/statistics.md defines each field. */
import { sum } from '../../base/lists.js';
import { hex } from '../../base/word.js';
import type { Pipeline } from '../../core/pipeline.js';
import type { Measurement, MeasurementListener } from '../../core/stats/measurement.js';
import { difference, type Statistics } from '../../core/stats/statistics.js';
import type { LoadStatistics } from '../../core/watch/load-counts.js';
import { LoadProfiler } from '../../core/watch/load-profiler.js';
import { decode } from '../../isa/decoder.js';
import { disassemble } from '../../isa/disassembler.js';
import { type CodePlace, placesOf } from '../../os/code-places.js';
import { fileWithLines, type Program } from '../../workload/program.js';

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

export interface Profile {
  /** The costliest first. */
  loads: ProfiledLoad[];
}

type ByPc = Record<number, LoadStatistics>;

const slotsOf = ({ commitSlots }: LoadStatistics): number => sum(Object.values(commitSlots));

/** Keeps the profiler's counts to the part of the run that the result covers. */
export class Profiling implements MeasurementListener {
  readonly profiler: LoadProfiler;
  private start: ByPc | undefined = undefined;
  private closed: ByPc = {};

  constructor(
    private readonly pipeline: Pipeline,
    private readonly measurement: Measurement<Statistics>,
  ) {
    this.profiler = new LoadProfiler(pipeline);
    measurement.listener = this;
  }

  onStart(): void {
    this.start = this.profiler.statistics();
  }

  onClose(): void {
    this.closed = this.sinceStart();
  }

  describe(program: Program, warn: (message: string) => void): Profile {
    const { emulator, config } = this.pipeline;
    const counted = Object.entries(this.measurement.isClosed ? this.closed : this.sinceStart()).filter(
      ([, load]) => load.loads + slotsOf(load) > 0,
    );
    const pcs = new Set(counted.flatMap(([pc, { stores }]) => [pc, ...Object.keys(stores)].map(Number)));
    const places = placesOf(emulator, fileWithLines(program, warn), pcs, (library, problem) =>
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
        .sort((a, b) => b.violations - a.violations || b.matches - a.matches),
    }));
    return { loads: loads.sort((a, b) => b.cycles - a.cycles || b.loads - a.loads) };
  }

  private sinceStart(): ByPc {
    return this.start ? difference(this.profiler.statistics(), this.start) : {};
  }
}
