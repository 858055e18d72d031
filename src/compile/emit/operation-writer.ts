import { Refusal } from '../refusal.js';
import {
  covers,
  EXACT_LIMIT,
  INT32,
  isDouble,
  type Range,
  union,
  Width,
  widthOf,
} from '../specialise/ranges/range.js';
import { mayRound } from '../specialise/ranges/value-range.js';
import type { Operation, Operator, Value } from '../specialise/residual.js';
import type { FunctionBody } from './function-body.js';

export interface OperandWriter {
  range(value: Value): Range;
  /** As a word, a number is taken modulo 2^32, as JavaScript's bitwise operators do. */
  write(value: Value, width: Width): void;
}

const ON_WORDS: Partial<Record<Operator, string>> = {
  '&': 'and',
  '|': 'or',
  '^': 'xor',
  '<<': 'shl',
  '>>': 'shr_s',
  '>>>': 'shr_u',
  imul: 'mul',
  clz32: 'clz',
  ctz: 'ctz',
  not: 'eqz',
};
const COMPARISONS: Partial<Record<Operator, string>> = {
  '===': 'eq',
  '<': 'lt',
  '<=': 'le',
  '>': 'gt',
  '>=': 'ge',
};
const ARITHMETIC: Partial<Record<Operator, string>> = {
  '+': 'add',
  '-': 'sub',
  '*': 'mul',
  '/': 'div',
  negate: 'neg',
};

/** Writes operators so that they give what JavaScript's would, or trap. */
export class OperationWriter {
  constructor(
    private readonly body: FunctionBody,
    private readonly operands: OperandWriter,
  ) {}

  /** Returns the width of what it has left on the stack, which is `wanted` if that costs nothing. */
  write(operation: Operation, wanted: Width): Width {
    const { body } = this;
    const op = operation.op as Operator;
    const [first, second] = operation.operands;
    const range = this.operands.range(operation);
    if (op === 'fromBoolean' || (op === '|' && second.op === 'known' && second.value === 0))
      this.operands.write(first, Width.Word);
    else if (op in ON_WORDS) this.apply(operation, Width.Word, ON_WORDS[op] as string);
    else if (op in COMPARISONS) this.compare(operation, COMPARISONS[op] as string);
    else if (op === 'nonzero') this.testNonzero(first);
    else if (op === 'select') {
      const width = wanted === Width.Word ? wanted : widthOf(range);
      for (const value of operation.operands.slice(1)) this.operands.write(value, width);
      this.operands.write(first, Width.Word);
      body.op('select');
      return width;
    } else return isDouble(range) ? this.onDoubles(operation) : this.onWholes(operation, wanted);
    return Width.Word;
  }

  private apply({ operands }: Operation, width: Width, name: string): void {
    for (const operand of operands) this.operands.write(operand, width);
    this.body.op(name, width);
  }

  /** The narrowest width that holds all of its operands, and the suffix that says whether they are signed. */
  private commonOf({ operands }: Operation): [Width, string] {
    const range = operands.map((operand) => this.operands.range(operand)).reduce(union);
    const width = widthOf(range);
    return [width, width === Width.Double ? '' : width === Width.Word && !covers(INT32, range) ? '_u' : '_s'];
  }

  private compare(operation: Operation, name: string): void {
    const [width, suffix] = this.commonOf(operation);
    this.apply(operation, width, name === 'eq' ? name : name + suffix);
  }

  private testNonzero(value: Value): void {
    const width = widthOf(this.operands.range(value));
    this.operands.write(value, width);
    // A NaN is false.
    if (width === Width.Double) this.body.op('abs', width).constant(0, width).op('gt', width);
    else this.body.constant(0, width).op('ne', width);
  }

  private onDoubles(operation: Operation): Width {
    const { body } = this;
    const { op, operands } = operation;
    if (op === 'fround') {
      this.operands.write(operands[0], Width.Double);
      body.op('f32.demote_f64').op('f64.promote_f32');
    } else if (op === '%') this.remainderOfDouble(operands[0], operands[1]);
    else this.apply(operation, Width.Double, ARITHMETIC[op as Operator] ?? op);
    return Width.Double;
  }

  private remainderOfDouble(dividend: Value, divisor: Value): void {
    const { body } = this;
    const by = divisor.op === 'known' ? (divisor.value as number) : Number.NaN;
    if (!(by >= 1 && Number.isInteger(Math.log2(by)))) throw new Refusal('it takes a remainder of a double');
    this.operands.write(dividend, Width.Double);
    body.keep(Width.Double, (local) => writeRemainder(body, local, by));
  }

  private onWholes(operation: Operation, wanted: Width): Width {
    const { body } = this;
    const { op, operands } = operation;
    const [first, second] = operands;
    const [common, suffix] = this.commonOf(operation);
    if (op === '%') this.apply(operation, common, `rem${suffix}`);
    else if (op === 'min' || op === 'max') {
      this.keep(first, common, (a) =>
        this.keep(second, common, (b) =>
          body
            .get(a)
            .get(b)
            .get(a)
            .get(b)
            .op((op === 'min' ? 'lt' : 'gt') + suffix, common)
            .op('select'),
        ),
      );
    } else if (op === 'abs') {
      this.keep(first, Width.Long, (a) =>
        body
          .constant(0, Width.Long)
          .get(a)
          .op('sub')
          .get(a)
          .get(a)
          .constant(0, Width.Long)
          .op('lt_s')
          .op('select'),
      );
      return Width.Long;
    } else if (op in ARITHMETIC) return this.addOrMultiply(operation, wanted);
    else this.operands.write(first, common);
    return common;
  }

  private addOrMultiply(operation: Operation, wanted: Width): Width {
    const { body } = this;
    const { op, operands } = operation;
    const [first, second] = operands;
    if (op === '*' && mayRound(this.operands.range(first), this.operands.range(second))) {
      // A double would have rounded it, so a larger product is no count, and the whole numbers here would differ.
      this.apply(operation, Width.Double, 'mul');
      body.op('abs', Width.Double).constant(EXACT_LIMIT, Width.Double).op('ge', Width.Double).trapIfTrue();
    }
    const width = wanted === Width.Word ? wanted : widthOf(this.operands.range(operation));
    if (op === 'negate') body.constant(0, width);
    this.apply(operation, width, op === 'negate' ? 'sub' : (ARITHMETIC[op as Operator] as string));
    return width;
  }

  private keep(value: Value, width: Width, use: (local: number) => void): void {
    this.operands.write(value, width);
    this.body.keep(width, use);
  }
}

/** Of a double in a local, by a power of two: which is exact. */
export function writeRemainder(body: FunctionBody, local: number, by: number): void {
  const width = Width.Double;
  body
    .get(local)
    .get(local)
    .constant(1 / by, width)
    .op('mul', width)
    .op('trunc', width);
  body.constant(by, width).op('mul', width).op('sub', width);
}
