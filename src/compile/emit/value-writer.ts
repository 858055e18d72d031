import { Op } from '../../wasm/opcodes.js';
import { FLOAT32, type Format, formatOf, WORD } from '../specialise/formats.js';
import { covers, type Range, Width, widthOf } from '../specialise/ranges/range.js';
import { rangeOf } from '../specialise/ranges/value-range.js';
import type { Dynamic, ElementOf, FieldOf, Value, Variable } from '../specialise/residual.js';
import { read } from '../specialise/shapes.js';
import type { FunctionBody } from './function-body.js';
import { Header, NULL_ADDRESS } from './heap/arena.js';
import type { Heap } from './heap/heap.js';
import type { Linker } from './linker.js';
import { type OperandWriter, OperationWriter, writeRemainder } from './operation-writer.js';

/** Writes the code that computes values, and that loads and stores them. */
export class ValueWriter implements OperandWriter {
  /** Of the routine that is being written, which may be one that is inlined. */
  locals = new Map<Variable, number>();
  private readonly operations: OperationWriter;
  private readonly ranges = new Map<Value, Range>();
  private readonly heap: Heap;

  constructor(
    private readonly body: FunctionBody,
    private readonly linker: Linker,
  ) {
    this.operations = new OperationWriter(body, this);
    this.heap = linker.heap;
  }

  readonly range = (value: Value): Range => {
    const range = this.ranges.get(value) ?? rangeOf(value, this.range);
    this.ranges.set(value, range);
    return range;
  };

  write(value: Value, width: Width): void {
    if (value.op === 'known') this.body.constant(this.numberFor(value.value), width);
    else this.convert(this.compute(value, width), this.range(value), width);
  }

  store(place: FieldOf | ElementOf, value: Value): void {
    const { code } = this.body;
    const format = formatAt(place);
    const offset = this.address(place, format);
    this.write(value, widthOf(format.range));
    if (format === FLOAT32) this.body.op('f32.demote_f64');
    if (offset === undefined) code.indexed(Op.Call, this.linker.foreignAccess(format, true));
    else code.access(format.store, offset);
  }

  /** The top of the stack, which is in a range. */
  convert(from: Width, range: Range, to: Width): void {
    const { body } = this;
    if (from === to) return;
    if (from === Width.Word) {
      const isSigned = range.min < 0;
      if (to === Width.Long) body.op(isSigned ? 'sext' : 'zext');
      else body.op(isSigned ? 'f64.convert_i32_s' : 'f64.convert_i32_u');
    } else if (from === Width.Long) body.op(to === Width.Word ? 'low' : 'f64.convert_i64_s');
    else {
      body.keep(Width.Double, (local) => writeRemainder(body, local, 2 ** 32));
      body.truncate().op('low');
    }
  }

  private numberFor(value: unknown): number {
    if (typeof value === 'number' || typeof value === 'boolean') return Number(value);
    return value === undefined
      ? NULL_ADDRESS
      : this.heap.wordOf(this.linker.objectGraph.shapeOf(value as object), value);
  }

  private compute(value: Dynamic, wanted: Width): Width {
    const { body } = this;
    switch (value.op) {
      case 'local':
        body.get(this.locals.get(value.variable) as number);
        return widthOf(this.range(value));
      case 'field':
      case 'element':
        return this.computeReference(value) ? Width.Word : this.load(value);
      case 'length':
        this.write(value.operands[0], Width.Word);
        body.code.access(WORD.load, Header.Length);
        return Width.Word;
      default:
        return this.operations.write(value, wanted);
    }
  }

  /** Returns false if it has to be loaded. */
  private computeReference(place: FieldOf | ElementOf): boolean {
    const { body, heap } = this;
    const [holder, index] = place.operands;
    if (place.op === 'field') {
      const distance = heap.distances.get(place.field);
      if (distance === undefined) return false;
      this.write(holder, Width.Word);
      body.constant(distance, Width.Word).op('add', Width.Word);
      return true;
    }
    const array = (holder.op === 'known' ? holder.value : []) as object[];
    const stride = heap.strides.get(array);
    if (stride === undefined) return false;
    this.indexBelow(index, array.length);
    body.constant(stride, Width.Word).op('mul', Width.Word);
    body.constant(this.numberFor(array[0]), Width.Word).op('add', Width.Word);
    return true;
  }

  private load(place: FieldOf | ElementOf): Width {
    const { code } = this.body;
    const format = formatAt(place);
    const offset = this.address(place, format);
    if (offset === undefined) code.indexed(Op.Call, this.linker.foreignAccess(format, false));
    else code.access(format.load, offset);
    if (format === FLOAT32) this.body.op('f64.promote_f32');
    return widthOf(format.range);
  }

  /** Leaves an address on the stack. Returns the offset from it, or undefined if it is in the foreign memory. */
  private address(place: FieldOf | ElementOf, { bytes }: Format): number | undefined {
    const { body, heap } = this;
    const [holder, index] = place.operands;
    if (place.op === 'field') {
      return this.objectAddress(holder) + place.field.offset;
    }
    if (holder.op !== 'known') {
      this.write(holder, Width.Word);
      body.keep(Width.Word, (array) => {
        this.checkedIndex(index, () => body.get(array).code.access(WORD.load, Header.Length));
        this.scale(bytes);
        body.get(array).code.access(WORD.load, Header.Data);
        body.op('add', Width.Word);
      });
      return 0;
    }
    const array = holder.value as object;
    if (heap.buffers.isForeign(array)) {
      this.write(index, Width.Word);
      return undefined;
    }
    const isView = array instanceof DataView;
    const end = isView ? array.byteLength - bytes + 1 : (read(array, 'length') as number);
    this.indexBelow(index, Math.max(0, end));
    if (!isView) this.scale(bytes);
    return heap.dataOf(place.shape, array);
  }

  /** Leaves an address on the stack, and returns the object's offset from it. */
  private objectAddress(object: Value): number {
    if (object.op === 'known') {
      this.body.constant(0, Width.Word);
      return this.numberFor(object.value);
    }
    const distance = object.op === 'field' ? (this.heap.distances.get(object.field) ?? -1) : -1;
    if (distance >= 0) return this.objectAddress(object.operands[0]) + distance;
    this.write(object, Width.Word);
    return 0;
  }

  private indexBelow(index: Value, end: number): void {
    if (covers({ min: 0, max: end - 1 }, this.range(index))) this.write(index, Width.Word);
    else this.checkedIndex(index, () => this.body.constant(end, Width.Word));
  }

  private scale(bytes: number): void {
    if (bytes > 1) this.body.constant(Math.log2(bytes), Width.Word).op('shl', Width.Word);
  }

  /** Leaves it as a word. Where JavaScript would go on with undefined, this traps. */
  private checkedIndex(index: Value, writeEnd: () => void): void {
    const { body } = this;
    let width = widthOf(this.range(index));
    this.write(index, width);
    if (width === Width.Double) {
      body.keep(width, (local) => {
        body.get(local).get(local).op('trunc', Width.Double).op('ne', Width.Double).trapIfTrue();
        body.get(local).truncate();
      });
      width = Width.Long;
    }
    body.keep(width, (local) => {
      body.get(local);
      writeEnd();
      if (width === Width.Long) body.op('zext');
      body.op('ge_u', width).trapIfTrue();
      body.get(local);
      if (width === Width.Long) body.op('low');
    });
  }
}

function formatAt(place: FieldOf | ElementOf): Format {
  return place.op === 'field' ? formatOf(place.field) : (place.format ?? formatOf(place.shape.element));
}
