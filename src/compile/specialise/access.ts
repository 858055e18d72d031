/** Reads and writes of properties and elements. */
import type { Callable } from '../../base/compilable.js';
import { BUFFER_FORMATS } from './formats.js';
import type { Frame } from './frame.js';
import { isNumber } from './operators.js';
import { type ElementOf, known, type Value } from './residual.js';
import { type Field, read, Shape, VARYING } from './shapes.js';

function shapeOf({ objectGraph }: Frame, value: Value): Shape | undefined {
  if (value.op !== 'known') return value.type instanceof Shape ? value.type : undefined;
  return typeof value.value === 'object' && value.value !== null
    ? objectGraph.shapeOf(value.value)
    : undefined;
}

/** A method, or an accessor of the object itself or of its class. */
function behaviourOf(frame: Frame, object: Value, shape: Shape, key: string): PropertyDescriptor | undefined {
  const example = object.op === 'known' ? object.value : shape.instances[0];
  for (let holder = example; holder; holder = Object.getPrototypeOf(holder)) {
    const descriptor = Object.getOwnPropertyDescriptor(holder, key);
    if (descriptor === undefined) continue;
    if (holder === example && 'value' in descriptor) return undefined;
    if (holder === example && object.op !== 'known')
      frame.refuse(`the accessor ${key} of an object that varies`);
    return descriptor;
  }
  return undefined;
}

function fieldOf({ objectGraph }: Frame, object: Value, field: Field): Value {
  if (object.op === 'known') objectGraph.typeOf(object.value);
  objectGraph.store(field);
  return { op: 'field', type: field.type, operands: [object], field };
}

export function readMember(frame: Frame, object: Value, key: string): Value {
  const shape = shapeOf(frame, object);
  if (shape === undefined) {
    if (object.op !== 'known') return frame.refuse(`the property ${key} of a ${object.type}`);
    return object.value === undefined ? frame.fail() : known(read(object.value as object, key));
  }
  if (key === 'length' && shape.form !== 'object') {
    if (object.op !== 'known') return { op: 'length', type: 'number', operands: [object] };
    return known(frame.assumptions.lengthOf(object.value as unknown[]));
  }
  const behaviour = behaviourOf(frame, object, shape, key);
  if (behaviour) return behaviour.get ? frame.call(known(behaviour.get), [object]) : known(behaviour.value);

  const field = shape.field(key);
  const fixed =
    object.op === 'known'
      ? frame.assumptions.valueIn(object.value as object, field)
      : frame.assumptions.commonValue(field);
  if (fixed !== VARYING) return known(fixed);
  const value = fieldOf(frame, object, field);
  if (field.type !== 'nothing') return value;
  frame.assumptions.require(() => field.type === 'nothing');
  return known(undefined);
}

export function writeMember(frame: Frame, object: Value, key: string, value: Value): void {
  const { code } = frame;
  const shape = shapeOf(frame, object);
  if (shape?.form !== 'object') {
    if (object.op === 'known' && object.value === undefined) frame.fail();
    else frame.refuse(`an assignment to the ${key} of something that is no object`);
    return;
  }
  const behaviour = behaviourOf(frame, object, shape, key);
  if (behaviour) {
    frame.call(known(behaviour.set as Callable), [object, value]);
    return;
  }
  const field = shape.field(key);
  if (object.op === 'known') frame.objectGraph.typeOf(object.value);
  field.noteWrite(value.op === 'known' ? value.value : VARYING);
  if (frame.assumptions.commonValue(field) !== VARYING) return;
  const place = fieldOf(frame, object, field);
  code.unify(field, value);
  code.emit({ op: 'store', operands: [place, value] });
}

/** `formatName` is given for a DataView. */
export function elementOf(
  frame: Frame,
  array: Value,
  index: Value,
  formatName?: string,
): ElementOf | undefined {
  const shape = shapeOf(frame, array);
  const format = BUFFER_FORMATS.find(({ name }) => name === formatName || `${name}Array` === shape?.name);
  if (shape === undefined || !isNumber(index) || (shape.form !== 'array' && format === undefined)) {
    if (array.op === 'known' && array.value === undefined) frame.fail();
    else frame.refuse('a computed property of something that is no array');
    return undefined;
  }
  if (array.op === 'known') frame.objectGraph.typeOf(array.value);
  return {
    op: 'element',
    type: format ? 'number' : shape.element.type,
    operands: [array, index],
    shape,
    format,
  };
}

export function readElement(frame: Frame, array: Value, index: Value): Value {
  const { objectGraph, assumptions } = frame;
  if (index.op === 'known' && typeof index.value === 'string') return readMember(frame, array, index.value);
  if (array.op === 'known' && Array.isArray(array.value)) {
    // Any index is out of bounds.
    if (assumptions.lengthOf(array.value) === 0) return frame.fail();
    if (index.op === 'known') {
      const fixed = assumptions.elementIn(
        array.value,
        objectGraph.shapeOf(array.value),
        index.value as number,
      );
      if (fixed !== VARYING) return known(fixed);
    }
  }
  const element = elementOf(frame, array, index);
  if (element?.type !== 'nothing') return element ?? known(undefined);
  assumptions.require(() => element.shape.element.type === 'nothing');
  return known(undefined);
}

export function storeElement(frame: Frame, place: ElementOf | undefined, value: Value): void {
  if (place === undefined) return;
  const { shape, format } = place;
  const [array] = place.operands;
  if (array.op === 'known' && Array.isArray(array.value) && array.value.length === 0)
    frame.refuse('an array that grows');
  else if (format && !isNumber(value)) frame.refuse('a typed array for something that is no number');
  else if (!format) frame.code.unify(shape.element, value);
  shape.hasElementWrites = true;
  frame.code.emit({ op: 'store', operands: [place, value] });
}
