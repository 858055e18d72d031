import { Assumptions } from './assumptions.js';
import { Code } from './code.js';
import { UNDEFINED, type Value } from './residual.js';
import type { Survey } from './survey.js';

/** `args` starts with the receiver. */
export type Caller = (frame: Frame, callee: Value, args: readonly Value[]) => Value;

/** One writing of a routine. */
export class Frame {
  readonly code: Code;
  readonly assumptions = new Assumptions();
  /** What could not be compiled. It counts only if the routine is still reached, as written, at the end. */
  readonly refusals: string[] = [];

  constructor(
    readonly name: string,
    readonly survey: Survey,
    private readonly caller: Caller,
  ) {
    this.code = new Code(survey);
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
