/** Finds the tree that holds a dynamic program's loader and libraries. */
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { SpeculaError } from '../base/errors.js';
import { printable } from '../base/printable.js';
import type { Executable } from './elf.js';
import { HostTree } from './files/host-tree.js';
import { Sandbox } from './files/sandbox.js';

const USUAL_SYSROOT = '/usr/riscv64-linux-gnu';
const COMPILERS = ['riscv64-linux-gnu-gcc', 'riscv64-unknown-linux-gnu-gcc', 'riscv64-linux-musl-gcc'];

const holds = (sysroot: string, loader: string): boolean =>
  new Sandbox(new HostTree()).holdsFile(resolve(sysroot), loader);

function* candidates(): Generator<string> {
  yield USUAL_SYSROOT;
  for (const compiler of COMPILERS) {
    const ask = (flag: string): string =>
      spawnSync(compiler, [flag], { encoding: 'utf8' }).stdout?.trim() ?? '';
    const sysroot = ask('-print-sysroot');
    if (sysroot.length > 1) yield sysroot;
    const library = ask('-print-file-name=libc.so.6');
    if (library.startsWith('/')) yield dirname(dirname(resolve(library)));
  }
}

export function missingLoader(loader: string, sysroot: string): SpeculaError {
  return new SpeculaError(
    `the program is dynamically linked, and its loader ${printable(loader)} is not in ${sysroot}. ` +
      'Name the folder that holds its lib folder with --sysroot, or link it with -static.',
  );
}

/** The absolute path of the sysroot to use, if any. It refuses a program whose loader is not there. */
export function findSysroot({ interpreter }: Executable, given: string | undefined): string | undefined {
  if (given !== undefined) {
    if (!statSync(given, { throwIfNoEntry: false })?.isDirectory())
      throw new SpeculaError(`--sysroot ${given} is not a folder. Name the one that holds the lib folder.`);
    if (interpreter !== undefined && !holds(given, interpreter)) throw missingLoader(interpreter, given);
    return resolve(given);
  }
  if (interpreter === undefined) return undefined;
  for (const sysroot of candidates()) if (holds(sysroot, interpreter)) return sysroot;
  throw missingLoader(interpreter, `${USUAL_SYSROOT} or any cross toolchain on PATH`);
}
