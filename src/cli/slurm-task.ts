/** The program that Slurm starts for each task: FOLDER INDEX. */
import { REFUSAL_STATUS } from '../base/errors.js';
import { runTask } from '../study/slurm/task.js';
import { tuneEngine } from './engine-flags.js';

const [folder, index] = process.argv.slice(2);
tuneEngine();
runTask(folder, Number(index)).catch((error: Error) => {
  process.stderr.write(`${error.message}\n`);
  process.exitCode = REFUSAL_STATUS;
});
