/** Jump threading: lets an inlined `return true` or `return false` go straight to where its caller's test would send it. */
import {
  forEachPart,
  type Label,
  type Routine,
  type Statement,
  type Variable,
} from '../specialise/residual.js';

/** Where a caller goes if the result is `when`. */
export interface ThreadedJump {
  readonly label: Label;
  readonly when: boolean;
}

function countUses({ body, result }: Routine): Map<Variable, number> {
  const uses = new Map<Variable, number>();
  for (const value of [result, ...body.flatMap(({ operands }) => operands)]) {
    forEachPart(value, (part) => {
      if (part.op === 'local') uses.set(part.variable, (uses.get(part.variable) ?? 0) + 1);
    });
  }
  return uses;
}

/** Adds one for each call whose result serves only the jump that follows. */
export function threadJumps(routine: Routine, threadedJumps: Map<Statement, ThreadedJump>): void {
  let uses: Map<Variable, number> | undefined;
  routine.body.forEach((call, at, body) => {
    const jump = body[at + 1];
    if (call.op !== 'call' || jump?.op !== 'jump' || jump.operands.length === 0) return;
    const [test] = jump.operands;
    const tested = test.op === 'not' ? test.operands[0] : test;
    if (tested.op !== 'local' || tested.variable !== call.target) return;
    uses ??= countUses(routine);
    if (uses.get(call.target) === 1) threadedJumps.set(call, { label: jump.label, when: tested === test });
  });
}

/** Whether a routine's statement sets its result to this constant, and nothing more happens. */
export function returnsAtOnce({ body, result }: Routine, at: number, constant: boolean): boolean {
  const [set, next, last] = [body[at], body[at + 1], body[body.length - 1]];
  if (set.op !== 'set' || result.op !== 'local' || set.target !== result.variable) return false;
  const [value] = set.operands;
  if (value.op !== 'known' || value.value !== constant || last.op !== 'close' || last.label.isLoop)
    return false;
  return next === last || (next.op === 'jump' && next.operands.length === 0 && next.label === last.label);
}
