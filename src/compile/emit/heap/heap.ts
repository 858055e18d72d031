import { KEPT_APART } from '../../../base/compilable.js';
import { Refusal } from '../../refusal.js';
import type { Constants } from '../../specialise/assumptions.js';
import { Width, widthOf } from '../../specialise/ranges/range.js';
import { forEachRun } from '../../specialise/runs.js';
import { type Cell, type Field, read, Shape, type Type } from '../../specialise/shapes.js';
import type { Survey } from '../../specialise/survey.js';
import { Arena } from './arena.js';
import { Buffers } from './buffers.js';
import { formatOf, Header, NOWHERE } from './formats.js';
import { distanceOf, mayBeEmbedded, mayBeStrided, strideOf } from './placement.js';

interface Layout {
  readonly bytes: number;
  readonly fields: readonly Field[];
  readonly changing: readonly Field[];
  readonly parts: readonly Field[];
  /** The fields that have no place, since every instance holds the same. */
  readonly common: readonly (readonly [Field, unknown])[];
}

interface Resident {
  readonly object: object;
  readonly shape: Shape;
  readonly address: number;
}

/** The host has done something that the code was compiled not to expect. */
export function misfit(what: string): never {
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
  private readonly residents = new Map<object, Resident>();
  /** All of them in the order of their addresses, and those that are not kept apart. */
  private readonly ordered: Resident[] = [];
  private readonly synchronised: Resident[] = [];
  private readonly unwritten: Resident[] = [];

  constructor(
    private readonly survey: Survey,
    private readonly constants: Constants,
    foreign: WebAssembly.Memory,
  ) {
    this.buffers = new Buffers(this.arena, foreign);
    for (const shape of survey.shapes.values()) this.layouts.set(shape, this.layOut(shape));
    this.place([...survey.shapes.values()]);
  }

  get population(): number {
    return this.residents.size;
  }

  /** The word that stands for an object or a function. A new object's copy is filled in by `settle`. */
  wordOf(shape: Shape, object: unknown): number {
    if (object === undefined) return NOWHERE;
    if (shape.form !== 'function')
      return (this.residents.get(object as object) ?? this.adopt(shape, object)).address;
    const index = shape.instances.indexOf(object as object);
    return index < 0 ? misfit('a function') : index;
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

  settle(): void {
    // In order, so that objects lie as they do in their arrays.
    for (const resident of this.unwritten) this.write(resident, this.layoutOf(resident.shape).fields);
    this.unwritten.length = 0;
  }

  /** Copies the fields of an object, but not the contents of a typed array, to compiled code or from it. */
  push(object: object): void {
    const resident = this.residents.get(object);
    if (resident) this.write(resident, this.layoutOf(resident.shape).changing);
  }

  pull(object: object): void {
    const resident = this.residents.get(object);
    if (resident === undefined) return;
    const { shape, address } = resident;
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
    if (key !== undefined) misfit(String(key));
    for (const mirror of this.buffers.mirrors.values()) mirror.push();
    for (const { object } of [...this.synchronised]) this.push(object);
    this.settle();
  }

  /** Arrays go first, the longest before others that may hold some of the same objects. */
  private place(shapes: readonly Shape[]): void {
    const arrays = shapes.filter(mayBeStrided).flatMap(({ instances }) => instances as object[][]);
    for (const array of arrays.sort((a, b) => b.length - a.length)) {
      const shape = this.survey.shapeOf(array).element.type as Shape;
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
    this.residents.get(object as object)?.address;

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

  private adopt(shape: Shape, object: unknown): Resident {
    if (typeof object !== 'object' || object === null || !this.survey.isOf(shape, object))
      misfit(`a ${shape.name}`);
    const { arena } = this;
    const address = arena.allocateObject(this.layoutOf(shape).bytes);
    if (shape.form !== 'object') {
      const length = (read(object, 'length') ?? read(object, 'byteLength')) as number;
      arena.words[(address + Header.Length) >> 2] = length;
      arena.words[(address + Header.Data) >> 2] = ArrayBuffer.isView(object)
        ? this.buffers.addressOf(object)
        : arena.allocateData(length * formatOf(shape.element).bytes);
    }
    const resident = { object, shape, address };
    this.residents.set(object, resident);
    this.ordered.push(resident);
    if (!KEPT_APART.has(shape.prototype) && !KEPT_APART.has(object)) this.synchronised.push(resident);
    this.unwritten.push(resident);
    for (const field of this.layoutOf(shape).parts) {
      const distance = this.wordOf(field.type as Shape, read(object, field.key)) - address;
      if (distance !== (this.distances.get(field) ?? distance)) misfit(field.name);
    }
    return resident;
  }

  private write({ object, shape, address }: Resident, fields: readonly Field[]): void {
    for (const field of fields) this.store(field, address + field.offset, read(object, field.key));
    for (const [field, value] of this.layoutOf(shape).common)
      if (!Object.is(read(object, field.key), value)) misfit(field.name);
    if (!Array.isArray(object)) return;
    if (object.length !== this.arena.words[(address + Header.Length) >> 2])
      misfit(`the length of a ${shape.name}`);
    const stride = this.strides.get(object);
    if (stride !== undefined && stride !== strideOf(object, this.addressOf))
      misfit(`the order of a ${shape.name}`);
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
    else if (typeof value !== (type === 'nothing' ? 'undefined' : type)) misfit(name);
    else if (typeof value === 'boolean') arena.bytes[address] = value ? 1 : 0;
    else if (typeof value === 'number') {
      const width = widthOf(range);
      if (width === Width.Double) arena.doubles[address >> 3] = value;
      else if (!(Number.isInteger(value) && value >= range.min && value <= range.max)) misfit(name);
      else if (width === Width.Word) arena.words[address >> 2] = value;
      else arena.writeLong(address, value);
    }
  }
}
