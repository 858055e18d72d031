/** The flags that say where results go, and their delivery there. */
import type { Options } from 'yargs';
import { REFUSAL_STATUS, SpeculaError } from '../../base/errors.js';
import { BrokenPipe } from '../../host/io/descriptors.js';
import { OutputFile, placeOf } from '../../host/output/output-file.js';
import { importLate, packageVersion } from '../../host/package-files.js';
import { comparisonCsv } from '../../report/files/csv.js';
import { comparisonMarkdown } from '../../report/files/markdown.js';
import { checkGuard, type Guard, parseTolerance, type Verdict } from '../../report/guard.js';
import { comparisonTable, guestCaveats } from '../../report/terminal/comparison.js';
import { failures, guestStatus } from '../../report/terminal/table.js';
import { complaints, headline, verdictTable } from '../../report/terminal/verdict.js';
import type { ExecutionResult } from '../../run/result.js';
import { type AnyRun, type Comparison, hasFailed } from '../../study/comparison.js';
import { comparisonOfOne, readResults } from '../../study/results-file.js';
import { type Channels, type Flags, latest, text } from './flags.js';
import { loadsShown } from './insight.js';

const REGRESSION_STATUS = 1;
/** A run takes about 11 kB, and the whole file must fit in one string. */
const MOST_RUNS_IN_JSON = 40_000;
const GROUP = 'Reports:';
/** The run itself writes these, and they must not share a place with the rest. */
const STREAMED = ['pipeview', 'commit-log'];

export const REPORT_FLAGS: Record<string, Options> = {
  csv: text('Write a row for each run to this file; - for stdout', GROUP),
  html: text('Write a page of charts and tables to this file; - for stdout', GROUP),
  markdown: text('Write tables for a pull request to this file; - for stdout', GROUP),
  against: text("Results from --json: fail if any run's cycles have grown since", GROUP),
  tolerance: text('The growth that --against allows, such as 1%; the default is 0%', GROUP),
};

type Renderer = (
  comparison: Comparison<AnyRun>,
  verdict?: Verdict,
  profileRows?: number,
) => string | Promise<string>;
type Step = () => void | Promise<void>;

const RENDERERS: Record<string, Renderer> = {
  csv: comparisonCsv,
  markdown: comparisonMarkdown,
  async html(comparison, verdict, profileRows) {
    const page = (await importLate('dist/report/page/page.js')) as typeof import('../../report/page/page.js');
    return page.comparisonPage(comparison, verdict, profileRows);
  },
};

/** By flag. Were the baseline written over, each run would be judged by the last, and a regression would pass on a second try. */
function outputsOf(flags: Flags, inputs: readonly string[]): Map<string, OutputFile> {
  const outputs = new Map<string, OutputFile>();
  const flagsByPlace = new Map<string, string>();
  for (const flag of ['against', 'json', ...Object.keys(RENDERERS), ...STREAMED]) {
    const path = latest(flags, flag);
    if (path === undefined) continue;
    if (flag !== 'against') outputs.set(flag, new OutputFile(path, inputs));
    const place = placeOf(path);
    const rival = flagsByPlace.get(place);
    if (rival === 'against') {
      throw new SpeculaError(
        `--${flag} would write over the baseline "${path}". Choose another path, and copy the results over the baseline when you accept them.`,
      );
    }
    if (rival)
      throw new SpeculaError(
        `--${rival} and --${flag} both write to "${path}". Give each a place of its own.`,
      );
    if (path !== '/dev/null') flagsByPlace.set(place, flag);
  }
  return outputs;
}

function guardOf(flags: Flags, inputs: readonly string[]): Guard | undefined {
  const [path, given] = [latest(flags, 'against'), latest(flags, 'tolerance')];
  if (path === undefined) {
    if (given !== undefined) throw new SpeculaError('--tolerance needs a baseline. Add --against FILE.');
    return undefined;
  }
  const tolerance = parseTolerance(given ?? '0%');
  const baseline = readResults(path);
  if (inputs.map(placeOf).includes(placeOf(path)))
    throw new SpeculaError(
      `"${path}" would be its own baseline, and could never fail. Give --against earlier results.`,
    );
  return { path, baseline, tolerance };
}

