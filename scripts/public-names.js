/** The names that users' scripts and files may rely on, each as a line such as `flag run --limit`. */
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { COMMANDS } from '../dist/cli/commands/registry.js';
import { LOG_FLAGS, nameOf } from '../dist/cli/options/flags.js';
import { FIXED_SETTINGS, MECHANISM_KINDS } from '../dist/config/schema.js';
import * as library from '../dist/index.js';
import { RESULT_SCHEMA } from '../dist/report/manual/result-schema.js';

const pathOf = (relative) => fileURLToPath(new URL(`../${relative}`, import.meta.url));

export const PROMISED = pathOf('test/fixtures/public-names.txt');
export const promisedNames = () => readFileSync(PROMISED, 'utf8').split('\n').filter(Boolean);

export const fieldsOf = (tree) =>
  Object.entries(tree).flatMap(([name, node]) =>
    typeof node === 'object' && node ? fieldsOf(node).map((rest) => `${name}.${rest}`) : name,
  );

function commandNames() {
  return COMMANDS.flatMap((command) => [
    `command ${nameOf(command)}`,
    ...Object.keys({ ...command.flags, ...LOG_FLAGS }).map((flag) => `flag ${nameOf(command)} --${flag}`),
  ]);
}

function settingNames() {
  const parameters = [...MECHANISM_KINDS].flatMap(([kind, { choices }]) =>
    choices.flatMap(({ parameters }) =>
      Object.entries(parameters).map(([name, setting]) => [`${kind}.${name}`, setting]),
    ),
  );
  const kinds = [...MECHANISM_KINDS].map(([kind, { choices }]) => [
    kind,
    { choices: choices.map(({ name }) => name) },
  ]);
  return [...FIXED_SETTINGS, ...kinds, ...parameters].flatMap(([key, { choices = [] }]) => [
    `setting ${key}`,
    ...choices.map((choice) => `setting ${key}=${choice}`),
  ]);
}

function bundledNames() {
  const { machines, programs, papers } = library.list();
  return Object.entries({ machine: machines, program: programs, paper: papers }).flatMap(([kind, entries]) =>
    entries.map(({ name }) => `${kind} ${name}`),
  );
}

/** Types leave nothing in the built code, so they are read from the declarations. */
function declaredNames(file) {
  const text = readFileSync(file, 'utf8');
  const listed = [...text.matchAll(/^export (?:type )?\{(.*?)\}/gms)].flatMap(([, list]) => list.split(','));
  return [
    ...listed.flatMap((item) => /\w+$/.exec(item.trim()) ?? []),
    ...[...text.matchAll(/^export (?:declare )?(?:interface|type|const|function|class) (\w+)/gm)].map(
      ([, name]) => name,
    ),
    ...[...text.matchAll(/^export (?:type )?\* from '(.*)\.js'/gm)].flatMap(([, path]) =>
      declaredNames(new URL(`${path}.d.ts`, file)),
    ),
  ];
}

export function publicNames() {
  const exported = [
    ...Object.keys(library),
    ...declaredNames(new URL('../dist/index.d.ts', import.meta.url)),
  ];
  return [
    ...new Set([
      ...commandNames(),
      ...settingNames(),
      ...bundledNames(),
      ...fieldsOf(RESULT_SCHEMA).map((field) => `field ${field}`),
      ...exported.map((name) => `export ${name}`),
    ]),
  ];
}
