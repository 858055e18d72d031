import type { ObjectGraph } from './object-graph.js';
import { not } from './operators.js';
import { isStable, type Known, type Label, local, type Statement, type Value, Variable } from './residual.js';
import type { Cell } from './shapes.js';

/** A routine's body as it is written. What cannot be reached is dropped, and so are labels that nothing uses. */
export class Code {
  readonly statements: Statement[] = [];
  isReachable = true;

  constructor(readonly objectGraph: ObjectGraph) {}

  emit(statement: Statement): void {
    if (this.isReachable) this.statements.push(statement);
  }

  trap(): void {
    this.emit({ op: 'trap', operands: [] });
    this.isReachable = false;
  }

  open(isLoop = false): Label {
    return { start: this.statements.length, isLoop, uses: 0 };
  }

  jump(label: Label, test?: Value): void {
    if (!this.isReachable || (test?.op === 'known' && !test.value)) return;
    if (test !== undefined && this.jumpInParts(label, test)) return;
    const operands = test === undefined || test.op === 'known' ? [] : [test];
    this.emit({ op: 'jump', label, operands });
    label.uses++;
    this.isReachable = operands.length > 0;
  }

  /** V8 makes better code of two jumps than of one on a boolean that was chosen. Returns false if it is none. */
  private jumpInParts(label: Label, test: Value): boolean {
    const choice = test.op === 'not' ? test.operands[0] : test;
    if (choice.op !== 'select') return false;
    const [condition, ...arms] = choice.operands;
    const [yes, no] = choice === test ? arms : arms.map(not);
    const end = this.open();
    if (yes.op === 'known' || no.op === 'known') {
      const [isSettled, settled, other] =
        yes.op === 'known' ? [condition, yes, no] : [not(condition), no as Known, yes];
      this.jump(settled.value ? label : end, isSettled);
      this.jump(label, other);
    } else {
      const otherwise = this.open();
      this.jump(otherwise, not(condition));
      this.jump(label, yes);
      this.jump(end);
      this.close(otherwise);
      this.jump(label, no);
    }
    this.close(end);
    return true;
  }

  switch(index: Value, labels: readonly Label[]): void {
    this.emit({ op: 'switch', labels, operands: [index] });
    for (const label of labels) label.uses++;
    this.isReachable = false;
  }

  close(label: Label): void {
    const { statements } = this;
    if (!label.isLoop && label.uses > 0) this.isReachable = true;
    for (let last = statements.at(-1); !label.isLoop && last?.op === 'jump' && last.label === label; ) {
      statements.pop();
      label.uses--;
      last = statements.at(-1);
    }
    if (label.uses === 0) return;
    statements.splice(label.start, 0, { op: 'open', label, operands: [] });
    statements.push({ op: 'close', label, operands: [] });
  }

  /** Gives a cell the type of a value that it will hold. */
  unify(cell: Cell, value: Value): void {
    if (value.op === 'known') this.objectGraph.admit(cell, value.value);
    else this.objectGraph.require(cell, value.type);
  }

  set(target: Variable, value: Value): void {
    this.unify(target, value);
    this.emit({ op: 'set', target, operands: [value] });
  }

  /** The value as it is before statement `at`, in a form that lasts. */
  toTemporary(value: Value, at = this.statements.length): Value {
    if (isStable(value) || !this.isReachable) return value;
    const target = new Variable('a temporary', true);
    this.unify(target, value);
    this.statements.splice(at, 0, { op: 'set', target, operands: [value] });
    return local(target);
  }

  /** Evaluates several things in order, so that all the values hold at the end. */
  inOrder<T>(items: readonly T[], evaluate: (item: T) => Value, first: readonly Value[] = []): Value[] {
    const values = [...first];
    const ends = first.map(() => this.statements.length);
    for (const item of items) {
      values.push(evaluate(item));
      ends.push(this.statements.length);
    }
    const end = this.statements.length;
    for (let at = values.length - 2; at >= 0; at--)
      if (ends[at] < end) values[at] = this.toTemporary(values[at], ends[at]);
    return values;
  }
}
