import { Assumptions } from './assumptions.js';
import { Code } from './code.js';
import type { ObjectGraph } from './object-graph.js';
import { UNDEFINED, type Value } from './residual.js';

/** `args` starts with the receiver. */
export type Caller = (frame: Frame, callee: Value, args: readonly Value[]) => Value;

/** The state of one attempt at specialising a routine. */
export class Frame {
  readonly code: Code;
  readonly assumptions = new Assumptions();
  /** What could not be compiled. It counts only if the routine is still reached, as written, at the end. */
  readonly refusals: string[] = [];

  constructor(
    readonly name: string,
    readonly objectGraph: ObjectGraph,
    private readonly caller: Caller,
  ) {
    this.code = new Code(objectGraph);
  }

  call(callee: Value, args: readonly Value[]): Value {
    return this.caller(this, callee, args);
  }

  refuse(what: string): Value {
    if (this.code.isReachable) this.refusals.push(`${this.name} uses ${what}`);
    return this.fail();
  }

  /** For what would throw a TypeError. */
  fail(): Value {
    this.code.trap();
    return UNDEFINED;
  }
}
