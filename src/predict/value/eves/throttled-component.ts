import { Guess, type GuessOp } from '../../data-contract.js';
import type { Component } from './component.js';
import type { Brake } from './throttles.js';

/** A component behind its brake. */
export class Voice {
  readonly storageBits: number;
  /** Of the instruction that was last offered. */
  readonly candidate = new Guess();
  /** By slot: whether it spoke, by EVES's own rule. */
  private readonly spoke: Uint8Array;

  constructor(
    private readonly component: Component,
    private readonly brake: Brake,
    instructionSlots: number,
    private readonly brakings: { count: number },
    /** Its candidates that were chosen with confidence. */
    readonly guesses: { count: number },
  ) {
    this.storageBits = component.storageBits + brake.storageBits;
    this.spoke = new Uint8Array(instructionSlots);
  }

  /** Whether another scheme would use the candidate. */
  get passesScheme(): boolean {
    const { hasCandidate, confidence } = this.candidate;
    return hasCandidate && confidence >= (this.component.scheme?.threshold ?? 0);
  }

  /** Returns whether it speaks. */
  predict(op: GuessOp): boolean {
    this.candidate.clear();
    const isSure = this.component.predict(op, this.candidate);
    const speaks = isSure && !this.brake.holds(op);
    if (isSure && !speaks) this.brakings.count++;
    this.spoke[op.slot] = speaks ? 1 : 0;
    return speaks;
  }

  verify(op: GuessOp, isRight: boolean): void {
    if (this.spoke[op.slot] === 1) this.brake.verify(op, isRight);
  }

  commit(op: GuessOp, lo: number, hi: number, wasRight: boolean): void {
    const spoke = this.spoke[op.slot] === 1;
    this.brake.commit(op, spoke, wasRight);
    this.component.commit(op, lo, hi, wasRight, spoke);
  }

  squash(op: GuessOp): void {
    if (this.spoke[op.slot] === 1) this.brake.squash(op);
    this.component.squash?.(op);
  }
}
