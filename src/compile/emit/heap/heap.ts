import { KEPT_APART } from '../../../base/compilable.js';
import { Refusal } from '../../refusal.js';
import type { Constants } from '../../specialise/assumptions.js';
import { formatOf } from '../../specialise/formats.js';
import type { ObjectGraph } from '../../specialise/object-graph.js';
import { Width, widthOf } from '../../specialise/ranges/range.js';
import { forEachRun } from '../../specialise/runs.js';
import { type Cell, type Field, read, Shape, type Type } from '../../specialise/shapes.js';
import { Arena, Header, NULL_ADDRESS } from './arena.js';
import { Buffers } from './buffers.js';
import { distanceOf, mayBeEmbedded, mayBeStrided, strideOf } from './placement.js';

interface Layout {
  readonly bytes: number;
  readonly fields: readonly Field[];
  readonly changing: readonly Field[];
  readonly parts: readonly Field[];
  /** The fields that have no place, since every instance holds the same. */
  readonly common: readonly (readonly [Field, unknown])[];
}

interface HeapObject {
  readonly object: object;
  readonly shape: Shape;
  readonly address: number;
}

/** The host has done something that the code was compiled not to expect. */
export function failAssumption(what: string): never {
  throw new Refusal(`the host has changed ${what} in a way that compiled code cannot follow`);
}

/** Compiled code's copies of objects, and the copying each way. */
export class Heap {
  readonly arena = new Arena();
  readonly buffers: Buffers;
  /** In bytes, where they are regular: from an object to one of its parts, and between an array's objects. */
  readonly distances = new Map<Field, number | undefined>();
  readonly strides = new Map<object, number | undefined>();
  private readonly layouts = new Map<Shape, Layout>();
  private readonly heapObjects = new Map<object, HeapObject>();
  /** All of them in the order of their addresses, and those that are not kept apart. */
  private readonly ordered: HeapObject[] = [];
  private readonly synchronised: HeapObject[] = [];
  private readonly unwritten: HeapObject[] = [];

  constructor(
    private readonly objectGraph: ObjectGraph,
    private readonly constants: Constants,
    foreign: WebAssembly.Memory,
  ) {
    this.buffers = new Buffers(this.arena, foreign);
    for (const shape of objectGraph.shapes.values()) this.layouts.set(shape, this.layOut(shape));
    this.place([...objectGraph.shapes.values()]);
  }

  get objectCount(): number {
    return this.heapObjects.size;
  }

  /** The word that stands for an object or a function. A new object's copy is filled in by `flush`. */
  wordOf(shape: Shape, object: unknown): number {
    if (object === undefined) return NULL_ADDRESS;
    if (shape.form !== 'function')
      return (this.heapObjects.get(object as object) ?? this.adopt(shape, object)).address;
    const index = shape.instances.indexOf(object as object);
    return index < 0 ? failAssumption('a function') : index;
  }

  /** What a word, or a number that the host has been passed, stands for. */
  decode(type: Type, word: number): unknown {
    if (!(type instanceof Shape))
      return type === 'number' ? word : type === 'boolean' ? word !== 0 : undefined;
    return type.form === 'function' ? type.instances[word] : this.objectAt(word);
  }

  /** The address of an array's first element. */
  dataOf(shape: Shape, array: object): number {
    return this.arena.words[(this.wordOf(shape, array) + Header.Data) >> 2];
  }

  flush(): void {
    // In order, so that objects lie as they do in their arrays.
    for (const heapObject of this.unwritten) this.write(heapObject, this.layoutOf(heapObject.shape).fields);
    this.unwritten.length = 0;
  }

  /** Copies the fields of an object, but not the contents of a typed array, to compiled code or from it. */
  push(object: object): void {
    const heapObject = this.heapObjects.get(object);
    if (heapObject) this.write(heapObject, this.layoutOf(heapObject.shape).changing);
  }

  pull(object: object): void {
    const heapObject = this.heapObjects.get(object);
    if (heapObject === undefined) return;
    const { shape, address } = heapObject;
    for (const field of this.layoutOf(shape).changing)
      Reflect.set(object, field.key, this.load(field, address + field.offset));
    if (!Array.isArray(object) || !shape.hasElementWrites) return;
    const data = this.dataOf(shape, object);
    const { bytes } = formatOf(shape.element);
    for (let index = 0; index < object.length; index++)
      object[index] = this.load(shape.element, data + index * bytes);
  }

  pullAll(): void {
    for (const { object } of this.synchronised) this.pull(object);
    for (const mirror of this.buffers.mirrors.values()) mirror.pull();
  }

  pushAll(): void {
    const key = this.constants.changedKey();
    if (key !== undefined) failAssumption(String(key));
    for (const mirror of this.buffers.mirrors.values()) mirror.push();
    for (const { object } of [...this.synchronised]) this.push(object);
    this.flush();
  }

