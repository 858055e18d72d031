/** Confidence intervals by Student's t, for a sample drawn without replacement. */

const CONFIDENCE = 0.95;

/** The chance that |t| is below sqrt(freedom) tan(angle): Abramowitz and Stegun, 26.7.3 and 26.7.4. */
function chanceWithin(angle: number, freedom: number): number {
  const isOdd = freedom % 2 === 1;
  let sum = 0;
  let term = isOdd ? Math.cos(angle) : 1;
  for (let power = isOdd ? 1 : 0; power <= freedom - 2; power += 2) {
    sum += term;
    term *= (Math.cos(angle) ** 2 * (power + 1)) / (power + 2);
  }
  return isOdd ? (2 / Math.PI) * (angle + Math.sin(angle) * sum) : Math.sin(angle) * sum;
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

const meanOf = (values: readonly number[]): number =>
  values.reduce((sum, value) => sum + value, 0) / values.length;

/** Half the width of the 95% interval for the mean of `population` values, given two or more of them. */
export function marginOfMean(values: readonly number[], population: number): number {
  const count = values.length;
  const mean = meanOf(values);
  const variance = values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (count - 1);
  return criticalT(count - 1) * Math.sqrt((variance / count) * (1 - count / population));
}

/** The same for the ratio of two means, from pairs. What the two have in common cancels. */
export function marginOfRatio(
  above: readonly number[],
  below: readonly number[],
  population: number,
): number {
  const ratio = meanOf(above) / meanOf(below);
  const residuals = above.map((value, index) => value - ratio * below[index]);
  return marginOfMean(residuals, population) / meanOf(below);
}
