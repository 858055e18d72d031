import type { Instruction } from '../../isa/decoder.js';
import { Kind } from '../../isa/definition.js';
import type { Effect } from '../../isa/emulator.js';
import type { Shared } from '../pipeline.js';
import { EarlyAccess } from '../stages/early-access.js';
import { frontEndOf } from '../state/front-end.js';
import { PhysicalRegister } from '../state/registers.js';
import { functionalUnits, type UnitClass } from '../state/units.js';
import type { Uop } from '../state/window.js';

type Uses = Shared<
  | 'clock'
  | 'window'
  | 'stores'
  | 'dataPredictors'
  | 'lead'
  | 'earlyPort'
  | 'observerPorts'
  | 'config'
  | 'emulator'
>;

/**
 * Trains the address, value and renaming predictors with no pipeline. Each instruction has all its events, from
 * fetch to commit, before the next has any. So nothing else is in flight, and every register is ready.
 */
export class DataTrainer {
  /** It is the window's own, since predictors and the oracle know an instruction by its slot. */
  private readonly uop: Uop;
  private readonly replaced = new PhysicalRegister();
  private readonly early: EarlyAccess;
  private readonly units: readonly UnitClass[];
  private readonly toDispatch: number;
  private readonly ports: number;

  constructor(private readonly pipeline: Uses) {
    const { window, config, dataPredictors, earlyPort, observerPorts } = pipeline;
    this.uop = window.at(window.fetched);
    this.uop.position = window.fetched;
    this.uop.isOnPath = true;
    this.uop.replaced = this.replaced;
    this.early = new EarlyAccess(dataPredictors, earlyPort, observerPorts);
    this.units = functionalUnits(config);
    this.toDispatch = frontEndOf(config).toDispatch;
    this.ports = config.l1d.ports;
  }

  /** Any instruction that is neither a load nor a store, nor a branch. */
  compute(instruction: Instruction, effect: Effect): void {
    if (!this.pipeline.dataPredictors.watchResults) return;
    this.predict(instruction, effect);
    this.finish(effect, 0, false);
  }

  branch(instruction: Instruction, nextPc: number): void {
    const { uop } = this;
    const { dataPredictors } = this.pipeline;
    if (!dataPredictors.watchFetch) return;
    uop.instruction = instruction;
    uop.nextPc = nextPc;
    uop.isTaken = nextPc !== instruction.fallThrough;
    dataPredictors.fetchOne(uop);
  }

  /** Takes an instruction from fetch to dispatch, unless no predictor cares about it. `finish` must follow. */
  predict(instruction: Instruction, effect: Effect): void {
    const { uop, replaced } = this;
    const { dataPredictors, stores, emulator } = this.pipeline;
    uop.instruction = instruction;
    if (!dataPredictors.watch(uop)) return;
    uop.effect.address = uop.lo = effect.address;
    uop.effect.lo = effect.lo;
    uop.effect.hi = effect.hi;
    replaced.lo = emulator.registers[instruction.rd << 1];
    replaced.hi = emulator.registers[(instruction.rd << 1) | 1];
    if (dataPredictors.watchFetch) dataPredictors.fetchOne(uop);
    this.crossFrontEnd();
    dataPredictors.dispatch(uop, stores.tail);
  }

  /** Takes it on to commit. `accessCycles` is how long a load has waited for the TLB and the caches. */
  finish(effect: Effect, accessCycles: number, missedL1: boolean): void {
    const { uop } = this;
    const { dataPredictors, lead } = this.pipeline;
    const { kind, unit } = uop.instruction;
    if (dataPredictors.watch(uop)) {
      const record = dataPredictors.recordOf(uop);
      record.missedL1 = missedL1;
      record.finishedAt = record.issuedAt + this.units[unit].latency + accessCycles;
      if (kind !== Kind.Compute) dataPredictors.addressKnown(uop);
      if (kind === Kind.Store) dataPredictors.broadcast.storeIssued?.(record, effect.lo, effect.hi);
      else dataPredictors.valueKnown(record, effect);
      dataPredictors.train(uop, effect);
    }
    if (kind === Kind.Store) lead.addStore();
  }

  /** Look-ups and probes get the cycles that they would have had. These pass for the predictors alone. */
  private crossFrontEnd(): void {
    const { uop, early, ports } = this;
    const { dataPredictors, lead, clock } = this.pipeline;
    let left = this.toDispatch;
    for (let isBusy = true; isBusy && left > 0; left--) {
      lead.addCycles(1);
      isBusy = early.tick(ports, clock.now);
    }
    lead.addCycles(left);
    while (dataPredictors.mayHoldDispatch && dataPredictors.holdDispatch(uop)) {
      lead.addCycles(1);
      early.tick(ports, clock.now);
    }
  }
}
