/** The time that suite:wide takes, and its estimates against full runs. docs/suites.md gives the method. */
import { meanSize, row, timeSpecula } from './measure.js';

/** The shortest members that are bound by memory, of floating point and of large code. */
const CHECKED = ['grep', 'lastz', 'xdelta3', 'lame', 'xsltproc', 'php'];

export function benchWide(folder) {
  const whole = ['compare', 'suite:wide', '--no-store', '--jobs', '2'];
  // The first fills the cache, if it is empty.
  timeSpecula(folder, whole, 1);
  row('suite:wide', 'wall seconds', 'CPU seconds');
  const [{ result }] = ['none', 'eves'].map((value) => {
    const startedAt = performance.now();
    const timed = timeSpecula(folder, [...whole, '--value', value], 1);
    row(`  value=${value}`, ((performance.now() - startedAt) / 1000).toFixed(0), timed.seconds.toFixed(0));
    return timed;
  });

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
