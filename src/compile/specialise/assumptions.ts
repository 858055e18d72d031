import { type Field, read, type Shape, VARYING } from './shapes.js';

/**
 * What one routine has taken to be fixed, because nothing had been seen that changes it. If code that is met
 * later does, the routine is written again.
 */
export class Assumptions {
  /** What every instance holds. */
  readonly common = new Map<Field, unknown>();
  readonly held: (readonly [object: object, key: string | number, value: unknown])[] = [];
  private readonly checks: (() => boolean)[] = [];

  /** What one object's field will always hold, or `VARYING`. */
  valueIn(object: object, field: Field): unknown {
    const value = read(object, field.key);
    if (field.isReadonly) return value;
    if (!field.keeps(value)) return VARYING;
    this.require(() => field.keeps(value));
    this.held.push([object, field.key, value]);
    return value;
  }

  /** The same for every instance. */
  commonValue(field: Field): unknown {
    const value = field.commonValue();
    if (value === VARYING) return VARYING;
    this.require(() => Object.is(field.commonValue(), value));
    this.common.set(field, value);
    return value;
  }

  /** The same for an element. Numbers are not worth it. */
  elementIn(array: readonly unknown[], shape: Shape, index: number): unknown {
    const value = array[index];
    if (shape.hasElementWrites || typeof value === 'number' || typeof value === 'boolean') return VARYING;
    this.require(() => !shape.hasElementWrites);
    this.held.push([array, index, value]);
    return value;
  }

  lengthOf(array: ArrayLike<unknown>): number {
    this.held.push([array, 'length', array.length]);
    return array.length;
  }

  require(check: () => boolean): void {
    this.checks.push(check);
  }

  stillHold(): boolean {
    return this.checks.every((check) => check());
  }
}

/** What the finished code takes to be fixed. If the host changes any of it, the run is stopped. */
export class Constants {
  readonly common = new Map<Field, unknown>();
  private readonly held = new Map<object, Map<string | number, unknown>>();

  include({ common, held }: Assumptions): void {
    for (const [field, value] of common) this.common.set(field, value);
    for (const [object, key, value] of held)
      this.held.set(object, (this.held.get(object) ?? new Map()).set(key, value));
  }

  /** A key whose value the host has changed, if there is one. */
  changedKey(objects: Iterable<object> = this.held.keys()): string | number | undefined {
    for (const object of objects)
      for (const [key, value] of this.held.get(object) ?? [])
        if (!Object.is(read(object, key), value)) return key;
    return undefined;
  }
}
