import type { Source } from '../describe/source.js';
import type { Frame } from './frame.js';
import { local, UNDEFINED, type Value, Variable } from './residual.js';
import type { Type } from './shapes.js';

/** By function and slot: the type that a variable which starts as undefined has turned out to have. */
export type TypeHints = Map<Source, Map<number, Type>>;

/** What the names of one function stand for. */
export class Scope {
  private readonly values: (Value | Variable)[] = [];
  private readonly wereUndefined = new Set<Variable>();

  constructor(
    private readonly frame: Frame,
    private readonly source: Source,
    readonly captures: readonly unknown[],
    readonly receiver: Value,
    private readonly hints: TypeHints,
  ) {}

  declare(slot: number, value: Value, isAssigned = this.source.assigned.includes(slot)): void {
    if (!isAssigned) {
      this.values[slot] = this.frame.code.toTemporary(value);
      return;
    }
    const variable = new Variable(`a variable of ${this.source.name}`, false);
    const hint = this.hints.get(this.source)?.get(slot);
    if (hint && value.op === 'known' && value.value === undefined) variable.accept(hint);
    this.values[slot] = variable;
    this.frame.code.set(variable, value);
  }

  read(slot: number): Value {
    const value = this.values[slot];
    if (!(value instanceof Variable)) return value;
    if (value.type !== 'nothing') return local(value);
    this.wereUndefined.add(value);
    return UNDEFINED;
  }

  assign(slot: number, value: Value): void {
    const variable = this.values[slot] as Variable;
    this.frame.code.set(variable, value);
    if (variable.type === 'nothing' || !this.wereUndefined.has(variable)) return;
    // In a loop, the read that came first may follow this write.
    this.hints.set(this.source, (this.hints.get(this.source) ?? new Map()).set(slot, variable.type));
    this.frame.assumptions.require(() => false);
  }
}
