import type { BinaryOperator, Expression, Place } from '../describe/source.js';
import { elementOf, readElement, readMember, storeElement, writeMember } from './access.js';
import type { Code } from './code.js';
import type { Frame } from './frame.js';
import { Join } from './join.js';
import { apply, binary, isNumber, isUndefined, not, truthOf } from './operators.js';
import { known, type Label, UNDEFINED, type Value } from './residual.js';
import type { Scope } from './scope.js';

/** Evaluates a function's expressions as far as can be done ahead, and writes code for the rest. */
export class Expressions {
  private readonly code: Code;
  /** Where the innermost optional chain goes if it meets undefined. */
  private chainEnd: Label | undefined;

  constructor(
    private readonly frame: Frame,
    private readonly scope: Scope,
  ) {
    this.code = frame.code;
  }

  readonly evaluate = (node: Expression): Value => {
    const { frame, scope, code } = this;
    if (!code.isReachable) return UNDEFINED;
    switch (node[0]) {
      case 'literal':
        return known(node[1]);
      case 'captured':
        return known(scope.captures[node[1]]);
      case 'this':
        return scope.receiver;
      case 'local':
        return scope.read(node[1]);
      case 'member':
      case 'index':
        return this.read(node, this.holdersOf(node));
      case 'call':
        return this.call(node[1], node[2]);
      case 'callOn': {
        const [callee, ...args] = code.inOrder([node[1], node[2], ...node[3]], this.evaluate);
        return frame.call(callee, args);
      }
      case 'unary':
        return this.unary(node[1], this.evaluate(node[2]));
      case 'binary': {
        const [left, right] = code.inOrder([node[2], node[3]], this.evaluate);
        return this.binary(node[1], left, right);
      }
      case 'logical':
        return this.logical(node[1] === '||', node[2], node[3]);
      case 'conditional':
        return this.choose((otherwise) => {
          this.branch(node[1], false, otherwise);
          return this.evaluate(node[2]);
        }, node[3]);
      case 'fallback':
        return this.choose((otherwise) => this.defined(this.chain(node[1], otherwise), otherwise), node[2]);
      case 'chain':
        return this.choose((otherwise) => this.chain(node, otherwise), ['literal']);
      case 'maybe':
        return this.defined(this.evaluate(node[1]), this.chainEnd as Label);
      case 'assign':
        return this.assign(node[1], node[2]);
      case 'modify':
        return this.modify(node[1], node[2], node[3], node[4]);
      case 'sequence':
        this.perform(node[1]);
        return this.evaluate(node[2]);
      case 'unsupported':
        return frame.refuse(node[1]);
    }
  };

  /** For its effects alone. */
  perform(node: Expression): void {
    const end = this.code.open();
    if (node[0] === 'logical') {
      this.branch(node[2], node[1] === '||', end);
      this.perform(node[3]);
    } else this.chain(node, end);
    this.code.close(end);
  }

  /** Jumps to the label if the expression's truth is `sense`. */
  branch(node: Expression, sense: boolean, label: Label): void {
    const { code } = this;
    if (node[0] === 'unary' && node[1] === '!') {
      this.branch(node[2], !sense, label);
      return;
    }
    const past = code.open();
    if (node[0] === 'logical') {
      const decides = node[1] === '||';
      this.branch(node[2], decides, decides === sense ? label : past);
      this.branch(node[3], sense, label);
    } else {
      const truth = truthOf(this.chain(node, sense ? past : label));
      code.jump(label, sense ? truth : not(truth));
    }
    code.close(past);
  }

  binary(operator: BinaryOperator, left: Value, right: Value): Value {
    if (!this.code.isReachable) return UNDEFINED;
    return (
      binary(this.code.objectGraph, operator, left, right) ??
      this.frame.refuse(`${operator} on these operands`)
    );
  }

  private unary(operator: '!' | '-' | '~', operand: Value): Value {
    if (operator === '!') return not(truthOf(operand));
    if (operator === '~') return this.binary('^', operand, known(-1));
    if (!isNumber(operand)) return this.frame.refuse('- on something that is no number');
    return operand.op === 'known' ? known(-(operand.value as number)) : apply('negate', 'number', operand);
  }

