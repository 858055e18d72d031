/** Removes dead code from the routines that are reached, and decides which to inline. */

import {
  forEachPart,
  type Routine,
  type Statement,
  type Value,
  type Variable,
} from '../specialise/residual.js';
import { isRare, markLikelyJumps } from './branch-hints.js';
import { type ThreadedJump, threadJumps } from './jump-threading.js';

/** In operations. V8 keeps values in registers badly across a very large function. */
const LARGEST_ALWAYS_INLINED = 100;
const LARGEST_INLINED_ONCE = 3000;
/** V8 compiles a function when it is first called, and most programs never take most cases of a switch. */
const LARGEST_INLINED_CASE = 30;
const CALL_SIZE = 4;

function dropUnusedValues(routine: Routine): void {
  const used = new Set<Variable>();
  const use = (value: Value): void =>
    forEachPart(value, (part) => {
      if (part.op === 'local') used.add(part.variable);
    });
  use(routine.result);
  const kept: Statement[] = [];
  // A stable variable is read only after it is set, so one pass backwards is enough.
  for (const statement of routine.body.toReversed()) {
    if (statement.op === 'set' && statement.target.isStable && !used.has(statement.target)) continue;
    statement.operands.forEach(use);
    kept.push(statement);
  }
  routine.body = kept.reverse();
}

const hasLoop = ({ body }: Routine): boolean => body.some((step) => step.op === 'open' && step.label.isLoop);

export class CallGraph {
  /** Callees come before their callers. */
  readonly routines: Routine[] = [];
  readonly threadedJumps = new Map<Statement, ThreadedJump>();
  private readonly calls = new Map<Routine, number>();
  private readonly inlinedSizes = new Map<Routine, number>();
  /** Those that are reached from a loop, with no rare routine on the way. */
  private readonly hot = new Set<Routine>();
  private readonly cases = new Set<Routine>();

  constructor(readonly entry: Routine) {
    this.visit(entry);
    for (const routine of this.routines) if (routine === entry || hasLoop(routine)) this.noteHot(routine);
    for (const routine of this.routines) {
      const size = this.measure(routine);
      if (routine !== entry && !routine.isRecursive && size <= this.largestInlined(routine))
        this.inlinedSizes.set(routine, size);
      markLikelyJumps(routine);
      threadJumps(routine, this.threadedJumps);
    }
  }

  isInlined(routine: Routine): boolean {
    return this.inlinedSizes.has(routine);
  }

  private largestInlined(routine: Routine): number {
    if (!this.hot.has(routine)) return CALL_SIZE;
    if (this.cases.has(routine)) return LARGEST_INLINED_CASE;
    return this.calls.get(routine) === 1 ? LARGEST_INLINED_ONCE : LARGEST_ALWAYS_INLINED;
  }

  private noteHot(routine: Routine): void {
    if (this.hot.has(routine) || isRare(routine)) return;
    this.hot.add(routine);
    for (const statement of routine.body) if (statement.op === 'call') this.noteHot(statement.routine);
  }

  private visit(routine: Routine): void {
    const calls = this.calls.get(routine) ?? 0;
    this.calls.set(routine, calls + 1);
    if (calls > 0) return;
    dropUnusedValues(routine);
    let isSwitch = false;
    for (const statement of routine.body) {
      isSwitch ||= statement.op === 'switch';
      if (statement.op !== 'call') continue;
      if (isSwitch) this.cases.add(statement.routine);
      this.visit(statement.routine);
    }
    this.routines.push(routine);
  }

  private measure({ body, result }: Routine): number {
    let size = 0;
    const count = (value: Value): void =>
      forEachPart(value, ({ op }) => {
        if (op !== 'local') size++;
      });
    count(result);
    for (const statement of body) {
      statement.operands.forEach(count);
      if (statement.op === 'call') size += this.inlinedSizes.get(statement.routine) ?? CALL_SIZE;
      else if (statement.op === 'jump') size++;
    }
    return size;
  }
}
