/**
 * What the compiler of `src/compile` must be told about live functions and classes. The build adds the
 * calls of the three `describe` functions to `dist`; the source uses only the others.
 */

export type Callable = (...args: never[]) => unknown;

export interface Description {
  /** Its line in the file of lowered functions. */
  readonly id: number;
  /** The values of the outer names that it uses. */
  readonly captures: () => readonly unknown[];
}

/** How compiled code calls a function that stays in JavaScript. */
export interface HostTerms {
  /** Examples of its result, which between them have every kind of value that a field of one can hold. */
  readonly returns?: () => readonly unknown[];
  /** Besides its arguments, every object whose fields or typed arrays both it and compiled code use. */
  readonly shares?: () => readonly object[];
  /** It may read anything at all, which costs milliseconds. It still lists the objects that it changes. */
  readonly readsAll?: boolean;
}

export const DESCRIPTIONS = new WeakMap<Callable, Description>();
/** By prototype. */
export const READONLY_FIELDS = new WeakMap<object, string>();
export const BINDINGS = new WeakMap<Callable, { readonly method: Callable; readonly receiver: object }>();
export const HOST_TERMS = new WeakMap<Callable, HostTerms>();
export const KEPT_APART = new WeakSet<object>();

export function describeFunction<F extends Callable>(fn: F, id: number, captures: () => unknown[]): F {
  DESCRIPTIONS.set(fn, { id, captures });
  return fn;
}

/** `names` has spaces between them, and is in the order of the ids. An accessor takes two: get, then set. */
export function describeMethods<T extends object>(
  holder: T,
  names: string,
  firstId: number,
  captures: () => unknown[],
): T {
  let id = firstId;
  for (const name of names.split(' ')) {
    const { value, get, set } = Object.getOwnPropertyDescriptor(holder, name) ?? {};
    for (const fn of value ? [value] : [get, set]) {
      if (fn) DESCRIPTIONS.set(fn, { id, captures });
      id++;
    }
  }
  return holder;
}

export function describeClass(prototype: object, readonlyFields: string): void {
  READONLY_FIELDS.set(prototype, readonlyFields);
}

/** `method.bind(receiver)`, in a form that the compiler can see through. */
export function bound<F extends Callable | undefined>(method: F, receiver: object): F {
  if (method === undefined) return method;
  const fn = method.bind(receiver);
  BINDINGS.set(fn, { method, receiver });
  return fn as F;
}

/**
 * Compiled code gets a copy of this object, or of each with this prototype, but changes go neither way after that.
 * It suits a cache that is right whatever it has missed.
 */
export function keepApart<T extends object>(object: T): T {
  KEPT_APART.add(object);
  return object;
}

/** Says that this path is seldom taken. It changes only how compiled code is laid out. */
export function rarely(): void {}

/** Leaves a seldom called function in JavaScript, where it may allocate and use any library. */
export function onHost<F extends Callable>(fn: F, terms: HostTerms = {}): F {
  HOST_TERMS.set(fn, terms);
  return fn;
}
