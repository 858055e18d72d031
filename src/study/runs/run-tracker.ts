/** How each run of a comparison has ended. It takes results from the store, and puts new ones there at once. */
import { fileProblem } from '../../base/errors.js';
import type { HostAccesses } from '../../os/files/host-accesses.js';
import { pathForUser } from '../../os/files/paths.js';
import type { TimedResult } from '../sample/result.js';
import { InputChanged, InputChecker, type Inputs } from '../store/inputs.js';
import type { Entry, Store } from '../store/store.js';
import type { PlannedProgram, PlannedRun } from './plan.js';

/** What came with a result, from all the tasks that led to it. */
export interface Provenance {
  readonly warnings: readonly string[];
  readonly hostAccesses: readonly HostAccesses[];
}

export type Ending = { readonly entry: Entry } | { readonly error: string };

export class RunTracker {
  /** By key, for each program: two may have the same keys and differ in their files. */
  private readonly endings = new Map<PlannedProgram, Map<string, Ending>>();
  private readonly checker = new InputChecker();
  /** What earlier runs saw of each file. */
  private readonly seen = new Map<string, string>();
  private readonly unkept: { readonly key: string; readonly entry: Entry }[] = [];

  constructor(
    private readonly store: Store | undefined,
    readonly warn: (message: string) => void,
  ) {}

  endingOf(program: PlannedProgram, { key }: PlannedRun): Ending | undefined {
    return this.endings.get(program)?.get(key);
  }

  /** Points that come to the same machine are one run. */
  pending(program: PlannedProgram): PlannedRun[] {
    const open = program.runs.filter((run) => !this.endingOf(program, run));
    return [...new Map(open.map((run) => [run.key, run])).values()];
  }

  /** Ends those of the runs that are in the store. */
  recall(program: PlannedProgram, runs: readonly PlannedRun[]): void {
    const guestInputs = { files: program.job.files, input: program.input };
    for (const run of runs) {
      const entry = this.store?.find(run.key, ({ inputs }) => this.checker.stillHold(inputs, guestInputs));
      if (entry) this.accept(program, run, entry);
    }
  }

  fail(program: PlannedProgram, run: PlannedRun, error: string): void {
    this.end(program, run, { error });
  }

  succeed(program: PlannedProgram, run: PlannedRun, result: TimedResult, provenance: Provenance): void {
    const { job, input } = program;
    try {
      const inputs = this.checker.inputsOf(provenance.hostAccesses, { files: job.files, input });
      this.keep(program, run, { inputs, warnings: [...new Set(provenance.warnings)], result });
    } catch (error) {
      if (!(error instanceof InputChanged)) throw error;
      this.fail(
        program,
        run,
        `its input ${error.message} changed while it ran. Give the same command again.`,
      );
    }
  }

  /** Takes a run from another host, if the files that it read are the same here. */
  receive(program: PlannedProgram, run: PlannedRun, entry: Entry): boolean {
    const holds = this.checker.stillHold(entry.inputs, { files: program.job.files, input: program.input });
    if (holds) this.keep(program, run, entry);
    return holds;
  }

  /** After a full disk, each new result is a chance to store the earlier ones. */
  private keep(program: PlannedProgram, run: PlannedRun, entry: Entry): void {
    const { store } = this;
    this.accept(program, run, entry);
    this.unkept.push({ key: run.key, entry });
    try {
      for (; this.unkept.length > 0; this.unkept.shift())
        store?.keep(this.unkept[0].key, this.unkept[0].entry);
    } catch (error) {
      this.warn(
        `cannot keep a run in ${store?.folder}: ${fileProblem(error)}. The runs go on, and any that is not kept will be simulated again next time`,
      );
    }
  }

  private accept(program: PlannedProgram, run: PlannedRun, entry: Entry): void {
    const { inputs, warnings, result } = entry;
    this.warnOfMixedInputs(inputs);
    for (const warning of warnings) this.warn(`${result.program}: ${warning}`);
    this.end(program, run, { entry });
  }

  private warnOfMixedInputs({ facts }: Inputs): void {
    for (const [aspect, path, value] of facts) {
      if ((this.seen.get(aspect + path) ?? value) !== value)
        this.warn(
          `${pathForUser(path)} changed between runs, so they had different inputs. Give the same command again`,
        );
      this.seen.set(aspect + path, value);
    }
  }

  private end(program: PlannedProgram, { key }: PlannedRun, ending: Ending): void {
    const ofProgram = this.endings.get(program) ?? new Map<string, Ending>();
    this.endings.set(program, ofProgram.set(key, ending));
  }
}
