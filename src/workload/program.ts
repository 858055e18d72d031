import { readFileSync, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { fileProblem, SpeculaError } from '../base/errors.js';
import { MOST_BYTES } from '../base/limits.js';
import { didYouMean } from '../base/suggest.js';
import { readShared, sharedCopy } from '../host/io/shared-bytes.js';
import { packageNames, packagePath } from '../host/package-files.js';
import { checkIsUtf8 } from '../host/text/text-file.js';
import { type Executable, parseExecutable } from '../os/elf.js';
import { bufferOf, codeOf } from '../os/elf-tables.js';
import { compile } from './toolchain/toolchain.js';

/** A checked program. It is plain data over shared bytes, so that sending it to a worker is cheap. */
export interface Program {
  /** Names it in results and messages. Outside a suite, it is the same as `argv0`. */
  readonly name: string;
  /** The file's name without folder or extension. */
  readonly argv0: string;
  /** Where the ELF file is on the host; undefined if Specula built it. */
  readonly path: string | undefined;
  /** What Specula built it from, if it did. */
  readonly source?: string;
  readonly file: Uint8Array;
  readonly executable: Executable;
}

const SOURCE = /(?<=.)\.([csS]|cc|cpp|cxx)$/;
const bundledNames = (): string[] => packageNames('programs/elf', '.elf');

export const isBundled = (given: string): boolean => bundledNames().includes(given);

export const programName = (given: string): string =>
  basename(given).replace(SOURCE.test(given) ? SOURCE : /(?<=.)\.elf$/, '');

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
  try {
    return readShared(path, MOST_BYTES.program);
  } catch (error) {
    const remedy = `${didYouMean(basename(path), bundledNames())} Give an ELF file, a source file, or a name from "specula list".`;
    throw new SpeculaError(`cannot read the program "${path}": ${fileProblem(error)}.${remedy}`);
  }
}

/** `given` is a bundled program's name, or the path of an ELF, C, C++ or assembly file. */
export async function loadProgram(given: string, warn: (message: string) => void): Promise<Program> {
  if (isBundled(given) && statSync(given, { throwIfNoEntry: false })?.isFile()) {
    warn(`"${given}" means the bundled program; write ./${given} for the file in this folder`);
  }
  const path = isBundled(given) ? packagePath(`programs/elf/${given}.elf`) : given;
  const contents = readProgramFile(path);
  const isSource = SOURCE.test(given);
  if (isSource) checkIsUtf8(contents, given);
  const file = isSource ? sharedCopy(compile(given, warn)) : contents;
  const executable = await parseExecutable(file, given);
  const name = programName(given);
  return {
    name,
    argv0: name,
    path: isSource ? undefined : resolve(path),
    source: isSource ? given : undefined,
    file,
    // A source that Specula has built starts as a Linux process, whatever it calls later.
    executable: isSource ? { ...executable, isBareMetal: false } : executable,
  };
}

/**
 * The ELF file to take source lines from. A source is built again for them: debugging information names the
 * host's folders, and the file that runs, which checkpoints know by its hash, must not.
 */
export function fileWithLines({ source, file }: Program, warn: (message: string) => void): Uint8Array {
  if (source === undefined) return file;
  try {
    const twin = compile(source, () => {}, ['-g']);
    if (isDeepStrictEqual(codeOf(bufferOf(twin)), codeOf(bufferOf(file)))) return twin;
  } catch (error) {
    if (!(error instanceof SpeculaError)) throw error;
  }
  warn(`${source} no longer builds into the code that ran, so there are no source lines. Run it again`);
  return file;
}
