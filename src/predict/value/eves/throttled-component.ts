import { type DataOp, Prediction } from '../../data-contract.js';
import type { Component } from './component.js';
import type { Throttle } from './throttles.js';

/** A component behind its throttle. */
export class ThrottledComponent {
  readonly storageBits: number;
  /** Of the instruction that was last offered. */
  readonly candidate = new Prediction();
  /** By slot: whether it spoke, by EVES's own rule. */
  private readonly spoke: Uint8Array;

  constructor(
    private readonly component: Component,
    private readonly throttle: Throttle,
    instructionSlots: number,
    private readonly throttled: { count: number },
    /** Its candidates that were chosen with confidence. */
    readonly predictions: { count: number },
  ) {
    this.storageBits = component.storageBits + throttle.storageBits;
    this.spoke = new Uint8Array(instructionSlots);
  }

  /** Whether another scheme would use the candidate. */
  get passesScheme(): boolean {
    const { hasCandidate, confidence } = this.candidate;
    return hasCandidate && confidence >= (this.component.scheme?.threshold ?? 0);
  }

  /** Returns whether it speaks. */
  predict(op: DataOp): boolean {
    this.candidate.clear();
    const isSure = this.component.predict(op, this.candidate);
    const speaks = isSure && !this.throttle.holds(op);
    if (isSure && !speaks) this.throttled.count++;
    this.spoke[op.slot] = speaks ? 1 : 0;
    return speaks;
  }

  verify(op: DataOp, isRight: boolean): void {
    if (this.spoke[op.slot] === 1) this.throttle.verify(op, isRight);
  }

  commit(op: DataOp, lo: number, hi: number, wasRight: boolean): void {
    const spoke = this.spoke[op.slot] === 1;
    this.throttle.commit(op, spoke, wasRight);
    this.component.commit(op, lo, hi, wasRight, spoke);
  }

  squash(op: DataOp): void {
    if (this.spoke[op.slot] === 1) this.throttle.squash(op);
    this.component.squash?.(op);
  }
}
