/** The flags that say where results go, and their delivery there. */
import type { Options } from 'yargs';
import { REFUSAL_STATUS } from '../base/errors.js';
import { comparisonCaveats, comparisonTable } from '../report/comparison.js';
import { guestStatus } from '../report/table.js';
import { type AnyRun, type Comparison, hasFailed } from '../study/comparison.js';
import { OutputFile } from '../study/output-file.js';
import { type Channels, type Flags, latest } from './options.js';

export const REPORT_FLAGS: Record<string, Options> = {};

export class Reports {
  private readonly json: OutputFile | undefined;

  /** Checks everything, so that no run is wasted. `inputs` are the paths that the command reads. */
  constructor(flags: Flags, inputs: readonly string[]) {
    const path = latest(flags, 'json');
    this.json = path === undefined ? undefined : new OutputFile(path, inputs);
  }

  /** Returns the exit status. */
  async deliver(comparison: Comparison<AnyRun>, { terminal, log }: Channels): Promise<number> {
    terminal.clearProgress();
    // The file goes first, so that a reader who closes the pipe early does not cost the results.
    try {
      this.json?.writeJson(comparison);
    } finally {
      if (!this.json?.isStdout) terminal.print(comparisonTable(comparison, terminal.width));
    }
    for (const caveat of comparisonCaveats(comparison)) log.write('warn', caveat);
    return comparison.runs.some(hasFailed) ? REFUSAL_STATUS : guestStatus(comparison.runs);
  }
}
