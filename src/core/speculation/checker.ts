import type { Word } from '../../base/word.js';
import { Bypass, type Load, LoadState, type Store } from '../lsu/entries.js';
import type { LoadUnit } from '../lsu/load-unit.js';
import type { Pipeline } from '../pipeline.js';
import type { Recovery } from '../recovery/recovery.js';
import { Doubt } from '../state/registers.js';
import type { Uop } from '../state/window.js';

/** Compares guesses with the numbers that the core has computed without guesses, and tells the predictors. */
export class GuessChecker {
  readonly checksEarly: boolean;
  readonly checksAtCommit: boolean;
  private readonly squashesAfterStores: boolean;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly recovery: Recovery,
    private readonly loadUnit: LoadUnit,
  ) {
    const { verify, wrongStoreAddress } = pipeline.config.speculation;
    this.checksEarly = verify === 'speculative';
    this.checksAtCommit = verify === 'commit';
    this.squashesAfterStores = wrongStoreAddress === 'squash-all';
  }

  checkLoadAddress(load: Load): void {
    const { guessers } = this.pipeline;
    load.isAddressVerified = true;
    if (guessers.areAny) guessers.addressKnown(load.uop);
    if (!load.usesAddressGuess) return;
    load.usesAddressGuess = false;
    if (this.loadUnit.hasComputedAddress(load)) return;
    this.loadUnit.aimAtComputedAddress(load);
    this.recovery.fromWrongAddress(load);
  }

  checkLoadValue(load: Load, doubt: Doubt): void {
    const { pipeline } = this;
    const { guessers } = pipeline;
    const { uop } = load;
    const isGuessed = load.hasDestination && uop.destination.isGuess;
    if (isGuessed && this.defers(uop)) return;
    load.isValueVerified = true;
    if (guessers.areAny) {
      const record = guessers.recordOf(uop);
      record.missedL1 = load.missedL1;
      record.finishedAt = load.arrivedAt;
      // A load that went to a guessed address may have had its data before it issued.
      record.issuedAt = Math.min(record.issuedAt, load.readAt);
      guessers.valueKnown(record, load);
    }
    this.finish(uop, load.arrivedAt);
    if (!isGuessed || this.settle(uop, load, doubt)) return;
    if (
      load.bypass === Bypass.Given &&
      !load.hasValueGuess &&
      pipeline.oracle.isTrueAddress(uop, load.address)
    )
      uop.wasBypassedWrongly = true;
  }

  /** Speculative verification: what was read at a guessed address overrules a guessed value, until the final check. */
  checkEarly(load: Load): void {
    const { destination } = load.uop;
    if (load.state !== LoadState.Loaded || !load.usesAddressGuess || !load.hasDestination) return;
    if (destination.isGuess && (destination.lo !== load.lo || destination.hi !== load.hi))
      this.recovery.fromWrongValue(load.uop, load, Doubt.Guess);
  }

  /** Of an instruction that is no load, store or branch. */
  checkResult(uop: Uop, doubt: Doubt): void {
    const { guessers } = this.pipeline;
    const record = guessers.recordOf(uop);
    const { isGuess } = uop.destination;
    if (record.isValueTold || (isGuess && this.defers(uop))) return;
    record.isValueTold = true;
    guessers.valueKnown(record, uop);
    if (!isGuess) return;
    this.finish(uop, record.finishedAt);
    this.settle(uop, uop, doubt);
  }

  checkStore(store: Store): void {
    const { guessers } = this.pipeline;
    const { uop } = store;
    const record = guessers.recordOf(uop);
    if ((uop.a.doubt & Doubt.Guess) !== 0) return;
    if (!record.isAddressTold) {
      record.isAddressTold = true;
      guessers.addressKnown(uop);
      // Otherwise only a load that has passed it wrongly is recovered, as from any violation.
      const guess = record.addressGuess;
      if (this.squashesAfterStores && guess !== undefined && !guess.is(uop.lo, uop.hi))
        this.recovery.fromWrongStoreAddress(uop);
    }
    if (record.isValueTold || !store.hasIssued || (store.doubt & Doubt.Guess) !== 0) return;
    record.isValueTold = true;
    guessers.everyone.storeIssued?.(record, store.lo, store.hi);
  }

  /** The oldest instruction, if its value has waited until now for its check. */
  takeDeferred(): Uop | undefined {
    const { window } = this.pipeline;
    const uop = window.at(window.committed);
    if (window.committed === window.dispatched || !uop.awaitsCommit) return undefined;
    uop.awaitsCommit = false;
    return uop;
  }

  private defers(uop: Uop): boolean {
    uop.awaitsCommit = this.checksAtCommit && uop.position !== this.pipeline.window.committed;
    return uop.awaitsCommit;
  }

  /** A check at commit takes no time of its own, and nor do those that it lets happen. */
  private finish(uop: Uop, finishedAt: number): void {
    this.pipeline.markDone(uop, this.checksAtCommit ? finishedAt : this.pipeline.clock.now);
  }

  /** Returns whether the guess was right. */
  private settle(uop: Uop, value: Word, doubt: Doubt): boolean {
    const { destination } = uop;
    destination.isGuess = false;
    if (destination.lo === value.lo && destination.hi === value.hi) return true;
    this.recovery.fromWrongValue(uop, value, doubt);
    return false;
  }
}
