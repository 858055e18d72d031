/** The causes of the CPI stack, as reports name and order them. */
import type { CommitSlots } from '../core/stall-judge.js';
import type { TimedResult } from '../study/sample/result.js';

export type Cause = keyof CommitSlots;

export const CAUSE_LABELS: Record<Cause, string> = {
  base: 'base',
  execute: 'execution',
  load: 'load hits',
  memory: 'load misses',
  dependence: 'memory dependence',
  store: 'stores',
  branch: 'branches',
  misspeculation: 'load misspeculation',
  frontEnd: 'front end',
  system: 'system',
};

export const CAUSES = Object.keys(CAUSE_LABELS) as Cause[];

/** Results of earlier releases have none. */
export const cpiStackOf = (run: TimedResult): CommitSlots | undefined => run.cpiStack;
