/**
 * Whole numbers in proportion to the weights, which add up to `total`. What rounding down leaves over goes to the
 * largest remainders. If every weight is 0, the first takes all.
 */
export function apportion<Key extends string>(
  total: number,
  weights: Record<Key, number>,
): Record<Key, number> {
  const keys = Object.keys(weights) as Key[];
  const sum = keys.reduce((sofar, key) => sofar + weights[key], 0);
  const quotas = keys.map((key, at) => (sum > 0 ? total * (weights[key] / sum) : at === 0 ? total : 0));
  const shares = quotas.map(Math.floor);
  const leftOver = shares.reduce((rest, share) => rest - share, total);
  const byRemainder = keys.map((_, at) => at).sort((a, b) => (quotas[b] % 1) - (quotas[a] % 1));
  for (const at of byRemainder.slice(0, leftOver)) shares[at]++;
  return Object.fromEntries(keys.map((key, at) => [key, shares[at]])) as Record<Key, number>;
}
