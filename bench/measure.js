/** Timings of whole processes. Each is the best of a few, as the gem5 reference was. */
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));
export const COMMAND = join(root, 'bin/specula.js');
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

/** `args` starts with the command. */
export function timeSpecula(folder, args, repeats = REPEATS) {
  const resultFile = join(folder, 'result.json');
  const command = ['-r', join(root, 'bench/report-usage.cjs'), COMMAND, '--json', resultFile];
  return fastest(() => {
    const { status, output } = spawnSync(process.execPath, command.toSpliced(3, 0, ...args), {
      stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    });
    if (status !== 0) throw new Error(`specula ${args.join(' ')} failed:\n${output[2]}`);
    return { ...JSON.parse(output[3]), result: JSON.parse(readFileSync(resultFile, 'utf8')) };
  }, repeats);
}

/** CPU and wall seconds of any command. */
export function timeCommand(command, { cwd, stdin = '/dev/null' } = {}, repeats = REPEATS) {
  const script = 'TIMEFORMAT="%3U %3S %3R"; time "$@" <"$0" >/dev/null';
  return fastest(() => {
    const { status, stderr } = spawnSync('bash', ['-c', script, stdin, ...command], {
      cwd,
      encoding: 'utf8',
      env: { PATH: process.env.PATH },
    });
    if (status !== 0) throw new Error(`${command.join(' ')} failed:\n${stderr}`);
    const [user, system, wall] = stderr.trim().split('\n').at(-1).split(' ').map(Number);
    return { seconds: user + system, wall };
  }, repeats);
}

export const timeQemu = (args, options) => timeCommand(['qemu-riscv64', ...args], options);

export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

export const meanSize = (values) => values.reduce((sum, value) => sum + Math.abs(value), 0) / values.length;

export const row = (name, ...cells) =>
  console.log(name.padEnd(27) + cells.map((cell) => cell.padStart(13)).join(''));
