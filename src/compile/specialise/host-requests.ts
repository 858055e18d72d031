/** Writes the calls that leave compiled code for JavaScript. `emit/heap/host-calls.ts` serves them. */
import type { Callable, HostTerms } from '../../base/compilable.js';
import type { Frame } from './frame.js';
import { local, UNDEFINED, type Value, Variable } from './residual.js';
import { Shape } from './shapes.js';

function request(
  { code }: Frame,
  fn: Callable,
  terms: HostTerms,
  args: readonly Value[],
  target?: Variable,
): void {
  const call = { fn, terms, args, resultType: target?.type ?? 'nothing' };
  code.emit({ op: 'host', call, target, operands: args.filter(({ op }) => op !== 'known') });
}

/** `args` starts with the receiver, which is not passed: a host function is an arrow function. */
export function callOnHost(
  frame: Frame,
  fn: Callable,
  terms: HostTerms,
  [, ...args]: readonly Value[],
): Value {
  const { objectGraph } = frame;
  for (const object of terms.shares?.() ?? []) objectGraph.shapeOf(object).isShared = true;
  for (const arg of args) {
    if (arg.op !== 'known' && arg.type instanceof Shape) arg.type.isShared = true;
    else if (arg.op === 'known' && arg.value instanceof Object)
      objectGraph.shapeOf(arg.value).isShared = true;
  }
  if (terms.returns === undefined) {
    request(frame, fn, terms, args);
    return UNDEFINED;
  }
  const result = new Variable(`what the host returns to ${frame.name}`, true);
  for (const example of objectGraph.examplesOf(terms)) objectGraph.admit(result, example);
  if (result.type instanceof Shape) result.type.isHostMade = true;
  request(frame, fn, terms, args, result);
  return local(result);
}

/** The first value makes the error from the others. */
export function throwOnHost(frame: Frame, [maker, ...args]: readonly Value[], usesNew: boolean): void {
  if (maker.op !== 'known') frame.refuse('a throw from a function that varies');
  else {
    const make = maker.value as Callable;
    const raise = (...values: unknown[]): never => {
      throw usesNew ? Reflect.construct(make, values) : Reflect.apply(make, undefined, values);
    };
    request(frame, raise, { readsAll: true }, args);
  }
  frame.code.trap();
}
