/** Sampled runs against full ones, in accuracy and in time. docs/sampling.md gives the method. */
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathsOf } from '../dist/workload/suite/packaged.js';
import { meanSize, row, timeSpecula } from './measure.js';

function swap(old, shorter) {
  return (text) => {
    if (!text.includes(old)) throw new Error(`the suite's input no longer has "${old}"`);
    return text.replace(old, shorter);
  };
}

/** Members of suite:debian, each with an edit that shortens it to just over a billion instructions. */
const PROGRAMS = {
  perl: ['perl.txt', (text) => text.slice(0, 170_000)],
  lua: ['town.lua', swap('ROUNDS = 45', 'ROUNDS = 29')],
  cjpeg: ['suite.toml', swap('"-progressive"', '"-progressive", "-grayscale"')],
  tinyscheme: ['symbols.scm', swap('(> round 36)', '(> round 23)')],
  sqlite3: ['orders.sql', swap('WHERE n < 5000)', 'WHERE n < 3200)')],
};
const PREDICTOR = ['--value', 'stride', '--recovery', 'reissue'];
const METHODS = ['simpoint', 'periodic'];
/** LIMIT=100M gives a quicker look. */
const WHOLE = ['--skip', '0', '--warmup', '0', '--limit', process.env.LIMIT ?? '1T'];

function writeShortSuite(folder) {
  const { inputs, sysroot } = pathsOf('debian');
  cpSync(inputs, join(folder, 'inputs'), { recursive: true });
  symlinkSync(sysroot, join(folder, 'sysroot'));
  for (const [name, edit] of Object.values(PROGRAMS)) {
    const file = join(folder, 'inputs', name);
    writeFileSync(file, edit(readFileSync(file, 'latin1')), 'latin1');
  }
  return join(folder, 'inputs/suite.toml');
}

/** The default machine's CPI and CPU time, and the predictor's speedup in percent. */
function measure(folder, args) {
  const [base, predicted] = [[], PREDICTOR].map((flags) =>
    timeSpecula(folder, ['run', ...args, ...WHOLE, ...flags], 1),
  );
  const { instructions, ipc, sample } = base.result;
  const speedup = 100 * (predicted.result.ipc / ipc - 1);
  return { instructions, cpi: 1 / ipc, margin: sample?.cpi.margin, speedup, seconds: base.seconds };
}

export function benchSampling(folder) {
  const suite = writeShortSuite(folder);
  const errors = Object.fromEntries(METHODS.map((method) => [method, []]));
  row('sampling', 'CPI', 'error %', 'margin %', 'speedup %', 'error', 'seconds', '% of full');
  for (const name of Object.keys(PROGRAMS)) {
    const program = `suite:${suite}/${name}`;
    const full = measure(folder, [program]);
    const print = (title, ...figures) =>
      row(title, ...figures.map((figure, at) => figure?.toFixed(at === 0 ? 4 : 2) ?? ''));
    const title = `  ${name}, ${(full.instructions / 1e6).toFixed(0)}M`;
    print(title, full.cpi, undefined, undefined, full.speedup, undefined, full.seconds);
    for (const method of METHODS) {
      const { cpi, margin, speedup, seconds } = measure(folder, [program, '--sample', method]);
      const error = {
        cpi: 100 * (cpi / full.cpi - 1),
        speedup: speedup - full.speedup,
        time: (100 * seconds) / full.seconds,
      };
      errors[method].push(error);
      const spread = margin === null ? undefined : (100 * margin) / cpi;
      print(`    ${method}`, cpi, error.cpi, spread, speedup, error.speedup, seconds, error.time);
    }
  }
  for (const method of METHODS) {
    const mean = (key) => meanSize(errors[method].map((error) => error[key])).toFixed(2);
    row(`  mean size, ${method}`, '', mean('cpi'), '', '', mean('speedup'), '', mean('time'));
  }
}
