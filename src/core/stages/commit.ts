import { Kind } from '../../isa/definition.js';
import { Register } from '../../isa/registers.js';
import { checkAddress, checkNextPc, checkResult, checkStop, checkStoreData } from '../commit-check.js';
import type { Load, Store } from '../lsu/entries.js';
import type { Pipeline } from '../pipeline.js';
import type { Uop } from '../state/window.js';
import type { Fetch } from './fetch.js';

/** Retires instructions in order. Only here does anything leave the model: stores, calls, faults. */
export class Commit {
  /** The guest has ended, or `onMark` has asked to stop. */
  hasStopped = false;
  lastCommitAt = 0;
  /** When this many instructions have committed, `onMark` is called, and returns whether to stop. */
  mark = -1;
  onMark: () => boolean = () => true;
  private readonly width: number;
  private readonly redirectLatency: number;
  /** The guest's cycle counter gave each skipped instruction one cycle. */
  private readonly cyclesBefore: number;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly fetch: Fetch,
  ) {
    this.width = pipeline.config.core.commitWidth;
    this.redirectLatency = pipeline.config.core.redirectLatency;
    this.cyclesBefore = pipeline.emulator.instructions;
  }

  readonly tick = (now: number): boolean => {
    const { pipeline } = this;
    const { window, counts, registers } = pipeline;
    const room = Math.min(this.width, (window.dispatched - window.committed) | 0);
    let count = 0;
    for (let uop = window.at(window.committed); count < room; uop = uop.next) {
      if (uop.isDone !== true || uop.stageAt > now) break;
      const { kind, rd } = uop.instruction;
      if (uop.faults || kind >= Kind.System) {
        if (!this.runAlone(uop, now)) break;
      } else {
        checkResult(pipeline, uop);
        if (kind === Kind.Load) this.retireLoad(pipeline.loads.of(uop));
        else if (kind === Kind.Store) this.retireStore(pipeline.stores.of(uop));
        else if (kind !== Kind.Compute) this.retireBranch(uop);
      }
      if (rd !== Register.Zero) registers.release(uop.replaced);
      count++;
      if (++counts.instructions === this.mark && this.onMark()) {
        this.hasStopped = true;
        break;
      }
    }
    if (count === 0) return false;
    window.committed = (window.committed + count) | 0;
    this.lastCommitAt = now;
    return true;
  };

  private readonly retireBranch = (uop: Uop): void => {
    const { counts, branches } = this.pipeline;
    checkNextPc(this.pipeline, uop);
    counts.branches++;
    if (uop.predictedPc !== uop.nextPc) counts.mispredicted++;
    branches.commit(uop);
  };

  private readonly retireLoad = (load: Load): void => {
    const { counts, loads, chooser } = this.pipeline;
    checkAddress(this.pipeline, load.uop, load.address);
    loads.head = (loads.head + 1) | 0;
    counts.loads++;
    if (load.forwardedBytes !== 0) counts.forwardedLoads++;
    if (load.uop.wasViolated) counts.violations++;
    load.uop.wasViolated = false;
    if (load.wasHeldFalsely) counts.falseDependences++;
    if (!chooser.makesGuesses) return;

    const { address, lo, hi, addressGuess, valueGuess } = load;
    chooser.commitLoad(load, address, lo, hi);
    if (chooser.address !== undefined) counts.address.eligible++;
    if (chooser.value !== undefined && load.hasDestination) counts.value.eligible++;
    if (load.hasAddressGuess) counts.address.score(addressGuess.lo === address && addressGuess.hi === 0);
    if (load.hasValueGuess) counts.value.score(valueGuess.lo === lo && valueGuess.hi === hi);
  };

  private readonly retireStore = (store: Store): void => {
    const { memory, stores, counts } = this.pipeline;
    checkAddress(this.pipeline, store.uop, store.address);
    checkStoreData(this.pipeline, store.uop, store);
    memory.write(store.address, store.size, store.lo, store.hi);
    stores.committed = (stores.committed + 1) | 0;
    counts.stores++;
  };

  /** Lets the emulator run a system instruction or raise a fault. Returns whether it completed. */
  private runAlone(uop: Uop, now: number): boolean {
    const { pipeline } = this;
    const { emulator, stores, registers } = pipeline;
    // A call may write memory, and no store in the queue may outlive that.
    if (stores.head !== stores.committed) return false;
    checkStop(pipeline, uop);
    emulator.stepAlone(this.cyclesBefore + now);
    this.hasStopped = emulator.exitCode !== undefined;
    if (emulator.fault) return false;
    registers.copyFrom(emulator.registers);
    this.fetch.redirect(emulator.pc, true, now + this.redirectLatency);
    return true;
  }
}
