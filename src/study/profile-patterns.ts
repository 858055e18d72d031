/**
 * The job behind `specula profile-patterns`: finds the outcome histories that `confidence = ssg` should trust.
 * Burtscher and Zorn, "Load Value Prediction Using Prediction Outcome Histories", 1998, section 4.
 * The paper profiles a trace. Here the predictor runs in the core and gives no predictions, so that it sees the late
 * updates that it will see in use. The programs' counts are added up, so a longer one weighs more.
 */
import { SpeculaError } from '../base/errors.js';
import type { MachineConfig } from '../core/settings.js';
import type { DataKind } from '../predict/data-contract.js';
import { DATA_KINDS } from '../predict/data-contract.js';
import { profileEvent, writePatterns } from '../predict/parts/confidence/patterns.js';
import { compareRequest } from './compare.js';
import type { Comparison } from './comparison.js';
import { FROM_OPTIONS, pointsOf } from './design/points.js';
import type { StudyCallbacks, StudyRequest } from './design/request.js';

export interface HistoryCounts {
  /** Oldest outcome first, with 1 for right. */
  history: string;
  right: number;
  wrong: number;
  isAccepted: boolean;
}

export interface PatternProfile extends Comparison {
  rate: number;
  /** The settings that put the profile to use. */
  set: Record<string, string>;
  histories: HistoryCounts[];
}

/** Those of the paper's section 6.2.2. */
const USUAL_RATES = { squash: 86, reissue: 65 };

/** The machine's one predictor, or last value if it has none. */
function subjectOf(config: MachineConfig): { kind: DataKind; name: string } {
  const kinds = DATA_KINDS.filter((kind) => config[kind].name !== 'none');
  if (kinds.length === 0) return { kind: 'value', name: 'last' };
  if (kinds.length > 1)
    throw new SpeculaError(
      `a profile is of one predictor, not of ${kinds.join(' and ')}. Set all but one to none.`,
    );
  const [kind] = kinds;
  const { name } = config[kind];
  if ('confidencePatterns' in config[kind]) return { kind, name };
  throw new SpeculaError(
    `${name} takes no confidence scheme. Profile another ${kind} predictor, such as last.`,
  );
}

/** A history that never came is not trusted. */
function countHistories({ runs }: Comparison, kind: DataKind, rate: number): HistoryCounts[] {
  const bits = Number(runs[0].config[kind].confidenceHistory);
  return Array.from({ length: 2 ** bits }, (_, history) => {
    const total = (outcome: 'right' | 'wrong'): number =>
      runs.reduce((sum, run) => sum + (run[kind].events[profileEvent(outcome, history, bits)] ?? 0), 0);
    const [right, wrong] = [total('right'), total('wrong')];
    const isAccepted = right > 0 && 100 * right >= rate * (right + wrong);
    return { history: history.toString(2).padStart(bits, '0'), right, wrong, isAccepted };
  });
}

/** `request` has one machine. `givenRate` is the least percentage of right candidates after a trusted history. */
export async function profilePatterns(
  request: StudyRequest,
  givenRate: number | undefined,
  callbacks: StudyCallbacks,
): Promise<PatternProfile> {
  const [{ config }] = pointsOf(request.space, request.programs.length).resolutions;
  const rate = givenRate ?? USUAL_RATES[config.recovery];
  const { kind, name } = subjectOf(config);
  const axes = [
    { keys: [kind], steps: [[name]], origin: FROM_OPTIONS },
    { keys: [`${kind}.confidence`], steps: [['profile']], origin: FROM_OPTIONS },
  ];
  // Nothing is sampled, and a failed run throws.
  const comparison = (await compareRequest(
    { ...request, space: { ...request.space, axes } },
    callbacks,
  )) as Comparison;
  const histories = countHistories(comparison, kind, rate);
  if (histories.every(({ right, wrong }) => right + wrong === 0)) {
    throw new SpeculaError(
      `${name} kept no outcome histories in these runs. Measure more instructions, or profile another predictor.`,
    );
  }
  const set = {
    [kind]: name,
    [`${kind}.confidence`]: 'ssg',
    [`${kind}.confidencePatterns`]: writePatterns(histories.map(({ isAccepted }) => isAccepted)),
  };
  return { ...comparison, rate, set, histories };
}
