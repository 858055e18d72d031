/** What a plug-in's `create` has returned: checks its shape, and makes every call into it. */
import { didYouMean } from '../../base/suggest.js';
import { isTable, type Table } from '../../host/text/table-file.js';
import { blame, Misuse, shown } from './blame.js';
import type { Realm } from './realm.js';

type Hook = (first: unknown, second?: unknown, third?: unknown) => unknown;

/** Those of its classes too. Getters are left unread. */
function methodsOf(predictor: object): [string, unknown][] {
  const parent = Object.getPrototypeOf(predictor);
  const own = Object.entries(Object.getOwnPropertyDescriptors(predictor))
    .filter(([name, { value }]) => typeof value === 'function' && name !== 'constructor')
    .map(([name, { value }]): [string, unknown] => [name, value]);
  const isClass = parent !== null && Object.getPrototypeOf(parent) !== null;
  return isClass ? [...own, ...methodsOf(parent)] : own;
}

/** A hook that is misspelt would never be called, and the predictor would pass for a poor one. */
function checkMethods(predictor: Table, hooks: readonly string[], code: string): void {
  const absent = hooks.filter((hook) => predictor[hook] === undefined);
  for (const [name, method] of methodsOf(predictor)) {
    if (hooks.includes(name) || name.startsWith('_')) continue;
    const hint = didYouMean(name, absent);
    // A near miss needs better evidence, since a table may have a method of the same name.
    const use = `${hint === '' ? '' : 'this\\??'}\\.${name.replace(/\W/g, '\\$&')}(?![\\w$])`;
    if (new RegExp(use).test(code)) continue;
    throw new Misuse(
      `nothing calls its method "${name}".${hint} The hooks are: ${hooks.join(', ')}. A helper's name may start with _`,
      method,
    );
  }
  const wrong = hooks.find((hook) => !absent.includes(hook) && typeof predictor[hook] !== 'function');
  if (wrong) throw new Misuse(`the hook "${wrong}" must be a function, not ${shown(predictor[wrong])}`);
}

function storageOf({ storageBits }: Table): number {
  if (Number.isSafeInteger(storageBits) && Number(storageBits) >= 0) return Number(storageBits);
  throw new Misuse(
    `"storageBits" must be the size of its tables, as a whole number of bits from 0 up, not ${shown(storageBits)}`,
  );
}

export class Instance<Name extends string> {
  readonly members: Table;

  /** It throws a `Misuse` if `created` is no predictor. */
  constructor(
    private readonly realm: Realm,
    created: unknown,
    hooks: readonly Name[],
  ) {
    if (!isTable(created))
      throw new Misuse(`it must return an object with "storageBits" and hooks, not ${shown(created)}`);
    checkMethods(created, hooks, realm.source.code);
    storageOf(created);
    this.members = created;
  }

  get storageBits(): number {
    return this.realm.attempt('in storageBits', () => storageOf(this.members));
  }

  /** Undefined if the plug-in lacks the hook. `checkAnswer` may throw a `Misuse`. */
  hook(name: Name, checkAnswer?: (answer: unknown) => void): Hook | undefined {
    const { members } = this;
    const { loops, source } = this.realm;
    const method = members[name] as Hook | undefined;
    if (method === undefined) return undefined;
    return (first, second, third) => {
      loops.refill();
      try {
        const answer = method.call(members, first, second, third);
        checkAnswer?.(answer);
        return answer;
      } catch (thrown) {
        throw blame(source, `in ${name}`, thrown, method);
      }
    };
  }
}
