/** Lowered functions, which the front end writes and the specialiser reads: small trees with every name resolved. */

export type BinaryOperator = Arithmetic | Bitwise | Comparison;
export type Arithmetic = '+' | '-' | '*' | '/' | '%' | '**';
export type Bitwise = '&' | '|' | '^' | '<<' | '>>' | '>>>';
export type Comparison = '===' | '!==' | '<' | '<=' | '>' | '>=';

export type Place =
  | readonly ['local', slot: number]
  | readonly ['member', object: Expression, name: string]
  | readonly ['index', array: Expression, index: Expression];

export type Expression =
  | Place
  | readonly ['literal', value?: number | boolean | string]
  | readonly ['captured', index: number]
  | readonly ['this']
  | readonly ['call', callee: Expression, args: readonly Expression[]]
  | readonly ['callOn', callee: Expression, receiver: Expression, args: readonly Expression[]]
  | readonly ['unary', operator: '!' | '-' | '~', operand: Expression]
  | readonly ['binary', operator: BinaryOperator, left: Expression, right: Expression]
  | readonly ['logical', operator: '&&' | '||', left: Expression, right: Expression]
  | readonly ['fallback', left: Expression, right: Expression]
  | readonly ['conditional', test: Expression, yes: Expression, no: Expression]
  | readonly ['assign', place: Place, value: Expression]
  | readonly ['modify', place: Place, operator: BinaryOperator, operand: Expression, yieldsOld: boolean]
  | readonly ['sequence', first: Expression, second: Expression]
  /** An optional chain, which ends at the first `maybe` in it that is undefined. */
  | readonly ['chain', whole: Expression]
  | readonly ['maybe', link: Expression]
  | readonly ['unsupported', what: string];

/** A `for` loop whose counter moves by a constant step, and only there. */
export type Counter = readonly [
  slot: number,
  first: Expression,
  test: Comparison,
  end: Expression,
  step: number,
];

export type Statement =
  | readonly ['let', slot: number, value: Expression]
  | readonly ['do', effect: Expression]
  | readonly ['block', statements: readonly Statement[]]
  /** What `break` leaves when it is in a `switch`. */
  | readonly ['breakable', body: Statement]
  | readonly ['if', test: Expression, yes: Statement, no: Statement]
  /** Repeats the body and then the step, which is where `continue` leads, until a `break`. */
  | readonly ['loop', body: Statement, step: Statement]
  | readonly ['counted', counter: Counter, body: Statement]
  | readonly ['each', slot: number, array: Expression, body: Statement]
  | readonly ['break']
  | readonly ['continue']
  | readonly ['return', value: Expression]
  | readonly ['throw', maker: Expression, args: readonly Expression[], usesNew: boolean];

export interface Source {
  readonly name: string;
  /** They have the first slots. */
  readonly parameters: number;
  /** The slots that are assigned after their declaration. */
  readonly assigned: readonly number[];
  readonly body: Statement;
}
