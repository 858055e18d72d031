/**
 * A stride and a context predictor side by side. If both are confident, the higher counter wins;
 * then the one with more right predictions lately, over all loads; then stride.
 * Calder and Reinman, "A Comparative Survey of Load Speculation Architectures", 2000, section 5.1.4.
 * The paper does not detail its mediator: here it is the difference of two counts, to which each
 * confident and right guess adds at commit, chosen or not. Both components train on every load.
 */
import { count, mechanism, type ValuesOf } from '../../base/setting.js';
import type { Word } from '../../base/word.js';
import type { GuessPredictor, MemoryOp, PredictorContext } from '../contracts.js';
import { confidenceConflict } from '../parts/confidence.js';
import { Period } from '../parts/period.js';
import { SequencePredictor } from '../parts/sequence-predictor.js';
import { CONTEXT_PARAMETERS, ContextSequence } from './context.js';
import { StrideSequence } from './stride.js';

const PARAMETERS = {
  ...CONTEXT_PARAMETERS,
  clearInterval: count(100_000, 0, 1e9, 'Cycles between clearings of the mediator; 0 for never'),
};
const MEDIATOR_BITS = 32;

const enum Confident {
  Stride = 1,
  Context = 2,
}

class Hybrid implements GuessPredictor {
  readonly storageBits: number;
  private readonly stride: SequencePredictor;
  private readonly context: SequencePredictor;
  private readonly contextGuess: Word = { lo: 0, hi: 0 };
  /** By slot: which components were confident. */
  private readonly confident: Uint8Array;
  private readonly period: Period;
  private contextLead = 0;

  constructor(
    parameters: ValuesOf<typeof PARAMETERS>,
    private readonly host: PredictorContext,
  ) {
    this.stride = new SequencePredictor(new StrideSequence(parameters.entries), parameters, host);
    this.context = new SequencePredictor(new ContextSequence(parameters), parameters, host);
    this.confident = new Uint8Array(host.loadSlots);
    this.period = new Period(parameters.clearInterval);
    this.storageBits = this.stride.storageBits + this.context.storageBits + MEDIATOR_BITS;
  }

  predict(load: MemoryOp, out: Word): boolean {
    const { stride, context, contextGuess } = this;
    const hasStride = stride.predict(load, out);
    const hasContext = context.predict(load, contextGuess);
    this.confident[load.slot] = (hasStride ? Confident.Stride : 0) | (hasContext ? Confident.Context : 0);
    if (hasContext && (!hasStride || (context.confidence - stride.confidence || this.mediator()) > 0)) {
      out.lo = contextGuess.lo;
      out.hi = contextGuess.hi;
    }
    return hasStride || hasContext;
  }

  verify(load: MemoryOp, lo: number, hi: number): void {
    this.stride.verify(load, lo, hi);
    this.context.verify(load, lo, hi);
  }

  commit(load: MemoryOp, lo: number, hi: number): void {
    const confident = this.confident[load.slot];
    let lead = this.mediator();
    if (confident & Confident.Stride && this.stride.wasRight(load, lo, hi)) lead--;
    if (confident & Confident.Context && this.context.wasRight(load, lo, hi)) lead++;
    this.contextLead = lead;
    this.stride.commit(load, lo, hi);
    this.context.commit(load, lo, hi);
  }

  squash(load: MemoryOp): void {
    this.stride.squash(load);
    this.context.squash(load);
  }

  private mediator(): number {
    if (this.period.hasEnded(this.host.clock.now)) this.contextLead = 0;
    return this.contextLead;
  }
}

export const hybrid = mechanism({
  name: 'hybrid',
  description: 'Stride or context, whichever is more confident',
  paper: 'Calder and Reinman 2000, section 5.1.4',
  parameters: PARAMETERS,
  conflict: confidenceConflict,
  create: (parameters, host: PredictorContext) => new Hybrid(parameters, host),
});
