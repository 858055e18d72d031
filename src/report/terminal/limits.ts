/** The summary's rows on what held a run back: full structures, and prefetches that were late or wasted. */
import { sum } from '../../base/lists.js';
import { grouped } from '../../base/words.js';
import type { MachineConfig } from '../../core/settings.js';
import { STRUCTURES, type StallCycles } from '../../core/stats/full-stalls.js';
import type { TimedResult } from '../../study/sample/result.js';
import { percent } from '../format.js';

/** The settings that bound each structure on this machine. */
function sizesOf({ window, lsq }: MachineConfig): Record<keyof StallCycles, string[]> {
  const units = window.name === 'continuous' ? [] : ['window.units'];
  const stages = lsq.name === 'arb' && lsq.stages !== 0 ? ['lsq.stages'] : [];
  return {
    rob: ['core.robEntries', ...units],
    issueQueue: ['core.issueQueueEntries'],
    loadQueue: ['core.loadQueueEntries', ...stages],
    storeQueue: ['core.storeQueueEntries', ...stages],
    registers: ['core.intRegisters', 'core.floatRegisters'],
  };
}

/** The structures that were ever full, the most often first, by their names in a result. */
export function stallRow({ stalls, cycles, config }: TimedResult): string[] {
  const full = STRUCTURES.filter((name) => stalls[name] > 0).sort((a, b) => stalls[b] - stalls[a]);
  if (full.length === 0) return ['stalls', 'none: rename and dispatch never lacked room'];
  const [main, ...others] = full.map((name) => `${name} ${percent(stalls[name], cycles)}`);
  const sizes = sizesOf(config)[full[0]].join(' or ');
  return ['stalls', [`${main} of cycles (raise ${sizes})`, ...others].join(', ')];
}

/** A prefetch is counted again in each cache that it passes through, but has its outcome in the first. */
export function prefetchRows({ caches }: TimedResult): string[][] {
  const levels = Object.entries(caches);
  const first = levels.find(([, { prefetches }]) => prefetches > 0)?.[0];
  return levels
    .flatMap(([level, { usefulPrefetches, latePrefetches, uselessPrefetches }]) => {
      const outcomes = [usefulPrefetches, latePrefetches, uselessPrefetches];
      if (sum(outcomes) === 0 && level !== first) return [];
      const [useful, late, useless] = outcomes.map((count) => grouped(count));
      return `${level.toUpperCase()} ${useful} useful, ${late} late, ${useless} useless`;
    })
    .map((text, at) => [at === 0 ? 'prefetches' : '', text]);
}
