/** The causes of the CPI stack, as reports name and order them. */
import type { CommitSlots } from '../../core/stats/stall-accounting.js';
import type { TimedResult } from '../../study/sample/result.js';

export type Cause = keyof CommitSlots;

export const CAUSE_LABELS: Record<Cause, string> = {
  base: 'base',
  execute: 'execute',
  load: 'load (address, hit)',
  memory: 'memory (misses)',
  dependence: 'dependence',
  store: 'store',
  branch: 'branch',
  misspeculation: 'misspeculation',
  frontEnd: 'front end',
  system: 'system',
};

export const CAUSES = Object.keys(CAUSE_LABELS) as Cause[];

/** Results of earlier releases have none. */
export const cpiStackOf = (run: TimedResult): CommitSlots | undefined => run.cpiStack;
