/** Host time for each executed instruction under every dependence predictor, against store-sets. */
import { list } from '../dist/index.js';
import { geometricMean, row, timeSpecula } from './measure.js';

const PROGRAMS = ['compiler', 'lisp', 'sheet'];

export function benchPredictors(folder) {
  // Without split stores there are violations to learn from, so the tables are in use.
  const costsOf = (name) =>
    PROGRAMS.map((program) => {
      const { seconds, result } = timeSpecula(folder, [
        'run',
        program,
        '--dependence',
        name,
        '--set',
        'lsu.splitStores=false',
      ]);
      return seconds / result.issued;
    });
  const [first, ...others] = list().predictors.filter(({ kind }) => kind === 'dependence');
  const usual = costsOf(first.name);
  row(`over ${first.name}`, ...PROGRAMS, 'mean');
  for (const { name } of others) {
    const ratios = costsOf(name).map((cost, index) => cost / usual[index]);
    row(`  ${name}`, ...[...ratios, geometricMean(ratios)].map((ratio) => ratio.toFixed(2)));
  }
}
