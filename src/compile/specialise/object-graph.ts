import type { HostTerms } from '../../base/compilable.js';
import { forEachRun } from './runs.js';
import { Cell, type Field, type Form, nameOfType, read, Shape, type Type } from './shapes.js';

/** Finds the live objects that compiled code can reach, following only the fields that it uses. */
export class ObjectGraph {
  readonly shapes = new Map<unknown, Shape>();
  /** Why the objects cannot be represented, if that is so. */
  readonly problems = new Set<string>();
  private readonly shapeOfObject = new Map<object, Shape>();
  private readonly instances = new Set<object>();
  private readonly examples = new Map<HostTerms, readonly unknown[]>();
  private readonly unexplored: object[] = [];

  shapeOf(object: object): Shape {
    let shape = this.shapeOfObject.get(object);
    if (shape === undefined) {
      shape = this.classify(object);
      this.shapeOfObject.set(object, shape);
    }
    return shape;
  }

  /** Compiled code will hold this value in the cell. */
  admit(cell: Cell, value: unknown): void {
    this.enter(cell, value);
    this.explore();
  }

  /** Compiled code will hold this value. */
  typeOf(value: unknown): Type {
    if (typeof value === 'number') return 'number';
    const cell = new Cell('a value');
    this.admit(cell, value);
    return cell.type;
  }

  store(field: Field): void {
    if (field.isStored) return;
    field.isStored = true;
    for (const instance of [...field.shape.instances]) this.enter(field, read(instance, field.key));
    this.explore();
  }

  /** Compiled code will put values of this type in the cell. */
  require(cell: Cell, type: Type): void {
    if (!cell.accept(type))
      this.problems.add(`${cell.name} holds both ${nameOfType(cell.type)} and ${nameOfType(type)}`);
  }

  /** They are made once, however many calls and passes there are. */
  examplesOf(terms: HostTerms): readonly unknown[] {
    const examples = this.examples.get(terms) ?? terms.returns?.() ?? [];
    this.examples.set(terms, examples);
    return examples;
  }

  /** Whether an object that turns up after compiling is of a shape. It is not kept. */
  isOf(shape: Shape, object: object): boolean {
    if (Object.getPrototypeOf(object) !== shape.prototype) return false;
    return !shape.isPlain || this.classify(object) === shape;
  }

  private enter(cell: Cell, value: unknown): void {
    if (typeof value === 'number') this.require(cell, 'number');
    else if (typeof value === 'boolean') this.require(cell, 'boolean');
    else if (value === undefined) this.require(cell, 'nothing');
    else if (value === null || (typeof value !== 'object' && typeof value !== 'function'))
      this.problems.add(`${cell.name} holds ${value === null ? 'null' : `a ${typeof value}`} that varies`);
    else this.enterObject(cell, value);
  }

  private enterObject(cell: Cell, object: object): void {
    const joinsOthers =
      typeof object === 'function' && cell.type instanceof Shape && cell.type.form === 'function';
    if (joinsOthers && !this.shapeOfObject.has(object)) this.shapeOfObject.set(object, cell.type as Shape);
    const shape = this.shapeOf(object);
    this.require(cell, shape);
    if (this.instances.has(object)) return;
    this.instances.add(object);
    shape.instances.push(object);
    this.unexplored.push(object);
  }

  private explore(): void {
    for (let object = this.unexplored.pop(); object !== undefined; object = this.unexplored.pop()) {
      const shape = this.shapeOf(object);
      for (const field of shape.fields.values())
        if (field.isStored) this.enter(field, read(object, field.key));
      if (Array.isArray(object)) forEachRun(object, (element) => this.enter(shape.element, element));
    }
  }

  private classify(object: object): Shape {
    const prototype = Object.getPrototypeOf(object);
    if (typeof object === 'function') return this.shapeFor(object, 'a function', 'function', prototype);
    if (Array.isArray(object)) {
      const first = object.find((element) => element !== undefined);
      // What it is for shows only when something is put in it.
      if (first === undefined && object.length > 0)
        return this.shapeFor(object, 'an unfilled array', 'array', prototype);
      const type = typeof first === 'object' ? this.shapeOf(first) : typeof first;
      const name = `${type instanceof Shape ? type.name : type}[]`;
      return this.shapeFor(type instanceof Shape ? type.element : name, name, 'array', prototype);
    }
    if (prototype !== Object.prototype) {
      const form = ArrayBuffer.isView(object) ? 'buffer' : 'object';
      return this.shapeFor(prototype, object.constructor.name, form, prototype);
    }
    const name = `{${Object.keys(object)}}`;
    return this.shapeFor(name, name, 'object', prototype);
  }

  private shapeFor(key: unknown, name: string, form: Form, prototype: object): Shape {
    const shape = this.shapes.get(key) ?? new Shape(name, form, prototype);
    this.shapes.set(key, shape);
    return shape;
  }
}
