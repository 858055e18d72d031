/** What may stand at the end of a command line that is being typed. */

import { listMachines } from '../../config/layers/machine-file.js';
import { allKeys, MECHANISM_KINDS, settingsNamed } from '../../config/schema.js';
import { PLUGIN_KINDS } from '../../plugins/load/source.js';
import { DATA_KINDS } from '../../predict/data-contract.js';
import { EXECUTORS } from '../../study/options/slurm.js';
import { paperNames } from '../../study/reproduce/paper-file.js';
import { SAMPLE_METHODS } from '../../study/sample/settings.js';
import { listPrograms } from '../../workload/program.js';
import { listSuites } from '../../workload/suite/selection.js';
import { type Command, LOG_FLAGS, nameOf } from '../options/flags.js';
import { SCRIPTS } from './scripts.js';

export interface Candidates {
  readonly words: readonly string[];
  readonly takesFiles: boolean;
}

const only = (words: readonly string[]): Candidates => ({ words, takesFiles: false });
const filesAnd = (words: readonly string[]): Candidates => ({ words, takesFiles: true });
const namesOf = (named: readonly { name: string }[]): string[] => named.map(({ name }) => name);

/** Of a setting that takes one of a few words, or of `machine`. */
function valuesOf(key: string): readonly string[] {
  if (key === 'machine') return namesOf(listMachines());
  const kind = MECHANISM_KINDS.get(key);
  if (kind) return namesOf(kind.choices);
  return [...new Set(settingsNamed(key).flatMap(({ choices = [] }) => choices))];
}

/** `KEY=` at first; then the last value of a list. */
function assignments(keys: readonly string[], word: string): Candidates {
  const match = /^([^=]+)=(.*,)?/.exec(word);
  return only(match ? valuesOf(match[1]).map((value) => match[0] + value) : keys.map((key) => `${key}=`));
}

function afterFlag(flag: string, word: string): Candidates {
  switch (flag) {
    case 'set':
      return assignments(allKeys(), word);
    case 'vary':
    case 'versus':
      return assignments(['machine', ...allKeys()], word);
    case 'observe':
      return word.includes(',') ? only([]) : assignments(DATA_KINDS, word);
    case 'recovery':
      return only(valuesOf(flag));
    case 'sample':
      return only(SAMPLE_METHODS);
    case 'executor':
      return only(EXECUTORS);
    default:
      return filesAnd(valuesOf(flag));
  }
}

function programs(): string[] {
  const ofSuites = listSuites().flatMap(({ name, programs, groups }) => [
    `suite:${name}`,
    ...[...programs, ...groups].map((part) => `suite:${name}/${part.name}`),
  ]);
  return [...namesOf(listPrograms()), ...ofSuites];
}

function operands(command: Command, previous: string): Candidates {
  switch (/[<[](\w+)/.exec(command.usage)?.[1]) {
    case 'program':
    case 'programs':
      return filesAnd(programs());
    case 'papers':
      return filesAnd(paperNames());
    case 'kind':
      return previous === nameOf(command) ? only(PLUGIN_KINDS) : filesAnd([]);
    case 'shell':
      return only([...SCRIPTS.keys()]);
    case undefined:
      return only([]);
    default:
      return filesAnd([]);
  }
}

function candidates(before: readonly string[], word: string, commands: readonly Command[]): Candidates {
  if (before.includes('--')) return filesAnd([]);
  const command = commands.find((each) => nameOf(each) === before[0]);
  const flags = { ...command?.flags, ...LOG_FLAGS };
  const previous = before.at(-1) ?? '';
  const flag = previous.startsWith('--') ? flags[previous.slice(2)] : undefined;
  if (flag?.choices) return only(flag.choices.map(String));
  if (flag?.requiresArg) return afterFlag(previous.slice(2), word);
  if (word.startsWith('-'))
    return only([...Object.keys(flags), 'help', 'version'].map((name) => `--${name}`));
  return command ? operands(command, previous) : only(commands.map(nameOf));
}

/** `typed` is the words after `specula`, of which the last is unfinished and may be empty. */
export function complete(typed: readonly string[], commands: readonly Command[]): Candidates {
  const word = typed.at(-1) ?? '';
  const { words, takesFiles } = candidates(typed.slice(0, -1), word, commands);
  return { words: words.filter((each) => each.startsWith(word)), takesFiles };
}
