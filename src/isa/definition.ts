/** The shape of a row of the instruction table, and a builder for each kind of row. */
import { add, Extension } from '../base/word.js';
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
  /** This kind and the next run alone: fetch stops until they commit. Atomics are among them. */
  System,
  /** No instruction: an unknown encoding, or an address that cannot be executed. */
  Invalid,
}

export const enum Unit {
  Alu,
  Multiply,
  Divide,
  Address,
  FloatAdd,
  FloatMultiply,
  FloatDivide,
  FloatFused,
  FloatRoot,
}

export type Semantics = (x: Operands) => void;

/** What a system instruction may do to the machine. */
export interface SystemActions {
  environmentCall(): void;
  breakpoint(): void;
  returnFromTrap(): void;
  waitForInterrupt(): void;
  synchronizeCode(): void;
  /** Reads the instruction's CSR into rd, then writes `update(old, operand)`. */
  exchangeCsr(update: (old: bigint, operand: bigint) => bigint, writes: 'always' | 'unless-x0'): void;
  loadReserved(): void;
  storeConditional(): void;
  /** Loads into rd, and stores what `combine` makes of that value as A and rs2 as B. */
  exchangeMemory(combine: Semantics): void;
  simulatorCall(): void;
}

export interface Definition {
  readonly name: string;
  readonly encoding: Encoding;
  readonly kind: Kind;
  readonly unit: Unit;
  /** Leaves the result, the address of an access or indirect jump, or whether a branch is taken. */
  readonly compute: Semantics;
  /**
   * The same for the translator, as a template of `translator/template.ts`. For a load or store it
   * is the access. Without one, translated code calls `compute`.
   */
  readonly wasm: string | undefined;
  /** Bytes accessed. */
  readonly size: number;
  readonly extension: Extension;
  readonly act: ((machine: SystemActions) => void) | undefined;
}

/** An operation's two statements, which several rows may share. */
export type Meaning = readonly [compute: Semantics, wasm?: string];

export const sum: Semantics = (x) => add(x, x.aLo, x.aHi, x.bLo, x.bHi);

function row(name: string, pattern: string, kind: Kind, rest: Partial<Definition>): Definition {
  const { unit = Unit.Alu, compute = sum, wasm, size = 0, extension = Extension.Sign, act } = rest;
  return { name, encoding: new Encoding(pattern), kind, unit, compute, wasm, size, extension, act };
}

export const op = (name: string, pattern: string, [compute, wasm]: Meaning, unit = Unit.Alu): Definition =>
  row(name, pattern, Kind.Compute, { compute, wasm, unit });

export const load = (
  name: string,
  pattern: string,
  size: number,
  extension: Extension,
  wasm: string,
): Definition => row(name, pattern, Kind.Load, { unit: Unit.Address, size, extension, wasm });

export const store = (name: string, pattern: string, size: number, wasm: string): Definition =>
  row(name, pattern, Kind.Store, { unit: Unit.Address, size, wasm });

export const branch = (name: string, pattern: string, [compute, wasm]: Meaning): Definition =>
  row(name, pattern, Kind.Branch, { compute, wasm });

export const jump = (name: string, pattern: string, kind: Kind.Jump | Kind.JumpRegister): Definition =>
  row(name, pattern, kind, {});

export const system = (name: string, pattern: string, act: Definition['act']): Definition =>
  row(name, pattern, Kind.System, { act });

export const atomic = (
  name: string,
  pattern: string,
  size: number,
  act: Definition['act'],
  wasm: string,
): Definition => row(name, pattern, Kind.System, { act, size, wasm });

export const INVALID: Definition = row('(invalid)', '-'.repeat(32), Kind.Invalid, {});
