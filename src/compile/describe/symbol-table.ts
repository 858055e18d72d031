import type { Expression } from './source.js';

export const UNDEFINED: Expression = ['literal'];
export const unsupported = (what: string): Expression => ['unsupported', what];

/** What surrounds a function. The methods of a class or an object share one. */
export interface Environment {
  /** The outer names that are used. Lowering adds to them. */
  readonly captures: string[];
  /** The names that the file assigns anywhere. */
  readonly mutableNames: ReadonlySet<string>;
  /** The class that `super` means. */
  readonly base: string | undefined;
}

/** Resolves the names of one function, each to a slot or a capture. */
export class SymbolTable {
  /** The slots that are assigned after their declaration. */
  readonly assigned = new Set<number>();
  private readonly scopes = [new Map<string, number>()];

  /** `slots` are taken already, by the parameters. */
  constructor(
    readonly environment: Environment,
    private slots: number,
  ) {}

  newSlot(): number {
    return this.slots++;
  }

  declare(name: string, slot: number): void {
    this.scopes[this.scopes.length - 1].set(name, slot);
  }

  scoped<T>(lower: () => T): T {
    this.scopes.push(new Map());
    const result = lower();
    this.scopes.pop();
    return result;
  }

  resolve(name: string): Expression {
    const slot = this.scopes.findLast((scope) => scope.has(name))?.get(name);
    if (slot !== undefined) return ['local', slot];
    if (name === 'undefined') return UNDEFINED;
    if (name === 'arguments' || this.environment.mutableNames.has(name))
      return unsupported(`the outer variable ${name}`);
    return this.capture(name);
  }

  capture(name: string): Expression {
    const { captures } = this.environment;
    if (!captures.includes(name)) captures.push(name);
    return ['captured', captures.indexOf(name)];
  }
}
