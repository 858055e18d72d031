/** The residual program: what is left of the simulator once everything that is fixed for a run has been worked out. */
import type { Callable, HostTerms } from '../../base/compilable.js';
import type { BinaryOperator } from '../describe/source.js';
import type { Format } from './formats.js';
import { Cell, type Field, type Shape, type Type } from './shapes.js';

export class Variable extends Cell {
  /** A stable one is set before it is read, and never after. */
  constructor(
    name: string,
    readonly isStable: boolean,
  ) {
    super(name);
  }
}

export type MathOperator =
  'min' | 'max' | 'abs' | 'imul' | 'clz32' | 'floor' | 'ceil' | 'trunc' | 'sqrt' | 'fround';
/** `select` takes a boolean and the values for true and false. `fromBoolean` gives 0 or 1. */
export type Operator =
  | Exclude<BinaryOperator, '**'>
  | MathOperator
  | 'not'
  | 'negate'
  | 'nonzero'
  | 'fromBoolean'
  | 'select'
  | 'ctz';

export interface Known {
  readonly op: 'known';
  readonly value: unknown;
}

interface Computed<Op> {
  readonly op: Op;
  readonly type: Type;
  readonly operands: readonly Value[];
}

export interface Local extends Computed<'local'> {
  readonly variable: Variable;
}

/** Of the object that is its operand. */
export interface FieldOf extends Computed<'field'> {
  readonly field: Field;
}

/** Its operands are an array and an index, or a DataView and a byte offset. A plain array has no `format`. */
export interface ElementOf extends Computed<'element'> {
  readonly shape: Shape;
  readonly format: Format | undefined;
}

export type Operation = Computed<Operator | 'length'>;
export type Dynamic = Local | FieldOf | ElementOf | Operation;
/** It has no effect, and holds only until the next statement unless it is known or a stable variable. */
export type Value = Known | Dynamic;

export const known = (value: unknown): Known => ({ op: 'known', value });
export const UNDEFINED = known(undefined);
export const local = (variable: Variable): Local => ({
  op: 'local',
  type: variable.type,
  operands: [],
  variable,
});
export const isStable = (value: Value): boolean =>
  value.op === 'known' || (value.op === 'local' && value.variable.isStable);

export function forEachPart(value: Value, visit: (part: Dynamic) => void): void {
  if (value.op === 'known') return;
  visit(value);
  for (const operand of value.operands) forEachPart(operand, visit);
}

/** A jump goes to the start of a loop, and to the end of anything else. */
export interface Label {
  readonly start: number;
  readonly isLoop: boolean;
  uses: number;
}

export interface HostCall {
  readonly fn: Callable;
  readonly terms: HostTerms;
  /** The statement's operands are those that are not known. */
  readonly args: readonly Value[];
  readonly resultType: Type;
}

interface Step<Op> {
  readonly op: Op;
  readonly operands: readonly Value[];
}

export type Statement =
  | (Step<'set'> & { readonly target: Variable })
  /** Its operands are a field or an element, and the value. */
  | Step<'store'>
  | (Step<'open' | 'close'> & { readonly label: Label })
  /** A jump with an operand is made only if that is true. */
  | (Step<'jump'> & { readonly label: Label; isLikely?: boolean })
  | (Step<'switch'> & { readonly labels: readonly Label[] })
  | (Step<'call'> & { readonly routine: Routine; readonly target: Variable | undefined })
  | (Step<'host'> & { readonly call: HostCall; readonly target: Variable | undefined })
  /** `rare` does nothing, but says that this path is seldom taken. */
  | Step<'trap' | 'rare'>;

/** A function, for one choice of the arguments that are known. */
export class Routine {
  readonly parameters: Variable[] = [];
  body: Statement[] = [];
  /** As of the end of the body. */
  result: Value = UNDEFINED;
  returns = true;
  isFinished = false;
  isRecursive = false;

  constructor(readonly name: string) {}
}
