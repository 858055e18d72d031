import type { Counter, Expression, Statement } from '../describe/source.js';
import { readElement, readMember } from './access.js';
import type { Code } from './code.js';
import { Expressions } from './expressions.js';
import type { Frame } from './frame.js';
import { throwOnHost } from './host-requests.js';
import { Join } from './join.js';
import { fold, not } from './operators.js';
import { known, type Label, local, UNDEFINED, type Value, Variable } from './residual.js';
import type { Scope } from './scope.js';

/** A loop over parts of a predictor must be unrolled, as each part has a class of its own. */
const MOST_UNROLLED_COUNTS = 8;
const MOST_UNROLLED_ELEMENTS = 64;

/** Writes the code of one function's statements. */
export class Statements {
  private readonly code: Code;
  private readonly expressions: Expressions;
  private readonly result: Join;
  private breakLabel: Label | undefined;
  private continueLabel: Label | undefined;

  constructor(
    private readonly frame: Frame,
    private readonly scope: Scope,
  ) {
    this.code = frame.code;
    this.expressions = new Expressions(frame, scope);
    this.result = new Join(frame.code, `the result of ${frame.name}`);
  }

  /** Returns the function's result. */
  writeBody(body: Statement): Value {
    this.write(body);
    this.result.addIncoming(UNDEFINED);
    return this.result.finish();
  }

  private write(node: Statement): void {
    const { code, expressions } = this;
    if (!code.isReachable) return;
    switch (node[0]) {
      case 'let':
        this.scope.declare(node[1], expressions.evaluate(node[2]));
        break;
      case 'do':
        expressions.perform(node[1]);
        break;
      case 'block':
        for (const statement of node[1]) this.write(statement);
        break;
      case 'if':
        this.writeIf(node[1], node[2], node[3]);
        break;
      case 'breakable':
        this.breakable(() => this.write(node[1]));
        break;
      case 'loop':
        this.repeat(() => {
          this.iteration(node[1]);
          this.write(node[2]);
        });
        break;
      case 'counted':
        this.writeCounted(node[1], node[2]);
        break;
      case 'each':
        this.writeEach(node[1], code.toTemporary(expressions.evaluate(node[2])), node[3]);
        break;
      case 'break':
        code.jump(this.breakLabel as Label);
        break;
      case 'continue':
        code.jump(this.continueLabel as Label);
        break;
      case 'return':
        this.result.addIncoming(expressions.evaluate(node[1]));
        break;
      case 'throw':
        throwOnHost(this.frame, code.inOrder([node[1], ...node[2]], expressions.evaluate), node[3]);
    }
  }

  private writeIf(test: Expression, yes: Statement, no: Statement): void {
    const { code } = this;
    const end = code.open();
    const otherwise = code.open();
    this.expressions.branch(test, false, otherwise);
    this.write(yes);
    if (no[0] !== 'block' || no[1].length > 0) code.jump(end);
    code.close(otherwise);
    this.write(no);
    code.close(end);
  }

  private breakable(write: () => void): void {
    const outer = this.breakLabel;
    const end = this.code.open();
    this.breakLabel = end;
    write();
    this.code.close(end);
    this.breakLabel = outer;
  }

  private repeat(write: () => void): void {
    this.breakable(() => {
      const top = this.code.open(true);
      write();
      this.code.jump(top);
      this.code.close(top);
    });
  }

  private iteration(body: Statement): void {
    const outer = this.continueLabel;
    const end = this.code.open();
    this.continueLabel = end;
    this.write(body);
    this.code.close(end);
    this.continueLabel = outer;
  }

  private unroll(slot: number, count: number, valueAt: (turn: number) => Value, body: Statement): void {
    this.breakable(() => {
      for (let turn = 0; turn < count && this.code.isReachable; turn++) {
        this.scope.declare(slot, valueAt(turn), false);
        this.iteration(body);
      }
    });
  }

  private writeCounted([slot, start, test, bound, step]: Counter, body: Statement): void {
    const { expressions } = this;
    const [first, end] = this.code.inOrder([start, bound], expressions.evaluate);
    if (first.op === 'known' && end.op === 'known') {
      const counterAt = (turn: number): number => (first.value as number) + turn * step;
      let count = 0;
      while (count <= MOST_UNROLLED_COUNTS && fold(test, counterAt(count), end.value)) count++;
      if (count <= MOST_UNROLLED_COUNTS) {
        this.unroll(slot, count, (turn) => known(counterAt(turn)), body);
        return;
      }
    }
    this.scope.declare(slot, first, true);
    this.repeat(() => {
      expressions.branch(['binary', test, ['local', slot], bound], false, this.breakLabel as Label);
      this.iteration(body);
      expressions.perform(['modify', ['local', slot], '+', ['literal', step], false]);
    });
  }

  private writeEach(slot: number, array: Value, body: Statement): void {
    const { frame, code, expressions } = this;
    const length = readMember(frame, array, 'length');
    if (!code.isReachable) return;
    if (length.op === 'known' && (length.value as number) <= MOST_UNROLLED_ELEMENTS) {
      this.unroll(slot, length.value as number, (turn) => readElement(frame, array, known(turn)), body);
      return;
    }
    const index = new Variable('an index', false);
    code.set(index, known(0));
    this.repeat(() => {
      code.jump(this.breakLabel as Label, not(expressions.binary('<', local(index), length)));
      this.scope.declare(slot, readElement(frame, array, local(index)));
      this.iteration(body);
      code.set(index, expressions.binary('+', local(index), known(1)));
    });
  }
}
