/** Opens what `--json` stored: a comparison, or one timing run, which becomes a comparison of one. */
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { fileProblem, SpeculaError } from '../base/errors.js';
import { MOST_BYTES } from '../base/limits.js';
import { printable } from '../base/printable.js';
import { checkFormat, isTable, type Table } from '../host/text/table-file.js';
import { decodeText, readAtMost } from '../host/text/text-file.js';
import { oraclesOf } from '../predict/sees-future.js';
import { RESULT_FORMAT } from '../run/result.js';
import { type AnyRun, type Comparison, hasFailed, runsByProgram } from './comparison.js';
import { referencesOf } from './design/versus.js';

const REMEDY = 'Give a file that "specula compare" or "specula run" wrote with --json.';

/** The fields that reports read. Those that earlier releases did not store are optional. */
function schemas(): Record<'comparison' | 'failed' | 'timed', z.ZodType> {
  const count = z.int().nonnegative();
  const amount = z.number().nonnegative();
  const counts = z.record(z.string(), count);
  const scalar = z.union([z.string(), z.number(), z.boolean()]);
  const orTableOf = (inner: z.ZodType): z.ZodType => z.union([scalar, z.record(z.string(), inner)]);
  const mechanism = z.object({ name: z.string() }).catchall(scalar);
  const score = z.object({ eligible: count, predicted: count, correct: count, storageBits: amount });
  const cache = z.object({ accesses: count, misses: count }).catchall(count);
  const name = z.string().nullable();
  const estimate = z.object({ value: amount, margin: amount.nullable() });
  const run = z.object({
    program: z.string(),
    args: z.array(z.string()),
    exitCode: z.int(),
    config: z
      .object({
        branch: mechanism,
        observers: z.string().optional(),
        dependence: mechanism,
        address: mechanism,
        value: mechanism,
        renaming: mechanism,
        recovery: z.string(),
      })
      .catchall(orTableOf(orTableOf(orTableOf(scalar)))),
  });
  return {
    comparison: z.object({
      title: z.string().optional(),
      description: z.string().optional(),
      points: z.array(z.record(z.string(), scalar)).min(1),
      versus: z.record(z.string(), scalar).optional(),
      runs: z.array(z.object({})).min(1),
      host: z
        .object({ version: z.string(), command: z.array(z.string()), study: z.string() })
        .partial()
        .optional(),
    }),
    failed: run.extend({ error: z.string() }),
    timed: run.extend({
      from: z.string().nullish(),
      skip: count,
      prewarm: count.optional(),
      warmup: count,
      limit: count.nullable(),
      marked: z.boolean().optional(),
      seesFuture: z.boolean().optional(),
      fault: z
        .object({
          pc: z.string(),
          function: z.string().nullable(),
          instruction: z.string().nullable(),
          cause: z.string(),
        })
        .nullable(),
      instructions: count,
      uncountedCalls: count.optional(),
      cycles: count,
      ipc: amount,
      cpiStack: counts.optional(),
      stalls: counts.optional(),
      loads: count,
      stores: count,
      branches: z.object({ committed: count, mispredicted: count }),
      wrongPath: z.object({ fetched: count, executed: count, loads: count }),
      dependence: z.object({ violations: count, falseDependences: count, storageBits: amount }),
      address: score,
      value: score,
      renaming: score,
      observers: z.array(score.extend({ name: z.string() })).optional(),
      overlap: counts.optional(),
      recovery: z.object({ squashes: count, reissued: count }),
      caches: z.object({ l1i: cache, l1d: cache, l2: cache, l3: cache }),
      profile: z
        .object({
          loads: z.array(
            z.object({
              pc: z.string(),
              instruction: z.string(),
              function: name,
              source: name,
              cycles: amount,
            }),
          ),
          functions: z.array(z.object({ name, cycles: amount })).optional(),
        })
        .optional(),
      sample: z
        .object({
          method: z.enum(['simpoint', 'periodic']),
          seed: z.number(),
          interval: count,
          warmup: count,
          functionalWarmup: count,
          branchWarmup: count,
          cpi: estimate,
          speedup: estimate.optional(),
          population: count,
          intervals: z.array(z.object({ instructions: count, cycles: count })),
        })
        .optional(),
    }),
  };
}

function parse(path: string, label: string): unknown {
  let text: string;
  try {
    text = decodeText(readAtMost(path, MOST_BYTES.results));
  } catch (error) {
    throw new SpeculaError(`cannot read ${label}: ${printable(fileProblem(error))}. Check the path.`);
  }
  try {
    return JSON.parse(text);
  } catch (error) {
    const problem = text.trimStart().startsWith('{')
      ? `is damaged or cut short: ${printable((error as Error).message)}`
      : `is ${text.trim() === '' ? 'empty' : 'not a file of results in JSON'}`;
    throw new SpeculaError(`${label} ${problem}. ${REMEDY}`);
  }
}

