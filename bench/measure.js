/** Timings of whole processes. Each is the best of a few, as the gem5 reference was. */
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));
const REPEATS = Number(process.env.REPEATS ?? 3);

function fastest(measure, repeats) {
  return Array.from({ length: repeats }, measure).reduce((best, run) =>
    run.seconds < best.seconds ? run : best,
  );
}

export function buildKernels(folder, rounds) {
  const out = join(folder, String(rounds));
  execFileSync('sh', [join(root, 'calibration/build.sh'), out, String(rounds)]);
  return (name) => join(out, `${name}.elf`);
}

export function timeSpecula(folder, args, repeats = REPEATS) {
  const resultFile = join(folder, 'result.json');
  const command = [
    '-r',
    join(root, 'bench/report-usage.cjs'),
    join(root, 'bin/specula.js'),
    'run',
    '--json',
    resultFile,
  ];
  return fastest(() => {
    const { status, output } = spawnSync(process.execPath, [...command, ...args], {
      stdio: Array(4).fill('pipe'),
    });
    if (status !== 0) throw new Error(`specula run ${args.join(' ')} failed:\n${output[2]}`);
    return { ...JSON.parse(output[3]), result: JSON.parse(readFileSync(resultFile, 'utf8')) };
  }, repeats);
}

export function timeQemu(elf) {
  const script = 'TIMEFORMAT="%3U %3S"; time qemu-riscv64 "$0"';
  return fastest(() => {
    const { status, stderr } = spawnSync('bash', ['-c', script, elf], {
      encoding: 'utf8',
      env: { ...process.env, LC_ALL: 'C' },
    });
    if (status !== 0) throw new Error(`qemu-riscv64 ${elf} failed:\n${stderr}`);
    const [user, system] = stderr.trim().split(' ').map(Number);
    return { seconds: user + system };
  }, REPEATS);
}