/** One step that fails does not cost the rest. All the failures are told. */
async function attemptAll(steps: readonly Step[], { log }: Channels): Promise<void> {
  const errors: unknown[] = [];
  for (const step of steps) {
    try {
      await step();
    } catch (error) {
      errors.push(error);
    }
  }
  const failures = errors.filter((error) => !(error instanceof BrokenPipe));
  for (const error of failures.slice(0, -1)) log.write('error', (error as Error).message);
  if (errors.length > 0) throw failures.at(-1) ?? errors[0];
}

function announce(verdict: Verdict, { log }: Channels): void {
  for (const note of verdict.notes) log.write('warn', note);
  if (verdict.hasPassed) return;
  for (const complaint of complaints(verdict)) log.write('error', complaint);
  log.write('error', `${headline(verdict)} If that is intended, store a new baseline with --json.`);
}

export class Reports {
  private readonly outputs: Map<string, OutputFile>;
  private readonly guard: Guard | undefined;
  private readonly profileRows: number;

  /** Checks everything, so that no run is wasted. `inputs` are the paths that the command reads. */
  constructor(flags: Flags, inputs: readonly string[]) {
    this.outputs = outputsOf(flags, inputs);
    this.guard = guardOf(flags, inputs);
    this.profileRows = loadsShown(flags);
  }

  /** Whether a file goes to stdout, where it must stand alone. */
  get isStdout(): boolean {
    return [...this.outputs.values()].some(({ isStdout }) => isStdout);
  }

  checkRoomFor(runs: number): void {
    if (runs > MOST_RUNS_IN_JSON && this.outputs.has('json'))
      throw new SpeculaError(
        `--json holds at most ${MOST_RUNS_IN_JSON} runs, and the comparison has ${runs}. Use --csv, or split it.`,
      );
  }

  /** Returns the exit status. */
  async deliver(comparison: Comparison<AnyRun>, channels: Channels): Promise<number> {
    const { terminal, log } = channels;
    terminal.clearProgress();
    const status = await this.publish(comparison, comparison, channels, (verdict) => {
      if (!this.isStdout)
        terminal.print(
          comparisonTable(comparison, terminal.width, this.profileRows) +
            (verdict ? verdictTable(verdict) : ''),
        );
      for (const failure of failures(comparison)) log.write('error', failure);
      for (const caveat of guestCaveats(comparison)) log.write('warn', caveat);
    });
    return comparison.runs.some(hasFailed) ? REFUSAL_STATUS : guestStatus(comparison.runs) || status;
  }

  /** `--json` gets the result itself, and the rest a comparison of one. Returns the exit status. */
  async deliverRun(result: Omit<ExecutionResult, 'dumps'>, channels: Channels): Promise<number> {
    const host = { version: packageVersion(), command: process.argv.slice(2) };
    // Only `run` has the flags that read the comparison, so its result is timed.
    const comparison = { ...comparisonOfOne(result as AnyRun), host };
    const status = await this.publish(result, comparison, channels, (verdict) => {
      if (verdict) channels.terminal.say(verdictTable(verdict));
    });
    return result.exitCode || status;
  }

  /** Returns the guard's status. The files go first, so that a reader who closes the pipe early does not cost them. */
  private async publish(
    json: object,
    comparison: Comparison<AnyRun>,
    channels: Channels,
    show: (verdict: Verdict | undefined) => void,
  ): Promise<number> {
    let verdict: Verdict | undefined;
    const steps: Step[] = [
      () => this.outputs.get('json')?.writeJson(json),
      () => {
        verdict = this.guard && checkGuard(this.guard, comparison);
      },
      ...Object.entries(RENDERERS).map(
        ([flag, render]) =>
          async () =>
            this.outputs.get(flag)?.write(await render(comparison, verdict, this.profileRows)),
      ),
      () => show(verdict),
      () => verdict && announce(verdict, channels),
    ];
    await attemptAll(steps, channels);
    return verdict?.hasPassed === false ? REGRESSION_STATUS : 0;
  }
}
