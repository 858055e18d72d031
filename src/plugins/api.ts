/** The part of the library that a plug-in may import. Whatever is exported here is promised for good. */
import type {
  DataPredictor,
  DependenceContext,
  DependencePredictor,
  PluginContext,
  RenamingPrediction,
} from './contract.js';

export { pcIndexOrModulo as pcIndex } from '../base/pc-index.js';
export type * from './contract.js';

/** Made by a function of `parameter`. */
export interface Parameter<T extends number | boolean | string = number | boolean | string> {
  readonly default: T;
}

type Declared = Record<string, Parameter>;
type ValuesOf<P extends Declared> = { readonly [Name in keyof P]: P[Name]['default'] };

interface Definition<P extends Declared, Predictor, Given = PluginContext> {
  /** Each is the setting `KIND.NAME`. */
  readonly parameters?: P;
  /** Says what is wrong with parameters that are each in range, if anything. */
  check?(parameters: ValuesOf<P>): string | undefined;
  /** Once for each simulation. */
  create(parameters: ValuesOf<P>, context: Given): Predictor;
}

/** A plug-in's default export. */
export interface Plugin {
  readonly kind: 'dependence' | 'address' | 'value' | 'renaming';
}

/** Nothing is checked until the plug-in is loaded, when a message can name it. */
const define = (kind: Plugin['kind'], definition: unknown): Plugin => ({ kind, definition }) as Plugin;

export function defineDependencePredictor<P extends Declared = Record<never, never>>(
  definition: Definition<P, DependencePredictor, DependenceContext>,
): Plugin {
  return define('dependence', definition);
}

export function defineAddressPredictor<P extends Declared = Record<never, never>>(
  definition: Definition<P, DataPredictor>,
): Plugin {
  return define('address', definition);
}

export function defineValuePredictor<P extends Declared = Record<never, never>>(
  definition: Definition<P, DataPredictor>,
): Plugin {
  return define('value', definition);
}

export function defineRenamingPredictor<P extends Declared = Record<never, never>>(
  definition: Definition<P, DataPredictor<RenamingPrediction>>,
): Plugin {
  return define('renaming', definition);
}

/** It keeps the place of its declaration, for a message that finds fault with it. */
function declare<T extends Parameter['default']>(builder: string, initial: T, terms: object): Parameter<T> {
  return { builder, default: initial, ...terms, origin: new Error() } as Parameter<T>;
}

/** The kinds of parameter. Each takes its default, then any bounds, and then a line of help. */
export const parameter = Object.freeze({
  /** A whole number in which `1K` is 1000, such as of cycles. */
  count: (initial: number, min: number, max: number, help: string): Parameter<number> =>
    declare('count', initial, { min, max, help }),
  /** A whole number in which `1K` is 1024, such as of entries. */
  capacity: (initial: number, min: number, max: number, help: string): Parameter<number> =>
    declare('capacity', initial, { min, max, help }),
  /** With `min` 0, zero too. */
  powerOfTwo: (initial: number, min: number, max: number, help: string): Parameter<number> =>
    declare('powerOfTwo', initial, { min, max, help }),
  /** A number that need not be whole. */
  real: (initial: number, min: number, max: number, help: string): Parameter<number> =>
    declare('real', initial, { min, max, help }),
  flag: (initial: boolean, help: string): Parameter<boolean> => declare('flag', initial, { help }),
  /** The first is the default. */
  choice: <const T extends string>(choices: readonly [T, ...T[]], help: string): Parameter<T> =>
    declare('choice', choices?.[0], { choices, help }),
});
