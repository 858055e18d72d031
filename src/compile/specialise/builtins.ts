/** The built-in functions that are single operations. */
import { rarely } from '../../base/compilable.js';
import { lowestBit } from '../../base/word.js';
import { elementOf, storeElement } from './access.js';
import { BUFFER_FORMATS, type Format } from './formats.js';
import type { Frame } from './frame.js';
import { apply, isNumber } from './operators.js';
import { known, type MathOperator, UNDEFINED, type Value } from './residual.js';
import { read } from './shapes.js';

/** `args` starts with the receiver. */
type Builtin = (frame: Frame, args: readonly Value[]) => Value;

const MATH_OPERATORS: MathOperator[] = [
  'min',
  'max',
  'abs',
  'imul',
  'clz32',
  'floor',
  'ceil',
  'trunc',
  'sqrt',
  'fround',
];

function math(name: MathOperator): Builtin {
  return (frame, [, ...args]) => {
    if (!args.every(isNumber)) return frame.refuse(`Math.${name} of something that is no number`);
    const constants = args.flatMap((arg) => (arg.op === 'known' ? [arg.value] : []));
    if (constants.length === args.length) return known(Reflect.apply(Math[name], Math, constants));
    if (name === 'min' || name === 'max') return args.reduce((a, b) => apply(name, 'number', a, b));
    return apply(name, 'number', ...args);
  };
}

const toNumber: Builtin = (frame, [, value]) => {
  if (value.op === 'known') return known(Number(value.value));
  if (value.type === 'boolean') return apply('fromBoolean', 'number', value);
  return value.type === 'number' ? value : frame.refuse('Number of an object');
};

const markRare: Builtin = ({ code }) => {
  code.emit({ op: 'rare', operands: [] });
  return UNDEFINED;
};

function viewAccess({ name, bytes }: Format, stores: boolean): Builtin {
  return (frame, [view, offset, ...rest]) => {
    const order = rest[stores ? 1 : 0];
    if (view.op !== 'known' || (bytes > 1 && !(order?.op === 'known' && order.value === true)))
      return frame.refuse('a DataView that varies, or big-endian numbers');
    const place = elementOf(frame, view, offset, name);
    if (stores) storeElement(frame, place, rest[0]);
    return stores || place === undefined ? UNDEFINED : place;
  };
}

export const BUILTINS = new Map<unknown, Builtin>([
  ...MATH_OPERATORS.map((name): [unknown, Builtin] => [Math[name], math(name)]),
  [Number, toNumber],
  [rarely, markRare],
  [
    lowestBit,
    (frame, [, word]) =>
      isNumber(word) ? apply('ctz', 'number', word) : frame.refuse('the bits of no number'),
  ],
  ...BUFFER_FORMATS.flatMap((format): [unknown, Builtin][] => [
    [read(DataView.prototype, `get${format.name}`), viewAccess(format, false)],
    [read(DataView.prototype, `set${format.name}`), viewAccess(format, true)],
  ]),
]);
