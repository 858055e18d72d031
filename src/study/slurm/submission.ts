/** A folder in the store that holds all that some tasks need, and what each hands back. It is of use to one build alone. */
import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { fileProblem, SpeculaError } from '../../base/errors.js';
import { writeAtomically } from '../../host/output/atomic-file.js';
import { pack, unpack } from '../../host/packed.js';
import { type PluginSource, pluginSourcesOf } from '../../plugins/load/transfer.js';
import type { SharedStart } from '../runs/local.js';
import type { PlannedProgram } from '../runs/plan.js';
import type { Ending } from '../runs/run-tracker.js';
import { buildId } from '../store/build-id.js';
import type { Store } from '../store/store.js';

/** With no keys, it fast-forwards its program for the others. */
export interface TaskSpec {
  readonly program: number;
  readonly keys: readonly string[];
}

export interface Manifest {
  readonly build: string;
  readonly store: string;
  readonly tasks: readonly TaskSpec[];
}

export interface PackedProgram extends Omit<PlannedProgram, 'input'> {
  /** Undefined until some guest has asked for it. */
  readonly stdin: Uint8Array | undefined;
  readonly fileSize: number | undefined;
  readonly plugins: readonly PluginSource[];
}

export interface TaskReport {
  readonly endings: Readonly<Record<string, Ending>>;
  readonly needsInput: boolean;
}

/** Its arguments are NODE PROGRAM FOLDER FIRST. It opens the log itself, since Slurm reads `%` in a log's path as a pattern. */
const SCRIPT = `#!/bin/sh
index=$(($4 + SLURM_ARRAY_TASK_ID))
exec "$1" "$2" "$3" "$index" >"$3/$index.log" 2>&1
`;
const ID = /^[0-9a-f]{16}$/;

const homeIn = ({ folder }: Store): string => join(folder, 'slurm');

function packed({ job, sample, input, runs }: PlannedProgram): PackedProgram {
  const save = sample?.settings.save && resolve(sample.settings.save);
  return {
    job,
    sample: sample && { ...sample, settings: { ...sample.settings, save } },
    runs,
    stdin: input.fileSize === undefined ? input.bytes : input.load(),
    fileSize: input.fileSize,
    plugins: [...new Set(runs.flatMap(({ config }) => pluginSourcesOf(config)))],
  };
}

export class Submission {
  readonly id: string;
  readonly script: string;

  constructor(readonly folder: string) {
    this.id = basename(folder);
    this.script = join(folder, 'task.sh');
  }

  static create(store: Store, programs: readonly PlannedProgram[], tasks: readonly TaskSpec[]): Submission {
    const submission = new Submission(join(homeIn(store), randomBytes(8).toString('hex')));
    const manifest: Manifest = { build: buildId(), store: store.folder, tasks };
    try {
      mkdirSync(submission.folder, { recursive: true });
      writeAtomically(submission.script, SCRIPT);
      for (const [index, program] of programs.entries()) submission.put(`program-${index}`, packed(program));
      writeAtomically(join(submission.folder, 'tasks.json'), JSON.stringify(manifest));
      return submission;
    } catch (error) {
      submission.remove();
      throw new SpeculaError(
        `cannot write Slurm's tasks in ${store.folder}: ${fileProblem(error)}. Make room, or give --store another folder.`,
      );
    }
  }

  static allIn(store: Store): Submission[] {
    const home = homeIn(store);
    const ids = existsSync(home) ? readdirSync(home).filter((name) => ID.test(name)) : [];
    return ids.map((id) => new Submission(join(home, id)));
  }

  /** Of the array whose first task is `first`. */
  jobName(first: number): string {
    return `specula-${this.id}-${first}`;
  }

  /** The task that Slurm knows by this name and offset, if it is one of these. */
  indexOf(jobName: string, offset: number): number | undefined {
    const [, id, first] = jobName.split('-');
    return id === this.id ? Number(first) + offset : undefined;
  }

  logOf(index: number): string {
    return join(this.folder, `${index}.log`);
  }

  manifest(): Manifest | undefined {
    return this.readJson('tasks.json');
  }

  program(index: number): PackedProgram {
    return this.get(`program-${index}`);
  }

  start(program: number): SharedStart | undefined {
    return existsSync(join(this.folder, `start-${program}`)) ? this.get(`start-${program}`) : undefined;
  }

  putStart(program: number, start: SharedStart): void {
    this.put(`start-${program}`, start);
  }

  /** The tasks that have handed in a report. */
  reported(): Set<number> {
    const names = existsSync(this.folder) ? readdirSync(this.folder) : [];
    return new Set(names.filter((name) => /^\d+\.report$/.test(name)).map((name) => parseInt(name, 10)));
  }

  report(index: number): TaskReport | undefined {
    return this.readJson(`${index}.report`);
  }

  putReport(index: number, report: TaskReport): void {
    writeAtomically(join(this.folder, `${index}.report`), JSON.stringify(report));
  }

  /** Undefined if it is another user's, whose jobs are not in this one's queue. */
  idleDays(): number | undefined {
    const stats = statSync(this.folder, { throwIfNoEntry: false });
    return stats && stats.uid === process.getuid?.() ? (Date.now() - stats.mtimeMs) / 86_400_000 : undefined;
  }

  remove(): void {
    try {
      rmSync(this.folder, { recursive: true, force: true });
    } catch {
      // A task that is just ending may hold its log open. A later call sweeps it up.
    }
  }

  private put(name: string, value: unknown): void {
    writeAtomically(join(this.folder, name), pack(value));
  }

  private get<T>(name: string): T {
    return unpack(readFileSync(join(this.folder, name)));
  }

  private readJson<T>(name: string): T | undefined {
    try {
      return JSON.parse(readFileSync(join(this.folder, name), 'utf8'));
    } catch {
      return undefined;
    }
  }
}
