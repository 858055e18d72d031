import { rarely } from '../../base/compilable.js';
import { Kind } from '../../isa/definition.js';
import { Marker } from '../../isa/m5ops.js';
import { Register } from '../../isa/registers.js';
import type { CommitCheck } from '../check/commit-check.js';
import { NextPc } from '../check/trace.js';
import type { DependenceTrainer } from '../lsu/dependence-trainer.js';
import type { Load, Store } from '../lsu/entries.js';
import type { Shared } from '../pipeline.js';
import type { Uop } from '../state/window.js';
import type { LateChecks } from './late-checks.js';
import type { Serializer } from './serializer.js';

type Uses = Shared<
  | 'clock'
  | 'counts'
  | 'registers'
  | 'window'
  | 'loads'
  | 'stores'
  | 'organisation'
  | 'lsq'
  | 'memory'
  | 'stalls'
  | 'watcher'
  | 'branches'
  | 'dataPredictors'
  | 'robWalker'
  | 'config'
  | 'emulator'
>;

const ECALL_WORD = 0x73;

/** Retires instructions in order. Only here does anything leave the model: stores, calls, faults. */
export class Commit {
  /** The guest has ended, or `onMark` has asked to stop. */
  hasStopped = false;
  lastCommitAt = 0;
  /** The instructions that had committed before that cycle. */
  private committedBefore = 0;
  /** When this many instructions have committed, `onMark` is called, and returns whether to stop. */
  mark = -1;
  onMark: () => boolean = () => true;
  /** Called when an instruction that marks a region of interest has committed. */
  onMarker: (marker: Marker) => void = () => {};
  private readonly width: number;

  constructor(
    private readonly pipeline: Uses,
    private readonly check: CommitCheck,
    private readonly trainer: DependenceTrainer,
    private readonly serializer: Serializer,
    private readonly lateChecks: LateChecks | undefined,
  ) {
    this.width = pipeline.config.core.commitWidth;
    this.lastCommitAt = pipeline.clock.now;
  }

  readonly tick = (now: number): boolean => {
    if (this.pipeline.robWalker.holdsCommit(now)) return false;
    return this.lateChecks === undefined ? this.retire(now, this.width) : this.lateChecks.retire(this, now);
  };

  /** Commits up to `width` instructions, and returns whether it did any. */
  readonly retire = (now: number, width: number): boolean => {
    const { pipeline } = this;
    const { window, counts, registers, dataPredictors } = pipeline;
    const room = Math.min(width, (pipeline.lsq.commitEnd() - window.committed) | 0);
    let count = 0;
    for (let uop = window.at(window.committed); count < room; uop = uop.next) {
      if (uop.isDone !== true || uop.stageAt > now) break;
      const { kind, rd } = uop.instruction;
      if (uop.faults || kind >= Kind.System || this.isInterrupted(uop)) {
        window.committed = (window.committed + count) | 0;
        return this.retireAlone(uop, now) || count > 0;
      }
      if (count === 0) this.endWait(uop, false, now);
      this.check.result(uop);
      if (kind === Kind.Load) this.retireLoad(pipeline.loads.of(uop));
      else if (kind === Kind.Store) this.retireStore(pipeline.stores.of(uop));
      else if (kind !== Kind.Compute) this.retireBranch(uop);
      else if (dataPredictors.watchResults) dataPredictors.commit(uop, uop.destination);
      pipeline.watcher?.committed?.(uop);
      if (rd !== Register.Zero) registers.freeListOf(rd).release(uop.replaced);
      count++;
      if (++counts.instructions === this.mark && this.onMark()) {
        this.hasStopped = true;
        break;
      }
    }
    if (count === 0) return false;
    window.committed = (window.committed + count) | 0;
    return true;
  };

  /** `uop` commits in this cycle. */
  private readonly endWait = (uop: Uop, runsAlone: boolean, now: number): void => {
    const { counts, stalls } = this.pipeline;
    if (this.lastCommitAt === now) return;
    const firstUnused = this.lastCommitAt * this.width + counts.instructions - this.committedBefore;
    if (firstUnused < now * this.width) stalls.chargeWaitFor(uop, runsAlone, firstUnused, now);
    this.lastCommitAt = now;
    this.committedBefore = counts.instructions;
  };

  private isInterrupted({ effect }: Uop): boolean {
    return effect.nextPc === NextPc.Stopped && this.pipeline.emulator.isInterruptDue();
  }

  /** Returns false if the instruction must wait. */
  private retireAlone(uop: Uop, now: number): boolean {
    rarely();
    const { emulator, counts, stores, watcher } = this.pipeline;
    // A call may write memory, and no store in the queue may outlive that.
    if (stores.head !== stores.committed) return false;
    this.endWait(uop, true, now);
    watcher?.runsAlone?.(uop);
    const isCompleted = this.serializer.run(uop, now);
    watcher?.ranAlone?.(uop, isCompleted);
    this.hasStopped = this.serializer.hasEnded;
    if (!isCompleted) return true;
    if (uop.instruction.kind === Kind.Store) counts.stores++;
    if (uop.instruction.word === ECALL_WORD) counts.systemCalls++;
    counts.instructions++;
    if (emulator.marker !== Marker.None) this.onMarker(emulator.marker);
    if (counts.instructions === this.mark && this.onMark()) this.hasStopped = true;
    return true;
  }

  private readonly retireBranch = (uop: Uop): void => {
    const { counts, branches } = this.pipeline;
    this.check.nextPc(uop);
    counts.branches++;
    if (uop.predictedPc !== uop.nextPc) counts.mispredicted++;
    branches.commit(uop);
  };

  private readonly retireLoad = (load: Load): void => {
    const { counts, loads, lsq, organisation, dataPredictors } = this.pipeline;
    this.check.address(load.uop, load.address);
    loads.head = (loads.head + 1) | 0;
    counts.loads++;
    if (load.forwardedBytes !== 0) counts.forwardedLoads++;
    lsq.withdrawLoad(load);
    organisation.commitLoad(load);
    this.trainer.commitLoad(load);
    counts.loadWaits.address += load.addressReadyAt - load.dispatchedAt;
    counts.loadWaits.disambiguation += load.disambiguatedAt - load.addressReadyAt;
    counts.loadWaits.memory += load.arrivedAt - load.disambiguatedAt;
    if (dataPredictors.arePresent) dataPredictors.commit(load.uop, load);
  };

  private readonly retireStore = (store: Store): void => {
    const { memory, stores, counts, dataPredictors } = this.pipeline;
    this.check.address(store.uop, store.address);
    this.check.storeData(store.uop, store);
    memory.write(store.address, store.size, store.lo, store.hi);
    store.committedAt = this.pipeline.clock.now;
    this.trainer.commitStore(store);
    if (dataPredictors.arePresent && dataPredictors.watch(store.uop)) dataPredictors.commit(store.uop, store);
    stores.committed = (stores.committed + 1) | 0;
    counts.stores++;
  };
}
