/** JavaScript's operators on values, worked out at once if the operands are known. */

import type { BinaryOperator } from '../describe/source.js';
import type { ObjectGraph } from './object-graph.js';
import { type Dynamic, known, type Operator, UNDEFINED, type Value } from './residual.js';
import { Cell, Shape, type Type } from './shapes.js';

const FOLDS: Record<BinaryOperator, (a: number, b: number) => unknown> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '**': (a, b) => a ** b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
  '>>>': (a, b) => a >>> b,
  '===': (a, b) => a === b,
  '!==': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

export const fold = (operator: BinaryOperator, a: unknown, b: unknown): unknown =>
  FOLDS[operator](a as number, b as number);

export const apply = (op: Operator, type: Type, ...operands: Value[]): Dynamic => ({ op, type, operands });

export const isNumber = (value: Value): boolean =>
  value.op === 'known' ? typeof value.value === 'number' : value.type === 'number';

export function not(truth: Value): Value {
  if (truth.op === 'known') return known(!truth.value);
  return truth.op === 'not' ? truth.operands[0] : apply('not', 'boolean', truth);
}

export function isUndefined(value: Value): Value {
  if (value.op === 'known') return known(value.value === undefined || value.value === null);
  return value.type instanceof Shape ? apply('===', 'boolean', value, UNDEFINED) : known(false);
}

export function truthOf(value: Value): Value {
  if (value.op === 'known') return known(Boolean(value.value));
  if (value.type === 'number') return apply('nonzero', 'boolean', value);
  return value.type === 'boolean' ? value : not(isUndefined(value));
}

export function select(type: Type, test: Value, yes: Value, no: Value): Value {
  if (test.op === 'not') return select(type, test.operands[0], no, yes);
  if (yes.op === 'known' && no.op === 'known') {
    if (type === 'boolean') return yes.value ? test : not(test);
    if (yes.value === 1 && Object.is(no.value, 0)) return apply('fromBoolean', type, test);
  }
  return apply('select', type, test, yes, no);
}

function equality(objectGraph: ObjectGraph, left: Dynamic, right: Value): Value {
  const { type } = left;
  if (right.op !== 'known') {
    if (right.type === type) return apply('===', 'boolean', left, right);
    if (!(type instanceof Shape && right.type instanceof Shape)) return known(false);
    return select('boolean', isUndefined(left), isUndefined(right), known(false));
  }
  const { value } = right;
  if (value === undefined) return isUndefined(left);
  if (type === 'boolean') return typeof value === 'boolean' ? (value ? left : not(left)) : known(false);
  if (type === 'number')
    return typeof value === 'number' ? apply('===', 'boolean', left, right) : known(false);
  if (value === null || (typeof value !== 'object' && typeof value !== 'function')) return known(false);
  if (typeof value === 'object' && objectGraph.shapeOf(value) !== type) return known(false);
  const compared = new Cell('a comparison');
  compared.accept(type);
  objectGraph.admit(compared, value);
  return apply('===', 'boolean', left, right);
}

/** Undefined if it cannot be compiled. */
export function binary(
  objectGraph: ObjectGraph,
  operator: BinaryOperator,
  left: Value,
  right: Value,
): Value | undefined {
  if (left.op === 'known' && right.op === 'known') return known(fold(operator, left.value, right.value));
  if (operator === '===' || operator === '!==') {
    const isEqual =
      left.op === 'known'
        ? equality(objectGraph, right as Dynamic, left)
        : equality(objectGraph, left, right);
    return operator === '===' ? isEqual : not(isEqual);
  }
  if (operator === '**' || !isNumber(left) || !isNumber(right)) return undefined;
  return apply(operator, ['<', '<=', '>', '>='].includes(operator) ? 'boolean' : 'number', left, right);
}
