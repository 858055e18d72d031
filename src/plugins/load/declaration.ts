/** Checks a plug-in's default export, and turns its parameters into settings. */
import { z } from 'zod';
import {
  capacity,
  choice,
  count,
  flag,
  powerOfTwo,
  type Setting,
  type Settings,
  type SettingValue,
} from '../../base/setting.js';
import { unknownName } from '../../base/suggest.js';
import { isTable, type Table } from '../../host/text/table-file.js';
import { Misuse, shown } from '../adapt/blame.js';
import type { Realm } from '../adapt/realm.js';
import { API_MODULE, aPredictorOf, PLUGIN_KINDS, type PluginKind } from './source.js';

export type Values = Record<string, SettingValue>;

export interface Declaration {
  readonly settings: Settings;
  readonly check: ((parameters: Values) => unknown) | undefined;
  readonly create: (parameters: Values, context: object) => unknown;
}

const MEMBERS = ['parameters', 'check', 'create'];
/** A selection has the first two of its own, and the last would ask for a built-in predictor's table. */
const RESERVED = ['name', 'sha256', 'sharedTable'];

function real(initial: number, min: number, max: number, help: string): Setting<number> {
  const read = (raw: unknown): unknown => (typeof raw === 'string' && raw.trim() !== '' ? Number(raw) : raw);
  const schema = () => z.preprocess(read, z.number().min(min).max(max));
  return { schema, default: initial, range: `a number from ${min} to ${max}`, help };
}

const NUMERIC = { count, capacity, powerOfTwo, real };

function build({ builder, default: initial, min, max, choices, help }: Table): Setting | string {
  if (typeof help !== 'string' || /^\s*$|\p{Cc}/u.test(help))
    return 'needs one line of help, as its last argument';
  if (builder === 'flag') return flag(initial as boolean, help);
  if (builder === 'choice') {
    const isWord = (word: unknown): boolean => typeof word === 'string' && /^[\w.+-]+$/.test(word);
    if (Array.isArray(choices) && choices.length > 0 && choices.every(isWord))
      return choice([...choices] as [string, ...string[]], help);
    return `needs a list of words to choose from, not ${shown(choices)}`;
  }
  if (typeof min !== 'number' || typeof max !== 'number' || !(min <= max))
    return `needs a least and a greatest value, in that order, not ${shown(min)} and ${shown(max)}`;
  return NUMERIC[builder as keyof typeof NUMERIC](initial as number, min, max, help);
}

function settingOf(name: string, parameter: unknown, taken: readonly string[]): Setting {
  const refuse = (problem: string): never => {
    throw new Misuse(`the parameter "${name}" ${problem}`, isTable(parameter) ? parameter.origin : undefined);
  };
  if (!/^[a-zA-Z]\w*$/.test(name)) refuse('must be named with letters and digits, from a letter on');
  if (taken.includes(name) || name in {}) refuse('has a name that Specula uses for this kind. Rename it');
  if (!isTable(parameter) || ![...Object.keys(NUMERIC), 'flag', 'choice'].includes(String(parameter.builder)))
    return refuse(
      `must be made by parameter.count, capacity, powerOfTwo, real, flag or choice, not be ${shown(parameter)}`,
    );
  const setting = build(parameter);
  if (typeof setting === 'string') return refuse(setting);
  const parsed = setting.schema().safeParse(setting.default);
  if (!parsed.success || parsed.data !== setting.default)
    refuse(`has the default ${shown(setting.default)}, which must be ${setting.range}`);
  return setting;
}

function definitionIn(exports: unknown, kind: PluginKind): Table {
  const definer = `define${kind[0].toUpperCase()}${kind.slice(1)}Predictor`;
  const remedy = `Write "export default ${definer}({ ... })", from "${API_MODULE}"`;
  // CommonJS has no default export but the module's own.
  const plugin = isTable(exports) && !('definition' in exports) ? exports.default : exports;
  if (plugin === undefined) throw new Misuse(`it has no default export. ${remedy}`);
  const given = PLUGIN_KINDS.find((each) => isTable(plugin) && plugin.kind === each);
  if (!given) throw new Misuse(`its default export is ${shown(plugin)}. ${remedy}`, plugin);
  if (given !== kind)
    throw new Misuse(
      `it is ${aPredictorOf(given)}, not ${aPredictorOf(kind)}. Give it as ${given}, or use ${definer}`,
    );
  const { definition } = plugin as Table;
  if (isTable(definition)) return definition;
  throw new Misuse(
    `${definer} takes an object with a "create" function, not ${shown(definition)}`,
    definition,
  );
}

/** `shared` are the parameters that Specula adds to any predictor of the kind. */
export function declarationOf(realm: Realm, kind: PluginKind, shared: readonly string[]): Declaration {
  return realm.attempt('while loading', () => {
    const definition = definitionIn(realm.exports, kind);
    for (const [name, member] of Object.entries(definition))
      if (!MEMBERS.includes(name))
        throw new Misuse(unknownName('member of a definition', name, MEMBERS), member);
    const { parameters = {}, check, create } = definition;
    if (typeof create !== 'function') throw new Misuse('its definition needs a "create" function');
    if (check !== undefined && typeof check !== 'function') throw new Misuse('"check" must be a function');
    if (!isTable(parameters)) throw new Misuse(`"parameters" must be an object, not ${shown(parameters)}`);
    const settings = Object.entries(parameters).map(([name, parameter]) => [
      name,
      settingOf(name, parameter, [...RESERVED, ...shared]),
    ]);
    return { settings: Object.fromEntries(settings), check, create } as Declaration;
  });
}
