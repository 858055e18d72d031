/** `exec` against QEMU, on runs of at least a billion instructions. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { selectMembers } from '../dist/workload/suite/selection.js';
import { buildKernels, geometricMean, root, row, timeQemu, timeSpecula } from './measure.js';

/** Enough for the shortest kernel. */
const ROUNDS = 1250;

function compare(folder, title, cases) {
  row(title, 'M instr', 'seconds', 'QEMU seconds', 'times QEMU', 'peak MB');
  const ratios = cases.map(({ name, program, qemuArgs, qemuOptions }) => {
    const { seconds, result, megabytes } = timeSpecula(folder, ['exec', program]);
    const qemu = timeQemu(qemuArgs, qemuOptions).seconds;
    const figures = [seconds, qemu, seconds / qemu].map((figure) => figure.toFixed(2));
    row(`  ${name}`, (result.instructions / 1e6).toFixed(0), ...figures, megabytes.toFixed(0));
    return seconds / qemu;
  });
  row('  geometric mean', '', '', '', geometricMean(ratios).toFixed(2));
}

export function benchKernelsFast(folder) {
  const { kernels } = JSON.parse(readFileSync(join(root, 'calibration/reference.json'), 'utf8'));
  const elf = buildKernels(folder, ROUNDS);
  const cases = Object.keys(kernels).map((name) => ({ name, program: elf(name), qemuArgs: [elf(name)] }));
  compare(folder, 'exec: kernels', cases);
}

export function benchDebian(folder) {
  const cases = selectMembers('suite:debian').members.map(
    ({ name, program, args, sysroot, stdin, folder: cwd }) => ({
      name,
      program: `suite:debian/${name}`,
      qemuArgs: ['-L', sysroot, program, ...args],
      qemuOptions: { cwd, stdin },
    }),
  );
  compare(folder, 'exec: suite:debian', cases);
}
