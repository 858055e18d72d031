/** Compiles a user's C, C++ or assembly file, for the plainest target that can build it. */
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { fileProblem, SpeculaError } from '../../base/errors.js';
import { linkageOf } from '../../os/symbols.js';
import {
  BARE_PACKAGES,
  bareTargets,
  glibcPackages,
  glibcTarget,
  type Language,
  type Target,
} from './targets.js';

/** How far a build got. The furthest failure is the one that speaks of the user's own mistake. */
const enum Stage {
  Choosing,
  Including,
  Compiling,
  Linking,
}

class BuildFailure extends Error {
  constructor(
    readonly stage: Stage,
    message: string,
  ) {
    super(message);
  }
}

/** A value of a floating-point mode in GCC's RTL. Calls of soft-float helpers would miss `sqrt(atof(text))`. */
const FLOAT_IN_RTL = /\((reg|mem|const_double)(\/\w)*:[HSDT][FC] /;
/** No fault of the target's. Going on to the next would quietly give the program other instructions. */
const HOST_TROUBLE =
  /No space left on device|Disk quota exceeded|File too large|signal terminated program|terminated with signal/;
const MISSING_HEADER = /fatal error: .*: No such file/;

const languageOf = (source: string): Language =>
  /\.c$/.test(source) ? 'c' : /\.s$/i.test(source) ? 'assembly' : 'c++';

/** One attempt, in a scratch folder. */
class Build {
  readonly warnings: string[] = [];
  private readonly object: string;
  private readonly executable: string;

  constructor(
    private readonly source: string,
    private readonly target: Target,
    private readonly folder: string,
  ) {
    this.object = join(folder, 'program.o');
    this.executable = join(folder, 'program.elf');
  }

  /** A file that defines `_start` is linked alone; one with `main` is linked with the C library. */
  run(): Uint8Array {
    const { compiler, isSoftFloat, library } = this.target;
    const rtl = join(this.folder, 'program.rtl');
    this.compile(isSoftFloat ? [`-fdump-rtl-expand=${rtl}`] : []);
    if (isSoftFloat && existsSync(rtl) && FLOAT_IN_RTL.test(readFileSync(rtl, 'latin1')))
      throw new BuildFailure(Stage.Choosing, 'It uses floating point.');

    const { defines, uses } = linkageOf(readFileSync(this.object));
    if (defines.includes('_start')) {
      // Otherwise GCC turns loops into calls of a library that will not be there.
      this.compile(['-ffreestanding']);
      // Relaxation would address data through gp, which the program has not set.
      const relaxation = uses.includes('__global_pointer$') ? [] : ['-Wl,--no-relax'];
      this.link(['-nostdlib', ...relaxation], ['-lgcc']);
    } else if (!defines.includes('main')) {
      throw new SpeculaError(
        `${this.source} defines neither main nor _start. Add one, or link the program yourself.`,
      );
    } else if (library) this.link(library.before, library.after);
    else
      throw new BuildFailure(
        Stage.Including,
        `A program with main needs a C library, which ${compiler} lacks.`,
      );
    return readFileSync(this.executable);
  }

  private compile(flags: readonly string[]): void {
    const file = `./${basename(this.source)}`;
    this.gcc(Stage.Compiling, [...flags, ...this.target.compileFlags, '-c', file, '-o', this.object]);
  }

  private link(before: readonly string[], after: readonly string[]): void {
    this.gcc(Stage.Linking, [
      ...this.target.linkFlags,
      ...before,
      this.object,
      ...after,
      '-o',
      this.executable,
    ]);
  }

  private gcc(stage: Stage, args: readonly string[]): void {
    const { compiler } = this.target;
    const { status, stderr } = spawnSync(compiler, args, {
      // Run beside the source, so that __FILE__ does not depend on how its path was spelt.
      cwd: dirname(this.source),
      env: { ...process.env, LC_ALL: 'C' },
      encoding: 'utf8',
      maxBuffer: Infinity,
    });
    const words = `${compiler} says:\n${stderr.trimEnd()}`;
    if (status === null || (status !== 0 && HOST_TROUBLE.test(stderr)))
      throw new SpeculaError(
        `cannot compile ${this.source}, as the compiler was stopped or ran out of room. Check the memory, and the space in ${tmpdir()}. ${words}`,
      );
    if (status !== 0) throw new BuildFailure(MISSING_HEADER.test(stderr) ? Stage.Including : stage, words);
    if (stderr) this.warnings.push(words);
  }
}

const installHint = (packages: string): string => `On Debian or Ubuntu: apt-get install ${packages}`;

function refusal(source: string, failures: readonly BuildFailure[], hasGlibc: boolean): SpeculaError {
  const language = languageOf(source);
  if (failures.length === 0) {
    const [compiler, packages] =
      language === 'c++'
        ? ['riscv64-linux-gnu-g++', glibcPackages(language)]
        : ['riscv64-unknown-elf-gcc', BARE_PACKAGES];
    return new SpeculaError(`cannot compile ${source}: ${compiler} is not on PATH. ${installHint(packages)}`);
  }
  // Of those that got equally far, the later target has more instructions and more functions.
  const best = failures.reduce((earlier, later) => (later.stage >= earlier.stage ? later : earlier));
  const hint =
    hasGlibc || best.stage === Stage.Compiling
      ? ''
      : `\nThe glibc cross compiler has a fuller library, and is not on PATH. ${installHint(glibcPackages(language))}`;
  return new SpeculaError(`${source} does not compile. ${best.message}${hint}`);
}

function newScratchFolder(source: string): string {
  try {
    return resolve(mkdtempSync(join(tmpdir(), 'specula-')));
  } catch (error) {
    throw new SpeculaError(
      `cannot compile ${source} in ${tmpdir()}: ${fileProblem(error)}. Set TMPDIR to another folder.`,
    );
  }
}

/** Tries RV64IM with picolibc, then RV64GC with picolibc, then glibc. Atomics do not link as RV64IM. */
export function compile(
  source: string,
  warn: (message: string) => void,
  flags: readonly string[] = [],
): Uint8Array {
  const failures: BuildFailure[] = [];
  const attempt = (target: Target): Uint8Array | undefined => {
    const folder = newScratchFolder(source);
    try {
      const build = new Build(
        source,
        { ...target, compileFlags: [...target.compileFlags, ...flags] },
        folder,
      );
      const executable = build.run();
      for (const warning of build.warnings) warn(warning);
      return executable;
    } catch (error) {
      if (!(error instanceof BuildFailure)) throw error;
      failures.push(error);
      return undefined;
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  };

  const language = languageOf(source);
  for (const target of bareTargets(language)) {
    const executable = attempt(target);
    if (executable) return executable;
  }
  const glibc = glibcTarget(language);
  const executable = glibc && attempt(glibc);
  if (executable) return executable;
  throw refusal(source, failures, glibc !== undefined);
}
