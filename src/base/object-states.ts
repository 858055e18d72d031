/** Carries the state of some objects over to others that were built in the same way, perhaps in another thread. */

type Fields = Record<string, unknown>;
/** Stands for one of the objects, by its place in the list. */
type Reference = { readonly to: number };

/** Plain data: for each object, its elements or its fields. */
export type States = readonly (Float64Array | Fields)[];

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;
const isNumbers = (object: object): object is Float64Array =>
  ArrayBuffer.isView(object) || (Array.isArray(object) && object.every((item) => typeof item === 'number'));

/** It takes in the objects that can be reached through fields when it is made. No others may come to be reached. */
export class ObjectStates {
  private readonly places = new Map<object, number>();

  constructor(roots: readonly object[]) {
    for (const root of roots) this.add(root);
    // A map's iterator goes on to what is added meanwhile.
    for (const object of this.places.keys())
      if (!isNumbers(object)) for (const value of Object.values(object)) if (isObject(value)) this.add(value);
  }

  save(): States {
    return [...this.places.keys()].map((object) => {
      if (isNumbers(object)) return Float64Array.from(object);
      const fields = Object.entries(object).filter(([, value]) => typeof value !== 'function');
      return Object.fromEntries(
        fields.map(([key, value]) => [key, isObject(value) ? this.referenceTo(value) : value]),
      );
    });
  }

  restore(states: States): void {
    const objects = [...this.places.keys()];
    if (objects.length !== states.length) throw new Error('the objects were built in another way');
    for (const [place, state] of states.entries()) {
      const object = objects[place];
      if (state instanceof Float64Array) {
        const numbers = object as number[];
        if (numbers.length !== state.length) throw new Error('an array was built with another length');
        for (let at = 0; at < state.length; at++) numbers[at] = narrowed(state[at]);
        continue;
      }
      const fields = object as Fields;
      for (const [key, stored] of Object.entries(state)) {
        const value = isObject(stored) ? objects[(stored as Reference).to] : stored;
        // A callback belongs to whoever set it.
        if (fields[key] !== value && typeof fields[key] !== 'function') fields[key] = value;
      }
    }
  }

  private add(object: object): void {
    if (object instanceof Map || object instanceof Set)
      throw new Error('a map or a set has no state that can be saved');
    if (!this.places.has(object)) this.places.set(object, this.places.size);
  }

  private referenceTo(object: object): Reference {
    const to = this.places.get(object);
    if (to === undefined) throw new Error('an object has been added since the others were built');
    return { to };
  }
}

/** V8 would otherwise turn an array of small integers into one of doubles. */
const narrowed = (value: number): number => ((value | 0) === value ? value | 0 : value);
