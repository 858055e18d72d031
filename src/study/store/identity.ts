import { sha256Of } from '../../base/sha256.js';
import type { Job } from '../../workload/job.js';
import type { SharedInput } from '../workers/shared-input.js';

/** All that is known ahead to decide which instructions a job runs. `Inputs` has the rest. */
export function identityOf(
  { program, args, slice, checkpointHash }: Job,
  { fileSize }: SharedInput,
): unknown {
  const { name, argv0, file, executable } = program;
  return [name, argv0, sha256Of(file), executable.isBareMetal, args, slice, checkpointHash, fileSize];
}
