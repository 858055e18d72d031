/** A partial evaluator. It follows a live function and all that it calls, and keeps only what can vary in the run. */
import { BINDINGS, type Callable, DESCRIPTIONS, HOST_TERMS } from '../../base/compilable.js';
import type { Constants } from './assumptions.js';
import { BUILTINS } from './builtins.js';
import type { Frame } from './frame.js';
import { callOnHost } from './host-requests.js';
import { Join } from './join.js';
import { SELF_HOSTED } from './library.js';
import { ObjectGraph } from './object-graph.js';
import {
  type Dynamic,
  forEachPart,
  known,
  local,
  type Routine,
  UNDEFINED,
  type Value,
  Variable,
} from './residual.js';
import { Scope, type TypeHints } from './scope.js';
import { Shape } from './shapes.js';
import { sourceOf } from './sources.js';
import { Statements } from './statements.js';
import { Variants } from './variants.js';

const MOST_NESTED_CALLS = 60;

class Specialiser {
  readonly objectGraph = new ObjectGraph();
  readonly variants = new Variants(this.objectGraph, (frame, callee, args) => this.call(frame, callee, args));
  private readonly hints: TypeHints = new Map();
  private readonly capturesOf = new Map<unknown, readonly unknown[]>();

  private call(frame: Frame, callee: Value, args: readonly Value[]): Value {
    if (!frame.code.isReachable) return UNDEFINED;
    if (callee.op !== 'known') return this.dispatch(frame, callee, args);
    if (callee.value === undefined) return frame.fail();
    const fn = (SELF_HOSTED.get(callee.value) ?? callee.value) as Callable;
    const binding = BINDINGS.get(fn);
    if (binding) return this.call(frame, known(binding.method), [known(binding.receiver), ...args.slice(1)]);
    const terms = HOST_TERMS.get(fn);
    if (terms) return callOnHost(frame, fn, terms, args);
    const builtin = BUILTINS.get(fn);
    if (builtin) return builtin(frame, args);
    const description = DESCRIPTIONS.get(fn);
    if (!description) return frame.refuse(`the function ${fn.name}`);
    if (this.variants.depth > MOST_NESTED_CALLS) return frame.refuse('calls that nest without end');

    const source = sourceOf(description.id);
    const used = args.slice(0, source.parameters + 1);
    const routine = this.variants.routineFor(source.name, fn, used, (inner, [receiver, ...values]) => {
      const captures = this.capturesOf.get(description.captures) ?? description.captures();
      this.capturesOf.set(description.captures, captures);
      const scope = new Scope(inner, source, captures, receiver, this.hints);
      for (let slot = 0; slot < source.parameters; slot++) scope.declare(slot, values[slot] ?? UNDEFINED);
      return new Statements(inner, scope).writeBody(source.body);
    });
    return invoke(frame, routine, used);
  }

  /** A call of a function that varies. Its objects are passed even if known, so that one copy of each serves. */
  private dispatch(frame: Frame, callee: Dynamic, args: readonly Value[]): Value {
    const shape = callee.type;
    if (!(shape instanceof Shape) || shape.form !== 'function') return frame.refuse('a call of no function');
    const passed = args.map((arg) => {
      if (arg.op !== 'known' || typeof arg.value !== 'object') return arg;
      const variable = new Variable('an argument', true);
      frame.code.set(variable, arg);
      return local(variable);
    });
    const routine = this.variants.routineFor(
      `dispatch from ${frame.name}`,
      shape,
      [callee, ...passed],
      (inner, [index, ...rest]) => {
        const targets = [...shape.instances];
        inner.assumptions.require(() => shape.instances.length === targets.length);
        const join = new Join(inner.code, `the result of ${inner.name}`);
        const labels = targets.map(() => inner.code.open());
        inner.code.switch(index, labels);
        targets.forEach((target, at) => {
          inner.code.close(labels[at]);
          join.addIncoming(this.call(inner, known(target), rest));
        });
        return join.finish();
      },
    );
    return invoke(frame, routine, [callee, ...passed]);
  }
}

/** A routine that is one expression, with the arguments in place of its parameters. */
function substitute({ code }: Frame, { parameters, result }: Routine, operands: readonly Value[]): Value {
  const uses = parameters.map(() => 0);
  forEachPart(result, (part) => {
    if (part.op === 'local') uses[parameters.indexOf(part.variable)]++;
  });
  const args = operands.map((operand, at) =>
    uses[at] > 1 && operand.op !== 'local' ? code.toTemporary(operand) : operand,
  );
  const copy = (value: Value): Value => {
    if (value.op === 'known') return value;
    return value.op === 'local'
      ? args[parameters.indexOf(value.variable)]
      : { ...value, operands: value.operands.map(copy) };
  };
  return copy(result);
}

function invoke(frame: Frame, routine: Routine, args: readonly Value[]): Value {
  const { result } = routine;
  const operands = args.filter(({ op }) => op !== 'known');
  if (routine.isFinished && routine.body.length === 0) return substitute(frame, routine, operands);
  const target = result.op === 'known' ? undefined : new Variable(`the result of ${routine.name}`, true);
  if (target) frame.code.unify(target, result);
  frame.code.emit({ op: 'call', routine, target, operands });
  if (!routine.returns) return frame.fail();
  return target ? local(target) : result;
}

export interface Specialised {
  readonly entry: Routine;
  readonly objectGraph: ObjectGraph;
  readonly constants: Constants;
}

export function specialise(fn: Callable): Specialised {
  const { objectGraph, variants } = new Specialiser();
  return { objectGraph, ...variants.solve((frame) => frame.call(known(fn), [UNDEFINED])) };
}
