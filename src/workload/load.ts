/** Turns a program's description into checked jobs: one, or one for each member of a suite. */
import { fileProblem, SpeculaError } from '../base/errors.js';
import { MOST_BYTES } from '../base/limits.js';
import { readShared } from '../host/io/shared-bytes.js';
import { findSysroot } from '../os/sysroot.js';
import type { Job, Workload } from './job.js';
import { loadProgram } from './program.js';
import { bySliceCount, prewarmProblem, sliceOf, startingPc } from './slice.js';
import { checkedFolder } from './spec/folders.js';
import { overlay, type ProgramSpec, withoutStart } from './spec/spec.js';
import { type Selection, selectMembers } from './suite/selection.js';
import type { Member } from './suite/suite-file.js';

/** What the jobs are for. */
export interface Purpose {
  readonly command: 'run' | 'exec' | 'compare' | 'checkpoint';
  readonly isSampled?: boolean;
}

export const oneCheckpointOnly = (): SpeculaError =>
  new SpeculaError('a checkpoint is of one program. With --restore, name only that one.');

function readStdinFile(path: string | null | undefined): Uint8Array | undefined {
  try {
    return path ? readShared(path, MOST_BYTES.stdin) : undefined;
  } catch (error) {
    throw new SpeculaError(
      `cannot read the stdin file "${path}": ${fileProblem(error)}. Give a file, or drop the key.`,
    );
  }
}

async function loadJob(
  spec: ProgramSpec,
  { command, isSampled = false }: Purpose,
  warn: (message: string) => void,
): Promise<Job> {
  const { name, args = [], folder = checkedFolder('folder', '.'), allow = [] } = spec;
  // A sampled run is warmed before each interval.
  const problem = isSampled ? undefined : prewarmProblem(spec);
  if (problem) throw new SpeculaError(problem);
  const program = await loadProgram(spec.program, warn);
  // Neither an unknown symbol nor a missing loader may wait for the runs before it.
  startingPc(program, spec.from);
  const sysroot = findSysroot(program.executable, spec.sysroot);
  // A guest that runs many times must find the host's files unchanged each time.
  const isPrivate = isSampled || command === 'compare' || command === 'checkpoint';
  return {
    program: { ...program, name: name ?? program.name },
    args,
    slice: sliceOf(spec),
    files: { folder, allow, sysroot, isPrivate, programPath: program.path },
  };
}

function checkWholeSuite({ suite, members }: Selection, spec: ProgramSpec, { command }: Purpose): void {
  const example = `${suite}/${members[0].name}`;
  if (command !== 'compare') {
    throw new SpeculaError(
      `${suite} is a whole suite, and ${command} takes one program. Name one, as in ${example}, or use compare.`,
    );
  }
  if (spec.args?.length) {
    throw new SpeculaError(
      `the programs of ${suite} have their own arguments. Drop the guest's arguments, or name one program, as in ${example}.`,
    );
  }
  if (members.length === 1) return;
  if (spec.restore !== undefined) throw oneCheckpointOnly();
  if (spec.name ?? spec.stdin)
    throw new SpeculaError(
      `${spec.program} is a whole suite, whose programs have their own names and input. Name one.`,
    );
}

/** A suite's slices are for timing runs. `exec` and sampling cover the whole program. */
function usedPartOf(member: Member, { restore }: ProgramSpec, { command, isSampled }: Purpose): Member {
  if (command === 'exec' || isSampled)
    return { ...member, from: undefined, ...bySliceCount(() => undefined) };
  return restore === undefined ? member : withoutStart(member);
}

/** `spec` has come through `overlay`, and wins over what a suite says. Its checkpoint is not read here. */
export async function loadWorkloads(
  spec: ProgramSpec,
  purpose: Purpose,
  warn: (message: string) => void,
): Promise<Workload[]> {
  const { program, ...given } = spec;
  const selection = selectMembers(program);
  if (selection?.isWhole) checkWholeSuite(selection, spec, purpose);
  const stdinFile = readStdinFile(spec.stdin);
  if (!selection) return [{ job: await loadJob(spec, purpose, warn), stdinFile }];

  const workloads: Workload[] = [];
  for (const member of selection.members) {
    try {
      const whole = overlay(usedPartOf(member, spec, purpose), given);
      const job = await loadJob(whole, purpose, warn);
      workloads.push({ job, stdinFile: stdinFile ?? readStdinFile(whole.stdin) });
    } catch (error) {
      if (!(error instanceof SpeculaError)) throw error;
      throw new SpeculaError(`in ${selection.suite}/${member.name}: ${error.message}`);
    }
  }
  return workloads;
}
