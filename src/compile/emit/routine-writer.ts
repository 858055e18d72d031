import { Op, Type } from '../../wasm/opcodes.js';
import { Width, widthOf } from '../specialise/ranges/range.js';
import { rangeOf } from '../specialise/ranges/value-range.js';
import {
  type ElementOf,
  type FieldOf,
  type Label,
  local,
  type Routine,
  type Statement,
  type Value,
  type Variable,
} from '../specialise/residual.js';
import { type FinishedBody, FunctionBody } from './function-body.js';
import { returnsAtOnce, type ThreadedJump } from './jump-threading.js';
import type { Linker } from './linker.js';
import { ValueWriter } from './value-writer.js';

const widthOfValue = (value: Value): Width => widthOf(rangeOf(value));
const widthOfVariable = (variable: Variable): Width => widthOfValue(local(variable));

export interface Signature {
  readonly parameters: readonly Width[];
  readonly result: Width | undefined;
}

export function signatureOf({ parameters, result }: Routine): Signature {
  return {
    parameters: parameters.map(widthOfVariable),
    result: result.op === 'known' ? undefined : widthOfValue(result),
  };
}

/** The host takes every number as a double. */
export const hostWidthOf = (value: Value): Width =>
  value.op !== 'known' && value.type === 'number' ? Width.Double : Width.Word;

/** Writes one routine, with those that are inlined in it, as a WebAssembly function. */
export class RoutineWriter {
  private readonly body: FunctionBody;
  private readonly values: ValueWriter;
  private readonly labels: Label[] = [];

  constructor(
    private readonly routine: Routine,
    private readonly linker: Linker,
  ) {
    this.body = new FunctionBody(signatureOf(routine).parameters);
    this.values = new ValueWriter(this.body, linker);
  }

  write(): FinishedBody {
    this.writeRoutine(
      this.routine,
      this.routine.parameters.map((_, at) => at),
    );
    return this.body.finish();
  }

  /** Leaves its result on the stack, unless that is known. */
  private writeRoutine(routine: Routine, parameterLocals: readonly number[], threaded?: ThreadedJump): void {
    const { parameters, body, result } = routine;
    const { values } = this;
    const outer = values.locals;
    values.locals = new Map(parameters.map((parameter, at) => [parameter, parameterLocals[at]]));
    body.forEach((statement, at) => {
      this.writeStatement(statement);
      if (threaded && returnsAtOnce(routine, at, threaded.when))
        this.body.code.indexed(Op.Br, this.depthOf(threaded.label));
    });
    if (result.op !== 'known') values.write(result, widthOfValue(result));
    for (const [variable, index] of values.locals)
      if (!parameters.includes(variable)) this.body.release(index);
    values.locals = outer;
  }

  private writeStatement(statement: Statement): void {
    const { values, labels } = this;
    const { code } = this.body;
    const { operands } = statement;
    switch (statement.op) {
      case 'set':
        values.write(operands[0], widthOfVariable(statement.target));
        this.set(statement.target);
        break;
      case 'store':
        values.store(operands[0] as FieldOf | ElementOf, operands[1]);
        break;
      case 'open':
        code.open(statement.label.isLoop ? Op.Loop : Op.Block, Type.None);
        labels.push(statement.label);
        break;
      case 'close':
        code.op(Op.End);
        labels.pop();
        break;
      case 'jump':
        if (operands.length > 0) values.write(operands[0], Width.Word);
        if (statement.isLikely !== undefined) this.body.hint(statement.isLikely);
        code.indexed(operands.length > 0 ? Op.BrIf : Op.Br, this.depthOf(statement.label));
        break;
      case 'switch':
        this.writeSwitch(operands[0], statement.labels);
        break;
      case 'call':
        this.call(statement);
        break;
      case 'host':
        for (const operand of operands) values.write(operand, hostWidthOf(operand));
        code.indexed(Op.Call, this.linker.hostIndexOf(statement.call));
        if (statement.target) this.set(statement.target);
        else code.op(Op.Drop);
        break;
      case 'trap':
        code.op(Op.Unreachable);
    }
  }

  /** Any other index, which can only be undefined's, traps. */
  private writeSwitch(index: Value, targets: readonly Label[]): void {
    const { code } = this.body;
    code.open(Op.Block, Type.None);
    this.values.write(index, Width.Word);
    this.body.code.op(Op.BrTable);
    code.unsigned(targets.length);
    for (const label of targets) code.unsigned(this.depthOf(label) + 1);
    code.unsigned(0).op(Op.End).op(Op.Unreachable);
  }

  private call(statement: Extract<Statement, { op: 'call' }>): void {
    const { routine, operands: args, target } = statement;
    const { body, values, linker } = this;
    const { parameters, result } = signatureOf(routine);
    if (linker.graph.isInlined(routine))
      this.inline(routine, args, parameters, linker.graph.threadedJumps.get(statement));
    else {
      for (const [at, arg] of args.entries()) values.write(arg, parameters[at]);
      body.code.indexed(Op.Call, linker.indexOf(routine));
    }
    if (target === undefined || result === undefined) return;
    values.convert(result, rangeOf(routine.result), widthOfVariable(target));
    this.set(target);
  }

  private inline(
    routine: Routine,
    args: readonly Value[],
    widths: readonly Width[],
    threaded?: ThreadedJump,
  ): void {
    const { body, values } = this;
    const claimed: number[] = [];
    const locals = args.map((arg, at) => {
      // A routine sets neither its parameters nor its caller's variables.
      if (arg.op === 'local' && widthOfValue(arg) === widths[at])
        return values.locals.get(arg.variable) as number;
      values.write(arg, widths[at]);
      const index = body.claim(widths[at]);
      body.code.indexed(Op.LocalSet, index);
      claimed.push(index);
      return index;
    });
    this.writeRoutine(routine, locals, threaded);
    for (const index of claimed) body.release(index);
  }

  private set(variable: Variable): void {
    const { locals } = this.values;
    const index = locals.get(variable) ?? this.body.claim(widthOfVariable(variable));
    locals.set(variable, index);
    this.body.code.indexed(Op.LocalSet, index);
  }

  private depthOf(label: Label): number {
    return this.labels.length - 1 - this.labels.lastIndexOf(label);
  }
}
