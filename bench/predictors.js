/** Host time for each executed instruction under every predictor, against the default machine's. */
import { list } from '../dist/index.js';
import { geometricMean, row, timeSpecula } from './measure.js';

const PROGRAMS = ['compiler', 'lisp', 'sheet'];

function benchKinds(folder, kinds, machine) {
  const costsOf = (choice) =>
    PROGRAMS.map((program) => {
      const { seconds, result } = timeSpecula(folder, ['run', program, ...choice, ...machine]);
      return seconds / result.issued;
    });
  const usual = costsOf([]);
  for (const kind of kinds) {
    const [first, ...others] = list().predictors.filter((predictor) => predictor.kind === kind);
    row(`${kind} over ${first.name}`, ...PROGRAMS, 'mean');
    for (const { name } of others) {
      const ratios = costsOf([`--${kind}`, name]).map((cost, index) => cost / usual[index]);
      row(`  ${name}`, ...[...ratios, geometricMean(ratios)].map((ratio) => ratio.toFixed(2)));
    }
  }
}

/** Without split stores there are violations to learn from, so the tables are in use. */
export const benchDependence = (folder) =>
  benchKinds(folder, ['dependence'], ['--set', 'lsu.splitStores=false']);

export const benchPredictions = (folder) => benchKinds(folder, ['address', 'value', 'renaming'], []);
