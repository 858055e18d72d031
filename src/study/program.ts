import { readFileSync, type Stats, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { fileProblem, SpeculaError } from '../base/errors.js';
import { didYouMean } from '../base/suggest.js';
import { type Executable, parseExecutable } from '../os/elf.js';
import { packageNames, packagePath } from './package-files.js';
import { compile } from './toolchain.js';

/** A checked program. It is plain data, so that it can be sent to a worker. */
export interface Program {
  /** The file's name without folder or extension. It is also the guest's argv[0]. */
  readonly name: string;
  /** Where the ELF file is on the host; undefined if Specula built it. */
  readonly path: string | undefined;
  readonly file: Uint8Array;
  readonly executable: Executable;
}

const SOURCE = /\.[csS]$/;
/** Files that are easily taken for a program. */
const MISTAKES: readonly (readonly [RegExp, string])[] = [
  [/\.(cc|cpp|cxx)$/, 'is C++, and Specula compiles only .c and .S files. Build it, and give the ELF file.'],
  [/\.(toml|json)$/, 'is no program, and there are no study files yet. A machine file goes after --machine.'],
];
const bundledNames = (): string[] => packageNames('programs/elf', '.elf');

/** A bundled program's description is the first line of its source. */
export function listPrograms(): { name: string; description: string }[] {
  return bundledNames().map((name) => ({
    name,
    description: readFileSync(packagePath(`programs/${name}.c`), 'utf8')
      .split('\n')[0]
      .replace('//', '')
      .trim(),
  }));
}

function readProgramFile(path: string): Uint8Array {
  let stats: Stats;
  try {
    stats = statSync(path);
    // A device or a pipe might never end.
    if (stats.isFile()) return readFileSync(path);
  } catch (error) {
    const remedy = `${didYouMean(path, bundledNames())} Give an ELF file, a .c or .S file, or a name from "specula list".`;
    throw new SpeculaError(`cannot read the program "${path}": ${fileProblem(error)}.${remedy}`);
  }
  throw new SpeculaError(
    `${path} is ${stats.isDirectory() ? 'a folder' : 'not a regular file'}. Give an ELF, .c or .S file.`,
  );
}

/** `given` is a bundled program's name, or the path of an ELF, C or assembly file. */
export async function loadProgram(given: string, warn: (message: string) => void): Promise<Program> {
  if (typeof given !== 'string')
    throw new SpeculaError('no program was given. Give a path, or a name from "specula list".');
  const mistake = MISTAKES.find(([pattern]) => pattern.test(given));
  if (mistake) throw new SpeculaError(`${given} ${mistake[1]}`);
  const isBundled = bundledNames().includes(given);
  if (isBundled && statSync(given, { throwIfNoEntry: false })?.isFile()) {
    warn(`"${given}" means the bundled program; write ./${given} for the file in this folder`);
  }
  const path = isBundled ? packagePath(`programs/elf/${given}.elf`) : given;
  let file = readProgramFile(path);
  const isSource = SOURCE.test(given);
  if (isSource) file = await compile(given, warn);
  const name = basename(given).replace(/(?<=.)\.(elf|[csS])$/, '');
  const executable = await parseExecutable(file, given);
  // A source that Specula has built starts as a Linux process, whatever it calls later.
  if (isSource) return { name, path: undefined, file, executable: { ...executable, isBareMetal: false } };
  return { name, path: resolve(path), file, executable };
}
