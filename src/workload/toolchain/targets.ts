/** The ways in which the RISC-V compilers on PATH can build a source. */
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { packagePath } from '../../host/package-files.js';

export type Language = 'c' | 'c++' | 'assembly';

export interface Target {
  readonly compiler: string;
  /** Floating point would be emulated by library calls. */
  readonly isSoftFloat: boolean;
  readonly compileFlags: readonly string[];
  readonly linkFlags: readonly string[];
  /** What goes before and after the object of a program with `main`; undefined without a C library. */
  readonly library: { readonly before: readonly string[]; readonly after: readonly string[] } | undefined;
}

const BARE_COMPILERS = ['riscv64-unknown-elf-gcc', 'riscv64-elf-gcc', 'riscv-none-elf-gcc'];
const GLIBC_PREFIXES = ['riscv64-linux-gnu-', 'riscv64-unknown-linux-gnu-'];

export const BARE_PACKAGES = 'gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf';
export const glibcPackages = (language: Language): string =>
  `${language === 'c++' ? 'g++' : 'gcc'}-riscv64-linux-gnu libc6-dev-riscv64-cross`;

/** picolibc's own sizes suit a microcontroller: 64 KiB of code and 32 KiB of data. */
const ROOMY_LAYOUT = '-Wl,--defsym=__flash_size=0x10000000,--defsym=__ram_size=0x40000000';

/** The first of the compilers that is there, with its answer to a question. */
function firstToAnswer(
  compilers: readonly string[],
  flag: string,
): [compiler: string, answer: string] | undefined {
  for (const compiler of compilers) {
    const { status, stdout } = spawnSync(compiler, [flag], { encoding: 'utf8' });
    if (status === 0) return [compiler, stdout.trim()];
  }
  return undefined;
}

/** Debian's default build of picolibc is tuned for size, and copies memory a byte at a time. */
function picolibcFlags(specsPath: string): string[] {
  if (!isAbsolute(specsPath)) return [];
  const root = /buildtype=\*:([^%\s]*\/lib)\/%\*/.exec(readFileSync(specsPath, 'utf8'))?.[1];
  const hasFastBuild = root !== undefined && existsSync(join(root, 'release'));
  return ['--specs=picolibc.specs', ...(hasFastBuild ? ['--picolibc-buildtype=release'] : [])];
}

/** C gets no more than RV64GC, since GCC would use whatever it was offered. */
const fullArchitecture = (language: Language): string =>
  language === 'assembly' ? 'rv64gc_zba_zbb_zbs' : 'rv64gc';

/** RV64IM, then RV64GC, each with picolibc if it is installed. */
export function bareTargets(language: Language): Target[] {
  const compilers = [...BARE_COMPILERS, `${GLIBC_PREFIXES[0]}gcc`];
  const found = language === 'c++' ? undefined : firstToAnswer(compilers, '-print-file-name=picolibc.specs');
  if (!found) return [];
  const [compiler, specsPath] = found;
  const picolibc = picolibcFlags(specsPath);
  // Semihosting still gives files, the clocks and exit.
  const after = ['-nostartfiles', '--oslib=semihost', ROOMY_LAYOUT, packagePath('guest/start.c')];
  // The libraries are chosen by the exact -march of the link.
  const target = (abi: string, compileFor: string, linkFor: string): Target => {
    const common = ['-O2', `-mabi=${abi}`, '-mcmodel=medany', '-fno-pie'];
    return {
      compiler,
      isSoftFloat: abi === 'lp64',
      compileFlags: [...common, `-march=${compileFor}`, ...picolibc],
      linkFlags: [...common, `-march=${linkFor}`, '-static'],
      library: picolibc.length > 0 ? { before: picolibc, after } : undefined,
    };
  };
  return [
    target('lp64', 'rv64im_zicsr_zifencei', 'rv64im'),
    target('lp64d', fullArchitecture(language), 'rv64imafdc'),
  ];
}

export function glibcTarget(language: Language): Target | undefined {
  const compilers = GLIBC_PREFIXES.map((prefix) => prefix + (language === 'c++' ? 'g++' : 'gcc'));
  const [compiler] = firstToAnswer(compilers, '-dumpversion') ?? [];
  if (compiler === undefined) return undefined;
  const flags = ['-O2', '-mabi=lp64d', `-march=${fullArchitecture(language)}`, '-fno-pie'];
  return {
    compiler,
    isSoftFloat: false,
    compileFlags: flags,
    linkFlags: [...flags, '-static'],
    // Before GCC 13, atomics on bytes and halfwords are library calls.
    library: { before: [], after: ['-lm', '-latomic'] },
  };
}
