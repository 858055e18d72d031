/** `make bench`: speed and peak memory. docs/performance.md gives the method. */
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { benchCore } from './core.js';
import { benchDebian, benchKernelsFast } from './fast-forward.js';
import { benchDependence, benchPredictions } from './predictors.js';
import { benchSampling } from './sample.js';
import { benchScale } from './scale.js';
import { benchStartUp } from './start-up.js';
import { benchStudy } from './study.js';
import { benchWarming } from './warming.js';
import { benchWide } from './wide.js';

const PARTS = {
  core: [benchCore],
  predictors: [benchDependence],
  predictions: [benchPredictions],
  exec: [benchKernelsFast, benchDebian],
  start: [benchStartUp],
  study: [benchStudy],
  scale: [benchScale],
  warming: [benchWarming],
  sample: [benchSampling],
  wide: [benchWide],
};
/** These are checked against full runs, which take about an hour each, so they must be asked for. */
const LONG = ['sample', 'wide'];
const USUAL = Object.keys(PARTS).filter((part) => !LONG.includes(part));
/** `guesses` is another name for `predictions`. */
const named = process.argv.slice(2).map((part) => (part === 'guesses' ? 'predictions' : part));
const chosen = named.length > 0 ? named : USUAL;
if (!chosen.every((part) => part in PARTS)) {
  console.error(`The parts of the benchmark are: ${Object.keys(PARTS).join(', ')}.`);
  process.exit(1);
}

console.log(`Node ${process.version}, ${cpus()[0].model}. Rates are over the CPU time of the whole process.`);
const folder = mkdtempSync(join(tmpdir(), 'specula-bench-'));
try {
  for (const bench of chosen.flatMap((part) => PARTS[part])) {
    console.log();
    bench(folder);
  }
} finally {
  rmSync(folder, { recursive: true });
}
