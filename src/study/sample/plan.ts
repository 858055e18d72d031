/** Which intervals of a program are simulated, and with what warm-up. It is the same for every machine. */
import { SpeculaError } from '../../base/errors.js';
import { SeededRandom, scramble } from '../../base/scramble.js';
import type { ProgressHandler } from '../../run/steps/fast-forward.js';
import type { HostConsole } from '../../run/steps/host-console.js';
import type { Job } from '../../workload/job.js';
import {
  branchWarmupFor,
  FEWEST_SAMPLED,
  functionalWarmupFor,
  mostClustersFor,
  periodicCountFor,
  periodicIntervalFor,
  warmupFor,
} from './defaults.js';
import { type Loaded, saveFiles } from './files.js';
import type { SampleSettings } from './settings.js';
import { type Choice, pickSimpoints } from './simpoint.js';
import { type Span, type Survey, survey } from './survey.js';

export interface SampleJob {
  readonly job: Job;
  readonly settings: SampleSettings;
  readonly loaded: Loaded | undefined;
  /** Its plan and its starts stay in the cache. */
  readonly isKept: boolean;
}

/** Its warm-ups are shorter than the plan's if there is no room for them. */
export interface PlannedInterval extends Choice {
  readonly start: number;
  readonly warmup: number;
  readonly functionalWarmup: number;
}

export interface Plan extends Omit<Survey, 'profile'> {
  readonly interval: number;
  readonly warmup: number;
  readonly functionalWarmup: number;
  readonly branchWarmup: number;
  /** In the order in which they run. */
  readonly intervals: readonly PlannedInterval[];
  /** What the guest printed, if the sample is to be kept. */
  readonly output: HostConsole['record'];
  readonly seconds: number;
}

interface Selection {
  readonly interval: number;
  readonly choices: readonly Choice[];
}

/** Of the span: more than this in no whole interval is worth a warning. */
const LARGEST_TAIL = 0.02;
/** Another tool's count of a program's instructions differs a little from ours. */
const LENGTH_TOLERANCE = 0.01;

/** Evenly spaced, from a random offset. */
export function pickPeriodically(population: number, wanted: number, seed: number): Choice[] {
  const count = Math.min(wanted, population);
  const offset = (new SeededRandom(scramble(seed)).nextWord() >>> 0) / 2 ** 32;
  return Array.from({ length: count }, (_, turn) => ({
    index: Math.floor((turn * population + Math.floor(offset * population)) / count),
    weight: 1 / count,
  }));
}

function checkFit(
  { path, interval, projected, choices }: Loaded,
  population: number,
  exitCode: number,
): void {
  const needed = projected?.length ?? 0;
  const last = choices?.at(-1)?.index ?? 0;
  const isAsLong = !projected || Math.abs(needed - population) <= 1 + LENGTH_TOLERANCE * population;
  if (isAsLong && last < population) return;
  throw new SpeculaError(
    `"${path}" ${isAsLong ? `names interval ${last}` : `has ${needed} intervals`}, and this run has ${population} of ${interval} instructions${exitCode === 0 ? '' : `, and ends with status ${exitCode}`}. ` +
      'Give the program, arguments, input and slice that the files were made with.',
  );
}

/** Undefined if the span is too short to sample. */
function select(
  { settings, loaded }: SampleJob,
  { span, profile, description }: Survey,
): Selection | undefined {
  const { method, count, seed, save } = settings;
  const { instructions } = span;
  const interval =
    loaded?.interval ?? profile?.interval ?? settings.interval ?? periodicIntervalFor(instructions);
  const population = Math.floor(instructions / interval);
  // The fault is what the user must hear of, and not that the files suit a longer run.
  if (description.fault && population === 0) return undefined;
  if (loaded) checkFit(loaded, population, description.exitCode);
  if (save !== undefined && population === 0) {
    throw new SpeculaError(
      `there is nothing for --sample-save to write, since ${instructions} instructions make no interval of ${interval}. Lower --sample-interval.`,
    );
  }
  const isUpToUs = (settings.interval ?? save ?? loaded) === undefined;
  if ((isUpToUs && instructions < FEWEST_SAMPLED) || population < (method === 'periodic' ? 2 : 1))
    return undefined;
  if (method === 'periodic')
    return { interval, choices: pickPeriodically(population, count ?? periodicCountFor(instructions), seed) };

  const projected = (loaded ?? profile)?.projected?.slice(0, population) ?? [];
  const choices = loaded?.choices ?? pickSimpoints(projected, count ?? mostClustersFor(instructions), seed);
  if (save !== undefined) saveFiles(save, profile?.vectors ?? [], choices);
  return { interval, choices };
}

function place(
  choice: Choice,
  interval: number,
  span: Span,
  wanted: number,
  functional: number,
): PlannedInterval {
  const start = span.start + choice.index * interval;
  const warmup = Math.min(wanted, start - span.coldAt);
  return { ...choice, start, warmup, functionalWarmup: Math.min(functional, start - warmup - span.coldAt) };
}

/** The guest's output goes to the console here, and nowhere else. */
export async function planSample(
  sample: SampleJob,
  console: HostConsole,
  report: ProgressHandler,
): Promise<Plan> {
  const startedAt = performance.now();
  const { job, settings, loaded } = sample;
  if (sample.isKept) console.record = [];
  const found = await survey(
    job,
    settings.method === 'simpoint' && !loaded ? settings : undefined,
    console,
    report,
  );
  const { span, description } = found;
  const { instructions } = span;
  const selection = select(sample, found);
  const { interval, choices } = selection ?? { interval: instructions, choices: [{ index: 0, weight: 1 }] };
  if (!selection && !description.fault)
    console.warn(`${instructions} instructions are too few to sample, so they are all simulated`);
  if (instructions % interval > LARGEST_TAIL * instructions) {
    console.warn(
      `the last ${instructions % interval} instructions make no whole interval, and are taken to be like the rest. Lower --sample-interval`,
    );
  }

  const usualWarmup = settings.warmup ?? warmupFor(instructions, choices.length);
  // One interval of everything is the full run, so it has that run's warm-up.
  const warmup = selection ? usualWarmup : Math.max(usualWarmup, job.slice.warmup);
  const functionalWarmup =
    settings.functionalWarmup ?? (job.slice.prewarm || functionalWarmupFor(instructions, choices.length));
  return {
    description,
    span,
    interval,
    warmup,
    functionalWarmup,
    branchWarmup: settings.branchWarmup ?? branchWarmupFor(instructions, choices.length),
    intervals: choices.map((choice) => place(choice, interval, span, warmup, functionalWarmup)),
    output: console.record,
    seconds: (performance.now() - startedAt) / 1000,
  };
}
