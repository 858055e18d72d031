/** Turns each PROGRAM, with the options, into checked jobs. */
import { fileProblem, SpeculaError } from '../base/errors.js';
import { MOST_BYTES } from '../base/limits.js';
import type { GuestOptions } from '../config/options.js';
import { readShared } from '../host/io/shared-bytes.js';
import type { Job } from '../run/run.js';
import { startingPc } from '../run/steps/fast-forward.js';
import { isOwnInput } from '../run/steps/host-console.js';
import { filesFor, guestFilesOf } from './spec/folders.js';
import { loadProgram } from './program.js';
import { sliceOf } from './slice.js';
import { type Selection, selectMembers } from './suite/selection.js';
import type { Member } from './suite/suite-file.js';

export interface Workload {
  readonly job: Job;
  /** The input that a suite gives it. Without one it gets the caller's. */
  readonly stdin: Uint8Array | undefined;
}

type Command = 'run' | 'exec' | 'compare' | 'checkpoint';
/** A sampled guest runs many times, so its files are private, and it is not held to a suite's slice. */
type LoaderOptions = GuestOptions & { readonly sample?: unknown };

export function readInput(path: string): Uint8Array {
  try {
    return readShared(path, MOST_BYTES.stdin);
  } catch (error) {
    throw new SpeculaError(
      `cannot read the stdin file "${path}": ${fileProblem(error)}. Give a file, or drop the key.`,
    );
  }
}

export const oneCheckpointOnly = (): SpeculaError =>
  new SpeculaError('a checkpoint is of one program. With --restore, name only that one.');

export class WorkloadLoader {
  /** The options are checked here, so that a suite is never blamed for them. */
  constructor(
    private readonly command: Command,
    private readonly options: LoaderOptions,
    private readonly warn: (message: string) => void,
  ) {
    sliceOf(options);
    guestFilesOf(options, false);
    if (options.restore !== undefined && options.from !== undefined) {
      throw new SpeculaError(
        '--from counts from the start of the program, which a checkpoint has left behind. ' +
          'Give --from to "specula checkpoint", and only --skip with --restore.',
      );
    }
  }

  /** One workload, unless `given` is a whole suite. */
  async load(given: string): Promise<Workload[]> {
    const workloads = await this.loadUnbroken(given);
    const { restore } = this.options;
    if (restore === undefined) return workloads;
    if (workloads.length > 1) throw oneCheckpointOnly();
    const { resumed } = await import('../run/checkpoint/resume.js');
    return workloads.map(({ job, stdin }) => ({ job: resumed(job, restore, this.warn), stdin }));
  }

  private async loadUnbroken(given: string): Promise<Workload[]> {
    if (typeof given !== 'string')
      throw new SpeculaError('no program was given. Give a path, or a name from "specula list".');
    const selection = selectMembers(given);
    if (!selection) return [{ job: await this.jobOf(given, this.options), stdin: undefined }];
    if (selection.isWhole) this.checkWhole(selection);

    const workloads: Workload[] = [];
    for (const member of selection.members) {
      try {
        workloads.push(await this.loadMember(member));
      } catch (error) {
        if (!(error instanceof SpeculaError)) throw error;
        throw new SpeculaError(`in ${selection.suite}/${member.name}: ${error.message}`);
      }
    }
    return workloads;
  }

  private checkWhole({ suite, members }: Selection): void {
    const example = `${suite}/${members[0].name}`;
    if (this.command !== 'compare') {
      throw new SpeculaError(
        `${suite} is a whole suite, and ${this.command} takes one program. Name one, as in ${example}, or use compare.`,
      );
    }
    if (this.options.args?.length) {
      throw new SpeculaError(
        `the programs of ${suite} have their own arguments. Drop the guest's arguments, or name one program, as in ${example}.`,
      );
    }
  }

  /** The caller's options win over the member's, one by one. */
  private async loadMember(member: Member): Promise<Workload> {
    const { options } = this;
    const slice: Partial<Member> = this.command === 'exec' || options.sample ? {} : member;
    const start = options.restore === undefined ? slice : {};
    const job = await this.jobOf(member.program, {
      args: options.args?.length ? options.args : member.args,
      from: options.from ?? start.from,
      skip: options.skip ?? start.skip,
      warmup: options.warmup ?? slice.warmup,
      limit: options.limit ?? slice.limit,
      folder: options.folder ?? member.folder,
      allow: [...(member.allow ?? []), ...(options.allow ?? [])],
      sysroot: options.sysroot ?? member.sysroot,
    });
    return {
      job: { ...job, program: { ...job.program, name: member.name } },
      stdin: member.stdin === undefined || isOwnInput(options.stdin) ? undefined : readInput(member.stdin),
    };
  }

  private async jobOf(given: string, options: GuestOptions): Promise<Job> {
    const isPrivate = ['compare', 'checkpoint'].includes(this.command) || this.options.sample !== undefined;
    const files = guestFilesOf(options, isPrivate);
    const program = await loadProgram(given, this.warn);
    // An unknown symbol must not wait for the runs before it.
    startingPc(program, options.from);
    return {
      program,
      args: (options.args ?? []).map(String),
      slice: sliceOf(options),
      files: filesFor(program, files),
    };
  }
}
