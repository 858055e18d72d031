/** Builds the programs in `programs/`, and runs them in a folder of their own. */
import { execFileSync, spawnSync } from 'node:child_process';
import { lstatSync, mkdirSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { resolveConfig } from '../../src/config/options.js';
import { Core } from '../../src/core/core.js';
import { Translator } from '../../src/isa/translator/translator.js';
import { readerOf } from '../../src/os/console.js';
import { parseExecutable } from '../../src/os/elf.js';
import { startProcess } from '../../src/os/process.js';
import { createLoadPredictors } from '../../src/predict/registry.js';
import { newFolder, ROOT } from '../support/tools.js';

export const SYSROOT = '/usr/riscv64-linux-gnu';
export const GLIBC = 'riscv64-linux-gnu-gcc';
export const INPUT = { 'in.txt': 'first second line\n' };

/** Libraries go among `flags`, which follow the source. */
export function build(compiler, source, flags = [], output = join(newFolder(), 'program')) {
  const path = source.startsWith('/') ? source : join(ROOT, 'test/os/programs', source);
  execFileSync(compiler, ['-w', path, ...flags, '-o', output], { stdio: 'pipe' });
  return output;
}

export function folderWith(files, folder = newFolder()) {
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return folder;
}

/** Every entry under a folder, with a file's bytes or a link's target. */
export function contentsOf(folder) {
  const entryAt = (path) => {
    const stats = lstatSync(path);
    if (stats.isDirectory()) return contentsOf(path);
    if (stats.isSymbolicLink()) return `link to ${readlinkSync(path)}`;
    return stats.isFile() ? readFileSync(path, 'latin1') : 'special';
  };
  return Object.fromEntries(readdirSync(folder).map((name) => [name, entryAt(join(folder, name))]));
}

/** What a program does outside Specula, in the same terms as `outcomeOf`. */
export function reference([command, ...args], { stdin = '', folder = folderWith(INPUT) } = {}) {
  const env = { PATH: process.env.PATH };
  const { stdout, status } = spawnSync(command, args, { cwd: folder, input: stdin, encoding: 'latin1', env });
  return { stdout, status, files: contentsOf(folder) };
}

export const underQemu = (elf, args = [], options = {}) =>
  reference(['qemu-riscv64', '-L', SYSROOT, elf, ...args], options);

export const outcomeOf = ({ stdout, status, folder }) => ({ stdout, status, files: contentsOf(folder) });

/** `files` are the `GuestFileOptions` that differ from an ordinary run's. */
export async function runGuest(
  elf,
  { job = 'exec', args = [], stdin = '', folder = folderWith(INPUT), ...files } = {},
) {
  const streams = { 1: '', 2: '' };
  const warnings = [];
  const console = {
    read: readerOf(Buffer.from(stdin)),
    write: (stream, data) => {
      streams[stream] += Buffer.from(data).toString('latin1');
    },
    warn: (message) => warnings.push(message),
  };
  const options = { folder, allow: [], sysroot: undefined, isPrivate: false, programPath: elf, ...files };
  const hart = startProcess(
    await parseExecutable(readFileSync(elf), elf),
    ['program', ...args],
    console,
    options,
  );
  try {
    if (job === 'exec') {
      const translator = new Translator(hart);
      while (hart.exitCode === undefined) translator.run(1e9);
    } else {
      const config = resolveConfig({ set: { value: 'stride', recovery: 'reissue' }, onWarning() {} });
      new Core(config, hart, (context, oracle) => createLoadPredictors(config, context, oracle)).run(
        { warmup: 0 },
        () => {},
      );
    }
  } finally {
    hart.close();
  }
  const { exitCode: status, instructions } = hart;
  return {
    stdout: streams[1],
    stderr: streams[2],
    status,
    instructions,
    cause: hart.fault?.cause,
    warnings,
    folder,
  };
}
