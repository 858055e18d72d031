import { Refusal } from '../refusal.js';
import { Constants } from './assumptions.js';
import { type Caller, Frame } from './frame.js';
import type { ObjectGraph } from './object-graph.js';
import { local, Routine, UNDEFINED, type Value, Variable } from './residual.js';

const MOST_ROUNDS = 100;
const NEGATIVE_ZERO = Symbol('-0');

type Writer = (frame: Frame, args: readonly Value[]) => Value;

/** A function specialised for one choice of known arguments, and the assumptions that its code rests on. */
class Variant {
  frame: Frame | undefined;
  readonly callees = new Set<Variant>();
  /** The last round in which it was brought up to date. */
  round = -1;

  constructor(
    readonly routine: Routine,
    readonly write: (frame: Frame) => Value,
  ) {}
}

/** Whether a caller that was written for one version of a routine would be the same for another. */
function isSameToCallers(a: Routine, b: Routine): boolean {
  if (a.body === b.body) return true;
  // One that is a single expression has been copied into its caller.
  if (a.body.length === 0 || b.body.length === 0 || a.returns !== b.returns) return false;
  if (a.result.op === 'known') return b.result.op === 'known' && Object.is(a.result.value, b.result.value);
  return b.result.op !== 'known' && a.result.type === b.result.type;
}

/** Keeps the routines, and writes each again until none rests on an assumption that has failed. */
export class Variants {
  private readonly byKey = new Map<string, Variant>();
  private readonly ids = new Map<unknown, number>();
  /** Those being written, each called by the one before. */
  private readonly open: Variant[] = [];
  private round = 0;

  constructor(
    private readonly objectGraph: ObjectGraph,
    private readonly caller: Caller,
  ) {}

  get depth(): number {
    return this.open.length;
  }

  /** The routine for one subject, such as a function, and for those of these arguments that are known. */
  routineFor(name: string, subject: unknown, args: readonly Value[], write: Writer): Routine {
    let key = `${this.idOf(subject)}`;
    for (const arg of args)
      key += arg.op === 'known' ? `=${this.idOf(arg.value)}` : `:${this.idOf(arg.type)}`;
    const variant = this.byKey.get(key) ?? newVariant(name, args, write);
    this.byKey.set(key, variant);
    this.update(variant);
    const { routine } = variant;
    const caller = this.open.at(-1);
    caller?.callees.add(variant);
    if (routine.isFinished) {
      const seen = { ...routine };
      caller?.frame?.assumptions.require(() => isSameToCallers(seen, routine));
    } else routine.isRecursive = true;
    return routine;
  }

  /** Iterates to a fixed point, where all assumptions hold. Throws a `Refusal` if that cannot be compiled. */
  solve(writeEntry: Writer): { entry: Routine; constants: Constants } {
    const root = newVariant('entry', [], writeEntry);
    for (; this.round < MOST_ROUNDS; this.round++) {
      this.update(root);
      const reached = new Set([root]);
      for (const { callees } of reached) for (const callee of callees) reached.add(callee);
      const frames = [...reached].map(({ frame }) => frame as Frame);
      if (!frames.every(({ assumptions }) => assumptions.stillHold())) continue;
      const reasons = new Set([...frames.flatMap(({ refusals }) => refusals), ...this.objectGraph.problems]);
      if (reasons.size > 0) throw new Refusal([...reasons].join('; '));
      const constants = new Constants();
      for (const { assumptions } of frames) constants.include(assumptions);
      return { entry: root.routine, constants };
    }
    throw new Refusal('what is constant in it does not settle');
  }

  private update(variant: Variant): void {
    if (variant.round === this.round) return;
    variant.round = this.round;
    const assumptions = variant.frame?.assumptions;
    if (assumptions?.stillHold()) for (const callee of variant.callees) this.update(callee);
    if (!assumptions?.stillHold()) this.write(variant);
  }

  private write(variant: Variant): void {
    const { routine } = variant;
    const frame = new Frame(routine.name, this.objectGraph, this.caller);
    Object.assign(routine, { result: UNDEFINED, returns: true, isFinished: false });
    variant.frame = frame;
    variant.callees.clear();
    this.open.push(variant);
    const result = variant.write(frame);
    this.open.pop();
    if (routine.isRecursive && (result.op !== 'known' || result.value !== undefined))
      frame.refuse('recursion with a result');
    Object.assign(routine, {
      result,
      body: frame.code.statements,
      returns: frame.code.isReachable,
      isFinished: true,
    });
  }

  private idOf(value: unknown): number {
    const key = Object.is(value, -0) ? NEGATIVE_ZERO : value;
    if (!this.ids.has(key)) this.ids.set(key, this.ids.size);
    return this.ids.get(key) as number;
  }
}

function newVariant(name: string, args: readonly Value[], write: Writer): Variant {
  const routine = new Routine(name);
  const values = args.map((arg) => {
    if (arg.op === 'known') return arg;
    const parameter = new Variable(`a parameter of ${name}`, true);
    parameter.accept(arg.type);
    routine.parameters.push(parameter);
    return local(parameter);
  });
  return new Variant(routine, (frame) => write(frame, values));
}
