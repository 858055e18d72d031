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

const PARTS = {
  core: [benchCore],
  predictors: [benchDependence],
  predictions: [benchPredictions],
  exec: [benchKernelsFast, benchDebian],
  start: [benchStartUp],
  study: [benchStudy],
  scale: [benchScale],
  sample: [benchSampling],
};
/** Sampling is checked against ten full runs, which take over an hour, so it must be asked for. */
const USUAL = Object.keys(PARTS).filter((part) => part !== 'sample');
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
