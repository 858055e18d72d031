/** Confidence intervals by Student's t, for a sample drawn without replacement. */
import { mean, sum } from '../../base/lists.js';

const CONFIDENCE = 0.95;

/** The chance that |t| is below sqrt(freedom) tan(angle): Abramowitz and Stegun, 26.7.3 and 26.7.4. */
function chanceWithin(angle: number, freedom: number): number {
  const isOdd = freedom % 2 === 1;
  let series = 0;
  let term = isOdd ? Math.cos(angle) : 1;
  for (let power = isOdd ? 1 : 0; power <= freedom - 2; power += 2) {
    series += term;
    term *= (Math.cos(angle) ** 2 * (power + 1)) / (power + 2);
  }
  return isOdd ? (2 / Math.PI) * (angle + Math.sin(angle) * series) : Math.sin(angle) * series;
}

/** The |t| that is exceeded 5% of the time. */
export function criticalT(freedom: number): number {
  let [low, high] = [0, Math.PI / 2];
  for (let step = 0; step < 50; step++) {
    const middle = (low + high) / 2;
    if (chanceWithin(middle, freedom) < CONFIDENCE) low = middle;
    else high = middle;
  }
  return Math.sqrt(freedom) * Math.tan(low);
}

/** Half the width of the 95% interval for the mean of `population` values, given two or more of them. */
export function marginOfMean(values: readonly number[], population: number): number {
  const count = values.length;
  const centre = mean(values);
  const variance = sum(values.map((value) => (value - centre) ** 2)) / (count - 1);
  return criticalT(count - 1) * Math.sqrt((variance / count) * (1 - count / population));
}

/** The same for the ratio of two means, from pairs. What the two have in common cancels. */
export function marginOfRatio(
  above: readonly number[],
  below: readonly number[],
  population: number,
): number {
  const ratio = mean(above) / mean(below);
  const residuals = above.map((value, index) => value - ratio * below[index]);
  return marginOfMean(residuals, population) / mean(below);
}
