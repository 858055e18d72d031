/** What a PROGRAM that names a suite, or one member of it, stands for. */
import { existsSync, statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { SpeculaError } from '../../base/errors.js';
import { didYouMean, unknownName } from '../../base/suggest.js';
import { packagePath } from '../../host/package-files.js';
import { isTable, readTable, TABLE_FILE } from '../../host/text/table-file.js';
import { isStudyTable } from '../spec/program-keys.js';
import { DEBIAN_ORIGINAL, DEBIAN_SUITE, debianPaths } from './debian.js';
import { type Member, readSuiteFile, SUITE_FILE } from './suite-file.js';

const PREFIX = 'suite:';

export interface Selection {
  /** The suite as a PROGRAM, such as `suite:debian`. */
  readonly suite: string;
  readonly file: string;
  readonly members: readonly Member[];
  /** No one member was named. */
  readonly isWhole: boolean;
}

export interface SuiteEntry {
  name: string;
  description: string;
  /** It is set up, and can be run. */
  ready: boolean;
  programs: { name: string; description: string }[];
}

export function listSuites(): SuiteEntry[] {
  const { description, members } = readSuiteFile(DEBIAN_ORIGINAL);
  const programs = members.map(({ name, description = '' }) => ({ name, description }));
  return [{ name: DEBIAN_SUITE, description, ready: isDebianReady(), programs }];
}

function isDebianReady(): boolean {
  const { suiteFile, sysroot } = debianPaths();
  return existsSync(suiteFile) && existsSync(sysroot);
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function fileOf(suite: string): string {
  if (suite === DEBIAN_SUITE) {
    const { home, suiteFile } = debianPaths();
    if (isDebianReady()) return suiteFile;
    throw new SpeculaError(
      `the Debian suite is not set up in ${home} for this version of Specula. Run "make suite" in a checkout, or: node "${packagePath('suites/debian/setup.js')}"`,
    );
  }
  if (TABLE_FILE.test(suite) || isFile(suite)) return suite;
  throw new SpeculaError(
    `unknown suite "${suite}".${didYouMean(suite.split('/')[0], [DEBIAN_SUITE])} Give suite:${DEBIAN_SUITE} or suite:FILE.toml.`,
  );
}

function selectByPrefix(reference: string): Selection {
  const parent = dirname(reference);
  const isMember =
    !isFile(reference) && (parent === DEBIAN_SUITE || TABLE_FILE.test(parent) || isFile(parent));
  const suite = isMember ? parent : reference;
  const file = fileOf(suite);
  const { members } = readSuiteFile(file);
  if (!isMember) return { suite: PREFIX + suite, file, members, isWhole: true };

  const wanted = basename(reference);
  const member = members.find(({ name }) => name === wanted);
  if (member) return { suite: PREFIX + suite, file, members: [member], isWhole: false };
  const names = members.map(({ name }) => name);
  throw new SpeculaError(`in ${PREFIX}${suite}: ${unknownName('program', wanted, names)}`);
}

/** Only a file that evidently is a suite is taken for one, which leaves room for other kinds. */
function selectByContents(file: string): Selection {
  const table = readTable(file, file, { ...SUITE_FILE, noun: 'file' });
  if (isStudyTable(table)) throw new SpeculaError(`${file} is a study. Give it alone, to "specula compare".`);
  const [, programs] = Object.entries(table).find(([key]) => key.toLowerCase() === 'programs') ?? [];
  if (!Array.isArray(programs) || !programs.some(isTable)) {
    throw new SpeculaError(
      `${file} is no program, and no suite file or study file, which lists its programs. A machine file goes after --machine.`,
    );
  }
  return { suite: PREFIX + file, file, members: readSuiteFile(file, table).members, isWhole: true };
}

export const isSuiteReference = (given: string): boolean =>
  given.startsWith(PREFIX) || TABLE_FILE.test(given);

/** The same suite or member, for a reference that was written in the folder `home`. */
export function locateSuite(given: string, home: string): string {
  const reference = given.startsWith(PREFIX) ? given.slice(PREFIX.length) : given;
  const isNamed = reference.split('/')[0] === DEBIAN_SUITE || !/[./]/.test(reference);
  return PREFIX + (isNamed ? reference : resolve(home, reference));
}

/** Undefined if `given` is an ordinary program. */
export function selectMembers(given: string): Selection | undefined {
  if (given.startsWith(PREFIX)) return selectByPrefix(given.slice(PREFIX.length));
  if (TABLE_FILE.test(given)) return selectByContents(given);
  if (TABLE_FILE.test(dirname(given)) && isFile(dirname(given)))
    throw new SpeculaError(`${given} is no file. For a member of a suite, write ${PREFIX}${given}.`);
  return undefined;
}

/** The files that running these programs is known to read. */
export function inputsOf(programs: readonly string[]): string[] {
  return programs.flatMap((given) => {
    const selection = selectMembers(given);
    if (!selection) return given;
    return [
      selection.file,
      ...selection.members.flatMap(({ program, stdin }) => [program, stdin ?? []].flat()),
    ];
  });
}
