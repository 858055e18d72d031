/**
 * The job behind `specula profile-patterns`: finds the outcome histories that `confidence = ssg` should trust.
 * Burtscher and Zorn, "Load Value Prediction Using Prediction Outcome Histories", 1998, section 4.
 * The paper profiles a trace. Here the predictor runs in the core and gives no predictions, so that it sees the late
 * updates that it will see in use. The programs' counts are added up, so a longer one weighs more.
 */
import { SpeculaError } from '../base/errors.js';
import { layersOf } from '../config/options.js';
import { resolveLayers } from '../config/resolve.js';
import type { MachineConfig } from '../core/settings.js';
import type { DataKind } from '../predict/data-contract.js';
import { DATA_KINDS } from '../predict/data-contract.js';
import { profileEvent, writePatterns } from '../predict/parts/confidence/patterns.js';
import { compare } from './runs/planned-comparison.js';
import type { Comparison } from './comparison.js';
import type { CompareOptions } from './options/compare.js';

export interface ProfileOptions extends Omit<CompareOptions, 'vary'> {
  /** The least percentage of right candidates after a trusted history. */
  rate?: number | string;
}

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

function rateOf(given: ProfileOptions['rate'], { recovery }: MachineConfig): number {
  if (given === undefined) return USUAL_RATES[recovery];
  const rate = /^\d+(\.\d+)?%?$/.test(String(given)) ? Number.parseFloat(String(given)) : Number.NaN;
  if (rate >= 1 && rate <= 100) return rate;
  throw new SpeculaError(`--rate must be a percentage from 1 to 100, such as 86, not "${given}".`);
}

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

export async function profilePatterns({ rate: given, ...options }: ProfileOptions): Promise<PatternProfile> {
  const { config } = resolveLayers(layersOf(options));
  const rate = rateOf(given, config);
  const { kind, name } = subjectOf(config);
  const comparison = await compare({
    ...options,
    vary: { [kind]: [name], [`${kind}.confidence`]: ['profile'] },
  });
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
