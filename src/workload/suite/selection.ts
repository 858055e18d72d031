/** What a PROGRAM that names a suite, or a group or member of it, stands for. */
import { statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { SpeculaError } from '../../base/errors.js';
import { didYouMean, unknownName } from '../../base/suggest.js';
import { isTable, readTable, TABLE_FILE } from '../../host/text/table-file.js';
import { isStudyTable } from '../spec/program-keys.js';
import { installedFileOf, isSetUp, originalOf, PACKAGED_SUITES } from './packaged.js';
import { groupsOf, type Member, PREFIX, readSuiteFile, SUITE_FILE } from './suite-file.js';

export interface Selection {
  /** The suite as a PROGRAM, such as `suite:debian`. */
  readonly suite: string;
  readonly file: string;
  readonly members: readonly Member[];
  /** What was named. */
  readonly kind: 'suite' | 'group' | 'member';
}

export interface SuiteEntry {
  name: string;
  description: string;
  /** It is set up, and can be run. */
  ready: boolean;
  programs: { name: string; description: string }[];
  groups: { name: string; programs: string[] }[];
}

export const listSuites = (): SuiteEntry[] =>
  PACKAGED_SUITES.map((name) => {
    const { description, members } = readSuiteFile(originalOf(name), { locate: originalOf });
    return {
      name,
      description,
      ready: isSetUp(name),
      programs: members.map(({ name, description = '' }) => ({ name, description })),
      groups: groupsOf(members).map((name) => ({ name, programs: namesOf(inGroup(members, name)) })),
    };
  });

const namesOf = (members: readonly Member[]): string[] => members.map(({ name }) => name);

const inGroup = (members: readonly Member[], group: string): Member[] =>
  members.filter(({ groups }) => groups?.includes(group));

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function fileOf(suite: string): string {
  if (PACKAGED_SUITES.includes(suite)) return installedFileOf(suite);
  if (TABLE_FILE.test(suite) || isFile(suite)) return suite;
  const choices = PACKAGED_SUITES.map((name) => PREFIX + name).join(', ');
  throw new SpeculaError(
    `unknown suite "${suite}".${didYouMean(suite.split('/')[0], PACKAGED_SUITES)} Give ${choices} or suite:FILE.toml.`,
  );
}

function selectByPrefix(reference: string): Selection {
  const parent = dirname(reference);
  const isPart =
    !isFile(reference) && (PACKAGED_SUITES.includes(parent) || TABLE_FILE.test(parent) || isFile(parent));
  const name = isPart ? parent : reference;
  const [suite, file] = [PREFIX + name, fileOf(name)];
  const { members } = readSuiteFile(file);
  if (!isPart) return { suite, file, members, kind: 'suite' };

  const wanted = basename(reference);
  const member = members.find(({ name }) => name === wanted);
  if (member) return { suite, file, members: [member], kind: 'member' };
  const groups = groupsOf(members);
  if (groups.includes(wanted)) return { suite, file, members: inGroup(members, wanted), kind: 'group' };
  const noun = groups.length > 0 ? 'program or group' : 'program';
  throw new SpeculaError(`in ${suite}: ${unknownName(noun, wanted, [...namesOf(members), ...groups])}`);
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
  return { suite: PREFIX + file, file, members: readSuiteFile(file, { table }).members, kind: 'suite' };
}

export const isSuiteReference = (given: string): boolean =>
  given.startsWith(PREFIX) || TABLE_FILE.test(given);

/** The same suite, group or member, for a reference that was written in the folder `home`. */
export function locateSuite(given: string, home: string): string {
  const reference = given.startsWith(PREFIX) ? given.slice(PREFIX.length) : given;
  const isNamed = PACKAGED_SUITES.includes(reference.split('/')[0]) || !/[./]/.test(reference);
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
