import { type DataOp, Prediction } from '../../data-contract.js';
import type { Component } from './component.js';
import type { Throttle } from './throttles.js';

/** A component behind its throttle. */
export class ThrottledComponent {
  readonly storageBits: number;
  /** Of the instruction that was last offered. */
  readonly candidate = new Prediction();
  /** By slot: whether it predicted, by EVES's own rule. */
  private readonly didPredict: Uint8Array;

  constructor(
    private readonly component: Component,
    private readonly throttle: Throttle,
    instructionSlots: number,
    private readonly throttled: { count: number },
    /** Counts the predictions that EVES took from it. */
    readonly predictions: { count: number },
  ) {
    this.storageBits = component.storageBits + throttle.storageBits;
    this.didPredict = new Uint8Array(instructionSlots);
  }

  /** Whether another scheme would use the candidate. */
  get passesScheme(): boolean {
    const { hasCandidate, confidence } = this.candidate;
    return hasCandidate && confidence >= (this.component.scheme?.threshold ?? 0);
  }

  /** Returns whether it predicts: it is confident, and not throttled. */
  predict(op: DataOp): boolean {
    this.candidate.clear();
    const isConfident = this.component.predict(op, this.candidate);
    const predicts = isConfident && !this.throttle.blocks(op);
    if (isConfident && !predicts) this.throttled.count++;
    this.didPredict[op.slot] = predicts ? 1 : 0;
    return predicts;
  }

  verify(op: DataOp, isRight: boolean): void {
    if (this.didPredict[op.slot] === 1) this.throttle.verify(op, isRight);
  }

  commit(op: DataOp, lo: number, hi: number, wasRight: boolean): void {
    const didPredict = this.didPredict[op.slot] === 1;
    this.throttle.commit(op, didPredict, wasRight);
    this.component.commit(op, lo, hi, wasRight, didPredict);
  }

  squash(op: DataOp): void {
    if (this.didPredict[op.slot] === 1) this.throttle.squash(op);
    this.component.squash?.(op);
  }
}