  /** Arrays go first, the longest before others that may hold some of the same objects. */
  private place(shapes: readonly Shape[]): void {
    const arrays = shapes.filter(mayBeStrided).flatMap(({ instances }) => instances as object[][]);
    for (const array of arrays.sort((a, b) => b.length - a.length)) {
      const shape = this.objectGraph.shapeOf(array).element.type as Shape;
      for (const object of array) this.wordOf(shape, object);
    }
    for (const shape of shapes)
      if (shape.form === 'object') for (const object of shape.instances) this.wordOf(shape, object);
    for (const array of arrays) this.strides.set(array, strideOf(array, this.addressOf));
    for (const shape of shapes)
      for (const field of this.layoutOf(shape).parts)
        this.distances.set(field, distanceOf(field, this.addressOf));
  }

  private readonly addressOf = (object: unknown): number | undefined =>
    this.heapObjects.get(object as object)?.address;

  private objectAt(address: number): object | undefined {
    const { ordered } = this;
    let low = 0;
    for (let high = ordered.length; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (ordered[middle].address <= address) low = middle;
      else high = middle;
    }
    return ordered[low]?.address === address ? ordered[low].object : undefined;
  }

  private layOut(shape: Shape): Layout {
    const fields = shape.storedFields().sort((a, b) => formatOf(b).bytes - formatOf(a).bytes);
    let bytes = shape.form === 'object' ? 0 : Header.Bytes;
    for (const field of fields) {
      field.offset = bytes;
      bytes += formatOf(field).bytes;
    }
    const common = [...this.constants.common].filter(([field]) => field.shape === shape);
    const changing = fields.filter(({ isReadonly }) => !isReadonly);
    return { bytes, fields, changing, parts: fields.filter(mayBeEmbedded), common };
  }

  private layoutOf(shape: Shape): Layout {
    return this.layouts.get(shape) as Layout;
  }

  private adopt(shape: Shape, object: unknown): HeapObject {
    if (typeof object !== 'object' || object === null || !this.objectGraph.isOf(shape, object))
      failAssumption(`a ${shape.name}`);
    const { arena } = this;
    const address = arena.allocateObject(this.layoutOf(shape).bytes);
    if (shape.form !== 'object') {
      const length = (read(object, 'length') ?? read(object, 'byteLength')) as number;
      arena.words[(address + Header.Length) >> 2] = length;
      arena.words[(address + Header.Data) >> 2] = ArrayBuffer.isView(object)
        ? this.buffers.addressOf(object)
        : arena.allocateData(length * formatOf(shape.element).bytes);
    }
    const heapObject = { object, shape, address };
    this.heapObjects.set(object, heapObject);
    this.ordered.push(heapObject);
    if (!KEPT_APART.has(shape.prototype) && !KEPT_APART.has(object)) this.synchronised.push(heapObject);
    this.unwritten.push(heapObject);
    for (const field of this.layoutOf(shape).parts) {
      const distance = this.wordOf(field.type as Shape, read(object, field.key)) - address;
      if (distance !== (this.distances.get(field) ?? distance)) failAssumption(field.name);
    }
    return heapObject;
  }

  private write({ object, shape, address }: HeapObject, fields: readonly Field[]): void {
    for (const field of fields) this.store(field, address + field.offset, read(object, field.key));
    for (const [field, value] of this.layoutOf(shape).common)
      if (!Object.is(read(object, field.key), value)) failAssumption(field.name);
    if (!Array.isArray(object)) return;
    if (object.length !== this.arena.words[(address + Header.Length) >> 2])
      failAssumption(`the length of a ${shape.name}`);
    const stride = this.strides.get(object);
    if (stride !== undefined && stride !== strideOf(object, this.addressOf))
      failAssumption(`the order of a ${shape.name}`);
    const data = this.dataOf(shape, object);
    const { bytes } = formatOf(shape.element);
    forEachRun(object, (element, start, end) => {
      this.store(shape.element, data + start * bytes, element);
      if (end > start + 1) this.arena.repeat(data + start * bytes, bytes, end - start);
    });
  }

  private load({ type, range }: Cell, address: number): unknown {
    const { arena } = this;
    if (type !== 'number')
      return this.decode(type, type === 'boolean' ? arena.bytes[address] : arena.words[address >> 2]);
    const width = widthOf(range);
    if (width === Width.Word)
      return range.min < 0 ? arena.words[address >> 2] : arena.words[address >> 2] >>> 0;
    return width === Width.Long ? arena.readLong(address) : arena.doubles[address >> 3];
  }

  private store({ type, range, name }: Cell, address: number, value: unknown): void {
    const { arena } = this;
    if (type instanceof Shape) arena.words[address >> 2] = this.wordOf(type, value);
    else if (typeof value !== (type === 'nothing' ? 'undefined' : type)) failAssumption(name);
    else if (typeof value === 'boolean') arena.bytes[address] = value ? 1 : 0;
    else if (typeof value === 'number') {
      const width = widthOf(range);
      if (width === Width.Double) arena.doubles[address >> 3] = value;
      else if (!(Number.isInteger(value) && value >= range.min && value <= range.max)) failAssumption(name);
      else if (width === Width.Word) arena.words[address >> 2] = value;
      else arena.writeLong(address, value);
    }
  }
}
