import type { Code } from './code.js';
import { select } from './operators.js';
import {
  forEachPart,
  type Label,
  local,
  type Statement,
  UNDEFINED,
  type Value,
  Variable,
} from './residual.js';

const MOST_PARTS_TO_SELECT = 6;

/** Whether it is better computed than jumped over. It must not be able to trap. */
function isCheap(value: Value): boolean {
  let cost = 0;
  forEachPart(value, ({ op, operands }) => {
    const mayTrap = op === 'field' ? operands[0].op !== 'known' : /^(element|length|[%/*])$/.test(op);
    cost += mayTrap ? Infinity : 1;
  });
  return cost <= MOST_PARTS_TO_SELECT;
}

/** Where several paths meet, each with a value: the end of a function or of a conditional expression. */
export class Join {
  private readonly label: Label;
  private readonly variable: Variable;
  private readonly incoming: Statement[] = [];

  constructor(
    private readonly code: Code,
    name: string,
  ) {
    this.label = code.open();
    this.variable = new Variable(name, true);
  }

  addIncoming(value: Value): void {
    if (!this.code.isReachable) return;
    const assignment: Statement = { op: 'set', target: this.variable, operands: [value] };
    this.incoming.push(assignment);
    this.code.emit(assignment);
    this.code.jump(this.label);
  }

  finish(): Value {
    const { code, incoming, label } = this;
    const { statements } = code;
    const values = incoming.map(({ operands }) => operands[0]);
    const [first = UNDEFINED] = values;
    const isConstant =
      first.op === 'known' &&
      values.every((value) => value.op === 'known' && Object.is(value.value, first.value));
    if (
      isConstant ||
      (incoming.length === 1 && statements.at(-2) === incoming[0] && statements.at(-1)?.op === 'jump')
    ) {
      for (const assignment of incoming) statements.splice(statements.lastIndexOf(assignment), 1);
      code.close(label);
      return first;
    }
    for (const value of values) code.unify(this.variable, value);
    const test = this.selectTest();
    if (test !== undefined && values.every(isCheap)) {
      statements.length = label.start;
      code.isReachable = true;
      return select(this.variable.type, test, values[1], values[0]);
    }
    code.close(label);
    return local(this.variable);
  }

  /** If the paths are two values and nothing else, what leads to the second. */
  private selectTest(): Value | undefined {
    const { statements } = this.code;
    if (statements.length - this.label.start !== 7) return undefined;
    const [, jump, first, , close, second] = statements.slice(this.label.start);
    const isChoice = jump.op === 'jump' && close.op === 'close' && close.label === jump.label;
    return isChoice && first === this.incoming[0] && second === this.incoming[1]
      ? jump.operands[0]
      : undefined;
  }
}
