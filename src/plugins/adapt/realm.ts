/**
 * One evaluation of a plug-in, with globals of its own, so that nothing passes from one simulation to the next.
 * It guards against mistakes, and is no sandbox.
 */

import { SeededRandom } from '../../base/scramble.js';
import { unknownName } from '../../base/suggest.js';
import { writeAll } from '../../host/io/descriptors.js';
import { requireLate } from '../../host/package-files.js';
import * as api from '../api.js';
import { BUDGET_NAME, LoopBudget } from '../load/loop-guard.js';
import { API_MODULE, type PluginSource } from '../load/source.js';
import { blame, Misuse, nodeUtil, SCRIPT_NAME } from './blame.js';

/** The language and the bundler look for these on any object. */
const PROBED_NAMES = ['then', 'toJSON', '__esModule'];

/** A copy on which a misspelt name is an error, and not undefined. Its own names are read at full speed. */
export function withoutTypos<T extends object>(noun: string, members: T): T {
  const refuser = new Proxy(
    {},
    {
      get(plain, name) {
        if (typeof name === 'symbol' || name in plain || PROBED_NAMES.includes(name))
          return Reflect.get(plain, name);
        const names = Object.keys(members);
        throw new Misuse(names.length > 0 ? unknownName(noun, name, names) : `there is no ${noun} "${name}"`);
      },
    },
  );
  return Object.freeze(Object.setPrototypeOf({ ...members }, refuser));
}

/** Stands in for a global, and refuses any use. */
function forbidden(reason: string): unknown {
  const refuse = (): never => {
    throw new Misuse(reason);
  };
  return new Proxy(class {}, { get: refuse, apply: refuse, construct: refuse });
}

function importApi(specifier: string): object {
  if (specifier === API_MODULE) return withoutTypos('import for a plug-in', api);
  throw new Misuse(`a plug-in cannot import "${specifier}". Import from "${API_MODULE}"`);
}

/** Stdout may be carrying a result, and a worker's own console can lose its last lines. */
function stderrConsole(): object {
  const log = (...values: unknown[]): void => writeAll(2, `${nodeUtil().format(...values)}\n`);
  return withoutTypos('method of console', { log, info: log, debug: log, warn: log, error: log });
}

export class Realm {
  readonly exports: unknown;
  readonly loops = new LoopBudget();

  constructor(readonly source: PluginSource) {
    const vm = requireLate('node:vm') as typeof import('node:vm');
    const context = vm.createContext();
    const standard = vm.runInContext('globalThis', context) as Record<string, unknown> & { Math: Math };
    const random = new SeededRandom();
    standard.Math.random = () => (random.nextWord() >>> 0) / 2 ** 32;
    const module = { exports: {} };
    // A context's globals are slow to read, so they are passed as arguments.
    const names = Object.getOwnPropertyNames(standard).filter((name) => /^([A-Z]|is|parse)/.test(name));
    const scope = {
      ...Object.fromEntries(names.map((name) => [name, standard[name]])),
      Date: forbidden(
        'a plug-in cannot use Date, since a result must be the same on every run. Use context.cycle()',
      ),
      Promise: forbidden(
        'a plug-in cannot be async or use promises, since the core needs each answer at once',
      ),
      console: stderrConsole(),
      require: importApi,
      module,
      exports: module.exports,
      [BUDGET_NAME]: this.loops,
    };
    this.attempt('while loading', () => {
      const options = { filename: SCRIPT_NAME, parsingContext: context };
      vm.compileFunction(source.code, Object.keys(scope), options)(...Object.values(scope));
    });
    this.exports = module.exports;
  }

  /** Whatever `action` throws becomes a refusal that names the plug-in. */
  attempt<T>(during: string, action: () => T, called?: unknown): T {
    this.loops.refill();
    try {
      return action();
    } catch (thrown) {
      throw blame(this.source, during, thrown, called);
    }
  }
}
