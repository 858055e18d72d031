import { SpeculaError } from '../../base/errors.js';
import { printable } from '../../base/printable.js';
import { sha256Of } from '../../base/sha256.js';
import type { Job } from '../../workload/job.js';
import { readCheckpoint } from './file.js';

const SHOWN_DIGITS = 12;

const listed = (args: readonly string[]): string =>
  args.length === 0
    ? 'no arguments'
    : `the arguments ${printable(args.map((arg) => JSON.stringify(arg)).join(' '))}`;

/** The same job, but from a checkpoint. The guest's files and input are checked when it starts. */
export function resumed(job: Job, path: string, warn: (message: string) => void): Job {
  const { program, args, from, skip, snapshot, fileHash } = readCheckpoint(path);
  const name = printable(program.name);
  const sha256 = sha256Of(job.program.file);
  if (sha256 !== program.sha256) {
    const [made, given] = [program.sha256, sha256].map((digest) => digest.slice(0, SHOWN_DIGITS));
    throw new SpeculaError(
      `the checkpoint "${path}" is of another binary: ${name}, whose SHA-256 starts ${made}, while that of ` +
        `${job.program.name} starts ${given}. Give that very binary, or make the checkpoint again.`,
    );
  }
  if (JSON.stringify(args) !== JSON.stringify(job.args)) {
    throw new SpeculaError(
      `the checkpoint "${path}" was made with ${listed(args)}, and this run has ${listed(job.args)}. ` +
        'Give the same after --, or make the checkpoint again.',
    );
  }
  if (program.name !== job.program.argv0)
    warn(`the program was called ${name} when the checkpoint was made, and the guest keeps that name`);
  return {
    ...job,
    program: { ...job.program, argv0: program.name },
    slice: { ...job.slice, restored: { from: from ?? undefined, skip } },
    snapshot,
    checkpointHash: fileHash,
  };
}
