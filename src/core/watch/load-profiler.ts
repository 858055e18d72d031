import { IntMap } from '../../base/int-map.js';
import { PcMap } from '../../base/pc-map.js';
import type { Instruction } from '../../isa/decoder.js';
import { Kind } from '../../isa/definition.js';
import type { Load } from '../lsu/entries.js';
import type { Shared } from '../pipeline.js';
import type { AttachedPredictor } from '../speculation/attached-predictor.js';
import type { Uop } from '../state/window.js';
import type { Outcomes } from '../stats/accuracy-tracker.js';
import { DependenceCounts } from '../stats/counts.js';
import { Stall } from '../stats/stall-accounting.js';
import type { Watcher } from './contract.js';
import { LoadCounts, type LoadStatistics } from './load-counts.js';

type Uses = Shared<'counts' | 'window' | 'loads' | 'stores' | 'dataPredictors' | 'emulator'>;

class Score {
  eligible = 0;
  predicted = 0;
  correct = 0;

  constructor(readonly pc: number) {}
}

/** One predictor's scores by load. Its totals for loads move only as one commits, and the step is that load's. */
class PredictorProfile {
  private readonly scores = new PcMap((pc) => new Score(pc));
  private readonly seen = new Score(0);

  constructor(readonly attached: AttachedPredictor) {}

  add(pc: number): void {
    const { seen } = this;
    const { l1Hits, l1Misses } = this.attached.counts;
    const score = this.scores.at(pc);
    score.eligible += l1Hits.eligible + l1Misses.eligible - seen.eligible;
    score.predicted += l1Hits.predicted + l1Misses.predicted - seen.predicted;
    score.correct += l1Hits.correct + l1Misses.correct - seen.correct;
    seen.eligible = l1Hits.eligible + l1Misses.eligible;
    seen.predicted = l1Hits.predicted + l1Misses.predicted;
    seen.correct = l1Hits.correct + l1Misses.correct;
  }

  byPc(): Map<number, Score> {
    return new Map([...this.scores.values()].map((score) => [score.pc, score]));
  }
}

/** Shares the run's counts of loads out among the static loads. */
export class LoadProfiler implements Watcher {
  private readonly loads = new PcMap((pc) => new LoadCounts(pc));
  private readonly profiles: readonly PredictorProfile[];
  /** The run's counts as the last load left them. */
  private readonly seen = new DependenceCounts();
  /** By PC, of each load and store. The guest's memory may hold something else by the end. */
  private readonly words = new IntMap();
  /** By window slot: what last had fetch start again there. */
  private readonly culprits: Instruction[];

  constructor(private readonly pipeline: Uses) {
    const { dataPredictors, window, emulator } = pipeline;
    this.profiles = [...dataPredictors.active, ...dataPredictors.observers].map(
      (attached) => new PredictorProfile(attached),
    );
    this.culprits = window.uops.map(() => emulator.code.nowhere);
  }

  squashing(position: number, culprit: Uop): void {
    this.culprits[position & this.pipeline.window.mask] = culprit.instruction;
  }

  violated(loadPc: number, storePc: number): void {
    this.loads.at(loadPc).conflictWith(storePc).violations++;
  }

  waitedFor(uop: Uop, cause: Stall, slots: number): void {
    const culprit = cause === Stall.Misspeculation ? this.culprits[uop.slot] : uop.instruction;
    if (culprit.kind !== Kind.Load) return;
    const counts = this.loads.at(culprit.pc);
    if (cause === Stall.Load) counts.loadSlots += slots;
    else if (cause === Stall.Memory) counts.memorySlots += slots;
    else if (cause === Stall.Dependence) counts.dependenceSlots += slots;
    else if (cause === Stall.Misspeculation) {
      counts.misspeculationSlots += slots;
      // The run may end before it commits.
      this.words.set(culprit.pc, culprit.word);
    }
  }

  committed(uop: Uop): void {
    const { kind, pc, word } = uop.instruction;
    if (kind !== Kind.Load && kind !== Kind.Store) return;
    if (this.words.get(pc) !== word) this.words.set(pc, word);
    if (kind === Kind.Store) return;
    const load = this.pipeline.loads.of(uop);
    const counts = this.loads.at(pc);
    counts.loads++;
    if (load.missedL1) counts.l1Misses++;
    if (load.forwardedBytes !== 0) counts.forwardedLoads++;
    counts.addressWait += load.addressReadyAt - load.dispatchedAt;
    counts.disambiguationWait += load.disambiguatedAt - load.addressReadyAt;
    counts.memoryWait += load.arrivedAt - load.disambiguatedAt;
    this.addDependence(load, counts);
    for (const profile of this.profiles) profile.add(pc);
  }

  wordAt(pc: number): number {
    return this.words.get(pc);
  }

  /** Everything counted so far, by PC as an unsigned number. */
  statistics(): Record<number, LoadStatistics> {
    const { address, value, renaming, observers } = this.pipeline.dataPredictors;
    const scores = new Map(this.profiles.map((profile) => [profile.attached, profile.byPc()]));
    const entries = [...this.loads.values()].map((counts): [number, LoadStatistics] => {
      const scoreOf = (attached: AttachedPredictor | undefined): Outcomes => {
        const { eligible, predicted, correct } =
          (attached && scores.get(attached)?.get(counts.pc)) ?? new Score(0);
        return { eligible, predicted, correct };
      };
      const predictions = { address: scoreOf(address), value: scoreOf(value), renaming: scoreOf(renaming) };
      return [counts.pc >>> 0, { ...counts.statistics(), ...predictions, observers: observers.map(scoreOf) }];
    });
    return Object.fromEntries(entries);
  }

  private addDependence(load: Load, counts: LoadCounts): void {
    const { seen } = this;
    const { stores } = this.pipeline;
    const run = this.pipeline.counts.dependence;
    if (load.matchDistance !== 0)
      counts.conflictWith(stores.at(load.storeNumber - load.matchDistance).pc).matches++;
    counts.violations += run.violations - seen.violations;
    counts.falseDependences += run.falseDependences - seen.falseDependences;
    counts.predictedDependent += run.predictedDependent - seen.predictedDependent;
    counts.bypasses += run.bypasses - seen.bypasses;
    counts.wrongBypasses += run.wrongBypasses - seen.wrongBypasses;
    seen.violations = run.violations;
    seen.falseDependences = run.falseDependences;
    seen.predictedDependent = run.predictedDependent;
    seen.bypasses = run.bypasses;
    seen.wrongBypasses = run.wrongBypasses;
  }
}
