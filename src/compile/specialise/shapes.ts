/** The types of compiled code. They are found from the live objects, not from annotations. */
import { READONLY_FIELDS } from '../../base/compilable.js';
import { EMPTY, type Range } from './ranges/range.js';

/** A shape takes in undefined too. A cell that has held only that has the type `nothing`. */
export type Type = Shape | 'number' | 'boolean' | 'nothing';

export const nameOfType = (type: Type): string => (typeof type === 'string' ? type : type.name);

/** A place that holds values of one type: a variable, a field, or the elements of like arrays. */
export class Cell {
  type: Type = 'nothing';
  range: Range = EMPTY;
  private isUnused = true;

  constructor(readonly name: string) {}

  /** Returns false if it holds another type already. Undefined can share a cell only with objects. */
  accept(type: Type): boolean {
    if (this.isUnused || (this.type === 'nothing' && type instanceof Shape)) this.type = type;
    this.isUnused = false;
    return type === this.type || (type === 'nothing' && this.type instanceof Shape);
  }
}

/** Stands for more than one value. */
export const VARYING = Symbol('varying');
const NONE = Symbol('none');
const merged = (known: unknown, value: unknown): unknown =>
  known === NONE || Object.is(known, value) ? value : VARYING;

export const read = (object: object, key: string | number): unknown =>
  (object as Record<string, unknown>)[key];

export class Field extends Cell {
  /** Compiled code loads or stores it, so it has a place in each instance. */
  isStored = false;
  offset = 0;
  private written: unknown = NONE;
  private held: unknown = NONE;
  private instancesSeen = 0;

  constructor(
    readonly shape: Shape,
    readonly key: string,
    readonly isReadonly: boolean,
  ) {
    super(`${shape.name}.${key}`);
  }

  get isWritten(): boolean {
    return this.written !== NONE;
  }

  noteWrite(value: unknown): void {
    this.written = merged(this.written, value);
  }

  /** Whether an instance that holds this value goes on holding it, by the writes that have been seen. */
  keeps(value: unknown): boolean {
    if (this.isReadonly) return true;
    const isScalar = typeof value === 'number' || typeof value === 'boolean';
    return !(isScalar && this.shape.isShared) && merged(this.written, value) !== VARYING;
  }

  /** What every instance holds and keeps, or `VARYING`. */
  commonValue(): unknown {
    const { instances, isHostMade } = this.shape;
    for (; this.instancesSeen < instances.length && this.held !== VARYING; this.instancesSeen++)
      this.held = merged(this.held, read(instances[this.instancesSeen], this.key));
    return isHostMade || this.held === NONE || !this.keeps(this.held) ? VARYING : this.held;
  }
}

/** `buffer` is a typed array or a DataView. A function is represented by its place among `instances`. */
export type Form = 'object' | 'array' | 'buffer' | 'function';

/** A class, a set of keys of plain objects, the arrays of one type, or the functions that a field can hold. */
export class Shape {
  /** Those that compiled code can reach. */
  readonly instances: object[] = [];
  readonly fields = new Map<string, Field>();
  readonly element: Cell;
  hasElementWrites = false;
  /** Host functions change its instances, or make new ones, while compiled code runs. */
  isShared = false;
  isHostMade = false;
  private readonly readonlyKeys: string[] = [];

  constructor(
    readonly name: string,
    readonly form: Form,
    readonly prototype: object,
  ) {
    this.element = new Cell(`an element of ${name}`);
    for (let each = prototype; each; each = Object.getPrototypeOf(each))
      this.readonlyKeys.push(...(READONLY_FIELDS.get(each)?.split(' ') ?? []));
  }

  get isPlain(): boolean {
    return this.prototype === Object.prototype;
  }

  field(key: string): Field {
    const field = this.fields.get(key) ?? new Field(this, key, this.readonlyKeys.includes(key));
    this.fields.set(key, field);
    return field;
  }

  storedFields(): Field[] {
    return [...this.fields.values()].filter(({ isStored }) => isStored);
  }
}
