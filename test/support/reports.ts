/** Stored results with counts that a test chooses, and what the command makes of them. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { resolveConfig } from '../../src/index.js';
import { fileWith, newFolder, specula } from './tools.js';

let template = '';

/** A real result, of 12,000 instructions and 2,000 loads. `set` gives its machine. */
export function runOf(program, cycles, { set = {}, value = {}, ...fields } = {}) {
  template ||= specula(['run', 'lzw', '--limit', '100', '--json', '-']).stdout;
  const run = JSON.parse(template);
  const noCycles = Object.fromEntries(Object.keys(run.cpiStack).map((cause) => [cause, 0]));
  const instructions = fields.instructions ?? 12_000;
  return {
    ...run,
    program,
    limit: null,
    config: resolveConfig({ set }),
    instructions,
    cycles,
    ipc: instructions / cycles,
    cpiStack: { ...noCycles, base: 1500, memory: cycles - 1500 },
    loads: 2000,
    value: { ...run.value, ...value },
    ...fields,
  };
}

export const failed = ({ format, program, args, config }, error = 'the worker was killed') => ({
  format,
  program,
  args,
  exitCode: 125,
  error,
  config,
});

export const faulted = (run) => ({
  ...run,
  exitCode: 139,
  fault: { pc: '0x100', function: 'main', instruction: 'ld a0, 0(zero)', cause: 'load from 0x0' },
});

export const predictions = (predicted, correct, kilobytes) => ({
  eligible: 2000,
  predicted,
  correct,
  storageBits: kilobytes * 8192,
});

/** `last` has speedups of 2 and 1.125, whose geometric mean is 1.5; `stride` has 1.5 and 0.96, so 1.2. */
export function smallComparison() {
  const last = (counts) => ({ set: { value: 'last' }, value: counts });
  const stride = (counts) => ({ set: { value: 'stride' }, value: counts });
  return {
    format: 1,
    points: [{ value: 'none' }, { value: 'last' }, { value: 'stride' }],
    runs: [
      runOf('first', 12_000),
      runOf('first', 6000, last(predictions(1000, 900, 4))),
      runOf('first', 8000, stride(predictions(1600, 1200, 16))),
      runOf('second', 3600),
      runOf('second', 3200, last(predictions(200, 180, 4))),
      runOf('second', 3750, stride(predictions(800, 600, 16))),
    ],
  };
}

/** Markup, a formula, a terminal's escape, a turn of direction, and characters that XML forbids. */
export const AWKWARD =
  '=1+1;<img src=x onerror=alert(1)></svg>&amp;"\'|`*_[a](b)\u00a0\x1b[2J\u202e\uffff\ud800\n# x';

/** The same, with that text in every place that a user can name. */
export function awkwardComparison() {
  const comparison = smallComparison();
  const observers = [{ ...predictions(10, 5, 1), name: AWKWARD }];
  const runs = comparison.runs.map((run) => ({
    ...run,
    program: AWKWARD,
    args: [AWKWARD],
    from: AWKWARD,
    observers,
  }));
  runs[5] = failed(runs[5], AWKWARD);
  return {
    format: 1,
    title: AWKWARD,
    description: AWKWARD,
    points: comparison.points.map((_, index) => ({ configuration: AWKWARD + index, [AWKWARD]: AWKWARD })),
    runs,
    host: { version: AWKWARD, command: [AWKWARD], study: AWKWARD },
  };
}

export const stored = (results) => fileWith('results.json', JSON.stringify(results));

/** Runs a command with `--FORMAT FILE`, and returns the outcome with the file's path and text. */
export function written(format, args, options = {}) {
  const path = join(newFolder(), `report.${format}`);
  const outcome = specula([...args, `--${format}`, path], options);
  return { ...outcome, path, text: readFileSync(path, 'utf8') };
}

export const report = (format, results, ...flags) => written(format, ['report', stored(results), ...flags]);
