/** Compiles a user's C or assembly file with the RISC-V GCC on PATH. */
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { SpeculaError } from '../base/errors.js';
import { linkageOf } from '../os/symbols.js';
import { packagePath } from './package-files.js';

const COMPILERS = [
  'riscv64-unknown-elf-gcc',
  'riscv64-elf-gcc',
  'riscv-none-elf-gcc',
  'riscv64-linux-gnu-gcc',
];
const INSTALL_HINT =
  'On Debian or Ubuntu: apt-get install gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf';

const COMMON = ['-O2', '-mabi=lp64', '-mcmodel=medany', '-fno-pie'];
const COMPILE = [...COMMON, '-march=rv64im_zicsr_zifencei', '-c'];
/** The libraries are chosen by this exact -march. */
const LINK = [...COMMON, '-march=rv64im', '-static'];

/** picolibc's own sizes suit a microcontroller: 64 KiB of code and 32 KiB of data. */
const ROOMY_LAYOUT = '-Wl,--defsym=__flash_size=0x10000000,--defsym=__ram_size=0x40000000';
/** Semihosting still gives the clocks and exit. */
const HOSTED = ['-nostartfiles', '--oslib=semihost', ROOMY_LAYOUT, packagePath('guest/start.c')];

interface Toolchain {
  readonly compiler: string;
  /** The flags that select picolibc, or none if it is not installed. */
  readonly picolibc: readonly string[];
}

/** Debian's default build of picolibc is tuned for size, and copies memory a byte at a time. */
function picolibcFlags(specsPath: string): string[] {
  if (!isAbsolute(specsPath)) return [];
  const root = /buildtype=\*:([^%\s]*\/lib)\/%\*/.exec(readFileSync(specsPath, 'utf8'))?.[1];
  const hasFastBuild = root !== undefined && existsSync(join(root, 'release'));
  return ['--specs=picolibc.specs', ...(hasFastBuild ? ['--picolibc-buildtype=release'] : [])];
}

function findToolchain(source: string): Toolchain {
  for (const compiler of COMPILERS) {
    const { status, stdout } = spawnSync(compiler, ['-print-file-name=picolibc.specs'], { encoding: 'utf8' });
    if (status === 0) return { compiler, picolibc: picolibcFlags(stdout.trim()) };
  }
  throw new SpeculaError(`cannot compile ${source}: riscv64-unknown-elf-gcc is not on PATH. ${INSTALL_HINT}`);
}

/** A file that defines `_start` is linked alone; one with `main` is linked with picolibc. */
export async function compile(source: string, warn: (message: string) => void): Promise<Uint8Array> {
  const { compiler, picolibc } = findToolchain(source);
  const hint =
    picolibc.length > 0
      ? ''
      : `\nA program with main needs picolibc, which ${compiler} lacks. ${INSTALL_HINT}`;
  const gcc = (...args: string[]): void => {
    // Run beside the source, so that __FILE__ does not depend on how its path was spelt.
    const { status, stderr } = spawnSync(compiler, args, { cwd: dirname(source), encoding: 'utf8' });
    if (status !== 0)
      throw new SpeculaError(`${source} does not compile. ${compiler} says:\n${stderr.trimEnd()}${hint}`);
    if (stderr) warn(`${compiler} says:\n${stderr.trimEnd()}`);
  };

  const folder = resolve(mkdtempSync(join(tmpdir(), 'specula-')));
  try {
    const [object, executable] = [join(folder, 'program.o'), join(folder, 'program.elf')];

    const compileArguments = [...COMPILE, ...picolibc, `./${basename(source)}`, '-o', object];
    gcc(...compileArguments);
    const { defines, uses } = await linkageOf(readFileSync(object));
    if (defines.includes('_start')) {
      // Otherwise GCC turns loops into calls of a library that will not be there.
      gcc('-ffreestanding', ...compileArguments);
      // Relaxation would address data through gp, which the program has not set.
      const relaxation = uses.includes('__global_pointer$') ? [] : ['-Wl,--no-relax'];
      gcc(...LINK, '-nostdlib', ...relaxation, object, '-lgcc', '-o', executable);
    } else if (defines.includes('main')) {
      gcc(...LINK, ...picolibc, object, ...HOSTED, '-o', executable);
    } else
      throw new SpeculaError(
        `${source} defines neither main nor _start. Add one, or link the program yourself.`,
      );
    return readFileSync(executable);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
