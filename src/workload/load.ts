/** Turns a program's description into checked jobs: one, or one for each member of a suite. */
import { fileProblem, SpeculaError } from '../base/errors.js';
import { MOST_BYTES } from '../base/limits.js';
import { readShared } from '../host/io/shared-bytes.js';
import { findSysroot } from '../os/sysroot.js';
import type { Job, Workload } from './job.js';
import { loadProgram } from './program.js';
import { bySliceCount, prewarmProblem, prewarmWithin, sliceOf, startingPc } from './slice.js';
import { checkedFolder } from './spec/folders.js';
import { type GuestSpec, overlay, type ProgramSpec, withoutStart } from './spec/spec.js';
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

function checkSeveral({ suite, members, kind }: Selection, spec: ProgramSpec, { command }: Purpose): void {
  const whole = kind === 'group' ? `${spec.program} is a group` : `${suite} is a whole suite`;
  const example = `${suite}/${members[0].name}`;
  if (command !== 'compare') {
    throw new SpeculaError(
      `${whole}, and ${command} takes one program. Name one, as in ${example}, or use compare.`,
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
    throw new SpeculaError(`${whole}, whose programs have their own names and input. Name one.`);
}

const hasSlice = ({ restore, from, skip, warmup, limit }: GuestSpec): boolean =>
  (restore ?? from ?? skip ?? warmup ?? limit) !== undefined;

/** A suite's sample gives way to a slice that the caller asks for. */
function takesOwnSample({ sample }: Member, given: GuestSpec, { command, isSampled }: Purpose): boolean {
  const isTimed = command === 'run' || command === 'compare';
  return sample !== undefined && isTimed && (isSampled === true || !hasSlice(given));
}

/** A suite's slices are for timing runs. `exec` covers the whole program, and so does a sample that is not the suite's. */
function usedPartOf(member: Member, { restore }: GuestSpec, { command, isSampled }: Purpose): Member {
  if (command === 'exec' || (isSampled && member.sample === undefined))
    return { ...member, from: undefined, ...bySliceCount(() => undefined) };
  const rest = restore === undefined ? member : withoutStart(member);
  return isSampled ? { ...rest, prewarm: undefined } : rest;
}

async function loadMember(
  member: Member,
  given: GuestSpec,
  purpose: Purpose,
  warn: (message: string) => void,
): Promise<Omit<Workload, 'stdinFile'> & { stdin: GuestSpec['stdin'] }> {
  const spec = takesOwnSample(member, given, purpose) ? member.sample : undefined;
  const use = { ...purpose, isSampled: purpose.isSampled || spec !== undefined };
  const whole = overlay(usedPartOf(member, given, use), given);
  const job = await loadJob(
    { ...whole, prewarm: given.prewarm ?? prewarmWithin(whole.prewarm, whole) },
    use,
    warn,
  );
  const isUntouched = !hasSlice(given) && !given.args?.length;
  return { job, stdin: whole.stdin, sample: spec === undefined ? undefined : { spec, isUntouched } };
}

/** `spec` has come through `overlay`, and wins over what a suite says. Its checkpoint is not read here. */
export async function loadWorkloads(
  spec: ProgramSpec,
  purpose: Purpose,
  warn: (message: string) => void,
): Promise<Workload[]> {
  const { program, ...given } = spec;
  const selection = selectMembers(program);
  if (selection && selection.kind !== 'member') checkSeveral(selection, spec, purpose);
  const stdinFile = readStdinFile(spec.stdin);
  if (!selection) return [{ job: await loadJob(spec, purpose, warn), stdinFile }];

  const workloads: Workload[] = [];
  for (const member of selection.members) {
    try {
      const { stdin, ...loaded } = await loadMember(member, given, purpose, warn);
      workloads.push({ ...loaded, stdinFile: stdinFile ?? readStdinFile(stdin) });
    } catch (error) {
      if (!(error instanceof SpeculaError)) throw error;
      throw new SpeculaError(`in ${selection.suite}/${member.name}: ${error.message}`);
    }
  }
  return workloads;
}
