/** The time that suite:wide takes, and its estimates against full runs. docs/suites.md gives the method. */
import { meanSize, row, timeSpecula } from './measure.js';

const CHECKED = (process.env.PROGRAMS ?? '').split(' ');

export function benchWide(folder) {
  const whole = ['compare', 'suite:wide', '--no-store', '--jobs', '2'];
  // The first fills the cache, if it is empty.
  timeSpecula(folder, whole, 1);
  const { seconds, wall, result } = timeSpecula(folder, whole, 1);
  row('suite:wide', 'wall seconds', 'CPU seconds');
  row('  one configuration', wall.toFixed(0), seconds.toFixed(0));

  row('', 'full CPI', 'estimate', 'error %');
  const errors = CHECKED.map((name) => {
    const full = 1 / timeSpecula(folder, ['run', `suite:wide/${name}`, '--skip', '0'], 1).result.ipc;
    const estimate = result.runs.find(({ program }) => program === name).sample.cpi.value;
    const error = 100 * (estimate / full - 1);
    row(`  ${name}`, full.toFixed(4), estimate.toFixed(4), error.toFixed(2));
    return error;
  });
  row('  mean size', '', '', meanSize(errors).toFixed(2));
}
