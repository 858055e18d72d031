import { SpeculaError } from '../../base/errors.js';
import type { Workload } from '../../workload/job.js';
import { loadWorkloads, type Purpose } from '../../workload/load.js';
import type { ProgramSpec } from '../../workload/spec/spec.js';

/** Loads a program, and makes its job start at the checkpoint that `spec` names, if it names one. */
export async function loadAndRestore(
  spec: ProgramSpec,
  purpose: Purpose,
  warn: (message: string) => void,
): Promise<Workload[]> {
  if (spec.restore === undefined) return loadWorkloads(spec, purpose, warn);
  if (spec.from !== undefined) {
    throw new SpeculaError(
      '--from counts from the start of the program, which a checkpoint has left behind. ' +
        'Give --from to "specula checkpoint", and only --skip with --restore.',
    );
  }
  const [workload] = await loadWorkloads(spec, purpose, warn);
  // The file format's schemas take time to load, and most runs need none.
  const { resumed } = await import('./resume.js');
  return [{ ...workload, job: resumed(workload.job, spec.restore, warn) }];
}
