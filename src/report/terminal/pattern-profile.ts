import { grouped } from '../../base/words.js';
import type { HistoryCounts, PatternProfile } from '../../study/profile-patterns.js';
import { percent } from '../format.js';

/** The options that put a profile to use, ready for a command line. */
export function profileFlags({ set }: PatternProfile): string {
  const flags = Object.entries(set).map(([key, value]) => `--set ${key}=${value}`);
  return `${flags.join(' ')}\n`;
}

export function profileSummary({ histories, rate }: PatternProfile): string {
  const accepted = histories.filter(({ isAccepted }) => isAccepted);
  const total = (some: readonly HistoryCounts[]): number =>
    some.reduce((sum, { right, wrong }) => sum + right + wrong, 0);
  const right = accepted.reduce((sum, counts) => sum + counts.right, 0);
  const reach = `${grouped(accepted.length)} of ${grouped(histories.length)} histories reach ${rate}%.`;
  if (accepted.length === 0)
    return `${reach} With these patterns no prediction is used; try a lower --rate.\n`;
  const share = `${percent(total(accepted), total(histories))} of ${grouped(total(histories))} candidates`;
  return `${reach} They came before ${share}, and ${percent(right, total(accepted))} of those were right.\n`;
}
