/** The formulas of a finding: arithmetic over the results of its paper's studies. docs/reproduction.md defines them. */
import jsep from 'jsep';
import { SpeculaError } from '../../base/errors.js';
import { mean, sum } from '../../base/lists.js';
import { unknownName } from '../../base/suggest.js';
import { isTable } from '../../host/text/table-file.js';

/** A list has an item for each program. */
export type Value = number | boolean | string | object | readonly Value[];

export interface Scope {
  /** A point's result on each program. */
  runsAt(label: string): readonly object[];
  readonly figures: ReadonlyMap<string, number>;
}

type Node = jsep.CoreExpression;
type Operation = (left: number, right: number) => number | boolean;

const OPERATIONS: Record<string, Operation> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '==': (a, b) => a === b,
  '&&': (a, b) => Boolean(a && b),
  '||': (a, b) => Boolean(a || b),
};
/** They leave out whatever never happened. */
const SPARSE_FIELDS = ['events', 'overlap'];
/** In characters. It bounds the depth to which the parser recurses. */
const LONGEST_FORMULA = 1000;

/** A comparison with a ratio of nothing would be quietly false. */
function numberOf(value: Value): number {
  if (typeof value === 'boolean' || (typeof value === 'number' && Number.isFinite(value)))
    return Number(value);
  throw new SpeculaError(
    typeof value === 'number' ? 'it divides by a count of 0' : 'it takes something for a number that is none',
  );
}

const numbersOf = (values: readonly Value[]): number[] => values.flat().map(numberOf);
const geomean = (numbers: readonly number[]): number => Math.exp(mean(numbers.map(Math.log)));

function combine(left: Value, right: Value, operation: Operation): Value {
  const list = [left, right].find(Array.isArray);
  if (!list) return operation(numberOf(left), numberOf(right));
  const item = (value: Value, index: number): Value => (Array.isArray(value) ? value[index] : value);
  return list.map((_, index) => combine(item(left, index), item(right, index), operation));
}

function fieldOf(value: Value, name: string, isSparse = false): Value {
  if (Array.isArray(value) && isTable(value[0])) return value.map((item) => fieldOf(item, name, isSparse));
  if (Array.isArray(value) && Array.isArray(value[0]))
    return value.map((items) => fieldOf({ ...items }, name));
  if (!isTable(value)) throw new SpeculaError(`it asks a number for its ${name}`);
  if (Object.hasOwn(value, name)) return value[name] as Value;
  if (isSparse) return 0;
  throw new SpeculaError(unknownName('field', name, Object.keys(value)));
}

const speedups = ([point, baseline]: readonly Value[], { runsAt }: Scope): number[] =>
  numbersOf([
    combine(fieldOf(runsAt(String(point)), 'ipc'), fieldOf(runsAt(String(baseline)), 'ipc'), OPERATIONS['/']),
  ]);

function overlap([point, letters]: readonly Value[], { runsAt }: Scope): number[] {
  const pattern = new RegExp(`^${String(letters).replace(/[^rwn]/g, '.')}$`);
  return (fieldOf(runsAt(String(point)), 'overlap') as Record<string, number>[]).map((counts) =>
    sum(Object.entries(counts).flatMap(([key, count]) => (pattern.test(key) ? count : []))),
  );
}

const FUNCTIONS: Record<string, (args: readonly Value[], scope: Scope) => Value> = {
  run: ([point], { runsAt }) => runsAt(String(point)),
  gain: (args, scope) => 100 * (geomean(speedups(args, scope)) - 1),
  gains: (args, scope) => speedups(args, scope).map((speedup) => 100 * (speedup - 1)),
  overlap,
  abs: ([value]) => combine(value, 0, Math.abs),
  sum: (args) => sum(numbersOf(args)),
  mean: (args) => mean(numbersOf(args)),
  geomean: (args) => geomean(numbersOf(args)),
  min: (args) => Math.min(...numbersOf(args)),
  max: (args) => Math.max(...numbersOf(args)),
  share: (args) => 100 * mean(numbersOf(args)),
};
/** How many of a function's first arguments name a point. */
const POINT_ARGUMENTS: Record<string, number> = { run: 1, overlap: 1, gain: 2, gains: 2 };

const nameOf = (node: jsep.Expression): string => String(node.type === 'Literal' ? node.value : node.name);

function evaluate(expression: jsep.Expression, scope: Scope): Value {
  const node = expression as Node;
  switch (node.type) {
    case 'Identifier':
      return scope.figures.get(node.name) ?? Number.NaN;
    case 'UnaryExpression':
      return combine(0, evaluate(node.argument, scope), OPERATIONS['-']);
    case 'BinaryExpression':
      return combine(evaluate(node.left, scope), evaluate(node.right, scope), OPERATIONS[node.operator]);
    case 'MemberExpression': {
      const { object } = node as { object: Node };
      const isSparse = object.type === 'MemberExpression' && SPARSE_FIELDS.includes(nameOf(object.property));
      return fieldOf(evaluate(object, scope), nameOf(node.property), isSparse);
    }
    case 'CallExpression':
      return FUNCTIONS[nameOf(node.callee)](
        node.arguments.map((argument) => evaluate(argument, scope)),
        scope,
      );
    default:
      return expression.value as Value;
  }
}

/** What a formula may name. */
export interface Names {
  readonly points: readonly string[];
  readonly figures: readonly string[];
}

function check(expression: jsep.Expression, names: Names): void {
  const node = expression as Node;
  const among = (noun: string, name: string, known: readonly string[]): void => {
    if (!known.includes(name)) throw new SpeculaError(unknownName(noun, name, known));
  };
  if (node.type === 'Identifier') among('figure', node.name, names.figures);
  else if (node.type === 'UnaryExpression' && node.operator === '-') check(node.argument, names);
  else if (node.type === 'MemberExpression' && (!node.computed || node.property.type === 'Literal'))
    check(node.object, names);
  else if (node.type === 'BinaryExpression') {
    among('operator', node.operator, Object.keys(OPERATIONS));
    for (const side of [node.left, node.right]) check(side, names);
  } else if (node.type === 'CallExpression' && node.callee.type === 'Identifier') {
    among('function', nameOf(node.callee), Object.keys(FUNCTIONS));
    for (let at = 0; at < (POINT_ARGUMENTS[nameOf(node.callee)] ?? 0); at++)
      among('point', String(node.arguments[at]?.value), names.points);
    for (const argument of node.arguments) check(argument, names);
  } else if (node.type !== 'Literal')
    throw new SpeculaError('it is not one formula of numbers, fields and functions.');
}

export class Formula {
  private readonly tree: jsep.Expression;

  /** Everything but the names of fields is checked here, before any run. */
  constructor(
    readonly text: string,
    names: Names,
  ) {
    if (text.length > LONGEST_FORMULA)
      throw new SpeculaError(`it has over ${LONGEST_FORMULA} characters. Make figures of its parts.`);
    try {
      this.tree = jsep(text);
    } catch (error) {
      throw new SpeculaError(`${(error as Error).message}.`);
    }
    check(this.tree, names);
  }

  number(scope: Scope): number {
    return numberOf(evaluate(this.tree, scope));
  }

  holds(scope: Scope): boolean {
    const value = evaluate(this.tree, scope);
    if (typeof value === 'boolean') return value;
    throw new SpeculaError('it is no comparison');
  }
}
