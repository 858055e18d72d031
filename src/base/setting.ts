/** Builders of settings. Each is a zod schema that carries its default, range and help text. */
import { z } from 'zod';
import { parseBytes, parseCount, parseEntries } from './quantity.js';
import type { UnusedParameters } from './unused-parameters.js';

export type SettingValue = number | boolean | string;

export interface Setting<T extends SettingValue = SettingValue> {
  /** Made on demand: most settings keep their default, and making hundreds would slow every start. */
  readonly schema: () => z.ZodType<T>;
  readonly default: T;
  /** The default under `recovery = reissue`, where it differs. */
  readonly reissueDefault?: T;
  /** The accepted values in words, to follow "must be". */
  readonly range: string;
  readonly choices?: readonly string[];
  /** Of a whole number: reads one with its unit, whether or not it is in range. */
  readonly read?: (text: string) => number | undefined;
  readonly help: string;
}

export type Settings = Record<string, Setting>;
export type ValuesOf<S extends Settings> = { [K in keyof S]: S[K]['default'] };

function numeric(
  read: (text: string) => number | undefined,
  accepts: (value: number) => boolean,
): () => z.ZodType<number> {
  return () => z.preprocess((raw) => (typeof raw === 'string' ? read(raw) : raw), z.int().refine(accepts));
}

function wholeNumber(read: (text: string) => number | undefined) {
  return (initial: number, min: number, max: number, help: string): Setting<number> => {
    const schema = numeric(read, (value) => value >= min && value <= max);
    return { schema, read, default: initial, range: `a whole number from ${min} to ${max}`, help };
  };
}

/** A count in which `1K` is 1000, such as of cycles. */
export const count = wholeNumber(parseCount);
/** The size of a table or queue, in which `1K` is 1024. */
export const capacity = wholeNumber(parseEntries);

/** A power of two; with `min` 0, also zero. */
export function powerOfTwo(initial: number, min: number, max: number, help: string): Setting<number> {
  const schema = numeric(
    parseEntries,
    (value) => value >= min && value <= max && (value & (value - 1)) === 0,
  );
  const range = min === 0 ? `0, or a power of two up to ${max}` : `a power of two from ${min} to ${max}`;
  return { schema, read: parseEntries, default: initial, range, help };
}

export function bytes(initial: number, min: number, max: number, help: string): Setting<number> {
  const schema = numeric(parseBytes, (value) => value >= min && value <= max);
  return {
    schema,
    read: parseBytes,
    default: initial,
    range: `a size from ${min} to ${max} bytes (32KB is 32768)`,
    help,
  };
}

export function flag(initial: boolean, help: string): Setting<boolean> {
  return {
    schema: () => z.union([z.boolean(), z.stringbool()]),
    default: initial,
    range: 'true or false',
    help,
  };
}

export function choice<const T extends string>(choices: readonly [T, ...T[]], help: string): Setting<T> {
  return {
    schema: () => z.enum(choices),
    default: choices[0],
    range: `one of ${choices.join(', ')}`,
    choices,
    help,
  };
}

/** The same settings with other defaults. A pair gives the default under squash, and under reissue. */
export function withDefaults<S extends Settings>(
  settings: S,
  defaults: { [K in keyof S]?: S[K]['default'] | readonly [S[K]['default'], S[K]['default']] },
): S {
  const changed = Object.entries(defaults).map(([name, given]) => {
    const [initial, reissueDefault] = Array.isArray(given) ? given : [given];
    return [name, { ...settings[name], default: initial, reissueDefault }];
  });
  return { ...settings, ...Object.fromEntries(changed) };
}

/** One of the interchangeable mechanisms of a kind: a predictor or a prefetcher. */
export interface Mechanism<Product, Context> extends UnusedParameters {
  readonly name: string;
  readonly description: string;
  readonly paper?: string;
  /** It is a user's own, which no catalogue lists. */
  readonly isPlugin?: boolean;
  readonly parameters: Settings;
  /** What is wrong with parameters that are each in range, if anything. */
  conflict?(parameters: Record<string, SettingValue>, reissues: boolean): string | undefined;
  readonly create: (parameters: Record<string, SettingValue>, context: Context) => Product;
}

export interface MechanismDefinition<Product, Context, S extends Settings> {
  name: string;
  description: string;
  paper?: string;
  parameters: S;
  conflict?(parameters: NoInfer<ValuesOf<S>>): string | undefined;
  create(parameters: ValuesOf<S>, context: Context): Product;
}

/** Defines a mechanism whose callbacks see their parameters with types. */
export function mechanism<Product, Context, S extends Settings>(
  definition: MechanismDefinition<Product, Context, S>,
): Mechanism<Product, Context> {
  return definition as Mechanism<Product, Context>;
}

/** A mechanism's name with its parameters, as a configuration holds it. */
export type Selection = { name: string } & Record<string, SettingValue>;

export function choose<Choice extends { readonly name: string }>(
  mechanisms: readonly Choice[],
  selection: Selection,
): Choice {
  const chosen = mechanisms.find(({ name }) => name === selection.name);
  if (!chosen) throw new Error(`no mechanism is named ${selection.name}`);
  return chosen;
}

export function build<Product, Context>(
  mechanisms: readonly Mechanism<Product, Context>[],
  selection: Selection,
  context: Context,
): Product {
  return choose(mechanisms, selection).create(selection, context);
}
