/** The range of a value, from the ranges of the cells that it reads. */

import type { Operation, Value } from '../residual.js';
import {
  clamped,
  covers,
  DOUBLE,
  EMPTY,
  EXACT_LIMIT,
  INT32,
  isDouble,
  isEmpty,
  magnitudeOf,
  type Range,
  rangeOfNumber,
  UINT32,
  union,
} from './range.js';

const TRUTH: Range = { min: 0, max: 1 };
const LENGTH: Range = { min: 0, max: INT32.max };
/** A product with a larger constant is taken to be meant as a double, and not as a count. */
const LARGEST_WHOLE_FACTOR = 2 ** 21;

const asInt32 = (range: Range): Range => (covers(INT32, range) ? range : INT32);
const isPoint = ({ min, max }: Range): boolean => min === max;

function product(a: Range, b: Range): Range {
  const corners = [a.min * b.min, a.min * b.max, a.max * b.min, a.max * b.max];
  return { min: Math.min(...corners) + 0, max: Math.max(...corners) + 0 };
}

/** Whether a product of whole numbers might be one that a double rounds. */
export const mayRound = (a: Range, b: Range): boolean => magnitudeOf(a) * magnitudeOf(b) >= EXACT_LIMIT;

function bitwise(op: string, a: Range, b: Range): Range {
  const shift = isPoint(b) ? b.min & 31 : undefined;
  if (op === '>>>') {
    const { min, max } = covers(UINT32, a) ? a : UINT32;
    return shift === undefined ? { min: 0, max } : { min: min >>> shift, max: max >>> shift };
  }
  const [left, right] = [asInt32(a), asInt32(b)];
  if (op === '>>')
    return shift === undefined
      ? union(left, { min: 0, max: 0 })
      : { min: left.min >> shift, max: left.max >> shift };
  if (op === '<<') return shift === undefined ? INT32 : asInt32(product(left, rangeOfNumber(2 ** shift)));
  if (op === '&') {
    const max = Math.min(left.min < 0 ? Infinity : left.max, right.min < 0 ? Infinity : right.max);
    return max === Infinity ? INT32 : { min: 0, max };
  }
  if (left.min < 0 || right.min < 0) return INT32;
  return { min: 0, max: 2 ** (32 - Math.clz32(left.max | right.max)) - 1 };
}

function arithmetic({ op, operands }: Operation, a: Range, b: Range): Range {
  switch (op) {
    case '+':
      return clamped(a.min + b.min, a.max + b.max);
    case '-':
      return clamped(a.min - b.max, a.max - b.min);
    case 'negate':
      return { min: 0 - a.max, max: 0 - a.min };
    case '*': {
      const isScaled = operands.some(
        (each) => each.op === 'known' && Math.abs(each.value as number) > LARGEST_WHOLE_FACTOR,
      );
      const { min, max } = product(a, b);
      return isScaled && mayRound(a, b) ? DOUBLE : clamped(min, max);
    }
    case '%': {
      const most = Math.max(0, magnitudeOf(b) - 1);
      return { min: a.min < 0 ? 0 - most : 0, max: most };
    }
    case 'min':
      return { min: Math.min(a.min, b.min), max: Math.min(a.max, b.max) };
    case 'max':
      return { min: Math.max(a.min, b.min), max: Math.max(a.max, b.max) };
    case 'abs':
      return { min: 0, max: magnitudeOf(a) };
    case 'floor':
    case 'ceil':
    case 'trunc':
      return a;
    default:
      return DOUBLE;
  }
}

/** Of a value that is no number, it is some range of a word. */
export function rangeOf(value: Value, ofOperand: (operand: Value) => Range = rangeOf): Range {
  if (value.op === 'known') return typeof value.value === 'number' ? rangeOfNumber(value.value) : TRUTH;
  if (value.type !== 'number') return TRUTH;
  switch (value.op) {
    case 'local':
      return value.variable.range;
    case 'field':
      return value.field.range;
    case 'element':
      return value.format?.range ?? value.shape.element.range;
    case 'length':
      return LENGTH;
    case 'fromBoolean':
      return TRUTH;
    case 'imul':
      return INT32;
    case 'clz32':
    case 'ctz':
      return { min: 0, max: 32 };
    case 'select':
      return union(ofOperand(value.operands[1]), ofOperand(value.operands[2]));
  }
  const a = ofOperand(value.operands[0]);
  const b = value.operands.length > 1 ? ofOperand(value.operands[1]) : a;
  if (isEmpty(a) || isEmpty(b)) return EMPTY;
  if (['&', '|', '^', '<<', '>>', '>>>'].includes(value.op)) return bitwise(value.op, a, b);
  return isDouble(a) || isDouble(b) ? DOUBLE : arithmetic(value, a, b);
}