  /** The value of `first`, or that of `second` if it jumps to the label that it is given. */
  private choose(first: (otherwise: Label) => Value, second: Expression | (() => Value)): Value {
    const join = new Join(this.code, `a conditional in ${this.frame.name}`);
    const otherwise = this.code.open();
    join.addIncoming(first(otherwise));
    this.code.close(otherwise);
    join.addIncoming(typeof second === 'function' ? second() : this.evaluate(second));
    return join.finish();
  }

  private logical(isOr: boolean, left: Expression, right: Expression): Value {
    let first = this.evaluate(left);
    const isBoolean = first.op !== 'known' && first.type === 'boolean';
    if (!isBoolean) first = this.code.toTemporary(first);
    const truth = truthOf(first);
    const unlessDecided = (decided: Label): Value => {
      this.code.jump(decided, isOr ? truth : not(truth));
      return this.evaluate(right);
    };
    if (isBoolean) return this.choose(unlessDecided, () => known(isOr));
    const isObject = first.op !== 'known' && first.type !== 'number';
    return this.choose(unlessDecided, () => (isObject && !isOr ? UNDEFINED : first));
  }

  /** Evaluates anything, but an optional chain that is cut short jumps to the label. */
  private chain(node: Expression, end: Label): Value {
    if (node[0] !== 'chain') return this.evaluate(node);
    const outer = this.chainEnd;
    this.chainEnd = end;
    const value = this.evaluate(node[1]);
    this.chainEnd = outer;
    return value;
  }

  private defined(value: Value, otherwise: Label): Value {
    const held = isUndefined(value).op === 'known' ? value : this.code.toTemporary(value);
    this.code.jump(otherwise, isUndefined(held));
    return held;
  }

  private call(callee: Expression, args: readonly Expression[]): Value {
    const { frame, code } = this;
    const target = callee[0] === 'maybe' ? callee[1] : callee;
    const holders = target[0] === 'member' || target[0] === 'index' ? this.heldHoldersOf(target) : undefined;
    let fn = holders ? this.read(target as Place, holders) : this.evaluate(target);
    if (callee[0] === 'maybe') fn = this.defined(fn, this.chainEnd as Label);
    const [held, ...values] = code.inOrder(args, this.evaluate, [fn, holders?.[0] ?? UNDEFINED]);
    return frame.call(held, values);
  }

  /** The object of a member, or the array and index of an element. */
  private holdersOf(place: Place): Value[] {
    if (place[0] === 'index') return this.code.inOrder([place[1], place[2]], this.evaluate);
    return place[0] === 'member' ? [this.evaluate(place[1])] : [];
  }

  private heldHoldersOf(place: Place): Value[] {
    return this.holdersOf(place).map((value) => this.code.toTemporary(value));
  }

  private read(place: Place, [holder, index]: readonly Value[]): Value {
    if (!this.code.isReachable) return UNDEFINED;
    if (place[0] === 'local') return this.scope.read(place[1]);
    return place[0] === 'member'
      ? readMember(this.frame, holder, place[2])
      : readElement(this.frame, holder, index);
  }

  /** Returns the value. */
  private write(place: Place, [holder, index]: readonly Value[], fresh: Value): Value {
    const { frame, code } = this;
    if (!code.isReachable) return UNDEFINED;
    if (place[0] === 'local') {
      this.scope.assign(place[1], fresh);
      return fresh.op === 'known' ? fresh : this.scope.read(place[1]);
    }
    const value = code.toTemporary(fresh);
    if (place[0] === 'member') writeMember(frame, holder, place[2], value);
    else storeElement(frame, elementOf(frame, holder, index), value);
    return value;
  }

  private assign(place: Place, node: Expression): Value {
    const values = this.code.inOrder([node], this.evaluate, this.holdersOf(place));
    return this.write(place, values, values[values.length - 1]);
  }

  private modify(place: Place, operator: BinaryOperator, node: Expression, yieldsOld: boolean): Value {
    const { code } = this;
    const holders = this.heldHoldersOf(place);
    const before = this.read(place, holders);
    const [old, operand] = code.inOrder([node], this.evaluate, [
      yieldsOld ? code.toTemporary(before) : before,
    ]);
    const value = this.write(place, holders, this.binary(operator, old, operand));
    return yieldsOld ? old : value;
  }
}
