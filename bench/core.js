/** The speed of timing simulation: against gem5, on real programs, and as windows and runs grow. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { selectMembers } from '../dist/workload/suite/selection.js';
import { buildKernels, COMMAND, geometricMean, root, row, timeQemu, timeSpecula } from './measure.js';

const OUR_ROUNDS = 20;
const QEMU_ROUNDS = 1000;
const HEADINGS = ['M instr', 'M instr/s', 'peak MB'];
const WINDOW_PROGRAMS = ['cc1', 'perl', 'cjpeg', 'xz'];

const mipsOf = ({ result, seconds }) => result.instructions / seconds / 1e6;
const figures = (run) => [
  (run.result.instructions / 1e6).toFixed(1),
  mipsOf(run).toFixed(2),
  run.megabytes.toFixed(0),
];

/** Returns the mean rate. */
function benchKernels(folder) {
  const { kernels } = JSON.parse(readFileSync(join(root, 'calibration/reference.json'), 'utf8'));
  const [ours, qemus] = [OUR_ROUNDS, QEMU_ROUNDS].map((rounds) => buildKernels(folder, rounds));
  row('kernels, on gem5-o3', ...HEADINGS, 'times gem5');
  const rows = Object.entries(kernels).map(([name, gem5]) => {
    const run = timeSpecula(folder, ['run', ours(name), '--machine', 'gem5-o3']);
    const gem5Round = (gem5.gem5TimeOverQemu * timeQemu([qemus(name)]).seconds) / QEMU_ROUNDS;
    const ratio = gem5Round / (run.seconds / OUR_ROUNDS);
    row(`  ${name}`, ...figures(run), ratio.toFixed(1));
    return { mips: mipsOf(run), ratio };
  });
  const [mips, ratio] = ['mips', 'ratio'].map((key) => geometricMean(rows.map((each) => each[key])));
  row('  geometric mean', '', mips.toFixed(2), '', ratio.toFixed(1));
  return mips;
}

/** The arguments that run a Debian program from a checkpoint at its slice, so that the skip is not timed. */
function atSlice(folder, name) {
  const [program, file] = [`suite:debian/${name}`, join(folder, `${name}.ckpt`)];
  execFileSync(process.execPath, [COMMAND, 'checkpoint', program, '--output', file], { stdio: 'ignore' });
  return ['run', program, '--restore', file, '--warmup', '0', '--limit', '20M'];
}

function benchDebian(folder, slices, kernelRate) {
  row('suite:debian, on default', ...HEADINGS, 'of kernels');
  const rates = [...slices].map(([name, args]) => {
    const run = timeSpecula(folder, args);
    row(`  ${name}`, ...figures(run), (mipsOf(run) / kernelRate).toFixed(2));
    return mipsOf(run);
  });
  const mean = geometricMean(rates);
  row('  geometric mean', '', mean.toFixed(2), '', (mean / kernelRate).toFixed(2));
}

/** The queues and the register files grow with it, so that it can fill. */
function windowOf(entries) {
  const sizes = {
    robEntries: entries,
    issueQueueEntries: entries / 2,
    loadQueueEntries: entries / 2,
    storeQueueEntries: entries / 2,
    intRegisters: entries + 32,
    floatRegisters: entries + 32,
  };
  return Object.entries(sizes).flatMap(([key, size]) => ['--set', `core.${key}=${size}`]);
}

function benchWindows(folder, slices) {
  row('ns an issued instruction', '128 entries', '1024 entries', 'ratio');
  const ratios = WINDOW_PROGRAMS.map((name) => {
    const [small, large] = [128, 1024].map((entries) => {
      const { seconds, result } = timeSpecula(folder, [...slices.get(name), ...windowOf(entries)]);
      return (1e9 * seconds) / result.issued;
    });
    row(`  ${name}`, small.toFixed(0), large.toFixed(0), (large / small).toFixed(2));
    return large / small;
  });
  row('  geometric mean', '', '', geometricMean(ratios).toFixed(2));
}

function benchGrowth(folder) {
  const elf = buildKernels(folder, QEMU_ROUNDS)('calls');
  row('a longer run: calls', ...HEADINGS);
  for (const limit of ['30M', '300M'])
    row(`  --limit ${limit}`, ...figures(timeSpecula(folder, ['run', elf, '--limit', limit], 1)));
}

export function benchCore(folder) {
  const kernelRate = benchKernels(folder);
  const slices = new Map(
    selectMembers('suite:debian').members.map(({ name }) => [name, atSlice(folder, name)]),
  );
  for (const bench of [benchDebian, benchWindows, benchGrowth]) {
    console.log();
    bench(folder, slices, kernelRate);
  }
}
