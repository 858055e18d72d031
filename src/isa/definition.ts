/** The shape of a row of the instruction table, and a builder for each kind of row. */
import { add } from '../base/word.js';
import { Encoding } from './encoding.js';
import type { Operands } from './operands.js';

export const enum Kind {
  Compute,
  Load,
  Store,
  /** This kind and the next two transfer control. */
  Branch,
  Jump,
  JumpRegister,
  /** This kind and the next run alone: fetch stops until they commit. */
  System,
  /** No instruction: an unknown encoding, or an address that cannot be executed. */
  Invalid,
}

export const enum Unit {
  Alu,
  Multiply,
  Divide,
  Address,
}

/** What a system instruction may do to the machine. */
export interface SystemActions {
  environmentCall(): void;
  breakpoint(): void;
  synchronizeCode(): void;
  /** Reads the instruction's CSR into rd, then writes `update(old, operand)`. */
  exchangeCsr(update: (old: bigint, operand: bigint) => bigint, writes: 'always' | 'unless-x0'): void;
}

export type Semantics = (x: Operands) => void;

export interface Definition {
  readonly name: string;
  readonly encoding: Encoding;
  readonly kind: Kind;
  readonly unit: Unit;
  /** Leaves the result, the address of an access or indirect jump, or whether a branch is taken. */
  readonly compute: Semantics;
  /** Bytes accessed. */
  readonly size: number;
  readonly signed: boolean;
  readonly act?: (machine: SystemActions) => void;
}

export const sum: Semantics = (x) => add(x, x.aLo, x.aHi, x.bLo, x.bHi);

function row(name: string, pattern: string, kind: Kind, rest: Partial<Definition>): Definition {
  const encoding = new Encoding(pattern);
  return { name, encoding, kind, unit: Unit.Alu, compute: sum, size: 0, signed: false, ...rest };
}

export const op = (name: string, pattern: string, compute: Semantics, unit = Unit.Alu): Definition =>
  row(name, pattern, Kind.Compute, { compute, unit });

export const load = (name: string, pattern: string, size: number, signed: boolean): Definition =>
  row(name, pattern, Kind.Load, { unit: Unit.Address, size, signed });

export const store = (name: string, pattern: string, size: number): Definition =>
  row(name, pattern, Kind.Store, { unit: Unit.Address, size });

export const branch = (name: string, pattern: string, compute: Semantics): Definition =>
  row(name, pattern, Kind.Branch, { compute });

export const jump = (name: string, pattern: string, kind: Kind.Jump | Kind.JumpRegister): Definition =>
  row(name, pattern, kind, {});

export const system = (name: string, pattern: string, act: (machine: SystemActions) => void): Definition =>
  row(name, pattern, Kind.System, { act });

export const INVALID: Definition = row('(invalid)', '-'.repeat(32), Kind.Invalid, {});
