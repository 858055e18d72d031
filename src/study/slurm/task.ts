/** What one task of an array does, on its node. */
import { SpeculaError } from '../../base/errors.js';
import { sharedCopy } from '../../host/io/shared-bytes.js';
import { adoptPlugins } from '../../plugins/load/transfer.js';
import { LocalRunner, makeStart } from '../runs/local.js';
import type { PlannedProgram } from '../runs/plan.js';
import { RunTracker } from '../runs/run-tracker.js';
import { buildId } from '../store/build-id.js';
import { Store } from '../store/store.js';
import { Pool } from '../workers/pool.js';
import { SharedInput } from '../workers/shared-input.js';
import { type Manifest, Submission, type TaskReport } from './submission.js';

const REBUILT = 'Specula was changed after the task was submitted. Give the same command again.';

async function perform(
  submission: Submission,
  { build, store, tasks }: Manifest,
  index: number,
): Promise<TaskReport> {
  const { program: number, keys } = tasks[index];
  if (build !== buildId())
    return { endings: Object.fromEntries(keys.map((key) => [key, { error: REBUILT }])), needsInput: false };

  const { stdin, fileSize, plugins, ...rest } = submission.program(number);
  adoptPlugins(plugins);
  let needsInput = false;
  const read = (): never => {
    needsInput = true;
    throw new SpeculaError('its input has not been sent.');
  };
  const program: PlannedProgram = {
    ...rest,
    input: new SharedInput({ read, fileSize }, stdin && sharedCopy(stdin)),
  };
  const tracker = new RunTracker(new Store(store), (message) =>
    process.stderr.write(`warning: ${message}\n`),
  );
  const runs = tracker.pending(program).filter(({ key }) => keys.includes(key));

  await Pool.serve(
    Number(process.env.SLURM_CPUS_PER_TASK) || 1,
    () => {},
    async (pool) => {
      if (keys.length > 0) return new LocalRunner(pool, tracker).run(program, runs, submission.start(number));
      // Without a start, each run fast-forwards for itself, and reports whatever went wrong here.
      await makeStart(pool, program)
        .then((start) => submission.putStart(number, start))
        .catch((error: Error) => process.stderr.write(`no start was made: ${error.message}\n`));
    },
  );
  const endings = runs.flatMap((run) => {
    const ending = tracker.endingOf(program, run);
    return ending ? [[run.key, ending] as const] : [];
  });
  return { endings: Object.fromEntries(endings), needsInput };
}

export async function runTask(folder: string, index: number): Promise<void> {
  const submission = new Submission(folder);
  const manifest = submission.manifest();
  if (!manifest)
    throw new SpeculaError(`this node cannot read ${folder}. Give --store a folder that the nodes share.`);
  submission.putReport(index, await perform(submission, manifest, index));
}