const damaged = (label: string, problem: string): SpeculaError =>
  new SpeculaError(`${label} is damaged: ${printable(problem)}. Run the command that wrote it again.`);

function check(value: unknown, schema: z.ZodType, label: string, within: readonly PropertyKey[] = []): void {
  const issue = schema.safeParse(value).error?.issues[0];
  if (issue)
    throw damaged(
      label,
      `${[...within, ...issue.path].join('.')} is missing or wrong (${issue.message.replace('undefined', 'nothing')})`,
    );
}

/** This reads a hybrid's components and the observers, which the schema knows only as text. */
function hasOracle({ config }: AnyRun, label: string): boolean {
  try {
    return oraclesOf(config).length > 0;
  } catch (error) {
    if (!(error instanceof SpeculaError)) throw error;
    throw damaged(label, `a machine in it is wrong (${error.message.replace(/\.$/, '')})`);
  }
}

/** Releases that did not store these fields did not have what they describe, except that they had oracles. */
function upToDate(run: AnyRun, label: string): AnyRun {
  const byConfig = hasOracle(run, label);
  if (hasFailed(run)) return run;
  const { from = null, marked = false, uncountedCalls = 0, observers = [], overlap = {} } = run;
  const { seesFuture = byConfig, prewarm = 0 } = run;
  return { ...run, from, marked, uncountedCalls, observers, overlap, seesFuture, prewarm };
}

/** Reports find a run by its position, so one that is out of place would be set against the wrong baseline. */
function checkGrid(comparison: Comparison<AnyRun>, label: string): void {
  const { points, runs } = comparison;
  if (runs.length % points.length !== 0)
    throw damaged(label, `its ${runs.length} runs are not one for each program at ${points.length} points`);
  const observersAt = new Map<number, number>();
  for (const ofProgram of runsByProgram(comparison)) {
    for (const [point, run] of ofProgram.entries()) {
      if (run.program !== ofProgram[0].program)
        throw damaged(label, `a run of ${run.program} is among those of ${ofProgram[0].program}`);
      if (!isDeepStrictEqual(run.config, runs[point].config))
        throw damaged(
          label,
          `${run.program} has another machine at point ${point + 1} than ${runs[0].program}`,
        );
      if (hasFailed(run)) continue;
      if (run.observers.length !== (observersAt.get(point) ?? run.observers.length))
        throw damaged(label, `${run.program} has other observers than the rest`);
      observersAt.set(point, run.observers.length);
    }
  }
}

function checkVersus(comparison: Comparison<AnyRun>, label: string): void {
  try {
    referencesOf(comparison);
  } catch (error) {
    if (!(error instanceof SpeculaError)) throw error;
    throw damaged(label, 'its versus leaves a point with nothing to be compared with');
  }
}

export const comparisonOfOne = (run: AnyRun): Comparison<AnyRun> => ({
  format: RESULT_FORMAT,
  points: [{}],
  runs: [run],
});

export function readResults(path: string): Comparison<AnyRun> {
  const label = `"${printable(path)}"`;
  const file = parse(path, label);
  // A newer format may be laid out in any way.
  if (isTable(file) && typeof file.format === 'number' && file.format > RESULT_FORMAT)
    checkFormat(file.format, RESULT_FORMAT, label);
  if (!isTable(file) || !('points' in file || 'exitCode' in file))
    throw new SpeculaError(`${label} holds neither a comparison nor a run. ${REMEDY}`);
  checkFormat(file.format, RESULT_FORMAT, label);
  const isComparison = 'points' in file;
  if (!isComparison && 'instructions' in file && !('cycles' in file || 'config' in file))
    throw new SpeculaError(`${label} is a result of "specula exec", which has no timing. ${REMEDY}`);

  const { comparison: ofComparison, failed, timed } = schemas();
  if (isComparison) check(file, ofComparison, label);
  for (const [index, run] of (isComparison ? (file.runs as Table[]) : [file]).entries())
    check(run, 'error' in run ? failed : timed, label, isComparison ? ['runs', index] : []);

  const checked = file as unknown as Comparison<AnyRun> | AnyRun;
  const stored = 'points' in checked ? checked : comparisonOfOne(checked);
  const comparison = { ...stored, runs: stored.runs.map((run) => upToDate(run, label)) };
  checkGrid(comparison, label);
  checkVersus(comparison, label);
  return comparison;
}
